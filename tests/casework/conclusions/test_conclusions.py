"""A conclusion is the analyst's, and is refused where the records do not support it."""

import pytest
from scipy.stats import hypergeom

from spectraseal import api
from spectraseal.casework.cases.kinds import CaseBody
from spectraseal.casework.conclusions.kinds import Sampling, Statement
from spectraseal.casework.conclusions.sampling import at_least
from spectraseal.casework.conclusions.steps import draft_conclusions
from spectraseal.errors import InputError
from spectraseal.methods.base import Note
from tests.casework.cases.test_rules import refused
from tests.casework.single_runs import A, E


def conclude(singles, **said):
    return api.conclude(singles.analyst, "C-1", **said)[0].body


def test_from_findings_to_a_closed_case(singles, cli, tmp_path):
    singles.case("A", "AE")
    size = singles.bench.size()
    assert [row["supports"] for row in cli("conclude", "C-1", "--json").json["supported"]] == [
        "contains",
        "not-detected",
    ]
    assert singles.bench.size() == size
    cli("case", "measure", "C-1", "--weight", "1.250 g", "--uncertainty", "4 mg", "--as", "analyst")
    assert (
        "needs a conclusion on Simulated E"
        in cli("conclude", "C-1", "--contains", A, "--as", "analyst", code=2).err
    )
    shown = cli("conclude", "C-1", "--contains", A.lower(), "--not-detected", E, "--as", "analyst").out
    assert "1.250 g ± 0.004 g (k = 2)" in shown
    assert "contains Simulated A; Simulated E not detected" in shown
    cli("sign", "C-1", "--as", "analyst")
    assert "not finished" in cli("case", "close", "C-1", "--as", "analyst", code=2).err
    assert (
        "spectraseal certificate C-1 --as analyst"
        in cli("review", "C-1", "--approve", "--as", "reviewer").out
    )
    api.issue_certificate(singles.analyst, "C-1", out=tmp_path / "certificate.pdf")
    assert cli("case", "show", "C-1", "--json").json["status"] == "reported"
    cli("case", "close", "C-1", "--as", "analyst")
    assert [(row["status"], row["waiting_for"]) for row in singles.bench.lab.cases()] == [
        ("closed", "nothing")
    ]
    cli("amend", "C-1", "--reason", "The weight was misread", "--as", "analyst")
    assert singles.bench.state().status == "open"
    assert api.verify_lab(singles.bench.lab).problems == []


def test_a_case_with_nothing_detected_can_be_signed(singles):
    singles.case("B")  # an isomer
    assert [str(one) for one in conclude(singles, as_found=True).statements] == ["Simulated A not detected"]
    signed = api.sign_case(singles.analyst, "C-1").body
    assert (len(signed.analyses), len(signed.surveys), len(signed.conclusions)) == (0, 1, 1)
    api.review_case(singles.bench["reviewer"], "C-1", approve=True)


def test_a_statement_against_the_finding_is_refused_by_rule(singles):
    singles.case("A", "AE")
    for said in ({"contains": E}, {"not_detected": A}):
        with refused(singles.bench, "do not support"):
            conclude(singles, as_found=True, **said)
    with refused(singles.bench, "was not examined for 'heroin'"):
        conclude(singles, contains="Heroin")
    (honest,) = draft_conclusions(*singles.bench.lab.case("C-1"), as_found=True)
    first, second = honest.statements
    inflated = first.model_copy(
        update={"sampling": Sampling(received=9, tested=1, confidence=95, at_least=9)}
    )
    for statements, why in (
        ((first, Statement(compound=E, outcome="contains")), "do not support"),
        ((second,), "must answer every finding"),
        ((inflated, second), "do not follow from the records"),
    ):
        with refused(singles.bench, why):
            singles.analyst.append(honest.model_copy(update={"statements": statements}))


@pytest.mark.parametrize(("blank", "why"), [(None, "needs a blank"), ("A", "blank")])
def test_contains_needs_a_clean_blank(singles, blank, why):
    singles.case("A", blank=blank)
    with refused(singles.bench, why):
        conclude(singles, contains=A)
    assert conclude(singles, as_found=True).statements[0].outcome == "inconclusive"


def test_a_scheme_can_ask_for_a_second_technique_and_a_limit(singles):
    singles.scheme(gcms_alone=False, techniques=["FTIR"], highest_limit=1e-9)
    singles.case("A", "AE")
    api.record_technique(singles.analyst, "C-1", "FTIR", "No match")
    api.record_technique(singles.analyst, "C-1", "Marquis", "Purple", supports=A)
    with refused(singles.bench, r"needs a second technique \(FTIR\)"):
        conclude(singles, contains=A, inconclusive=E)
    api.record_technique(singles.analyst, "C-1", "ftir", "Agrees with the standard", supports=A)
    with refused(singles.bench, "Inject more of the item"):
        conclude(singles, contains=A, not_detected=E)
    assert conclude(singles, contains=A, inconclusive=E).statements[0].techniques == ("ftir",)


def test_a_picked_peak_that_differs_is_no_ground_for_not_detected(singles):
    singles.bench.case(until="opened")
    singles.add(
        questioned=f"{singles.run('item', 'AE')}@3", reference=f"{singles.run('A', 'A')}@2", standard=A
    )
    api.analyse(singles.analyst, "C-1")
    with refused(singles.bench, "Only a picked peak was compared"):
        conclude(singles, not_detected=A)


def test_a_held_run_supports_nothing_even_when_added_again(singles, monkeypatch):
    singles.case("A")
    held = [
        (singles.bench.state().spectra["Q1"].evidence, Note(code="control-failed", text="A control failed."))
    ]
    monkeypatch.setattr(CaseBody, "holds", lambda body: held if body.kind == "case.opened" else ())
    api.reject_spectrum(singles.analyst, "C-1", "Q1", "Held")
    singles.add(questioned=singles.run("item", "A"))
    api.analyse(singles.analyst, "C-1")
    with refused(singles.bench, "Its run is on hold. A control failed."):
        conclude(singles, contains=A)
    singles.add(questioned=singles.run("again", "A"))
    api.analyse(singles.analyst, "C-1")
    assert conclude(singles, contains=A).statements[0].outcome == "contains"


def test_a_conclusion_falls_with_its_grounds_and_changes_only_with_a_reason(singles):
    singles.case("A")
    conclude(singles, inconclusive=A)
    api.record_measurement(singles.analyst, "C-1", weight=api.weight_of("84 mg", "2"))
    assert singles.bench.state().stage == "conclusion"
    with refused(singles.bench, "Item 1 has changed since its conclusion"):
        api.sign_case(singles.analyst, "C-1")
    with refused(singles.bench, "say why it changes"):
        conclude(singles, contains=A)
    conclude(singles, contains=A, reason="The blank was read wrongly")
    with refused(singles.bench, "Say why that changes"):
        api.record_measurement(singles.analyst, "C-1", weight=api.weight_of("48 mg", "2"))
    api.sign_case(singles.analyst, "C-1")


def test_untested_units_are_spoken_of_only_after_a_random_draw_and_a_run_of_each(singles):
    singles.case("A")

    def sampling(**units):
        api.record_measurement(
            singles.analyst, "C-1", units=api.Units(received=10, **units), reason="Recounted"
        )
        return conclude(singles, contains=A).statements[0].sampling

    assert sampling(tested=2, at_random=True) is None
    singles.add(questioned=singles.run("again", "A"))
    api.analyse(singles.analyst, "C-1")
    assert sampling(tested=2) is None
    assert sampling(tested=2, at_random=True) == Sampling(received=10, tested=2, confidence=95, at_least=3)
    with refused(singles.bench, "More units cannot be tested"):
        sampling(tested=11)


@pytest.mark.parametrize("received", [2, 10, 57, 100, 1000])
@pytest.mark.parametrize("confidence", [95.0, 99.0])
def test_the_sampling_bound_is_the_hypergeometric_one(received, confidence):
    for tested in range(1, min(received, 30)):
        least = at_least(received, tested, confidence)
        too_few, enough = hypergeom.pmf(tested, received, [least - 1, least], tested)
        assert tested <= least <= received
        assert too_few <= 1 - confidence / 100 + 1e-12 < enough + 2e-12


@pytest.mark.parametrize(
    ("value", "spread"), [("1,250", "0.004"), ("1.2 oz", "0.1"), ("-1", "0.1"), ("1.250", "4 mg")]
)
def test_a_weight_that_could_be_misread_is_refused(value, spread):
    with pytest.raises(InputError):
        api.weight_of(value, spread)


def test_no_conclusion_without_an_approved_scheme(singles, cli):
    singles.case("A")
    cli("scheme", "withdraw", "drugs", "--reason", "Under revision", "--as", "qm")
    assert "--gcms-alone" in cli("scheme", "define", "drugs", "--as", "qm", code=2).err
    cli("scheme", "define", "drugs", "--second-technique", "any", "--as", "qm")
    assert "no approved scheme" in cli("conclude", "C-1", "--as-found", "--as", "analyst", code=2).err
    assert (
        "not approved"
        in cli("conclude", "C-1", "--as-found", "--scheme", "drugs", "--as", "analyst", code=2).err
    )
