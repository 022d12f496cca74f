"""Reused runs, misplaced blanks, and runs older than their item."""

import shutil

import pytest


def test_a_standard_and_a_blank_serve_many_cases_with_no_caution(day):
    standard, blank = day.run("standard", "09:00", 0), day.run("blank", "09:12")
    day.open("A", "--received", "2025-03-10")
    day.add("A", "--blank", blank, q=[f"{day.run('a', '09:24', 0)}@2"], r=[f"{standard}@2"])
    day.open("B")
    added = day.add(
        "B", "--blank", day.run("wash", "09:36"), q=[f"{day.run('b', '09:48', 0)}@2"], r=[f"{standard}@2"]
    )
    assert "Caution" not in added.err
    assert (day.codes("A"), day.codes("B"), day.warnings()) == ([], [], "")
    assert day.cli("audit", "--flagged", "--json").json["records"] == []


def test_one_run_as_the_evidence_of_two_cases_shows_everywhere_and_names_no_case_outside(day):
    day.analysed("FIRST-1")
    day.open("B")
    added = day.add("B", q=day.spectra("a", 1, 2, 3), r=day.spectra("a", 91, 92, 93))
    assert "run-reused" in added.err
    assert "case FIRST-1" in added.err
    assert "Caution" not in day.do("analyse", "B").err
    assert day.codes("B") == day.codes("FIRST-1") == ["run-reused"]
    assert "run-reused" in day.do("sign", "B").out
    assert "run-reused" in day.do("review", "B", "--approve", by="reviewer").out
    flagged = day.cli("audit", "--flagged", "--json").json["records"]
    assert [(row["case"], row["flag"]) for row in flagged] == [("FIRST-1", "run-reused"), ("B", "run-reused")]
    assert day.warnings().count("(run-reused)") == 2
    day.do("export", "B", "--out", "b.zip")
    outside = day.warnings("b.zip")
    assert "evidence in another case" in outside
    assert "FIRST" not in outside + str(day.cautions("B"))


@pytest.mark.parametrize("first", ["q", "r"])
def test_a_standard_in_one_case_is_no_evidence_in_another(day, first):
    for case, side in zip("AB", "qr" if first == "q" else "rq", strict=True):
        day.open(case)
        day.add(case, **{side: day.spectra("a", 1)})
    assert day.codes("A") == day.codes("B") == ["run-reused"]


def test_a_run_behind_the_noise_model_is_no_evidence(day):
    day.open("A")
    assert "as a reference standard" in day.add("A", q=day.spectra("n", "fit101-0")).err


@pytest.mark.parametrize(
    "copy",
    [
        ("other.cdf", "@2.5"),
        ("peak.msp", "@2"),
        ("peak.jdx", "@2", "--scans", "mean", "--no-background"),
        ("other-peak.csv", "@2.5"),
    ],
)
def test_a_copy_or_an_export_of_a_run_is_that_run(day, copy):
    run, (name, peak, *options) = day.run("mixture", "10:00", 0, 2), copy
    day.open("A")
    day.add("A", q=[f"{run}@2"])
    if name.endswith(".cdf"):
        # Another title, so other bytes: only the time of its start is the same.
        (day.bench.folder / name).write_bytes(run.read_bytes().replace(b"mixture", b"renamed"))
        name += peak
    else:
        day.cli("convert", f"{run}{peak}", "--out", name, *options)
    day.open("B")
    assert "run-reused" in day.add("B", q=[name]).err


def test_runs_that_start_together_on_two_instruments_are_two(day):
    day.do("instrument", "register", "GCMS-2", "Another", by="qm")
    for case, instrument in (("A", "GCMS-1"), ("B", "GCMS-2")):
        day.open(case)
        day.add(case, "--instrument", instrument, q=[f"{day.run(case, '10:00', 0)}@2"])
    assert day.codes("B") == []


def test_a_slip_that_nobody_signed_frees_its_run_and_a_signed_one_does_not(day):
    day.open("WRONG")
    day.add("WRONG", q=day.spectra("a", 1))
    day.do("case", "reject", "WRONG", "Q1", "--reason", "Added to the wrong case")
    day.analysed("A")
    assert day.codes("A") == []
    day.do("sign", "A")
    day.do("amend", "A", "--reason", "To take a run away")
    day.do("case", "reject", "A", "Q2", "--reason", "Wanted elsewhere")
    day.open("B")
    assert "run-reused" in day.add("B", q=day.spectra("a", 2)).err


def test_a_run_in_very_many_cases_is_still_caught(day):
    for number in range(9):
        day.bench.case(f"C-{number}", "added")
    assert "run-reused" in day.codes("C-8")
    assert day.warnings().count("Case C-8 (run-reused)")


@pytest.mark.parametrize(
    ("blank_at", "words"), [("10:12", "was run after the sample"), ("06:00", "was run long before")]
)
def test_a_blank_after_the_sample_or_long_before_it(day, blank_at, words):
    day.open("A")
    added = day.add("A", "--blank", day.run("blank", blank_at), q=[f"{day.run('a', '10:00', 0)}@2"])
    assert "blank-not-before" in added.err
    assert words in added.err
    day.add("A", "--blank", day.run("right", "09:48"))
    assert day.codes("A") == []


def test_a_blank_serves_replicates_but_not_the_next_item(day):
    day.open("A", "--item", "Tablet")
    replicates = [f"{day.run(f'a{n}', at, 0)}@2" for n, at in enumerate(("10:00", "10:12"))]
    day.add("A", "--item", "1", q=replicates)
    day.add("A", "--blank", day.run("blank", "09:48"))
    assert day.codes("A") == []
    day.add("A", "--item", "2", q=[f"{day.run('b', '10:24', 0)}@2"])
    [caution] = day.cautions("A")
    assert caution["text"].startswith("The blank for item 2 (blank.cdf) was followed by a0.cdf")


def test_another_cases_sample_between_the_blank_and_the_sample(day):
    day.open("A")
    day.add("A", "--blank", day.run("blank", "09:48"), q=[f"{day.run('b', '10:24', 0)}@2"])
    assert day.codes("A") == []
    day.open("OTHER")
    day.add("OTHER", q=[f"{day.run('a', '10:00', 0)}@2"])
    [caution] = day.cautions("A")
    assert (caution["code"], "OTHER" in caution["text"]) == ("blank-not-before", False)
    assert "Case A (blank-not-before)" in day.warnings()


def test_the_real_sequences_blanks_and_standards(day, data_dir):
    def run(number):
        return data_dir / "sequences" / "etizolam" / f"2202230{number:02}.D"

    for case, blank, sample in (("SOUND", 17, 18), ("ALSO", 19, 20), ("SKIPPED", 21, 24), ("AFTER", 27, 26)):
        day.open(case, "--received", "2022-02-23")
        day.add(
            case,
            "--blank",
            run(blank),
            q=[f"{run(sample)}@10.26"],
            r=[f"{run(5)}@10.26"],
            standard="Etizolam",
        )
    assert (day.codes("SOUND"), day.codes("ALSO")) == ([], [])
    assert "2 other injections" in day.cautions("SKIPPED")[0]["text"]
    assert "after the sample" in day.cautions("AFTER")[0]["text"]
    bare = day.bench.folder / "renamed.D"
    bare.mkdir()
    shutil.copy(run(18) / "data.ms", bare)
    day.open("COPY")
    assert "run-reused" in day.add("COPY", q=[f"{bare}@6.51"]).err


def test_a_run_older_than_its_item(day):
    day.open("A", "--received", "2025-03-11")
    assert "run-before-receipt" in day.add("A", q=[f"{day.run('a', '23:50', 0)}@2"]).err
    day.do("case", "correct", "A", "--received", "2025-03-10", "--reason", "Mistyped")
    assert day.codes("A") == []
    later = day.do("case", "correct", "A", "--received", "2025-06-01", "--reason", "As the form says")
    assert "run-before-receipt" in later.err


def test_with_no_date_received_a_dated_first_transfer_stands_for_it(day):
    day.open("A")
    day.add("A", q=[f"{day.run('a', '23:50', 0)}@2"])
    assert "Caution" not in day.do("case", "custody", "A", "--from", "Demo Store", "--to", "Demo Analyst").err
    dated = day.do(
        "case", "custody", "A", "--from", "Demo Courier", "--to", "Demo Store", "--at", "2025-06-01"
    )
    assert "first in the chain of custody on 2025-06-01" in dated.err


def test_a_chain_of_custody_is_read_in_the_order_of_its_times(day):
    def transfer(giver, taker, at):
        return day.do("case", "custody", "A", "--from", giver, "--to", taker, "--at", at)

    day.open("A")
    transfer("Demo Courier", "Demo Store", "2025-03-01")
    assert "chain of custody of item 1 is broken" in transfer("analyst", "Demo Store", "2025-03-05").err
    assert day.codes("A") == ["run-before-receipt"]
    transfer("demo store", "Demo Analyst", "2025-03-03")
    assert day.codes("A") == []
