"""The analyst's judgement, through the commands."""

from dataclasses import replace

from tests.casework.sequences.nights import OTHER, A, sample
from tests.casework.week.conftest import ANALYST

LATE = replace(A, time=A.time + 0.055)  # its window is 0.04 min
WHY = "It is 0.015 min outside the window, and its spectrum matches"


def test_a_judgement_is_stated_with_its_reason_and_counted(desk):
    desk.enter(desk.inject(sample("LATE", LATE), sample("PLAIN", A)))
    assert "does not allow" in desk.conclude("--judgement", f"LATE={WHY}", code=2)
    desk.allow_judgement()
    assert "add --judgement REASON" in desk.run("conclude", "LATE", "--contains", A.name, *ANALYST, code=2)
    desk.conclude("--judgement", f"LATE={WHY}")
    assert WHY in desk.review()
    issued = desk.issue()
    assert "also rests on the analyst’s judgement" in issued["LATE-C1"]
    assert "retention time is outside the method’s window" in issued["LATE-C1"]
    text = issued["LATE-C1"]
    assert "contains Simulated A (by the analyst’s judgement)" in text
    assert WHY in text and "No error rate is known or claimed for a judgement" in text
    assert "indistinguishable from" not in text and "not identified" not in text
    assert "judgement" not in issued["PLAIN-C1"]
    assert "by the analyst’s judgement" in desk.run("verify", "out/LATE-C1.pdf")
    output = desk.cli("workload", "--json").json["output"]
    assert {row["person"]: row["judgements"] for row in output} == {"analyst": 1, "reviewer": 0}


def test_no_judgement_overturns_not_detected_a_held_run_or_a_contradiction(desk):
    desk.allow_judgement()
    night = desk.inject(
        sample("ABSENT", OTHER),
        sample("HELD", LATE, internal=False),
        *(sample("SPLIT", held) for held in (A, OTHER)),
        *(sample("TWO", LATE, item=item) for item in "12"),
    )
    desk.enter(night)
    refusals = {
        "ABSENT": "only on an inconclusive",
        "HELD": "failed a quality check",
        "SPLIT": "between runs",
    }
    for case, refusal in refusals.items():
        assert refusal in desk.conclude("--judgement", f"{case}={WHY}", "--include", case, code=2)
        assert refusal in desk.run(
            "conclude", case, "--contains", A.name, "--judgement", WHY, *ANALYST, code=2
        )
    assert "TWO:2:Simulated A" in desk.conclude("--judgement", f"TWO={WHY}", code=2)
    second = ("conclude", "TWO", "--item", "2", "--contains", A.name, "--judgement")
    assert "needs its reason" in desk.run(*second, " ", *ANALYST, code=2)
    desk.run(*second, WHY, *ANALYST)
    desk.conclude()
    rows = desk.cli("sequence", "results", "--json").json["results"]
    assert [row["conclusion"] for row in rows if row["case"] == "TWO"] == ["inconclusive", "contains"]
