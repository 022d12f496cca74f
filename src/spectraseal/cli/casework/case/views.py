"""`case list`, `case show` and `case history`, and how the other commands show a case."""

from collections.abc import Container, Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from spectraseal.casework.records import times
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import open_lab, recorded
from spectraseal.cli.terminal.cautions import caution_line
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import (
    emit_json,
    facts,
    listing,
    next_step,
    one_line,
    paragraph,
    say,
    table,
)

if TYPE_CHECKING:
    from spectraseal.api import Lab, Session
    from spectraseal.casework.account.preview import Preview
    from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseBody, CaseSpectrum, SurveyRecorded
    from spectraseal.casework.cases.state import Case, ResultEntry
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.records.body import Entry

_DESCRIPTION_WIDTH = 32  # the most characters of an item's description in a table of several cases


@command("case list", "--waiting-for review")
def list_cases(
    waiting_for: Annotated[
        Literal["spectra", "analysis", "conclusion", "signature", "review", "report", "nothing"] | None,
        "--waiting-for  List only the cases that are waiting for this.",
    ],
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """List the cases, and what each is waiting for."""
    from spectraseal.casework.cases.waiting import WAITING

    opened = open_lab(lab)
    rows = [row for row in opened.cases() if waiting_for in (None, row["waiting_for"])]
    if as_json:
        return emit_json({"cases": rows})
    zone = opened.governance().profile.time_zone
    cells = (
        (
            row["case"],
            times.day(row["opened"], zone),
            row["status"],
            WAITING[row["waiting_for"]][0],
            row["customer"],
        )
        for row in rows
    )
    if_none = (
        f"No case is waiting for {WAITING[waiting_for][0]}."
        if waiting_for
        else "The lab has no case yet. See: spectraseal case open --help"
    )
    return listing(("Case", "Opened", "Status", "Waiting for", "Customer"), cells, if_none)


def spectra_table(spectra: Iterable["CaseSpectrum"], rejected: Container[str] = ()) -> None:
    def row(spectrum: "CaseSpectrum") -> tuple[object, ...]:
        evidence = spectrum.evidence
        subject = spectrum.standard or (
            f"item {spectrum.item} {spectrum.component}" if spectrum.item else "all items"
        )
        unit = "counts" if evidence.has_counts else "(scaled)"
        base = (
            "whole run"
            if evidence.base_mz is None
            else f"m/z {evidence.base_mz:g}, {evidence.base_abundance:,.0f} {unit}"
        )
        time = "" if evidence.retention_time is None else f"{evidence.retention_time:.3f}"
        role = spectrum.role + (", rejected" if spectrum.id in rejected else "")
        return spectrum.id, role, subject, evidence.label, time, base

    table(("Id", "Role", "Item or standard", "Source", "Minutes", "Base peak"), map(row, spectra))


def result_facts(body: "AnalysisRecorded | SurveyRecorded") -> None:
    from spectraseal.casework.account.records import record_account

    told = record_account(body)
    facts(told.facts)
    if told.components:
        say()
        table(("Minutes", "Area %", "Main ions", "What it is"), told.components)
    if told.smaller:
        say(f"{told.smaller} smaller components are in the record, and in --json.")


def show_preview(preview: "Preview", doing: str = "") -> None:
    """Show a case to its signer before the passphrase. `doing` begins the heading, as in "You are signing"."""
    say(f"{f'{doing} case' if doing else 'Case'} {preview.case} (review code {preview.code})")
    show_previews([preview])


def show_previews(previews: Sequence["Preview"]) -> None:
    """Show what needs thought in these cases, and then one table with a row for each item."""
    from spectraseal.casework.account.wording import brief, by_text

    several = len(previews) > 1
    attention = by_text(
        (f"{shown.case} {label}" if several else label, text)
        for shown in previews
        for label, text in shown.attention
    )
    raised = by_text((shown.case, caution_line(caution)) for shown in previews for caution in shown.cautions)
    cautions = [f"{', '.join(cases)}: " * several + text for text, cases in raised.items()]
    say("Needs thought:" if attention or cautions else "Nothing is flagged.")
    for text in (*cautions, *(f"{', '.join(where)}: {text}" for text, where in attention.items())):
        paragraph(text, "  - ")
    header = ("Case", "Item", "Description", "Net weight, units", "Unknown peak", "Result")
    rows = [
        (
            shown.case,
            row.item,
            brief(row.description, _DESCRIPTION_WIDTH) if several else row.description,
            row.amount,
            row.unidentified,
            row.result,
        )
        for shown in previews
        for row in shown.rows
    ]
    filled = [column for column in range(len(header)) if any(row[column] for row in rows)]
    if rows:
        say()
        table([header[column] for column in filled], ([row[column] for column in filled] for row in rows))
    people: dict[str, list[tuple[str, str]]] = {}
    for shown in previews:
        for label, name in shown.people:
            people.setdefault(label, []).append((shown.case, name))
    for label, names in people.items():
        groups = by_text(names).items()
        paragraph(
            "; ".join(
                name + f" ({', '.join(cases)})" * (len(cases) < len(previews)) for name, cases in groups
            ),
            f"{label}: ",
        )
    say()


@command("case show", "2026-001")
def show(case_id: shared.Case, lab: shared.Lab, as_json: shared.Json) -> None:
    """Show a case: its items, findings, conclusions and cautions, and what it is waiting for."""
    from spectraseal.casework.account.preview import preview
    from spectraseal.casework.cases.waiting import waiting_for
    from spectraseal.operations.casework.cases import case_json

    governance, case = open_lab(lab).case(case_id)
    if as_json:
        return emit_json(case_json(governance, case))
    simulated = " (SIMULATED data)" if case.simulated else ""
    waiting = "" if case.stage == "nothing" else f", waiting for {waiting_for(case, governance)}"
    say(f"Case {case.id}{simulated}: {case.status}{waiting}")
    facts(
        (label, value) for label, value in (("Request", case.request), ("Received", case.received)) if value
    )
    if case.spectra:
        say()
        spectra_table(case.spectra.values(), case.rejections)
    _show_results(case)
    _show_events(governance, case)
    say()
    say(f"In short, with the review code {case.code}:")
    show_previews([preview(governance, case)])
    return name_next_step(governance, case)


def _show_results(case: "Case") -> None:
    from spectraseal.casework.account.records import record_account
    from spectraseal.casework.cases import kinds
    from spectraseal.casework.cases.findings import findings

    current = {entry.hash for entry in case.results()}
    on_hold = {run.entry.hash for finding in findings(case) for run in finding.runs if run.holds}
    results: list[ResultEntry] = [*case.all(kinds.SurveyRecorded), *case.all(kinds.AnalysisRecorded)]
    for entry in results:
        body = entry.body
        state = "" if entry.hash in current else " [no longer current]"
        state = state or (" [its spectra have changed]" if case.is_stale(body) else "")
        state = state or (" [ON HOLD, so this supports no conclusion]" if entry.hash in on_hold else "")
        told = record_account(body)
        say()
        say(one_line(f"{body.id}, {told.subject}: {told.outcome}{state}"))
        if entry.hash in current:
            result_facts(body)


def _show_events(governance: "Governance", case: "Case") -> None:
    from spectraseal.casework.cases import kinds
    from spectraseal.casework.history import describe

    zone = governance.profile.time_zone
    shown_above = (kinds.CaseOpened, kinds.ItemAdded, kinds.SpectraAdded, kinds.ResultBody)
    if events := [entry for entry in case.entries if not isinstance(entry.body, shown_above)]:
        say()
        table(
            ("Date", "By", "What"),
            (
                (times.day(event.record.time, zone), event.record.name, describe(event.body, governance))
                for event in events
            ),
        )


def name_next_step(governance: "Governance", case: "Case") -> None:
    """Say what comes next in a case. A reviewer is told to read it first, and is shown both decisions."""
    from spectraseal.casework.cases.findings import findings
    from spectraseal.casework.cases.waiting import next_command
    from spectraseal.operations.casework.cases import bench_advice

    if case.stage == "review":
        document = "report" if case.unconcluded() else "certificate"
        say(
            f"A reviewer reads it first, and finds its review code there: spectraseal {document} {case.id} --draft"
        )
        next_step(
            f"spectraseal review {case.id} --approve --code CODE --as REVIEWER, or --return --reason TEXT"
        )
    elif command := next_command(case, governance):
        on_hold = dict.fromkeys(finding.item for finding in findings(case) if finding.holds)
        if on_hold and case.status == "open":
            say(
                f"On hold: item {', '.join(on_hold)}. Inject it again in a new sequence. If you go on without "
                "that, its result will be inconclusive."
            )
        for item, advice in bench_advice(case) if case.status == "open" else ():
            say(
                f"Inconclusive: item {item}. {advice} If you go on without that, the result stays inconclusive."
            )
        next_step(command)


def finish(session: "Session", *entries: "Entry[CaseBody]") -> None:
    """Say what was recorded in a case, and what comes next."""
    recorded(session, *entries)
    name_next_step(*session.lab.case(entries[0].body.case))


@command("case history", "2026-001")
def history(case_id: shared.Case, lab: shared.Lab, as_json: shared.Json) -> None:
    """Print every record of a case, in order."""
    from spectraseal.operations.casework.cases import history_rows

    opened = open_lab(lab)
    rows = history_rows(opened, case_id)
    if as_json:
        return emit_json({"records": rows})
    return records_table(opened, rows)


def records_table(lab: "Lab", rows: Iterable[dict[str, str | int]]) -> None:
    zone = lab.governance().profile.time_zone

    def cells(row: dict[str, str | int]) -> tuple[object, ...]:
        what = f"[{row['flag']}] {row['what']}" if row["flag"] else row["what"]
        return row["seq"], times.shown(str(row["time"]), zone), row["name"], row["kind"], row["case"], what

    listing(("Record", "Time", "Signed by", "Kind", "Case", "What"), map(cells, rows), "No record matches.")
