"""A sequence's account, its cases' records and its filing must tell one story."""

import pytest

from spectraseal.casework.sequences.kinds import FiledRun, SequenceFiled
from spectraseal.casework.sequences.ties import Ties
from tests.rules.records import DRUG, digest, entry, evidence, refused, stored
from tests.rules.sequence import ORDER, Sequence, changed, control, injection, set_aside

NOT_ACCOUNTED = "not those that the sequence S-1 accounts for"
NOT_IN_CASE = "is not on record in the case that it belongs to"


class Entering(Sequence):
    """The sequence once its account is taken. `last` are further injections, from position 8."""

    def __init__(self, *last, roles=None):
        super().__init__()
        rows = [((roles or {}).get(at, role), file) for at, (role, file) in enumerate(ORDER, 1)]
        first = [injection(at, *row) for at, row in enumerate(rows, 1)]
        self.ties, self.cases = Ties(), {}
        self.entered = entry(changed(self.account, injections=(*first, *last)))
        self.ties.take(self.entered, None)

    def claim(self, run=None, signer="analyst", **changes):
        claimed = entry(self.injections(run, **{"entered": self.entered.hash} | changes), signer=signer)
        self.ties.take(claimed, self.case)
        self.cases["C-1"] = claimed.hash
        return self

    def file(self, runs=None, **changes):
        usual = {"sequence": "S-1", "entered": self.entered.hash, "cases": self.cases}
        self.ties.take(entry(SequenceFiled.model_construct(runs=runs or filed(), **usual | changes)), None)


def filed(position=None, **changes):
    """The filing's runs, with changes to the run at one position."""
    runs = [FiledRun(file=file, files=evidence(file).files) for _, file in ORDER]
    runs[4] = changed(runs[4], case="C-1", item="1")
    return [changed(run, **changes) if at == position else run for at, run in enumerate(runs, 1)]


def test_a_sequence_is_open_until_it_is_filed_and_takes_nothing_afterwards():
    entering = Entering().claim()
    assert entering.ties.unfiled() == [entering.entered]
    entering.file()
    assert entering.ties.unfiled() == []
    with refused("is already filed"):
        entering.claim()


def test_a_sequences_name_is_used_once():
    with refused("There is already a sequence S-1"):
        Ties().take(entry(Sequence().account, stream_previous=digest("an earlier account")), None)


def test_a_case_is_tied_to_a_sequence_once():
    entering = Entering().claim()
    with refused("already tied"):
        entering.claim()


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"entered": digest("another account")}, "is missing"),
        ({"sequence": "S-2"}, "is missing"),
        ({"signer": "senior"}, "Someone else entered"),
        ({"instrument": "GCMS-2"}, "instrument or method"),
        ({"method": digest("another method")}, "instrument or method"),
        ({"key": digest("another key")}, NOT_ACCOUNTED),
        ({"key": digest("another key"), "runs": ()}, NOT_ACCOUNTED),
        ({"run": {"spectrum": "B1"}}, NOT_ACCOUNTED),
        ({"run": {"spectrum": "Q9"}}, "has no spectrum 'Q9'"),
        ({"runs": (), "set_aside": (set_aside(5, "Q1"),)}, NOT_ACCOUNTED),
        ({"controls": (changed(control(3), position=6),)}, "Injection 6 is not that control"),
        ({"controls": (changed(control(4), evidence=evidence("B1")),)}, "Injection 4 is not that control"),
    ],
)
def test_a_cases_record_must_agree_with_the_account(changes, why):
    entering = Entering()
    with refused(why):
        entering.claim(**changes)


def test_a_run_cannot_be_listed_twice():
    entering = Entering()
    with refused(NOT_ACCOUNTED):
        entering.claim(runs=(entering.run, entering.run))


@pytest.mark.parametrize("role", ["sample", "set-aside"])
def test_a_case_cannot_leave_out_one_of_its_injections(role):
    Entering(injection(8, role, "unwelcome", key=digest("another case's key"))).claim()
    with refused("Injection 8 of the sequence S-1 is the case's, and is left out"):
        Entering(injection(8, role, "unwelcome")).claim()


@pytest.mark.parametrize("files", [(), ("leak", "method file")])
def test_an_injection_that_was_set_aside_is_filed_under_its_case_with_or_without_files(files):
    aside = set_aside(8, *files)
    entering = Entering(injection(8, "set-aside", "leak" if files else None)).claim(set_aside=(aside,))
    entering.file([*filed(), FiledRun(file="leak", case="C-1", item="1", files=aside.files)])
    assert entering.ties.unfiled() == []


@pytest.mark.parametrize("file", ["first blank", "last blank", "control 3"])
def test_only_the_last_blank_before_a_sample_is_its_blank(file):
    entering = Entering()
    blank = entering.spectrum("blank", evidence(file))
    with refused("B2 is not the last blank before Q1"):
        entering.claim({"blank": blank})


@pytest.mark.parametrize(("earlier", "why"), [((), "R3 is not a standard in the sequence"), (("R3",), None)])
def test_a_standard_from_outside_the_sequence_must_be_marked_as_earlier(earlier, why):
    entering = Entering()
    entering.spectrum("reference", evidence("control 3"), standard=DRUG, serves=("Q1",))
    with refused(why):
        entering.claim(earlier=earlier)


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"cases": {}}, "does not list the cases"),
        ({"runs": filed()[:-1]}, "does not list every injection"),
        ({"runs": filed(2, files=(stored("another file"),))}, "Its file for injection 2"),
        ({"runs": filed(5, item="2")}, f"Injection 5 {NOT_IN_CASE}"),
        ({"runs": filed(5, case=None)}, f"Injection 5 {NOT_IN_CASE}"),
        ({"runs": filed(4, case="C-1", item="1")}, f"Injection 4 {NOT_IN_CASE}"),
    ],
)
def test_the_filing_must_agree_with_the_account_and_the_cases(changes, why):
    entering = Entering().claim()
    with refused(why):
        entering.file(**changes)


def test_a_sample_that_no_case_claimed_cannot_be_filed():
    entering = Entering()
    with refused(f"Injection 5 {NOT_IN_CASE}"):
        entering.file(filed(5, case=None, item=None))


@pytest.mark.parametrize("roles", [{4: "standard"}, {1: "standard", 4: "standard"}])
def test_a_run_that_the_account_does_not_call_a_blank_is_no_blank(roles):
    with refused("B1 is not the last blank before Q1"):
        Entering(roles=roles).claim()


def test_a_sequences_only_blank_before_the_sample_is_its_blank():
    assert Entering(roles={1: "standard"}).claim().cases.keys() == {"C-1"}


def test_a_cases_other_records_pass_by():
    entering = Entering()
    entering.ties.take(entering.case.entries[-1], entering.case)
    assert entering.ties.unfiled() == [entering.entered]
