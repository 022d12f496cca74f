"""Deconvolution and targets, on CONSTRUCTED overlaps of real peaks and on the real runs themselves."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.chromatography.run import Run
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.pairs import judge_sides
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.studies.overlaps import artefacts, merged, targets
from spectraseal.validation.studies.overlaps.constructed import (
    SIZES,
    WITHIN_SCANS,
    Overlap,
    RealPeak,
    overlaps,
    real_peak,
    root_cosine,
)
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.tally import Dealt, DrawDesign, Tally

_DATA = "constructed overlaps, made by adding real peaks of three instruments that are mostly not drugs"
# These are the project's own choices.
_TRACES = (0.001, 0.005, 0.02)  # of the neighbour's height: sizes near the stated detection limit
_TRACES_APART = (0, 1)  # widths
# To save time, only one overlap in so many is also searched for targets, and one trace in so many is constructed.
_FEWER, _FEWER_TRACES = 3, 2
_RECOGNISABLE = (
    0.5  # a cosine of root abundances, above which a poor spectrum is still taken for a compound's
)
_OUTCOMES = ("Recovered", "Listed, with a poorer spectrum", "Not listed")


@dataclass
class Series:
    """One instrument's peaks, and what became of their overlaps."""

    name: str
    peaks: list[RealPeak]
    standards: dict[str, Spectrum]  # by compound
    independent: set[str]  # the compounds whose standard is from another injection
    recovered: Counter[tuple[str, bool]] = field(default_factory=Counter)  # by the row of the table
    smallest: Counter[tuple[bool, str]] = field(default_factory=Counter)  # by `Overlap.alike` and outcome
    parted: list[tuple[str, Spectrum]] = field(default_factory=list)


def run(inputs: Inputs, materials: Materials) -> Observations:
    part, counts, every = inputs[inputs["part"]], Counter[str](), []
    purities = Counter[tuple[str, str]]()
    for done, (name, design) in enumerate(inputs["design"].items()):
        materials.progress("Deconvolving overlaps", done, len(inputs["design"]))
        runs = materials.runs[name]
        series = _series(name, part[name]["peaks"], runs)
        for number, overlap in enumerate(overlaps(series.peaks, design["each"], inputs["seed"])):
            made = overlap.build()
            _score(series, overlap, made, design["least"])
            counts += artefacts.of_overlap(overlap, made)
            if number % _FEWER == 0:
                counts += targets.in_overlap(overlap, made, series.standards, series.independent)
        for overlap in list(overlaps(series.peaks, 1, inputs["seed"], _TRACES, _TRACES_APART))[
            ::_FEWER_TRACES
        ]:
            counts += targets.trace(overlap, series.standards)
        for overlap in overlaps(series.peaks, 1, inputs["seed"], SIZES[:1]):
            if overlap.counts >= design["least"]:
                series.smallest[overlap.alike, _outcome(overlap)] += 1
        purities.update(merged.purities(series.peaks, inputs["seed"]))
        first, last = part[name]["runs"]
        counts += artefacts.of_runs(runs[first - 1 : last], runs)
        counts += artefacts.of_pure_peaks(name, runs, range(first, last + 1), design["pure"])
        every.append(series)
    counts += targets.homologues(materials.runs["runs"])
    materials.progress("Deconvolving overlaps", len(every), len(every))
    rates = _tolerance(every)
    findings = materials.publish([rates], inputs["ships"])
    findings.observed |= _observed(every, counts, rates)
    findings.tables += [_recovery(every), _smallest(every), merged.table(purities)]
    findings.tables += [targets.table(counts), artefacts.table(counts)]
    return findings


def _series(name: str, listed: Sequence[tuple[str, int, float, int]], runs: Sequence[Run]) -> Series:
    peaks = [real_peak(compound, runs[number - 1], time) for compound, number, time, _ in listed]
    standards = {}
    for compound, _, time, number in listed:
        there = real_peak(compound, runs[number - 1], time).spectrum.retention_time or time
        standards[compound] = extract(runs[number - 1], there, Extraction(scans="fit"))
    return Series(name, peaks, standards, {compound for compound, own, _, other in listed if own != other})


def _score(series: Series, overlap: Overlap, made: Run, least: float) -> None:
    spectra = [component.spectrum for component in find_components(made)]
    row = "weak" if overlap.counts < least else "alike" if overlap.alike else f"{overlap.size:.0%}"
    series.recovered[row, overlap.recovered(spectra) is not None] += 1
    series.parted += _parted(overlap, spectra)


def _outcome(overlap: Overlap) -> str:
    """Whether the hidden compound was recovered and, if not, whether it was listed at all."""
    spectra = [component.spectrum for component in find_components(overlap.build())]
    if overlap.recovered(spectra) is not None:
        return _OUTCOMES[0]
    listed = any(compound == overlap.hidden.compound for compound, _ in _parted(overlap, spectra))
    return _OUTCOMES[1 if listed else 2]


def _parted(overlap: Overlap, spectra: Sequence[Spectrum]) -> Iterator[tuple[str, Spectrum]]:
    """Each deconvolved spectrum at either compound's time, however poor, under that compound's name."""
    pair = list(zip((overlap.neighbour, overlap.hidden), overlap.times, strict=True))
    for spectrum in spectra:
        gaps = [abs((spectrum.retention_time or 0) - time) / overlap.scan for _, time in pair]
        likeness = [root_cosine(spectrum, peak.spectrum) for peak, _ in pair]
        which = int(np.argmin(gaps) if overlap.alike else np.argmax(likeness))
        if (
            spectrum.fit
            and spectrum.fit.deconvolved
            and gaps[which] <= WITHIN_SCANS
            and likeness[which] > _RECOGNISABLE
        ):
            yield pair[which][0].compound, spectrum


def _tolerance(every: Sequence[Series]) -> ErrorRates:
    """Each deconvolved spectrum against each standard of its instrument, but never against its own injection."""
    settings = Settings(deciding=choose("tolerance"))
    binning = settings.mz_range, settings.bin_boundary
    members = [
        Standard(f"{name}, {series.name}", f"{name}, {series.name}", (spectrum,), name, name, series.name)
        for series in every
        for name, spectrum in series.standards.items()
    ]
    standards = Standards(tuple(members), _DATA)
    tally = Tally(standards, *binning)
    for series in every:
        sides = (series.parted, list(series.standards.items()))
        questioned, reference = (
            Dealt.of(
                nominal_matrix([spectrum for _, spectrum in side], *binning)[:, None],
                np.array([standards.index(f"{name}, {series.name}") for name, _ in side]),
            )
            for side in sides
        )
        ours, theirs = ([[spectrum] for _, spectrum in side] for side in sides)
        codes = judge_sides(ours, theirs, settings, same_series=True)
        among = [
            [name != other or name in series.independent for other in series.standards]
            for name, _ in series.parted
        ]
        tally.add(codes, questioned, reference, np.array(among))
    return tally.rates(basis_of(settings, None), DrawDesign(1, 1, 1, "deconvolved"))


def _observed(every: Sequence[Series], counts: Counter[str], rates: ErrorRates) -> dict[str, float]:
    recovered = sum((series.recovered for series in every), Counter[tuple[str, bool]]())
    found, missed = (
        sum(n for (row, hit), n in recovered.items() if row != "weak" and hit is want)
        for want in (True, False)
    )
    return {
        "recovered": 100 * found / (found + missed),
        "artefacts.real": 100 * counts["real artefacts"] / counts["real components"],
        "artefacts.constructed": 100 * counts["made artefacts"] / counts["made components"],
        "pure.split": counts["pure peaks not one"],
        "absent.detected": counts["gap: detected"],
        "absent.coinciding": counts["absent: detected"],
        "present.denied": counts["denied above the limit"],
        "deconvolved.associated": 100 * rates.false_association.rate,
        "deconvolved.excluded": 100 * rates.false_exclusion.rate,
    }


def _recovery(every: Sequence[Series]) -> Table:
    titles = {f"{size:.0%}": f"{size:.0%} of the neighbour" for size in SIZES}
    titles |= {
        "alike": "Any size, with nearly the neighbour's spectrum",
        "weak": "Too weak to count (see the summary)",
    }

    def cell(counts: Counter[tuple[str, bool]], row: str) -> str:
        return f"{counts[row, True]} of {counts[row, True] + counts[row, False]}"

    columns = [series.recovered for series in every]
    return Table(
        "CONSTRUCTED overlaps, half a width to one width apart: hidden compounds that were recovered.",
        ("Hidden compound", *(series.name for series in every), "All"),
        tuple(
            (title, *(cell(column, row) for column in (*columns, sum(columns, Counter()))))
            for row, title in titles.items()
        ),
    )


def _smallest(every: Sequence[Series]) -> Table:
    counts = sum((series.smallest for series in every), Counter[tuple[bool, str]]())
    rows = {False: "A different spectrum", True: "Nearly the same spectrum"}
    return Table(
        f"CONSTRUCTED overlaps of every pair of peaks, with the hidden compound at {SIZES[0]:.0%} of its neighbour.",
        ("The neighbour has", *_OUTCOMES),
        tuple(
            (title, *(str(counts[alike, outcome]) for outcome in _OUTCOMES)) for alike, title in rows.items()
        ),
    )
