"""A sequence gives the same findings on any number of cores, and with little memory. The runs are SIMULATED."""

import sys
from functools import partial
from pathlib import Path

import pytest

from spectraseal import api
from spectraseal.casework.cases.surveying import SurveyOrder
from spectraseal.casework.intake import FIT, Intake, Reader
from spectraseal.casework.spool import Spool
from spectraseal.chromatography.components import finding
from spectraseal.operations.no_lab import sequences
from tests.casework.sequences import nights


@pytest.fixture(scope="module")
def short_night(tmp_path_factory):
    vials = [nights.blank(), nights.standard(), nights.standard(), nights.blank(), nights.control()]
    for case, compounds in (("R-1", [nights.A, nights.OTHER]), ("R-2", [nights.OTHER])):
        vials += [nights.blank(), nights.sample(case, *compounds)]
    return nights.write_night(tmp_path_factory.mktemp("night"), [*vials, nights.blank(), nights.control()])


def checked(short_night, **options):
    return api.check_sequence(
        short_night.folder, short_night.worklist, nights.settings(), **options
    ).to_json()


@pytest.fixture(scope="module")
def usual(short_night):
    return checked(short_night)


def counted(monkeypatch, owner, name):
    calls, work = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(None) or work(*given))
    return calls


def test_other_processes_do_the_work_and_find_the_same(short_night, usual, monkeypatch):
    deconvolved, searched = (
        counted(monkeypatch, finding, "deconvolve"),
        counted(monkeypatch, SurveyOrder, "carry_out"),
    )
    assert checked(short_night, processes=2) == usual
    assert len(deconvolved) < len(short_night.rows) and len(searched) < len(short_night.rows)


def test_where_no_process_can_start_the_work_is_done_here(short_night, usual, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("concurrent.futures.process.ProcessPoolExecutor.submit", refuse)
    assert checked(short_night, processes=2) == usual


def test_runs_that_do_not_fit_in_memory_are_read_again_but_deconvolved_once(short_night, usual, monkeypatch):
    monkeypatch.setattr(sequences, "Intake", partial(Intake, files=Spool(in_memory=0)))
    monkeypatch.setattr(sequences, "Reader", lambda fetch, **_: Reader(fetch, sys.maxsize, points=1))
    deconvolved, parsed = (
        counted(monkeypatch, finding, "deconvolve"),
        counted(monkeypatch, Reader, "raw_files"),
    )
    assert checked(short_night) == usual
    assert len(deconvolved) == len(short_night.rows) < len(parsed)


def test_a_spool_gives_back_each_file_from_memory_or_from_disk():
    spool, files = Spool(in_memory=5), {"a": b"1234", "b": b"56789", "c": b"", "d": b"0" * 9}
    for digest, data in [*files.items(), ("b", files["b"])]:
        spool.add(digest, data)
        assert spool[digest] == data
    assert dict(spool) == files


def test_a_full_disk_is_said_plainly(monkeypatch):
    def full():
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("tempfile.TemporaryFile", full)
    with pytest.raises(api.InputError, match="temporary files cannot take them"):
        Spool(in_memory=0).add("a", b"1")


def test_entering_searches_each_run_once(ready, short_night, monkeypatch):
    searched = counted(monkeypatch, SurveyOrder, "carry_out")
    nights.enter(ready, short_night)
    assert len(searched) == len(short_night.rows)


def test_a_brief_search_decides_as_a_full_one_does(short_night):
    runs = api.check_sequence(short_night.folder, short_night.worklist, nights.settings()).runs
    left_out = dict.fromkeys(("notes", "rmp", "empirical", "normality"), True)
    left_out |= {
        "deciding": {"details", "notes"},
        "questioned": {"mz", "abundance"},
        "reference": {"mz", "abundance"},
    }
    without = {"findings": {"__all__": {"comparison": left_out}}}
    for run in runs:
        assert run.searched.model_dump(exclude=without) == run.survey.model_dump(exclude=without)
    brief, full = (
        [found.comparison for run in runs for found in getattr(run, way).findings if found.comparison]
        for way in ("searched", "survey")
    )
    assert full and all(made.deciding.details and made.notes and made.questioned.mz for made in full)
    assert not any(made.deciding.details or made.notes for made in brief)


def test_a_peak_of_a_run_in_hand_is_cited_as_if_it_had_been_read_from_its_file(short_night):
    view = api.check_sequence(short_night.folder, short_night.worklist, nights.settings())
    sample = next(run for run in view.runs if run.role == "sample")
    peak = next(iter(sample.references.values()))[0]
    path = Path(short_night.folder, peak.label.rpartition("@")[0])
    assert Intake(extraction=FIT).read([f"{path}@{peak.time}"]) == [peak]
