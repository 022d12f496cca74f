"""`certificate` and `report`, and the options that they share with the witness's papers."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab, secret
from spectraseal.cli.terminal.cautions import show_cautions
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, say, warn
from spectraseal.errors import InputError
from spectraseal.files import read_bytes, write_bytes
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.api import Document, Lab
    from spectraseal.ledger.pades import PdfSigner

DraftFlag = Annotated[bool, "--draft  Write a watermarked draft. Nothing is signed."]
Pkcs12Option = Annotated[
    Path | None,
    "--pkcs12 FILE  Sign the PDF with the agency's certificate. Its passphrase is asked for, or is read from "
    "SPECTRASEAL_PKCS12_PASSPHRASE or the file named in SPECTRASEAL_PKCS12_PASSPHRASE_FILE.",
]


def agency_signer(path: Path | None) -> "PdfSigner | None":
    from spectraseal.ledger.pades import needs_passphrase

    if path is None:
        return None
    is_locked = needs_passphrase(read_bytes(path))
    return api.load_pkcs12(
        path, secret("PKCS12_PASSPHRASE", f"Passphrase of {path.name}") if is_locked else ""
    )


@dataclass(frozen=True)
class Output:
    out: shared.Out
    paper: shared.Paper
    as_json: shared.Json

    def save(self, document: "Document") -> None:
        """Write a document that is not being issued. Only an unsigned document replaces its earlier copy."""
        replaces = self.out.is_dir() and not document.signed
        write_bytes(document.path_in(self.out), document.pdf, overwrite=replaces)

    def announce(self, verb: str, document: "Document", then: str | None) -> None:
        """Say where the document was written, and that the step `then` comes next."""
        from hashlib import sha256

        path = document.path_in(self.out)
        for text in document.warnings:
            warn(text)
        if self.as_json:
            file = {
                "id": document.id,
                "file": str(path),
                "pages": document.pages,
                "warnings": document.warnings,
            }
            proof = {"sha256": sha256(document.pdf).hexdigest(), "review_code": document.review_code or None}
            emit_json(file | proof)
            return
        say(f"{verb} {document.id}: {one_line(path)} ({count(document.pages, 'page')}).")
        if document.review_code:
            say(f"It shows the case at the review code {document.review_code}.")
        if then:
            next_step(then)


@dataclass(frozen=True)
class _Request:
    """The options of `certificate` and of `report`."""

    draft: DraftFlag
    reprint: Annotated[
        str | None, "--reprint ID  Write an exact copy of the issued document that has this id."
    ]
    rebuild: Annotated[
        str | None,
        "--rebuild ID  Typeset this issued document again, and check that it matches what was signed.",
    ]
    output: Output
    pkcs12: Pkcs12Option
    signer: Signer


@command(
    "certificate",
    "2026-0142 --draft",
    "2026-0142 --as analyst --out certificates",
    "2026-0142 --reprint 2026-0142-C1",
)
def certificate(case: shared.Case, request: _Request) -> None:
    """Issue a reviewed case's certificate as a signed PDF. The analyst who signed the case does this."""
    calls = _Calls(
        api.draft_certificate, api.issue_certificate, api.reprint_certificate, api.rebuild_certificate
    )
    then = f"spectraseal case close {case}, or for a hearing: spectraseal report {case}"
    _make("certificate", calls, case, request, then)


@command(
    "report",
    "2026-0142 --draft",
    "2026-0142 --as expert --out reports/2026-0142.pdf",
    "2026-0142 --reprint 2026-0142-R1",
)
def report(case: shared.Case, request: _Request) -> None:
    """Issue a reviewed case's report as a signed PDF, and record it. You need the expert role."""
    calls = _Calls(api.draft_report, api.issue_report, api.reprint_report, api.rebuild_report)
    then = f"spectraseal witness prepare {case}, or for disclosure: spectraseal export {case}"
    _make("report", calls, case, request, then)


@dataclass(frozen=True)
class _Calls:
    """The API's four calls for one kind of document."""

    draft: Callable[..., "Document"]
    issue: Callable[..., "Document"]
    reprint: Callable[["Lab", str, str], "Document"]
    rebuild: Callable[["Lab", str, str], tuple["Document", bool]]


def _make(noun: str, calls: _Calls, case: str, request: _Request, after_issue: str) -> None:
    from spectraseal.casework.cases.waiting import next_command
    from spectraseal.operations.casework.documents import check_issue

    output, signer = request.output, request.signer
    modes = request.draft + (request.reprint is not None) + (request.rebuild is not None)
    if modes > 1:
        raise InputError("Give only one of --draft, --reprint and --rebuild.")
    if request.pkcs12 and modes:
        raise InputError(f"--pkcs12 signs a {noun} when it is issued. Leave it out here.")
    if output.paper and modes and not request.draft:
        raise InputError(f"An issued {noun} keeps its paper size. Leave out --paper.")
    lab = open_lab(signer.lab)
    if request.rebuild is not None:
        _say_rebuilt(request.rebuild, calls.rebuild(lab, case, request.rebuild)[1], output.as_json)
    elif modes:
        if request.reprint is None:
            document = calls.draft(lab, case, paper=output.paper)
        else:
            document = calls.reprint(lab, case, request.reprint)
        output.save(document)
        output.announce("Drafted" if request.draft else "Copied", document, next_command(lab.case(case)[1]))
    else:
        show_cautions(check_issue(lab, case, noun, signer.person, output.out))
        agency = agency_signer(request.pkcs12)
        document = calls.issue(signer.unlock(), case, out=output.out, paper=output.paper, signer=agency)
        output.announce("Issued", document, after_issue)


def _say_rebuilt(report_id: str, same: bool, as_json: bool) -> None:
    if as_json:
        emit_json({"id": report_id, "ok": same})
    elif same:
        say(f"Typesetting the records again gives exactly the signed document {one_line(report_id)}.")
    else:
        say(
            f"The new copy differs from the signed document {one_line(report_id)}. That is expected if "
            "spectraseal, its libraries or the fonts differ from those that issued it. "
            "To check the records themselves: spectraseal verify"
        )
    if not same:
        raise typer.Exit(1)
