"""A calibration records how large the calibrated test's statistic was when known compounds were compared."""

import json
import math
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from spectraseal.errors import InputError
from spectraseal.methods.base import NominalMz, Note
from spectraseal.methods.calibrated.likelihood import LikelihoodCurve
from spectraseal.model import JsonObject, Model, explain
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION

SHIPPED_FILE = Path(__file__).parents[1] / "data" / "nist-calibration.json"
LEAST_COMPOUNDS = 5  # the fewest that a calibration may rest on; the project's own choice
_BOUND_ROUNDING = 1e-4  # the bound on the likelihood ratio is stored to four decimals

Positive = Annotated[float, Field(gt=1e-70, lt=1e70)]


class Limits(Model):
    """For one pair of injection counts: `tail[i]` percent of same-compound comparisons pass `statistic[i]`."""

    injections: tuple[Annotated[int, Field(ge=1)], Annotated[int, Field(ge=1)]]  # the smaller side first
    compounds: int = Field(ge=LEAST_COMPOUNDS)
    comparisons: int = Field(ge=1)
    measured_to: float = Field(gt=0, lt=100)  # percent; limits for rarer errors are extrapolated
    tail: tuple[Positive, ...] = Field(min_length=2)
    statistic: tuple[Positive, ...]
    likelihood: LikelihoodCurve

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.tail) != len(self.statistic) or any(a >= b for a, b in pairwise(self.tail)):
            raise ValueError("there must be one statistic for each tail, in ascending tail")
        if any(a < b for a, b in pairwise(self.statistic)):
            raise ValueError("a rarer tail cannot have a smaller statistic")
        if self.injections[0] > self.injections[1]:
            raise ValueError("the smaller number of injections comes first")
        if self.likelihood.bound > math.log10(self.compounds + 1) + _BOUND_ROUNDING:
            raise ValueError("the likelihood ratio's bound is more than its number of compounds supports")
        return self

    def passed_by(self, percent: float) -> float:
        """The value of the statistic that this percentage of same-compound comparisons exceeds."""
        return math.exp(np.interp(math.log(percent), np.log(self.tail), np.log(self.statistic)))


class SeriesTerm(Model):
    """How far an ion may differ between days, tunes or instruments, after the tilt is taken out.

    The tolerance is `of_ion` of the ion and `of_base` of the base peak, in quadrature. It only ever holds
    back an exclusion, as long as `associating` is 0.
    """

    # The two defaults are the project's own choices. docs/tuning.md says which data were in view.
    of_ion: float = Field(default=0.6, gt=0, le=10)
    of_base: float = Field(default=0.06, gt=0, le=1)
    associating: float = Field(default=0.0, ge=0, le=1)  # the share of the tolerance that an association gets
    compounds: int = Field(default=0, ge=0)  # measured in several series; 0 for the default term
    nearest_associated: float | None = Field(default=None, ge=0, le=1)  # of look-alikes, under a fitted term


class Calibration(Model):
    name: str = Field(min_length=1)
    credit: str = ""
    standards: tuple[str, ...] = Field(min_length=LEAST_COMPOUNDS)  # one name a group of replicates
    injections: int = Field(ge=1)
    spectra_sha256: str = Field(pattern="^[0-9a-f]{64}$")  # of their peaks, as little-endian doubles
    draws: int = Field(ge=1)
    bin_boundary: float = Field(gt=0, lt=1)
    mz_range: tuple[NominalMz, NominalMz]
    threshold: Positive
    extraction: str = UNKNOWN_EXTRACTION
    curve: tuple[Positive, Positive, Positive]  # the median a, b and c, for two single injections
    base_peak: tuple[Positive, Positive, Positive]  # least, median and most, in counts
    noise: tuple[Positive, Positive]  # least and most relative sd of an ion at a tenth of the base peak
    amount_ratio: float = Field(ge=1)  # the largest between two injections of one standard
    limits: tuple[Limits, ...] = Field(min_length=1)
    series: SeriesTerm = Field(default_factory=SeriesTerm)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        designs = [limits.injections for limits in self.limits]
        if designs[0] != (1, 1) or any(a >= b for a, b in pairwise(designs)):
            raise ValueError("the limits must start at 1 against 1 and ascend")
        return self

    def limits_for(self, questioned: int, reference: int) -> Limits:
        """The limits of the largest calibrated design that has at most this many injections on each side."""
        fewer, more = sorted((questioned, reference))
        return [
            limits for limits in self.limits if limits.injections[0] <= fewer and limits.injections[1] <= more
        ][-1]

    def to_bytes(self) -> bytes:
        """The calibration as a JSON file."""
        return (json.dumps(self.to_json(), indent=1) + "\n").encode("ascii")


def read_calibration(data: bytes, file_name: str) -> Calibration:
    try:
        return Calibration.model_validate_json(data.removeprefix(b"\xef\xbb\xbf"))
    except ValidationError as error:
        raise InputError(
            f"{file_name}: not a calibration ({explain(error)}). Make one with 'spectraseal calibration fit'."
        ) from None


@cache
def shipped_calibration() -> Calibration:
    """The default, fitted to the public NIST drug spectra. It is part of the engine version."""
    return read_calibration(SHIPPED_FILE.read_bytes(), SHIPPED_FILE.name)


def calibration_of(values: JsonObject | None) -> Calibration:
    """A lab's calibration from its recorded form, or the shipped one for None."""
    return shipped_calibration() if values is None else Calibration.parse(values, "The calibration")


def calibration_notes(
    values: JsonObject | None, boundary: float, mz_range: tuple[int, int], extractions: Iterable[str]
) -> tuple[Note, ...]:
    """Notes on any way in which a comparison's spectra were prepared differently from the calibration's."""
    calibration = calibration_of(values)
    notes = []
    if (boundary, tuple(mz_range)) != (calibration.bin_boundary, calibration.mz_range):
        text = (
            f"The calibration was fitted at bin boundary {calibration.bin_boundary:g} over m/z "
            f"{calibration.mz_range[0]}-{calibration.mz_range[1]}, but this comparison uses {boundary:g} over "
            f"{mz_range[0]}-{mz_range[1]}. Its limits apply only approximately."
        )
        notes.append(Note(code="binning-differs-from-calibration", text=text))
    ways = set(extractions) - {UNKNOWN_EXTRACTION, calibration.extraction}
    if ways and calibration.extraction != UNKNOWN_EXTRACTION:
        text = (
            f"The calibration's spectra were taken from their runs as '{calibration.extraction}', but here that "
            f"is '{'; '.join(sorted(ways))}'. Its limits and likelihood ratio were not measured on such spectra."
        )
        notes.append(Note(code="extraction-differs-from-calibration", text=text))
    return tuple(notes)
