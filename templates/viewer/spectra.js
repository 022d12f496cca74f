// Spectra, a component's ions, and a comparison, as plots and text.

import { written } from "./axes.js";
import { bullets, el, factList, plainTable, section } from "./dom.js";
import { Plot } from "./plot.js";

const LABELLED_IONS = 14;
const ION_STYLES = ["line", "dashed", "dotted", "dashdot", "longdash", "line"];

// `heights` are what is drawn; the value read out is always the engine's.
function sticks(spectrum, heights, keep, more) {
  const kept = [...spectrum.mz.keys()].filter((i) => keep(spectrum.mz[i]));
  const describe = (n) => {
    const share = spectrum.percent ? ` (${written(spectrum.percent[kept[n]])}%)` : "";
    return `m/z ${spectrum.mz[kept[n]]}: ${written(spectrum.abundance[kept[n]])}${share}`;
  };
  return { x: kept.map((i) => spectrum.mz[i]), y: kept.map((i) => heights[i]), style: "sticks", describe, ...more };
}

function ionLabels(mz, heights) {
  const largest = [...mz.keys()].sort((a, b) => Math.abs(heights[b]) - Math.abs(heights[a]));
  return largest.slice(0, LABELLED_IONS).map((i) => ({ x: mz[i], y: heights[i], text: `${mz[i]}` }));
}

export function spectrumPlot(title, spectrum) {
  const doubtful = new Set(spectrum.doubtful ?? []);
  const { mz, abundance } = spectrum;
  const series = [
    sticks(spectrum, abundance, (ion) => !doubtful.has(ion), { tone: "sample" }),
    sticks(spectrum, abundance, (ion) => doubtful.has(ion), { tone: "doubtful", label: "Shared or unreliable ion" }),
  ];
  return { title, series, labels: ionLabels(mz, abundance), x_label: "m/z", y_label: "Abundance" };
}

function meanOf({ injections }, name) {
  return injections > 1 ? `${name}, mean of ${injections}` : name;
}

export function headToTail({ questioned, reference, differing }, standard) {
  const below = reference.percent.map((share) => -share);
  const [all, differs] = [() => true, (ion) => differing.includes(ion)];
  const marks = { style: "marked", label: "Differs" };
  return {
    title: "Head to tail",
    series: [
      sticks(questioned, questioned.percent, all, { tone: "sample", label: `${meanOf(questioned, "Item")} (up)` }),
      sticks(reference, below, all, { tone: "standard", label: `${meanOf(reference, standard)} (down)` }),
      sticks(questioned, questioned.percent, differs, marks),
      sticks(reference, below, differs, { ...marks, label: questioned.mz.some(differs) ? "" : marks.label }),
    ],
    labels: [...ionLabels(questioned.mz, questioned.percent), ...ionLabels(reference.mz, below)],
    mirrored: true,
    y_range: [-122, 122],
    x_label: "m/z",
    y_label: "% of base peak",
  };
}

export function shapePlot({ times, shape, traces }) {
  const ions = traces.map(({ mz, values, shared }, n) => ({
    label: `${mz}${shared ? "*" : ""}`,
    x: times,
    y: values,
    style: ION_STYLES[n],
    tone: `ion ion${n}`,
  }));
  return {
    title: `Ions against the fitted shape${traces.some(({ shared }) => shared) ? " (* shared)" : ""}`,
    series: [...ions, { label: "Shape", x: times, y: shape, style: "line", tone: "shape" }],
    y_range: [0, 1.5],
    x_label: "min",
    y_label: "Signal ÷ fitted height",
  };
}

function retentionFigure({ measured, corrected, reference, window: allowed, text }) {
  const words = el("p", { class: "quiet" }, text);
  if (allowed === null) return section("Retention", words);
  const mark = (label, time, style) => ({ label, x: [time], y: [0], style, describe: () => `${time.toFixed(3)} min` });
  const moved = corrected === measured ? [] : [mark("As measured", measured, "points")];
  const plot = new Plot(84).show({
    title: "Retention against its window",
    series: [...moved, mark(moved.length ? "Corrected" : "Item", corrected, "marked")],
    x_lines: [[reference, "standard"]],
    bands: [[reference - allowed, reference + allowed]],
    margin: 0.25,
    y_range: [-1, 1.4],
    x_label: "min",
  });
  return el("div", {}, plot.node, words);
}

function testOf({ name, title, facts, meaning, plots, tables }, first) {
  const figures = plots.slice(first ? 1 : 0).map((plot) => enginePlot(plot, name));
  const table = (data) => el("details", {}, el("summary", {}, data.caption), plainTable({ ...data, caption: "" }));
  return section(title, factList(facts), el("p", { class: "quiet" }, meaning), figures, tables.map(table));
}

function enginePlot(plot, title) {
  const figure = new Plot(190).show({ ...plot, title }).node;
  return el("div", {}, figure, el("p", { class: "quiet" }, plot.caption));
}

export function comparisonOf({ tests, retention, limits }) {
  const [plot] = tests[0].plots;
  return [
    el(
      "div",
      { class: "pair" },
      plot && enginePlot(plot, tests[0].name),
      el("div", {}, retention && retentionFigure(retention), section("Limitations of this result", bullets(limits))),
    ),
    tests.map((test, n) => testOf(test, n === 0)),
  ];
}
