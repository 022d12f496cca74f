"""Check the laid-out pages, not the template, for passages that a reader must be able to see.

A passage is legible where all of it is on the page, at 7 points or more, in good contrast, upright, unclipped,
and with nothing drawn over it.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

Rectangle = tuple[float, float, float, float]  # left, top, right, bottom, in CSS pixels

LEAST_CONTRAST = 4.5  # the ratio that the Web Content Accessibility Guidelines ask of text
# The rest are the project's own choices. Lengths are in CSS pixels, of which there are 96 to the inch.
LEAST_SIZE = 7 * 96 / 72
_LONGEST_SIDE = 12 * 96  # of a page
_LEAST_OPACITY = 0.9
_OVERLAP = 1.5  # two things that overlap by less than this do not cover each other
_THICK_BORDER = 4  # a thicker border could cover text
_WATERMARK_CONTRAST = 1.5  # fainter text behind the page covers nothing
_TIGHTEST_LETTERS, _TIGHTEST_WORDS = -0.06, -0.1  # spacing, as a share of the type size
_EXPONENT = 0.72  # an exponent may be this much smaller than other text
_EVERYWHERE: Rectangle = (-1e9, -1e9, 1e9, 1e9)
_IGNORED = re.compile("[\\s\u00ad\u200b\u2010-]")  # what breaking lines can add or take away


@dataclass(frozen=True)
class _Piece:
    """A piece of text, or if `text` is empty, something else that is drawn."""

    page: int
    area: Rectangle
    box: int
    ancestors: frozenset[int]
    text: str = ""
    readable: bool = False
    in_margin: bool = False


@dataclass(frozen=True)
class _Setting:
    """What a box inherits from those around it."""

    clip: Rectangle
    ancestors: frozenset[int] = frozenset()
    ground: float | None = 1.0  # the luminance behind it; None over an image
    faded: bool = False
    moved: bool = False
    behind: bool = False
    in_margin: bool = False


class Pages:
    def __init__(self, pages: Sequence[Any]) -> None:
        self._pieces = [
            list(_walk(page._page_box, number, _setting_of(page))) for number, page in enumerate(pages)
        ]
        self._body = _Text([p for pieces in self._pieces for p in pieces if p.text and not p.in_margin])

    def shows(self, passage: str, *, within: int | None = None) -> bool:
        """Whether the passage is legible somewhere, or somewhere in the first `within` pages."""
        return any(
            self._legible(pieces) and (within is None or pieces[-1].page < within)
            for pieces in self._body.occurrences(passage)
        )

    def margin_shows(self, page: int, passage: str) -> bool:
        margin = _Text([piece for piece in self._pieces[page] if piece.text and piece.in_margin])
        return any(self._legible(pieces) for pieces in margin.occurrences(passage))

    def _legible(self, pieces: Sequence[_Piece]) -> bool:
        return all(piece.readable and not self._covered(piece) for piece in pieces)

    def _covered(self, piece: _Piece) -> bool:
        left, top, right, bottom = piece.area
        return any(
            min(right, other.area[2]) - max(left, other.area[0]) > _OVERLAP
            and min(bottom, other.area[3]) - max(top, other.area[1]) > _OVERLAP
            for other in self._pieces[piece.page]
            if other is not piece and other.box not in piece.ancestors
        )


def _setting_of(page: Any) -> _Setting:
    """An outsize page would be shrunk to print, so nothing on it counts as legible."""
    return _Setting((0, 0, page.width, page.height), faded=max(page.width, page.height) > _LONGEST_SIDE)


class _Text:
    def __init__(self, pieces: Sequence[_Piece]) -> None:
        self._pieces = pieces
        self._text = "".join(piece.text for piece in pieces)
        self._ends = list(accumulate(len(piece.text) for piece in pieces))

    def occurrences(self, passage: str) -> Iterator[Sequence[_Piece]]:
        wanted, start = _bare(passage), -1
        while (start := self._text.find(wanted, start + 1)) >= 0:
            first, last = (bisect_right(self._ends, at) for at in (start, start + len(wanted) - 1))
            yield self._pieces[first : last + 1]


def _bare(text: str) -> str:
    return _IGNORED.sub("", text).casefold()


def _walk(box: Any, page: int, outer: _Setting) -> Iterator[_Piece]:
    style, kind = box.style, type(box).__name__
    if kind == "AbsolutePlaceholder":
        yield from _walk(box._box, page, outer)
        return
    if kind == "TextBox":
        if text := _bare(box.text):
            yield from _text_piece(box, text, page, outer)
        return

    left, top = box.border_box_x(), box.border_box_y()
    area = (left, top, left + box.border_width(), top + box.border_height())
    moved = outer.moved or bool(style["transform"])
    colour = _colour(style, "background_color")
    pictured = any(layer != "none" for layer, _ in style["background_image"])
    framed = (
        max(getattr(box, f"border_{side}_width", 0) for side in ("left", "top", "right", "bottom"))
        > _THICK_BORDER
    )
    if kind != "LineBox" and (colour.alpha or pictured or framed or "Replaced" in kind):
        yield _Piece(page, _EVERYWHERE if moved else area, id(box), outer.ancestors)
    if kind != "LineBox" and style["outline_style"] != "none":
        reach = style["outline_width"] + abs(style["outline_offset"])
        outline = (area[0] - reach, area[1] - reach, area[2] + reach, area[3] + reach)
        yield _Piece(page, _EVERYWHERE if moved else outline, 0, outer.ancestors)

    clip = outer.clip
    if style["clip"] or (style["overflow"] != "visible" and kind != "MarginBox"):
        inner = (0, 0, 0, 0) if style["clip"] else area
        clip = (*map(max, clip[:2], inner[:2]), *map(min, clip[2:], inner[2:]))
    setting = _Setting(
        clip=clip,
        ancestors=outer.ancestors | {id(box)},
        ground=None if pictured else _over(colour, outer.ground),
        faded=outer.faded or style["opacity"] < _LEAST_OPACITY,
        moved=moved,
        behind=outer.behind or (style["position"] != "static" and str(style["z_index"]).startswith("-")),
        in_margin=outer.in_margin or kind == "MarginBox",
    )
    for child in getattr(box, "children", ()):
        yield from _walk(child, page, setting)


def _text_piece(box: Any, text: str, page: int, setting: _Setting) -> Iterator[_Piece]:
    style, size = box.style, box.style["font_size"]
    ink = _over(style["color"], setting.ground)
    contrast = 1.0
    if ink is not None and setting.ground is not None:
        contrast = (max(ink, setting.ground) + 0.05) / (min(ink, setting.ground) + 0.05)
    if setting.behind and contrast < _WATERMARK_CONTRAST:
        return
    baseline = box.position_y + box.baseline
    area = (box.position_x, baseline - size * 0.7, box.position_x + box.width, baseline + size * 0.1)
    clip = setting.clip
    readable = (
        style["visibility"] == "visible"
        and size >= LEAST_SIZE * (_EXPONENT if box.element_tag == "sup" else 1) - 0.01
        and contrast >= LEAST_CONTRAST
        and not (setting.faded or setting.moved or setting.behind)
        and "line-through" not in style["text_decoration_line"]
        and (style["letter_spacing"] == "normal" or style["letter_spacing"] > _TIGHTEST_LETTERS * size)
        and style["word_spacing"] > _TIGHTEST_WORDS * size
        and clip[0] - 1 <= area[0] <= area[2] <= clip[2] + 1
        and clip[1] - 1 <= area[1] <= area[3] <= clip[3] + 1
    )
    area = _EVERYWHERE if setting.moved else area
    yield _Piece(page, area, id(box), setting.ancestors, text, readable, setting.in_margin)


def _colour(style: Any, name: str) -> Any:
    return style["color"] if style[name] == "currentcolor" else style[name]


def _over(colour: Any, ground: float | None) -> float | None:
    """The luminance of a colour painted on a ground of the given luminance."""
    if ground is None or not colour.alpha:
        return ground
    try:
        red, green, blue = (min(max(part or 0, 0), 1) for part in colour.to("srgb").coordinates)
    except NotImplementedError:
        return None
    # These are sRGB's weights for luminance, with 2.2 for its gamma.
    grey = (0.2126 * red**2.2 + 0.7152 * green**2.2 + 0.0722 * blue**2.2) ** (1 / 2.2)
    return float((colour.alpha * grey + (1 - colour.alpha) * ground ** (1 / 2.2)) ** 2.2)
