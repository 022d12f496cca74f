import shutil
from dataclasses import replace

import pytest

from spectraseal import api
from tests.casework.bench import PASSPHRASE, new_bench
from tests.casework.sequences import nights


@pytest.fixture(scope="session")
def night(tmp_path_factory):
    """The usual night. Copy it before changing it."""
    return nights.write_night(tmp_path_factory.mktemp("usual") / "night", nights.usual())


@pytest.fixture
def own_night(night, tmp_path):
    folder = shutil.copytree(night.folder, tmp_path / "night")
    return nights.Night(folder, tmp_path / "night.csv", [dict(row) for row in night.rows]).save()


@pytest.fixture(scope="session")
def _labs(tmp_path_factory, night, _own_settings):
    folder = tmp_path_factory.mktemp("routine")
    bench = new_bench(folder / "lab", folder / "files")
    with bench.lab:
        api.register_instrument(bench["qm"], "GCMS-1", "Simulated GC-MS")
        shutil.copytree(nights.equip(bench).location, folder / "ready")
        nights.enter(bench, night)
    return bench, folder / "ready"


def _copy(bench, source, tmp_path, monkeypatch):
    location = shutil.copytree(source, tmp_path / "lab")
    monkeypatch.setenv("SPECTRASEAL_LAB", str(location))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.chdir(tmp_path)
    with api.Lab(location) as lab:
        yield replace(bench, location=str(location), folder=tmp_path, lab=lab, sessions={})


@pytest.fixture
def ready(_labs, tmp_path, monkeypatch):
    """A lab with a standard, a method and a scheme, which the `cli` fixture's commands also use."""
    yield from _copy(*_labs, tmp_path, monkeypatch)


@pytest.fixture
def entered(_labs, tmp_path, monkeypatch):
    """The same, with the usual night entered."""
    yield from _copy(_labs[0], _labs[0].location, tmp_path, monkeypatch)
