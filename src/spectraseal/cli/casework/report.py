"""`report`: issue a case's report, print a draft, or copy an issued one."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal.cli.options.session import (
    CaseArgument,
    LabOption,
    PersonOption,
    open_lab,
    open_session,
    secret,
)
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    group,
    next_step,
    one_line,
    say,
    warn,
)
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.ledger.pades import PdfSigner
    from spectraseal.reports.findings.frame import Document
    from spectraseal.reports.pdf.typesetting import Paper

app = group()


class PaperSize(StrEnum):
    LETTER = "letter"
    A4 = "a4"


OutOption = Annotated[
    Path,
    typer.Option(
        "--out",
        "-o",
        metavar="FILE",
        show_default=False,
        help="A new file, or a folder. By default, the document's id in the current folder.",
    ),
]
PaperOption = Annotated[
    PaperSize | None, typer.Option("--paper", case_sensitive=False, help="By default, the lab's paper size.")
]
Pkcs12Option = Annotated[
    Path | None,
    typer.Option(
        "--pkcs12",
        metavar="FILE",
        help="Sign the PDF with the agency's certificate. Its passphrase is asked for, or is read from "
        "SPECTRASEAL_PKCS12_PASSPHRASE or the file named in SPECTRASEAL_PKCS12_PASSPHRASE_FILE.",
    ),
]


def paper_named(size: PaperSize | None) -> "Paper | None":
    return None if size is None else "a4" if size is PaperSize.A4 else "letter"


def agency_signer(path: Path | None) -> "PdfSigner | None":
    from spectraseal.files import read_bytes
    from spectraseal.ledger.pades import load_pkcs12, needs_passphrase

    if path is None:
        return None
    data = read_bytes(path)
    passphrase = secret("PKCS12_PASSPHRASE", f"Passphrase of {path.name}") if needs_passphrase(data) else ""
    return load_pkcs12(data, passphrase, str(path))


def write(document: "Document", out: Path) -> None:
    """Under its own name, an unsigned document replaces an earlier copy. No other file is ever replaced."""
    from spectraseal.files import write_bytes

    write_bytes(document.path_in(out), document.pdf, overwrite=out.is_dir() and not document.signed)


def announce(did: str, document: "Document", out: Path, as_json: bool) -> None:
    from hashlib import sha256

    path = document.path_in(out)
    for text in document.warnings:
        warn(text)
    if as_json:
        facts = {"id": document.id, "file": str(path), "pages": document.pages, "warnings": document.warnings}
        emit_json(facts | {"sha256": sha256(document.pdf).hexdigest()})
    else:
        say(f"{did} {document.id}: {one_line(path)} ({document.pages} page{'s' * (document.pages != 1)}).")


@app.command(
    "report",
    epilog=example(
        "report 2026-0142 --draft",
        "report 2026-0142 --as expert --out reports/2026-0142.pdf",
        "report 2026-0142 --reprint 2026-0142-R1",
    ),
)
def report(
    case: CaseArgument,
    draft: Annotated[bool, typer.Option("--draft", help="A watermarked draft. Nothing is signed.")] = False,
    reprint: Annotated[
        str | None, typer.Option("--reprint", metavar="ID", help="Copy an issued report, byte for byte.")
    ] = None,
    rebuild: Annotated[
        str | None,
        typer.Option(
            "--rebuild",
            metavar="ID",
            help="Typeset an issued report again from the records, and check that it gives the bytes that were signed.",
        ),
    ] = None,
    out: OutOption = Path(),
    paper: PaperOption = None,
    pkcs12: Pkcs12Option = None,
    lab: LabOption = None,
    person: PersonOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Issue a reviewed case's report as a signed PDF, and record it. Needs the expert role."""
    from spectraseal.casework.cases.waiting import next_command
    from spectraseal.reports.court import report as court

    modes = draft + (reprint is not None) + (rebuild is not None)
    if modes > 1:
        raise InputError("Give only one of --draft, --reprint and --rebuild.")
    if pkcs12 and modes:
        raise InputError("--pkcs12 signs a report when it is issued. Leave it out here.")
    if paper and modes and not draft:
        raise InputError("An issued report keeps its paper size. Leave out --paper.")

    if rebuild is not None:
        same = court.rebuild_report(open_lab(lab), case, rebuild)[1]
        _say_rebuilt(rebuild, same, as_json)
    elif modes:
        opened = open_lab(lab)
        if reprint is None:
            document = court.draft_report(opened, case, paper=paper_named(paper))
        else:
            document = court.reprint_report(opened, case, reprint)
        write(document, out)
        announce("Drafted" if draft else "Copied", document, out, as_json)
        if not as_json and (command := next_command(opened.case(case)[1])):
            next_step(command)
    else:
        session, signer = open_session(lab, person), agency_signer(pkcs12)
        document = court.issue_report(session, case, out=out, paper=paper_named(paper), signer=signer)
        announce("Issued", document, out, as_json)
        if not as_json:
            next_step(f"spectraseal witness prepare {case}, or for disclosure: spectraseal export {case}")


def _say_rebuilt(report_id: str, same: bool, as_json: bool) -> None:
    if as_json:
        emit_json({"id": report_id, "ok": same})
    elif same:
        say(f"The records give the very bytes that were signed as {one_line(report_id)}.")
    else:
        say(
            f"The records give other bytes than were signed as {one_line(report_id)}. That is expected if "
            "spectraseal, its libraries or the fonts differ from those that issued it. "
            "To check the records themselves: spectraseal verify"
        )
    if not same:
        raise typer.Exit(1)
