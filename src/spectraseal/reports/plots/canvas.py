"""The parts that every plot is drawn from: axes, marks, and labels that keep clear of each other.

Lengths are points on the page. Only black, white and greys are used, so a photocopy loses nothing.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape

from spectraseal.reports.pdf.lettering import printable

Point = tuple[float, float]
INK, GREY, RULE, TINT = "#000", "#777", "#bbb", "#e3e3e3"
FONT = "Seal Sans,sans-serif"


@dataclass(frozen=True)
class Axis:
    """Maps values in [low, high] to page positions in [start, end]."""

    low: float
    high: float
    start: float
    end: float
    log: bool = False

    def at(self, value: float) -> float:
        """A value that the axis cannot hold is put at its edge."""
        value = min(max(value, self.low), self.high)
        scale = math.log10 if self.log else float
        share = (scale(value) - scale(self.low)) / (scale(self.high) - scale(self.low))
        return self.start + share * (self.end - self.start)

    def ticks(self, spacing: float) -> list[float]:
        """Round values, about `spacing` points apart or more."""
        room = max(2, int(abs(self.end - self.start) / spacing))
        if self.log:
            first, last = math.floor(math.log10(self.low)), math.ceil(math.log10(self.high))
            steps = (1, 2, 5) if (last - first) * 3 <= room else (1,)
            for stride in range(math.ceil(max(1, last - first) / room), 0, -1):
                values = [step * 10.0**power for power in range(first, last + 1, stride) for step in steps]
                if len(inside := [value for value in values if self.low <= value <= self.high]) >= 2:
                    return inside
        for parts in (room, 2 * room, 4 * room):  # one tick alone gives no scale
            step = _round_step((self.high - self.low) / parts)
            multiples = range(math.ceil(self.low / step), math.floor(self.high / step + 1e-9) + 1)
            if len(multiples) >= 2:
                break
        return [multiple * step for multiple in multiples]


def _round_step(least: float) -> float:
    unit = 10.0 ** math.floor(math.log10(least))
    return next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= least * 0.999)


def span(values: Iterable[float], *, log: bool, margin: float = 0.05) -> tuple[float, float]:
    """A range that holds every value that can be drawn, with a margin."""
    usable = [math.log10(v) if log else v for v in values if math.isfinite(v) and (v > 0 or not log)]
    low, high = (min(usable), max(usable)) if usable else (0.0, 1.0)
    flat = high - low <= abs(high) * 1e-12
    pad = (0.5 if log else abs(high) * 0.1 or 1.0) if flat else (high - low) * margin
    if log:
        return 10 ** max(low - pad, -300), 10 ** min(high + pad, 300)
    return (0.0 if low == 0 else low - pad), high + pad


def tick_label(value: float) -> str:
    if value == 0:
        return "0"
    if 1e-4 <= abs(value) < 1e8:
        return f"{value:,.10f}".rstrip("0").rstrip(".").replace("-", "−")
    mantissa, exponent = f"{value:.5e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}".replace("-", "−")


def text_width(text: str, size: float) -> float:
    """A slight overestimate for the shipped sans-serif font."""
    return size * sum(_character_width(character) for character in text)


def _character_width(character: str) -> float:
    if character in " .,:;il|'()jtf/":
        return 0.3
    if character in "mwMW%—" or ord(character) >= 0x2E80:
        return 1.0 if ord(character) >= 0x2E80 else 0.85
    return 0.64 if character.isupper() else 0.52


def wrap(text: str, size: float, width: float) -> list[str]:
    """Lines no wider than `width`. A word that is longer than a line is broken."""
    lines = [""]
    for word in text.split():
        joined = f"{lines[-1]} {word}".strip()
        if text_width(joined, size) <= width:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        for character in word:
            if lines[-1] and text_width(lines[-1] + character, size) > width:
                lines.append("")
            lines[-1] += character
    return lines


class Canvas:
    def __init__(self, width: float, size: float) -> None:
        self.width, self.size = width, size
        self._parts: list[str] = []
        self._taken: list[tuple[float, float, float, float]] = []

    def stroke(
        self,
        lines: Iterable[Sequence[Point]],
        colour: str = INK,
        width: float = 0.5,
        *,
        dash: str = "",
        cap: str = "butt",
    ) -> None:
        """Many lines as one path, which is far quicker to typeset than one element each."""
        steps = dict.fromkeys("M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in line) for line in lines if line)
        if steps:
            dashes = f' stroke-dasharray="{dash}"' if dash else ""
            self._parts.append(
                f'<path d="{"".join(steps)}" fill="none" stroke="{colour}" stroke-width="{width:g}" '
                f'stroke-linecap="{cap}" stroke-linejoin="round"{dashes}/>'
            )

    def dots(self, points: Sequence[Point], diameter: float, colour: str, *, square: bool = False) -> None:
        places = dict.fromkeys((round(x * 4) / 4, round(y * 4) / 4) for x, y in points)
        half, cap = (diameter / 2, "butt") if square else (0.01, "round")
        self.stroke((((x - half, y), (x + half, y)) for x, y in places), colour, diameter, cap=cap)

    def triangles(self, points: Sequence[Point], radius: float, *, down: bool = True) -> None:
        tip = radius if down else -radius
        steps = "".join(
            f"M{x - radius:.2f} {y - tip * 0.8:.2f}h{2 * radius:.2f}L{x:.2f} {y + tip:.2f}Z"
            for x, y in points
        )
        if steps:
            self._parts.append(f'<path d="{steps}" fill="{INK}"/>')

    def text(
        self,
        x: float,
        y: float,
        text: str,
        anchor: str = "start",
        *,
        bold: bool = False,
        italic: bool = False,
        upright: bool = False,
    ) -> None:
        """Text with its baseline at y. `upright` turns it to read from the bottom up."""
        if not text:
            return
        turn = f' transform="rotate(-90 {x:.2f} {y:.2f})"' if upright else ""
        weight = ' font-weight="600"' if bold else ""
        slant = ' font-style="italic"' if italic else ""
        self._parts.append(
            f'<text x="{x:.2f}" y="{y:.2f}" text-anchor="{anchor}"{turn}{weight}{slant}>'
            f"{escape(printable(text))}</text>"
        )

    def reserve(self, left: float, top: float, right: float, bottom: float) -> None:
        """Keep later labels out of this box."""
        self._taken.append((left, top, right, bottom))

    def reserve_line(self, start: Point, end: Point) -> None:
        """Keep later labels off this upright or level line."""
        (left, right), (top, bottom) = (sorted(ends) for ends in zip(start, end, strict=True))
        self.reserve(left - 0.2, top - 0.2, right + 0.2, bottom + 0.2)

    def label(self, places: Iterable[Point], text: str, *, bold: bool = False) -> bool:
        """Centre the text on the first of `places` that is free. False if none is."""
        for x, y in places:
            if self.is_free(x, y, text):
                self.reserve(*self._box(x, y, text))
                self.text(x, y, text, "middle", bold=bold)
                return True
        return False

    def is_free(self, x: float, y: float, text: str) -> bool:
        left, top, right, bottom = self._box(x, y, text)
        if left < 0 or right > self.width or top < 0:
            return False
        return not any(left < r and a < right and top < b and t < bottom for a, t, r, b in self._taken)

    def _box(self, x: float, y: float, text: str) -> tuple[float, float, float, float]:
        half = text_width(text, self.size) / 2 + 0.6
        return x - half, y - self.size * 0.78, x + half, y + self.size * 0.15

    def backed_text(self, x: float, y: float, text: str) -> None:
        """Bold and centred on a white ground, for a label that must show though no place is free."""
        half, middle = text_width(text, self.size) / 2 + 1, y - self.size * 0.3
        self.stroke([((x - half, middle), (x + half, middle))], "#fff", self.size * 1.1)
        self.text(x, y, text, "middle", bold=True)

    def bottom_axis(self, axis: Axis, y: float, ticks: Sequence[tuple[float, str]]) -> None:
        marks = [((axis.at(value), y), (axis.at(value), y + 3)) for value, _ in ticks]
        self.stroke([((axis.start, y), (axis.end, y)), *marks])
        for value, text in ticks:
            self.label([(axis.at(value), y + 4 + self.size)], text)

    def left_axis(self, axis: Axis, x: float, ticks: Sequence[tuple[float, str]]) -> None:
        marks = [((x - 3, axis.at(value)), (x, axis.at(value))) for value, _ in ticks]
        self.stroke([((x, axis.start), (x, axis.end)), *marks])
        for value, text in ticks:
            self.text(x - 5, axis.at(value) + self.size * 0.32, text, "end")

    def svg(self, height: float, description: str) -> str:
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {self.width:g} {height:.1f}" role="img" '
            f'aria-label="{escape(printable(description))}" font-family="{FONT}" font-size="{self.size:g}">'
            f"{''.join(self._parts)}</svg>"
        )
