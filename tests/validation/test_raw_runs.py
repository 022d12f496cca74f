import csv
from collections import Counter

import pytest

from spectraseal.validation.datasets.public import checksums
from spectraseal.validation.datasets.raw import are_neighbours, labelled_peaks
from spectraseal.validation.studies import raw_runs
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.suite.protocol import load_protocol


@pytest.mark.parametrize("dataset", ["etizolam", "propellant"])
def test_the_suite_scores_every_labelled_peak_and_groups_them_alike(data_dir, dataset):
    with (data_dir / "sequences" / f"{dataset}-peaks.csv").open(encoding="utf-8") as file:
        listed = {
            (row["file"], float(row["retention_time"])): row["compound"] for row in csv.DictReader(file)
        }
    files = [file.removesuffix("/data.ms") for file in checksums(dataset)]
    ours = {
        (files[one.run - 1], one.time): one.compound for one in labelled_peaks() if one.dataset == dataset
    }
    assert ours.keys() == listed.keys()
    names = {(ours[peak], listed[peak]) for peak in ours}
    assert len(names) == len(set(ours.values())) == len(set(listed.values()))


def test_neighbours_are_one_step_apart_in_one_series():
    assert are_neighbours("alkane C9", "alkane C10")
    assert not are_neighbours("alkane C12", "alkane C14")
    assert not are_neighbours("alkane C8", "siloxane D9")


def test_tolerance_on_the_raw_runs_gives_the_shipped_figures(data_dir, monkeypatch):
    monkeypatch.setattr(raw_runs, "TESTS", ["tolerance", "minmax"])
    materials, protocol = Materials(data_dir), load_protocol("raw-runs")
    observed = raw_runs.run(protocol.inputs, materials).observed
    assert {rates.basis.test for rates in materials.rates} == {"tolerance"}  # minmax needs replicates
    assert not [key for key in observed["shipped"] if key.startswith("tolerance")]
    assert observed["agreement"] == 0

    sizes = Counter(one.compound for one in labelled_peaks() if one.dataset == "propellant")
    [propellant] = (one for one in materials.scores if one.key == "propellant")
    assert sum(propellant.alone) == sum(size * (size - 1) for size in sizes.values())
    assert max(lapse.comparisons for lapse in materials.rates[0].lapses) == protocol.inputs["most_pairs"]
