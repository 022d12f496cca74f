"""The public calls and flags only grow. `python -m tests.api.test_promise` adds new ones to the promise."""

import ast
import inspect
import json
import re
from pathlib import Path

import pytest

from spectraseal import api
from tests.manual.commands import LEAVES, options_of
from tests.manual.pages import ROOT

PROMISED = Path(__file__).with_name("promised.json")
FLAGS = Path(__file__).with_name("promised-flags.json")
CONSTRUCTED = [
    *("Criteria", "Extraction", "Intake", "Item", "Lab", "NoiseModel", "Qualifications", "ReadOptions"),
    *("RetentionRule", "SearchOptions", "Settings"),
]


def calls():
    functions = {name: value for name in api.__all__ if inspect.isfunction(value := getattr(api, name))}
    methods = {f"Lab.{name}": getattr(api.Lab, name) for name in ("session", "cases", "file", "close")}
    return functions | {name: getattr(api, name) for name in CONSTRUCTED} | methods


def parameters(call):
    """Each as `name`, with `*` before it if it is keyword-only, and `=` and any plain default after it."""

    def word(parameter):
        default = parameter.default
        plain = repr(default) if isinstance(default, int | float | str | tuple | None) else "..."
        return (
            "*" * (parameter.kind is parameter.KEYWORD_ONLY)
            + parameter.name
            + ("" if default is parameter.empty else f"={plain}")
        )

    if hasattr(call, "model_rebuild"):
        call.model_rebuild()  # until then, a model's signature is **data
    return [word(parameter) for parameter in inspect.signature(call).parameters.values()]


def breaks(old, new):
    """What stops a call that was written against `old`."""
    before, after = ([word for word in words if word[0] != "*"] for words in (old, new))
    moved = ["order"] if after[: len(before)] != before else []
    return moved + [w for w in old if w not in new] + [w for w in new if w not in old and "=" not in w]


@pytest.mark.parametrize(
    ("new", "found"),
    [("a b=1 d=2 *c=3 *e=4", []), ("a d=2 b=1 *c=3", ["order"]), ("a b=1 *c=4 *e", ["*c=3", "*e"])],
)
def test_a_break_is_told_from_an_addition(new, found):
    assert breaks(["a", "b=1", "*c=3"], new.split()) == found


def test_every_promised_call_still_takes_its_arguments():
    promised, now = json.loads(PROMISED.read_text()), calls()
    assert sorted(promised) == sorted({*api.__all__, *now})
    found = {
        name: breaks(promised[name].split("; "), parameters(now[name])) for name in now if promised[name]
    }
    assert {name: faults for name, faults in found.items() if faults} == {}


def flags_of(command):
    return {name for name in options_of(command) if name.startswith("-")}


def test_every_promised_command_still_takes_its_flags():
    promised = json.loads(FLAGS.read_text())
    assert sorted(promised) == sorted(LEAVES)
    lost = [(name, flag) for name in promised for flag in {*promised[name].split()} - flags_of(LEAVES[name])]
    assert lost == []


def test_the_manual_names_every_public_name():
    named = set(re.findall(r"`(\w+)", (ROOT / "docs" / "python-api.md").read_text("utf-8")))
    assert [name for name in api.__all__ if name not in named] == []


def test_type_checkers_are_given_the_same_names_from_the_same_modules():
    stub = ast.parse(Path(api.__file__).with_suffix(".pyi").read_text("utf-8"))
    assert {name.asname: line.module for line in stub.body for name in line.names} == api._HOMES


def extend(path, current):
    earlier = json.loads(path.read_text()) if path.exists() else {}
    path.write_text(json.dumps(current | earlier, indent=1, sort_keys=True) + "\n")


if __name__ == "__main__":
    signatures = {name: "; ".join(parameters(call)) for name, call in calls().items()}
    extend(PROMISED, dict.fromkeys(api.__all__, "") | signatures)
    extend(FLAGS, {name: " ".join(sorted(flags_of(command))) for name, command in LEAVES.items()})
