"""Units, vials and preparations, through the commands."""

from dataclasses import replace

from spectraseal.casework.account.preview import preview
from spectraseal.methods.wording import percent
from tests.casework.sequences.nights import OTHER, A, sample, scaled
from tests.casework.week.conftest import ANALYST

ONE_VIAL = {"vial_number": "40"}


def test_a_result_is_only_for_the_vials_that_were_injected(desk):
    drawn = {"units": "100", "tested": "3", "random": "yes"}
    night = desk.inject(
        sample("ONE-RUN", A, units="29", tested="29"),
        sample("POOLED", A, units="40", tested="29", random="yes", pooled="yes"),
        *(sample("ONE-VIAL", A, stated=ONE_VIAL, unit=unit, **drawn) for unit in "abc"),
        *(sample("THREE-VIALS", A, **drawn) for _ in range(3)),
    )
    desk.enter(night)
    assert "needs Simulated A detected in a separate vial of each of the 3" in desk.conclude()
    assert "recorded 29 units as tested, but the result comes from one vial" in desk.draft("ONE-RUN")
    pooled, repeated = desk.draft("POOLED"), desk.draft("ONE-VIAL")
    assert "several units was pooled" in pooled
    assert "recorded 3 units as tested, but the result comes from one vial" in repeated
    assert not any(claim in pooled + repeated for claim in ("hypergeometric", "The result is for the"))
    assert "3 were chosen at random, and each contains Simulated A" in desk.draft("THREE-VIALS")


def test_runs_that_are_added_one_by_one_are_counted_by_vial_too(desk):
    night = desk.inject(*(sample("K1", A, stated=ONE_VIAL) for _ in range(2)))
    desk.run("case", "open", "K1", "--customer", "Demo Customer", "--item", "Tablets", *ANALYST)
    runs = ("-q", night.file(5), "-q", night.file(7), "-r", night.file(2), "--blank", night.file(4))
    desk.run("case", "add", "K1", *runs, "--standard", A.name, *ANALYST)
    desk.run("analyse", "K1", "--method", "sequences", *ANALYST)
    desk.run("case", "measure", "K1", "--units", "9", "--tested", "2", "--at-random", *ANALYST)
    assert "the result comes from one vial" in desk.run("conclude", "K1", "--as-found", *ANALYST)


def test_an_item_with_a_positive_and_a_negative_unit_is_reported_as_such(desk):
    night = desk.inject(
        sample("NAMED", A, unit="A"),
        sample("NAMED", OTHER, unit="B"),
        *(sample("COUNTED", held, units="5", tested="2", random="yes") for held in (OTHER, A)),
        *(sample("UNSAID", held) for held in (A, OTHER)),
    )
    desk.enter(night)
    assert "say so with `case vial`" in desk.conclude("--without", "NAMED", "--without", "COUNTED")
    desk.run("amend", "UNSAID", "--reason", "The units were left out", *ANALYST)
    for run, unit in (("Q1", "blue"), ("Q2", "white")):
        desk.run("case", "vial", "UNSAID", run, "--unit", unit, *ANALYST)
    assert "--reason" in desk.run("case", "vial", "UNSAID", "Q2", "--unit", "blue", *ANALYST, code=2)
    issued = desk.finish("--reason", "They are two tablets")
    assert all("contains Simulated A in 1 of the 2 units tested" in text for text in issued.values())
    assert "detected in unit A; not detected in unit B" in issued["NAMED-C1"]
    assert "detected in vial 11; not detected in vial 9" in issued["COUNTED-C1"]
    assert "hypergeometric" not in issued["COUNTED-C1"]
    assert [desk.cautions(case) for case in ("NAMED", "COUNTED", "UNSAID")] == [[]] * 3


def test_a_weak_sample_is_concentrated_and_injected_again(desk):
    desk.enter(desk.inject(sample("WEAK", scaled(A, 0.0002)), sample("SWAPPED", OTHER)))
    desk.enter(
        desk.inject(
            sample("WEAK", scaled(A, 0.1), preparation="concentrated 500x"),
            sample("SWAPPED", A, preparation="concentrated 2x"),
        )
    )
    text = desk.finish()["WEAK-C1"]
    assert "Item 1 contains Simulated A." in text
    assert "The solution as first prepared gave: Simulated A not detected." in text
    assert "was concentrated 500-fold, and then gave: Simulated A detected." in text
    assert "another result" not in text and "Another run" not in text
    assert (desk.cautions("WEAK"), desk.cautions("SWAPPED")) == ([], ["preparation-unexplained"])


def test_a_drug_that_vanishes_on_concentration_is_still_a_contradiction(desk):
    desk.enter(desk.inject(sample("K1", A), sample("K1", OTHER, preparation="concentrated")))
    assert "results disagree" in desk.conclude()


def test_a_saturated_sample_is_said_to_be_so_and_is_diluted(desk):
    overloaded = replace(scaled(A, 60), name="Overloaded")
    assert "saturated the detector at 2.00 min" in desk.enter(
        desk.inject(replace(sample("K1", overloaded), ceiling=8_388_608))
    )
    desk.enter(desk.inject(sample("K1", A, preparation="diluted 1:60")))
    text = desk.finish()["K1-C1"]
    assert "Item 1 contains Simulated A." in text
    assert "as first prepared saturated the detector" in text
    assert "was diluted 60-fold, and then gave: Simulated A detected." in text
    assert desk.cautions("K1") == []


def test_the_signers_table_gives_the_largest_unknown_peak_of_any_run(desk):
    desk.enter(desk.inject(sample("TWO", A, scaled(OTHER, 0.5)), sample("TWO", A, OTHER)))
    governance, case = desk.bench.lab.case("TWO")
    first, second = (entry.body.result.unknowns[0].area_percent for entry in case.surveys())
    assert percent(first / 100) != percent(second / 100)
    assert preview(governance, case).rows[0].unidentified == percent(max(first, second) / 100)
