"""A small lab can validate, and a change needs only the work that it calls for."""

from dataclasses import replace
from datetime import timedelta

import pytest

from spectraseal import api
from spectraseal.validation.own.size import Reach
from tests.casework.sequences import nights
from tests.casework.sequences.nights import A, E, blank, standard
from tests.reports.pages import text_of

DEFINE = ("method", "define", "sequences", "--from", "sequences", "--as", "analyst")
APPROVE = ("method", "approve", "sequences", "--as", "qm")


def words(text):
    return " ".join(text.split())


def standards(tmp_path, name, *compounds, days=0):
    vials = [blank(), *map(standard, compounds)]
    return "--sequence", *nights.write_night(tmp_path / name, vials, nights.START + timedelta(days)).arguments


def test_one_standard_validates_and_later_changes_need_only_their_own_runs(ready, cli, tmp_path):
    assert "no false exclusion" in words(
        cli("validation", "plan", "sequences", "--compounds", 1, "--as", "qm").out
    )
    said = cli("validation", "run", "V1", *standards(tmp_path, "a", A, A), "--simulated", "--as", "qm").out
    assert "false associations were not measured" in words(said)
    assert "Rate of false associations" not in text_of(api.validation_pdf(ready.lab, "V1"))

    assert "V1 still applies" in words(cli(*DEFINE, "--controls", "before").out)
    cli(*APPROVE)

    nights.register(ready["qm"], E.name)
    assert "inject only the new standards" in words(cli(*DEFINE, "--standard", E.name).out)
    assert "V1 lacks: simulated-e" in words(cli(*APPROVE, code=2).err)
    new = standards(tmp_path, "e", E, E, days=1)
    said = cli("validation", "repeat", "V1", "--method", "sequences@3", *new, "--as", "qm").out
    assert "hard pairs" not in said  # neither compound was marked as an isomer
    rates = cli("validation", "show", "V2", "--json").json["rates"]
    assert (rates["compounds"], rates["false_association"]["comparisons"]) == (2, 8)
    cli(*APPROVE)

    cli(*DEFINE, "--confidence", "99")
    assert "has no validation" in words(cli(*APPROVE, code=2).err)
    assert cli("verify", "--json").json["ok"]


def test_limits_out_of_reach_are_named_first_and_a_failure_follows_the_settings(ready, cli, tmp_path):
    tight = ("--compounds", 2, "--false-association", 5, "--as", "qm")
    said = words(cli("validation", "plan", "sequences", *tight).err)
    assert "cannot meet a limit of 5% on false associations" in said and "Give 0" in said
    runs = standards(tmp_path, "first", A, E, A, E)
    cli("validation", "run", "V1", *runs, "--simulated", "--as", "qm", code=1)

    api.define_method(ready["analyst"], "renamed", nights.settings(), standards=[A.name])
    cli("validation", "plan", "renamed", "--compounds", 2, "--as", "qm")
    new = standards(tmp_path, "new", A, E, A, E, days=1)
    said = words(cli("validation", "run", "V2", *new, "--simulated", "--as", "qm").out)
    assert "the same settings as the study V1 (of sequences@1), which did not meet its criteria" in said
    assert "eased: V2 would not have met those of V1" in said


def test_a_limit_of_no_errors_fails_on_one_error(ready, cli, tmp_path):
    vials = [blank(), standard(A), standard(A), standard(replace(A, time=A.time + 0.3))]
    night = nights.write_night(tmp_path / "wrong", vials)
    cli("validation", "plan", "sequences", "--compounds", 1, "--as", "qm")
    said = cli("validation", "run", "V1", "--sequence", *night.arguments, "--as", "qm", code=1).out
    assert "The rate of false exclusions is 66.67%" in words(said)


def test_unequal_numbers_of_runs_widen_the_bounds_that_a_study_can_reach():
    assert Reach.of_runs([2] * 30) == Reach.of(30)
    assert Reach.of(30).false_exclusion == pytest.approx(1 - 0.05 ** (1 / 30), abs=1e-6)
    assert not Reach.of(30).objection("false exclusion", 0.1)
    assert Reach.of_runs([8, *[2] * 29]).objection("false exclusion", 0.1)
