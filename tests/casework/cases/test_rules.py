"""Each refusal gives its reason, and leaves the log as it was."""

from contextlib import contextmanager
from datetime import date, timedelta

import pytest

from spectraseal import api
from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.analysis import analyse
from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.documents.issuing import prepare_report
from spectraseal.casework.intake import Intake
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.casework.records import times
from spectraseal.casework.resources import definitions, noise_models
from spectraseal.casework.resources import steps as resources
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.settings import Settings, choose
from tests.casework.bench import new_bench, spectrum_text
from tests.chromatography.builders import Elution, alkane, write_agilent
from tests.ledger.databases import location  # noqa: F401


@contextmanager
def refused(bench, reason, error=RefusedError):
    size = bench.size()
    with pytest.raises(error, match=reason):
        yield
    assert bench.size() == size


def codes(entry):
    return {note.code for note in (*entry.body.notes, *entry.body.result.notes)}


def test_a_case_runs_on_either_database(location, tmp_path):  # noqa: F811
    bench = new_bench(location, tmp_path / "files").equip()
    with bench.lab:
        same, other = bench.case("C-1"), bench.case("C-2", "signed", questioned="b")
        assert same.current()[0].body.result.verdict == "indistinguishable"
        assert other.current()[0].body.result.verdict == "distinguishable"
        assert [(row["case"], row["waiting_for"]) for row in bench.lab.cases()] == [
            ("C-1", "report"),
            ("C-2", "review"),
        ]
        assert verify_lab(bench.lab).problems == []


def test_each_step_needs_its_role(bench):
    bench.case(until="signed")
    with refused(bench, "needs the role analyst. 'reviewer' has the role reviewer"):
        cases.open_case(bench["reviewer"], "C-2", customer="Demo Customer")
    with refused(bench, "needs the role reviewer"):
        cases.review_case(bench["qm"], "C-1", approve=True)
    with refused(bench, "needs the role manager"):
        resources.withdraw(bench["analyst"], "method", "routine", "No reason")
    with refused(bench, "needs the role expert"):
        prepare_report(bench["analyst"], "C-1", templates={})


def test_a_batch_judges_each_record_against_those_before_it_and_survives_a_refusal(bench):
    """The writer keeps its state between records, and indexes their runs without reading them again."""
    with bench["analyst"].batch() as batch:
        for case in ("C-1", "C-2"):
            cases.open_case(batch, case, customer="Demo Customer")
        cases.add_item(batch, "C-2", "A powder")
        with pytest.raises(RefusedError, match="already has an item 1"):
            cases.add_item(batch, "C-2", "A tablet", item="1")
        cases.add_item(batch, "C-1", "A tablet", item="1")
        for case in ("C-1", "C-2"):
            cases.add_spectra(batch, case, questioned=bench.files("a", "shared"))
    assert [caution.code for caution in api.case_cautions(bench.lab, "C-2")] == ["run-reused"]
    assert verify_lab(bench.lab).problems == []


def test_the_audit_filters_by_the_date_in_the_labs_zone(bench):
    for zone in (
        "Pacific/Kiritimati",
        "Pacific/Pago_Pago",
    ):  # at any hour, one of them has another date than UTC
        record = resources.set_profile(bench["qm"], time_zone=zone).record
        day = date.fromisoformat(times.day(record.time, zone))
        for shift, is_listed in ((-1, False), (0, True), (1, False)):
            wanted = (day + timedelta(days=shift)).isoformat()
            listed = api.audit_entries(bench.lab, since=wanted, until=wanted)
            assert (record.hash in {entry.hash for entry in listed}) is is_listed


def test_nobody_reviews_their_own_work(bench):
    bench.case(until="signed", analyst="senior")
    with refused(bench, "their own work"):
        cases.review_case(bench["senior"], "C-1", approve=True)


def test_having_only_analysed_a_case_still_bars_its_review(bench):
    bench.case(until="added")
    analyse(bench["senior"], "C-1")
    cases.sign_case(bench["analyst"], "C-1")
    with refused(bench, "their own work"):
        cases.review_case(bench["senior"], "C-1", approve=True)


def test_only_an_approved_method_runs(bench):
    bench.case(until="added")
    definitions.define_method(
        bench["qm"], "lenient", Settings(deciding=choose("welch", {"confidence": 99.99}))
    )
    with refused(bench, "lenient@1 is not approved"):
        analyse(bench["analyst"], "C-1", method="lenient")
    definitions.define_method(bench["qm"], "routine")
    resources.approve(bench["qm"], "method", "routine", waiver="Simulated data")
    with refused(bench, "routine@1 is superseded"):
        analyse(bench["analyst"], "C-1", method="routine@1")
    resources.withdraw(bench["qm"], "method", "routine", "Under review")
    with refused(bench, "routine@2 is withdrawn"):
        analyse(bench["analyst"], "C-1", method="routine")


def test_a_noise_model_serves_only_its_own_instrument(bench):
    resources.register_instrument(bench["qm"], "GCMS-2", "Another")
    noise_models.fit_noise(bench["qm"], "second", bench.groups(200), instrument="GCMS-2")
    resources.approve(bench["qm"], "noise", "second")
    bench.case(until="added")
    with refused(bench, "belongs to another instrument, GCMS-2"):
        analyse(bench["analyst"], "C-1", noise_model="second")
    assert analyse(bench["analyst"], "C-1")[0].body.noise_model != bench.lab.governance().head


def test_a_venting_ends_the_noise_model(bench):
    bench.case(until="added")
    resources.record_maintenance(bench["analyst"], "GCMS-1", "Liner changed")
    resources.record_maintenance(bench["analyst"], "GCMS-1", "Long ago", vented=True, at="2020-01-01")
    analyse(bench["analyst"], "C-1")
    resources.record_maintenance(bench["analyst"], "GCMS-1", "Source cleaned", vented=True)
    bench.case("C-2", "added", questioned="b")
    with refused(bench, "before GCMS-1 was vented"):
        analyse(bench["analyst"], "C-2")
    with refused(bench, "before a venting. Use new injections"):
        noise_models.fit_noise(bench["qm"], "noise", bench.groups())
    with refused(bench, "before GCMS-1 was vented"):
        noise_models.fit_noise(bench["qm"], "noise", bench.groups(200), intake=Intake(acquired="2024-05-05"))
    noise_models.fit_noise(bench["qm"], "noise", bench.groups(200))
    with refused(bench, "noise@2 is not approved"):
        analyse(bench["analyst"], "C-2")
    resources.approve(bench["qm"], "noise", "noise")
    assert "before-venting" in codes(analyse(bench["analyst"], "C-1", reason="Again")[0])


@pytest.mark.parametrize(
    ("acquired", "vented", "allowed"),
    [
        (None, None, True),  # on record before the venting
        ("2025-03-01T10:00-08:00", "2025-03-01T12:00-08:00", True),
        ("2025-03-01T14:00-08:00", "2025-03-01T12:00-08:00", False),
        ("2025-03-01", "2025-03-02", True),
        ("2025-03-01T08:00+00:00", "2025-03-01", False),  # that day, at an hour that nobody stated
    ],
)
def test_a_venting_bars_no_run_that_was_acquired_before_it(bench, acquired, vented, allowed):
    noise_models.fit_noise(bench["qm"], "noise", bench.groups(200), intake=Intake(acquired="2025-01-05"))
    resources.approve(bench["qm"], "noise", "noise")
    bench.case(until="opened")
    sides = {"questioned": bench.files("a", 1, 2, 3), "reference": bench.files("a", 4, 5, 6)}
    cases.add_spectra(bench["analyst"], "C-1", **sides, standard="A", intake=Intake(acquired=acquired))
    resources.record_maintenance(bench["analyst"], "GCMS-1", "Source cleaned", vented=True, at=vented)
    if not allowed:
        with refused(bench, "before GCMS-1 was vented"):
            analyse(bench["analyst"], "C-1")
        return
    (entry,) = analyse(bench["analyst"], "C-1")
    assert entry.body.result.verdict == "indistinguishable"
    assert "before-venting" not in codes(entry)
    assert verify_lab(bench.lab).problems == []


@pytest.mark.parametrize("side", ["questioned", "reference", "blank"])
@pytest.mark.parametrize("disguise", ["the same file", "saved again", "scaled"])
def test_one_injection_counts_once(bench, side, disguise):
    bench.case(until="added")
    pairs = [line.split() for line in spectrum_text("a", 1).splitlines()]
    text = {
        "the same file": spectrum_text("a", 1),
        "saved again": "m/z,abundance\n" + "".join(f"{mz},{counts}\n" for mz, counts in pairs),
        "scaled": "".join(f"{mz} {2 * int(counts)}\n" for mz, counts in pairs),
    }[disguise]
    (copy := bench.folder / "copy.txt").write_text(text)
    with refused(bench, "come from one run"):
        standard = "Simulated A" if side == "reference" else None
        cases.add_spectra(bench["analyst"], "C-1", **{side: [copy]}, standard=standard)


def test_two_peaks_of_one_run_are_components_but_not_replicates_or_sides(bench):
    bench.case(until="opened")
    run = write_agilent(bench.folder / "mix.D", [Elution(2.0, alkane(10)), Elution(3.0, alkane(12))])
    session = bench["analyst"]
    with refused(bench, "Replicates must be separate injections"):
        cases.add_spectra(session, "C-1", questioned=[f"{run}@2.0", f"{run}@3.0"])
    with refused(bench, "The questioned and the reference spectra must be separate"):
        cases.add_spectra(session, "C-1", questioned=[f"{run}@2.0"], reference=[f"{run}@3.0"], standard="X")
    with refused(bench, "is a whole run", InputError):
        cases.add_spectra(session, "C-1", questioned=[run], component="early")
    cases.add_spectra(session, "C-1", questioned=[f"{run}@2.0"], component="early")
    cases.add_spectra(session, "C-1", questioned=[f"{run}@3.0"], component="late")
    assert bench.state().targets() == [("1", "early"), ("1", "late")]


def test_two_exports_that_name_one_run_are_one_injection(bench):
    bench.case(until="opened")
    exports = []
    for number in (1, 2):
        header = f'#"+EI Scan (rt: 8.0{number}-8.11 min, 19 scans) Item-1.D  Subtract "\n'
        header += "#Point,X(Thompsons),Y(Counts)\n"
        exports.append(bench.folder / f"export-{number}.txt")
        exports[-1].write_text(header + spectrum_text("a", number))
    with refused(bench, "their headers name the same run"):
        cases.add_spectra(bench["analyst"], "C-1", questioned=exports)
    for export, day in zip(exports, ("2026-01-05", "2026-01-06"), strict=True):
        cases.add_spectra(bench["analyst"], "C-1", questioned=[export], intake=Intake(acquired=day))


def test_runs_flag_the_blank_another_day_and_another_extraction(bench):
    def run(name, seed, peaks, day="08"):
        return write_agilent(
            bench.folder / f"{name}.D", peaks, seed=seed, date=f"{day} Aug 23  08:4{seed} pm"
        )

    peak = [Elution(2.26, alkane(12))]
    bench.case(until="opened")
    cases.add_spectra(
        bench["analyst"],
        "C-1",
        questioned=[f"{run('item', 1, peak)}@2.26"],
        reference=[f"{run('standard', 2, peak, '09')}@2.26"],
        blank=[run("blank", 3, [Elution(2.26, alkane(12, height=20_000))])],
        standard="Dodecane",
    )
    [entry] = analyse(bench["analyst"], "C-1")
    assert entry.body.blank_checks[0].found is True
    assert entry.body.blank_checks[0].ratio == pytest.approx(0.1, rel=0.2)
    assert {"peak-in-blank", "other-day", "single-injection"} <= codes(entry)
    assert entry.body.result.same_series is False


def test_a_reference_from_the_labs_other_instrument_is_flagged(bench):
    resources.register_instrument(bench["qm"], "GCMS-2", "Another", name_in_files="GCMS 2")
    bench.case(until="opened")
    session = bench["analyst"]
    with refused(bench, "acquired on 'GCMS 1', but GCMS-2 writes 'GCMS 2'"):
        run = write_agilent(bench.folder / "item.D", [Elution(2.26, alkane(12))])
        cases.add_spectra(session, "C-1", questioned=[f"{run}@2.26"], instrument="GCMS-2")
    cases.add_spectra(session, "C-1", questioned=bench.files("a", 1, 2, 3), instrument="GCMS-1")
    cases.add_spectra(session, "C-1", reference=bench.files("a", 4, 5, 6), standard="A", instrument="GCMS-2")
    assert "other-instrument" in codes(analyse(session, "C-1")[0])


def test_an_item_can_move_on_after_signing(bench):
    bench.case(until="signed")
    cases.record_custody(bench["analyst"], "C-1", released_by="Demo Analyst", received_by="Store")
    assert bench.lab.case("C-1")[1].status == "signed"
    cases.review_case(bench["reviewer"], "C-1", approve=True)


def test_a_signed_case_changes_only_by_amendment(bench):
    bench.case(until="signed")
    session = bench["analyst"]
    changes = [
        lambda: cases.add_item(session, "C-1", "Tablet"),
        lambda: cases.add_spectra(session, "C-1", questioned=bench.files("a", 7), item="1"),
        lambda: cases.reject_spectrum(session, "C-1", "Q1", "Spike"),
        lambda: cases.correct_case(session, "C-1", "Misfiled", customer="Another"),
        lambda: cases.record_custody(
            session, "C-1", released_by="Store", received_by="Court", at="2020-01-01"
        ),
        lambda: api.record_technique(session, "C-1", "FTIR", "Agrees", item="1"),
        lambda: analyse(session, "C-1", reason="Spectra changed"),
        lambda: cases.sign_case(session, "C-1"),
    ]
    for change in changes:
        with refused(bench, "only by amendment"):
            change()
    with refused(bench, "must not be empty", InputError):
        cases.amend_case(session, "C-1", "  ")
    cases.amend_case(session, "C-1", "New information")
    for change in changes:
        change()
    assert (bench.state().status, bench.state().customer) == ("signed", "Another")


def test_no_final_report_before_review(bench):
    bench.case(until="signed")
    with refused(bench, "has not passed review"):
        prepare_report(bench["expert"], "C-1", templates={})


def test_a_returned_case_reopens_and_needs_a_reason(bench):
    bench.case(until="signed")
    with refused(bench, "Say why"):
        cases.review_case(bench["reviewer"], "C-1", approve=False)
    entry = cases.review_case(bench["reviewer"], "C-1", approve=False, reason="No blank")
    assert entry.record.meaning == "reviewed the case and returned it"
    assert (bench.state().status, bench.state().stage) == ("open", "signature")


def test_every_analysis_is_kept_and_a_repeat_needs_a_reason(bench):
    first = bench.case(until="analysed").current()[0]
    session = bench["analyst"]
    cases.reject_spectrum(session, "C-1", "q2", "Autosampler fault")
    with refused(bench, "rejected after the analysis A1"):
        cases.sign_case(session, "C-1")
    with refused(bench, "say why it is run again"):
        analyse(session, "C-1")
    [second] = analyse(session, "C-1", reason="Q2 was rejected")
    assert (second.body.supersedes, second.body.questioned) == (first.hash, ("Q1", "Q3"))
    assert [entry.body.id for entry in bench.state().all(AnalysisRecorded)] == ["A1", "A2"]
    assert cases.sign_case(session, "C-1").body.analyses == (second.hash,)


def test_an_item_with_spectra_cannot_be_left_out_of_the_signature(bench):
    bench.case(until="analysed")
    cases.add_item(bench["analyst"], "C-1", "Tablet")
    cases.add_spectra(bench["analyst"], "C-1", questioned=bench.files("b", 1), item="2")
    with refused(bench, "Item 2 has spectra but no analysis"):
        cases.sign_case(bench["analyst"], "C-1")


def test_scaled_spectra_are_refused_with_the_reason(bench):
    bench.case(until="opened")
    (scaled := bench.folder / "scaled.txt").write_text("58 999\n91 120\n134 15\n")
    cases.add_spectra(
        bench["analyst"], "C-1", questioned=[scaled], reference=bench.files("a", 1), standard="A"
    )
    with refused(bench, "counts"):
        analyse(bench["analyst"], "C-1")


def test_one_bad_file_adds_nothing(bench):
    bench.case(until="opened")
    (bad := bench.folder / "bad.txt").write_text("58 9000\n91 -5\n")
    with refused(bench, r"bad\.txt", InputError):
        cases.add_spectra(bench["analyst"], "C-1", questioned=[*bench.files("a", 1), bad])


def test_case_ids_differ_by_more_than_letter_case(bench):
    bench.case("2026/a", "opened")
    with refused(bench, "already a case"):
        bench.case("2026/A", "opened")
    assert bench.state("2026/A").id == "2026/a"


@pytest.mark.parametrize(
    ("date", "error"), [("01/02/2026", InputError), ("2026-02-30", InputError), ("2999-01-01", RefusedError)]
)
def test_a_date_is_never_guessed(bench, date, error):
    with refused(bench, date, error):
        cases.open_case(bench["analyst"], "C-1", customer="Demo Customer", received=date)
