// A plot that can be zoomed, panned and read, by pointer or by keyboard.
// Its description has the fields of the engine's `Plot`, so a new test needs no drawing code here.

import { brief, extent, padded, scale, ticks, written } from "./axes.js";
import { el, fill, svg } from "./dom.js";
import { drawLabels, drawLimits, drawSeries, inView, isLine, swatch } from "./marks.js";

const PLOT_KEYS = "Arrow keys pan, + and − zoom, 0 shows all, and comma and full stop step through the values.";
const DRAG = 5; // pixels that tell a drag from a click

export class Plot {
  constructor(height, onPick) {
    Object.assign(this, { height, onPick, view: null, width: 0 });
    this.title = el("b");
    this.legend = el("span", { class: "legend" });
    this.readout = el("output", { class: "readout" });
    this.canvas = svg("svg", { tabindex: 0, role: "img", class: "canvas" });
    const caption = el("figcaption", {}, this.title, this.legend);
    this.node = el("figure", {}, caption, el("div", { class: "stage" }, this.canvas, this.readout));
    this.listen();
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width || contentRect.width === this.width) return;
      this.width = contentRect.width;
      requestAnimationFrame(() => this.draw());
    }).observe(this.node);
  }

  show(spec, view = this.view) {
    this.spec = spec;
    const across = [...spec.series.flatMap(({ x }) => [...x]), ...(spec.x_lines ?? []).map(([x]) => x)];
    const all = extent([...across, ...(spec.bands ?? []).flat()], spec.log_x);
    this.all = spec.series.every(isLine) ? all : padded(all, spec.margin ?? 0.03, spec.log_x);
    if (spec.x_categories?.length) this.all = [-0.6, spec.x_categories.length - 0.4];
    this.title.textContent = spec.title;
    this.canvas.setAttribute("aria-label", `${spec.title}. ${PLOT_KEYS}`);
    const named = spec.series.filter(({ label, x }) => label && x.length);
    const keys = named.map((series) => el("span", {}, swatch(series), el("bdi", {}, series.label)));
    fill(this.legend, keys);
    this.look(view);
    return this;
  }

  look(view) {
    this.view = null;
    if (view) {
      const span = Math.min(Math.max(view[1] - view[0], (this.all[1] - this.all[0]) / 2000), this.all[1] - this.all[0]);
      const low = Math.max(this.all[0], Math.min(view[0], this.all[1] - span));
      this.view = [low, low + span];
    }
    this.draw();
  }

  get range() {
    return this.view ?? this.all;
  }

  zoom(factor, about = (this.range[0] + this.range[1]) / 2) {
    this.look(this.range.map((edge) => about + (edge - about) * factor));
  }

  pan(share) {
    const [low, high] = this.range;
    this.look(this.range.map((edge) => edge + share * (high - low)));
  }

  heights(shown) {
    const { y_range, y_lines = [], log_y } = this.spec;
    if (y_range) return y_range;
    const values = shown.flatMap(([series, kept]) => (series.unscaled ? [] : kept.map((i) => series.y[i])));
    const [low, high] = extent([...values, ...y_lines.map(([y]) => y), ...(log_y ? [] : [0])], log_y);
    const [under, over] = padded([low, high], 0.12, log_y);
    return [low === 0 ? 0 : under, over];
  }

  draw() {
    if (!this.spec || !this.width) return;
    const { spec, width, height } = this;
    const frame = { left: spec.y_label ? 58 : 12, right: width - 8, top: 4, bottom: height - 32 };
    this.shown = spec.series.map((series) => [series, inView(series, this.range)]);
    const heights = this.heights(this.shown);
    this.px = scale(this.range, [frame.left, frame.right], spec.log_x);
    this.py = scale(heights, [frame.bottom, frame.top], spec.log_y);
    const box = { x: frame.left, y: frame.top, width: frame.right - frame.left, height: frame.bottom - frame.top };
    this.selection = svg("rect", { ...box, width: 0, class: "selection" });
    this.cursor = svg("circle", { r: 0, class: "cursor" });
    const inside = svg(
      "svg",
      { ...box, viewBox: Object.values(box).join(" ") },
      drawLimits(spec, this.px, this.py, frame),
      this.shown.map(([series, kept]) => drawSeries(series, kept, this.px, this.py)).reverse(),
      drawLabels(spec.labels ?? [], this.px, this.py, frame),
      this.selection,
      this.cursor,
    );
    this.canvas.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.canvas.dataset.range = this.range.join(" ");
    fill(this.canvas, this.axes(frame, heights), inside);
    this.read(null);
  }

  axes(frame, heights) {
    const { spec, px, py } = this;
    const across = spec.x_categories?.length
      ? spec.x_categories.map((text, x) => [x, text])
      : ticks(this.range, (frame.right - frame.left) / 70, spec.log_x).map((x) => [x, `${x}`]);
    const up = spec.y_label ? ticks(heights, (frame.bottom - frame.top) / 30, spec.log_y) : [];
    const middle = (frame.top + frame.bottom) / 2;
    return [
      up.flatMap((y) => [
        svg("path", { d: `M${frame.left} ${py(y)}H${frame.right}`, class: y ? "grid" : "axis" }),
        svg("text", { x: frame.left - 5, y: py(y) + 4, class: "end" }, brief(spec.mirrored ? Math.abs(y) : y)),
      ]),
      across.flatMap(([x, text]) => [
        svg("path", { d: `M${px(x)} ${frame.bottom}v4`, class: "axis" }),
        svg("text", { x: px(x), y: frame.bottom + 16 }, text),
      ]),
      svg("path", { d: `M${frame.left} ${frame.bottom}H${frame.right}`, class: "axis" }),
      svg("text", { x: (frame.left + frame.right) / 2, y: this.height - 3 }, spec.x_label),
      svg("text", { transform: `translate(11 ${middle}) rotate(-90)` }, spec.y_label),
    ];
  }

  // The value under the pointer. A stick counts along its whole length.
  closest(x, y) {
    let best = { distance: Infinity };
    for (const [series, kept] of this.shown) {
      for (const i of kept) {
        const tip = this.py(series.y[i]);
        const foot = series.style === "sticks" ? this.py(0) : tip;
        const off = Math.max(Math.min(tip, foot) - y, y - Math.max(tip, foot), 0);
        const distance = Math.hypot(3 * (this.px(series.x[i]) - x), off);
        if (distance < best.distance) best = { distance, series, i };
      }
    }
    return best.series ? best : null;
  }

  read(point) {
    this.point = point;
    this.cursor.setAttribute("r", point ? 4 : 0);
    if (!point) return this.readout.replaceChildren();
    const [x, y] = [point.series.x[point.i], point.series.y[point.i]];
    this.cursor.setAttribute("cx", this.px(x));
    this.cursor.setAttribute("cy", this.py(y));
    const plain = `${this.spec.x_label} ${Number(x.toFixed(3))}: ${written(y)}`;
    const text = point.series.describe?.(point.i) ?? plain;
    this.readout.textContent = point.series.label ? `${point.series.label} · ${text}` : text;
  }

  step(by) {
    const [series, kept] = this.shown.find(([drawn]) => drawn === this.point?.series) ?? this.shown[0];
    const i = this.point ? Math.max(0, Math.min(this.point.i + by, series.x.length - 1)) : kept[kept.length >> 1];
    if (i === undefined) return;
    this.read({ series, i });
  }

  pointer(event) {
    const box = this.canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top].map((pixel) => (pixel * this.width) / box.width);
  }

  moved(event) {
    const [x, y] = this.pointer(event);
    if (!this.drag) return this.read(this.closest(x, y));
    const { from, view, pans, perPixel } = this.drag;
    if (pans) return this.look(view.map((edge) => edge + (from - x) * perPixel));
    this.selection.setAttribute("x", Math.min(from, x));
    this.selection.setAttribute("width", Math.abs(from - x));
  }

  released(event) {
    if (!this.drag) return;
    const [x] = this.pointer(event);
    const { from, pans } = this.drag;
    this.drag = null;
    this.selection.setAttribute("width", 0);
    if (Math.abs(x - from) < DRAG) this.onPick?.(this.px.invert(x));
    else if (!pans) this.look([Math.min(from, x), Math.max(from, x)].map(this.px.invert));
  }

  pressed(event) {
    const action = {
      ArrowLeft: () => this.pan(-0.2),
      ArrowRight: () => this.pan(0.2),
      "+": () => this.zoom(0.5),
      "=": () => this.zoom(0.5),
      "-": () => this.zoom(2),
      0: () => this.look(null),
      ",": () => this.step(-1),
      ".": () => this.step(1),
      Enter: () => this.point && this.onPick?.(this.point.series.x[this.point.i]),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  listen() {
    const on = (name, act) => this.canvas.addEventListener(name, (event) => this.px && act(event));
    on("pointerdown", (event) => {
      if (event.button) return;
      const perPixel = this.px.invert(1) - this.px.invert(0);
      this.drag = { from: this.pointer(event)[0], view: this.range, pans: event.shiftKey, perPixel };
      this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => this.moved(event));
    on("pointerup", (event) => this.released(event));
    on("pointerleave", () => this.read(null));
    on("dblclick", () => this.look(null));
    on("keydown", (event) => this.pressed(event));
    // The wheel scrolls the page until the plot has been clicked.
    on("wheel", (event) => {
      if (document.activeElement !== this.canvas) return;
      event.preventDefault();
      this.zoom(event.deltaY > 0 ? 1.25 : 0.8, this.px.invert(this.pointer(event)[0]));
    });
  }
}
