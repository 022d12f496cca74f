"""What `report`, `certificate` and `witness` share: their options, and how a document is handed over."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal import api
from spectraseal.cli.options.session import Signer, open_lab, secret
from spectraseal.cli.proof.cautions import show_cautions
from spectraseal.cli.terminal.output import JsonFlag, emit_json, next_step, one_line, say, warn
from spectraseal.cli.terminal.usage import option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.lab import Lab
    from spectraseal.ledger.pades import PdfSigner
    from spectraseal.reports.findings.frame import Document
    from spectraseal.reports.pdf.typesetting import Paper


class PaperSize(StrEnum):
    LETTER = "letter"
    A4 = "a4"


OutOption = Annotated[
    Path,
    option(
        "--out -o FILE",
        "A new file or a folder. By default, the file is named after the document and put here.",
        show_default=False,
    ),
]
PaperOption = Annotated[
    PaperSize | None, option("--paper", "The paper size. By default it is the lab's.", case_sensitive=False)
]
Pkcs12Option = Annotated[
    Path | None,
    option(
        "--pkcs12 FILE",
        "Sign the PDF with the agency's certificate. Its passphrase is asked for, or is read from "
        "SPECTRASEAL_PKCS12_PASSPHRASE or the file named in SPECTRASEAL_PKCS12_PASSPHRASE_FILE.",
    ),
]


def paper_named(size: PaperSize | None) -> "Paper | None":
    return None if size is None else "a4" if size is PaperSize.A4 else "letter"


def agency_signer(path: Path | None) -> "PdfSigner | None":
    from spectraseal.operations.casework.documents import is_locked

    if path is None:
        return None
    passphrase = secret("PKCS12_PASSPHRASE", f"Passphrase of {path.name}") if is_locked(path) else ""
    return api.load_pkcs12(path, passphrase)


def announce(did: str, document: "Document", out: Path, as_json: bool) -> None:
    from hashlib import sha256

    path = document.path_in(out)
    for text in document.warnings:
        warn(text)
    if as_json:
        facts = {"id": document.id, "file": str(path), "pages": document.pages, "warnings": document.warnings}
        emit_json(
            facts | {"sha256": sha256(document.pdf).hexdigest(), "review_code": document.review_code or None}
        )
    else:
        say(f"{did} {document.id}: {one_line(path)} ({document.pages} page{'s' * (document.pages != 1)}).")
        if document.review_code:
            say(f"It shows the case at the review code {document.review_code}.")


@dataclass(frozen=True)
class Calls:
    """The API's four calls for one kind of document."""

    noun: str
    draft: Callable[..., "Document"]
    issue: Callable[..., "Document"]
    reprint: Callable[["Lab", str, str], "Document"]
    rebuild: Callable[["Lab", str, str], tuple["Document", bool]]
    then: str  # what follows its issue


@dataclass(frozen=True)
class Asked(Signer):
    """The options of `report` and of `certificate`."""

    draft: Annotated[bool, option("--draft", "Write a watermarked draft. Nothing is signed.")] = False
    reprint: Annotated[
        str | None, option("ID", "Write an exact copy of the issued document that has this id.")
    ] = None
    rebuild: Annotated[
        str | None,
        option("ID", "Typeset this issued document again, and check that it matches what was signed."),
    ] = None
    out: OutOption = Path()
    paper: PaperOption = None
    pkcs12: Pkcs12Option = None
    as_json: JsonFlag = False


def make(calls: Calls, case: str, asked: Asked) -> None:
    modes = asked.draft + (asked.reprint is not None) + (asked.rebuild is not None)
    if modes > 1:
        raise InputError("Give only one of --draft, --reprint and --rebuild.")
    if asked.pkcs12 and modes:
        raise InputError(f"--pkcs12 signs a {calls.noun} when it is issued. Leave it out here.")
    if asked.paper and modes and not asked.draft:
        raise InputError(f"An issued {calls.noun} keeps its paper size. Leave out --paper.")
    if asked.rebuild is not None:
        same = calls.rebuild(open_lab(asked.lab), case, asked.rebuild)[1]
        _say_rebuilt(asked.rebuild, same, asked.as_json)
    elif modes:
        _copy(calls, case, asked)
    else:
        _issue(calls, case, asked)


def _copy(calls: Calls, case: str, asked: Asked) -> None:
    from spectraseal.operations.casework.documents import save, what_follows

    lab = open_lab(asked.lab)
    if asked.reprint is None:
        document = calls.draft(lab, case, paper=paper_named(asked.paper))
    else:
        document = calls.reprint(lab, case, asked.reprint)
    save(document, asked.out)
    announce("Drafted" if asked.draft else "Copied", document, asked.out, asked.as_json)
    if not asked.as_json and (command := what_follows(lab, case)):
        next_step(command)


def _issue(calls: Calls, case: str, asked: Asked) -> None:
    from spectraseal.operations.casework.documents import check_issue

    show_cautions(check_issue(open_lab(asked.lab), case, calls.noun, asked.person, asked.out))
    signer = agency_signer(asked.pkcs12)
    session = asked.unlock()
    document = calls.issue(session, case, out=asked.out, paper=paper_named(asked.paper), signer=signer)
    announce("Issued", document, asked.out, asked.as_json)
    if not asked.as_json:
        next_step(calls.then)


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
