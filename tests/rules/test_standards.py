"""The register of standards: one name means one compound."""

import pytest

from spectraseal.casework.resources.kinds import Withdrawn
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.standards.kinds import LookAlikeSetAside, StandardInjected, StandardRegistered
from spectraseal.casework.standards.rules import registered
from tests.rules.records import DRUG, Records, evidence, method, refused
from tests.rules.sequence import Sequence


def lot(name="cocaine", version=1, compound=DRUG, **stated):
    return StandardRegistered.model_construct(name=name, version=version, compound=compound, **stated)


def test_a_name_means_the_approved_lot_or_else_the_newest():
    records = Records()
    assert registered(records.lab, DRUG) is None
    lots = [records.govern(lot(version=version)) for version in (1, 2, 3)]
    assert registered(records.lab, " COCAINE ").hash == lots[-1]
    approved = records.approve(lot(version=4))
    records.govern(lot(version=5))
    assert registered(records.lab, DRUG).hash == approved


@pytest.mark.parametrize(
    ("new", "why"),
    [
        (lot(version=2), None),
        (lot(version=3), "The next version of cocaine is 2"),
        (lot("coke", compound="Heroin", synonyms=(DRUG,)), "already goes by 'cocaine'"),
        (lot("heroin", compound="Heroin"), None),
        (lot("std-1", compound="Ketamine"), "The next version of std-1 is 2"),
        (lot("std-1", 2, compound="Heroin"), "The standard std-1 is Ketamine"),
        (lot("mdma", compound="MDMA"), None),
    ],
)
def test_a_new_lot_keeps_its_compound_and_takes_no_name_that_is_in_use(new, why):
    records = Records()
    records.govern(Withdrawn.model_construct(subject=records.approve(lot("misnamed", compound="MDMA"))))
    records.approve(lot())
    records.approve(lot("std-1", compound="Ketamine"))
    with refused(why):
        records.judge(new)


@pytest.mark.parametrize(
    ("stated", "why"),
    [
        ({}, None),
        ({"instrument": "GCMS-2"}, "No instrument 'GCMS-2'"),
        ({"name": "heroin"}, "names another standard"),
        ({"runs": (evidence("first"), evidence("first"))}, "must be separate injections"),
    ],
)
def test_a_standards_runs_are_separate_injections_of_an_approved_lot(stated, why):
    records = Sequence()
    usual = {"name": "cocaine", "instrument": "GCMS-1", "runs": (evidence("first"), evidence("second"))}
    injected = StandardInjected.model_construct(standard=records.standard, **usual | stated)
    with refused(why):
        records.judge(injected)


def test_runs_of_a_lot_that_awaits_approval_are_refused():
    records = Sequence()
    with refused("is not approved"):
        records.judge(
            StandardInjected.model_construct(standard=records.govern(lot(version=2)), instrument="GCMS-1")
        )


def test_a_method_names_only_registered_standards():
    records = Sequence()
    records.judge(method(version=2))
    with refused("The register has no standard 'heroin'"):
        records.judge(method(version=2, routine=Routine(standards=("cocaine", "heroin"))))


@pytest.mark.parametrize(
    ("standard", "earlier", "set_aside", "why"),
    [
        ("cocaine", (), True, None),
        ("cocaine", (True,), False, None),
        ("cocaine", (True, False), True, None),
        ("cocaine", (True,), True, "already set aside"),
        ("cocaine", (), False, "is not set aside"),
        ("heroin", (), True, "no approved standard 'heroin'"),
    ],
)
def test_a_look_alike_is_set_aside_once_and_for_an_approved_standard(standard, earlier, set_aside, why):
    def decision(name, aside):
        return LookAlikeSetAside(
            standard=name, look_alike="Pseudococaine", set_aside=aside, reason="Not sold"
        )

    records = Records()
    records.approve(lot())
    records.govern(lot("heroin", compound="Heroin"))
    for aside in earlier:
        records.govern(decision("cocaine", aside))
    with refused(why):
        records.judge(decision(standard, set_aside))
