"""A page as it is gathered, and as one HTML file that loads nothing from outside."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

import jinja2
from markupsafe import Markup

from spectraseal.casework.proof.outcome import Verification
from spectraseal.chromatography.run import Run
from spectraseal.methods.base import Note, Table
from spectraseal.reports.findings.surveyed import NO_CANDIDATE
from spectraseal.reports.pdf.lettering import printable
from spectraseal.reports.viewer.packing import packed_json, packed_run
from spectraseal.shipped import data_dir
from spectraseal.version import ENGINE, VERSION

Json = dict[str, Any]

NOT_ON_RECORD = "NOT ON RECORD"
NOTICE = (
    "This page is no evidence by itself: it is not signed, and anyone can edit it. "
    f"spectraseal {VERSION}, engine {ENGINE}, made it to show the data."
)
# They are joined into one script, so each comes after those that it imports, and no two share a name.
_SCRIPTS = ("dom", "store", "axes", "marks", "plot", "spectra", "injection", "lists", "main")
_ABSENT = ("not-detected", "distinguishable")  # such findings are listed last
_MODULE_WORDS = re.compile(r"^import [^;]*;\n|^export ", re.MULTILINE)


@dataclass
class Panel:
    """One injection, or one comparison, as the lists show it."""

    name: str
    role: str = ""
    subject: str = ""
    description: str = ""
    acquired: str = ""
    is_sample: bool = False  # the keyboard shortcut "next sample" visits only these panels
    case: int | None = None  # its place among the page's cases
    findings: list[Json] = field(default_factory=list)
    cautions: list[Json] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)


@dataclass
class Page:
    title: str
    opens_on: str  # sequence, run, case or source
    marks: list[str] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    cases: list[Json] = field(default_factory=list)
    sequence: Json | None = None
    sources: list[Table] = field(default_factory=list)
    verification: Verification | None = None
    _blocks: dict[str, str] = field(default_factory=dict)

    def keep_run(self, digest: str, run: Run) -> str:
        """The key of a run, which is packed once however many panels show it."""
        key = digest[:16]
        if f"run-{key}" not in self._blocks:
            self._blocks[f"run-{key}"] = packed_run(run)
        return key

    def add(self, panel: Panel, detail: Json) -> int:
        """`detail` is unpacked only when the panel is opened."""
        detail["findings"] = sorted(detail["findings"], key=lambda finding: finding["result"] in _ABSENT)
        panel.findings = [
            {key: finding[key] for key in ("standard", "result")} for finding in detail["findings"]
        ]
        self._blocks[f"panel-{len(self.panels)}"] = packed_json(_legible(detail))
        self.panels.append(panel)
        return len(self.panels) - 1

    def html(self) -> bytes:
        folder = data_dir("templates") / "viewer"
        style = (folder / "page.css").read_text("utf-8")
        modules = (_MODULE_WORDS.sub("", (folder / f"{name}.js").read_text("utf-8")) for name in _SCRIPTS)
        script = '(() => {\n"use strict";\n' + "\n".join(modules) + "})();"
        policy = (
            f"default-src 'none'; script-src {_allowed(script)}; style-src {_allowed(style)}; img-src data:; "
            "base-uri 'none'; form-action 'none'"
        )
        index = _legible(self._index())
        template: jinja2.Template = jinja2.Template(
            (folder / "page.html").read_text("utf-8"), autoescape=True, undefined=jinja2.StrictUndefined
        )
        return template.render(
            page=index,
            policy=policy,
            style=Markup(style),
            script=Markup(script),
            # Escaped, so that no text can close the script element that holds the JSON.
            index=Markup(json.dumps(index, allow_nan=False).replace("<", "\\u003c")),
            blocks=[(name, Markup(block)) for name, block in self._blocks.items()],
        ).encode()

    def _index(self) -> Json:
        return {
            "title": self.title,
            "opens_on": self.opens_on,
            "marks": self.marks,
            "notice": NOTICE,
            "candidates_caveat": NO_CANDIDATE,
            "verification": self.verification and _outcome(self.verification),
            "sources": [table_json(table) for table in self.sources],
            "sequence": self.sequence,
            "panels": [asdict(panel) for panel in self.panels],
            "cases": self.cases,
        }


def table_json(table: Table) -> Json:
    return asdict(table) | {"marked": sorted(table.marked)}


def notes_json(notes: Iterable[Note]) -> list[Json]:
    """Code and text alone. What a caution holds for the lab's own eyes may name another case."""
    return [
        {"code": code, "text": text} for code, text in dict.fromkeys((note.code, note.text) for note in notes)
    ]


def _outcome(result: Verification) -> Json:
    text = (
        f"The bundle passed verification when this page was made. Not checked: {len(result.not_checked)}; "
        f"warnings: {len(result.warnings)}."
        if result.ok
        else "The bundle FAILED verification, so none of its data is shown."
    )
    details = [
        *(f"Problem: {problem.text}" for problem in result.problems),
        *(f"Warning: {warning}" for warning in result.warnings),
        *(f"Not checked: {check}" for check in result.not_checked),
        *(f"Checked: {check}" for check in result.checked),
    ]
    return {"ok": result.ok, "text": text, "details": details}


def _allowed(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _legible(value: Any) -> Any:
    """Characters that have no shape, or that reorder the text around them, become their code points."""
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dict):
        return {key: _legible(member) for key, member in value.items()}
    if isinstance(value, list | tuple) and value and not isinstance(value[0], int | float):
        return [_legible(member) for member in value]
    return value
