"""`view`: one HTML page, opened in the browser."""

import re
import sys
from pathlib import Path
from typing import Annotated, TypedDict

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import settings_from_options
from spectraseal.cli.options.proof import read_kept
from spectraseal.cli.options.reading import Reading
from spectraseal.cli.options.runs import by_name
from spectraseal.cli.options.session import open_lab
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, one_line, progress_bars, say, warn
from spectraseal.errors import InputError
from spectraseal.files import write_bytes

_OWN_PAGE = " · spectraseal</title>".encode()


class _Tests(TypedDict):
    supporting: shared.Supporting
    agree: shared.Agree
    assignments: shared.Assignments
    retention: shared.Retention
    internal_standard: shared.InternalStandard


class _Shown(TypedDict):
    worklist: shared.Worklist
    blanks: shared.Blanks
    library: shared.CandidateLibrary
    questioned: shared.Questioned
    reference: shared.Reference
    fingerprint: shared.Fingerprint


@command(
    "view",
    "FL22/0049 --lab lab",
    "NIGHT --worklist night.csv",
    "RUN.D --blank BLANK.D --standard Etizolam=STANDARD.D",
    "-q ITEM.D@10.26 -r STANDARD.D@10.26",
    "bundle.zip --fingerprint FINGERPRINT",
)
def view(
    reading: Reading,
    source: Annotated[
        str | None,
        "[SOURCE]  A run, a sequence's folder, a bundle, or a case's or sequence's id. By default, the last sequence.",
    ],
    out: Annotated[
        Path | None, "--out -o FILE.html  The file to write. By default it is named after what it shows."
    ],
    lab: shared.Lab,
    shown: _Shown,
    standards: shared.Standards,
    method: Annotated[str | None, "--method TEST  The test to use on files. The default is tolerance."],
    tests: _Tests,
    checkpoints: shared.Checkpoints,
    opens: Annotated[
        bool | None,
        "--open/--no-open  Whether to open the page in the browser. At a terminal it is opened by default.",
    ],
    as_json: shared.Json,
) -> None:
    """Write one page that shows the data, and open it. It needs no network, and signs nothing.

    Files are judged with the standard retention rule, unless you give another. A bundle is verified first, and
    the exit code is 1 if that fails.
    """
    if out is not None:
        _require_replaceable(out)
    settings = None
    if method or any(tests.values()):
        tests["retention"] = tests["retention"] or "standard"
        settings = settings_from_options(method or "tolerance", **tests)
    needs_lab = lab and not (shown["questioned"] or shown["worklist"] or (source and Path(source).is_file()))
    with progress_bars() as progress:
        page = api.view(
            source,
            lab=open_lab(lab) if needs_lab else None,
            standards=by_name(standards),
            settings=settings,
            checkpoints=read_kept(checkpoints),
            options=reading.options,
            progress=progress,
            **shown,
        )
    out = out or Path(re.sub(r"[^a-z0-9]+", "-", page.title.lower())[:80].strip("-") + ".html")
    _require_replaceable(out)
    write_bytes(out, page.html, overwrite=True)
    _tell(page, out, as_json)
    if opens or (opens is None and not as_json and is_terminal(sys.stdout)):
        _open(out)
    if page.verification and not page.verification.ok:
        raise typer.Exit(1)


def _require_replaceable(path: Path) -> None:
    """Refuse to replace any file but an earlier page. That page is replaced, so that nobody reviews old data."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a page's name must end in .html.")
    if path.exists():
        with path.open("rb") as file:
            if _OWN_PAGE not in file.read(16384):
                raise InputError(
                    f"{path} already exists, and spectraseal did not write it. Choose another name."
                )


def _tell(page: "api.View", out: Path, as_json: bool) -> None:
    for warning in page.warnings:
        warn(warning)
    checked = page.verification
    if as_json:
        return emit_json(
            {"file": str(out), "title": page.title, "verification": checked and checked.to_json()}
        )
    if checked:
        say("The bundle passed verification." if checked.ok else "The bundle FAILED verification:")
        for problem in checked.problems:
            say(f"  {one_line(problem.text)}")
    return say(f"Wrote {one_line(out)}: {one_line(page.title)}.")


def _open(path: Path) -> None:
    import webbrowser

    if not webbrowser.open(path.resolve().as_uri()):
        warn(f"No browser could be started. Open {path} yourself.")
