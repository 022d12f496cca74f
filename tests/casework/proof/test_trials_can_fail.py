"""The full-size trial must say so when `verify` misses a tampering."""

import sys
from types import SimpleNamespace

import pytest

from benchmarks import log_proof
from tests.casework.proof import tampering


@pytest.mark.parametrize(("blind", "code"), [(False, 0), (True, 1)])
def test_the_tamper_trial_exits_1_when_nothing_is_caught(worked, monkeypatch, capsys, blind, code):
    monkeypatch.setattr(sys, "argv", ["log_proof", "tamper", "--count", "2"])
    monkeypatch.setattr(log_proof, "lab_in", lambda folder: worked)
    monkeypatch.setattr(log_proof, "os", SimpleNamespace(environ={}))
    if blind:
        monkeypatch.setattr(tampering, "verify_lab", lambda lab: SimpleNamespace(problems=[]))
    assert log_proof.main() == code
    assert ("MISSED: every tampering is caught" in capsys.readouterr().out) == blind
