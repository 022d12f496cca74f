"""Draw plots as SVG: vector, greyscale, and the same text for the same numbers."""

import math
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import groupby

from spectraseal.methods.base import Plot, Series
from spectraseal.reports.plots.canvas import (
    GREY,
    INK,
    TINT,
    Axis,
    Canvas,
    Point,
    span,
    text_width,
    tick_label,
    wrap,
)

FULL_WIDTH = 468.0  # the text width of a Letter page, in points
LEAST_DRAWN = 0.5  # percent of the base peak: a smaller ion does not stretch the axis of a spectrum

# Series of the same style take these looks in turn. A dot has a diameter, a colour, and whether it is square.
# A line has a colour, a width and a pattern of dashes.
_DOTS = ((2.6, GREY, False), (4.2, INK, False), (2.6, GREY, True), (3.8, INK, True))
_LINES = ((INK, 0.8, ""), (GREY, 1.6, ""), (INK, 0.8, "6 1.5 1 1.5"), (GREY, 1.6, "5 2"), (INK, 1.8, ""))
_DASHES = ((INK, 0.7, "3 2"), (INK, 1.0, "1 1.6"), (GREY, 1.2, "7 2 1.5 2"), (INK, 0.7, "9 3"))
_LABEL_FORMATS = {"mz": "g", "retention-time": ".2f"}  # of a marked point, by the quantity on the x axis
_EMPTY_AXIS = [40, 100]  # the range of m/z that is drawn for spectra with no ions
_LEAST_LABELLED = 5  # percent of the base peak: a smaller ion is labelled only if it is marked
_MOST_IONS_LABELLED, _MOST_POINTS_LABELLED = 24, 40
_AT_EDGE = "Values beyond an axis are drawn at its edge"


def plot_svg(plot: Plot, *, width: float = FULL_WIDTH, height: float = 150.0) -> str:
    """The plot without its caption. `height` is that of the area inside the axes."""
    canvas = Canvas(width, size := 8.0)
    data = [point for series in plot.series for point in _numbers(series)]
    xs = [x for x, _ in (*data, *plot.x_lines)]
    ys = [y for _, y in data] + [y for y, _ in plot.y_lines]
    sticks = [0.0] if not plot.log_y and any(series.style == "sticks" for series in plot.series) else []
    y_range = span(ys + sticks, log=plot.log_y, margin=0.08)
    x_range = span(xs, log=plot.log_x, margin=0.03)
    if plot.x_categories:
        x_range = span([*xs, -0.5, len(plot.x_categories) - 0.5], log=False, margin=0)

    y_ticks = [(v, tick_label(v)) for v in Axis(*y_range, height, 0, plot.log_y).ticks(17)]
    y_title = wrap(plot.y_label, size, height)
    left = len(y_title) * size * 1.2 + 9 + max(text_width(text, size) for _, text in y_ticks)
    x_axis = Axis(*x_range, left, width - 8, plot.log_x and not plot.x_categories)
    clamped = any(not x_range[0] <= x <= x_range[1] for x in xs) or any(
        not y_range[0] <= y <= y_range[1] for y in ys
    )
    looks = _looks(plot.series)
    top = _legend(canvas, plot, looks, left, clamped)
    y_axis = Axis(*y_range, top + height, top, plot.log_y)

    # Marked points go on top, and the first of several lines over the others.
    layers = sorted(
        zip(plot.series, looks, strict=True),
        key=lambda layer: (layer[0].style == "marked", -layer[1] if layer[0].style == "line" else 0),
    )
    for series, look in layers:
        for stretch in _stretches(series):
            points = [(x_axis.at(x), y_axis.at(y)) for x, y in stretch]
            if plot.x_categories and series.style in ("points", "marked"):
                points = _spread(points, room=0.6 * (x_axis.end - left) / len(plot.x_categories))
            _draw(canvas, series.style, look, points, y_axis.at(0))
    unplaced = _limits(canvas, plot, x_axis, y_axis)
    if plot.x_quantity and not plot.x_categories:
        _name_marked(canvas, plot, x_axis, y_axis, _LABEL_FORMATS[plot.x_quantity])

    canvas.left_axis(y_axis, left, y_ticks)
    for number, line in enumerate(y_title):
        canvas.text(size * (0.9 + 1.2 * number), top + height / 2, line, "middle", upright=True)
    if plot.x_categories:
        bottom = _categories(canvas, x_axis, y_axis.start, plot.x_categories)
    else:
        canvas.bottom_axis(x_axis, y_axis.start, [(v, tick_label(v)) for v in x_axis.ticks(42)])
        bottom = y_axis.start + 4 + size
    for text, italic in ((plot.x_label, plot.x_quantity == "mz"), *((limit, False) for limit in unplaced)):
        for line in wrap(text, size, width - left - 8) if text else ():
            bottom += size * 1.35
            canvas.text((left + x_axis.end) / 2, bottom, line, "middle", italic=italic)
    return canvas.svg(bottom + 4, plot.caption)


def _numbers(series: Series) -> list[Point]:
    return [point for stretch in _stretches(series) for point in stretch]


def _stretches(series: Series) -> list[list[Point]]:
    """Split a series at each NaN, which stands for a gap in a line."""
    runs = groupby(zip(series.x, series.y, strict=True), key=lambda point: any(map(math.isnan, point)))
    return [list(points) for gap, points in runs if not gap]


def _spread(points: Sequence[Point], room: float) -> list[Point]:
    """Set a category's points side by side, so that equal replicates do not hide each other."""
    sizes, placed = Counter(x for x, _ in points), Counter[float]()
    spread = []
    for x, y in points:
        spread.append((x + (placed[x] - (sizes[x] - 1) / 2) * min(6, room / sizes[x]), y))
        placed[x] += 1
    return spread


def _looks(all_series: Sequence[Series]) -> list[int]:
    seen: Counter[str] = Counter()
    looks = []
    for series in all_series:
        looks.append(seen[series.style])
        seen[series.style] += 1
    return looks


def _draw(canvas: Canvas, style: str, look: int, points: Sequence[Point], floor: float) -> None:
    if style == "points":
        diameter, colour, square = _DOTS[look % len(_DOTS)]
        diameter += 1.2 * (look // len(_DOTS)) + (1.0 if colour == GREY and len(points) <= 40 else 0)
        canvas.dots(points, diameter, colour, square=square)
        if colour == INK:
            canvas.dots(points, diameter - 1.4, "#fff", square=square)
    elif style == "marked":
        canvas.triangles(points, 2.6, down=look % 2 == 0)
    elif style == "sticks":
        canvas.stroke([((x, floor), (x, y)) for x, y in points], (INK, GREY)[look % 2], 0.8)
        for x, y in points:
            canvas.reserve_line((x, floor), (x, y))
    else:
        choices = _LINES if style == "line" else _DASHES
        colour, width, dash = choices[look % len(choices)]
        canvas.stroke([points], colour, width, dash=dash)


def _legend(canvas: Canvas, plot: Plot, looks: Sequence[int], left: float, clamped: bool) -> float:
    """Draw the key above the plot, and give the top of the plot."""
    size, x, y = canvas.size, left, canvas.size
    shown = [
        (series.label, str(series.style), look)
        for series, look in zip(plot.series, looks, strict=True)
        if series.x and series.label not in ("", *plot.x_categories)
    ]
    for label, style, look in shown + ([(_AT_EDGE, "", 0)] if clamped else []):
        lines = wrap(label, size, canvas.width - left - 20)
        needed = 19 + max(text_width(line, size) for line in lines)
        if x > left and x + needed > canvas.width:
            x, y = left, y + size * 1.35
        middle = y - size * 0.3
        if style in ("line", "dashed"):
            _draw(canvas, style, look, [(x, middle), (x + 16, middle)], y)
        elif style:
            _draw(canvas, style, look, [(x + 11, y - size * 0.8 if style == "sticks" else middle)], y)
        for number, line in enumerate(lines):
            y += size * 1.2 if number else 0
            canvas.text(x + 19, y, line)
        x += needed + 8
    top = y + 8 if shown or clamped else 5
    canvas.reserve(0, 0, canvas.width, top - 4)
    return top


def _limits(canvas: Canvas, plot: Plot, x_axis: Axis, y_axis: Axis) -> list[str]:
    """Draw the limit lines. Gives, in words, those whose label found no room."""
    size, unplaced = canvas.size, []
    canvas.reserve(0, y_axis.end, x_axis.start, y_axis.start)
    rules = [((x_axis.start, y_axis.at(y)), (x_axis.end, y_axis.at(y))) for y, _ in plot.y_lines]
    rules += [((x_axis.at(x), y_axis.start), (x_axis.at(x), y_axis.end)) for x, _ in plot.x_lines]
    canvas.stroke(rules, INK, 0.6, dash="4 2")
    for start, end in rules:
        canvas.reserve_line(start, end)
    data = [(x_axis.at(x), y_axis.at(y)) for series in plot.series for x, y in _numbers(series)]

    def place(value: float, text: str, places: list[Point]) -> None:
        half = text_width(text, size) / 2 + 2

        def covered(at: Point) -> int:
            return sum(abs(x - at[0]) < half and -size - 1 < y - at[1] < 4 for x, y in data)

        inside = [at for at in places if y_axis.end + 3 < at[1] < y_axis.start - 1]
        if text and not canvas.label(sorted(inside, key=covered), text):
            unplaced.append(f"Dashed line at {tick_label(value)}: {text}")

    for value, text in plot.y_lines:
        half, y = text_width(text, size) / 2 + 3, y_axis.at(value)
        first, last = x_axis.end - half, x_axis.start + half
        along = [first + (last - first) * step / 12 for step in range(13)]
        place(value, text, [(x, y + rise) for x in along for rise in (-2.5, size)])
    for value, text in plot.x_lines:
        half, x = text_width(text, size) / 2 + 3, x_axis.at(value)
        rows = [y_axis.end + size * (1 + 1.3 * row) for row in range(8)]
        place(value, text, [(x + side, y) for y in rows for side in (half, -half)])
    return unplaced


def _name_marked(canvas: Canvas, plot: Plot, x_axis: Axis, y_axis: Axis, label_format: str) -> None:
    marked = [point for series in plot.series if series.style == "marked" for point in _numbers(series)]
    places = [(at, x_axis.at(at), y_axis.at(y)) for at, y in sorted(marked, key=lambda point: -point[1])]
    for _, x, y in places:
        canvas.reserve(x - 2.6, y - 2.2, x + 2.6, y + 2.6)
    for at, x, y in places[:_MOST_POINTS_LABELLED]:
        name = format(at, label_format)
        aside = text_width(name, canvas.size) / 2 + 3.8
        canvas.label([(x, y - 4), (x + aside, y + 2.5), (x - aside, y + 2.5), (x, y + 10)], name)


def _categories(canvas: Canvas, axis: Axis, y: float, names: Sequence[str]) -> float:
    """Draw a category axis, and give the bottom of its labels."""
    size, slot = canvas.size, axis.at(1) - axis.at(0) if len(names) > 1 else axis.end - axis.start
    canvas.bottom_axis(axis, y, [(position, "") for position in range(len(names))])
    widest_word = max((text_width(word, size) for name in names for word in name.split()), default=0)
    if widest_word <= slot - 3:
        blocks = [wrap(name, size, slot - 3) for name in names]
        for position, lines in enumerate(blocks):
            for number, line in enumerate(lines):
                canvas.text(axis.at(position), y + 4 + size * (1 + 1.15 * number), line, "middle")
        return y + 4 + size * 1.15 * max(map(len, blocks))
    shown = range(0, len(names), math.ceil(size / slot))
    for position in shown:
        canvas.text(axis.at(position) + size * 0.3, y + 5, names[position], "end", upright=True)
    return y + 5 + max(text_width(names[position], size) for position in shown)


def head_to_tail_svg(
    questioned: Mapping[int, float],
    reference: Mapping[int, float],
    marked: Collection[int] = (),
    *,
    labels: tuple[str, str] = ("Questioned", "Reference"),
    titles: tuple[str, str] | None = None,
    width: float = FULL_WIDTH,
    height: float = 190.0,
    size: float = 8.0,
) -> str:
    """Two spectra (m/z to abundance), the reference pointing down, each scaled to its own base peak."""
    canvas = Canvas(width, size)
    x_title, y_title = titles or ("m/z", "Abundance (% of base peak)")
    sides = [
        {mz: 100 * value / max(side.values()) for mz, value in sorted(side.items()) if value > 0}
        for side in (questioned, reference)
    ]
    drawn = [mz for side in sides for mz, value in side.items() if value >= LEAST_DRAWN]
    seen = [*drawn, *marked] or _EMPTY_AXIS
    left, top = size * (4.2 if y_title else 2.6), size * 1.2
    x_axis = Axis((min(seen) - 4) // 10 * 10, -(-(max(seen) + 8) // 10) * 10, left, width - size)
    reach = 100 * height / (height - size * 2.8)  # leaves room for the label of the base peak
    y_axis = Axis(-reach, reach, top + height, top)
    zero, thin = y_axis.at(0), min(size / 8, 0.75 * (x_axis.at(x_axis.low + 1) - left))

    flagged = [x_axis.at(mz) for mz in sorted(marked)]
    canvas.stroke([((x, y_axis.start), (x, top)) for x in flagged], TINT, thin * 2.2)
    canvas.triangles([(x, top - size * 0.45) for x in flagged], size * 0.3)
    canvas.reserve(0, 0, left, y_axis.start)
    for side, sign in zip(sides, (1, -1), strict=True):
        sticks = {
            mz: ((x_axis.at(mz), zero), (x_axis.at(mz), y_axis.at(sign * value)))
            for mz, value in side.items()
            if x_axis.low <= mz <= x_axis.high
        }
        plain = "#555" if marked or sign < 0 else INK
        canvas.stroke((stick for mz, stick in sticks.items() if mz not in marked), plain, thin)
        canvas.stroke((stick for mz, stick in sticks.items() if mz in marked), INK, thin * 1.4)
        for foot, tip_at in sticks.values():
            canvas.reserve_line(foot, tip_at)
        offset = -size * 0.3 if sign > 0 else size * 0.95
        named = sorted(sticks, key=lambda mz: (side[mz] < 100, mz not in marked, -side[mz]))
        for mz in [mz for mz in named if mz in marked or side[mz] >= _LEAST_LABELLED][
            : min(_MOST_IONS_LABELLED, int(width / size / 3))
        ]:
            x, tip = sticks[mz][1]
            shifts = (0, size * 0.6, -size * 0.6) if mz in marked else (0,)
            canvas.label([(x + shift, tip + offset) for shift in shifts], str(mz), bold=mz in marked)
    for x in flagged:
        canvas.reserve_line((x, top), (x, y_axis.start))
    _name_sides(canvas, labels, x_axis, y_axis)

    canvas.stroke([((left, zero), (x_axis.end, zero))])
    canvas.left_axis(
        y_axis,
        left,
        [(value, str(abs(value))) for value in range(-100, 101, 50 if height > 9 * size else 100)],
    )
    canvas.text(size * 0.9, zero, y_title, "middle", upright=True)
    canvas.bottom_axis(x_axis, y_axis.start, [(v, tick_label(v)) for v in x_axis.ticks(size * 3.6)])
    canvas.text((left + x_axis.end) / 2, y_axis.start + 4 + size * 2.3, x_title, "middle", italic=not titles)
    return canvas.svg(
        y_axis.start + 4 + size * (2.8 if x_title else 1.3),
        "Head-to-tail spectra: the questioned above, the reference below",
    )


def _name_sides(canvas: Canvas, labels: tuple[str, str], x_axis: Axis, y_axis: Axis) -> None:
    """Label the two spectra, one above the other, as far to the right as both labels are clear of the ions."""
    size, widest = canvas.size, f" {max(labels, key=len)}  "
    rows = [y_axis.at(level) + size * 0.3 for level in (100, -100)]
    half = text_width(widest, size) / 2
    steps = int((x_axis.end - x_axis.start - 2 * half) / size)
    across = [x_axis.end - half - step * size for step in range(steps)]
    x = next((x for x in across if all(canvas.is_free(x, y, widest) for y in rows)), x_axis.end - half)
    for label, y in zip(labels, rows, strict=True):
        if label:
            canvas.backed_text(x, y, label)
