"""`sop`: the procedures that ship with the package."""

import re
from pathlib import Path
from typing import Annotated

from spectraseal.cli.options import shared
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, say, table
from spectraseal.errors import InputError
from spectraseal.files import require_new, write_bytes
from spectraseal.shipped import data_dir


def _procedure(path: Path) -> dict[str, str]:
    text = path.read_text("utf-8")
    header = dict(re.findall(r"^- (Document|Version): (.+)$", text, re.MULTILINE))
    title = text.splitlines()[0].removeprefix("# ")
    return {"document": header["Document"], "version": header["Version"], "title": title, "text": text}


def _copy(folder: Path) -> list[str]:
    copies = {folder / path.name: path for path in sorted(data_dir("SOP").glob("*.md"))}
    for copy in copies:
        require_new(copy)
    for copy, path in copies.items():
        write_bytes(copy, path.read_bytes())
    return [str(copy) for copy in copies]


@command("sop", "", "6", "--out procedures")
def sop(
    number: Annotated[str | None, "[NUMBER]  The procedure to print, such as 6 or SOP-06."],
    out: Annotated[
        Path | None,
        "--out -o FOLDER  Copy all the procedures to this folder, for your lab to adapt and adopt.",
    ],
    as_json: shared.Json,
) -> None:
    """List, print or copy the standard operating procedures."""
    if out is not None:
        if number is not None:
            raise InputError("--out copies every procedure. Leave out the number.")
        files = _copy(out)
        if as_json:
            return emit_json({"files": files})
        say(f"Wrote {len(files)} files to {one_line(out)}. They are Markdown, which any text editor opens.")
        return next_step(f"read {one_line(out / 'README.md')}, which says how to adopt them")
    procedures = [_procedure(path) for path in sorted(data_dir("SOP").glob("[0-9]*.md"))]
    if number is not None:
        wanted = "SOP-" + number.upper().removeprefix("SOP-").zfill(2)
        procedures = [procedure for procedure in procedures if procedure["document"] == wanted]
        if not procedures:
            raise InputError(f"There is no procedure '{number}'. See: spectraseal sop")
    if as_json:
        return emit_json({"procedures": procedures})
    if number is not None:
        return say(procedures[0]["text"].rstrip())
    table(
        ("Document", "Version", "Title"),
        ((procedure["document"], procedure["version"], procedure["title"]) for procedure in procedures),
    )
    return next_step("spectraseal sop NUMBER, or copy them all: spectraseal sop --out FOLDER")
