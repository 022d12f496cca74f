"""Sign a finished PDF and file it in the lab's log, as one step that happens whole or not at all."""

import json
from collections.abc import Mapping
from contextlib import nullcontext
from pathlib import Path

from spectraseal.casework.documents.attachment import endorse
from spectraseal.casework.intake import sha256
from spectraseal.casework.lab import Session
from spectraseal.casework.proof.kinds import SuiteRecorded
from spectraseal.casework.records.body import Body, StoredFile
from spectraseal.errors import InputError
from spectraseal.files import staged
from spectraseal.ledger.pades import PdfSigner, sign_pdf
from spectraseal.ledger.signatures import from_base64, to_base64
from spectraseal.version import ENGINE, VERSION


def seal(
    session: Session,
    pdf: bytes,
    name: str,
    kind: type[Body],
    values: Mapping[str, object],
    *,
    files: Mapping[str, bytes] | None = None,
    out: Path | None = None,
    signer: PdfSigner | None = None,
) -> bytes:
    """Sign `pdf`, append a `kind` record of it and of `values`, and give the signed PDF.

    The file `out` appears only once the record is stored, and a path that cannot be written stores nothing.
    """
    endorsement = endorse(session.identity.key, signer.certificate, pdf) if signer else None
    signer = signer or PdfSigner(session.identity.pdf_key, from_base64(session.identity.certificate))
    signed = sign_pdf(pdf, signer, name=session.name, reason=kind.meaning, endorsement=endorsement)
    stored = StoredFile(name=name, sha256=sha256(signed))
    fields = {**values, "pdf": stored, "certificate": to_base64(signer.certificate)}
    body = kind.parse(fields, f"Cannot record {kind.kind}")
    with staged(out, signed) if out else nullcontext():
        session.append(body, {**(files or {}), stored.sha256: signed})
    return signed


def file_suite_report(session: Session, result_json: bytes, pdf: bytes) -> bytes:
    """Sign the validation suite's report, record it with its JSON, and give the signed PDF."""
    try:
        ok = json.loads(result_json)["ok"]
    except (ValueError, KeyError, TypeError):
        raise InputError("That is not a result of the validation suite: it must be JSON with `ok`.") from None
    result = StoredFile(name="validation.json", sha256=sha256(result_json))
    values = {"software": VERSION, "engine": ENGINE, "ok": ok, "result": result}
    return seal(session, pdf, "validation.pdf", SuiteRecorded, values, files={result.sha256: result_json})
