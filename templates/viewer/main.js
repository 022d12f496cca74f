// The bar, the keys, and which view the address names.

import { button, el, fill } from "./dom.js";
import { injectionView } from "./injection.js";
import { caseView, sequenceView, sourceView } from "./lists.js";
import { page } from "./store.js";

const view = document.querySelector("main");
let current = -1; // the panel last shown
let shownCase = 0;

function route() {
  const [, name, number] = location.hash.match(/^#(sequence|run|case|source)(?:-(\d+))?$/) ?? [];
  const count = { sequence: page.sequence ? 1 : 0, run: page.panels.length, case: page.cases.length, source: 1 };
  const index = Number(number ?? 0);
  return index < count[name] ? [name, index] : [page.opens_on, 0];
}

function following(by, samplesOnly) {
  const [name, index] = route();
  for (let n = (name === "run" ? index : current) + by; page.panels[n]; n += by) {
    if (!samplesOnly || page.panels[n].is_sample) return `#run-${n}`;
  }
  return null;
}

function go(hash) {
  if (hash) location.hash = hash;
}

function bar(name) {
  const tab = (to, text, index = 0) =>
    el("a", { href: `#${to}-${index}`, "aria-current": to === name && "page" }, text);
  const samples = [...page.panels.keys()].filter((n) => page.panels[n].is_sample);
  const place = name === "run" ? samples.indexOf(current) + 1 : 0;
  const move = (text, by) => button(text, () => go(following(by, true)), { disabled: !following(by, true) });
  const steps = [
    el("span", { class: "quiet" }, place ? `Sample ${place} of ${samples.length}` : `${samples.length} samples`),
    move("Previous (P)", -1),
    move("Next sample (N)", 1),
  ];
  fill(
    document.querySelector("nav"),
    page.sequence && tab("sequence", "Sequence"),
    page.panels.length > 0 && tab("run", "Data", current < 0 ? (samples[0] ?? 0) : current),
    page.cases.length > 0 && tab("case", "Case", shownCase),
    tab("source", "Sources and shortcuts"),
    samples.length > 1 && el("span", { class: "steps" }, steps),
  );
}

async function render() {
  const [name, index] = route();
  if (name === "run") [current, shownCase] = [index, page.panels[index].case ?? shownCase];
  if (name === "case") shownCase = index;
  const views = { sequence: sequenceView, run: injectionView, case: caseView, source: sourceView };
  const content = await views[name](index);
  if (route().join() !== [name, index].join()) return; // the reader has moved on
  bar(name);
  fill(view, content);
  view.dataset.shown = `${name}-${index}`;
  view.focus({ preventScroll: true });
  scrollTo(0, 0);
}

document.addEventListener("keydown", (event) => {
  if (event.target.id === "ions" || event.ctrlKey || event.metaKey || event.altKey) return;
  const action = {
    n: () => go(following(1, true)),
    p: () => go(following(-1, true)),
    j: () => go(following(1, false)),
    k: () => go(following(-1, false)),
    s: () => go(page.sequence && "#sequence-0"),
    c: () => go(page.cases.length > 0 && `#case-${shownCase}`),
    m: () => document.getElementById("ions")?.select(),
  }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  action();
});
addEventListener("hashchange", render);
render();
