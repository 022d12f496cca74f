"""A lab's own error-rate study, on its replicate standards, with the verdicts that `compare` gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.pairs import Codes, judge_sides
from spectraseal.methods.series import apart
from spectraseal.methods.settings import Settings, basis_of
from spectraseal.methods.sides import bin_injections, peak_bytes, scanned_range
from spectraseal.methods.tolerance.fit import was_fitted_to
from spectraseal.model import JsonObject
from spectraseal.progress import Progress, silent
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Ints, Spectrum
from spectraseal.validation.draws import SEED, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.tally import Dealt, DrawDesign, Tally

_MOST_DRAWS = 10_000  # the project's own choice: it stops a mistyped number from running for days


@dataclass(frozen=True)
class DrawnSides:
    """The injections of each side, and the number of its standard."""

    spectra: list[list[Spectrum]]
    standard: Ints

    def dealt(self, settings: Settings) -> Dealt:
        stack = [nominal_matrix(side, settings.mz_range, settings.bin_boundary) for side in self.spectra]
        return Dealt.of(np.array(stack), self.standard)


def measure(
    standards: Standards,
    settings: Settings,
    design: DrawDesign,
    *,
    noise_model: NoiseModel | None = None,
    calibration: JsonObject | None = None,
    seed: int = SEED,
    progress: Progress = silent,
) -> ErrorRates:
    """Compare every standard with every standard, in each of the design's random splits of the replicates.

    If single injections have fewer pairs than the draws would try, each pair is compared once instead. The caller
    must make sure that neither the noise model nor the calibration was fitted to these spectra.
    """
    members = tuple(sorted(standards.members, key=lambda member: member.code))
    standards = Standards(members, standards.data, standards.simulated)
    _check(standards, settings, design, seed)
    judge = partial(
        _verdicts, standards=standards, settings=settings, noise_model=noise_model, calibration=calibration
    )
    tally = Tally(standards, settings.mz_range, settings.bin_boundary)
    if design.questioned == design.reference == 1 and compares_every_pair(standards.sizes, design.draws):
        design, (spectra, standard) = replace(design, draws=1), standards.singly()
        singles = DrawnSides([[spectrum] for spectrum in spectra], standard)
        verdicts, dealt = judge(singles, singles), singles.dealt(settings)
        tally.add(verdicts, dealt, dealt, among=~np.eye(len(spectra), dtype=bool))
    else:
        for done, (questioned, reference) in enumerate(_draws(standards, design, seed), 1):
            verdicts = judge(questioned, reference)
            tally.add(verdicts, questioned.dealt(settings), reference.dealt(settings))
            progress("Comparing the standards", done, design.draws)
    return tally.rates(basis_of(settings, noise_model, calibration), design, settings.retention)


def compares_every_pair(runs: Sequence[int], draws: int) -> bool:
    """Whether trying every pair of these single injections takes no more comparisons than the draws would."""
    return sum(runs) ** 2 <= draws * len(runs) ** 2


def _check(standards: Standards, settings: Settings, design: DrawDesign, seed: int) -> None:
    if min(design.questioned, design.reference) < 1 or not 1 <= design.draws <= _MOST_DRAWS or seed < 0:
        raise InputError(
            f"A study needs at least one injection a side, 1 to {_MOST_DRAWS:,} draws, and a seed that is not negative."
        )
    if was_fitted_to(settings, standards.singly()[0]):
        raise RefusedError(
            "The method's tolerances were fitted to some of these injections. Error rates must be measured on others."
        )
    needed, seen = design.questioned + design.reference, dict[bytes, str]()
    for name, spectra in ((member.label, member.replicates) for member in standards.members):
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


def _draws(standards: Standards, design: DrawDesign, seed: int) -> Iterator[tuple[DrawnSides, DrawnSides]]:
    def sides(order: Ints) -> DrawnSides:
        spectra = [
            [member.replicates[i] for i in row] for member, row in zip(standards.members, order, strict=True)
        ]
        return DrawnSides(spectra, np.arange(len(standards)))

    for draw in range(design.draws):
        order = replicate_order(standards.sizes, draw, seed)[:, : design.questioned + design.reference]
        yield sides(order[:, : design.questioned]), sides(order[:, design.questioned :])


def _verdicts(
    questioned: DrawnSides,
    reference: DrawnSides,
    standards: Standards,
    settings: Settings,
    noise_model: NoiseModel | None,
    calibration: JsonObject | None,
) -> Codes:
    """The verdict of each questioned side against each reference side.

    Two sides count as different series (sittings at the instrument) if the lab named different series, or if
    there is a break between their times. That is decided here for each pair, so the test is called only twice
    however many days the standards span.
    """
    first, second = (
        [
            (standards.members[number].series, _times(side))
            for number, side in zip(sides.standard, sides.spectra, strict=True)
        ]
        for sides in (questioned, reference)
    )
    across_series = np.array([[_other_series(*row, *column) for column in second] for row in first])
    undated = [
        [[_undated(spectrum) for spectrum in side] for side in sides.spectra]
        for sides in (questioned, reference)
    ]
    verdicts = np.empty(across_series.shape, dtype=np.int8)
    for cells, stated in ((~across_series, None), (across_series, False)):
        if cells.any():
            verdicts[cells] = judge_sides(
                undated[0],
                undated[1],
                settings,
                same_series=stated,
                noise_model=noise_model,
                calibration=calibration,
            )[cells]
    return verdicts


def _times(side: list[Spectrum]) -> set[str]:
    return {when for spectrum in side if (when := spectrum.acquisition.acquired)}


def _other_series(name: str, times: set[str], other_name: str, other_times: set[str]) -> bool:
    return bool(name and other_name and name != other_name) or bool(
        times and other_times and apart(times, other_times)
    )


def _undated(spectrum: Spectrum) -> Spectrum:
    return replace(spectrum, acquisition=replace(spectrum.acquisition, acquired=None))
