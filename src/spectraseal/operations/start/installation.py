"""Check that this installation can do all that a lab will ask of it."""

import json
import os
import platform
import re
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from importlib import import_module, metadata
from typing import Literal

from spectraseal.errors import SetupError, SpectrasealError
from spectraseal.shipped import data_dir

Status = Literal["ok", "note", "failed"]  # a note is something optional that is missing
CheckOutcome = tuple[Status, str]

_REINSTALL = "Install spectraseal again."
_IMPORTED_AS = {"pillow": "PIL", "pynacl": "nacl.bindings", "pywavelets": "pywt"}
_SCRIPTS = {"Chinese": "李", "Japanese": "あ", "Korean": "한", "Arabic": "م", "Devanagari": "र", "Greek": "Δ"}


@dataclass(frozen=True)
class Check:
    name: str
    status: Status
    detail: str


def check_installation() -> list[Check]:
    """Run every check, even after one has failed. No lab is opened, and no file is left behind."""
    checks: dict[str, Callable[[], CheckOutcome]] = {
        "Python": _python,
        "Libraries": _libraries,
        "Shipped data": _shipped_data,
        "Earlier releases": _earlier_releases,
        "Fonts": _fonts,
        "Signed test PDF": _test_pdf,
        "Other scripts": _scripts,
        "Key folder": _key_folder,
        "PostgreSQL": _postgres,
    }
    results = []
    for name, check in checks.items():
        try:
            results.append(Check(name, *check()))
        except SpectrasealError as error:
            results.append(Check(name, "failed", str(error)))
        except Exception as error:  # a broken installation can fail in any way
            results.append(Check(name, "failed", f"{type(error).__name__}: {error}. {_REINSTALL}"))
    return results


def _python() -> CheckOutcome:
    import sqlite3

    found = f"{platform.python_version()} on {platform.system()}, SQLite {sqlite3.sqlite_version}"
    if sys.maxsize < 2**32:
        return "note", f"{found}. It is a 32-bit Python, in which large libraries will not fit."
    return "ok", found


def _release(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version)[:3]))


def _libraries() -> CheckOutcome:
    found, wrong = [], []
    for requirement in metadata.requires("spectraseal") or ():
        if ";" in requirement or not (parts := re.match(r"([\w.-]+)(?:.*>=([\d.]+))?", requirement)):
            continue
        name, least = parts[1], parts[2] or "0"
        try:
            version = metadata.version(name)
            if name != "weasyprint":  # the test PDF loads it, and names any system library that it lacks
                import_module(_IMPORTED_AS.get(name, name.replace("-", "_")))
        except ImportError as error:
            wrong.append(f"{name} cannot be loaded ({error})")
            continue
        found.append(f"{name} {version}")
        if _release(version) < _release(least):
            wrong.append(f"{name} is {version}, and must be {least} or later")
    return ("failed", f"{'; '.join(wrong)}. {_REINSTALL}") if wrong else ("ok", ", ".join(found))


def _shipped_data() -> CheckOutcome:
    from spectraseal.methods.calibrated.calibration import shipped_calibration
    from spectraseal.methods.error_rates import ErrorRates
    from spectraseal.methods.matching.empirical import SHIPPED_FILE
    from spectraseal.methods.matching.frequency import shipped_table
    from spectraseal.reports.pdf.house_style import TEMPLATES

    table = shipped_table()
    shipped_calibration()
    json.loads(SHIPPED_FILE.read_bytes())
    listed = json.loads((data_dir("validation") / "error-rates.json").read_bytes())["rates"]
    rates = [ErrorRates.model_validate(name) for name in listed]
    schemas, procedures = list(data_dir("schemas").rglob("*.json")), list(data_dir("SOP").glob("*.md"))
    missing = [name for name in TEMPLATES if not (data_dir("templates") / name).is_file()]
    missing += [
        name
        for name, found in (("error rates", rates), ("schemas", schemas), ("SOPs", procedures))
        if not found
    ]
    if missing:
        raise SetupError(f"Missing: {', '.join(missing)}. {_REINSTALL}")
    return "ok", (
        f"frequency table of {table.total:,} spectra, calibration, {len(rates)} sets of error rates, "
        f"{len(schemas)} schemas, {len(procedures)} SOP files; templates in {data_dir('templates')}"
    )


def _earlier_releases() -> CheckOutcome:
    from spectraseal.releases.process import ask
    from spectraseal.releases.sealed import releases

    versions = [ask(engine, "version", {}) for engine in releases()]
    return "ok", f"The sealed copies of {' and '.join(versions)} run, so their records can be verified."


def _fonts() -> CheckOutcome:
    from fontTools.ttLib import TTFont

    folder = data_dir("templates") / "fonts"
    needed = re.findall(r'url\("font:([^"]+)"\)', (folder.parent / "base.css").read_text(encoding="utf-8"))
    paths = [folder / name for name in needed] + sorted((folder / "scripts").glob("*.ttf"))
    for path in paths:
        try:
            with TTFont(path) as font:
                font.getBestCmap()
        except Exception:  # fontTools has no one error for a damaged file
            raise SetupError(f"The font {path} is missing or damaged. {_REINSTALL}") from None
    return "ok", f"{len(paths)} shipped fonts"


def _typeset(text: str) -> tuple[bytes, frozenset[str]]:
    from spectraseal.reports.pdf.typesetting import typeset

    page = '{% extends "base.html" %}{% block content %}<p>{{ text }}</p>{% endblock %}'
    values = {"title": "Test", "document_id": "Test", "text": text}
    made = typeset(
        "test.html", values, created=datetime(2026, 1, 1, tzinfo=UTC), overrides={"test.html": page}
    )
    return made.data, made.missing


def _test_pdf() -> CheckOutcome:
    from spectraseal.ledger.keys import Identity
    from spectraseal.ledger.pades import PdfSigner, check_pdf, sign_pdf
    from spectraseal.ledger.signatures import from_base64

    pdf, identity = _typeset("A test")[0], Identity.generate("Test", "")
    if pdf != _typeset("A test")[0]:
        return "failed", f"The same page gave different bytes twice. {_REINSTALL}"
    signer = PdfSigner(identity.pdf_key, from_base64(identity.certificate))
    if problems := check_pdf(sign_pdf(pdf, signer, name="Test", reason="test")).problems:
        return "failed", f"{problems[0]} {_REINSTALL}"
    return "ok", "typeset twice with the same bytes, signed and checked"


def _scripts() -> CheckOutcome:
    try:
        missing = _typeset(" ".join(_SCRIPTS.values()))[1]
    except SetupError:
        return "note", "Not checked, since no PDF can be made."
    if lacking := [script for script, letter in _SCRIPTS.items() if letter in missing]:
        return "note", (
            f"No font for {', '.join(lacking)}: such text would print as code points. "
            "If you need it, install Noto Sans CJK (Debian: fonts-noto-cjk)."
        )
    return "ok", f"fonts found for {', '.join(_SCRIPTS)}"


def _key_folder() -> CheckOutcome:
    from spectraseal.ledger.keys import KeyFolder

    folder = KeyFolder().path.absolute()
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    keys = len(list(folder.glob("*.key")))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        problem = f"No key can be saved in {folder} ({error.strerror}). Set SPECTRASEAL_KEYS to a folder of your own."
        return ("note" if keys else "failed"), problem
    if nearest != folder:
        return "ok", f"{folder} (it will be made with the first key)"
    if os.name == "posix" and keys and any(key.stat().st_mode & 0o077 for key in folder.glob("*.key")):
        return "note", f"Other users can read key files in {folder}. Close them with: chmod 600"
    return "ok", f"{folder} ({keys} key file{'s' * (keys != 1)})"


def _postgres() -> CheckOutcome:
    try:
        return "ok", f"psycopg {import_module('psycopg').__version__}"
    except ImportError:
        return (
            "note",
            'No driver. A lab in a folder needs none. For a server: pip install "spectraseal[postgres]"',
        )
