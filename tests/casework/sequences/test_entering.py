"""Entering a sequence: whole or not at all, once, and on standards that still serve."""

import shutil
from datetime import timedelta

import pytest

from spectraseal import api
from spectraseal.casework.cases.findings import findings
from spectraseal.casework.sequences.checks import quality
from spectraseal.casework.sequences.entry import entering, preparing
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.errors import InputError, RefusedError
from tests.casework.sequences import nights
from tests.casework.sequences.nights import START, A, blank, bracketed, control, sample, scaled, standard

ID = "20250310-2300"


def found(bench, case):
    return {finding.item: finding.result for finding in findings(bench.state(case))}


def later(bench, name, vials, **delay):
    return nights.write_night(bench.folder / name, vials, START + timedelta(**delay))


def test_each_case_gets_its_own_records_and_they_replay(entered):
    assert found(entered, "K22/009") == {"1": "detected", "2": "detected"}
    assert found(entered, "K22/0049") == {"1": "not-detected"}
    case = entered.state("K22/0049")
    assert (case.customer, entered.state("K22/009").customer) == ("Second Customer", "Not stated")
    assert [(one.role, one.evidence.files[0].name) for one in case.spectra.values()] == [
        ("questioned", "run007.cdf"),
        ("blank", "run006.cdf"),
        ("reference", "run002.cdf"),
    ]
    [tie] = case.all(InjectionsRecorded)
    assert [(one.position, one.passed) for one in tie.body.controls] == [(3, True), (10, True)]
    assert api.case_cautions(entered.lab, "K22/009") == []
    result = api.verify_lab(entered.lab, replay=True)
    assert (result.problems, result.warnings) == ([], [])


def test_what_is_checked_is_what_is_recorded(entered, night):
    checked, stored = (
        api.check_sequence(night.folder, night.worklist, nights.settings()),
        api.read_sequence(entered.lab),
    )
    assert [run.results for run in checked.runs] == [run.results for run in stored.runs]
    samples = [[run.to_json() for run in view.runs if run.case] for view in (checked, stored)]
    assert samples[0] == samples[1]


def test_entering_it_again_records_nothing(entered, own_night):
    size = entered.size()
    again = api.enter_sequence(entered["analyst"], nights.prepare(entered, own_night), sequence_id="other")
    assert (again.id, again.is_new, entered.size()) == (ID, False, size)


def test_an_injection_cannot_be_entered_again_under_another_case(entered, own_night):
    for row in own_night.rows:
        row |= {"case": f"X{row['case']}", "explanation": "Renamed"} if row.get("case") else {}
    with pytest.raises(RefusedError, match=f"run005.cdf is already entered, in the sequence {ID}, as item 2"):
        nights.enter(entered, own_night.save())


def test_a_case_that_was_opened_by_mistake_is_voided_and_the_folder_entered_again(ready, own_night):
    own_night.rows[6]["case"] = "K22/0094"
    nights.enter(ready, own_night.save())
    [held] = ready.state("K22/0094").all(InjectionsRecorded)[0].body.runs[0].holds
    assert held.text == "Its file's sample name is not that of item 1."
    nights.conclude(ready)
    api.void_case(ready["analyst"], "K22/0094", "Mistyped")
    own_night.rows[6]["case"] = "K22/0049"
    again = nights.enter(ready, own_night.save())
    assert (again.id, again.cases, nights.conclude(ready)) == (f"{ID}-2", ("K22/0049",), ["K22/0049"])
    assert not nights.enter(ready, own_night).is_new
    assert api.verify_lab(ready.lab).problems == []


def test_voiding_a_case_and_entering_its_run_again_lifts_no_hold(ready):
    night = later(ready, "night", bracketed(blank(), sample("K-100", A), control(nights.E)))
    nights.enter(ready, night)
    api.void_case(ready["analyst"], "K-100", "Mistyped")
    night.file(6).unlink()
    del night.rows[5]
    night.rows[4]["case"] = "K/100"
    with pytest.raises(RefusedError, match=r"was put on hold .*\(control-failed\)"):
        nights.enter(ready, night.save())


def test_a_control_cannot_be_set_aside_afterwards(entered, own_night):
    own_night.rows[9] |= {"role": "set-aside", "reason": "Poor"}
    with pytest.raises(RefusedError, match=r"where run010\.cdf has the role control"):
        nights.enter(entered, own_night.save())


@pytest.mark.parametrize(("case", "role"), [("K22/009", "blank"), ("K-777", "set-aside")])
def test_an_items_run_cannot_hide_in_a_sequence_that_does_not_list_its_case(entered, case, role):
    night = later(entered, "next", [sample(case), blank()], days=1)
    night.rows[0] = {"file": "run001.cdf", "role": role, "reason": "Poor peak" * (role == "set-aside")}
    with pytest.raises(RefusedError, match="its row does not give that case"):
        nights.enter(entered, night.save())


def test_a_control_that_is_set_aside_shows_to_its_samples_and_their_signer(ready):
    night = later(ready, "night", bracketed(blank(), sample("K-100", A), control(nights.E)))
    night.rows[5] |= {"role": "set-aside", "reason": "It failed after K-100"}
    with pytest.raises(InputError, match="line 7: its reason or explanation names the case K-100"):
        nights.enter(ready, night.save())
    night.rows[5]["reason"] = "It failed"
    nights.enter(ready, night.save())
    [caution] = api.case_cautions(ready.lab, "K-100")
    assert "A control after it (injection 6) was set aside: It failed" in caution.text
    assert api.to_conclude(ready.lab).notes == ("Set aside, run006.cdf: It failed",)


def test_a_bad_file_stops_it_until_it_is_set_aside(ready, own_night):
    size = ready.size()
    own_night.file(7).write_bytes(own_night.file(7).read_bytes()[:3000])
    with pytest.raises(RefusedError, match=r"Nothing was entered\. run007\.cdf"):
        nights.enter(ready, own_night)
    assert ready.size() == size
    own_night.rows[6] |= {"role": "set-aside", "reason": "The disk filled"}
    nights.enter(ready, own_night.save())
    [aside] = ready.state("K22/0049").all(InjectionsRecorded)[0].body.set_aside
    assert (aside.reason, ready.lab.file(aside.files[0].sha256)) == (
        "The disk filled",
        own_night.file(7).read_bytes(),
    )
    assert list(api.to_conclude(ready.lab).left) == ["K22/0049"]
    assert api.verify_lab(ready.lab).ok


def test_a_failure_in_the_last_case_leaves_nothing(ready, night, monkeypatch):
    size, real = ready.size(), entering.analyse

    def failing(session, case, **options):
        if case == "K22/0049":
            raise KeyboardInterrupt
        return real(session, case, **options)

    monkeypatch.setattr(entering, "analyse", failing)
    with pytest.raises(KeyboardInterrupt):
        nights.enter(ready, night)
    assert (ready.size(), list(ready.lab.cases()), api.list_sequences(ready.lab)) == (size, [], [])


def test_a_held_sample_is_settled_by_a_later_sequence_on_the_earlier_standard(ready):
    vials = bracketed(blank(), sample("K-100", A), blank(scaled(A, 0.05)), sample("K-200", scaled(A, 0.3)))
    first = nights.enter(ready, later(ready, "first", vials))
    assert found(ready, "K-200") == {"1": "inconclusive"}
    assert nights.conclude(ready) == ["K-100"]
    again = [control(), blank(), sample("K-200", scaled(A, 0.3)), control()]
    second = nights.enter(ready, later(ready, "second", again, days=3))
    assert nights.conclude(ready, second.id) == ["K-200"]
    case = ready.state("K-200")
    assert [str(one) for one in case.conclusions()[0].body.statements] == ["contains Simulated A"]
    assert [entry.body.sequence for entry in case.all(InjectionsRecorded)] == [first.id, second.id]
    assert nights.review(ready, first.id) == ["K-100", "K-200"]
    assert api.verify_bundle(api.export_case(ready["expert"], "K-200").path).problems == []


def test_a_held_case_is_signed_only_when_named_and_then_as_inconclusive(ready):
    nights.enter(ready, later(ready, "night", bracketed(sample("K-100", A))))
    assert "on hold (blank-missing)" in api.to_conclude(ready.lab).left["K-100"]
    assert nights.conclude(ready, include=["k-100"]) == ["K-100"]
    assert ready.state("K-100").conclusions()[0].body.statements[0].outcome == "inconclusive"


@pytest.mark.parametrize(
    ("days", "event", "words"),
    [
        (31, None, "used for 30 days"),
        (3, {"vented": True}, "was vented"),
        (3, {"column_changed": True}, "had its column changed"),
    ],
)
def test_a_standard_stops_serving(entered, days, event, words):
    if event:
        api.record_maintenance(entered["qm"], "GCMS-1", "Service", at="2025-03-12", **event)
    with pytest.raises(RefusedError, match=words):
        nights.enter(
            entered, later(entered, "next", [control(), blank(), sample("K-300", A), control()], days=days)
        )


def test_the_rules_refuse_a_lapsed_standard_that_the_checks_let_through(entered, monkeypatch):
    night = later(entered, "next", [control(), blank(), sample("K-300", A), control()], days=40)
    for module in (preparing, quality):
        monkeypatch.setattr(module, "why_not_serving", lambda *_: None)
    with pytest.raises(RefusedError, match="Q1 failed a check, but is not on hold"):
        nights.enter(entered, night)


def test_a_venting_within_a_sequence_holds_only_the_samples_after_it(ready, night):
    api.record_maintenance(ready["qm"], "GCMS-1", "Service", at="2025-03-11T00:20+00:00", vented=True)
    [problem] = nights.prepare(ready, night).checked.problems
    assert (problem.code, problem.holds) == ("standard-lapsed", (9,))


def test_a_standard_must_be_registered_and_may_go_by_a_synonym(ready, own_night):
    own_night.rows[1]["compound"] = "Sim-A"
    with pytest.raises(RefusedError, match="register has no standard 'Sim-A'"):
        nights.prepare(ready, own_night.save())
    nights.register(ready["analyst"], "simulated a", lot="L2", synonyms=["SIM-A"])
    with pytest.raises(RefusedError, match="standard approve simulated-a@2"):
        nights.prepare(ready, own_night)
    api.approve(ready["qm"], "standard", "simulated-a")
    own_night.rows[1]["lot"] = "L2"
    nights.enter(ready, own_night.save())
    reference = ready.state("K22/009").spectra["R1"]
    assert (reference.standard, reference.lot) == ("Simulated A", "Demo Supplier, lot L2")
    with pytest.raises(RefusedError, match="already goes by 'sim-a'"):
        nights.register(ready["qm"], "Simulated E", synonyms=["sim-a"])


def test_two_injections_of_an_item_share_the_blank_before_them(ready):
    nights.enter(ready, later(ready, "night", bracketed(blank(), sample("K-100", A), sample("K-100", A))))
    assert found(ready, "K-100") == {"1": "detected"}
    assert (len(ready.state("K-100").surveys()), api.case_cautions(ready.lab, "K-100")) == (2, [])


def test_a_run_that_is_left_out_stays_on_record_with_its_result_and_is_never_relied_on(ready, night):
    nights.enter(ready, night, without={"k22/0049": "Its vial cracked"})
    [aside] = ready.state("K22/0049").all(InjectionsRecorded)[0].body.set_aside
    assert (aside.reason, aside.results) == ("Its vial cracked", {A.name: "not-detected"})
    assert not nights.enter(ready, night).is_new
    runs = {"questioned": night.file(7), "reference": night.file(2), "blank": night.file(6)}
    api.add_spectra(ready["analyst"], "K22/0049", standard=A.name, **runs)
    api.analyse(ready["analyst"], "K22/0049")
    assert found(ready, "K22/0049") == {"1": "inconclusive"}


def test_a_signed_case_takes_no_run_until_it_is_amended(entered):
    nights.conclude(entered)
    again = later(entered, "again", [control(), blank(), sample("K22/0049", A), control()], days=1)
    with pytest.raises(RefusedError, match="amend K22/0049"):
        nights.enter(entered, again)


def test_a_folder_may_also_hold_the_runs_of_earlier_days(entered, own_night):
    today = later(entered, "today", [blank(), standard()], days=1)
    for position, row in enumerate(today.rows, 1):
        row["file"] = shutil.copy(today.file(position), own_night.file(10 + position)).name
    prepared = nights.prepare(entered, own_night.save(today.rows))
    assert ([one.name for one in prepared.checked.injections], prepared.checked.problems) == (
        ["run011.cdf", "run012.cdf"],
        (),
    )


def test_the_worklist_carries_receipt_weight_and_units(ready, own_night):
    measures = {
        "Net weight (mg)": "84.0",
        "uncertainty": "0.4 mg",
        "units": "100",
        "tested": "5",
        "random": "yes",
    }
    own_night.rows[4] |= measures | {"uncertainty": ""}
    with pytest.raises(InputError, match="line 6: a weight needs its uncertainty"):
        nights.enter(ready, own_night.save())
    own_night.rows[4] |= {"received": "2025-03-07"} | measures
    nights.enter(ready, own_night.save())
    case = ready.state("K22/009")
    body = case.measured["2"].body
    assert (case.received, str(body.weight), str(body.units)) == (
        "2025-03-07",
        "84.0 mg ± 0.4 mg (k = 2)",
        "100 received, 5 tested, chosen at random",
    )


def test_a_contrary_result_that_is_set_aside_stops_the_signing(ready):
    night = later(ready, "night", bracketed(blank(), sample("K-100", A), sample("K-100")))
    night.rows[5] |= {"role": "set-aside", "reason": "Weak"}
    nights.enter(ready, night.save())
    assert "set aside, and gave: Simulated A not detected" in api.to_conclude(ready.lab).left["K-100"]
