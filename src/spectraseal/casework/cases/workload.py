"""What is waiting, and each person's output over time. It reads the query tables; `verify` checks those."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from spectraseal.casework.cases.kinds import CaseReviewed, CaseSigned
from spectraseal.casework.cases.waiting import WAITING
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.documents.kinds import CertificateIssued, ReportIssued
from spectraseal.casework.lab import Lab
from spectraseal.casework.records import times
from spectraseal.casework.records.body import CASE_PREFIX
from spectraseal.casework.records.registry import body_of
from spectraseal.errors import InputError
from spectraseal.ledger.record import Record, now
from spectraseal.ledger.store import View

Period = Literal["day", "week", "month", "year"]


@dataclass(frozen=True)
class Waiting:
    case: str
    waiting_for: str
    days: int  # since its last record
    last_by: str
    opened: str
    customer: str


@dataclass(frozen=True)
class Output:
    """A case or an item counts once in a period, however often it was signed in it."""

    period: str  # such as "2026-03", or the Monday of a week. Dates are in UTC
    person: str
    cases_signed: int = 0
    items_concluded: int = 0
    returned: int = 0  # the person's cases that a reviewer returned
    reviews: int = 0
    documents: int = 0  # certificates and reports
    judgements: int = 0  # conclusions of "contains" from an inconclusive finding


def waiting_cases(lab: Lab) -> list[Waiting]:
    """The unfinished cases, by stage, and the longest idle first."""
    rows, today = [], times.earliest(now())
    with lab.store.read() as view:
        for row in [row for row in view.summaries(CASE_PREFIX) if row.summary["waiting_for"] != "nothing"]:
            last, case = view.record(row.head_seq), row.summary
            days = max(0, (today - times.earliest(last.time)).days)
            rows.append(
                Waiting(
                    case["case"], case["waiting_for"], days, last.signer, case["opened"], case["customer"]
                )
            )
    return sorted(rows, key=lambda row: (list(WAITING).index(row.waiting_for), -row.days, row.case))


def output_by_person(
    lab: Lab, *, period: Period = "month", since: str | None = None, until: str | None = None
) -> list[Output]:
    """What each person did in each period. `since` and `until` are dates, and both are included."""
    span = {"since": _date(since, "--since"), "until": _date(until, "--until")}
    done: dict[tuple[str, str], set[tuple[str, object]]] = defaultdict(set)
    with lab.store.read() as view:
        for kind in (CaseSigned, ItemConcluded, CaseReviewed, CertificateIssued, ReportIssued):
            for record in list(view.query(kind=kind.kind, **span)):
                for person, column, what in _counted(record, view):
                    done[_period_of(record.time, period), person].add((column, what))
    return [
        Output(when, who, **Counter(column for column, _ in done[when, who])) for when, who in sorted(done)
    ]


def _counted(record: Record, view: View) -> list[tuple[str, str, object]]:
    """For each count that a record adds to: the person, the field of `Output`, and the piece of work."""
    if record.kind == CaseSigned.kind:
        return [(record.signer, "cases_signed", record.stream)]
    if record.kind == ItemConcluded.kind:
        concluded = body_of(record, ItemConcluded)
        item = (record.stream, concluded.item)
        judged = (stated.compound for stated in concluded.statements if stated.judgement)
        return [
            (record.signer, "items_concluded", item),
            *((record.signer, "judgements", (item, compound)) for compound in judged),
        ]
    if record.kind != CaseReviewed.kind:
        return [(record.signer, "documents", record.seq)]
    review = body_of(record, CaseReviewed)
    returned = view.find(review.signature) if review.decision == "returned" else None
    return [
        (record.signer, "reviews", record.seq),
        *([(returned.signer, "returned", record.seq)] if returned else []),
    ]


def _date(text: str | None, option: str) -> str | None:
    try:
        return None if text is None else date.fromisoformat(text).isoformat()
    except ValueError:
        raise InputError(f"{option} '{text}' is not a date. Write it as 2026-03-14.") from None


def _period_of(time: str, period: Period) -> str:
    day = date.fromisoformat(time[:10])
    if period == "week":
        return (day - timedelta(days=day.weekday())).isoformat()
    return time[: {"year": 4, "month": 7, "day": 10}[period]]
