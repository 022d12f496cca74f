"""A sequence's page: every injection in order, and what needs attention first."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from spectraseal.casework.account.alternatives import flagged_unknowns, unknowns_in_sequence
from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.limits import DetectionLimit
from spectraseal.casework.account.records import reason_of
from spectraseal.casework.account.wording import Facts
from spectraseal.casework.cases.findings import on_hold
from spectraseal.casework.governance import Governance
from spectraseal.casework.sequences.views import SequenceRun, SequenceView
from spectraseal.methods.base import Note, Table
from spectraseal.methods.wording import count
from spectraseal.model import JsonObject
from spectraseal.progress import Progress, silent
from spectraseal.reports.viewer import evidence as from_evidence
from spectraseal.reports.viewer.cases import (
    SIMULATED,
    case_json,
    conclusions_of,
    lab_table,
    records_table,
    review_json,
    unknown_json,
)
from spectraseal.reports.viewer.findings import surveyed
from spectraseal.reports.viewer.page import NOT_ON_RECORD, Page, Panel, PanelDetail, notes_json
from spectraseal.reports.viewer.runs import detail_of


def sequence_page(
    name: str, view: SequenceView, governances: dict[str, Governance], progress: Progress = silent
) -> Page:
    """Gather a sequence's page. `governances` has the lab as it was loaded with each of the view's cases."""
    marks = [NOT_ON_RECORD] * (view.id is None) + [SIMULATED] * any(
        case.simulated for case in view.cases.values()
    )
    page = Page(f"Sequence {name}", "sequence", marks=marks)
    accounts = [CaseAccount(governances[case.id], case) for case in view.cases.values()]
    by_file = {run.file: run for run in view.runs}
    for done, run in enumerate(view.runs, 1):
        panel = _panel(view, run, accounts)
        page.add(panel, _detail(page, view, run, by_file.get(run.blank or "")))
        if run.role == "control" and not run.searched:
            panel.findings = [
                {"standard": compound, "result": result} for compound, result in run.results.items()
            ]
        progress("Drawing runs", done, len(view.runs))
    for account in accounts:
        case = account.case
        own = [(n, run.item) for n, run in enumerate(view.runs) if run.case.lower() == case.id.lower()]
        panels = {item: [n for n, other in own if other == item] for item in case.items}
        page.cases.append(case_json(account, panels))
    waiting = any(case.status == "signed" for case in view.cases.values())
    page.sequence = {
        "facts": _facts(view),
        "attention": list(_attention(view)),
        "review": review_json(view.code, f"sequence review {view.id}" if waiting else None)
        if view.code
        else None,
    }
    page.sources += [lab_table(lab) for lab in list(governances.values())[:1]]
    if view.records:
        rows = tuple((str(seq), digest) for seq, digest in view.records.items())
        page.sources.append(Table("Records of the sequence", ("Record", "SHA-256"), rows))
    page.sources += map(records_table, view.cases.values())
    page.sources.append(from_evidence.files_table(run.evidence for run in view.runs if run.evidence))
    return page


def _panel(view: SequenceView, run: SequenceRun, accounts: list[CaseAccount]) -> Panel:
    names = [name.lower() for name in view.cases]
    place = names.index(run.case.lower()) if run.case.lower() in names else None
    notes = [
        Note(code=problem.code, text=problem.text) for problem in view.problems if problem.file == run.file
    ]
    notes += (hold for hold in run.holds if hold.code not in {note.code for note in notes})
    conclusions = []
    if place is not None and run.role == "sample":
        name = list(view.cases)[place]
        notes += (
            caution
            for caution in view.cautions[name]
            if caution.code not in {note.code for note in run.holds}
        )
        conclusions = conclusions_of(accounts[place], run.item)
    return Panel(
        name=run.file,
        role=run.role.replace("-", " "),
        subject=f"{run.case} item {run.item}" if run.case else ", ".join(run.compounds),
        description=run.description,
        acquired=from_evidence.acquired(run.acquired),
        is_sample=run.role == "sample",
        case=place,
        cautions=notes_json(notes) + list(map(unknown_json, unknowns_in_sequence(view, run))),
        conclusions=conclusions,
    )


def _detail(page: Page, view: SequenceView, run: SequenceRun, blank: SequenceRun | None) -> PanelDetail:
    survey = run.survey
    standards = from_evidence.nearest_in_size(run.references, survey)
    findings = [
        surveyed(
            finding, view.settings, from_evidence.spectrum_of(standards.get(finding.compound), view.reader)
        )
        for finding in (survey.findings if survey else ())
    ]
    if run.holds:
        findings = [
            replace(finding, result="inconclusive", reason=on_hold(run.holds, "It")) for finding in findings
        ]
    before = from_evidence.shown_run(blank.evidence if blank else None, view.reader, "Blank")
    facts = (("Sample name", run.sample), ("Vial", run.vial), ("Set aside", run.reason))
    return detail_of(
        page,
        from_evidence.shown_run(run.evidence, view.reader),
        survey,
        findings=findings,
        blanks=[before] if before else [],
        standards=from_evidence.standard_runs(standards, view.reader),
        facts=[fact for fact in facts if fact[1]],
    )


def _facts(view: SequenceView) -> Facts:
    roles = Counter(run.role for run in view.runs)
    tunes = ", ".join(from_evidence.acquired(tune.at) for tune in view.tunes)
    facts = [
        ("Injections", ", ".join(count(number, role) for role, number in roles.items())),
        ("Instrument", view.instrument or ""),
        ("Method", view.method or f"the {view.settings.deciding.test} test, under no approved method"),
        ("Tune", tunes or "none recorded"),
    ]
    return [fact for fact in facts if fact[1]]


def _attention(view: SequenceView) -> Iterator[JsonObject]:
    """List what needs attention: problems that put samples on hold, other problems, the cases' cautions, unknown
    peaks, and inconclusive or weak results, in that order.
    """
    places = {run.file: n for n, run in enumerate(view.runs)}
    for problem in sorted(view.problems, key=lambda problem: not problem.holds):
        yield {"code": problem.code, "text": problem.text, "panel": places.get(problem.file)}
    for name, cautions in view.cautions.items():
        samples = (n for n, run in enumerate(view.runs) if run.case.lower() == name.lower())
        first = next(samples, None)
        for caution in cautions:
            yield {"code": caution.code, "text": f"Case {name}: {caution.text}", "panel": first}
    for unknown in flagged_unknowns(view):
        yield {**unknown_json(unknown.text), "panel": places[unknown.run.file]}
    for n, run in enumerate(view.runs):
        for finding in (
            run.searched.findings if run.searched and run.role == "sample" and not run.holds else ()
        ):
            if finding.result == "inconclusive":
                yield {"code": "inconclusive", "text": f"{finding.compound}: {finding.reason}", "panel": n}
            elif finding.result == "not-detected" and DetectionLimit.of(finding).is_weak:
                yield {"code": "weak-result", "text": f"{finding.compound}: {reason_of(finding)}", "panel": n}
