"""A simulated lab's week, with every weekly task, and a count of the commands that each adds to the usual four."""

import re
from contextlib import contextmanager
from dataclasses import replace

from tests.casework.sequences import nights
from tests.casework.sequences.nights import INTERNAL, OTHER, A, sample, scaled
from tests.casework.week.conftest import ANALYST, MANAGER

USUAL_COMMANDS = 4


def trimmed(vial):
    """As it elutes from a column that is 6% shorter."""
    moved = tuple(replace(compound, time=0.94 * compound.time) for compound in (*vial.holds, INTERNAL))
    return replace(vial, holds=moved, internal=False)


def test_no_task_of_a_week_takes_more_than_two_extra_commands(desk):
    desk.allow_judgement()
    extra = {}

    @contextmanager
    def night_with(task):
        desk.typed.clear()
        yield
        extra[task] = len(desk.typed) - USUAL_COMMANDS

    with night_with("two units, and a technique in the worklist"):
        ftir = {"technique": "FTIR", "technique result": "Agrees", "supports": A.name}
        monday = desk.inject(
            sample("W-1", A, unit="A", **ftir),
            sample("W-1", OTHER, unit="B"),
            sample("W-2", scaled(A, 0.0002)),
            replace(sample("W-2", scaled(A, 60), item="2"), ceiling=2**23),
        )
        assert "saturated the detector" in desk.enter(monday)
        issued = desk.finish("--without", "W-2")
        assert "in 1 of the 2 units tested" in issued["W-1-C1"] and "FTIR" in issued["W-1-C1"]

    with night_with("concentration, dilution, a judgement, and more items for a signed case"):
        tuesday = desk.inject(
            sample("W-2", scaled(A, 0.1), preparation="concentrated 500x"),
            sample("W-2", A, item="2", preparation="diluted 1:60"),
            sample("W-1", replace(A, time=A.time + 0.055), item="2"),
        )
        desk.enter(tuesday)
        issued = desk.finish("--judgement", "W-1=It is just outside the window")
        assert "Item 1 contains" in issued["W-2-C1"] and "Item 2 contains" in issued["W-2-C1"]
        assert (
            "Supplementary certificate" in issued["W-1-C2"] and "just outside the window" in issued["W-1-C2"]
        )

    with night_with("a table of second techniques"):
        desk.enter(desk.inject(sample("W-3", A), sample("W-3", scaled(A, 0.0002), item="2")))
        table = desk.folder / "ftir.csv"
        table.write_text(
            f"case,item,technique,result,supports\nW-3,1,FTIR,Agrees,{A.name}\nW-3,2,FTIR,Weak,none\n"
        )
        desk.run("sequence", "techniques", table, *ANALYST)
        assert "FTIR for item 1" in desk.finish()["W-3-C1"]

    with night_with("concentrating a sample that is already certified"):
        desk.run("amend", "W-3", "--reason", "Item 2 is tested again", *ANALYST)
        desk.enter(desk.inject(sample("W-3", scaled(A, 0.1), item="2", preparation="concentrated 500x")))
        assert "was “not detected”, and is now “contains" in desk.finish("--reason", "Concentrated")["W-3-C2"]

    with night_with("two analysts"):
        desk.enter(desk.inject(sample("W-4", A), sample("W-5", OTHER, analyst="senior")))
        for analyst, case in (("senior", "W-5"), ("analyst", "W-4")):
            assert f"signed 1 case: {case}" in desk.conclude(by=analyst)
        desk.review()
        assert [list(desk.issue(by=analyst)) for analyst in ("analyst", "senior")] == [["W-4-C1"], ["W-5-C1"]]

    with night_with("changing the method, for a trimmed column"):
        friday = desk.night_of(list(map(trimmed, nights.bracketed(nights.blank(), sample("W-6", A)))))
        (proposed,) = set(re.findall(r'--internal-standard "([^"]+)"', desk.enter(friday, code=2)))
        desk.run(
            "method", "define", "sequences", "--from", "sequences", "--internal-standard", proposed, *ANALYST
        )
        desk.run("method", "approve", "sequences", "--waiver", "Simulated data", *MANAGER)
        desk.enter(friday)
        assert "Item 1 contains" in desk.finish()["W-6-C1"]

    with night_with("a leaver"):
        saturday = desk.night_of(list(map(trimmed, nights.bracketed(nights.blank(), sample("W-7", A)))))
        desk.enter(saturday, by="senior")
        assert "W-7" in desk.run("person", "revoke", "senior", "--reason", "Left the lab", *MANAGER)
        desk.run("case", "take-over", "--from", "senior", "--reason", "Left the lab", *ANALYST)
        assert list(desk.finish()) == ["W-7-C1"]

    assert extra == {
        "two units, and a technique in the worklist": 0,
        "concentration, dilution, a judgement, and more items for a signed case": 0,
        "a table of second techniques": 1,
        "concentrating a sample that is already certified": 1,
        "two analysts": 2,  # the second analyst's own `conclude` and `issue`
        "changing the method, for a trimmed column": 2,
        "a leaver": 2,
    }
    assert "Nothing is waiting" in desk.run()
    assert desk.cli("verify", "--json").json["problems"] == []
