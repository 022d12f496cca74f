"""Settle everything that a report will print beyond its case's records. The reports package renders and files it."""

from collections.abc import Mapping

import rfc8785

from spectraseal.casework.documents.dossier import Dossier, counts_now, quotes_now
from spectraseal.casework.documents.kinds import Issuance, Issued, ReportIssued
from spectraseal.casework.documents.quotes import finding_rates_for, independence_measurement
from spectraseal.casework.documents.rules import require_issuable
from spectraseal.casework.documents.standing import next_id
from spectraseal.casework.lab import Session, load
from spectraseal.casework.people.kinds import Paper
from spectraseal.casework.proof.checkpoints import signed_note
from spectraseal.casework.records.body import case_stream
from spectraseal.ledger.record import now
from spectraseal.version import VERSION


def prepare_report(
    session: Session,
    case_id: str,
    *,
    templates: Mapping[str, str],
    paper: Paper | None = None,
    kind: type[Issued] = ReportIssued,
) -> Dossier:
    """The dossier of the report or certificate that this person may issue now. Nothing is written yet.

    `templates` gives the SHA-256 of every template that will be used.
    """
    session.case(case_id, kind)
    with session.lab.store.read() as view:
        lab, case = load(view, case_stream(case_id))
        size, note = view.size(), signed_note(session, lab, view)
        assert case is not None
        own_counts = counts_now(view, lab, case)
    require_issuable(kind, case, session.person)
    assert case.review is not None
    earlier = case.all(kind)
    issuance = Issuance(
        report_id=next_id(kind, lab, case),
        replaces=earlier[-1].hash if earlier else None,
        review=case.review.hash,
        case_head=case.head,
        governance_head=lab.head,
        log_size=size,
        checkpoint=note,
        issued=now(),
        issuer=session.person,
        issuer_name=session.name,
        paper=paper or lab.profile.paper,
        templates=dict(templates),
        quotes=quotes_now(lab, case),
        independence=independence_measurement(),
        software=VERSION,
        finding_rates=finding_rates_for(lab, case),
        own_counts=own_counts,
    )
    # The values go through canonical JSON, so that the first print uses exactly the values that a reprint will.
    stored = Issuance.model_validate_json(rfc8785.dumps(issuance.to_json()))
    return Dossier.of_issuance(session.lab, case.id, stored, kind)
