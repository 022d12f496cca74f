// Elements are built here and nowhere else. A string child is always a text node, so no text becomes markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null && value !== undefined && value !== false) node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter((child) => child || child === 0));
  return node;
}

export function el(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function fill(node, ...children) {
  node.replaceChildren();
  return filled(node, {}, children);
}

export function button(text, click, attributes = {}) {
  return el("button", { type: "button", click, ...attributes }, text);
}

export function section(title, ...children) {
  return el("section", {}, el("h2", {}, title), ...children);
}

export function factList(facts) {
  const pairs = facts.map(([label, value]) => [el("dt", {}, label), el("dd", {}, value)]);
  return pairs.length ? el("dl", {}, pairs) : null;
}

export function bullets(texts) {
  const items = texts.map((text) => el("li", {}, text));
  return items.length ? el("ul", {}, items) : null;
}

export function tableOf(header, rows, caption) {
  const heads = header.map((text) => el("th", { scope: "col" }, text));
  const parts = [el("thead", {}, el("tr", {}, heads)), el("tbody", {}, rows)];
  return el("table", {}, caption && el("caption", {}, caption), parts);
}

export function rowOf(cells, attributes = {}) {
  const columns = cells.map((cell) => el("td", {}, cell));
  return el("tr", attributes, columns);
}

export function plainTable({ header, rows, caption, marked = [] }) {
  const lines = rows.map((cells, index) => rowOf(cells, { class: marked.includes(index) && "marked" }));
  return tableOf(header, lines, caption);
}

// Each result has a sign and a word, so that none depends on colour.
const SIGNS = {
  detected: "●",
  indistinguishable: "●",
  "not-detected": "○",
  distinguishable: "○",
  inconclusive: "◐",
};

export function resultOf({ standard, result }) {
  const sign = el("span", { "aria-hidden": "true", class: "sign" }, SIGNS[result]);
  const word = el("b", {}, result.replace("-", " "));
  return el("span", { class: `result ${result}` }, sign, el("bdi", {}, standard), ": ", word);
}

export function cautionOf({ code, text }, ...more) {
  return el("p", { class: "caution" }, el("b", {}, `▲ ${code}`), " ", el("bdi", {}, text), ...more);
}
