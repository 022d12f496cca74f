"""What a report says of its own making is true: whose rates, whose work, and what is in doubt."""

from dataclasses import replace

from spectraseal import api
from spectraseal.casework.account.warnings import of_results
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.records.body import Entry
from spectraseal.methods.base import Note
from spectraseal.reports.court.particulars import Particulars
from spectraseal.reports.court.summary import FrontPage
from spectraseal.reports.findings.rates import NOT_MEASURED, QuotedRates, rates_of
from tests.reports.labs import finish, validate

SAME = "the same test, settings and instrument"


def results(bench, case="C-1"):
    return Dossier.current(bench.lab, case).account.results


def boxes(bench):
    return dict(FrontPage(Dossier.current(bench.lab, "C-1"), results(bench)).warnings)


def test_rates_under_one_noise_model_are_not_claimed_for_another(bench):
    validate(bench)
    bench.case(until="analysed")
    (before,) = rates_of(results(bench))
    assert SAME in before.whose

    api.fit_noise(bench["qm"], "noise", bench.groups(201))
    api.approve(bench["qm"], "noise", "noise")
    api.analyse(bench["analyst"], "C-1", reason="A new model")
    assert [group.whose for group in rates_of(results(bench))] == [NOT_MEASURED]
    # A report that engine 1 issued may hold such a quote, and the witness's papers print from it.
    stored = QuotedRates(results(bench), before.quote).whose
    assert SAME not in stored
    assert "another noise model than this case, so its figures do not apply here" in stored


def test_a_study_that_shares_runs_with_a_failed_one_says_so_wherever_it_is_quoted(bench):
    validate(bench)
    bench.case(until="analysed")
    (group,) = rates_of(results(bench))
    caveat = Note(code="shares-failed-runs", text="It shares runs with a study that failed.")
    group = replace(group, quote=group.quote.model_copy(update={"caveats": (caveat,)}))
    criteria = dict(group.study)["Acceptance criteria"]
    assert all(caveat.text in text for text in (group.whose, group.sentence, group.plainly, criteria))


def test_one_who_only_signed_is_not_said_to_have_done_the_work(bench):
    bench.case(until="analysed")
    finish(bench, signer="senior")
    dossier = Dossier.current(bench.lab, "C-1")
    for performed in ("none", "all"):  # a signature of schema 1 always claimed the work
        signature = dossier.case.signature
        body = signature.body.model_copy(update={"performed": performed})
        dossier.case.signature = Entry(replace(signature.record, meaning=body.signature_meaning()), body)
        signatures = dict(Particulars(dossier).signatures)
        assert signatures["Work done by"] == "Demo Analyst"
        assert "Demo Senior" in signatures["Signed for by"]
        assert "performed the analyses" not in " ".join(signatures.values())


def test_an_earlier_contrary_result_outlives_a_new_name_for_the_standard(bench):
    analyst = bench["analyst"]
    bench.case(until="analysed", questioned="b")
    for spectrum in ("R1", "R2", "R3"):
        api.reject_spectrum(analyst, "C-1", spectrum, "Old vial")
    api.add_spectra(analyst, "C-1", reference=bench.files("b", 4, 5, 6), standard="Simulated A HCl")
    api.analyse(analyst, "C-1", reason="New standard")
    assert "distinguishable" in boxes(bench)["An earlier analysis gave another result."]


def test_what_was_withdrawn_is_named_with_the_reason_and_a_sound_case_has_no_box(bench):
    bench.case(until="analysed")
    assert boxes(bench) == {}
    api.withdraw(bench["qm"], "method", "routine", "It confuses two isomers")
    (text,) = boxes(bench).values()
    assert "routine@1" in text
    assert "It confuses two isomers" in text


def test_a_tests_own_outcome_stays_visible_where_the_guard_sets_it_aside(bench, data_dir):
    nist = data_dir / "nist-minmax"
    bench.case(until="analysed")
    (sound,) = results(bench)
    noise = api.NoiseModel(slope=0.94, intercept=-0.7, n=3, threshold=150, origin="given", name="wide")
    sides = (api.load_spectra(nist / name) for name in ("CM1/28-0[123].txt", "CM3/17-0[123].txt"))
    gross = api.compare(*sides, noise_model=noise)
    finding = replace(sound, found=replace(sound.found, comparison=gross, result="inconclusive"))
    assert "is inconclusive" in finding.conclusion
    said = dict(of_results([finding]))["The test’s own outcome was overruled."]
    assert "By itself, the t-test at every m/z found the spectra indistinguishable." in said
