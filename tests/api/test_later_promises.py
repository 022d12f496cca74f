"""What later releases added to calls and commands that were already promised, and every released schema.

`python -m tests.api.test_later_promises` adds new ones to the promise.
"""

import json
from hashlib import sha256
from pathlib import Path

from tests.api.test_promise import FLAGS, PROMISED, breaks, calls, extend, flags_of, parameters
from tests.manual.commands import LEAVES
from tests.manual.pages import ROOT

ADDED = Path(__file__).with_name("promised-additions.json")
SCHEMAS = Path(__file__).with_name("promised-schemas.json")


def additions():
    """Each as "call: argument" or "command: flag", with the call's whole signature."""
    signatures, flags = (json.loads(path.read_text()) for path in (PROMISED, FLAGS))
    found = {
        f"{name}: {word}": "; ".join(parameters(call))
        for name, call in calls().items()
        for word in parameters(call)
        if word not in signatures[name].split("; ")
    }
    return found | {
        f"{name}: {flag}": "" for name in flags for flag in flags_of(LEAVES[name]) - {*flags[name].split()}
    }


def digests():
    folder = ROOT / "schemas"
    files = folder.rglob("*.json")
    return {file.relative_to(folder).as_posix(): sha256(file.read_bytes()).hexdigest() for file in files}


def test_no_added_argument_or_flag_is_lost():
    promised, now = json.loads(ADDED.read_text()), additions()
    assert sorted(promised) == sorted(now)
    assert [
        key for key in promised if promised[key] and breaks(promised[key].split("; "), now[key].split("; "))
    ] == []


def test_no_released_schema_has_changed():
    assert digests() == json.loads(SCHEMAS.read_text())


if __name__ == "__main__":
    extend(ADDED, additions())
    extend(SCHEMAS, digests())
