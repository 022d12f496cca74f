"""The checks that a sample's result rests on. A failure holds the samples that it touches, and no others."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import groupby

from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.injected import Injected, Problems, read_with_role
from spectraseal.casework.sequences.checks.references import References
from spectraseal.casework.sequences.kinds import Control, Tune
from spectraseal.casework.sequences.routine import why_no_tune
from spectraseal.casework.standards.service import why_not_serving
from spectraseal.methods.base import Note


def check_blank_run(blank: Injected, searched: Sequence[Reference], bench: Bench, problems: Problems) -> None:
    for finding in blank.search(bench, searched).findings:
        if finding.result == "detected":
            problems.fault(blank, "carry-over", _carried(finding.compound))


def _carried(compound: str) -> str:
    return f"The blank contains {compound}, by carry-over or contamination."


def check_control(
    control: Injected, references: References, bench: Bench, problems: Problems
) -> list[Control]:
    """A control passes if its compound is detected in it. With none named, it must hold every standard."""
    assert control.evidence is not None
    expected = references.of(control) or [reference for reference in references.all() if reference.runs]
    survey = control.search(bench, [reference for reference in expected if reference.runs])
    findings, own = {finding.compound: finding for finding in survey.findings}, list(control.faults)
    results = []
    for compound in (reference.compound for reference in expected):
        finding = findings.get(compound)
        if finding is None:
            text = f"There is no standard of {compound} to check the control with."
        else:
            text = f"{compound} is {finding.result.replace('-', ' ')} in the control. {finding.reason}"
        detected = finding is not None and finding.result == "detected"
        if not detected and (finding or not own):  # a faulty run with no standard needs no second message
            problems.fault(control, "control-failed", text)
        results.append(
            Control(
                position=control.position,
                compound=compound,
                passed=detected and not own,
                text=" ".join((text, *(note.text for note in own))),
                evidence=control.evidence,
            )
        )
    return results


def pair_blanks(injections: Sequence[Injected], problems: Problems) -> None:
    """Only further injections of the same item may lie between a sample and its blank."""
    made = [injection for injection in injections if injection.has_left_a_trace]
    for at, sample in enumerate(made):
        if sample.role != "sample" or not sample.evidence:
            continue
        why = "it is the first injection"
        for step in range(at, 0, -1):
            why = _between(made[step - 1], made[step], sample)
            if why or made[step - 1].role == "blank":
                break
            why = "it follows the first injection"
        if why:
            problems.fault(sample, "blank-missing", f"No blank was run just before it: {why}.")
            continue
        sample.blank = made[step - 1]
        problems.pass_on(sample, sample.blank)


def _between(before: Injected, after: Injected, sample: Injected) -> str:
    """Why `before` neither is the sample's blank nor leads back to it. A pause that its row explains is noted."""
    if after.follows_gap or (not before.evidence and not before.is_of_same_item(sample)):
        return "the run before it is missing, or cannot be read"
    if before.role != "blank" and not before.is_of_same_item(sample):
        what = {"set-aside": "was set aside", "unaccounted": "is on no row"}.get(before.role)
        return f"injection {before.position} {what or f'is a {before.role}'}"
    if after.follows_pause or (after.follows_pause is None and after.position - before.position > 1):
        doubt = f"another injection could lie between injections {before.position} and {after.position}"
        if not (sample.row and sample.row.explanation):
            return doubt
        text = f"By the files' times, {doubt}. The analyst explains: {sample.row.explanation}"
        sample.explained.append(Note(code="gap-in-time", text=text))
    return ""


def check_carry_over(sample: Injected, problems: Problems) -> None:
    """The sample's survey looks for a standard's ions in the blank, and sees traces too weak for a full match."""
    if sample.survey and sample.blank:
        for finding in sample.survey.findings:
            note = Note(code="carry-over", text=_carried(finding.compound))
            if finding.in_blank and note not in sample.blank.faults:
                problems.hold(sample, sample.blank, note)


def bracket(injections: Sequence[Injected], bench: Bench, problems: Problems) -> None:
    """A sample rests on the nearest controls on each side. Controls with no sample between go together."""
    runs = read_with_role(injections, "sample", "control")
    groups = [list(group) for role, group in groupby(runs, key=lambda run: run.role) if role == "control"]
    starts = [group[0].position for group in groups]
    needed = bench.routine.controls.split("-and-")
    for sample in read_with_role(runs, "sample"):
        at = bisect_left(starts, sample.position)
        for side, nearest in (("before", groups[:at][-1:]), ("after", groups[at : at + 1])):
            if not nearest and side in needed:
                note = Note(
                    code="control-missing", text=f"No control was run {side} it, and the method asks for one."
                )
                problems.hold(sample, None, note)
            for control in nearest[0] if nearest else ():
                sample.controls.append(control)
                problems.pass_on(sample, control)


def samples_beside(control: Injected, injections: Sequence[Injected]) -> list[Injected]:
    """The samples that would have relied on this run, had it been entered as a control."""
    runs = [
        injection
        for injection in injections
        if injection is control or injection.role in ("sample", "control") or injection.is_control_set_aside
    ]
    blocks = [
        list(block) for _, block in groupby(runs, key=lambda run: run.role == "sample" and run is not control)
    ]
    at = next(place for place, block in enumerate(blocks) if control in block)
    return [sample for block in (*blocks[:at][-1:], *blocks[at + 1 : at + 2]) for sample in block]


def disclose_set_aside_controls(injections: Sequence[Injected]) -> None:
    """Note a set-aside control on each sample beside it, so that a failed control cannot be dropped unseen."""
    for control in injections:
        if control.row and control.is_control_set_aside:
            for sample in samples_beside(control, injections):
                side = "before" if control.position < sample.position else "after"
                what = "A control" if control.stated_role else "A run that may be a control,"
                text = f"{what} {side} it (injection {control.position}) was set aside: {control.row.reason}"
                sample.explained.append(Note(code="control-set-aside", text=text))


def check_currency(
    sample: Injected, searched: Sequence[Reference], tunes: Sequence[Tune], bench: Bench, problems: Problems
) -> None:
    """The tune and each standard's runs must be recent enough when this sample is injected."""
    if why := why_no_tune([tune.at for tune in tunes], sample.acquired, bench.routine.tune_hours):
        problems.hold(sample, None, Note(code="tune-not-current", text=why))
    for reference in searched:
        if why := _why_lapsed(sample, reference, bench):
            text = lapsed_text(reference.compound, why)
            problems.hold(sample, None, Note(code="standard-lapsed", text=text))


def lapsed_text(compound: str, why: str) -> str:
    return f"A run of the standard {compound} cannot be used for this sample: {why}."


def _why_lapsed(sample: Injected, reference: Reference, bench: Bench) -> str | None:
    if (instrument := bench.instrument) is None:
        return None
    days = bench.routine.standard_days if reference.is_earlier else None
    reasons = (why_not_serving(instrument, days, run.acquired, sample.acquired) for run in reference.runs)
    return next(filter(None, reasons), None)
