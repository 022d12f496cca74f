"""A lab's own error-rate study, on its replicate standards, with the verdicts that `compare` gives."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.base import DISTINGUISHABLE, VERDICTS, Outcome
from spectraseal.methods.engine import conclude, prepare
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.retention import check_retention
from spectraseal.methods.settings import Settings, basis_of
from spectraseal.methods.sides import bin_injections, peak_bytes, scanned_range
from spectraseal.progress import Progress, silent
from spectraseal.spectra.spectrum import Floats, Spectrum
from spectraseal.validation.draws import SEED, deal, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.tally import Design, Tally

Sides = list[list[Spectrum]]  # for each standard, the injections that one draw dealt to a side
_MOST_DRAWS = 10_000


def measure(
    standards: Standards,
    settings: Settings,
    design: Design,
    *,
    noise_model: NoiseModel | None = None,
    calibration: dict[str, Any] | None = None,
    seed: int = SEED,
    progress: Progress = silent,
) -> ErrorRates:
    """Compare every standard with every standard, in each of the design's random splits of the replicates.

    The caller must see to it that neither the noise model nor the calibration was fitted on these spectra.
    """
    standards = Standards(
        tuple(sorted(standards.members, key=lambda one: one.code)), standards.data, standards.simulated
    )
    _check(standards, settings, design, seed)
    stack = standards.stack(settings.mz_range, settings.bin_boundary)
    series = [one.series for one in standards.members]
    method = _Method(settings.model_copy(update={"supporting": ()}), noise_model, calibration, series)
    tally = Tally(standards, settings.mz_range, settings.bin_boundary)
    parts = ((0, design.questioned), (design.questioned, design.reference))
    for draw in range(design.draws):
        order = replicate_order(standards.sizes, draw, seed)
        first, second = (deal(stack, order, *part) for part in parts)
        questioned, reference = (
            [
                [one.replicates[i] for i in row[start : start + count]]
                for one, row in zip(standards.members, order, strict=True)
            ]
            for start, count in parts
        )
        tally.add(method.verdicts(questioned, reference, first, second), first, second)
        progress("Comparing the standards", draw + 1, design.draws)
    return tally.rates(basis_of(settings, noise_model, calibration), design)


def _check(standards: Standards, settings: Settings, design: Design, seed: int) -> None:
    if min(design.questioned, design.reference) < 1 or not 1 <= design.draws <= _MOST_DRAWS or seed < 0:
        raise InputError(
            f"A study needs at least one injection a side, 1 to {_MOST_DRAWS:,} draws, and a seed that is not negative."
        )
    if len({one.compound for one in standards.members}) < 2:
        raise RefusedError(
            "False associations cannot be measured with fewer than two compounds. Add standards."
        )
    needed, seen = design.questioned + design.reference, dict[bytes, str]()
    for name, spectra in ((one.label, one.replicates) for one in standards.members):
        if len(spectra) < needed:
            raise RefusedError(
                f"{name} has {len(spectra)} injections, and comparing {design} needs {needed}, since no spectrum "
                "may be on both sides. Add replicates, or validate with fewer injections."
            )
        bin_injections(name, spectra, scanned_range(spectra, settings.mz_range), settings.bin_boundary)
        for number, spectrum in enumerate(spectra, 1):
            place = f"injection {number} of {name}"
            if (earlier := seen.setdefault(peak_bytes(spectrum), place)) != place:
                raise RefusedError(
                    f"The {place} is a copy of {earlier}, which would distort the rates. Remove it."
                )


@dataclass(frozen=True)
class _Method:
    settings: Settings
    noise_model: NoiseModel | None
    calibration: dict[str, Any] | None
    series: list[str]  # of each standard; empty where the files alone must tell

    def verdicts(
        self, questioned: Sides, reference: Sides, first: Floats, second: Floats
    ) -> NDArray[np.int8]:
        """Sides that were acquired alike share a context, so they are compared in one call."""
        test, parameters = self.settings.deciding.resolve()
        given: dict[str, Any] = {"noise_model": self.noise_model, "calibration": self.calibration}
        verdicts = np.empty((len(questioned), len(reference)), dtype=np.int8)
        for rows, columns in product(
            *(_acquired_alike(side, self.series) for side in (questioned, reference))
        ):
            named = {self.series[rows[0]], self.series[columns[0]]} - {""}
            given["same_series"] = False if len(named) > 1 else None
            _, _, context, notes = prepare(questioned[rows[0]], reference[columns[0]], self.settings, **given)
            kept = context.mz - self.settings.mz_range[0]
            sides = first[rows][..., kept], second[columns][..., kept]
            if not all(side.any(axis=-1).all() for side in sides):
                raise RefusedError(
                    f"Some standards have no ion within m/z {context.mz[0]}-{context.mz[-1]}, which is all that "
                    "they share with others. Acquire the standards over one range."
                )
            block = test.all_pairs(*sides, parameters, context)[0]
            if (rule := self.settings.retention) is not None:  # it can overrule all but "distinguishable"
                one_instrument = all(note.code != "other-instrument" for note in notes)
                for i, j in np.argwhere(block != DISTINGUISHABLE):
                    times = (
                        [one.retention_time for one in side]
                        for side in (questioned[rows[i]], reference[columns[j]])
                    )
                    check = check_retention(next(times), next(times), rule, same_instrument=one_instrument)
                    spectral = Outcome(test=test.name, verdict=VERDICTS[block[i, j]], reason="")
                    block[i, j] = VERDICTS.index(conclude(spectral, check)[0])
            verdicts[np.ix_(rows, columns)] = block
        return verdicts


def _acquired_alike(sides: Sides, series: list[str]) -> list[list[int]]:
    """The sides in classes, by their series and by all that the engine reads from a file to set up a comparison."""
    classes = defaultdict(list)
    for number, side in enumerate(sides):
        stated = (
            (
                one.has_counts,
                one.acquisition.scan_range,
                one.acquisition.instrument,
                (one.acquisition.acquired or "")[:10],
            )
            for one in side
        )
        classes[series[number], frozenset(stated)].append(number)
    return list(classes.values())
