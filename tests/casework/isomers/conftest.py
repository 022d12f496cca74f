"""A SIMULATED lab whose library holds an isomer of its one standard, with a night entered."""

import shutil
from dataclasses import replace

import pytest

from spectraseal import api
from spectraseal.validation.practice.instrument import library_of
from tests.casework.bench import PASSPHRASE, new_bench
from tests.casework.sequences import nights
from tests.casework.sequences.nights import OTHER, A, blank, sample, scaled

ISOMER = replace(A, name="Simulated isomer", pattern=A.pattern**1.02)


@pytest.fixture(scope="session")
def _entered(tmp_path_factory, _own_settings):
    """K-1 holds the isomer, K-2 an unknown alone, and K-3 the drug with a little of that unknown."""
    folder = tmp_path_factory.mktemp("isomers")
    samples = (sample("K-1", ISOMER), sample("K-2", OTHER), sample("K-3", A, scaled(OTHER, 0.08)))
    vials = nights.bracketed(*(vial for item in samples for vial in (blank(), item)))
    night = nights.write_night(folder / "night", vials)
    (folder / "library.msp").write_bytes(library_of([A, ISOMER, OTHER]))
    bench = new_bench(folder / "lab", folder / "files")
    with bench.lab:
        api.register_instrument(bench["qm"], "GCMS-1", "Simulated GC-MS")
        api.add_library(bench["qm"], "drugs", folder / "library.msp")
        api.approve(bench["qm"], "library", "drugs")
        nights.enter(nights.equip(bench), night)
    return bench, night, folder / "library.msp"


@pytest.fixture
def lab(_entered, tmp_path, monkeypatch):
    location = shutil.copytree(_entered[0].location, tmp_path / "lab")
    monkeypatch.setenv("SPECTRASEAL_LAB", str(location))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.chdir(tmp_path)
    with api.Lab(location) as opened:
        yield replace(_entered[0], location=str(location), folder=tmp_path, lab=opened, sessions={})


@pytest.fixture
def night_and_library(_entered):
    return _entered[1:]
