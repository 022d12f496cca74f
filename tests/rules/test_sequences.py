"""A sample that failed a quality check must be held, whatever program wrote its record."""

import pytest

from spectraseal.casework.resources.kinds import InstrumentMaintained, Withdrawn
from spectraseal.casework.sequences.kinds import Tune
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import RefusedError
from tests.rules.records import FAILED_CONTROL, digest, evidence, method, refused, stored
from tests.rules.sequence import Sequence, changed, control, injection, set_aside

NOT_HELD = "Q1 failed a check, but is not on hold"


def tune(at):
    return Tune(at=at, file=stored("tune report"))


@pytest.mark.parametrize(
    ("role", "file", "changes", "why"),
    [
        ("sample", "Q2", {}, None),
        ("set-aside", None, {}, None),
        ("blank", None, {}, "Injection 8 has no file"),
        ("sample", "Q2", {"tag": None}, "Every sample, and no other run"),
        ("blank", "B2", {"tag": digest("a tag")}, "Every sample, and no other run"),
    ],
)
def test_the_account_gives_each_injection_a_file_and_each_sample_a_case(role, file, changes, why):
    sequence = Sequence()
    last = changed(injection(8, role, file), **changes)
    with refused(why):
        sequence.judge(changed(sequence.account, injections=(*sequence.account.injections, last)))


def test_a_sequence_needs_a_registered_instrument_and_an_approved_method():
    sequence = Sequence()
    with refused("No instrument 'GCMS-2'"):
        sequence.judge(changed(sequence.account, instrument="GCMS-2"))
    draft = sequence.govern(method(version=2))
    with refused("is not approved"):
        sequence.judge(changed(sequence.account, method=draft))


def test_injections_are_entered_only_in_an_open_case():
    sequence = Sequence()
    sequence.judge(sequence.injections())
    sequence.void()
    with refused("is void"):
        sequence.judge(sequence.injections())


def test_a_superseded_lot_of_a_standard_may_be_used_but_no_unapproved_or_withdrawn_lot():
    sequence = Sequence()
    sequence.approve(StandardRegistered.model_construct(name="cocaine", version=2))
    sequence.judge(sequence.injections())
    unapproved = sequence.govern(StandardRegistered.model_construct(name="cocaine", version=3))
    sequence.govern(Withdrawn.model_construct(subject=sequence.standard))
    for lot in (unapproved, sequence.standard):
        with refused("a standard that is not approved"):
            sequence.judge(sequence.injections(standards=(lot,)))


@pytest.mark.parametrize(
    ("aside", "why"),
    [
        (set_aside(8), None),
        (set_aside(8, "leak", "method file", evidence=evidence("leak")), None),
        (set_aside(8, "other", "method file", evidence=evidence("leak")), "has other files"),
        (set_aside(8, item="3"), "has no item '3'"),
    ],
)
def test_a_run_that_is_set_aside_keeps_its_own_files_under_an_item(aside, why):
    sequence = Sequence()
    with refused(why):
        sequence.judge(sequence.injections(set_aside=(aside,)))


@pytest.mark.parametrize(
    "run", [{"spectrum": "Q9"}, {"spectrum": "B1"}, {"item": "2"}, {"evidence": evidence("x")}]
)
def test_a_run_must_be_the_items_own_questioned_spectrum(run):
    sequence = Sequence()
    with refused("is not that run of item"):
        sequence.judge(sequence.injections(run))


@pytest.mark.parametrize(
    "controls",
    [
        (control(3, passed=False), control(6)),
        (control(3), control(6, passed=False)),
        (control(3), control(6), control(6, passed=False)),
        (control(3),),
    ],
    ids=["the one before failed", "the one after failed", "one compound of a mix failed", "one is left out"],
)
def test_a_sample_beside_a_failed_control_is_refused_unless_it_is_held(controls):
    sequence = Sequence()
    with refused(NOT_HELD):
        sequence.judge(sequence.injections(controls=controls))
    sequence.judge(sequence.injections({"holds": (FAILED_CONTROL,)}, controls=controls))


def test_a_failed_control_elsewhere_in_the_sequence_holds_nothing():
    sequence = Sequence()
    sequence.judge(sequence.injections(controls=(control(3), control(6), control(9, passed=False))))


def test_a_sample_with_no_blank_must_be_held():
    sequence = Sequence()
    with refused(NOT_HELD):
        sequence.judge(sequence.injections({"blank": None}))


@pytest.mark.parametrize(
    ("asked", "enough"),
    [("before-and-after", {(3, 6)}), ("before", {(3, 6), (3,)}), ("none", {(3, 6), (3,), (6,), ()})],
)
@pytest.mark.parametrize("controls", [(3, 6), (3,), (6,), ()])
def test_a_sample_needs_the_controls_that_the_method_asks_for(asked, enough, controls):
    sequence = Sequence(controls=asked)
    with refused(None if controls in enough else NOT_HELD):
        sequence.judge(sequence.injections({"controls": controls}))


@pytest.mark.parametrize(
    ("tunes", "why"),
    [
        (["2025-06-10T08:00:00Z"], None),
        ([], NOT_HELD),
        (["2025-06-08T08:00:00Z"], NOT_HELD),
        (["2025-06-10T13:00:00Z"], NOT_HELD),
        (["2025-06-10T08:00:00Z", "2026-06-10T08:00:00Z"], "is in the future"),
    ],
)
def test_a_sample_needs_a_tune_from_the_day_before_its_injection(tunes, why):
    sequence = Sequence(tune_hours=24)
    with refused(why):
        sequence.judge(sequence.injections(tunes=tuple(map(tune, tunes))))


@pytest.mark.parametrize(
    ("routine", "earlier", "why"),
    [({}, ("R2",), None), ({"standard_days": 5}, ("R2",), NOT_HELD), ({"standard_days": 5}, (), None)],
)
def test_a_standard_from_an_earlier_sequence_is_used_only_for_the_methods_days(routine, earlier, why):
    sequence = Sequence(standard_injected="2025-06-01T12:00:00Z", **routine)
    with refused(why):
        sequence.judge(sequence.injections(earlier=earlier))


def test_a_sample_must_be_held_if_the_instrument_was_vented_after_the_standard():
    sequence = Sequence(standard_injected="2025-06-09T12:00:00Z")
    vented = {"instrument": "GCMS-1", "at": "2025-06-10T08:00:00Z", "vented": True, "description": "Source"}
    sequence.govern(InstrumentMaintained(**vented))
    with refused(NOT_HELD):
        sequence.judge(sequence.injections())


def test_a_standard_that_was_added_by_hand_is_not_judged_with_the_sequences_own():
    sequence = Sequence()
    sequence.spectrum("reference", evidence("by hand", acquired="2024-01-01T12:00:00Z"), standard="Heroin")
    vented = {"instrument": "GCMS-1", "at": "2025-01-01", "vented": True, "description": "Source"}
    sequence.govern(InstrumentMaintained(**vented))
    sequence.judge(sequence.injections())


def test_a_record_of_another_kind_cannot_be_cited_as_a_standard():
    sequence = Sequence()
    with pytest.raises(RefusedError):
        sequence.judge(sequence.injections(standards=(sequence.account.method,)))
