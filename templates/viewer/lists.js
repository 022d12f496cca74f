// The views that are text: the sequence, a case, and what the page was made from.

import { bullets, button, cautionOf, el, factList, plainTable, resultOf, rowOf, section, tableOf } from "./dom.js";
import { page } from "./store.js";

const COLUMNS = ["No.", "File", "Acquired", "Role", "Case and item, or compound", "Findings", "Cautions"];
const KEYS = [
  ["N, P", "The next sample, and the one before"],
  ["J, K", "The next injection, and the one before"],
  ["S, C", "The sequence; this sample's case"],
  ["M", "Type an m/z for its trace"],
  ["In a plot", "Arrows pan, + and − zoom, and 0 shows all. Comma and full stop read values, and Enter picks one"],
];

function link(index, text) {
  return el("a", { href: `#run-${index}` }, el("bdi", {}, text));
}

// A method may search for dozens of standards, so a long list of those that were not detected is only counted.
function findingLines(findings) {
  const absent = findings.filter(({ result }) => result === "not-detected");
  const counted = { standard: `${absent.length} standards`, result: "not-detected" };
  const shown = absent.length > 2 ? [...findings.filter((line) => !absent.includes(line)), counted] : findings;
  return shown.map((finding) => el("div", {}, resultOf(finding)));
}

function injectionRow(panel, index) {
  const cells = [
    `${index + 1}`,
    link(index, panel.name),
    panel.acquired,
    panel.role,
    el("bdi", {}, panel.subject),
    findingLines(panel.findings),
    panel.cautions.map(({ code }) => el("div", { class: "flag" }, `▲ ${code}`)),
  ];
  const click = () => {
    location.hash = `#run-${index}`;
  };
  return rowOf(cells, { click, class: panel.is_sample ? "pick sample" : "pick other" });
}

export function sequenceView() {
  const { facts, attention, review } = page.sequence;
  const first = attention.map(({ panel, ...caution }) =>
    panel === null ? cautionOf(caution) : cautionOf(caution, " ", link(panel, page.panels[panel].name)),
  );
  const calm = el("p", {}, "Nothing is flagged. Press N to go through the samples.");
  return [
    el(
      "div",
      { class: "pair" },
      section("Needs attention", first.length ? first : calm),
      el("div", {}, section("Sequence", factList(facts)), review && reviewOf(review)),
    ),
    section("Every injection, in order", tableOf(COLUMNS, page.panels.map(injectionRow))),
  ];
}

function copyable(command) {
  const text = el("code", { class: "command" }, command);
  const copy = async ({ target }) => {
    getSelection().selectAllChildren(text);
    try {
      await navigator.clipboard.writeText(command);
      target.textContent = "Copied";
    } catch {
      target.textContent = "Press Ctrl+C";
    }
  };
  return el("p", { class: "copy" }, text, button("Copy", copy));
}

function reviewOf({ code, text, command }) {
  return section(
    "Review",
    el("p", {}, "The review code for what this page shows is ", el("code", { class: "code" }, code)),
    el("p", { class: "quiet" }, text),
    command && copyable(command),
  );
}

export function caseView(index) {
  const shown = page.cases[index];
  const links = (panels) => panels.map((n) => el("div", {}, link(n, page.panels[n].name)));
  const items = shown.items.map(({ name, panels, findings, conclusions }) =>
    rowOf([el("bdi", {}, name), links(panels), findingLines(findings), conclusions.map((text) => el("div", {}, text))]),
  );
  const others = shown.relied_on.map((n) => {
    const { name, role, subject, acquired } = page.panels[n];
    return rowOf([link(n, name), role, el("bdi", {}, subject), acquired]);
  });
  return [
    el("h1", {}, "Case ", el("bdi", {}, shown.id)),
    shown.cautions.map((caution) => cautionOf(caution)),
    el("div", { class: "pair" }, section("Details", factList(shown.facts)), reviewOf(shown.review)),
    section("Items", tableOf(["Item", "Data", "Findings", "The analyst's conclusion"], items)),
    section("What the results do not mean", bullets(shown.limits)),
    section("History, and who signed what", el("div", { class: "history" }, plainTable(shown.history))),
    others.length > 0 && section("Runs that it relies on", tableOf(["Run", "Role", "Compound", "Acquired"], others)),
  ];
}

export function sourceView() {
  const { verification, sources, notice } = page;
  return [
    el("h1", {}, "What this page was made from"),
    el("p", {}, notice),
    verification && section("Verification", el("p", {}, verification.text), bullets(verification.details)),
    sources.map((table) => el("div", { class: "hashes" }, plainTable(table))),
    section("Keyboard shortcuts", factList(KEYS)),
  ];
}
