"""Earlier results that contradict the current results, and samples that failed a check. Pure."""

from collections.abc import Iterator

from spectraseal.casework.cases.findings import ItemFinding, findings, findings_in
from spectraseal.casework.cases.kinds import AnalysisRecorded, SurveyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, declare_caution
from spectraseal.casework.cautions.caution import sentence
from spectraseal.casework.cautions.names import aliases, compound_key
from spectraseal.casework.cautions.uses.runs import same_peak, same_run, use_in_case
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.catalogue.entry import Effect

# The failed check that would account for each false result.
_EXPLAINED_BY = {"detected": "carry-over", "not-detected": "internal-standard"}


@declare_caution(
    "earlier-result",
    Effect.STOPS_CASE,
    rank=50,
    headline="An earlier analysis gave another result.",
    detail="A result for the same item or runs was put on hold, set aside or replaced, and it either differs "
    "from the present result or has no replacement.",
    remedy="Find out why they differ, and give that as the reason for an override.",
)
def earlier_results(lab: Governance, case: Case) -> Iterator[Cause]:
    yield from _superseded(lab, case)
    yield from _set_aside(case)
    yield from _held(case)


def _held(case: Case) -> Iterator[Cause]:
    """Runs on hold that gave the opposite of the current finding, where the failed check cannot explain that."""
    surveys = case.all(SurveyRecorded)
    for old in (
        (finding for entry in surveys for finding in findings_in(entry, case)) if len(surveys) > 1 else ()
    ):
        gave = old.surveyed.result if old.surveyed and old.holds else ""
        if gave not in _EXPLAINED_BY or any(hold.code == _EXPLAINED_BY[gave] for hold in old.holds):
            continue
        for new in findings(case, old.item):
            if new.standard == old.standard and {gave, new.result} == _EXPLAINED_BY.keys():
                text = (
                    f"Item {old.item} was also injected in a run that was put on hold ({old.entry.body.id}), and gave: "
                    f"{old.standard} {gave.replace('-', ' ')}. {old.holds[0].text}"
                )
                yield Cause(about=old.key, text=text, records=(new.entry.record.seq,))


def _set_aside(case: Case) -> Iterator[Cause]:
    """Injections that were set aside, and gave a result that contradicts the current finding."""
    for entry in case.all(InjectionsRecorded):
        for aside in entry.body.set_aside:
            for found in findings(case, aside.item):
                gave = aside.results.get(found.standard, "inconclusive")
                if gave not in ("inconclusive", _sense(found)) and "detected" in (gave, found.result):
                    text = (
                        f"Item {aside.item} was also injected in a run that was set aside, and gave: "
                        f"{found.standard} {gave.replace('-', ' ')}. The reason given: {sentence(aside.reason)}"
                    )
                    about = f"{entry.record.seq} {aside.position} {found.standard}"
                    yield Cause(about=about, text=text, records=(entry.record.seq,))


def _superseded(lab: Governance, case: Case) -> Iterator[Cause]:
    """Superseded results that contradict the current findings.

    Results are matched by item and also by run, so that renaming either cannot hide a contrary result.
    """
    recorded: list[Entry[SurveyRecorded] | Entry[AnalysisRecorded]] = [
        *case.all(SurveyRecorded),
        *case.all(AnalysisRecorded),
    ]
    if len(recorded) < 2:
        return
    current = {entry.hash for entry in case.results()}
    dropped = [
        finding for entry in recorded if entry.hash not in current for finding in findings_in(entry, case)
    ]
    present = findings(case) if dropped else []
    for old in (finding for finding in dropped if present and not finding.holds):
        successors = _successors(old, present, lab, case)
        contrary = (n for n in successors if _sense(n) != _sense(old) and not _of_another_peak(old, n, case))
        if new := next(contrary, None):
            text = f"An earlier analysis gave another result. {_told(old)}, and is no longer current. {_told(new)}."
        elif not successors:
            text = f"A result was dropped. {_told(old)}, and is no longer current. Nothing replaces it."
        else:
            continue
        records = ((new or old).entry.record.seq,)
        yield Cause(about=old.key, text=text + _why(old, new, case), records=records)


def _told(finding: ItemFinding) -> str:
    return f"{finding.entry.body.id} (item {finding.item} against {finding.standard}) ended {finding.words}"


def _sense(finding: ItemFinding) -> str:
    return "not-detected" if finding.result == "differs" else finding.result


def _successors(
    old: ItemFinding, present: list[ItemFinding], lab: Governance, case: Case
) -> list[ItemFinding]:
    """The current findings that replace `old`: those of its standard, or else any that came after it."""

    def shared(first: tuple[str, ...], second: tuple[str, ...], peak: bool) -> bool:
        uses, others = ([use_in_case(case.spectra[s], case.id) for s in ids] for ids in (first, second))
        return any((same_peak if peak else same_run)(use, other) for use in uses for other in others)

    of_item = [
        new for new in present if new.item == old.item or shared(old.questioned, new.questioned, False)
    ]
    names = aliases(lab, old.standard)
    same = [
        n for n in of_item if compound_key(n.standard) in names or shared(old.reference, n.reference, True)
    ]
    return same or [new for new in of_item if new.entry.record.seq > old.entry.record.seq]


def _of_another_peak(old: ItemFinding, new: ItemFinding, case: Case) -> bool:
    """Whether the findings are of different peaks. One peak of a mixture may differ while another matches."""
    kept = [spectrum_id for spectrum_id in old.questioned if spectrum_id not in case.rejections]
    return old.result == "differs" and bool(kept) and set(kept).isdisjoint(new.questioned)


def _why(old: ItemFinding, new: ItemFinding | None, case: Case) -> str:
    rejections = (case.rejections.get(spectrum_id) for spectrum_id in (*old.questioned, *old.reference))
    reason = next(
        (entry.body.reason for entry in rejections if entry), new.entry.body.reason if new else None
    )
    return f" The reason given: {sentence(reason)}" if reason else ""


@declare_caution(
    "sample-held",
    Effect.WARNS,
    rank=80,
    headline="A check of the sequence failed.",
    detail="Every run of an item failed a check of its sequence, so the item's result is inconclusive.",
    remedy="Correct the cause, and inject the item again.",
)
def held_samples(lab: Governance, case: Case) -> Iterator[Cause]:
    """The failed checks of each item whose runs are all on hold."""
    if not case.all(InjectionsRecorded):
        return
    for item in case.items:
        holds = [
            case.holds_on((spectrum.id,)) for spectrum in case.active("questioned") if spectrum.item == item
        ]
        for entry, note in holds[-1] if holds and all(holds) else ():
            text = f"The run of item {item} is on hold, and supports no conclusion. {note.text}"
            about = f"{item} {note.code} {entry.record.seq}"
            yield Cause(about=about, text=text, records=(entry.record.seq,))


@declare_caution(
    "sample-explained",
    Effect.WARNS,
    rank=90,
    headline="The analyst explained an irregularity in the sequence.",
    detail="The worklist explains a sample name, a shared vial or a pause, or sets a control aside.",
    remedy="The reviewer judges the explanation.",
)
def explained_samples(lab: Governance, case: Case) -> Iterator[Cause]:
    for entry in case.all(InjectionsRecorded):
        for run in entry.body.runs:
            for note in run.explained if run.spectrum not in case.rejections else ():
                about = f"{run.spectrum} {note.code}"
                text = f"Item {run.item}: {note.text}"
                yield Cause(about=about, text=text, records=(entry.record.seq,))
