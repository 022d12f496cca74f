"""One injection against one, on the labelled peaks of real runs, for every test that can do with so few.

Each test takes its spectra as `compare FILE@TIME` does by default. Nothing is fitted on these runs: a test that
needs a noise model gets a published one. A peak that cannot be taken counts as inconclusive against every other.
"""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.base import INCONCLUSIVE, VERDICTS
from spectraseal.methods.engine import compare
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.noise.model import NoiseModel, published_model
from spectraseal.methods.pairs import Codes, apply_retention, judge_sides
from spectraseal.methods.registry import TESTS
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Ints, Spectrum
from spectraseal.validation.datasets.raw import LabelledPeak, are_neighbours, labelled_peaks
from spectraseal.validation.draws import SEED, shuffled
from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.tally import Dealt, DrawDesign, Tally
from spectraseal.validation.targets import Scored

Pairs = NDArray[np.bool_]

_DATA = "public raw runs of three instruments, with model-labelled peaks that are mostly not drugs"
_IN_VIEW = "; the test was tuned with these runs in view, so the rates may be optimistic"
_SAMPLED = 12  # pairs of each verdict that are also compared one at a time


@dataclass(frozen=True)
class Peaks:
    """The labelled peaks, with their spectra taken in one way. They are ordered by dataset, and then by compound."""

    labels: list[LabelledPeak]
    spectra: list[Spectrum]
    missed: Pairs  # pairs with a peak that could not be taken

    def alike(self, what: str) -> Pairs:
        values = np.array([getattr(label, what) for label in self.labels])
        return np.asarray(values[:, None] == values)

    def standards(self) -> Standards:
        together = groupby(
            zip(self.labels, self.spectra, strict=True), lambda peak: (peak[0].dataset, peak[0].compound)
        )
        members = (
            Standard(
                f"{name}, {dataset}",
                f"{name}, {dataset}",
                tuple(spectrum for _, spectrum in found),
                name,
                name,
                dataset,
            )
            for (dataset, name), found in together
        )
        return Standards(tuple(members), _DATA)


def run(inputs: Inputs, materials: Materials) -> Observations:
    rule, model = RetentionRule(**inputs["retention"]), published_model(inputs["noise_model"])
    taken = {scans: take_peaks(materials.runs, Extraction(scans), inputs) for scans in ("fit", "apex")}
    rows, together = _rows(taken["fit"], inputs["strong"]), taken["fit"].alike("dataset")
    measured, scores, disagreements = [], list[Scored](), 0
    balanced = _balanced(taken["fit"], inputs["most_pairs"])
    for done, name in enumerate(TESTS):
        materials.progress("Comparing raw runs", done, len(TESTS))
        settings = Settings(deciding=choose(name))
        peaks, noise = taken[settings.scans], model if settings.uses_noise_model(available=True) else None
        try:
            alone, timed = _judge(peaks, settings, noise, rule)
        except RefusedError:
            continue  # the test needs replicates
        methods = (settings, alone), (settings.model_copy(update={"retention": rule}), timed)
        for method, codes in methods:
            disagreements += _disagreements(peaks, method, noise, codes)
            among = balanced & together if method.retention else balanced
            measured.append(_rates(peaks, method, noise, codes, among))
        test = name + f", {inputs['noise_model']} model" * bool(noise)
        scores += (
            Scored.of(key, title, test, _counted(alone[cells]), _counted(timed[cells & together]))
            for key, title, cells in rows
        )
    materials.progress("Comparing raw runs", len(TESTS), len(TESTS))
    observations = materials.publish(measured, inputs["ships"], scores)
    observations.observed["agreement"] = disagreements
    return observations


def take_peaks(runs: dict[str, list[Run]], extraction: Extraction, inputs: Inputs) -> Peaks:
    labels, spectra, missed = labelled_peaks(), [], []
    for label in labels:
        run = runs[label.dataset][label.run - 1]
        try:
            spectrum = extract(run, label.time, extraction)
            missed.append(False)
        except InputError:
            spectrum = run.scan(int(np.abs(run.times - label.time).argmin()))
            missed.append(True)
        if scanned := inputs["scan_ranges"].get(label.dataset):
            spectrum = replace(spectrum, acquisition=replace(spectrum.acquisition, scan_range=tuple(scanned)))
        spectra.append(spectrum)
    return Peaks(labels, spectra, np.logical_or.outer(missed, missed))


def _both(holds: list[bool]) -> Pairs:
    return np.logical_and.outer(holds, holds)


def _rows(peaks: Peaks, limit: int) -> list[tuple[str, str, Pairs]]:
    """Each kind of pair: its key, its title, and which pairs are of it."""
    labels, together, one_compound = peaks.labels, peaks.alike("dataset"), peaks.alike("compound")
    same = one_compound & ~np.eye(len(labels), dtype=bool)
    etizolam, propellant = (
        _both([label.dataset == name for label in labels]) for name in ("etizolam", "propellant")
    )
    strong = _both([spectrum.base_abundance >= limit for spectrum in peaks.spectra])
    neighbours = _neighbours([label.compound for label in labels]) & together
    return [
        (
            "etizolam",
            f"Etizolam sequence, same compound, base peak of {limit:,} or more",
            same & etizolam & strong,
        ),
        ("etizolam-weak", "Etizolam sequence, same compound, weaker peaks", same & etizolam & ~strong),
        ("propellant", "Propellant runs, same compound", same & propellant),
        ("instruments", "Same alkane on two instruments", same & ~together),
        ("neighbours", "Neighbouring alkanes and siloxanes", neighbours),
        ("propellant-neighbours", "Of those, the propellant's alkanes", neighbours & propellant),
        ("others", "Raw runs, other different compounds", together & ~one_compound & ~neighbours),
    ]


def _neighbours(compounds: list[str]) -> Pairs:
    names, place = np.unique(compounds, return_inverse=True)
    by_name = np.array([[are_neighbours(name, other) for other in names] for name in names])
    return by_name[np.ix_(place, place)]


def _judge(
    peaks: Peaks, settings: Settings, noise: NoiseModel | None, rule: RetentionRule
) -> tuple[Codes, Codes]:
    """By the spectra alone, and with retention. Of two instruments, only peaks of one compound are compared."""
    alone = np.full(peaks.missed.shape, INCONCLUSIVE, dtype=np.int8)
    timed, datasets = alone.copy(), np.array([label.dataset for label in peaks.labels])
    shared = (peaks.alike("compound") & ~peaks.alike("dataset")).any(axis=1)

    def sides(chosen: Pairs) -> list[list[Spectrum]]:
        return [[peaks.spectra[i]] for i in np.flatnonzero(chosen)]

    for name in np.unique(datasets):
        own = datasets == name
        block = np.ix_(own, own)
        alone[block] = judge_sides(sides(own), sides(own), settings, noise_model=noise, same_series=True)
        timed[block] = apply_retention(alone[block], sides(own), sides(own), rule)
        if (own & shared).any():
            apart = judge_sides(
                sides(own & shared), sides(~own & shared), settings, noise_model=noise, same_series=False
            )
            alone[np.ix_(own & shared, ~own & shared)] = apart
    alone[peaks.missed] = timed[peaks.missed] = INCONCLUSIVE
    return alone, timed


def _balanced(peaks: Peaks, most: int) -> Pairs:
    """At most `most` pairs of any two compounds, so that a compound that is in every vial does not
    dominate the rate.
    """
    spectra, standard = peaks.standards().singly()
    compared = (peaks.alike("dataset") | peaks.alike("compound")) & ~np.eye(len(spectra), dtype=bool)
    cell = (standard[:, None] * len(spectra) + standard).ravel()
    order = np.flatnonzero(compared)[shuffled(int(compared.sum()), SEED)]
    order = order[np.argsort(cell[order], kind="stable")]
    rank = np.arange(len(order)) - np.searchsorted(cell[order], cell[order])
    chosen = np.zeros(compared.shape, dtype=bool)
    chosen.flat[order[rank < most]] = True
    return chosen


def _rates(
    peaks: Peaks, settings: Settings, noise: NoiseModel | None, codes: Codes, among: Pairs
) -> ErrorRates:
    standards, binning = peaks.standards(), (settings.mz_range, settings.bin_boundary)
    tally = Tally(
        standards, *binning, hard=_neighbours([standard.compound for standard in standards.members])
    )
    dealt = Dealt.of(nominal_matrix(peaks.spectra, *binning)[:, None], standards.singly()[1])
    tally.add(codes, dealt, dealt, among)
    rates = tally.rates(basis_of(settings, noise), DrawDesign(1, 1, 1, settings.scans), settings.retention)
    return rates.model_copy(update={"data": _DATA + _IN_VIEW * (settings.deciding.test == "tolerance")})


def _counted(codes: Codes) -> Ints:
    return np.bincount(codes, minlength=len(VERDICTS))


def _disagreements(peaks: Peaks, settings: Settings, noise: NoiseModel | None, codes: Codes) -> int:
    compared = peaks.alike("dataset") & ~peaks.missed & ~np.eye(len(codes), dtype=bool)
    count = 0
    for code, verdict in enumerate(VERDICTS):
        pairs = np.argwhere(compared & (codes == code))
        for i, j in pairs[shuffled(len(pairs), SEED)[:_SAMPLED]]:
            result = compare(
                [peaks.spectra[i]], [peaks.spectra[j]], settings, noise_model=noise, same_series=True
            )
            count += result.verdict != verdict
    return count
