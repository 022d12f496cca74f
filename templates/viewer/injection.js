// One injection, or one comparison of spectra: the chromatogram, what is picked in it, and the findings.

import { written } from "./axes.js";
import { bullets, button, cautionOf, el, factList, fill, resultOf, rowOf, section, tableOf } from "./dom.js";
import { Plot } from "./plot.js";
import { comparisonOf, headToTail, shapePlot, spectrumPlot } from "./spectra.js";
import { detailOf, nearest, page, runOf, scanOf, traceOf } from "./store.js";

const ION_TRACE_STYLES = ["line", "dashdot", "longdash"];
const STANDARD_STYLES = ["dashed", "dashdot", "longdash"];
const CLOSE_UP = 0.3; // minutes either side of a picked component
const HINT = "Drag to zoom, Shift-drag to pan, click for a spectrum.";

// These outlast a move to the next sample, so that one ion can be followed through a sequence.
const chosen = { ions: [], hidden: new Set() };

class Injection {
  constructor(panel, detail, run, overlays) {
    Object.assign(this, { panel, detail, run, overlays, line: [] });
    this.chromatogram = run && new Plot(210, (time) => this.pickScan(time));
    this.picked = el("div", { class: "picked" });
    this.findings = detail.findings.map((finding) => this.findingCard(finding));
    this.components = detail.components.map((component, n) => this.componentRow(component, n));
    const main = el("div", {}, run && [this.toolbar(), this.chromatogram.node], this.picked);
    this.node = el("div", { class: "injection" }, main, this.aside());
    const first = detail.findings[0];
    if (first) this.pickFinding(first, false);
    else if (detail.components.length) this.pickComponent(detail.largest, false);
    else if (run) this.drawChromatogram();
  }

  toolbar() {
    const change = ({ target }) => {
      const typed = target.value.split(/[\s,;]+/).filter(Boolean);
      const valid = typed.every((word) => /^\d{1,4}$/.test(word)) && typed.length <= ION_TRACE_STYLES.length;
      target.setCustomValidity(valid ? "" : "Type up to three whole m/z values, such as 342 313.");
      if (valid) chosen.ions = typed.map(Number);
      this.drawChromatogram();
    };
    const keydown = ({ key, target }) => {
      if (["Enter", "Escape"].includes(key) && target.reportValidity()) this.chromatogram.canvas.focus();
    };
    this.ions = el("input", {
      id: "ions",
      placeholder: "all ions",
      value: chosen.ions.join(" "),
      input: change,
      keydown,
    });
    const toggle = (kind) => {
      const flip = ({ target }) => {
        chosen.hidden[target.checked ? "delete" : "add"](kind);
        this.drawChromatogram();
      };
      return el("label", {}, el("input", { type: "checkbox", checked: !chosen.hidden.has(kind), change: flip }), kind);
    };
    const plot = this.chromatogram;
    return el(
      "div",
      { class: "toolbar" },
      el("label", {}, "m/z", this.ions),
      [...new Set(this.overlays.map(({ kind }) => kind))].map(toggle),
      button("+", () => plot.zoom(0.5), { "aria-label": "Zoom in" }),
      button("−", () => plot.zoom(2), { "aria-label": "Zoom out" }),
      button("Whole run", () => plot.look(null)),
      el("span", { class: "quiet hint" }, HINT),
    );
  }

  drawChromatogram(view) {
    if (!this.run) return;
    const { run } = this;
    const series = (of, mz, more) => {
      const y = mz ? traceOf(of, mz) : of.total;
      return { x: of.times, y, describe: (i) => `${of.times[i].toFixed(3)} min: ${written(y[i])}`, ...more };
    };
    const [ion] = chosen.ions;
    const own = ion
      ? chosen.ions.map((mz, n) => series(run, mz, { label: `m/z ${mz}`, style: ION_TRACE_STYLES[n], tone: "sample" }))
      : [series(run, null, { label: "This run", style: "line", tone: "sample" })];
    // A standard is often much the larger, and must not flatten the item's peaks.
    const laid = this.overlays
      .filter(({ kind }) => !chosen.hidden.has(kind))
      .map(({ run: other, label, kind }, n) => {
        const style = kind === "blank" ? "dotted" : STANDARD_STYLES[n % STANDARD_STYLES.length];
        return series(other, ion, { label, style, tone: `laid ${kind}`, unscaled: kind === "standard" });
      });
    const labels = this.detail.labelled.map((n) => {
      const { time, label, named } = this.detail.components[n];
      const scan = nearest(run.times, time);
      const top = Math.max(...own[0].y.subarray(Math.max(scan - 1, 0), scan + 2));
      return { x: time, y: top, text: label, tone: named ? "named" : "" };
    });
    const title = ion ? `Ion trace${laid.length ? `, overlays at m/z ${ion}` : ""}` : "Total ion current";
    const spec = { title, series: [...own, ...laid], labels, x_lines: this.line, x_label: "min", y_label: "Abundance" };
    this.chromatogram.show(spec, view);
  }

  // Mark what is picked, in the lists and on the chromatogram.
  point(time, closer, finding = -1, component = -1) {
    const press = (chosenOne) => (node, n) =>
      (node.querySelector("button") ?? node).setAttribute("aria-pressed", n === chosenOne);
    this.findings.forEach(press(finding));
    this.components.forEach(press(component));
    this.line = time === null ? [] : [[time, ""]];
    this.drawChromatogram(closer && time !== null ? [time - CLOSE_UP, time + CLOSE_UP] : undefined);
  }

  show(plots, ...rest) {
    const figures = plots.filter(Boolean).map((spec) => new Plot(this.run ? 205 : 290).show(spec).node);
    fill(this.picked, el("div", { class: figures.length > 1 && "pair" }, figures), ...rest);
  }

  pickScan(time) {
    const scan = nearest(this.run.times, time);
    const title = `Scan ${scan + 1} at ${this.run.times[scan].toFixed(3)} min, with its background`;
    this.point(this.run.times[scan], false);
    this.show([spectrumPlot(title, scanOf(this.run, scan))]);
  }

  pickComponent(n, closer = true) {
    const component = this.detail.components[n];
    this.point(component.time, closer, -1, n);
    const title = `Component at ${component.cells[0]} min`;
    this.show([spectrumPlot(title, component.spectrum), shapePlot(component)], this.about(component));
  }

  pickFinding(finding, closer = true) {
    const { comparison, standard, time, limits } = finding;
    const component = this.detail.components[finding.component];
    this.point(time, closer, this.detail.findings.indexOf(finding), finding.component);
    this.show(
      [comparison && headToTail(comparison, standard), component ? shapePlot(component) : this.around(finding)],
      comparison ? comparisonOf({ ...comparison, limits }) : section("Limitations of this result", bullets(limits)),
      this.about(component, finding.candidates),
    );
  }

  // Where no component was found, the standard's own ions show what is there.
  around({ time, ions, limit }) {
    if (!this.run || time === null || !ions.length) return null;
    const [first, last] = [time - CLOSE_UP, time + CLOSE_UP].map((edge) => nearest(this.run.times, edge));
    const series = ions.map((mz, n) => ({
      label: `${mz}`,
      x: this.run.times.subarray(first, last + 1),
      y: traceOf(this.run, mz).subarray(first, last + 1),
      style: ION_TRACE_STYLES[n],
      tone: `ion ion${n}`,
    }));
    const title = "The standard's largest ions, in this run";
    const y_lines = limit ? [[limit, "detection limit, for its base peak"]] : [];
    return { title, series, x_lines: [[time, "standard's time"]], y_lines, x_label: "min", y_label: "Abundance" };
  }

  about(component, candidates = []) {
    const names = component?.candidates.length ? component.candidates : candidates;
    const rows = names.map((cells) => rowOf(cells));
    return el(
      "div",
      { class: "pair" },
      component && section("This component", factList(component.facts)),
      rows.length > 0 && section("Library candidates", tableOf(["Name", "Score"], rows, page.candidates_caveat)),
    );
  }

  findingCard(finding) {
    const pick = button(resultOf(finding), () => this.pickFinding(finding));
    return el(
      "div",
      { class: finding.result === "not-detected" ? "finding absent" : "finding" },
      pick,
      el("p", {}, finding.reason),
    );
  }

  componentRow({ cells: [time, ...cells] }, n) {
    return rowOf([button(time), ...cells], { click: () => this.pickComponent(n), class: "pick" });
  }

  aside() {
    const { panel, detail, findings, components } = this;
    const list = el("div", { class: "scroll" }, tableOf(["min", "Share", "S/N", ""], components));
    return el(
      "aside",
      {},
      panel.cautions.map((caution) => cautionOf(caution)),
      findings.length > 0 && section("Findings", findings),
      panel.conclusions.length > 0 && section("The analyst's conclusion", bullets(panel.conclusions)),
      this.run && section(`Components (${components.length})`, components.length > 0 && list),
      detail.facts.length > 0 && section("Details", factList(detail.facts)),
    );
  }
}

export async function injectionView(index) {
  const panel = page.panels[index];
  const detail = await detailOf(index);
  const run = detail.run === null ? null : await runOf(detail.run);
  const overlays = await Promise.all(detail.overlays.map(async (laid) => ({ ...laid, run: await runOf(laid.run) })));
  const facts = [panel.role, panel.subject, panel.description, panel.acquired].filter(Boolean);
  const words = facts.map((fact) => el("bdi", { class: "fact" }, fact));
  return [el("h1", {}, el("bdi", {}, panel.name), words), new Injection(panel, detail, run, overlays).node];
}
