"""A case's page. It is made from that case's records alone, so it holds nothing of any other."""

from collections.abc import Iterator, Mapping, Sequence

from spectraseal.casework.cases.findings import ItemFinding, findings, findings_in
from spectraseal.casework.cases.kinds import CaseSpectrum, SearchRecorded, SurveyRecorded
from spectraseal.casework.cases.preview import change_lines
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cases.waiting import waiting_for
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.intake import Reader
from spectraseal.casework.records import times
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.methods.base import Note, Table
from spectraseal.progress import Progress, silent
from spectraseal.reports.findings.limits import case_limits
from spectraseal.reports.viewer import evidence as from_evidence
from spectraseal.reports.viewer.findings import compared, surveyed
from spectraseal.reports.viewer.page import Json, Page, Panel, notes_json, table_json
from spectraseal.reports.viewer.runs import Shown, component_at, detail_of

SIMULATED = "SIMULATED DATA"
_ROLES = {"questioned": "sample", "reference": "standard", "blank": "blank"}
_REVIEW_TEXT = "An approval that cites this code is refused if the work has changed since this page was made."


def case_page(lab: Governance, case: Case, reader: Reader, progress: Progress = silent) -> Page:
    page = Page(f"Case {case.id}", "case", marks=[SIMULATED] * case.simulated)
    members = sorted(case.spectra.values(), key=lambda one: list(_ROLES).index(one.role))
    panels: dict[str, list[int]] = {}
    for done, member in enumerate(members, 1):
        if member.role == "questioned":
            panels.setdefault(member.item or "", []).append(_add_sample(page, lab, case, member, reader))
        elif shown := from_evidence.shown_run(member.evidence, reader):
            page.add(_panel(case, member), detail_of(page, shown))
        progress("Drawing runs", done, len(members))
    controls = [one for tie in case.all(InjectionsRecorded) for one in tie.body.controls]
    for control in controls:
        evidence = control.evidence
        when = from_evidence.acquired(evidence.acquired)
        panel = Panel(from_evidence.run_name(evidence), "control", control.compound, acquired=when, case=0)
        page.add(
            panel, detail_of(page, from_evidence.shown_run(evidence, reader), facts=[("Check", control.text)])
        )
    others = [n for n, panel in enumerate(page.panels) if not panel.is_sample]
    page.cases.append(case_json(lab, case, panels) | {"relied_on": others})
    files = from_evidence.files_table(
        [*(one.evidence for one in members), *(one.evidence for one in controls)]
    )
    page.sources += [lab_table(lab), records_table(case), files]
    return page


def case_json(lab: Governance, case: Case, panels: Mapping[str, Sequence[int]]) -> Json:
    """`panels` are each item's places among the page's."""
    rows = tuple(
        (str(record.seq), times.shown(record.time), record.name, record.meaning, describe(entry.body, lab))
        for entry in case.entries
        for record in (entry.record,)
    )
    facts = [
        ("Customer", case.customer),
        ("Received", from_evidence.acquired(case.received)),
        ("Status", f"{case.status}; waiting for {waiting_for(case)}"),
        ("Performed by", ", ".join(case.performers().values())),
        ("Signed by", case.signature.record.name if case.signature else "nobody yet"),
        ("Approved by", case.review.record.name if case.review else "nobody yet"),
        *change_lines(lab, case),
    ]
    return {
        "id": case.id,
        "facts": [fact for fact in facts if fact[1]],
        "cautions": notes_json(cautions(lab, case)),
        "items": [_item(case, item, panels.get(item, ())) for item in case.items],
        "limits": case_limits(lab, case),
        "history": table_json(Table("", ("Record", "Time", "Signed by", "Meaning", "What"), rows)),
        "review": review_json(case.code, f"review {case.id}" if case.status == "signed" else None),
        "relied_on": [],
    }


def review_json(code: str, command: str | None) -> Json:
    """`command` is None where nothing is waiting for review."""
    return {
        "code": code,
        "text": _REVIEW_TEXT if command else "Nothing here is waiting for review.",
        "command": command and f"spectraseal {command} --approve --code {code}",
    }


def conclusions_of(case: Case, item: str) -> list[str]:
    stated = (one for entry in case.conclusions() if entry.body.item == item for one in entry.body.statements)
    return [f"Item {item}: {one}" for one in stated]


def lab_table(lab: Governance) -> Table:
    rows = (
        ("Lab", lab.profile.name),
        ("Lab fingerprint", lab.fingerprint),
        ("Last governance record", lab.head),
    )
    return Table("The lab", ("What", "Value"), rows)


def records_table(case: Case) -> Table:
    rows = tuple((str(entry.record.seq), entry.record.kind, entry.hash) for entry in case.entries)
    return Table(f"Records of case {case.id}", ("Record", "Kind", "SHA-256"), rows)


def _item(case: Case, item: str, panels: Sequence[int]) -> Json:
    return {
        "name": f"{item}: {case.items[item].description}",
        "panels": panels,
        "findings": [{"standard": one.standard, "result": _result(one)} for one in findings(case, item)],
        "conclusions": conclusions_of(case, item),
    }


def _result(found: ItemFinding) -> str:
    """A picked peak's result keeps the comparison's word, since it says nothing of the rest of the item."""
    words = {} if found.surveyed else {"detected": "indistinguishable", "differs": "distinguishable"}
    return words.get(found.result, found.result)


def _panel(case: Case, member: CaseSpectrum) -> Panel:
    notes = [note for _, note in case.holds_on((member.id,))]
    if rejection := case.rejections.get(member.id):
        notes.append(Note(code="rejected", text=f"It was rejected: {rejection.body.reason}"))
    item = member.item if member.role == "questioned" else None
    return Panel(
        name=f"{member.id} {member.evidence.label}",
        role=_ROLES[member.role],
        subject=f"{case.id} item {item}" if item else member.standard or "",
        description=case.items[item].description if item else "",
        acquired=from_evidence.acquired(member.evidence.acquired),
        is_sample=item is not None,
        case=0,
        cautions=notes_json(notes),
        conclusions=conclusions_of(case, item) if item else [],
    )


def _add_sample(page: Page, lab: Governance, case: Case, member: CaseSpectrum, reader: Reader) -> int:
    results = [entry for entry in case.results() if member.id in entry.body.questioned]
    found = [one for entry in results for one in findings_in(entry, case)]
    survey = next((entry.body.result for entry in results if isinstance(entry.body, SurveyRecorded)), None)
    references = {one.standard: [case.spectra[name].evidence for name in one.reference] for one in found}
    standards = from_evidence.nearest_in_size(references, survey)
    shown = from_evidence.shown_run(member.evidence, reader)
    blanks = {name: case.spectra[name].evidence for entry in results for name in entry.body.blanks}
    detail = detail_of(
        page,
        shown,
        survey,
        findings=[_finding(lab, case, one, member, shown, standards[one.standard], reader) for one in found],
        blanks=[blank for one in blanks.values() if (blank := from_evidence.shown_run(one, reader, "Blank"))],
        standards=from_evidence.standard_runs(standards, reader),
        facts=[
            (entry.body.id, f"method {lab.get(MethodDefined, entry.body.method).body.title}")
            for entry in results
        ],
    )
    panel = _panel(case, member)
    panel.cautions = panel.cautions + [
        one for one in notes_json(cautions(lab, case)) if one not in panel.cautions
    ]
    return page.add(panel, detail)


def _finding(
    lab: Governance,
    case: Case,
    found: ItemFinding,
    member: CaseSpectrum,
    shown: Shown | None,
    standard: Evidence,
    reader: Reader,
) -> Json:
    settings = lab.get(MethodDefined, found.entry.body.method).body.settings
    if found.surveyed:
        drawn = surveyed(found.surveyed, settings, from_evidence.spectrum_of(standard, reader))
    else:
        assert found.comparison
        time = member.evidence.retention_time
        component = component_at(shown.run, time) if shown else None
        hits = list(_candidates(case, member))
        drawn = compared(
            found.comparison, settings, found.standard, time=time, component=component, candidates=hits
        )
    limits = [*drawn["limits"], *(note.text for note in found.entry.body.notes)]
    return drawn | {"result": _result(found), "reason": found.reason, "limits": list(dict.fromkeys(limits))}


def _candidates(case: Case, member: CaseSpectrum) -> Iterator[tuple[str, float]]:
    searches = [entry.body for entry in case.all(SearchRecorded) if member.id in entry.body.questioned]
    return ((hit.name, hit.score) for search in searches[-1:] for hit in search.hits)
