// What is drawn inside a plot's frame. Series differ in dash or shape as well as in colour.

import { svg } from "./dom.js";

const LETTER_WIDTH = 6.3;

// One point beyond each edge is kept, so that a line runs to the frame.
export function inView({ x }, [low, high]) {
  const kept = [];
  for (let i = 0; i < x.length; i++) {
    const [before, after] = [x[i - 1] ?? x[i], x[i + 1] ?? x[i]];
    if (Math.max(x[i], after) >= low && Math.min(x[i], before) <= high) kept.push(i);
  }
  return kept;
}

export function isLine({ style }) {
  return !["sticks", "points", "marked"].includes(style);
}

export function drawSeries(series, kept, px, py) {
  const at = (i) => `${px(series.x[i]).toFixed(1)} ${py(series.y[i]).toFixed(1)}`;
  const paths = {
    sticks: (i) => `M${at(i)}V${py(0).toFixed(1)}`,
    points: (i) => `M${at(i)}m-2.4 0a2.4 2.4 0 1 0 4.8 0a2.4 2.4 0 1 0-4.8 0`,
    marked: (i) => `M${at(i)}m0-5l5 5l-5 5l-5-5z`,
  };
  const d = kept.map(paths[series.style] ?? ((i, n) => (n ? "L" : "M") + at(i))).join("");
  return svg("path", { d, class: `series ${series.style} ${series.tone ?? ""}` });
}

export function swatch(series) {
  const sample = isLine(series) ? { x: [1, 25], y: [6, 6] } : { x: [13], y: [series.style === "sticks" ? 12 : 6] };
  const same = (value) => value;
  const mark = drawSeries({ ...series, ...sample }, [...sample.x.keys()], same, same);
  return svg("svg", { width: 26, height: 12, "aria-hidden": "true" }, mark);
}

// Labels come most important first. One that would cover an earlier one is left out until there is room.
export function drawLabels(labels, px, py, frame) {
  const taken = [];
  return labels.flatMap((label) => {
    const half = (label.text.length * LETTER_WIDTH) / 2 + 2;
    if (px(label.x) < frame.left || px(label.x) > frame.right) return [];
    const x = Math.max(frame.left + half, Math.min(px(label.x), frame.right - half));
    const y = label.y < 0 ? Math.min(py(label.y) + 12, frame.bottom - 2) : Math.max(py(label.y) - 5, frame.top + 10);
    if (taken.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 12)) return [];
    taken.push({ x, y, half });
    return svg("text", { x, y, class: `label ${label.tone ?? ""}` }, label.text);
  });
}

export function drawLimits({ x_lines = [], y_lines = [], bands = [] }, px, py, frame) {
  const height = frame.bottom - frame.top;
  return [
    bands.map(([low, high]) =>
      svg("rect", { x: px(low), width: Math.max(px(high) - px(low), 1), y: frame.top, height, class: "band" }),
    ),
    x_lines.flatMap(([x, text]) => [
      svg("path", { d: `M${px(x)} ${frame.top}V${frame.bottom}`, class: "limit" }),
      svg("text", { x: px(x) + 4, y: frame.top + 10, class: "note" }, text),
    ]),
    y_lines.flatMap(([y, text]) => [
      svg("path", { d: `M${frame.left} ${py(y)}H${frame.right}`, class: "limit" }),
      svg("text", { x: frame.right - 2, y: py(y) - 3, class: "note end" }, text),
    ]),
  ];
}
