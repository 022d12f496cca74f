"""Every blank, standard and control is a trial with a known answer."""

from datetime import timedelta

import pytest

from spectraseal import api
from spectraseal.casework.documents import issuing
from spectraseal.casework.trials.kinds import CompoundCount, Outcomes, RunningCount
from spectraseal.operations.lab.studies import running_counts
from tests.casework.sequences import nights
from tests.casework.sequences.nights import OTHER, A, Vial, blank, control, sample, standard
from tests.reports.pages import text_of


def count_of(bench):
    (counted,) = running_counts(bench.lab)
    return counted.count


def later(tmp_path, vials):
    return nights.write_night(tmp_path / "later", vials, nights.START + timedelta(days=1))


def test_a_standard_s_only_run_is_no_trial_until_there_is_an_earlier_run(entered, tmp_path):
    first = CompoundCount(
        present=Outcomes(detected=2), absent=Outcomes(not_detected=4)
    )  # two controls, four blanks
    assert count_of(entered).compounds == {A.name: first}
    nights.enter(entered, later(tmp_path, nights.bracketed(blank(), sample("L-1", A))))
    assert count_of(entered).compounds[A.name].present == Outcomes(detected=5)


def test_failures_and_runs_set_aside_are_counted_quoted_and_charted(entered, cli, tmp_path):
    aside = {"reason": "Bad injection"}
    vials = [
        *nights.bracketed(blank(), sample("L-1", A)),
        Vial("set-aside", (OTHER,), aside | {"compound": A.name}),
        Vial("set-aside", (A,), aside, {"sample_name": "blank"}),
        Vial("set-aside", (A,), aside, {"sample_name": "x"}),
        blank(A),
    ]
    nights.enter(entered, later(tmp_path, vials))
    count = count_of(entered)
    assert count.compounds[A.name] == CompoundCount(
        present=Outcomes(detected=5, not_detected=1), absent=Outcomes(detected=2, not_detected=6)
    )
    assert (count.sequences, count.set_aside, count.unscored) == (2, 2, 1)
    text = text_of(api.draft_certificate(entered.lab, "K22/009").pdf)
    assert (
        "detected in 5 of 6 injections known to contain it (1 missed), and in 2 of 8 known to lack it" in text
    )
    assert "5 of 6" in cli("validation", "list", "--charts", "charts.pdf").out
    charts = text_of((tmp_path / "charts.pdf").read_bytes())
    assert "not detected, set aside" in charts and "Retention time" in charts
    assert cli("verify", "--json").json["ok"]


def test_runs_that_are_entered_again_with_a_further_sample_count_once(entered, tmp_path):
    before = count_of(entered).compounds[A.name]
    nights.enter(
        entered, nights.write_night(tmp_path / "again", [*nights.usual(), blank(), sample("L-1", A)])
    )
    assert count_of(entered).compounds[A.name] == before.model_copy(
        update={"absent": Outcomes(not_detected=5)}
    )


@pytest.mark.parametrize("honest", [True, False])
def test_verify_checks_the_count_that_a_certificate_quoted(entered, tmp_path, monkeypatch, honest):
    nights.conclude(entered)
    nights.review(entered)
    if not honest:
        flattering = RunningCount(compounds={A.name: CompoundCount(present=Outcomes(detected=99))})
        true_counts = issuing.counts_now
        monkeypatch.setattr(
            issuing,
            "counts_now",
            lambda *of: {
                key: it.model_copy(update={"count": flattering}) for key, it in true_counts(*of).items()
            },
        )
    api.issue_certificate(entered["analyst"], "K22/009")
    nights.enter(entered, later(tmp_path, [blank(), standard(), standard(), control()]))
    problems = [problem.text for problem in api.verify_lab(entered.lab).problems]
    assert ["misquotes the lab's running count" in text for text in problems] == [True] * (not honest)
    assert api.rebuild_certificate(entered.lab, "K22/009")[1]
