"""`view`: one HTML page, opened in the browser."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from spectraseal import api
from spectraseal.cli.options import method as options
from spectraseal.cli.options.proof import CheckpointsOption, FingerprintOption, read_kept
from spectraseal.cli.options.reading import Reading
from spectraseal.cli.options.runs import BlanksOption, CandidatesOption, StandardsOption, by_name
from spectraseal.cli.options.sequences import WorklistOption
from spectraseal.cli.options.session import LabOption, open_lab
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    group,
    one_line,
    progress_bars,
    say,
    warn,
)
from spectraseal.cli.terminal.usage import argument, option
from spectraseal.errors import InputError
from spectraseal.files import write_bytes

app = group()

_OWN_PAGE = " · spectraseal</title>".encode()
_EXAMPLES = example(
    "view FL22/0049 --lab lab",
    "view NIGHT --worklist night.csv",
    "view RUN.D --blank BLANK.D --standard Etizolam=STANDARD.D",
    "view -q ITEM.D@10.26 -r STANDARD.D@10.26",
    "view bundle.zip --fingerprint FINGERPRINT",
)


@app.command("view", epilog=_EXAMPLES)
def view(
    reading: Reading,
    source: Annotated[
        str | None,
        argument(
            "[SOURCE]",
            "A run, a sequence's folder, a bundle, or a case's or sequence's id. By default, the last sequence.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        option("--out -o FILE.html", "The file to write. By default it is named after what it shows."),
    ] = None,
    lab: LabOption = None,
    worklist: WorklistOption = None,
    standards: StandardsOption = None,
    blanks: BlanksOption = None,
    library: CandidatesOption = None,
    questioned: Annotated[
        list[str] | None, option("--questioned -q SOURCE", "The item's injections, for a comparison.")
    ] = None,
    reference: Annotated[
        list[str] | None, option("--reference -r SOURCE", "The standard's injections, for a comparison.")
    ] = None,
    method: Annotated[
        str | None, option("TEST", "The test to use on files. The default is tolerance.")
    ] = None,
    supporting: options.SupportingOption = None,
    agree: options.AgreeOption = False,
    assignments: options.SetOption = None,
    retention: options.RetentionOption = None,
    internal_standard: options.InternalStandardOption = None,
    fingerprint: FingerprintOption = None,
    checkpoints: CheckpointsOption = None,
    opens: Annotated[
        bool | None,
        option(
            "--open/--no-open",
            "Whether to open the page in the browser. At a terminal it is opened by default.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one page that shows the data, and open it. It needs no network, and signs nothing.

    Files are judged with the standard retention rule, unless you give another. A bundle is verified first, and
    the exit code is 1 if that fails.
    """
    if out is not None:
        _require_replaceable(out)
    settings = None
    if any((method, supporting, agree, assignments, retention, internal_standard)):
        settings = options.settings_from_options(
            method or "tolerance",
            supporting=supporting,
            agree=agree,
            assignments=assignments,
            retention=retention or "standard",
            internal_standard=internal_standard,
        )
    needs_lab = lab and not (questioned or worklist or (source and Path(source).is_file()))
    with progress_bars() as progress:
        page = api.view(
            source,
            lab=open_lab(lab) if needs_lab else None,
            worklist=worklist,
            standards=by_name(standards or ()),
            questioned=questioned or (),
            reference=reference or (),
            blanks=blanks or (),
            library=library,
            settings=settings,
            fingerprint=fingerprint,
            checkpoints=read_kept(checkpoints),
            options=reading.options,
            progress=progress,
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
    """An earlier page is replaced, so that nobody reviews a stale one. Any other file is left alone."""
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
