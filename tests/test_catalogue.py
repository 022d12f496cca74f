"""Every code that the source can raise is declared, every declared code can be raised, and the manual agrees."""

import ast
from pathlib import Path

import pytest

import spectraseal
from spectraseal.casework.cautions.catalogue import declared_cautions, headline_of
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.sequences.checks.injected import Problems
from spectraseal.catalogue.checks import CHECKS
from spectraseal.catalogue.entry import UndeclaredCodeError, by_code
from spectraseal.catalogue.notes import NOTES
from spectraseal.methods.base import Note
from tests.manual import codes

SOURCE = Path(spectraseal.__file__).parent
# The source builds these from parts, so no search finds them whole.
BUILT_FROM_PARTS = {"other-day", "quieter-than-calibration"}


@pytest.fixture(scope="module")
def nodes():
    paths = (path for path in SOURCE.rglob("*.py") if path.parent != SOURCE / "catalogue")
    return [(path.name, node) for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def _strings(node):
    if isinstance(node, ast.IfExp):
        return [*_strings(node.body), *_strings(node.orelse)]
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _calls(nodes, *names):
    return [
        (file, node) for file, node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) in names
    ]


def test_every_code_in_the_source_is_declared(nodes):
    notes = {
        code
        for _, call in _calls(nodes, "Note")
        for keyword in call.keywords
        if keyword.arg == "code"
        for code in _strings(keyword.value)
    }
    problems = {code for _, call in _calls(nodes, "problems.add") for code in _strings(call.args[0])}
    problems |= {code for _, call in _calls(nodes, "problems.fault") for code in _strings(call.args[1])}
    assert {"weak-spectrum", "retention-differs"} <= notes and {"run-missing", "carry-over"} <= problems
    assert notes - NOTES.keys() - CHECKS.keys() == set()
    assert problems - CHECKS.keys() == set()


def test_every_declared_code_is_raised_somewhere(nodes):
    written = {code for _, node in nodes for code in _strings(node)} | BUILT_FROM_PARTS
    assert (NOTES.keys() | CHECKS.keys()) - written == set()


def test_only_the_catalogue_makes_a_caution(nodes):
    assert {file for file, _ in _calls(nodes, "Caution")} == {"catalogue.py"}


def test_every_declared_caution_is_in_the_folder_that_is_searched(nodes):
    assert len(_calls(nodes, "declare_caution")) == len(declared_cautions())


def test_an_undeclared_code_cannot_be_raised_but_can_be_read():
    with pytest.raises(UndeclaredCodeError, match="catalogue/notes"):
        Note(code="made-up", text="")
    with pytest.raises(UndeclaredCodeError, match="catalogue/checks"):
        Problems().add("made-up", "", "")
    stored = '{"code": "of-another-release", "text": ""}'
    assert Note.model_validate_json(stored).model_copy().code == "of-another-release"
    assert headline_of(Caution.model_validate_json(stored).note().code) == "Caution."


def test_a_code_cannot_be_declared_twice():
    with pytest.raises(ValueError, match="twice"):
        by_code(NOTES["control-failed"], CHECKS["control-failed"])


def test_the_manuals_page_is_current():
    assert codes.PAGE.read_text("utf-8") == codes.page(), "Run: python -m tests.manual.codes"
