"""`case list`, `case show` and `case history`, and how the other commands show a case."""

from collections.abc import Container, Iterable
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from spectraseal.cli.options.session import CaseArgument, LabOption, open_lab, recorded
from spectraseal.cli.proof.cautions import caution_line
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
    from spectraseal.api import Session
    from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSpectrum, SurveyRecorded
    from spectraseal.casework.cases.preview import Preview
    from spectraseal.casework.cases.state import Case
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.records.body import Entry
    from spectraseal.methods.survey.results import ListedComponent

_MOST_COMPONENTS = 12


def list_cases(
    waiting_for: Annotated[
        Literal["spectra", "analysis", "conclusion", "signature", "review", "report", "nothing"] | None,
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


def survey_facts(body: "SurveyRecorded") -> None:
    survey = body.result
    lines = [(one.compound, f"{one.result.replace('-', ' ')}. {one.reason}") for one in survey.findings]
    compared = (one.comparison for one in survey.findings if one.comparison and one.result != "not-detected")
    notes = (*survey.notes, *(note for comparison in compared for note in comparison.notes), *body.notes)
    show_facts([*lines, *(("Limit", text) for text in dict.fromkeys(note.text for note in notes))])
    by_size = sorted(survey.components, key=lambda one: (not one.explained, one.bleed, -one.area))
    shown = sorted(by_size[:_MOST_COMPONENTS], key=lambda one: one.number)
    if shown:
        say()
        table(
            ("Minutes", "Area %", "Main ions", "What it is"),
            (
                (
                    f"{one.retention_time:.3f}",
                    f"{one.area_percent:.1f}",
                    " ".join(map(str, one.mz[:4])),
                    _what(one, body),
                )
                for one in shown
            ),
        )
    if left := len(by_size) - len(shown):
        say(f"{left} smaller components are in the record, and in --json.")


def _what(component: "ListedComponent", body: "SurveyRecorded") -> str:
    found = (body.result.finding(name) for name in component.standards)
    if named := [f"{one.compound} ({one.result})" for one in found]:
        return ", ".join(named)
    if component.internal_standard:
        return "the internal standard"
    if component.bleed or component.in_blank:
        return "column bleed" if component.bleed else "also in the blank"
    if not component.candidates:
        return "no standard explains it"
    best = component.candidates[0]
    return f"no standard explains it; library candidate {best.name} ({best.score:.2f}), no identification"


def result_facts(body: "AnalysisRecorded | SurveyRecorded") -> None:
    from spectraseal.casework.cases import kinds

    return survey_facts(body) if isinstance(body, kinds.SurveyRecorded) else analysis_facts(body)


def show_preview(preview: "Preview", doing: str = "") -> None:
    """A case as its signer sees it before the passphrase. `doing` is such as "You are signing"."""
    say(f"{f'{doing} case' if doing else 'Case'} {preview.case} (review code {preview.code})")
    _preview_lines(preview)
    say()


def _preview_lines(preview: "Preview") -> None:
    show_facts((label, one_line(text)) for label, text in preview.lines)
    for caution in preview.cautions:
        say(caution_line(caution))


def show(case_id: CaseArgument, lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """Show a case: its items, findings, conclusions and cautions, and what it is waiting for."""
    from spectraseal.casework.cases.preview import preview
    from spectraseal.casework.cases.waiting import waiting_for
    from spectraseal.operations.casework.cases import case_json

    governance, case = open_lab(lab).case(case_id)
    if as_json:
        return emit_json(case_json(governance, case))
    simulated = " (SIMULATED data)" if case.simulated else ""
    say(f"Case {case.id}{simulated}: {case.status}, waiting for {waiting_for(case)}")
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
    _preview_lines(preview(governance, case))
    return name_next_step(governance, case)


def _show_results(case: "Case") -> None:
    from spectraseal.casework.cases import kinds
    from spectraseal.casework.cases.state import Pair

    standing = {entry.hash for entry in case.results()}
    results: list[Entry[Any]] = [*case.all(kinds.SurveyRecorded), *case.all(kinds.AnalysisRecorded)]
    for entry in results:
        body = entry.body
        state = "" if entry.hash in standing else " [no longer stands]"
        state = state or (" [its spectra have changed]" if case.is_stale(body) else "")
        if isinstance(body, kinds.SurveyRecorded):
            found = ", ".join(
                f"{one.compound} {one.result.replace('-', ' ')}" for one in body.result.findings
            )
            title = f"item {body.item}, survey of {body.questioned[0]}: {found}"
        else:
            title = f"{Pair.of(body)}: {body.result.verdict}"
        say()
        say(one_line(f"{body.id}, {title}{state}"))
        if entry.hash in standing:
            result_facts(body)


def _show_events(governance: "Governance", case: "Case") -> None:
    from spectraseal.casework.cases import kinds
    from spectraseal.casework.history import describe

    shown_above = (kinds.CaseOpened, kinds.ItemAdded, kinds.SpectraAdded, kinds.ResultBody)
    if events := [entry for entry in case.entries if not isinstance(entry.body, shown_above)]:
        say()
        table(
            ("Date", "By", "What"),
            ((e.record.time[:10], e.record.name, describe(e.body, governance)) for e in events),
        )


def name_next_step(governance: "Governance", case: "Case") -> None:
    """A reviewer is sent to read the case first, and is shown both decisions."""
    from spectraseal.casework.cases.waiting import next_command

    if case.stage == "review":
        document = "report" if case.unconcluded() else "certificate"
        say(
            f"A reviewer reads it first, and finds its review code there: spectraseal {document} {case.id} --draft"
        )
        next_step(
            f"spectraseal review {case.id} --approve --code CODE --as REVIEWER, or --return --reason TEXT"
        )
    elif command := next_command(case, governance):
        next_step(command)


def point_on(session: "Session", case_id: str) -> None:
    name_next_step(*session.lab.case(case_id))


def finish(session: "Session", *entries: "Entry[Any]") -> None:
    """Say what was recorded in a case, and what comes next."""
    recorded(session, *entries)
    point_on(session, entries[0].body.case)


def history(case_id: CaseArgument, lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """Print every record of a case, in order."""
    from spectraseal.operations.casework.cases import history_rows

    rows = history_rows(open_lab(lab), case_id)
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
