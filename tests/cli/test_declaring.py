"""How a function's parameters become a command's options, and how a wrong value is explained."""

from dataclasses import dataclass
from typing import Annotated, TypedDict

import pytest

from spectraseal.cli.terminal.declaring import REQUIRED, DeclaredCommand, OptionalText, listed_under
from spectraseal.cli.terminal.usage import build
from spectraseal.errors import InputError


@listed_under("The vial")
class Vial(TypedDict):
    label: Annotated[OptionalText, "--vial LABEL  The vial's label."]
    factor: Annotated[int, "--factor N  The dilution.", {"default": 10, "min": 1}]


@dataclass(frozen=True)
class Injection:
    vial: Vial
    pooled: Annotated[bool, "--pooled  The vial has several units in it."]


def typed(*words):
    received = {}

    def inject(
        case: Annotated[str, "CASE  The case's id."],
        runs: Annotated[list[str], "--run -r FILE  A run.", REQUIRED],
        blanks: Annotated[list[str], "--blank FILE  A blank."],
        item: Annotated[str | None, "--item ID  The item."],
        injection: Injection,
        hours: Annotated[float, "--hours HOURS  The age of the tune."] = 24,
    ) -> None:
        received.update(case=case, runs=runs, blanks=blanks, item=item, injection=injection, hours=hours)

    command = build("inject", "Inject.", [DeclaredCommand("inject", ("inject C-1 -r a.D",), inject)])
    command.main(list(words), "inject", standalone_mode=False)
    return received


def test_an_option_that_is_left_out_has_the_default_that_its_type_implies():
    assert typed("C-1", "-r", "a.D") == {
        "case": "C-1",
        "runs": ["a.D"],
        "blanks": [],
        "item": None,
        "injection": Injection({"label": "", "factor": 10}, pooled=False),
        "hours": 24,
    }


def test_the_options_of_a_group_arrive_together():
    received = typed("C-1", "-r", "a.D", "--run", "b.D", "--vial", "V2", "--factor", "3", "--pooled")
    assert received["runs"] == ["a.D", "b.D"]
    assert received["injection"] == Injection({"label": "V2", "factor": 3}, pooled=True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-r a.D", "CASE is missing: the case's id. See: inject --help"),
        ("C-1", "--run is missing: a run."),
        ("C-1 -r a.D --factor many", "The value of --factor cannot be used: it must be a whole number."),
        ("C-1 -r a.D --factor 0", "The value of --factor cannot be used: it must be at least 1."),
    ],
)
def test_a_missing_or_wrong_value_is_explained_in_plain_words(words, message):
    with pytest.raises(InputError, match=message):
        typed(*words.split())


def test_help_gives_limits_and_defaults_as_sentences_under_the_groups_heading(capsys):
    typed("--help")
    own, _, vial = " ".join(capsys.readouterr().out.split()).partition("The vial:")
    assert "A run. It is required. It can be repeated." in own
    assert "The dilution. It must be at least 1. The default is 10." in vial


def test_a_verb_alone_leads_to_its_command(cli):
    assert "You may mean: spectraseal sequence enter" in cli("enter", code=2).err
    assert "You may mean: spectraseal sequence review" in cli("approve", code=2).err
