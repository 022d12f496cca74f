"""A released schema never changes. `python -m tests.api.test_promised_schemas` adds new ones to the promise."""

import json
from hashlib import sha256
from pathlib import Path

from tests.api.test_promise import extend
from tests.manual.pages import ROOT

PROMISED = Path(__file__).with_name("promised-schemas.json")


def digests():
    folder = ROOT / "schemas"
    files = folder.rglob("*.json")
    return {file.relative_to(folder).as_posix(): sha256(file.read_bytes()).hexdigest() for file in files}


def test_no_released_schema_has_changed():
    assert digests() == json.loads(PROMISED.read_text())


if __name__ == "__main__":
    extend(PROMISED, digests())
