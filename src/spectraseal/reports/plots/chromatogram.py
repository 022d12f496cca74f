"""A whole run's chromatogram, with a mark for each of its components."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from spectraseal.reports.plots.canvas import GREY, INK, RULE, Axis, Canvas, span, text_width, tick_label
from spectraseal.reports.plots.charts import FULL_WIDTH
from spectraseal.spectra.spectrum import Floats

Trace = tuple[Floats, Floats]  # minutes, and the total ion current
MarkKind = Literal["named", "other", "background"]

_COLUMNS = 300  # a trace is thinned to about one value for each point of the page
_LEGEND: dict[MarkKind, str] = {
    "named": "named",
    "other": "other component",
    "background": "in the blank, or bleed",
}


class PeakMark(NamedTuple):
    time: float
    height: float  # larger components get their labels first
    label: str
    kind: MarkKind = "other"


def thinned(trace: Trace, axis: Axis) -> Trace:
    """The part on the axis, thinned to the lowest and highest scan of each column so that no peak is lost."""
    inside = (trace[0] >= axis.low) & (trace[0] <= axis.high)
    times, signal = trace[0][inside], trace[1][inside]
    if len(times) <= 2 * _COLUMNS:
        return times, signal
    edges = np.linspace(0, len(times), _COLUMNS + 1).astype(int)
    kept = sorted({a + int(pick(signal[a:b])) for a, b in pairwise(edges) for pick in (np.argmin, np.argmax)})
    return times[kept], signal[kept]


def counts_label(value: float) -> str:
    """Write a count briefly, as in "250k" or "1.5M"."""
    unit, suffix = (1e6, "M") if value >= 1e6 else (1e3, "k") if value >= 1e3 else (1, "")
    return tick_label(value / unit) + suffix


def components_svg(
    times: Floats,
    signal: Floats,
    marks: Sequence[PeakMark],
    width: float = FULL_WIDTH,
    height: float = 150.0,
    *,
    blank: Trace | None = None,
    legend: dict[MarkKind, str] | None = None,
    absent: Sequence[tuple[float, str]] = (),
    size: float = 8.0,
) -> str:
    """Draw a run on a square-root scale, so that a peak of 1% shows beside the largest.

    `blank` is drawn in grey, and `absent` are the times and names of compounds that have no component.
    """
    canvas = Canvas(width, size)
    x_axis = Axis(*span((float(times[0]), float(times[-1])), log=False, margin=0), size * 5, width - size)
    tallest = max(float(signal.max(initial=1)), float(blank[1].max(initial=1)) if blank else 1)
    top = _legend(canvas, x_axis.start, {mark.kind for mark in marks}, _LEGEND | (legend or {}), bool(blank))
    y_axis = Axis(0, tallest**0.5, top + height, top + size * 1.8)
    for trace, colour, weight in ((blank, RULE, 0.9), ((times, signal), INK, 0.55)):
        if trace:
            points = zip(*thinned(trace, x_axis), strict=True)
            canvas.stroke([[(x_axis.at(x), y_axis.at(max(y, 0) ** 0.5)) for x, y in points]], colour, weight)
    canvas.left_axis(
        y_axis, x_axis.start, [(v**0.5, counts_label(v)) for v in _root_ticks(tallest, y_axis, size)]
    )
    canvas.text(size * 0.9, top + height / 2, "Signal (square-root scale)", "middle", upright=True)
    canvas.reserve(0, 0, x_axis.start, y_axis.start)

    tops = [(x_axis.at(mark.time), y_axis.at(_top(times, signal, mark.time) ** 0.5)) for mark in marks]
    for x, y in tops:
        canvas.reserve_line((x, y), (x, y_axis.start))
    for mark, (x, y) in sorted(
        zip(marks, tops, strict=True), key=lambda placed: (placed[0].kind != "named", -placed[0].height)
    ):
        _name(canvas, mark, x, y)
    for time, name in absent:
        _expected(canvas, x_axis.at(time), y_axis, name)
    for kind in reversed(_LEGEND):
        _symbols(
            canvas, kind, [(x_axis.at(mark.time), y_axis.start + 5) for mark in marks if mark.kind == kind]
        )
    bottom = y_axis.start + 10
    canvas.bottom_axis(x_axis, bottom, [(value, tick_label(value)) for value in x_axis.ticks(size * 3.6)])
    canvas.text((x_axis.start + x_axis.end) / 2, bottom + 4 + size * 2.3, "Retention time (min)", "middle")
    return canvas.svg(bottom + 4 + size * 2.8, "The chromatogram, with its components")


def _top(times: Floats, signal: Floats, time: float) -> float:
    """The higher of the two scans around a time."""
    after = int(np.searchsorted(times, time))
    return float(signal[max(after - 1, 0) : after + 1].max(initial=0))


def _root_ticks(tallest: float, axis: Axis, size: float) -> list[float]:
    """Choose round values for the axis, from the top down, that do not crowd each other."""
    ticks: list[float] = []
    for value in (step * 10.0**power for power in range(12, -1, -1) for step in (5, 2, 1)):
        y = axis.at(value**0.5)
        clear = y - axis.at(ticks[-1] ** 0.5) if ticks else axis.start
        if value <= tallest and min(clear, axis.start - y) >= size * 1.6:
            ticks.append(value)
    return [*ticks, 0]


def _name(canvas: Canvas, mark: PeakMark, x: float, y: float) -> None:
    """Label a component above or beside its peak. A named component is labelled even where no place is free."""
    size, named = canvas.size, mark.kind == "named"
    aside = text_width(mark.label, size) / 2 + 2.5
    places = [(x, y - 3), (x + aside, y - 3), (x - aside, y - 3)]
    if mark.label and not canvas.label(places, mark.label, bold=named):
        raised = (
            (x + shift, y - 3 - size * row) for row in range(1, 5) for shift in (0, aside - 2, 2 - aside)
        )
        if free := next((at for at in raised if canvas.is_free(*at, mark.label)), None):
            canvas.label([free], mark.label, bold=named)
            canvas.stroke([((x, free[1] + 1.5), (x, y - 1.5))], GREY, 0.3)
        elif named:
            canvas.backed_text(min(max(x, aside), canvas.width - aside), y - 3, mark.label)


def _expected(canvas: Canvas, x: float, y_axis: Axis, name: str) -> None:
    """Draw a dashed line where a compound was expected, and name it at the top or else along the line."""
    size, half = canvas.size, text_width(name, canvas.size) / 2 + 2
    canvas.stroke([((x, y_axis.end + size * 0.6), (x, y_axis.start))], GREY, 0.5, dash="2 2")
    beside = ((x + shift, y_axis.end + size * row) for row in (1.2, 2.4) for shift in (half, -half))
    if not canvas.label([(x, y_axis.end), *beside], name):
        canvas.text(x - 2.5, y_axis.start - size, name, upright=True)


def _symbols(canvas: Canvas, kind: MarkKind, points: Sequence[tuple[float, float]]) -> None:
    if kind == "named":
        canvas.triangles(points, 2.8, down=False)
    elif kind == "other":
        canvas.dots(points, 4, INK)
        canvas.dots(points, 2.8, "#fff")
    else:
        canvas.dots(points, 2.6, GREY, square=True)


def _legend(canvas: Canvas, x: float, kinds: set[MarkKind], names: dict[MarkKind, str], blank: bool) -> float:
    """Draw the key on one line, and give the bottom of that line."""
    size = canvas.size
    for kind in (kind for kind in _LEGEND if kind in kinds):
        _symbols(canvas, kind, [(x + 3, size * 0.7)])
        canvas.text(x + 9, size, names[kind])
        x += 18 + text_width(names[kind], size)
    if blank:
        canvas.stroke([((x, size * 0.7), (x + 12, size * 0.7))], RULE, 0.9)
        canvas.text(x + 15, size, "the blank")
    canvas.reserve(0, 0, canvas.width, size * 1.2)
    return size * 1.4
