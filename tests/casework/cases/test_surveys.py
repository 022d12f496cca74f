"""An item gets one finding for each standard, from whole runs or from picked peaks."""

import pytest

from spectraseal import api
from spectraseal.casework.cases.kinds import SurveyRecorded
from spectraseal.casework.intake import Reader
from spectraseal.casework.proof.replay import replay_entry
from spectraseal.methods.survey.results import Finding
from spectraseal.validation.practice.instrument import library_of
from tests.casework.cases.test_rules import refused
from tests.casework.single_runs import COMPOUNDS, A, E


def test_a_mixture_gets_one_finding_for_each_standard_and_replays(singles, cli):
    bench = singles.bench
    (bench.folder / "drugs.msp").write_bytes(library_of(list(COMPOUNDS.values())))
    api.add_library(bench["qm"], "drugs", bench.folder / "drugs.msp")
    api.approve(bench["qm"], "library", "drugs")
    singles.case("AEK", "AEC", analysed=False)
    ran = cli("analyse", "C-1", "--as", "analyst", "--json").json
    found = [(one["compound"], one["result"]) for one in ran["findings"]]
    assert found == [(A, "detected"), (E, "detected"), ("Simulated C", "not-detected")]
    assert (ran["analyses"], len(ran["surveys"])) == ([], 1)
    assert "library candidate Simulated K" in cli("case", "show", "C-1").out

    governance, case = bench.lab.case("C-1")
    survey = case.surveys()[0]
    assert (survey.body.noise_model, survey.body.basis.test) == (None, "tolerance")
    assert replay_entry(survey, governance, case, Reader(bench.lab.file), candidates=False).differences == ()
    assert api.verify_lab(bench.lab, replay=True).problems == []


def test_a_false_survey_does_not_pass_review(singles):
    singles.case("E")
    honest = singles.bench.state().surveys()[0]
    lie = Finding(compound=A, result="detected", cause="match", reason="It is there.")
    result = honest.body.result.model_copy(update={"findings": (lie,)})
    changes = {"id": "W2", "result": result, "supersedes": honest.hash, "reason": "Again"}
    with refused(singles.bench, "one finding for each standard"):
        singles.analyst.append(
            honest.body.model_copy(update=changes | {"result": result.model_copy(update={"findings": ()})})
        )
    singles.analyst.append(honest.body.model_copy(update=changes))
    api.sign_case(singles.analyst, "C-1")
    with refused(singles.bench, "W2 does not follow from its raw files"):
        api.review_case(singles.bench["reviewer"], "C-1", approve=True)


def test_a_new_standard_needs_no_reason_but_a_repeat_does(singles):
    singles.case("AE")
    singles.add(reference=singles.run("E", "E"), standard=E)
    assert singles.bench.state().stage == "analysis"
    (again,) = api.analyse(singles.analyst, "C-1")
    assert (again.body.reason, singles.found()) == (
        "Another standard was added.",
        {A: "detected", E: "detected"},
    )
    with refused(singles.bench, "W2 already analyses the whole run Q1"):
        api.analyse(singles.analyst, "C-1")


def test_with_no_blank_the_internal_standard_is_not_taken_for_the_standard(singles):
    singles.bench.case(until="opened")
    singles.add(questioned=singles.run("item", "E"), reference=singles.run("A", "A"), standard=A)
    with refused(singles.bench, "nothing tells which of its peaks is the standard"):
        api.analyse(singles.analyst, "C-1")


def test_a_whole_run_under_another_compounds_name_is_doubted(singles, cli):
    bench = singles.bench
    (bench.folder / "drugs.msp").write_bytes(library_of(list(COMPOUNDS.values())))
    api.add_library(bench["qm"], "drugs", bench.folder / "drugs.msp")
    api.approve(bench["qm"], "library", "drugs")
    singles.case("E", "", analysed=False)
    singles.add(reference=singles.run("E", "E"), standard=A)
    assert "standard-renamed" in cli("analyse", "C-1", "--as", "analyst").err


def test_runs_that_contradict_each_other_end_inconclusive_until_one_is_rejected(singles):
    singles.case("B")
    singles.add(questioned=singles.run("again", "A"))
    api.analyse(singles.analyst, "C-1")
    (finding,) = api.read_case(singles.bench.lab, "C-1").findings
    assert finding.result == "inconclusive"
    assert "detected in W2, but not detected in W1" in finding.reason
    api.reject_spectrum(singles.analyst, "C-1", "Q1", "The vial was empty")
    assert singles.found() == {A: "detected"}
    assert len(singles.bench.state().all(SurveyRecorded)) == 2


def test_of_picked_peaks_the_one_at_the_standards_time_answers(singles):
    singles.bench.case(until="opened")
    mixture = singles.run("item", "AEK")
    for letter in "AEK":
        singles.add(questioned=f"{mixture}@{COMPOUNDS[letter].time}", component=f"peak {letter}")
    for letter in "AE":
        singles.add(
            reference=f"{singles.run(letter, letter)}@{COMPOUNDS[letter].time}",
            standard=f"Simulated {letter}",
        )
    bodies = [entry.body for entry in api.analyse(singles.analyst, "C-1")]
    assert [(one.component, one.standard, one.result.verdict, one.taken) for one in bodies] == [
        ("peak A", A, "indistinguishable", ("fit",)),
        ("peak E", E, "indistinguishable", ("fit",)),
    ]
    api.sign_case(singles.analyst, "C-1")
    assert api.verify_lab(singles.bench.lab, replay=True).problems == []


def test_exported_peaks_added_one_by_one_never_give_both_verdicts(bench):
    session = bench["analyst"]
    bench.case(until="opened")
    api.add_spectra(session, "C-1", reference=bench.files("a", 4, 5, 6), standard="A")
    for compound in "bac":
        api.add_spectra(session, "C-1", questioned=bench.files(compound, 1, 2, 3), component=compound)
        api.analyse(session, "C-1")
    (standing,) = bench.state().current()
    assert (standing.body.component, standing.body.result.verdict) == ("a", "indistinguishable")
    assert bench.state().stage == "signature"
    for spectrum in standing.body.questioned:
        api.reject_spectrum(session, "C-1", spectrum, "Mislabelled")
    assert bench.state().stage == "analysis"
    assert [entry.body.result.verdict for entry in api.analyse(session, "C-1", reason="Again")] == [
        "distinguishable"
    ]
    assert api.verify_lab(bench.lab, replay=True).problems == []


@pytest.mark.parametrize(("typed", "taken"), [((), "fit"), (("--scans", "apex"), "apex")])
def test_tolerance_fits_a_peak_unless_told_otherwise(singles, cli, typed, taken):
    api.define_method(singles.analyst, "published")  # with both approved, nothing tells which will be run
    api.approve(singles.bench["qm"], "method", "published", waiver="Simulated data")
    singles.bench.case(until="opened")
    sides = ("-q", f"{singles.run('item', 'A')}@2", "-r", f"{singles.run('A', 'A')}@2", "--standard", A)
    cli("case", "add", "C-1", *sides, *typed, "--as", "analyst")
    (analysis,) = cli("analyse", "C-1", "--method", "single", "--as", "analyst", "--json").json["analyses"]
    assert (analysis["taken"], analysis["verdict"]) == ([taken], "indistinguishable")
    assert cli("replay", "--json").json["ok"]


def test_real_items_from_their_folders(singles, data_dir):
    def run(number):
        return data_dir / "sequences" / "etizolam" / f"2202230{number:02}.D"

    singles.bench.case(until="opened")
    api.add_item(singles.analyst, "C-1", "Paper")
    singles.add(reference=run(5), standard="Etizolam")
    for item, number in (("1", 18), ("2", 16)):
        singles.add(questioned=run(number), blank=run(number - 1), item=item)
    first, _ = api.analyse(singles.analyst, "C-1")
    found = api.read_case(singles.bench.lab, "C-1").findings
    assert [one.result for one in found] == ["detected", "not-detected"]
    assert {7.43, 7.8} <= {round(one.retention_time, 2) for one in first.body.result.unexplained}
