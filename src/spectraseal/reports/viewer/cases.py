"""A case's page. It is made from that case's records alone, so it contains nothing from any other case."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from spectraseal.casework.account.alternatives import unknown_for_the_bench, with_look_alikes
from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.preview import change_lines, people_lines
from spectraseal.casework.account.records import reason_of
from spectraseal.casework.cases.kinds import CaseSpectrum, SearchRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cases.waiting import waiting_for
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.intake import Reader
from spectraseal.casework.records import times
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.methods.base import Note, Table
from spectraseal.model import JsonObject
from spectraseal.progress import Progress, silent
from spectraseal.reports.viewer import evidence as from_evidence
from spectraseal.reports.viewer.findings import compared, surveyed
from spectraseal.reports.viewer.page import DrawnFinding, Page, Panel, notes_json, table_json
from spectraseal.reports.viewer.runs import Shown, component_at, detail_of

SIMULATED = "SIMULATED DATA"
_ROLES = {"questioned": "sample", "reference": "standard", "blank": "blank"}
_REVIEW_TEXT = "An approval that cites this code is refused if the work has changed since this page was made."


def case_page(lab: Governance, case: Case, reader: Reader, progress: Progress = silent) -> Page:
    page = Page(f"Case {case.id}", "case", marks=[SIMULATED] * case.simulated)
    account = CaseAccount(lab, case)
    members = sorted(case.spectra.values(), key=lambda spectrum: list(_ROLES).index(spectrum.role))
    panels: dict[str, list[int]] = {}
    for done, member in enumerate(members, 1):
        if member.role == "questioned":
            panels.setdefault(member.item or "", []).append(_add_sample(page, account, member, reader))
        elif shown := from_evidence.shown_run(member.evidence, reader):
            page.add(_panel(account, member), detail_of(page, shown))
        progress("Drawing runs", done, len(members))
    controls = [control for tie in case.all(InjectionsRecorded) for control in tie.body.controls]
    for control in controls:
        evidence = control.evidence
        when = from_evidence.acquired(evidence.acquired)
        panel = Panel(from_evidence.run_name(evidence), "control", control.compound, acquired=when, case=0)
        page.add(
            panel, detail_of(page, from_evidence.shown_run(evidence, reader), facts=[("Check", control.text)])
        )
    others = [n for n, panel in enumerate(page.panels) if not panel.is_sample]
    page.cases.append(case_json(account, panels) | {"relied_on": others})
    files = from_evidence.files_table(
        [*(run.evidence for run in members), *(run.evidence for run in controls)]
    )
    page.sources += [lab_table(lab), records_table(case), files]
    return page


def case_json(account: CaseAccount, panels: Mapping[str, Sequence[int]]) -> JsonObject:
    """Lay out a case's account for the page. `panels` gives the places of each item's panels."""
    lab, case = account.lab, account.case
    rows = tuple(
        (
            str(record.seq),
            times.shown(record.time, lab.profile.time_zone),
            record.name,
            record.meaning,
            describe(entry.body, lab),
        )
        for entry in case.entries
        for record in (entry.record,)
    )
    facts = [
        *people_lines(case),
        ("Received", from_evidence.acquired(case.received)),
        ("Status", f"{case.status}; waiting for {waiting_for(case, lab)}"),
        *change_lines(account),
    ]
    return {
        "id": case.id,
        "facts": [fact for fact in facts if fact[1]],
        "cautions": notes_json(account.cautions),
        "items": [
            {
                "name": f"{item.item.id}: {item.item.description}",
                "panels": panels.get(item.item.id, ()),
                "findings": [
                    {"standard": finding.found.standard, "result": finding.verdict}
                    for finding in item.findings
                ],
                "conclusions": conclusions_of(account, item.item.id),
            }
            for item in account.items
        ],
        "limits": account.does_not_mean,
        "history": table_json(Table("", ("Record", "Time", "Signed by", "Meaning", "What"), rows)),
        "review": review_json(case.code, f"review {case.id}" if case.status == "signed" else None),
        "relied_on": [],
    }


def review_json(code: str, command: str | None) -> JsonObject:
    """`command` is None where nothing is waiting for review."""
    return {
        "code": code,
        "text": _REVIEW_TEXT if command else "Nothing here is waiting for review.",
        "command": command and f"spectraseal {command} --approve --code {code}",
    }


def conclusions_of(account: CaseAccount, item_id: str) -> list[str]:
    """The analyst's opinion on an item, and what is notable about it. The plots show the routine part."""
    concluded = (item for item in account.items if item.item.id == item_id and item.concluded)
    return [text for item in concluded for text in (item.opinion(), *(part.text for part in item.notable))]


def unknown_json(text: str) -> JsonObject:
    """The page flags an unknown peak in the same way as a caution."""
    return {"code": "unknown-peak", "text": text}


def lab_table(lab: Governance) -> Table:
    rows = (
        ("Lab", lab.profile.name),
        ("Lab fingerprint", lab.fingerprint),
        ("Last record of the lab's people and methods", lab.head),
    )
    return Table("The lab", ("What", "Value"), rows)


def records_table(case: Case) -> Table:
    rows = tuple((str(entry.record.seq), entry.record.kind, entry.hash) for entry in case.entries)
    return Table(f"Records of case {case.id}", ("Record", "Kind", "SHA-256"), rows)


def _panel(account: CaseAccount, member: CaseSpectrum) -> Panel:
    case = account.case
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
        conclusions=conclusions_of(account, item) if item else [],
    )


def _add_sample(page: Page, account: CaseAccount, member: CaseSpectrum, reader: Reader) -> int:
    case = account.case
    own = [result for result in account.results if member.id in result.found.questioned]
    survey = next((result.found.survey for result in own if result.found.survey), None)
    references = {r.found.standard: [s.evidence for s in r.spectra(r.found.reference)] for r in own}
    standards = from_evidence.nearest_in_size(references, survey)
    shown = from_evidence.shown_run(member.evidence, reader)
    blank_ids = dict.fromkeys(name for result in own for name in result.analysis.blanks)
    blanks = (from_evidence.shown_run(case.spectra[name].evidence, reader, "Blank") for name in blank_ids)
    detail = detail_of(
        page,
        shown,
        survey,
        findings=[
            _finding(result, member, shown, standards[result.found.standard], reader) for result in own
        ],
        blanks=list(filter(None, blanks)),
        standards=from_evidence.standard_runs(standards, reader),
        facts=list({result.analysis.id: f"method {result.method.title}" for result in own}.items()),
    )
    panel = _panel(account, member)
    panel.cautions = panel.cautions + [
        note for note in notes_json(account.cautions) if note not in panel.cautions
    ]
    if survey:
        panel.cautions += (unknown_json(unknown_for_the_bench(peak, survey)) for peak in survey.unknowns)
    return page.add(panel, detail)


def _finding(
    result: FindingAccount, member: CaseSpectrum, shown: Shown | None, standard: Evidence, reader: Reader
) -> DrawnFinding:
    found, settings = result.found, result.method.settings
    if found.surveyed:
        drawn = surveyed(found.surveyed, settings, from_evidence.spectrum_of(standard, reader))
    else:
        assert found.comparison
        time = member.evidence.retention_time
        component = component_at(shown.run, time) if shown else None
        hits = list(_candidates(result.case, member))
        drawn = compared(
            found.comparison, settings, found.standard, time=time, component=component, candidates=hits
        )
    limits = dict.fromkeys((*drawn.limits, *(note.text for note in result.analysis.notes)))
    reason = reason_of(found.surveyed) if found.surveyed and not found.holds else found.reason
    return replace(drawn, result=result.verdict, reason=with_look_alikes(reason, found), limits=list(limits))


def _candidates(case: Case, member: CaseSpectrum) -> Iterator[tuple[str, float]]:
    searches = [entry.body for entry in case.all(SearchRecorded) if member.id in entry.body.questioned]
    return ((hit.name, hit.score) for search in searches[-1:] for hit in search.hits)
