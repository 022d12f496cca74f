"""Fit a calibration to replicate injections of known compounds.

Each standard's injections are dealt into two sides many times. The statistics of those same-compound
comparisons give the limits. Each standard is also compared with the most similar other compound, which
gives the likelihood ratio and nothing else.
"""

import hashlib
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.base import Note, Table
from spectraseal.methods.calibrated.calibration import LEAST_COMPOUNDS, Calibration, Limits, SeriesTerm
from spectraseal.methods.calibrated.likelihood import fit_curve
from spectraseal.methods.calibrated.rule import CalibratedParameters, limits_of
from spectraseal.methods.calibrated.scatter import measure
from spectraseal.methods.calibrated.statistic import (
    ACROSS_SERIES,
    AlignedDifferences,
    Allowance,
    Borrowing,
    SidePairing,
)
from spectraseal.methods.noise.fit import MIXED_EXTRACTION
from spectraseal.methods.noise.model import DEFAULT_THRESHOLD
from spectraseal.methods.sides import bin_standards, scanned_range
from spectraseal.progress import Progress, silent
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

# The constants below are the project's own choices.
DESIGNS = ((1, 1), (1, 2), (1, 3), (2, 2), (2, 3), (3, 3))  # the numbers of injections on the two sides
DRAWS, _MOST_DRAWS = 100, 10_000  # how often each standard's injections are divided into two sides
LEAST_REPLICATES = 3
_LEAST_SCATTER = 1e-9  # replicates that scatter less are copies of one another
# The error rates, in percent, at which the limit of the statistic is recorded.
_TAILS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 2.3, 3.0, 5.0, 10.0, 20.0, 50.0)
_TAIL_INDEX = 0.4  # past the data, an error 10 times rarer needs a limit 10^0.4 times higher
_MOST_SCATTER = 0.5  # of the base peak; replicates that scatter more are not of one solution
_RECOMMENDED = (20, 6)  # compounds, and injections of each
_SEED = 1
_USUAL_EXTRACTION_SHARE = 0.95  # a calibration is "mixed" unless this share of its spectra were taken alike
_SERIES_DRAWS = 20  # at most this many draws are used to fit the tolerance between series
_SERIES_ASSOCIATED = 0.95  # the share of same-compound comparisons across series that should be associated
# The multiples of the default tolerance between series that are tried: the least, the most, and how many.
_SERIES_FACTORS = (0.003, 3, 31)
_SERIES_MARGIN = 2  # an exclusion then allows for this many times what the worst comparison needed
_SERIES_NARROWING = 3  # an association then allows for less than the default tolerance divided by this


def fit_calibration(
    groups: Sequence[Sequence[Spectrum]],
    names: Sequence[str],
    *,
    name: str = "Own calibration",
    credit: str = "",
    threshold: float = DEFAULT_THRESHOLD,
    mz_range: tuple[int, int] = DEFAULT_RANGE,
    boundary: float = DEFAULT_BOUNDARY,
    draws: int = DRAWS,
    designs: Sequence[tuple[int, int]] = DESIGNS,
    progress: Progress = silent,
) -> Calibration:
    """Each group is replicate injections of one compound in one series, and `names` says which compound.

    Groups that share a name are that compound on other days or tunes. Five such compounds or more also
    fit the term for other series. Six injections a group calibrate every design, up to 3 against 3.
    """
    compounds = _compounds(groups, names)
    if not 0 < threshold < math.inf or not 1 <= draws <= _MOST_DRAWS:
        raise InputError(
            f"The instrument threshold must be above 0 counts, and the draws from 1 to {_MOST_DRAWS:,}."
        )
    spectra = [spectrum for group in groups for spectrum in group]
    mz_range = scanned_range(spectra, mz_range)
    matrices = [group.matrix for group in bin_standards(groups, mz_range, boundary, least=LEAST_REPLICATES)]
    whole = [measure(matrix[None], threshold) for matrix in matrices]
    _require_replicates([float(side.scatter[0]) for side in whole], names)
    curve = tuple(map(_rounded, np.median([side.curve[0] for side in whole], axis=0)))
    standards = _Standards(
        matrices, compounds, np.arange(mz_range[0], mz_range[1] + 1), threshold, np.array(curve)
    )

    limits = []
    wanted = sorted({(1, 1), *designs})
    for done, design in enumerate(wanted):
        progress("Calibrating", done, len(wanted))
        if (fitted := _fit_limits(standards, design, draws)) is not None:
            limits.append(fitted)
    progress("Calibrating", len(wanted), len(wanted))

    extractions = [spectrum.extraction for spectrum in spectra]
    usual = max(sorted(set(extractions)), key=extractions.count)
    noise = [side.noise[0] for side in whole]
    values = {
        "name": name,
        "credit": credit,
        "standards": names,
        "injections": len(spectra),
        "spectra_sha256": _digest(spectra),
        "draws": draws,
        "bin_boundary": boundary,
        "mz_range": mz_range,
        "threshold": threshold,
        "extraction": usual
        if extractions.count(usual) >= _USUAL_EXTRACTION_SHARE * len(spectra)
        else MIXED_EXTRACTION,
        "curve": curve,
        "base_peak": [_rounded(x) for x in np.quantile([side.base[0, 0] for side in whole], [0, 0.5, 1])],
        "noise": [_rounded(min(noise)), _rounded(max(noise))],
        "amount_ratio": _rounded(max(m.sum(axis=1).max() / m.sum(axis=1).min() for m in matrices)),
        "limits": limits,
    }
    calibration = Calibration.parse(values, "The fitted calibration")
    return calibration.model_copy(update={"series": _fit_series(standards, calibration)})


@dataclass(frozen=True)
class _Standards:
    matrices: Sequence[Floats]
    compounds: Ints
    mz: Ints
    threshold: float
    curve: Floats

    def with_at_least(self, injections: int) -> Ints:
        return np.flatnonzero([len(matrix) >= injections for matrix in self.matrices])

    def nearest(self, chosen: Ints) -> Ints:
        return nearest_other(np.array([self.matrices[i].sum(axis=0) for i in chosen]), self.compounds[chosen])

    def deals(
        self, chosen: Ints, design: tuple[int, int], draws: int, *, apart: bool = True
    ) -> Iterator[SidePairing]:
        """In each draw, two random sides from the injections of each chosen standard. With `apart`, they share none."""
        sizes = np.array([len(self.matrices[i]) for i in chosen])
        stack = np.zeros((len(chosen), sizes.max(), len(self.mz)))
        for rows, i in zip(stack, chosen, strict=True):
            rows[: len(self.matrices[i])] = self.matrices[i]
        words = np.random.PCG64(_SEED)  # raw words are the same in every NumPy release
        for _ in range(draws):
            keys = words.random_raw(stack.shape[:2]) >> np.uint64(1)
            keys[np.arange(sizes.max()) >= sizes[:, None]] = 2**63
            dealt = stack[np.arange(len(chosen))[:, None], np.argsort(keys, axis=1, kind="stable")]
            first, second = dealt[:, : design[0]], dealt[:, design[0] * apart :][:, : design[1]]
            yield SidePairing(
                measure(first, self.threshold),
                measure(second, self.threshold),
                self.mz,
                Borrowing(self.curve),
            )


def nearest_other(spectra: Floats, compounds: Ints) -> Ints:
    """For each row, the most similar row of another compound, by the cosine of root abundances."""
    unit = np.sqrt(spectra / spectra.sum(axis=1, keepdims=True))
    return np.asarray(np.where(compounds[:, None] != compounds, unit @ unit.T, -1.0).argmax(axis=1))


def _fit_limits(standards: _Standards, design: tuple[int, int], draws: int) -> Limits | None:
    chosen = standards.with_at_least(sum(design))
    compounds = len(set(standards.compounds[chosen]))
    if compounds < LEAST_COMPOUNDS:
        return None
    rows, nearest = np.arange(len(chosen)), standards.nearest(chosen)
    statistics = [
        (p.statistics(rows, rows), p.statistics(rows, nearest))
        for p in standards.deals(chosen, design, draws)
    ]
    same, different = (np.concatenate(part) for part in zip(*statistics, strict=True))
    # A bad injection spoils every draw that it is in, so the number of injections limits how rare an error can show.
    measured_to = 100 / min(sum(len(standards.matrices[i]) for i in chosen), len(same))
    tails = np.array(_TAILS)
    seen = np.maximum(tails, measured_to)
    statistic = np.quantile(same, 1 - seen / 100) * (seen / tails) ** _TAIL_INDEX
    return Limits(
        injections=design,
        compounds=compounds,
        comparisons=len(same),
        measured_to=_rounded(measured_to),
        tail=_TAILS,
        statistic=tuple(_rounded(max(value, 1.0)) for value in statistic),
        likelihood=fit_curve(same, different, compounds),
    )


def _fit_series(standards: _Standards, calibration: Calibration) -> SeriesTerm:
    """Scale the default tolerance to the compounds that were measured in several series, if enough were."""
    default, of = SeriesTerm(), standards.compounds
    pairs = np.array([pair for pair in combinations(range(len(of)), 2) if of[pair[0]] == of[pair[1]]])
    compounds = len({of[first] for first, _ in pairs})
    if compounds < LEAST_COMPOUNDS:
        return default
    everyone, columns = np.arange(len(of)), np.arange(len(standards.mz))
    nearest = standards.nearest(everyone)[pairs[:, 0]]
    design = calibration.limits[-1].injections
    association, exclusion = limits_of(calibration, design, CalibratedParameters())
    tolerance = Allowance(default.of_ion, default.of_base, background=True)
    factors = np.geomspace(*_SERIES_FACTORS)

    def within(differences: AlignedDifferences, limit: float) -> Floats:
        return np.array(
            [np.mean(differences.statistic(tolerance.times(factor / limit)) <= limit) for factor in factors]
        )

    shares = []
    for deal in standards.deals(everyone, design, min(calibration.draws, _SERIES_DRAWS), apart=False):
        same, other = (
            deal.at(pairs[:, 0], rows, columns).align(ACROSS_SERIES, tolerance.times(1 / exclusion))
            for rows in (pairs[:, 1], nearest)
        )
        shares.append([within(same, association), within(same, exclusion), within(other, association)])
    associated, kept, confused = np.mean(shares, axis=0)
    # An exclusion gets twice what the worst comparison needed, and never less than the default.
    widening = max(1.0, _SERIES_MARGIN * factors[min(int((kept < 1).sum()), len(factors) - 1)])
    # An association gets what 19 comparisons in 20 needed, up to about a third of the default.
    step = min(int((associated < _SERIES_ASSOCIATED).sum()), int((factors < 1 / _SERIES_NARROWING).sum()) - 1)
    return SeriesTerm(
        of_ion=_rounded(default.of_ion * widening),
        of_base=_rounded(default.of_base * widening),
        associating=_rounded(factors[step] / widening),
        compounds=compounds,
        nearest_associated=_rounded(confused[step]),
    )


def fit_notes(calibration: Calibration) -> tuple[Note, ...]:
    """What whoever approves a calibration should know."""
    largest = calibration.limits[-1]
    warnings = {
        "small-calibration": largest.compounds < _RECOMMENDED[0]
        and (
            f"The calibration rests on {largest.compounds} compounds, so its limits are rough and its "
            f"likelihood ratios stop at {largest.compounds + 1}. {_RECOMMENDED[0]} or more are recommended."
        ),
        "few-replicates": largest.injections != DESIGNS[-1]
        and (
            f"It covers {largest.injections[0]} against {largest.injections[1]} injections at most. Larger "
            "comparisons will use those wider limits, which tell fewer isomers apart. "
            f"{_RECOMMENDED[1]} injections of each compound cover every design."
        ),
        "mixed-extraction": calibration.extraction == MIXED_EXTRACTION
        and "The spectra were not all taken from their runs in the same way, and noise depends on that.",
        "series-not-fitted": not calibration.series.compounds
        and (
            "The tolerance for other days and tunes is the default. To fit it, give at least "
            f"{LEAST_COMPOUNDS} compounds again from another series, under the same names."
        ),
    }
    return tuple(Note(code=code, text=text) for code, text in warnings.items() if text)


def limits_table(calibration: Calibration, parameters: CalibratedParameters | None = None) -> Table:
    """The limits of every design, for showing a calibration."""
    parameters = parameters or CalibratedParameters()
    rows = tuple(
        (
            f"{limits.injections[0]} against {limits.injections[1]}",
            str(limits.compounds),
            *(f"{limit:.2f}" for limit in limits_of(calibration, limits.injections, parameters)),
            f"{10**limits.likelihood.bound:,.0f}",
        )
        for limits in calibration.limits
    )
    header = ("Injections", "Compounds", "Association limit", "Exclusion limit", "Largest likelihood ratio")
    return Table(f"Limits at {parameters.confidence:g}% confidence for the whole spectrum", header, rows)


def _digest(spectra: Sequence[Spectrum]) -> str:
    digest = hashlib.sha256()
    for spectrum in spectra:
        digest.update(
            np.concatenate([[spectrum.mz.size], spectrum.mz, spectrum.abundance]).astype("<f8").tobytes()
        )
    return digest.hexdigest()


def _rounded(value: float) -> float:
    """To five digits, so that the last bits of a platform's arithmetic do not reach a signed record."""
    return float(f"{value:.5g}")


def _compounds(groups: Sequence[object], names: Sequence[str]) -> Ints:
    """Each group's compound, as a number."""
    if len(groups) != len(names) or not all(name.strip() for name in names):
        raise InputError(
            f"Each of the {len(groups)} groups needs its compound's name. Give one name a group."
        )
    compounds: Ints = np.unique([" ".join(name.casefold().split()) for name in names], return_inverse=True)[1]
    if len(set(compounds)) < LEAST_COMPOUNDS:
        raise RefusedError(
            f"A calibration needs at least {LEAST_COMPOUNDS} different compounds, and there are "
            f"{len(set(compounds))}. Add standards, close isomers among them."
        )
    return compounds


def _require_replicates(scatters: Sequence[float], names: Sequence[str]) -> None:
    for number, (scatter, label) in enumerate(zip(scatters, names, strict=True), 1):
        if scatter > _MOST_SCATTER or scatter < _LEAST_SCATTER:
            fault = "differ grossly" if scatter > _MOST_SCATTER else "are scaled copies of one another"
            raise RefusedError(
                f"The injections of group {number} ({label}) {fault}. Check that they are separate injections "
                "of one solution, and of the same chromatographic peak."
            )
