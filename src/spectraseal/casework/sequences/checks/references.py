"""Find each standard's peak, and settle which runs every sample is searched with."""

from collections.abc import Sequence
from dataclasses import replace

from spectraseal.casework.intake import Intake
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.injected import Injected, Problems, read_with_role
from spectraseal.casework.standards.kinds import folded
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.standards import rival_times, standard_peak

_NEAREST_BLANKS = 3
_MOST_RUNS = 8  # of one standard. More add little, and every case would have to hold them all
_TELLING_SAMPLES = 3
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

    def of(self, one: Injected) -> list[Reference]:
        return [self[name] for name in one.row.compounds] if one.row else []

    def all(self) -> list[Reference]:
        return list({id(reference): reference for reference in self._by_name.values()}.values())


def take_peaks(
    injections: Sequence[Injected], references: References, bench: Bench, intake: Intake, problems: Problems
) -> None:
    """Give each sound run of a standard its peak, and each reference its runs."""
    blanks = _sound_blanks(injections)
    for one in read_with_role(injections, "standard"):
        assert one.row is not None and one.source is not None and one.evidence is not None
        document = bench.reader.document(one.evidence)
        for reference, time in zip(references.of(one), one.row.times, strict=True):
            if one.faults:
                continue
            try:
                peak = intake.read_run(
                    one.source, document, time or peak_time(one, blanks, bench.tools.settings)
                )
            except InputError as error:
                problems.add("standard-failed", one.name, f"It is not used for {reference.compound}. {error}")
            else:
                one.peaks[reference.compound] = peak
                reference.runs.append(peak)
    for reference in references.all():
        reference.runs = _spread(reference.runs)


def peak_time(one: Injected, blanks: Sequence[Injected], settings: Settings) -> float:
    """Of the largest component that the nearest blanks lack, the internal standard apart."""
    assert one.run is not None
    return round(standard_peak(one.run, _nearest(one, blanks), settings.internal_standard).time, 4)


def _nearest(one: Injected, blanks: Sequence[Injected]) -> list[Run]:
    nearest = sorted(blanks, key=lambda blank: abs(blank.position - one.position))[:_NEAREST_BLANKS]
    return [blank.run for blank in nearest if blank.run is not None]


def doubt_peaks(injections: Sequence[Injected], references: References, problems: Problems) -> None:
    """An internal standard that no blank holds and no method names would be taken for the standard.

    Every sample would then contain the drug. The sign of it is a like amount in them all.
    """
    samples = [one.survey for one in read_with_role(injections, "sample") if one.survey]
    if len(samples) < _TELLING_SAMPLES or any(one.internal_standard_time for one in samples):
        return
    blanks = _sound_blanks(injections)
    for one in read_with_role(injections, "standard"):
        assert one.row is not None and one.run is not None
        for reference, time in zip(references.of(one), one.row.times, strict=True):
            if time or reference.compound not in one.peaks:
                continue
            findings = (found for each in samples for found in each.findings)
            amounts = [found.amount or 0 for found in findings if found.compound == reference.compound]
            is_in_all = bool(amounts) and all(1 / _LIKE_AMOUNT <= each <= _LIKE_AMOUNT for each in amounts)
            if is_in_all and (others := rival_times(one.run, _nearest(one, blanks))):
                text = (
                    f"The peak taken for {reference.compound} is in every sample at a like size, as an internal "
                    f"standard would be, and this run has another at {others[0]:.2f} min. "
                    "Give the standard's time in the worklist."
                )
                problems.add("standard-in-doubt", one.name, text)


def _sound_blanks(injections: Sequence[Injected]) -> list[Injected]:
    return [one for one in read_with_role(injections, "blank") if not one.faults]


def _spread(runs: list[Evidence]) -> list[Evidence]:
    """Evenly from first to last, by their order alone."""
    if len(runs) <= _MOST_RUNS:
        return runs
    return [runs[round(step * (len(runs) - 1) / (_MOST_RUNS - 1))] for step in range(_MOST_RUNS)]


def cross_check(
    injections: Sequence[Injected], references: References, bench: Bench, problems: Problems
) -> None:
    """Look for each standard in its own run, with its other runs: a wrong vial among them must not pass."""
    for one in read_with_role(injections, "standard"):
        assert one.evidence is not None
        files = one.evidence.files
        own = (reference for reference in references.of(one) if reference.compound in one.peaks)
        others = [replace(ref, runs=[run for run in ref.runs if run.files != files]) for ref in own]
        one.survey = bench.survey(one.evidence, [reference for reference in others if reference.runs])
        for finding in one.survey.findings:
            if finding.result == "not-detected":
                text = (
                    f"It does not agree with the other runs of {finding.compound}. {finding.reason} "
                    "Correct the row, give the peak's time, or set the wrong run aside."
                )
                problems.add("standard-disagrees", one.name, text)


def searched_for(
    injections: Sequence[Injected], references: References, bench: Bench, problems: Problems
) -> list[Reference]:
    """The method's standards, or else the sequence's. Those that it does not inject come from earlier ones."""
    named = [references[name] for name in bench.routine.standards]
    injected = [
        ref for one in injections if one.role in ("standard", "control") for ref in references.of(one)
    ]
    wanted = list({id(reference): reference for reference in named or injected}.values())
    if not any(one.role == "sample" for one in injections):
        return [reference for reference in wanted if reference.runs]
    if not wanted:
        problems.add("standard-missing", "", "The worklist has no standard, and the method names none.")
    for reference in references.all():
        found = reference if reference.runs else bench.earlier(reference)
        if isinstance(found, Reference):
            reference.runs, reference.registered = found.runs, found.registered
            reference.is_earlier = found is not reference
        elif any(reference is one for one in wanted):
            text = f"The sequence has no sound run of the standard {reference.compound}. {found}".strip()
            problems.add("standard-missing", "", f"{text} Inject it, and add its run to the folder.")
    return [reference for reference in wanted if reference.runs]
