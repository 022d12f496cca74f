import shutil
from dataclasses import replace

import pytest

from spectraseal.casework.lab import Lab
from tests.casework.bench import PASSPHRASE, new_bench
from tests.casework.single_runs import Singles


@pytest.fixture(scope="session")
def _equipped(tmp_path_factory, _own_settings):
    folder = tmp_path_factory.mktemp("equipped")
    bench = new_bench(folder / "lab", folder / "files").equip()
    bench.lab.close()
    return bench


@pytest.fixture
def bench(_equipped, tmp_path, monkeypatch):
    """A copy of an equipped lab, which the `cli` fixture's commands also use."""
    location = shutil.copytree(_equipped.location, tmp_path / "lab")
    monkeypatch.setenv("SPECTRASEAL_LAB", str(location))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    with Lab(location) as lab:
        yield replace(_equipped, location=str(location), folder=tmp_path, lab=lab, sessions={})


@pytest.fixture
def singles(bench):
    """That lab, with a method and a scheme for single injections in place of its own."""
    return Singles(bench).equip()
