"""The settings of a search. They are plain values, so `dataclasses.asdict` of them can be recorded."""

import math
from dataclasses import dataclass, replace

from spectraseal.errors import InputError
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY
from spectraseal.spectra.similarity.base import DEFAULT_CONTROLS, Measure
from spectraseal.spectra.similarity.registry import MEASURES, get_measure

# The ranges that are accepted. They are the project's own choices, and only catch mistyped values.
MAX_MZ, MAX_CONTROLS, _MOST_HITS = 5000, 500, 1_000_000
_BOUNDARIES, _INTENSITY_POWERS, _MZ_POWERS = (0.01, 0.99), (0.01, 5), (0, 10)
_INDEX_WINDOWS, _INDICES = (0, 10_000), (1, 20_000)


@dataclass(frozen=True, slots=True)
class SearchOptions:
    """None means the measure's own default. Only `bin_boundary` and the m/z range shape an index."""

    measure: str = "weighted-cosine"
    top: int = 10
    intensity_power: float | None = None
    mz_power: float | None = None
    ri_window: float | None = None  # retention-index units, either side of the query's
    bin_boundary: float = DEFAULT_BOUNDARY
    mz_low: int = 1  # the default range is that of Koo, Kim & Zhang 2013
    mz_high: int = 1000
    shortlist: int | None = None  # how many of the best by weighted cosine are re-ranked; 0 is all
    controls: int = DEFAULT_CONTROLS  # Koo's k, for the semi-partial correlation

    def __post_init__(self) -> None:
        measure = get_measure(self.measure)
        _require("The number of hits", self.top, 1, _MOST_HITS)
        _require("The bin boundary", self.bin_boundary, *_BOUNDARIES)
        _require("The lowest m/z", self.mz_low, 1, MAX_MZ - 1)
        _require("The highest m/z", self.mz_high, self.mz_low + 1, MAX_MZ)
        _require("The intensity power", self.intensity_power, *_INTENSITY_POWERS)
        _require("The m/z power", self.mz_power, *_MZ_POWERS)
        _require("The retention-index window", self.ri_window, *_INDEX_WINDOWS)
        _require("The shortlist", self.shortlist, 0, _MOST_HITS)
        _require("The number of controls", self.controls, 1, MAX_CONTROLS)
        if not measure.takes_weights and (self.intensity_power, self.mz_power) != (None, None):
            names = ", ".join(name for name, other in MEASURES.items() if other.takes_weights)
            raise InputError(f"{self.measure} has no weights to set. These measures do: {names}.")
        if self.shortlist and measure.screen != "shortlist":
            raise InputError(f"{self.measure} ranks every entry, so it takes no shortlist. Leave that out.")

    def similarity(self) -> Measure:
        """The measure, with these weights."""
        measure = get_measure(self.measure)
        intensity, mz = measure.weights
        return measure.with_weights(
            (
                intensity if self.intensity_power is None else float(self.intensity_power),
                mz if self.mz_power is None else float(self.mz_power),
            )
        )

    def shortlist_length(self) -> int:
        """How many entries get the full score, or 0 for all. Never fewer than the hits or the controls."""
        length = get_measure(self.measure).shortlist if self.shortlist is None else self.shortlist
        return length and max(length, self.top, self.controls if self.measure == "semi-partial" else 0)

    def resolved(self) -> "SearchOptions":
        """These options with every default written out, which is the form that is recorded."""
        measure = self.similarity()
        intensity, mz = measure.weights if measure.takes_weights else (None, None)
        return replace(self, intensity_power=intensity, mz_power=mz, shortlist=self.shortlist_length())

    def describe(self) -> str:
        """The measure and its settings in words, for a terminal or a report."""
        measure = self.similarity()
        words = [measure.title + ("" if measure.published else " (this project's own, unpublished)")]
        if measure.takes_weights:
            intensity, mz = measure.weights
            words.append(f"intensity to the power {intensity:g} and m/z to {mz:g}")
        if self.measure == "semi-partial":
            words.append(f"{self.controls} controls")
        if length := self.shortlist_length():
            words.append(f"on the {length:,} best by weighted cosine")
        words.append(f"m/z {self.mz_low}-{self.mz_high}")
        if self.ri_window is not None:
            words.append(f"retention index within {self.ri_window:g}")
        return ", ".join(words)

    @property
    def binning(self) -> tuple[float, int, int]:
        return self.bin_boundary, self.mz_low, self.mz_high


def require_retention_index(index: float | None) -> None:
    _require("The retention index", index, *_INDICES)


def _require(what: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not (math.isfinite(value) and low <= value <= high):
        raise InputError(f"{what} must be from {low:,} to {high:,}, not {value}.")


DEFAULTS = SearchOptions()
