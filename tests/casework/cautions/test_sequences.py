"""Cases that a sequence entered work under the full policy, though the lab has set none."""

from datetime import timedelta

import pytest

from spectraseal import api
from tests.casework.sequences import nights
from tests.casework.sequences.conftest import _labs, entered, night, ready  # noqa: F401


@pytest.fixture
def lab(entered):  # noqa: F811
    assert api.verify_lab(entered.lab).warnings == []
    return entered


def test_maintenance_that_is_recorded_late_stops_the_cases_that_it_parts_from_their_standard(lab):
    during = (nights.START + timedelta(minutes=80)).isoformat() + "+00:00"
    api.record_maintenance(lab["analyst"], "GCMS-1", "New column", column_changed=True, at=during)
    assert {one.code for one in api.case_cautions(lab.lab, "K22/009")} == {"venting-recorded-late"}
    assert "had its column changed" in api.verify_lab(lab.lab).warnings[0]
    with pytest.raises(api.RefusedError, match="cannot go on"):
        api.sign_case(lab["analyst"], "K22/009")


def test_a_withdrawn_lot_is_named_in_its_cases_and_by_impact(lab):
    [lot] = [entry.body for entry in api.audit_entries(lab.lab, kind="standard.registered")]
    api.withdraw(lab["qm"], "standard", lot.title, "Recalled")
    assert [one.code for one in api.case_cautions(lab.lab, "K22/0049")] == ["withdrawn"]
    assert sum("Recalled" in text for text in api.verify_lab(lab.lab).warnings) == 2
    assert [one.case for one in api.impact(lab.lab, "standard", lot.title)] == ["K22/0049", "K22/009"]


def test_a_hold_is_not_shed_by_voiding_the_case_and_adding_its_run_by_hand(ready, tmp_path):  # noqa: F811
    no_last_control = nights.bracketed(nights.blank(), nights.sample("HELD", nights.A))[:-1]
    folder = nights.write_night(tmp_path / "night", no_last_control)
    nights.enter(ready, folder)
    assert [one.code for one in api.case_cautions(ready.lab, "HELD")] == ["sample-held"]
    api.void_case(ready["analyst"], "HELD", "Opened by mistake")
    ready.case("NEW", "opened")
    api.add_spectra(ready["analyst"], "NEW", questioned=[folder.file(5)])
    [caution] = api.case_cautions(ready.lab, "NEW")
    assert (caution.code, "failed a check of its sequence" in caution.text) == ("run-reused", True)
    assert "Case NEW (run-reused)" in api.verify_lab(ready.lab).warnings[0]


@pytest.mark.parametrize(("first", "codes"), [(nights.OTHER, ["earlier-result"]), (nights.A, [])])
def test_a_held_run_that_gave_the_opposite_of_its_repeat(ready, tmp_path, first, codes):  # noqa: F811
    no_last_control = nights.bracketed(nights.blank(), nights.sample("K", first))[:-1]
    nights.enter(ready, nights.write_night(tmp_path / "first", no_last_control))
    repeat = nights.bracketed(nights.blank(), nights.sample("K", nights.A))
    nights.enter(ready, nights.write_night(tmp_path / "second", repeat, nights.START + timedelta(days=1)))
    assert [one.code for one in api.case_cautions(ready.lab, "K")] == codes
