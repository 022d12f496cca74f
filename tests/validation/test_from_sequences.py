"""A lab validates on its own sequences of standards, with no manifest."""

import pytest

from spectraseal import api
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from tests.casework.bench import PASSPHRASE, new_bench
from tests.casework.sequences.nights import OTHER, START, A, E, blank, control, sample, scaled, standard, write_night

LIMITS = "--false-association", 100, "--false-exclusion", 100, "--inconclusive", 100, "--compounds", 3


@pytest.fixture
def bench(tmp_path, monkeypatch):
    bench = new_bench(tmp_path / "lab", tmp_path / "files")
    api.register_instrument(bench["qm"], "GCMS-1", "Simulated GC-MS")
    api.define_method(bench["analyst"], "routine", Settings(deciding=choose("tolerance"), retention=RetentionRule()))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.setenv("SPECTRASEAL_LAB", bench.location)
    yield bench
    bench.lab.close()
