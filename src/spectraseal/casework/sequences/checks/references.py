"""Find each standard's peak, and settle which runs every sample is searched with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.injected import Injected, Problems, read_with_role
from spectraseal.casework.standards.kinds import folded
from spectraseal.catalogue.checks import CHECKS
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.methods.retention import compare_retention
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.standards import rival_times, standard_peak
from spectraseal.spectra.spectrum import Spectrum

_NEAREST_BLANKS = 3  # that show which peaks of a standard's run are background. A judgement
_MOST_RUNS = 8  # of one standard. More add little, and every case would have to hold them all
_FEWEST_FOR_A_MAJORITY = 3  # runs of one standard
_SAME_PEAK = 0.01  # minutes: two fits of one peak in one run agree far better than this
_TELLING_SAMPLES = 3  # with fewer, a like amount in every sample could be chance
_LIKE_AMOUNT = 3  # times the standard's own peak, either way


class References:
    """The compounds that a sequence or its method names, each under one spelling."""

    def __init__(self, bench: Bench) -> None:
        self._look_up = bench.look_up
        self._by_name: dict[str, Reference] = {}

    def __getitem__(self, name: str) -> Reference:
        if folded(name) not in self._by_name:
            found = self._look_up(name)
            self._by_name[folded(name)] = self._by_name.setdefault(folded(found.compound), found)
        return self._by_name[folded(name)]

    def of(self, injection: Injected) -> list[Reference]:
        return [self[name] for name in injection.row.compounds] if injection.row else []

    def all(self) -> list[Reference]:
        return list({id(reference): reference for reference in self._by_name.values()}.values())


def take_peaks(
    injections: Sequence[Injected], references: References, bench: Bench, problems: Problems
) -> None:
    """Find the peak in each standard's run that passed its checks, and collect them by compound."""
    blanks = _good_blanks(injections)
    for standard in read_with_role(injections, "standard"):
        assert standard.row is not None and standard.evidence is not None
        for name, time in zip(standard.row.compounds, standard.row.times, strict=True):
            reference = references[name]
            if standard.faults:
                continue
            try:
                peak = bench.reader.peak(
                    standard.evidence, time or peak_time(standard, blanks, bench.tools.settings)
                )
            except InputError as error:
                problems.add(
                    "standard-failed", standard.name, f"It is not used for {reference.compound}. {error}"
                )
            else:
                standard.peaks[reference.compound] = peak
                reference.runs.append(peak)
                if stated := standard.row.concentrations.get(name):
                    reference.concentrations[peak.files[0].sha256] = stated.micrograms_per_ml
    for reference in references.all():
        reference.runs = _spread(reference.runs)


def peak_time(standard: Injected, blanks: Sequence[Injected], settings: Settings) -> float:
    """The time of the largest component that the nearest blanks lack, other than the internal standard."""
    assert standard.run is not None
    return round(standard_peak(standard.run, _nearest(standard, blanks), settings.internal_standard).time, 4)


def _nearest(standard: Injected, blanks: Sequence[Injected]) -> list[Run]:
    nearest = sorted(blanks, key=lambda blank: abs(blank.position - standard.position))[:_NEAREST_BLANKS]
    return [blank.run for blank in nearest if blank.run is not None]


def doubt_peaks(injections: Sequence[Injected], references: References, problems: Problems) -> None:
    """An internal standard that no blank holds and no method names would be taken for the standard.

    Every sample would then contain the drug. The sign of it is a like amount in them all.
    """
    samples = [sample.survey for sample in read_with_role(injections, "sample") if sample.survey]
    if len(samples) < _TELLING_SAMPLES or any(survey.internal_standard_time for survey in samples):
        return
    blanks = _good_blanks(injections)
    for standard in read_with_role(injections, "standard"):
        assert standard.row is not None and standard.run is not None
        for reference, time in zip(references.of(standard), standard.row.times, strict=True):
            if time or reference.compound not in standard.peaks:
                continue
            findings = (found for each in samples for found in each.findings)
            amounts = [found.amount or 0 for found in findings if found.compound == reference.compound]
            is_in_all = bool(amounts) and all(1 / _LIKE_AMOUNT <= each <= _LIKE_AMOUNT for each in amounts)
            if is_in_all and (others := rival_times(standard.run, _nearest(standard, blanks))):
                text = (
                    f"The peak taken for {reference.compound} is in every sample at a like size, as an internal "
                    f"standard would be, and this run has another at {others[0]:.2f} min. "
                    "Give the standard's time in the worklist."
                )
                problems.add("standard-in-doubt", standard.name, text)


def _good_blanks(injections: Sequence[Injected]) -> list[Injected]:
    return [blank for blank in read_with_role(injections, "blank") if not blank.faults]


def _spread(runs: list[Evidence]) -> list[Evidence]:
    """At most `_MOST_RUNS` of the runs, chosen evenly from first to last and never by their results."""
    if len(runs) <= _MOST_RUNS:
        return runs
    return [runs[round(step * (len(runs) - 1) / (_MOST_RUNS - 1))] for step in range(_MOST_RUNS)]


def cross_check(
    injections: Sequence[Injected], references: References, bench: Bench, problems: Problems
) -> None:
    """Look for each standard in its own run, with its other runs: a wrong vial among them must not pass."""
    standards = read_with_role(injections, "standard")
    _search_each_other(standards, references, bench)
    blamed = []
    for reference in references.all():
        runs = [standard for standard in standards if reference.compound in standard.peaks]
        odd = _odd_ones_out(runs, reference, bench)
        for standard in odd:
            peak = standard.peaks.pop(reference.compound)
            text = (
                f"Its peak at {peak.retention_time:.3f} min does not agree with the {len(runs) - len(odd)} other "
                f"runs of {reference.compound}, which agree with each other. {CHECKS['standard-disagrees'].remedy}"
            )
            problems.add("standard-disagrees", standard.name, text)
        if odd:  # so that the controls and the samples are not blamed too
            reference.runs = _spread([run.peaks[reference.compound] for run in runs if run not in odd])
            blamed += odd
    if blamed:
        _search_each_other(standards, references, bench)
    for standard in standards:
        for finding in standard.survey.findings if standard.survey else ():
            if finding.result == "not-detected":
                text = (
                    f"It does not agree with the other runs of {finding.compound}, and no majority shows which is "
                    f"right. {finding.reason} {CHECKS['standard-disagrees'].remedy}"
                )
                problems.add("standard-disagrees", standard.name, text)


def peak_warnings(injections: Sequence[Injected], bench: Bench) -> Iterator[str]:
    """The warnings of the standards' peaks, such as a second peak that could have been meant.

    A peak that was confirmed by the other runs of its standard, one of them free of warnings, needs none.
    """
    peaks = [
        (standard, compound, bench.reader.spectrum(peak))
        for standard in read_with_role(injections, "standard")
        for compound, peak in standard.peaks.items()
    ]
    has_clean_run = {compound for _, compound, spectrum in peaks if not spectrum.warnings}
    for standard, compound, spectrum in peaks:
        if compound not in has_clean_run or standard.results.get(compound) != "detected":
            yield from (warning_text(compound, spectrum, warning) for warning in spectrum.warnings)


def warning_text(compound: str, peak: Spectrum, warning: str) -> str:
    return f"The standard {compound} ({peak.name}): {warning}"


def _search_each_other(standards: Sequence[Injected], references: References, bench: Bench) -> None:
    for standard in standards:
        assert standard.evidence is not None
        files = standard.evidence.files
        own = (reference for reference in references.of(standard) if reference.compound in standard.peaks)
        others = [replace(ref, runs=[run for run in ref.runs if run.files != files]) for ref in own]
        standard.search(bench, [reference for reference in others if reference.runs])


def _odd_ones_out(runs: Sequence[Injected], reference: Reference, bench: Bench) -> list[Injected]:
    """The runs that contradict a majority of the standard's runs.

    A wrong run spoils the mean with which each of the others is searched for, so pairs are compared.
    """
    compound = reference.compound
    if len(runs) < _FEWEST_FOR_A_MAJORITY or all(run.results.get(compound) == "detected" for run in runs):
        return []

    def contradicts(run: Injected, other: Injected) -> bool:
        assert run.evidence is not None
        survey = bench.survey(run.evidence, [replace(reference, runs=[other.peaks[compound]])])
        finding = survey.finding(compound)
        if finding.result != "detected" or finding.component is None:
            return finding.result == "not-detected" or _far_apart(
                run.peaks[compound], other.peaks[compound], bench
            )
        # The other run's compound is in this run, but the peak that was taken from this run may be another.
        found, taken = survey.components[finding.component - 1], run.peaks[compound]
        return abs(found.retention_time - (taken.retention_time or 0)) > _SAME_PEAK

    for anchor in runs:
        odd = [
            run
            for run in runs
            if run is not anchor and (contradicts(run, anchor) or contradicts(anchor, run))
        ]
        if 2 * len(odd) < len(runs):
            return odd
    return []


def _far_apart(first: Evidence, second: Evidence, bench: Bench) -> bool:
    """Two runs that each lie within the retention window of their mean are at most two windows apart."""
    if (rule := bench.tools.settings.retention) is None:
        return False
    check = compare_retention([bench.reader.spectrum(first)], [bench.reader.spectrum(second)], rule)
    if check.passed is not False or not (check.questioned and check.reference and check.window):
        return False
    difference = check.questioned - check.reference - (check.drift or 0) - (check.amount_shift or 0)
    return abs(difference) > 2 * check.window


def searched_for(
    injections: Sequence[Injected], references: References, bench: Bench, problems: Problems
) -> list[Reference]:
    """The method's standards, or else the sequence's. Those that it does not inject come from earlier ones."""
    named = [references[name] for name in bench.routine.standards]
    injected = [
        ref
        for injection in injections
        if injection.role in ("standard", "control")
        for ref in references.of(injection)
    ]
    wanted = list({id(reference): reference for reference in named or injected}.values())
    if not any(injection.role == "sample" for injection in injections):
        return [reference for reference in wanted if reference.runs]
    if not wanted:
        problems.add("standard-missing", "", "The worklist has no standard, and the method names none.")
    for reference in references.all():
        found = reference if reference.runs else bench.earlier(reference)
        if isinstance(found, Reference):
            reference.runs, reference.lots = found.runs, found.lots
            reference.concentrations = found.concentrations
            reference.is_earlier = found is not reference
        elif any(reference is other for other in wanted):
            problems.add("standard-missing", "", _why_missing(reference, found, injections, references))
    return [reference for reference in wanted if reference.runs]


def _why_missing(
    reference: Reference, earlier: str, injections: Sequence[Injected], references: References
) -> str:
    """`earlier` says why no run of an earlier sequence can be used."""
    for standard in read_with_role(injections, "standard"):
        if any(own is reference for own in references.of(standard)):
            cause = standard.faults[0].text if standard.faults else "No peak could be taken from it."
            return f"The run of the standard {reference.compound} ({standard.name}) cannot be used. {cause}"
    text = f"The sequence has no run of the standard {reference.compound}. {earlier}".strip()
    return f"{text} Inject it, and add its run to the folder."
