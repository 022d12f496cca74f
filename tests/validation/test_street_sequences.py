"""Constructed street sequences hold what they say, and are read as an instrument's runs are."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from spectraseal import api
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.validation.datasets.raw import load_runs
from spectraseal.validation.street.drugs import street_drugs
from spectraseal.validation.street.instrument import Instrument
from spectraseal.validation.street.scoring import surveys_of, trials_of
from spectraseal.validation.street.sequences import Item, Parts, construct_sequence
from spectraseal.validation.studies.findings.tallies import isomers_passing, present_rates
from spectraseal.validation.suite.shipped_rates import load_shipped

STANDARDS = ["Fentanyl", "4-ANPP", "Methamphetamine"]
ITEMS = [Item("tablet", {"Fentanyl": 0.02, "4-ANPP": 0.005}), Item("crystals", {"Methamphetamine": 0.97})]


@pytest.fixture(scope="module")
def parts(nist, data_dir):
    return Parts(street_drugs(nist), Instrument.of(load_runs(data_dir, "etizolam")))


def test_no_held_out_drug_has_an_isomer_in_common_with_development(parts):
    families = [{drug.family for drug in parts.drugs.values() if drug.held_out == side} for side in (0, 1)]
    assert min(map(len, families)) > 25 and not families[0] & families[1]
    assert not parts.drugs["Fentanyl"].held_out


def test_a_pure_crystal_clips_the_detector_and_comes_later_and_wider_than_its_standard(parts):
    sequence = construct_sequence(parts, STANDARDS, ITEMS, seed=1)
    (standard,) = (p for p in sequence.with_role("standard")[0].peaks if p.compound == "Methamphetamine")
    crystals = sequence.with_role("sample")[1]
    (peak,) = crystals.peaks
    assert peak.saturated and crystals.run.abundance.max() == 8_388_096
    assert peak.time > standard.time + 0.03 and peak.width > 1.5 * standard.width
    again = construct_sequence(parts, STANDARDS, ITEMS, seed=1).with_role("sample")[1]
    assert np.array_equal(again.run.abundance, crystals.run.abundance)


def test_a_written_sequence_passes_its_checks_and_is_labelled_as_constructed(parts, tmp_path):
    runs, worklist = construct_sequence(parts, STANDARDS, ITEMS[:1], seed=1).write(tmp_path)
    checked = api.check_sequence(runs, worklist)
    assert checked.problems == ()
    (tablet,) = (run for run in checked.runs if run.role == "sample")
    assert tablet.results == {"Fentanyl": "detected", "4-ANPP": "detected", "Methamphetamine": "not-detected"}
    assert "CONSTRUCTED" in tablet.description and b"CONSTRUCTED" in (tmp_path / "README.txt").read_bytes()


def test_blanks_that_are_made_from_one_real_blank_are_not_taken_for_copies(parts, tmp_path):
    parts = replace(parts, instrument=replace(parts.instrument, blanks=parts.instrument.blanks[:1]))
    items = [Item("tablet", {"Fentanyl": 0.02})] * 8
    runs, worklist = construct_sequence(parts, ["Fentanyl"], items, seed=1).write(tmp_path)
    assert "run-duplicated" not in {problem.code for problem in api.check_sequence(runs, worklist).problems}


def test_each_finding_is_scored_against_what_the_item_held(parts):
    standards = ["Fentanyl", "4-ANPP", "Methamphetamine"]
    item = Item("powder", {"Fentanyl": 0.02, "2-Ethylmethcathinone": 0.1, "4'-methyl Acetyl Fentanyl": 0.1})
    sequence = construct_sequence(parts, standards, [item], seed=2, standard_runs=1)
    surveys = surveys_of(sequence, Settings(deciding=choose("tolerance"), retention=RetentionRule()))
    fentanyl, absent, _ = trials = list(trials_of(sequence, surveys, parts.drugs))
    assert (fentanyl.result, fentanyl.resolved, absent.peak) == ("detected", True, None)
    assert [isomer.name for isomer in fentanyl.isomers] == ["4'-methyl Acetyl Fentanyl"]
    assert not any(trial.denied_above_limit for trial in trials)

    denied = replace(fentanyl, finding=absent.finding)
    assert denied.denied_above_limit and present_rates([fentanyl, denied]).denied.events == 1
    passed_for_it = replace(fentanyl, peak=None)
    assert isomers_passing([passed_for_it, absent], standards) == [("4'-methyl Acetyl Fentanyl", True)]


def test_the_manual_gives_the_shipped_counts_of_findings():
    rates = load_shipped().findings
    page = (Path(__file__).resolve().parents[2] / "docs" / "findings.md").read_text(encoding="utf-8")
    for row in (rates.present, rates.clearly_present, *rates.by_class.values()):
        counts = (row.reported.comparisons, row.reported.events, row.inconclusive.events, row.denied.events)
        assert "| {:,} | {:,} | {:,} | {:,} |".format(*counts) in page
    assert f"| {rates.absent_reported.comparisons:,} | {rates.absent_reported.events} |" in page
    isomers = rates.isomer_without_standard
    assert f"{isomers.events} of {isomers.comparisons} trials, on {isomers.units} compounds" in page
    assert f"with {rates.standards} standards each" in page
