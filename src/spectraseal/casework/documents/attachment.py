"""The signed result that is attached to an issued report, and what it proves without access to the lab.

It contains the result's records, and the records that lead from the lab's first record to each signer's key and role.
A checkpoint cannot replace that chain, since anyone can build a tree around a lab's real first record.
"""

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import sha256
from typing import Annotated, Literal

from pydantic import Field, ValidationError

from spectraseal.casework.cases.kinds import CaseReviewed, CaseSigned
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.documents.kinds import CertificateIssued, Issuance, Issued, ReportIssued
from spectraseal.casework.governance import Governance, Key
from spectraseal.casework.people import kinds as people
from spectraseal.casework.proof.merkle_paths import Proof, encode_proof, is_included
from spectraseal.casework.proof.rules import checkpoint_by
from spectraseal.casework.records.body import GOVERNANCE, Body, Entry, Id, Sha256, case_stream
from spectraseal.casework.records.judge import authenticate, require_may_sign
from spectraseal.casework.records.registry import entry_of
from spectraseal.casework.records.rule import require
from spectraseal.errors import RefusedError, SpectrasealError
from spectraseal.ledger.checkpoint import Checkpoint, parse_checkpoint
from spectraseal.ledger.record import parse_record
from spectraseal.ledger.signatures import SigningKey, from_base64, to_base64, verify_signature
from spectraseal.ledger.store import View
from spectraseal.methods.base import Note
from spectraseal.model import Model, explain

ATTACHMENT_NAME = "spectraseal-result.json"

_ENDORSEMENT = "spectraseal endorsement v1 "
_FIRST_FORM = re.compile(rb'"format"\s*:\s*"spectraseal-result/1"')  # in a value, the quotes are escaped


class ProvenRecord(Model):
    seq: Annotated[int, Field(ge=0)]
    envelope: str = Field(description="The record's envelope. Its UTF-8 bytes are those that are hashed.")
    proof: Proof = Field(
        description="The RFC 6962 inclusion proof to the checkpoint, nearest the leaf first."
    )


class Attachment(Model):
    """The file spectraseal-result.json inside an issued report."""

    format: Literal["spectraseal-result/1"]
    lab_fingerprint: Sha256
    case: Id
    report_id: str
    issuer: Id
    checkpoint: str = Field(description="A C2SP signed note, by the issuer.")
    records: tuple[ProvenRecord, ...] = Field(min_length=1, description="In the order of the log.")


class Attachment2(Attachment):
    """The file spectraseal-result.json inside an issued report or certificate."""

    format: Literal["spectraseal-result/2"]  # type: ignore[assignment]
    document: Literal["report", "certificate"]
    cautions: tuple[Note, ...] = Field(description="As at issue. Only the PDF's signature covers them.")


@dataclass(frozen=True)
class SignedResult:
    """An attachment whose signatures and proofs are valid."""

    attachment: Attachment
    kind: type[Issued]
    lab_name: str  # as it was set up
    issuer_key: Key
    signed: list[Entry[Body]]  # the analyses, surveys and conclusions
    signature: Entry[CaseSigned]
    review: Entry[CaseReviewed]

    @property
    def cautions(self) -> tuple[Note, ...]:
        return self.attachment.cautions if isinstance(self.attachment, Attachment2) else ()


def attachment_of(
    view: View, lab: Governance, case: Case, issuance: Issuance, kind: type[Issued] = ReportIssued
) -> bytes:
    """The attachment of a document that is being issued on a reviewed case."""
    assert case.signature and case.review
    signed = case.signature.body.cited_records()
    result: list[Entry[Body]] = [
        *(entry for entry in case.entries if entry.hash in signed),
        case.signature,
        case.review,
    ]
    signers = {issuance.issuer, *(entry.record.signer for entry in result)}
    records = sorted((entry.record for entry in (*_authority_of(signers, lab), *result)), key=lambda r: r.seq)
    attachment = Attachment2(
        format="spectraseal-result/2",
        document="certificate" if kind is CertificateIssued else "report",
        lab_fingerprint=lab.fingerprint,
        case=case.id,
        report_id=issuance.report_id,
        issuer=issuance.issuer,
        checkpoint=issuance.checkpoint,
        cautions=tuple(caution.note() for caution in cautions(lab, case)),
        records=tuple(
            ProvenRecord(
                seq=record.seq,
                envelope=record.envelope.decode(),
                proof=encode_proof(view.inclusion(record.seq, issuance.log_size)),
            )
            for record in records
        ),
    )
    return json.dumps(attachment.to_json(), indent=1).encode()


def _empowered_by(body: Body) -> set[str]:
    """The signers to whom a record gives a key or a role."""
    match body:
        case people.LabCreated():
            return {body.founder.person, people.RECOVERY_SIGNER}
        case people.LabRecovered():
            return {body.credential.person, people.RECOVERY_SIGNER}
        case people.RecoveryReplaced():
            return {people.RECOVERY_SIGNER}
        case people.PersonEnrolled() | people.KeyRotated() | people.KeyRecovered():
            return {body.credential.person}
        case people.RolesChanged():
            return {body.person}
    return set()


def _authority_of(signers: Iterable[str], lab: Governance) -> list[Entry[Body]]:
    """The records that gave these people their keys and roles, and so on for whoever signed those."""
    needed, found = set(signers), []
    for entry in reversed(lab.entries.values()):
        if needed & _empowered_by(entry.body):
            found.append(entry)
            needed.add(entry.record.signer)
    return found


def _parsed(data: bytes) -> tuple[Attachment, type[Issued]]:
    form = Attachment if _FIRST_FORM.search(data) else Attachment2
    try:
        attachment = form.model_validate_json(data)
    except ValidationError as error:
        raise RefusedError(
            f"It does not have the form of spectraseal-result/1 or /2 ({explain(error)}). "
            "If a later version wrote it, upgrade."
        ) from None
    is_certificate = isinstance(attachment, Attachment2) and attachment.document == "certificate"
    return attachment, CertificateIssued if is_certificate else ReportIssued


def read_attachment(data: bytes) -> SignedResult:
    """Raise RefusedError, with the reason, unless all of the attachment's records are signed and proven."""
    attachment, kind = _parsed(data)
    try:
        checkpoint = parse_checkpoint(attachment.checkpoint)
    except SpectrasealError as error:
        raise RefusedError(str(error)) from None
    places = [proven.seq for proven in attachment.records]
    require(places[0] == 0 and places == sorted(set(places)), "Its records are not in order from record 0.")
    lab, own = Governance(), []
    for proven in attachment.records:
        try:
            entry = _proven(proven, checkpoint, lab)
            if entry.record.stream == GOVERNANCE:
                require(_empowered_by(entry.body), "It gives nobody a key or a role.")
                lab.apply(entry)
            else:
                require(entry.record.stream == case_stream(attachment.case), "It is of another case.")
                own.append(entry)
        except SpectrasealError as error:
            raise RefusedError(f"Record {proven.seq} is not valid. {error}") from None
    require(
        lab.fingerprint == attachment.lab_fingerprint, "Its first record is not that of the lab it names."
    )
    key = require_may_sign(lab, attachment.issuer, kind).key
    checkpoint_by(attachment.checkpoint, lab, key.credential.public_key)
    result = SignedResult(attachment, kind, lab.profile.name, key, *_reviewed_result(own))
    require(
        kind is ReportIssued or result.signature.record.signer == attachment.issuer,
        "Its issuer is not the analyst who signed the case.",
    )
    return result


def _proven(proven: ProvenRecord, checkpoint: Checkpoint, lab: Governance) -> Entry[Body]:
    record = parse_record(proven.envelope.encode())
    require(
        record.seq == proven.seq and is_included(record, proven.proof, checkpoint),
        "It is not in the log that the checkpoint describes.",
    )
    entry = entry_of(record)
    authenticate(entry, lab)
    if isinstance(entry.body, people.KeyRotated):
        require(entry.body.credential.person == record.signer, "A person can rotate only their own key.")
    return entry


def _reviewed_result(
    own: list[Entry[Body]],
) -> tuple[list[Entry[Body]], Entry[CaseSigned], Entry[CaseReviewed]]:
    match own:
        case [*rest, Entry(first, CaseSigned() as signed), Entry(second, CaseReviewed() as reviewed)]:
            require(
                {entry.hash for entry in rest} == signed.cited_records(),
                f"Its analyses are not those that record {first.seq} signs.",
            )
            require(
                (reviewed.decision, reviewed.signature) == ("approved", first.hash)
                and second.signer not in {first.signer, *(entry.record.signer for entry in rest)},
                f"Record {second.seq} is not another person's approval of record {first.seq}.",
            )
            return rest, Entry(first, signed), Entry(second, reviewed)
    raise RefusedError("It does not end with the analyst's signature and the review.")


def endorse(key: SigningKey, certificate: bytes, unsigned_pdf: bytes) -> str:
    """A person's signed statement that this PDF is signed with a certificate from outside the log, such as an
    agency's.
    """
    return _ENDORSEMENT + to_base64(key.sign(_endorsed(certificate, unsigned_pdf)))


def is_endorsed(endorsement: str, public_key: str, certificate: bytes, unsigned_pdf: bytes) -> bool:
    try:
        signature = from_base64(endorsement.removeprefix(_ENDORSEMENT))
    except ValueError:
        return False
    return verify_signature(public_key, signature, _endorsed(certificate, unsigned_pdf))


def _endorsed(certificate: bytes, unsigned_pdf: bytes) -> bytes:
    return f"{_ENDORSEMENT}{sha256(certificate).hexdigest()} {sha256(unsigned_pdf).hexdigest()}".encode()
