"""Standards under other names, and results that a new name would hide."""

import pytest

from spectraseal.casework.cautions.names import compound_key
from spectraseal.casework.standards.kinds import StandardRegistered


def register(day, name, **values):
    values = {"supplier": "Demo Supplier", "lot": "L1", "authenticated_by": "Demo Manager"} | values
    day.bench["qm"].append(StandardRegistered.of(name=name.lower(), version=1, compound=name, **values))


def test_runs_on_record_as_fentanyl_are_not_heroin(day):
    day.analysed("FIRST-1")
    day.open("B")
    assert "standard-renamed" in day.add("B", r=day.spectra("a", 91, 92), standard="Heroin").err
    [caution] = day.cautions("B")
    assert "the standard Heroin" in caution["text"]
    assert "as Fentanyl" in caution["text"]
    assert "FIRST" not in caution["text"]
    assert "Case B (standard-renamed)" in day.warnings()
    day.analysed("C", first=11)
    assert day.codes("FIRST-1") == day.codes("C") == []


@pytest.mark.parametrize("peaks", [("", ""), ("@2", ""), ("", "@2")])
def test_nor_is_a_whole_run(day, peaks):
    for case, name, peak in zip("AB", ("Fentanyl", "Heroin"), peaks, strict=True):
        day.open(case)
        day.add(case, r=[f"{day.run('standard', '09:00', 0)}{peak}"], standard=name)
    assert (day.codes("A"), day.codes("B")) == ([], ["standard-renamed"])


def test_a_rejection_does_not_hide_a_change_of_name_within_a_case(day):
    day.open("A")
    day.add("A", r=day.spectra("a", 91))
    day.do("case", "reject", "A", "R1", "--reason", "Renaming it")
    assert "standard-renamed" in day.add("A", r=day.spectra("a", 91), standard="Heroin").err


def test_a_salt_a_synonym_and_a_mixed_standard_are_sound(day):
    register(day, "Heroin", synonyms=["Diamorphine"])
    mix = day.run("mix", "09:00", 0, 2)
    for case, names in (("A", ("Heroin", "MDMA")), ("B", ("diamorphine", "MDMA HCl"))):
        day.open(case)
        for name, time in zip(names, (2, 2.5), strict=True):
            day.add(case, r=[f"{mix}@{time}"], standard=name)
        assert day.codes(case) == []
    day.open("C")
    assert "as Heroin" in day.add("C", "--scans", "mean", r=[f"{mix}@2"], standard="Cocaine").err


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("MDMA", "mdma.HCl", True),
        ("Cocaine (free base)", "Cocaine", True),
        ("MDA", "MDMA", False),
        ("3-MMC", "4-MMC", False),
    ],
)
def test_names_of_one_compound(first, second, same):
    assert (compound_key(first) == compound_key(second)) == same


def test_a_standard_that_earlier_runs_of_its_name_contradict(day):
    day.analysed("A")
    day.open("B")
    assert "Caution" not in day.add("B", r=day.spectra("a", 94)).err
    assert "unlike the laboratory's first run of Fentanyl" in day.add("B", r=day.spectra("b", 94)).err
    assert day.codes("B") == ["standard-renamed"]
    day.do("case", "reject", "B", "R2", "--reason", "The wrong vial")
    assert day.codes("B") == []


def test_a_standard_that_its_library_entry_or_its_own_file_contradicts(day):
    day.library(Fentanyl="a", Heroin="b")
    day.open("A")
    assert "Caution" not in day.add("A", r=day.spectra("a", 91)).err
    assert "unlike the entry for Heroin" in day.add("A", r=day.spectra("a", 92), standard="Heroin").err
    assert (
        "called 'Heroin' in its own file"
        in day.add("A", "--external", r=["library.msp#2"], standard="Cocaine").err
    )


@pytest.mark.parametrize(("expires", "codes"), [("2025-03-09", ["standard-expired"]), ("2025-03-10", [])])
def test_a_standard_that_had_expired_when_it_was_run(day, expires, codes):
    register(day, "Fentanyl", expires=expires)
    day.open("A")
    day.add("A", r=[f"{day.run('standard', '09:00', 0)}@2"])
    assert day.codes("A") == codes


def test_an_expired_lot_still_answers_to_the_code_that_it_had(day):
    register(day, "Fentanyl", expires="2025-03-09")
    day.do("policy", "set", "--refuse", "standard-renamed", "--reason", "SOP-01", by="qm")
    day.open("A")
    day.add("A", q=day.spectra("a", 1, 2, 3), r=day.spectra("a", 91, 92, 93))
    day.do("analyse", "A")
    refusal = day.do("sign", "A", code=2).err
    assert "override A standard-expired" in refusal and "renamed" not in refusal
    day.do("override", "A", "standard-renamed", "--reason", "The lot was requalified")
    day.do("sign", "A")


@pytest.mark.parametrize(
    ("title", "doubted"),
    [
        ("250ug_mL Etizolam", True),
        ("Acetyl fentanyl std", True),
        ("Etizolam + Fentanyl", False),
        ("Fentanyl100", False),
        ("Check 3", False),
    ],
)
def test_a_run_whose_sample_name_is_another_registered_compound(day, title, doubted):
    register(day, "Etizolam")
    register(day, "Acetylfentanyl")
    day.open("A")
    day.add("A", r=[f"{day.run(title, '09:00', 0)}@2"])
    assert day.codes("A") == ["standard-renamed"] * doubted


def reject_all(day, *spectra):
    for spectrum in spectra:
        day.do("case", "reject", "A", spectrum, "--reason", "Unwelcome")


@pytest.mark.parametrize("name", ["MDMA HCl", "Ecstasy"])
def test_a_new_name_for_the_standard_does_not_hide_the_contrary_result(day, name):
    day.open("A")
    day.add("A", q=day.spectra("b", 1, 2, 3), r=day.spectra("a", 91, 92, 93), standard="MDMA")
    day.do("analyse", "A")
    reject_all(day, "Q1", "Q2", "Q3", "R1", "R2", "R3")
    day.add("A", q=day.spectra("a", 1, 2, 3), r=day.spectra("a", 94, 95, 96), standard=name)
    assert "earlier-result" in day.do("analyse", "A").err
    [caution] = day.cautions("A")
    assert "A1 (item 1 against MDMA) ended distinguishable" in caution["text"]
    assert "The reason given: Unwelcome." in caution["text"]


def test_nor_does_a_new_item_for_the_same_runs(day):
    day.open("A", "--item", "The same powder")
    day.add("A", "--item", "1", q=day.spectra("b", 1, 2, 3), r=day.spectra("a", 91, 92, 93))
    day.do("analyse", "A")
    reject_all(day, "Q1", "Q2", "Q3", "R1", "R2", "R3")
    day.add("A", "--item", "2", q=day.spectra("b", 1, 2, 3), r=day.spectra("b", 91, 92, 93))
    day.do("analyse", "A")
    assert "earlier-result" in day.codes("A")


def test_a_result_that_is_dropped_with_its_item(day):
    day.open("A", "--item", "The same powder")
    day.add("A", "--item", "1", q=day.spectra("b", 1, 2, 3), r=day.spectra("a", 91, 92, 93))
    day.do("analyse", "A")
    reject_all(day, "Q1", "Q2", "Q3")
    day.add("A", "--item", "2", q=day.spectra("a", 1, 2, 3))
    assert (
        "ended distinguishable, and is no longer current. Nothing replaces it." in day.do("analyse", "A").err
    )


def test_a_repeat_that_agrees_raises_nothing(day):
    day.analysed("A")
    day.add("A", q=day.spectra("a", 4))
    day.do("analyse", "A", "--reason", "One more injection")
    assert day.codes("A") == []
