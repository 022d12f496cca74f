"""`case list`, `case show` and `case history`."""

from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from spectraseal.cli.options.session import CaseArgument, LabOption, open_lab
from spectraseal.cli.terminal.explanations import show_facts
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    facts,
    listing,
    next_step,
    one_line,
    say,
    table,
)

if TYPE_CHECKING:
    from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSpectrum
    from spectraseal.casework.cases.state import Case
    from spectraseal.casework.records.body import Entry


def list_cases(
    waiting_for: Annotated[
        Literal["spectra", "analysis", "signature", "review", "report", "nothing"] | None,
        typer.Option(help="Only the cases that wait for this."),
    ] = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List the cases, and what each is waiting for."""
    from spectraseal.casework.cases.waiting import WAITING

    rows = [row for row in open_lab(lab).cases() if waiting_for in (None, row["waiting_for"])]
    if as_json:
        return emit_json({"cases": rows})
    cells = (
        (r["case"], r["opened"][:10], r["status"], WAITING[r["waiting_for"]][0], r["customer"]) for r in rows
    )
    if_none = (
        f"No case waits for: {waiting_for}."
        if waiting_for
        else "No case yet. See: spectraseal case open --help"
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

    table(("Id", "Role", "Of", "Source", "Minutes", "Base peak"), map(row, spectra))


def analysis_facts(body: "AnalysisRecorded") -> None:
    result = body.result
    lines: list[tuple[str, str]] = [("Why", result.reason)]
    if result.discriminating_mz:
        lines.append(("Discriminating m/z", " ".join(map(str, result.discriminating_mz))))
    for outcome in result.supporting:
        disagrees = " (DISAGREES)" if outcome.test in result.disagreeing else ""
        lines.append((f"Supporting {outcome.test}", outcome.verdict + disagrees))
    if result.retention:
        lines.append(("Retention", result.retention.text))
    lines += [(f"Blank {check.blank}", check.text) for check in body.blank_checks if check.found is not None]
    if result.log10_rmp is not None:
        lines.append(
            (
                "RMP",
                f"10^{result.log10_rmp:.1f} if ions occurred independently. They do not: it is no error rate.",
            )
        )
    if result.empirical:
        lines.append(("Empirical match", result.empirical.text))
    shown = {text for _, text in lines}
    limits = [note.text for note in (*result.notes, *body.notes) if note.text not in shown]
    show_facts([*lines, *(("Limit", text) for text in limits)])


def analysis_json(entry: "Entry[AnalysisRecorded]") -> dict[str, Any]:
    result = entry.body.result
    headline = {
        "verdict": result.verdict,
        "discriminating_mz": result.discriminating_mz,
        "log10_rmp": result.log10_rmp,
    }
    return {**headline, "record": entry.hash, **entry.body.to_json()}


def show(case_id: CaseArgument, lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """Show a case: its items, spectra and results, and what it is waiting for."""
    from spectraseal.casework.cases import kinds as cases
    from spectraseal.casework.cases.state import Pair
    from spectraseal.casework.cases.waiting import waiting_for
    from spectraseal.casework.cautions.gather import cautions
    from spectraseal.casework.documents import kinds as reports
    from spectraseal.casework.history import describe

    governance, case = open_lab(lab).case(case_id)
    standing = {entry.hash for entry in case.current()}
    analyses, notes = case.all(cases.AnalysisRecorded), cautions(governance, case)
    if as_json:
        return emit_json(
            {
                **case.summary(),
                "simulated": case.simulated,
                "items": [item.to_json() for item in case.items.values()],
                "custody": [entry.body.to_json() for entry in case.all(cases.CustodyRecorded)],
                "spectra": [
                    one.to_json() | {"rejected": one.id in case.rejections} for one in case.spectra.values()
                ],
                "analyses": [analysis_json(entry) | {"stands": entry.hash in standing} for entry in analyses],
                "searches": [entry.body.to_json() for entry in case.all(cases.SearchRecorded)],
                "reports": [entry.body.issuance.report_id for entry in case.all(reports.ReportIssued)],
                "cautions": [note.to_json() for note in notes],
            }
        )
    say(
        f"Case {case.id}{' (SIMULATED data)' if case.simulated else ''}: {case.status}, waiting for {waiting_for(case)}"
    )
    details = {"Customer": case.customer, "Request": case.request, "Received": case.received}
    details |= {
        f"Item {i.id}": i.description + (f" ({i.condition})" if i.condition else "")
        for i in case.items.values()
    }
    facts((label, value) for label, value in details.items() if value)
    if case.spectra:
        say()
        spectra_table(case.spectra.values(), case.rejections)
    for entry in analyses:
        body = entry.body
        state = "" if entry.hash in standing else " [no longer stands]"
        state = state or (" [its spectra have changed]" if case.is_stale(body) else "")
        say()
        say(one_line(f"{body.id}, {Pair.of(body)}: {body.result.verdict}{state}"))
        if entry.hash in standing:
            analysis_facts(body)
    shown_above = (cases.CaseOpened, cases.ItemAdded, cases.SpectraAdded, cases.AnalysisRecorded)
    if events := [entry for entry in case.entries if not isinstance(entry.body, shown_above)]:
        say()
        table(
            ("Date", "By", "What"),
            ((e.record.time[:10], e.record.name, describe(e.body, governance)) for e in events),
        )
    facts(("Caution", note.text) for note in notes)
    return name_next_step(case)


def name_next_step(case: "Case") -> None:
    """A reviewer is sent to read the case first, and is shown both decisions."""
    from spectraseal.casework.cases.waiting import next_command

    if case.stage == "review":
        say(f"A reviewer reads it first: spectraseal report {case.id} --draft")
        next_step(f"spectraseal review {case.id} --approve --as REVIEWER, or --return --reason TEXT")
    elif command := next_command(case):
        next_step(command)


def history(case_id: CaseArgument, lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """Print every record of a case, in order."""
    from spectraseal.casework.proof.trail import audit_row, flagged_records

    opened = open_lab(lab)
    governance, case = opened.case(case_id)
    flagged = flagged_records(opened)
    rows = [audit_row(entry, governance, flagged) for entry in case.entries]
    if as_json:
        return emit_json({"records": rows})
    return records_table(rows)


def records_table(rows: Iterable[dict[str, Any]]) -> None:
    def cells(row: dict[str, Any]) -> tuple[object, ...]:
        what = f"[{row['flag']}] {row['what']}" if row["flag"] else row["what"]
        return row["seq"], row["time"][:19].replace("T", " "), row["name"], row["kind"], row["case"], what

    listing(
        ("Record", "Time (UTC)", "Signed by", "Kind", "Case", "What"), map(cells, rows), "No record matches."
    )
