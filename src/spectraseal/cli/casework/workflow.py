"""`analyse`, `sign`, `review` and `amend`."""

from typing import Annotated

import typer

from spectraseal.cli.casework.case import conclude, point_on
from spectraseal.cli.casework.case_views import analysis_facts, analysis_json
from spectraseal.cli.options.session import (
    CaseArgument,
    LabOption,
    PersonOption,
    ReasonOption,
    open_session,
    recorded,
)
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, group, say
from spectraseal.errors import InputError

app = group()


@app.command("analyse", epilog=example("analyse 2026-001 --as analyst"))
def analyse(
    case: CaseArgument,
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="An approved method, if there are several.")
    ] = None,
    item: Annotated[str | None, typer.Option(metavar="ID", help="Only this item.")] = None,
    standard: Annotated[str | None, typer.Option(metavar="NAME", help="Only against this standard.")] = None,
    noise_model: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="An approved noise model, if the instrument has several."),
    ] = None,
    other_series: Annotated[
        bool,
        typer.Option(
            "--other-series", help="The reference is from another day or tune, though no file says so."
        ),
    ] = False,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Why an analysis is run again.")] = None,
    lab: LabOption = None,
    person: PersonOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Compare each item with each standard by an approved method. Every analysis is kept and reported."""
    from spectraseal.casework.cases import analysis

    session = open_session(lab, person)
    entries = analysis.analyse(
        session,
        case,
        method=method,
        item=item,
        standard=standard,
        noise_model=noise_model,
        other_series=other_series,
        reason=reason,
    )
    if as_json:
        return emit_json({"analyses": [analysis_json(entry) for entry in entries]})
    for entry in entries:
        recorded(session, entry)
        analysis_facts(entry.body)
    return point_on(session, case)


@app.command("sign", epilog=example("sign 2026-001 --as analyst"))
def sign(
    case: CaseArgument,
    remarks: Annotated[
        str, typer.Option(help="Anything that the reviewer and the report should carry.")
    ] = "",
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Take responsibility for a case's analyses. It can then change only by amendment."""
    from spectraseal.casework.cases.steps import sign_case

    session = open_session(lab, person)
    conclude(session, sign_case(session, case, remarks=remarks))


@app.command(
    "review",
    epilog=example(
        "review 2026-001 --approve --as reviewer",
        'review 2026-001 --return --reason "No blank" --as reviewer',
    ),
)
def review(
    case: CaseArgument,
    approve: Annotated[
        bool, typer.Option("--approve", help="Approve. Each result is first recomputed.")
    ] = False,
    send_back: Annotated[
        bool, typer.Option("--return", help="Return it to the analyst, with a reason.")
    ] = False,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why it is returned, or a comment.")] = "",
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Approve a signed case, or return it. Nobody reviews their own work."""
    from spectraseal.casework.cases.steps import review_case

    if approve == send_back:
        raise InputError(
            f"Give either --approve or --return. To read the case first: spectraseal report {case} --draft"
        )
    session = open_session(lab, person)
    recorded(session, review_case(session, case, approve=approve, reason=reason))
    if send_back:
        say("The case is open again, for its analyst to mend before signing.")
    point_on(session, case)


@app.command("amend", epilog=example('amend 2026-001 --reason "Item 1 was described wrongly" --as analyst'))
def amend(
    case: CaseArgument, reason: ReasonOption, lab: LabOption = None, person: PersonOption = None
) -> None:
    """Reopen a signed case. It must then be signed, reviewed and reported again."""
    from spectraseal.casework.cases.steps import amend_case

    session = open_session(lab, person)
    recorded(session, amend_case(session, case, reason))
    say("Make the change, with a command such as `case correct` or `case add`, before signing.")
    point_on(session, case)
