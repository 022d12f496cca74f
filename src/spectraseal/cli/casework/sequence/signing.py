"""`sequence conclude`, `review` and `issue`. Each shows its cases, and then asks for one passphrase."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal import api
from spectraseal.cli.casework.case.views import show_previews
from spectraseal.cli.casework.documents import Pkcs12Option, agency_signer
from spectraseal.cli.casework.sequence.choosing import OwnSequenceArgument, chosen_sequence
from spectraseal.cli.options import shared
from spectraseal.cli.options.sequences import pairs, shown_beside_json
from spectraseal.cli.options.session import Signer
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, progress_bars, quoted, say, warn
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.casework.sequences.signing import Round

_LISTED_SINGLY = 3  # if more cases than this are left out for the same reason, they share a line


def _show(shown: "Round", step: str, as_json: bool) -> None:
    from spectraseal.casework.account.wording import by_text

    with shown_beside_json(as_json):
        for text in shown.notes:
            say(one_line(text))
        for why, cases in by_text(shown.left.items()).items():
            if len(cases) > _LISTED_SINGLY:
                say(one_line(f"Left out: {', '.join(cases)}. Each has the same reason: {why}"))
            else:
                say("\n".join(one_line(f"Left out: {case}. {why}") for case in cases))
        if not shown.due:
            raise RefusedError(
                f"No case of the sequence {shown.sequence} is ready {step}. Nothing was signed."
            )
        show_previews([due.preview for due in shown.due])
        say(f"Sequence {shown.sequence}: {count(len(shown.due), 'case')} {step}.")


def _agreed(shown: "Round", question: str, otherwise: str = "") -> "Round":
    """Ask the signer to agree, or to leave cases out. With no terminal, refuse if `otherwise` says how to go on."""
    if not is_terminal(sys.stdin):
        if otherwise:
            raise InputError(f"Nothing was signed. {otherwise}")
        return shown
    sys.stdout.flush()
    while shown.due:
        try:
            prompt = f"{question} Type yes for {count(len(shown.due), 'case')}, no, or cases to leave out"
            answer = str(typer.prompt(prompt, err=True)).replace(",", " ").split()
        except typer.Abort:
            break
        if [word.lower() for word in answer] in (["yes"], ["y"]):
            return shown
        if [word.lower() for word in answer] in (["no"], ["n"]):
            break
        try:
            shown = shown.without(answer)
        except InputError as error:
            warn(str(error))
    raise InputError("Cancelled. Nothing was signed.")


@command("sequence conclude", "--as analyst")
def conclude(
    signer: Signer,
    sequence_id: OwnSequenceArgument,
    as_found: Annotated[bool, "--as-found  Adopt the conclusions shown as your own, without being asked."],
    without: shared.Without,
    include: Annotated[
        list[str],
        "--include CASE  Sign this case as it is, although it failed a check or lacks a second technique.",
    ],
    judgement: Annotated[
        list[str],
        "--judgement CASE=REASON  Conclude 'contains' from this case's inconclusive finding, for a reason "
        "that the certificate states. If the case has several, write CASE:ITEM:COMPOUND=REASON.",
    ],
    scheme: shared.SchemeName,
    remarks: Annotated[
        OptionalText,
        "--remarks TEXT  Remarks for the reviewer. No certificate, report or bundle contains them.",
    ],
    reason: shared.ChangeReason,
    as_json: shared.Json,
) -> None:
    """Show the conclusions that the records support, and sign those that you adopt.

    To draw a weaker conclusion than the records support, first use `spectraseal conclude` on that case.
    """
    from spectraseal.casework.cases.kinds import CaseSigned

    signing = signer.check(CaseSigned)
    sequence_id = sequence_id or chosen_sequence(signing, "open")
    shown = api.to_conclude(
        signing.lab,
        sequence_id,
        include=include,
        scheme=scheme,
        judgements=pairs(judgement, "--judgement", '"CASE=Why it contains the compound"'),
        reason=reason,
        analyst=signing.person,
    )
    shown = shown.without(without)
    _show(shown, "to conclude and sign", as_json)
    if not as_found:
        question = "Are these conclusions your own opinion?"
        shown = _agreed(shown, question, "If these conclusions are your own opinion, say so with --as-found.")
    signed = api.conclude_sequence(signing.unlock(), shown, remarks=remarks)
    code = api.to_review(signing.lab, None, shown.sequence).code
    if as_json:
        return emit_json(
            {"sequence": shown.sequence, "signed": signed, "left": dict(shown.left), "code": code}
        )
    say(f"Concluded and signed {count(len(signed), 'case')}: {', '.join(signed)}.")
    return next_step(f"spectraseal sequence review {shown.sequence} --as REVIEWER")


@command("sequence review", "--approve --code 3F9A-07C2-B41E --as reviewer")
def review(
    signer: Signer,
    sequence_id: OwnSequenceArgument,
    approve: Annotated[bool, "--approve  Approve every case that is shown, except those that you return."],
    code: shared.Code,
    send_back: Annotated[
        list[str], "--return CASE=REASON  Return this case to its analyst, for this reason."
    ],
    without: shared.Without,
    as_json: shared.Json,
) -> None:
    """Show the signed cases, and approve or return them. Each approval first recomputes its results.

    An approval records the review code of what you read. Give it with --code, or read the cases here and
    answer the question that follows them.
    """
    from spectraseal.casework.cases.kinds import CaseReviewed
    from spectraseal.casework.sequences.signing import require_code, returned_of

    signing = signer.check(CaseReviewed)
    sequence_id = sequence_id or chosen_sequence(signing, "signed")
    shown = api.to_review(signing.lab, signing.person, sequence_id).without(without)
    returned = returned_of(shown, pairs(send_back, "--return", '"CASE=The blank is not clean"'))
    shown = shown.decided(returned)
    if returned and not approve:
        shown = shown.without([due.case.id for due in shown.due if due.case.id not in returned])
    if code is not None:
        require_code(shown, code)
    _show(shown, "to review", as_json)
    command = f"spectraseal sequence review {shown.sequence} --approve --code {shown.code}"
    if not (approve or returned or is_terminal(sys.stdin)):
        due = {"due": [due.case.id for due in shown.due], "left": dict(shown.left)}
        return (
            emit_json({"sequence": shown.sequence, "code": shown.code, **due})
            if as_json
            else next_step(command)
        )
    if len(returned) < len(shown.due) and not (approve and code):
        question = f"The review code is {shown.code}. Do you approve{' the other cases' if returned else ''}?"
        shown = _agreed(
            shown, question, f"An approval needs the review code. To approve the cases above: {command}"
        )
    session = signing.unlock()
    with progress_bars() as progress:
        approved = api.review_sequence(session, shown, code=shown.code, returned=returned, progress=progress)
    if as_json:
        done = {"approved": approved, "returned": returned, "left": dict(shown.left)}
        return emit_json({"sequence": shown.sequence, **done})
    for verb, cases in (("Approved", approved), ("Returned", list(returned))):
        if cases:
            say(f"{verb} {count(len(cases), 'case')}: {', '.join(cases)}.")
    return next_step(
        f"spectraseal sequence {'issue' if approved else 'conclude'} {shown.sequence} --as ANALYST"
    )


@command("sequence issue", "--out certificates --as analyst")
def issue(
    signer: Signer,
    sequence_id: OwnSequenceArgument,
    without: shared.Without,
    paper: shared.Paper,
    pkcs12: Pkcs12Option,
    as_json: shared.Json,
    out: Annotated[
        Path, "--out -o FOLDER  The folder for the certificates. It is created if it does not exist."
    ] = Path("certificates"),
) -> None:
    """Sign and record a certificate for each reviewed case that you signed."""
    from spectraseal.casework.documents.kinds import CertificateIssued
    from spectraseal.operations.casework.sequences import require_room

    signing = signer.check(CertificateIssued)
    sequence_id = sequence_id or chosen_sequence(signing, "approved")
    shown = api.to_issue(signing.lab, signing.person, sequence_id).without(without)
    require_room(shown, out, signing.lab.governance())
    _show(shown, "to certify", as_json)
    shown = _agreed(shown, "Issue these certificates?")
    agency, session = agency_signer(pkcs12), signing.unlock()
    with progress_bars() as progress:
        issued = api.issue_sequence(session, shown, out, paper=paper, signer=agency, progress=progress)
    for text in dict.fromkeys(text for document in issued for text in document.warnings):
        warn(text)
    if as_json:
        files = [
            {"id": document.id, "file": str(document.path_in(out)), "pages": document.pages}
            for document in issued
        ]
        return emit_json({"sequence": shown.sequence, "certificates": files, "left": dict(shown.left)})
    say(
        f"Issued {count(len(issued), 'certificate')} in {quoted(out)}: {', '.join(document.id for document in issued)}."
    )
    return next_step(f"spectraseal sequence results {shown.sequence} --out results.csv")
