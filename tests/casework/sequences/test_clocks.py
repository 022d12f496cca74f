"""Simulated nights far from Greenwich, and across both changes of the clock."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from spectraseal import api
from spectraseal.casework.intake import Intake
from spectraseal.casework.records import times
from spectraseal.casework.sequences.checks.checking import take_in_hand
from spectraseal.casework.sequences.routine import why_no_tune
from spectraseal.errors import InputError
from tests.casework.sequences import nights

# The instant at which each zone's clocks changed.
AUTUMN = {
    "Australia/Sydney": datetime(2025, 4, 5, 16, tzinfo=UTC),
    "Europe/Berlin": datetime(2025, 10, 26, 1, tzinfo=UTC),
    "America/Los_Angeles": datetime(2025, 11, 2, 9, tzinfo=UTC),
}
SPRING = {
    "Australia/Sydney": datetime(2025, 10, 4, 16, tzinfo=UTC),
    "Europe/Berlin": datetime(2025, 3, 30, 1, tzinfo=UTC),
    "America/Los_Angeles": datetime(2025, 3, 9, 10, tzinfo=UTC),
}
CYCLE = timedelta(minutes=12)  # it divides an hour, so in the autumn two runs state one time


def starts_around(change, zone):
    """The clocks change between the fourth run, a blank, and the fifth, its sample."""
    return [(change + (number - 3.5) * CYCLE).astimezone(ZoneInfo(zone)) for number in range(10)]


def write(folder, starts, zoned=()):
    """Only the runs at the positions `zoned` state a UTC offset."""
    vials = [
        replace(
            vial,
            stated=vial.stated
            | {"experiment_date_time_stamp": f"{start:%Y%m%d%H%M%S{'%z' * (at in zoned)}}"},
        )
        for at, (vial, start) in enumerate(zip(nights.usual(), starts, strict=True), 1)
    ]
    return nights.write_night(folder / "night", vials)


def in_hand(night, zone="", **options):
    intake = Intake(time_zone=zone)
    return take_in_hand(night.folder, night.worklist, intake, intake.reader(), **options)


def check(night, **options):
    return api.check_sequence(night.folder, night.worklist, nights.settings(), **options)


@pytest.fixture(autouse=True)
def _computer_in_utc(monkeypatch):
    monkeypatch.setattr(times, "computer_zone", lambda: UTC)


@pytest.mark.parametrize(("zone", "change"), [*AUTUMN.items(), *SPRING.items()])
def test_times_with_no_offset_are_read_in_the_labs_zone(tmp_path, monkeypatch, zone, change):
    starts = starts_around(change, zone)
    night, meant = write(tmp_path, starts), [start.isoformat() for start in starts]
    assert [run.acquired for run in in_hand(night, zone).injections] == meant
    monkeypatch.setattr(times, "computer_zone", lambda: ZoneInfo(zone))
    assert [run.acquired for run in in_hand(night).injections] == meant


@pytest.mark.parametrize("zone", AUTUMN)
def test_a_run_with_no_offset_takes_that_of_its_neighbours(tmp_path, zone):
    starts = starts_around(AUTUMN[zone], zone)
    night = write(tmp_path, starts, zoned=(1, 2, 3, 6, 7, 8, 10))
    assert [run.acquired for run in in_hand(night).injections] == [start.isoformat() for start in starts]


def test_with_no_zone_the_numbers_show_that_the_hour_repeats(tmp_path):
    view = check(write(tmp_path, starts_around(AUTUMN["Europe/Berlin"], "Europe/Berlin")))
    assert (view.problems, view.runs[4].blank) == ((), "run004.cdf")
    assert any("clock went back by an hour before run005.cdf" in text for text in view.warnings)


def test_a_clock_that_was_not_put_forward_keeps_its_offset(tmp_path):
    starts = starts_around(SPRING["Europe/Berlin"], "Etc/GMT-1")
    found = in_hand(write(tmp_path, starts), "Europe/Berlin").injections
    assert [run.acquired for run in found] == [start.isoformat() for start in starts]


def test_a_night_across_the_change_is_entered_replayed_and_dated_in_the_labs_zone(bench, tmp_path, cli):
    zone = "Australia/Sydney"
    cli("lab", "set", "--time-zone", "sydney", "--as", "qm")
    assert cli("lab", "show", "--json").json["time_zone"] == zone
    nights.enter(nights.equip(bench), write(tmp_path, starts_around(AUTUMN[zone], zone)))
    view = api.read_sequence(bench.lab)
    assert [run.acquired for run in view.runs[3:5]] == [
        "2025-04-06T02:54:00+11:00",
        "2025-04-06T02:06:00+10:00",
    ]
    assert (view.problems, [*view.cautions.values()]) == ((), [[], []])
    assert api.verify_lab(bench.lab, replay=True).problems == []
    assert times.day("2025-04-05T22:30:00.000000Z", zone) == "2025-04-06"
    assert times.shown("2025-04-05T22:30:00.000000Z", zone) == "2025-04-06 08:30:00+10:00"


@pytest.mark.parametrize("name", ["Mars/Olympus", "EST", "+02:00", "../passwd"])
def test_a_zone_must_be_a_known_place(name):
    with pytest.raises(InputError, match="such as Europe/Berlin"):
        times.zone_named(name)


def test_times_that_contradict_the_numbers_are_flagged(tmp_path):
    starts = starts_around(datetime(2025, 2, 3, 14, tzinfo=UTC), "UTC")
    reset = [*starts[:6], *(start - timedelta(minutes=47) for start in starts[6:])]
    view = check(write(tmp_path / "reset", reset, zoned=range(11)))
    assert [(problem.code, problem.file) for problem in view.problems] == [
        ("time-out-of-order", "run007.cdf")
    ]
    assert [run.file for run in view.runs] == sorted(run.file for run in view.runs)

    # Two items that were run out of turn, each after its blank.
    found = in_hand(
        write(tmp_path / "turn", [*starts[:3], *starts[5:7], *starts[3:5], *starts[7:]])
    ).injections
    assert [(run.name[3:6], bool(run.out_of_order)) for run in found[3:7]] == [
        ("006", True),
        ("007", False),
        ("004", False),
        ("005", False),
    ]


@pytest.mark.parametrize("offset", ["+11:00", "+02:00", "-08:00", ""])
def test_a_tunes_time_is_read_on_its_runs_clock(offset):
    def why(tune, run):
        return why_no_tune([f"2025-02-{tune}"], f"2025-02-{run}{offset}", 24) or "current"

    assert why("03T14:00", "03T15:00") == why("03T14:00", "04T13:50") == why("03", "03T01:00") == "current"
    assert "more than 24 hours" in why("03T14:00", "04T14:30")
    assert "made after it" in why("03T14:00", "03T13:30")


@pytest.fixture(scope="module")
def sydney(tmp_path_factory):
    """From 13:18 to 15:06 on 3 February 2025, with samples at 14:06, 14:30 and 14:54."""
    starts = starts_around(datetime(2025, 2, 3, 3, tzinfo=UTC), "Australia/Sydney")
    return write(tmp_path_factory.mktemp("sydney"), starts, zoned=range(11))


@pytest.mark.parametrize(
    ("text", "typed", "meant"),
    [
        ("Autotune passed", "2025-02-03T08:00", "2025-02-03T08:00:00+11:00"),
        ("Tune timestamp: 2/3/2025 8:10 AM", "2025-02-03T08:00", "2025-02-03T08:00:00+11:00"),
        ("Tune timestamp: 2021-06-01 09:12", "2025-02-03T08:00", "2021-06-01T09:12:00+11:00"),
        ("Tune date: 2025-02-03 07:00", "2025-02-03", "2025-02-03T07:00:00+11:00"),
        ("Autotune\n2025-02-05 10:00", "2025-02-03T08:00", "2025-02-03T08:00:00+11:00"),
        ("Mon Feb 3 08:00:00 2025", None, "2025-02-03T08:00:00+11:00"),
    ],
)
def test_a_tune_reports_own_date_is_held_against_the_typed_one(sydney, tmp_path, text, typed, meant):
    (tmp_path / "tune.txt").write_text(text)
    [tune] = in_hand(sydney, tunes=[tmp_path / "tune.txt"], tuned=[typed] if typed else []).tunes
    assert tune.at == meant


def test_a_failed_tune_holds_the_samples_until_one_passes(bench, sydney, tmp_path):
    reports = {
        "failed.txt": "Tuned 2025-02-03 08:00\nAir and water: FAIL",
        "passed.txt": "Tuned 2025-02-03 14:20\nPass",
    }
    for name, text in reports.items():
        (tmp_path / name).write_text(text)
    nights.enter(nights.equip(bench), sydney, tunes=[tmp_path / name for name in reports])
    view = api.read_sequence(bench.lab)
    assert [(problem.code, problem.holds) for problem in view.problems] == [("tune-failed", (5,))]
    assert [tune.file.name for tune in view.tunes] == ["passed.txt"]
