"""What each column of a table holds, judged from its heading or, if that says nothing, from its numbers."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.text.decoding import first_few, quoted
from spectraseal.formats.text.numbers import is_number, rough_number
from spectraseal.spectra.spectrum import Floats

_MZ = r"m ?[/_.:-]? ?z|m/[eq]|mass(?:es|e|a)?|masa|mass[ _-]?(?:to|/)[ _-]?charge(?: ratio)?|amu|thomp?sons?"
_ABUNDANCE = (
    r"abund|abond|abbond|intens|häufig|counts?\b|height|signal|response|\b(?:int|ab|abs|i|y|cps)\b|absolut"
)
# The first pattern that is found in a heading gives its kind.
_KINDS = (
    (
        "mz",
        rf"^(?:(?:measured|meas\.?|observed|exp\.?|nominal|peak|ion|fragment|centroid)[ _])?(?:{_MZ})"
        r"(?:[ _]?(?:values?|ratio|[(\[][^)\]]*[)\]]|[ .]?[0-9]+))*$"
        rf"|^(?:x ?[(\[](?:{_MZ})[)\]]|ions?|fragments?)$",
    ),
    (
        "time",
        r"^(?:x ?\()?(?:r\.? ?t\b|r\.? ?time|ret(?:ention|\.)?[ _]?time|(?:scan|acq\w*)[ _]time|time\b|t\b|"
        r"min(?:utes)?\b|sec(?:onds)?\b|(?:retentions)?zeit|temps|tiempo)",
    ),
    ("chromatogram", r"^(?:tic|bpc|[ex]ic|total[ _]ion\w*)\b"),
    ("other axis", r"wave ?(?:length|number)|raman|\bcm-1|^nm$|2.?theta|^(?:chemical )?shift"),
    ("index", r"^(?:|#|point|index|idx|no\.?|nr\.?|n|row|peak ?(?:#|no\.?|number)?|unnamed: 0)$"),
    (
        "group",
        r"^(?:name|sample|spectrum|replicate|rep|compound|id|scan|run|file|injection)"
        r"(?:[ _]?(?:name|id|#|no\.?|number))?$",
    ),
    (
        "aside",
        r"\b(?:sd|std\w*|stdev|rsd|cv|sem|se|variance|error|ppm|delta|charge|z|res|resolution|noise|baseline|s/n|"
        r"snr|fwhm|width|theo\w*|calc\w*|exact|rdb|dbe|formula|flags?|saturated|max|min|sum|total|diff\w*|"
        r"remarks?|notes?|comments?|annotation|label|ri|blank|background)\b",
    ),
    ("mean", r"\b(?:mean|average|avg|median|mittelwert)\b"),
    ("relative", r"%|‰|\brel|\bnorm|percent|\bpct\b|scaled"),
    ("abundance", _ABUNDANCE),
    ("area", r"\barea\b"),
)
_MEASURES = ("abundance", "relative", "unknown", "area", "mean")
_ADD_HEADINGS = 'If it is a mass spectrum, put the headings "m/z" and "Abundance" above its columns.'

# The numbers below judge tables that have no m/z heading. All are the project's own choices.
_MOST_COLUMNS = 200
_LEAST_MZ_HEADINGS = 3  # with this many numbers as headings beside a time, the table is a whole run
_REPLICATE_COSINE = 0.8  # columns that are less alike than this are not replicates of one spectrum
# The heights to which programs scale the largest peak.
_ROUND_BASES = (1, 99.9, 99.99, 100, 999, 1000, 9999, 10000)
_SCALED_WITHIN = 0.011  # of the largest peak; it allows for a copy that was rounded to whole percents
# Profile data have at least this many points, and this share of their steps are at most this small in m/z.
_PROFILE_POINTS, _PROFILE_SHARE, _PROFILE_STEP = 50, 0.85, 0.15
# Every organic spectrum reaches m/z 12, the mass of carbon. Ions under m/z 11 lie this close to whole numbers.
_CARBON_MZ, _LIGHT_MZ, _OFF_WHOLE = 12, 11, 0.2
# Times rise evenly: of this many steps or more, this share is within about half of the usual step, and none is as
# large as two steps.
_LEAST_STEPS, _EVEN_SHARE, _EVEN_WITHIN, _LARGEST_STEP = 7, 0.95, 0.51, 1.9
# A spectrum that lists every mass rises evenly too. Its steps are this close to 1, it ends by this m/z, and it either
# starts after this m/z or has this share of zeros.
_UNIT_STEP_WITHIN, _HIGHEST_MZ, _FIRST_MZ, _ZERO_SHARE = 0.1, 1200, 1.5, 0.05
# Even steps of this size or more may be a short series of ions, unless there are this many of them.
_MASS_STEP, _LONG_SERIES = 0.9, 20


@dataclass(frozen=True, slots=True)
class ColumnPair:
    """One m/z column and one abundance column."""

    mz: int
    abundance: int
    heading: str = ""
    relative: bool = False


@dataclass(frozen=True, slots=True)
class Layout:
    series: tuple[ColumnPair, ...]
    width: int
    groups: tuple[int, ...] = ()  # columns that may tell spectra apart in a long table
    time: int | None = None
    warnings: tuple[str, ...] = ()


@lru_cache(maxsize=1024)
def kind_of(heading: str | float) -> str:
    if not isinstance(heading, str) or len(heading) > limits.LONGEST_LABEL:
        return "unknown"
    text = " ".join(unicodedata.normalize("NFKC", heading).casefold().split())
    text = text.lstrip("#% ") if re.match(r"#|% ?m", text) else text
    spaced = text.replace("_", " ")
    return next((kind for kind, pattern in _KINDS if re.search(pattern, spaced)), "unknown")


def chromatogram_only(place: str, why: str) -> InputError:
    return InputError(
        f"{place}: contains only a chromatogram and no mass spectrum ({why}). "
        "Export the peak's mass spectrum, or give the whole run."
    )


def from_headings(headings: list[str], rows: list[CellRow], place: str) -> Layout:
    """The layout of a table with an m/z heading. Each m/z column applies to the columns up to the next such column."""
    kinds = [kind_of(heading) for heading in headings]
    filled = [any(row.cell(column) != "" for row in rows) for column in range(len(headings))]
    numeric = [any(is_number(row.cell(column)) for row in rows) for column in range(len(headings))]
    starts = [column for column, kind in enumerate(kinds) if kind == "mz"]
    series: list[ColumnPair] = []
    used = set(starts)
    for start, end in zip(starts, [*starts[1:], len(headings)], strict=True):
        if not filled[start] and len(starts) > 1:
            continue
        columns = range(0 if start == starts[0] else start, end)
        by_kind = {
            kind: [
                c for c in columns if kinds[c] == kind and (numeric[c] or (kind != "unknown" and filled[c]))
            ]
            for kind in _MEASURES
        }
        # A column with no heading is a row number where it comes first, and a replicate elsewhere.
        by_kind["unknown"] += [c for c in columns if c > start and not headings[c] and numeric[c]]
        if len(by_kind["relative"]) == 1 < len(by_kind["unknown"]):
            by_kind["relative"] = []
        kind = next((kind for kind in _MEASURES if by_kind[kind]), None)
        if kind is None:
            raise InputError(
                f"{place}: there is no column of abundances beside {quoted(headings[start])}. "
                'Add one, with the heading "Abundance".'
            )
        series += [
            ColumnPair(start, column, headings[column], kind == "relative")
            for column in sorted(by_kind[kind])
        ]
        # Relative abundances beside the counts say nothing new.
        used.update(by_kind[kind], by_kind["relative"])
    groups = tuple(c for c, kind in enumerate(kinds) if kind in ("group", "time") and filled[c])
    left = [
        quoted(headings[c] or f"column {c + 1}")
        for c in range(len(headings))
        if filled[c] and c not in used and c not in groups and not (kinds[c] == "index" and numeric[c])
    ]
    empty = [quoted(heading) for heading, has in zip(headings, filled, strict=True) if heading and not has]
    warnings = tuple(
        f"These columns {what}: {first_few(names)}."
        for what, names in (("were not read", left), ("are empty", empty))
        if names
    )
    time = next((column for column in groups if kinds[column] == "time"), None)
    return Layout(tuple(series), len(headings), groups, time, warnings)


def from_numbers(headings: list[str], rows: list[CellRow], place: str) -> Layout:
    """The layout of a table with no m/z heading.

    It is refused unless its numbers can hardly be anything but a spectrum.
    """
    kinds = [kind_of(heading) for heading in headings]
    if "time" in kinds and sum(map(is_number, headings)) >= _LEAST_MZ_HEADINGS:
        raise InputError(
            f"{place}: is a whole run as a table of time by m/z, which is not read. Give the instrument's own "
            "file, or export the run as ANDI netCDF or mzML."
        )
    for heading, kind in zip(headings, kinds, strict=True):
        if kind in ("time", "chromatogram") or heading.lower().startswith("scan"):
            raise chromatogram_only(place, f"it has the column {quoted(heading)} and none for m/z")
        if kind == "other axis":
            raise InputError(f"{place}: has the column {quoted(heading)}, so it is not a mass spectrum.")
    width = max(len(headings), len(rows[0].cells))
    columns = [column for column in range(width) if any(is_number(row.cell(column)) for row in rows)]
    texts = [c + 1 for c in range(width) if c not in columns and any(row.cell(c) != "" for row in rows)]
    warnings = [f"Column {texts[0]} contains text, and was not read."] if texts else []
    values = {column: _rough(rows, column) for column in columns[:_MOST_COLUMNS]}
    if len(columns) > 2 and len(rows) > 1 and _counts_rows(values[columns[0]]):
        columns.pop(0)
    if len(columns) < 2 or len(columns) > _MOST_COLUMNS:
        raise InputError(f"{place}: does not have one column of m/z and one of abundances. {_ADD_HEADINGS}")
    mz, *others = columns
    headings = headings + [""] * (width - len(headings))
    if kind_of(headings[mz]) in ("abundance", "relative"):
        raise InputError(f"{place}: it is not clear which column contains m/z. {_ADD_HEADINGS}")
    _require_masses(values[mz], values[others[0]], place)
    if any(headings):
        warnings.append(f"No column is headed m/z, so column {mz + 1} was taken as m/z.")
        layout = from_headings([*[""] * mz, "m/z", *headings[mz + 1 :]], rows, place)
        series = layout.series
        warnings += layout.warnings
    elif len(others) == 2 and (scaled := _scaled_copy(values[others[0]], values[others[1]])) is not None:
        series = (ColumnPair(mz, others[1 - scaled]),)
        warnings.append(f"Column {others[scaled] + 1} is a scaled copy of the abundances, and was not read.")
    else:
        series = tuple(
            ColumnPair(mz, column, f"column {column + 1}" * (len(others) > 1)) for column in others
        )
    if len(series) > 1:
        if any(
            _cosine(values[series[0].abundance], values.get(replicate.abundance)) < _REPLICATE_COSINE
            for replicate in series
        ):
            raise InputError(
                f"{place}: has {len(columns)} columns of numbers and no m/z heading, so it is not clear "
                f"what they contain. Commas may be both separators and decimal marks here. {_ADD_HEADINGS}"
            )
        warnings.append(f"The {len(series)} columns after m/z were read as replicates.")
    return Layout(series, width, warnings=tuple(warnings))


def is_profile(mz: Floats) -> bool:
    """Whether the points trace each peak's shape, at many to one unit of m/z."""
    return mz.size >= _PROFILE_POINTS and float(np.mean(np.diff(mz) <= _PROFILE_STEP)) >= _PROFILE_SHARE


def _rough(rows: list[CellRow], column: int) -> Floats:
    """A column's values, only to judge what it is. A cell that is no number is refused later."""
    values = np.array([rough_number(row.cell(column)) for row in rows])
    bounded: Floats = np.clip(np.nan_to_num(values), 0, limits.MAX_ABUNDANCE)
    return bounded


def _counts_rows(values: Floats) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def refuse_times(first: Floats, second: Floats, place: str) -> None:
    """Refuse unlabelled pairs of numbers that look like time and signal."""
    steps = np.diff(first)
    why = None
    if first.max() < _CARBON_MZ or np.any((first < _LIGHT_MZ) & (np.abs(first - first.round()) > _OFF_WHOLE)):
        why = "the first column looks like minutes"
    elif steps.size >= _LEAST_STEPS and (step := float(np.median(steps))) > 0:
        even = (
            np.mean(np.abs(steps - step) <= _EVEN_WITHIN * step) >= _EVEN_SHARE
            and steps.max() < _LARGEST_STEP * step
        )
        every_mass = (
            abs(step - 1) <= _UNIT_STEP_WITHIN
            and first.max() <= _HIGHEST_MZ
            and (first[0] > _FIRST_MZ or np.mean(second == 0) > _ZERO_SHARE)
        )
        if even and not every_mass and (step < _MASS_STEP or steps.size >= _LONG_SERIES):
            why = "the first column rises in even steps, as time does"
    if why:
        raise InputError(
            f"{place}: looks like a chromatogram and not a mass spectrum ({why}). {_ADD_HEADINGS}"
        )


def _require_masses(first: Floats, second: Floats, place: str) -> None:
    refuse_times(first, second, place)
    if first.size > 2 and np.diff(first).min() < 0 and (np.diff(second) > 0).all():
        raise InputError(
            f"{place}: the second column rises and the first does not, so either may be m/z. {_ADD_HEADINGS}"
        )


def _scaled_copy(first: Floats, second: Floats) -> int | None:
    """Which of two columns is a copy of the other, scaled so that its largest value is round. None if neither is."""
    for position, (copy, original) in ((1, (second, first)), (0, (first, second))):
        top = copy.max()
        if top in _ROUND_BASES and original.max() > 0:
            gaps = np.abs(original / original.max() - copy / top)
            if gaps.max() <= _SCALED_WITHIN:
                return position
    return None


def _cosine(first: Floats, second: Floats | None) -> float:
    if second is None:
        return 0.0
    norm = float(np.linalg.norm(first) * np.linalg.norm(second))
    return float(first @ second) / norm if norm else 0.0
