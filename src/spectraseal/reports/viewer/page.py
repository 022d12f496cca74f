"""A page as it is gathered, and as one HTML file that loads nothing from outside."""

import base64
import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field

import jinja2
from markupsafe import Markup

from spectraseal.casework.proof.outcome import Verification
from spectraseal.chromatography.run import Run
from spectraseal.methods.base import Note, Table
from spectraseal.methods.wording import count
from spectraseal.model import Json, JsonObject
from spectraseal.reports.findings.surveyed import NO_CANDIDATE
from spectraseal.reports.pdf.lettering import printable
from spectraseal.reports.viewer.packing import packed_json, packed_run
from spectraseal.shipped import data_dir
from spectraseal.version import ENGINE, VERSION

NOT_ON_RECORD = "NOT ON RECORD"
NOTICE = (
    "This page is not evidence by itself: it is not signed, and anyone can edit it. "
    f"It was made by spectraseal {VERSION}, engine {ENGINE}, only to show the data."
)
# These scripts are joined into one script, so each comes after those that it imports, and no two share a name.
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
    findings: list[JsonObject] = field(default_factory=list)
    cautions: list[JsonObject] = field(default_factory=list)
    conclusions: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class DrawnFinding:
    """One standard's finding, with all that the page draws of it."""

    standard: str
    result: str
    reason: str
    time: float | None  # where the standard is expected, in minutes
    component: int | None  # the peak's place among the run's components
    comparison: JsonObject | None
    limits: Sequence[str]  # what the result does not mean, and its limitations
    ions: Sequence[int] = ()  # the standard's largest ions, which are drawn if the run has no peak there
    limit: float | None = None  # the detection limit, in counts
    candidates: Sequence[tuple[str, str]] = ()  # a library search's names and scores


@dataclass(frozen=True)
class PanelDetail:
    """What a panel shows when it is opened. The browser unpacks it only then."""

    findings: Sequence[DrawnFinding]
    facts: Sequence[tuple[str, str]]
    run: str | None = None  # the key that `Page.keep_run` gave
    overlays: Sequence[JsonObject] = ()
    components: Sequence[JsonObject] = ()
    labelled: Sequence[int] = ()  # the components, in the order in which they get labels
    largest: int | None = None  # the component that is shown first if there are no findings


@dataclass
class Page:
    title: str
    opens_on: str  # sequence, run, case or source
    marks: list[str] = field(default_factory=list)
    panels: list[Panel] = field(default_factory=list)
    cases: list[JsonObject] = field(default_factory=list)
    sequence: JsonObject | None = None
    sources: list[Table] = field(default_factory=list)
    verification: Verification | None = None
    _blocks: dict[str, str] = field(default_factory=dict)

    def keep_run(self, digest: str, run: Run) -> str:
        """Give the key of a run, which is packed once however many panels show it."""
        key = digest[:16]
        if f"run-{key}" not in self._blocks:
            self._blocks[f"run-{key}"] = packed_run(run)
        return key

    def add(self, panel: Panel, detail: PanelDetail) -> int:
        """Add a panel, and give its place among the page's panels."""
        findings = sorted(detail.findings, key=lambda finding: finding.result in _ABSENT)
        panel.findings = [{"standard": finding.standard, "result": finding.result} for finding in findings]
        unpacked = vars(detail) | {"findings": [vars(finding) for finding in findings]}
        self._blocks[f"panel-{len(self.panels)}"] = packed_json(_legible(unpacked))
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

    def _index(self) -> JsonObject:
        return {
            "title": self.title,
            "opens_on": self.opens_on,
            "marks": self.marks,
            "notice": NOTICE,
            "candidates_caveat": NO_CANDIDATE,
            "verification": _outcome(self.verification) if self.verification else None,
            "sources": [table_json(table) for table in self.sources],
            "sequence": self.sequence,
            "panels": [asdict(panel) for panel in self.panels],
            "cases": self.cases,
        }


def table_json(table: Table) -> JsonObject:
    return asdict(table) | {"marked": sorted(table.marked)}


def notes_json(notes: Iterable[Note]) -> list[JsonObject]:
    """Keep only each note's code and text, because a caution's other fields may name another case."""
    return [
        {"code": code, "text": text} for code, text in dict.fromkeys((note.code, note.text) for note in notes)
    ]


def _outcome(result: Verification) -> JsonObject:
    text = (
        f"The bundle passed verification when this page was made, with {count(len(result.warnings), 'warning')} and "
        f"{count(len(result.not_checked), 'point')} not checked."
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


def _legible(value: Json) -> Json:
    """Characters that have no shape, or that reorder the text around them, become their code points."""
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dict):
        return {key: _legible(member) for key, member in value.items()}
    if isinstance(value, list | tuple) and value and not isinstance(value[0], int | float):
        return [_legible(member) for member in value]
    return value
