"""What may happen to a case, from its opening to its closing."""

import pytest

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.rules import require_ready_to_sign
from spectraseal.casework.cautions.kinds import PolicySet
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.documents.kinds import CertificateIssued
from tests.rules.records import Records, digest, refused

PAST, FUTURE = "2025-06-01", "2026-06-01"
SIGNED = "can change only by amendment"


def item(name):
    return cases.Item(id=name, description="Powder")


def custody(at, *items):
    return cases.CustodyRecorded(
        case="C-1", items=items or ("1",), at=at, released_by="Store", received_by="Lab"
    )


def correction(**stated):
    return cases.CaseCorrected(case="C-1", reason="Mistyped", **stated)


def signature(records, **stated):
    surveys = tuple(survey.hash for survey in records.case.surveys())
    return cases.CaseSigned(**{"case": "C-1", "analyses": (), "surveys": surveys} | stated)


def review(records, **stated):
    signed = records.case.signature.hash if records.case.signature else digest("no signature")
    return cases.CaseReviewed(**{"case": "C-1", "signature": signed, "decision": "approved"} | stated)


def case_that_is(status):
    records = Records().survey()
    if status == "void":
        records.void()
    while records.case.status != status:
        following = {
            "open": signature(records),
            "signed": review(records),
            "approved": CertificateIssued.model_construct(),
            "reported": cases.CaseClosed(case="C-1"),
        }[records.case.status]
        records.add(following, signer="reviewer" if records.case.status == "signed" else "analyst")
    return records


@pytest.mark.parametrize(
    ("stated", "why"),
    [({}, None), ({"items": (item("1"), item("1"))}, "the same id"), ({"received": FUTURE}, "in the future")],
)
def test_a_case_is_opened_once_with_distinct_items_and_a_past_date(stated, why):
    records = Records()
    opening = records.case.opening.body.model_copy(update=stated)
    with refused("There is already a case"):
        records.judge(opening)
    records.case = None
    with refused(why):
        records.judge(opening)


@pytest.mark.parametrize(
    ("status", "body", "why"),
    [
        ("open", cases.ItemAdded(case="C-1", item=item("3")), None),
        ("open", cases.ItemAdded(case="C-1", item=item("1")), "already has an item"),
        ("signed", cases.ItemAdded(case="C-1", item=item("3")), SIGNED),
        ("void", cases.ItemAdded(case="C-1", item=item("3")), "is void"),
        ("open", correction(request=""), None),
        ("open", correction(), "Say what to correct"),
        ("open", correction(received=FUTURE), "in the future"),
        ("open", correction(item=item("3")), "has no item '3'"),
        (
            "open",
            cases.TechniqueRecorded(case="C-1", item="3", technique="FTIR", result="Run"),
            "no item '3'",
        ),
        ("open", custody(PAST), None),
        ("open", custody(PAST, "3"), "has no item '3'"),
        ("open", custody(FUTURE), "in the future"),
        ("signed", custody(PAST), SIGNED),
        ("signed", custody("2025-06-30T12:00:00Z"), None),
        ("open", cases.CaseVoided(case="C-1", reason="Mistake"), None),
        ("signed", cases.CaseVoided(case="C-1", reason="Mistake"), "cannot be voided"),
        ("void", cases.CaseVoided(case="C-1", reason="Mistake"), "is void"),
        ("reported", cases.CaseClosed(case="C-1"), None),
        ("approved", cases.CaseClosed(case="C-1"), "is not finished"),
        ("closed", cases.CaseClosed(case="C-1"), "already closed"),
        ("void", cases.CaseClosed(case="C-1"), "is void"),
    ],
)
def test_a_step_must_suit_the_case_and_its_status(status, body, why):
    records = case_that_is(status)
    with refused(why):
        records.judge(body)


def test_a_case_is_signed_only_when_every_run_is_in_a_current_analysis():
    with refused("has no analysis to sign"):
        Records().judge(signature(Records()))
    for role, why in (
        ("questioned", r"Item 2 \(Q2\) has spectra but no analysis"),
        ("blank", "added or rejected after"),
    ):
        records = Records().survey()
        records.spectrum(role, item="2" if role == "questioned" else None)
        with refused(why):
            records.judge(signature(records))


def test_once_one_item_is_concluded_every_item_needs_a_current_conclusion():
    records = Records().survey().survey(item="2")
    records.add(ItemConcluded.model_construct(item="1", grounds=records.case.grounds("1")))
    with refused("Item 2 has no conclusion. Next: spectraseal conclude C-1 --item 2"):
        records.judge(signature(records))
    with refused("Item 1 has changed since its conclusion. Next: spectraseal conclude C-1 --item 1"):
        records.technique("FTIR").judge(signature(records))


@pytest.mark.parametrize(
    ("signer", "stated", "why"),
    [
        ("analyst", {}, None),
        ("analyst", {"surveys": ()}, "must cover every current analysis"),
        ("senior", {}, "must say truly"),
        ("senior", {"performed": "none"}, None),
    ],
)
def test_a_signature_covers_all_results_and_says_who_did_the_work(signer, stated, why):
    records = Records().survey()
    with refused(why):
        records.judge(signature(records, **stated), signer)


@pytest.mark.parametrize(
    ("status", "reviewer", "stated", "why"),
    [
        ("signed", "reviewer", {}, None),
        ("signed", "analyst", {}, "nobody may review their own work"),
        ("open", "reviewer", {}, "is not signed yet"),
        ("void", "reviewer", {}, "is void"),
        ("approved", "reviewer", {}, "already been reviewed"),
        ("signed", "reviewer", {"signature": digest("an earlier signature")}, "signed again meanwhile"),
        ("signed", "reviewer", {"decision": "returned", "reason": " "}, "Say why the case is returned"),
        ("signed", "reviewer", {"decision": "returned", "reason": "No blank"}, None),
        ("signed", "reviewer", {"code": "0000-0000-0000"}, "is not a review code"),
    ],
)
def test_a_review_is_another_persons_and_of_the_signature_in_force(status, reviewer, stated, why):
    records = case_that_is(status)
    with refused(why):
        records.judge(review(records, **stated), reviewer)


def test_a_policy_can_make_an_approval_cite_the_review_code():
    records = case_that_is("signed")
    records.govern(PolicySet.model_construct(refuse=(), review_code=True))
    with refused("must cite the review code"):
        records.judge(review(records), "reviewer")
    records.judge(review(records, code=records.case.code), "reviewer")
    records.judge(review(records, decision="returned", reason="No blank"), "reviewer")


@pytest.mark.parametrize(("transfers", "cut_short"), [(6, False), (7, True)])
def test_an_outdated_review_code_is_refused_with_the_first_six_changes(transfers, cut_short):
    records = case_that_is("signed")
    read = records.case.code
    for _ in range(transfers):
        records.add(custody(PAST))
    with refused("has changed since it had the code") as refusal:
        records.judge(review(records, code=read), "reviewer")
    assert (str(refusal.value).count("Store"), "and more" in str(refusal.value)) == (6, cut_short)


def test_an_amendment_cites_the_signature_in_force():
    records = case_that_is("signed")
    records.judge(cases.CaseAmended(case="C-1", signature=records.case.signature.hash, reason="Misread"))
    with refused("must cite the signature in force"):
        records.judge(cases.CaseAmended(case="C-1", signature=digest("another"), reason="Misread"))


def test_an_unsigned_case_cannot_be_amended():
    with refused("must cite the signature in force"):
        Records().judge(cases.CaseAmended(case="C-1", signature=digest("none"), reason="Misread"))


def test_a_signed_case_is_not_ready_to_be_signed_again():
    with refused(SIGNED):
        require_ready_to_sign(case_that_is("signed").case)
