"""A lab validates on its own sequences of standards, with no manifest."""

from dataclasses import replace
from datetime import timedelta
from hashlib import sha256

import pytest

from spectraseal import api
from spectraseal.casework.documents.quotes import Use, quote_of
from spectraseal.casework.resources.studies import studies
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from tests.casework.bench import PASSPHRASE, new_bench
from tests.casework.sequences.nights import (
    OTHER,
    START,
    A,
    E,
    blank,
    control,
    register,
    sample,
    standard,
    write_night,
)

LIMITS = "--false-association", 100, "--false-exclusion", 100, "--inconclusive", 100, "--compounds", 3


@pytest.fixture
def bench(tmp_path, monkeypatch):
    bench = new_bench(tmp_path / "lab", tmp_path / "files")
    api.register_instrument(bench["qm"], "GCMS-1", "Simulated GC-MS")
    api.define_method(
        bench["analyst"], "routine", Settings(deciding=choose("tolerance"), retention=RetentionRule())
    )
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.setenv("SPECTRASEAL_LAB", bench.location)
    yield bench
    bench.lab.close()


def test_two_nights_of_single_injections_make_a_study_that_a_sequence_s_case_would_quote(
    bench, cli, tmp_path
):
    register(bench["qm"], A.name, synonyms=["Alias"])
    first = write_night(
        tmp_path / "one", [blank(), standard(A), standard(E), standard(OTHER), sample("K-1", E)]
    )
    later = [blank(), standard(A, row={"compound": "alias"}), standard(E), standard(OTHER), control()]
    second = write_night(tmp_path / "two", later, START + timedelta(hours=5))
    cli("validation", "plan", "routine", *LIMITS, "--as", "qm")
    folders = [part for night in (first, second) for part in ("--sequence", *night.arguments)]
    assert "each pair once" in cli("validation", "run", "V1", *folders, "--simulated", "--as", "qm").out

    lab = bench.lab.governance()
    [study] = studies(lab)
    groups, rates = study.result.body.groups, study.result.body.rates
    assert {group.name: len(group.spectra) for group in groups} == {A.name: 3, E.name: 2, OTHER.name: 2}
    assert (rates.design, rates.taken, bool(rates.retention)) == ("1 against 1", "fit", True)
    assert (rates.false_exclusion.comparisons, rates.false_association.comparisons) == (10, 32)
    assert rates.false_exclusion.events == rates.false_association.events == 0
    with bench.lab.store.read() as view:
        assert not view.has_file(sha256(first.file(5).read_bytes()).hexdigest())  # the case's sample
    use = Use(study.plan.basis, study.plan.method, "GCMS-1", simulated=True)
    assert quote_of(use, lab).validation == study.result.hash
    assert quote_of(replace(use, taken="apex"), lab).source == "public"
    assert cli("verify", "--json").json["ok"]


def test_a_run_that_disagrees_with_its_fellows_counts_as_an_error_and_a_run_on_no_row_is_refused(
    bench, cli, tmp_path
):
    wrong = standard(replace(E, time=E.time + 0.3))
    night = write_night(tmp_path / "one", [blank(), standard(A), standard(A), standard(E), wrong])
    cli("validation", "plan", "routine", *LIMITS, "--as", "qm")

    def run(*arguments, code=2):
        return cli("validation", "run", "V1", *arguments, "--as", "qm", code=code)

    assert "either as sequences" in run().err
    assert "needs its own worklist" in run("--sequence", *night.arguments, "--sequence", night.folder).err
    assert "run005.cdf: This run" in run("--sequence", *night.save(night.rows[:-1]).arguments).err
    run("--sequence", *night.save().arguments, code=1)
    [lapse] = studies(bench.lab.governance())[0].result.body.rates.lapses
    assert (lapse.compound, lapse.excluded, lapse.comparisons) == (E.name, 2, 2)
