"""The pictures of one comparison: its spectra, and its chromatograms where whole runs were stored."""

from collections.abc import Mapping, Sequence
from typing import TypedDict, Unpack

from markupsafe import Markup

from spectraseal.casework.documents.dossier import Dossier
from spectraseal.reports.findings.compared import Compared
from spectraseal.reports.plots.canvas import INK, TINT, Axis, Canvas, span, tick_label
from spectraseal.reports.plots.charts import FULL_WIDTH, head_to_tail_svg
from spectraseal.reports.plots.chromatogram import Trace, counts_label, thinned

_NEAR = 0.1  # minutes either side of the peaks, in the close view
_ROW, _GAP = 42.0, 15.0  # the height of one chromatogram and of the space above it, in points


class _FigureOptions(TypedDict, total=False):
    """What a template may set of `head_to_tail_svg`."""

    labels: tuple[str, str]
    titles: tuple[str, str]
    width: float
    height: float
    size: float


def spectra_svg(finding: Compared, **options: Unpack[_FigureOptions]) -> Markup:
    result = finding.result
    first, second = (dict(zip(s.mz, s.abundance, strict=True)) for s in (result.questioned, result.reference))
    return Markup(head_to_tail_svg(first, second, result.discriminating_mz, **options))


def chromatogram_svg(dossier: Dossier, finding: Compared) -> Markup:
    """Draw a row for each kind of run: the first run in full, and then all of them close to the peak.

    The result is empty if no whole run was stored.
    """
    found = finding.found
    if found.surveyed:  # the whole-run analysis has its own chromatogram
        return Markup()
    roles = {"Questioned": found.questioned, "Reference": found.reference, "Blank": finding.analysis.blanks}
    rows: dict[str, dict[str, Trace]] = {}
    for role, ids in roles.items():
        for spectrum_id in ids:
            if (run := dossier.run(spectrum_id)) is not None and len(run) > 1:
                rows.setdefault(role, {})[spectrum_id] = run.times, run.total_ion_current()
    compared = (spectrum.evidence for spectrum in finding.spectra(found.questioned + found.reference))
    peaks = [
        evidence.retention_time
        for evidence in compared
        if evidence.is_run and evidence.retention_time is not None
    ]
    if not rows or not peaks:
        return Markup()

    canvas = Canvas(FULL_WIDTH, 8)
    firsts = {role: next(iter(runs.items())) for role, runs in rows.items()}
    ends = [float(time) for _, (times, _) in firsts.values() for time in (times[0], times[-1])]
    whole = Axis(*span(ends, log=False, margin=0), 34, 318)
    near = Axis(min(peaks) - _NEAR, max(peaks) + _NEAR, 352, FULL_WIDTH - 8)
    _panel(
        canvas,
        whole,
        {f"{role}, {spectrum_id}": [trace] for role, (spectrum_id, trace) in firsts.items()},
        peaks[0],
    )
    bottom = _panel(
        canvas, near, {f"{role}, all": list(runs.values()) for role, runs in rows.items()}, peaks[0]
    )
    canvas.text(7, bottom / 2, "Total ion current", "middle", upright=True)
    return Markup(canvas.svg(bottom + 27, "Chromatograms"))


def _panel(canvas: Canvas, x_axis: Axis, rows: Mapping[str, Sequence[Trace]], peak: float) -> float:
    """Draw rows on one vertical scale, so that a blank can be compared with the item. Returns the panel's bottom."""
    shown = {label: [thinned(trace, x_axis) for trace in traces] for label, traces in rows.items()}
    tallest = max(signal.max(initial=1) for traces in shown.values() for _, signal in traces)
    bottom = 0.0
    for label, traces in shown.items():
        top, bottom = bottom + _GAP, bottom + _GAP + _ROW
        y_axis = Axis(0, tallest, bottom, top)
        canvas.stroke([((x_axis.at(peak), top), (x_axis.at(peak), bottom))], TINT, 4)
        lines = [[(x_axis.at(x), y_axis.at(y)) for x, y in zip(*trace, strict=True)] for trace in traces]
        canvas.stroke(lines, INK, 0.55)
        ticks = [(value, counts_label(value)) for value in y_axis.ticks(21)]
        canvas.left_axis(y_axis, x_axis.start, ticks)
        canvas.text(x_axis.end, top - 3.5, label, "end", bold=True)
    canvas.bottom_axis(x_axis, bottom + 2, [(value, tick_label(value)) for value in x_axis.ticks(26)])
    canvas.text((x_axis.start + x_axis.end) / 2, bottom + 24, "Retention time (min)", "middle")
    return bottom
