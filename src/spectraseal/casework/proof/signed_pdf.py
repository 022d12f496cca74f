"""Verify a PDF that spectraseal signed.

1. Its PAdES signature holds and covers the whole file.
2. A report's attachment holds: its records lead from the lab's first one to the issuer's key.
3. The certificate that signed the pages is the issuer's own, or one that the issuer endorsed for them.
4. With the lab: a record of a valid case cites this very file, and whether it is still in force.
"""

from collections.abc import Sequence
from contextlib import closing
from hashlib import sha256
from pathlib import Path

from spectraseal.casework.cases.kinds import AnalysisRecorded, SurveyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.finders.signatures import compromise_note
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.documents.attachment import (
    ATTACHMENT_NAME,
    SignedResult,
    is_endorsed,
    read_attachment,
)
from spectraseal.casework.documents.kinds import Issued, StatementSigned
from spectraseal.casework.documents.standing import issued, superseded, supplemented
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab, load
from spectraseal.casework.proof.checkpoints import Kept, as_kept, check_against_log
from spectraseal.casework.proof.earlier import EarlierJudges
from spectraseal.casework.proof.kinds import SuiteRecorded
from spectraseal.casework.proof.outcome import Verification, parse_fingerprint
from spectraseal.casework.proof.replay import replay as replay_case
from spectraseal.casework.proof.whole_lab import NOT_REPLAYED, report_replays
from spectraseal.casework.records import times
from spectraseal.casework.records.body import CASE_PREFIX, Body, Entry, case_stream
from spectraseal.casework.records.judge import judge
from spectraseal.casework.records.registry import entry_of
from spectraseal.errors import InputError, RefusedError, StoreError
from spectraseal.files import read_bytes
from spectraseal.ledger.checkpoint import CheckpointError, parse_checkpoint
from spectraseal.ledger.pades import SignedPdf, check_pdf
from spectraseal.ledger.record import Record
from spectraseal.ledger.signatures import to_base64
from spectraseal.ledger.store import View

MAX_PDF = 512 << 20


def is_pdf(start: bytes) -> bool:
    """By a file's first bytes. Readers allow the header anywhere in the first kilobyte."""
    return b"%PDF-" in start[:1024] and not start.startswith(b"PK")


def read_checkpoint(path: str | Path) -> Kept:
    """The checkpoint in a file that `checkpoint` wrote, or in an issued report."""
    data = _read(Path(path))
    if is_pdf(data):
        result = Verification("pdf")
        _, signed = _examine(data, result)
        if signed is None or not result.ok:
            why = (
                result.problems[0].text
                if result.problems
                else "Only an issued report or certificate carries one."
            )
            raise InputError(f"{path}: gives no checkpoint. {why}")
        return _kept(signed, str(path), data)
    try:
        # Mail programs and Windows editors change line ends and add a byte-order mark.
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        note = text.replace("\r\n", "\n").strip() + "\n"
        parse_checkpoint(note)
    except UnicodeDecodeError:
        raise InputError(f"{path}: is not a checkpoint, which is UTF-8 text, or an issued report.") from None
    except CheckpointError as error:
        raise InputError(f"{path}: {error}") from None
    return Kept(note, str(path))


def verify_pdf(
    path: str | Path,
    lab: Lab | None = None,
    *,
    fingerprint: str | None = None,
    checkpoints: Sequence[Kept | str] = (),
    replay: bool = False,
) -> Verification:
    """Check an issued report or certificate, a disclosure statement or a signed validation report."""
    expected, data, result = parse_fingerprint(fingerprint), _read(Path(path)), Verification("pdf")
    if lab is None and (replay or checkpoints):
        raise InputError("With a PDF, --replay and --checkpoint need the --lab. Or verify the case's bundle.")
    pdf, signed = _examine(data, result)
    if not result.ok:
        result.not_checked.append("Nothing that the PDF says was checked, and none of it can be relied on.")
        return result
    if lab is not None:
        outside = as_kept(checkpoints)
        _check_with_lab(lab, Path(path), data, signed, outside, replay, result)
    elif signed is not None:
        result.warnings += [f"{note.text} [{note.code}]" for note in signed.cautions]
        result.not_checked.append(
            "No lab was given (--lab), so nothing shows whether the case was amended since, or whether a "
            "signer's key was revoked or compromised. The raw files were not seen: the case's bundle has them."
        )
    else:
        untied = (
            f"It carries no signed result, so nothing ties it to a lab: anyone can make a certificate for "
            f"{pdf.signer}. A witness statement or a validation report is checked with --lab; a case's bundle "
            f"also lists its statements, and this file's SHA-256 is {sha256(data).hexdigest()}."
        )
        result.about = "a signed PDF of unconfirmed origin"
        if expected is None:
            result.not_checked.append(untied)
        else:
            result.fail(f"The PDF cannot be shown to come from the lab of that fingerprint. {untied}")
    if result.fingerprint:
        result.expect_fingerprint(expected)
    return result


def _read(path: Path) -> bytes:
    if path.is_file() and path.stat().st_size > MAX_PDF:
        raise InputError(f"{path}: is larger than {MAX_PDF >> 20} MiB, the limit for a report or checkpoint.")
    return read_bytes(path)


def _kept(signed: SignedResult, source: str, data: bytes) -> Kept:
    return Kept(signed.attachment.checkpoint, source, signed.attachment.case, sha256(data).hexdigest())


def _examine(data: bytes, result: Verification) -> tuple[SignedPdf, SignedResult | None]:
    """All that the file shows by itself."""
    pdf = check_pdf(data)
    for text in pdf.problems:
        result.fail(text)
    if pdf.problems or pdf.certificate is None:
        return pdf, None
    result.checked.append("The PDF is, to the last byte, as its signer left it.")
    if ATTACHMENT_NAME not in pdf.attachments:
        return pdf, None
    try:
        signed = read_attachment(pdf.attachments[ATTACHMENT_NAME])
    except RefusedError as error:
        result.fail(f"The signed result that the PDF carries is not valid. {error}")
        return pdf, None
    issuer, attachment = signed.issuer_key.credential, signed.attachment
    if to_base64(pdf.certificate) == issuer.certificate:
        signer = f"the certificate that the lab's records bind to {issuer.name}"
    elif is_endorsed(pdf.endorsement, issuer.public_key, pdf.certificate, pdf.unsigned):
        signer = f"a certificate for {pdf.signer}, which {issuer.name} endorsed for this {signed.kind.noun}"
        result.not_checked.append("Who issued that certificate. A PDF reader can check its chain.")
    else:
        result.fail(
            f"The PDF is signed by {pdf.signer}, with a certificate that its issuer, {issuer.name}, neither "
            "holds nor endorsed. Its pages may not be those that the lab issued."
        )
        return pdf, None
    result.about = f"{signed.kind.noun} {attachment.report_id} of {signed.lab_name}"
    result.fingerprint, result.records = attachment.lab_fingerprint, len(attachment.records)
    results = "; ".join(_outcome(entry.body) for entry in signed.signed)
    result.checked += [
        f"It is signed with {signer}.",
        f"Its attached records lead back to the lab's first. {signed.signature.record.name} signed, and "
        f"{signed.review.record.name} approved: {results}.",
    ]
    return pdf, signed


def _outcome(body: Body) -> str:
    match body:
        case AnalysisRecorded():
            return f"{body.id}, {body.pair}: {body.result.verdict}"
        case SurveyRecorded():
            outcomes = ", ".join(
                f"{finding.compound} {finding.result.replace('-', ' ')}" for finding in body.result.findings
            )
            return f"{body.id}, item {body.item}: {outcomes}"
        case ItemConcluded():
            return f"the conclusion on item {body.item}: {', '.join(map(str, body.statements))}"
    return body.kind


def _check_with_lab(
    opened: Lab,
    path: Path,
    data: bytes,
    signed: SignedResult | None,
    outside: list[Kept],
    replay: bool,
    result: Verification,
) -> None:
    with opened.store.read() as view:
        try:
            lab = opened.governance()
            if signed and result.fingerprint != lab.fingerprint:
                result.fail(
                    f"The {signed.kind.noun} is not of the lab at {opened.store.location}, whose fingerprint is "
                    f"{lab.fingerprint}. To check it by itself, leave out --lab and unset SPECTRASEAL_LAB."
                )
                return
            for kept in [*([_kept(signed, str(path), data)] if signed else []), *outside]:
                check_against_log(kept, view, lab, result)
            case = _check_record(view, lab, sha256(data).hexdigest(), signed, result) if result.ok else None
        except (StoreError, RefusedError) as error:
            result.fail(f"The lab's records of it are not valid. {error}")
            return
    if case and replay:
        report_replays(replay_case(opened, case.id), result)
    elif case:
        result.not_checked.append(NOT_REPLAYED)
    result.not_checked.append("The lab's other records. To check them all: spectraseal verify")


def _filing(view: View, digest: str, signed: SignedResult | None) -> Record | None:
    """The record that files the PDF with this SHA-256."""
    if signed:
        return next((r for r in view.stream(case_stream(signed.attachment.case)) if digest in r.files), None)
    kinds = (StatementSigned.kind, SuiteRecorded.kind)
    return next((r for kind in kinds for r in view.query(kind=kind) if digest in r.files), None)


def _check_record(
    view: View, lab: Governance, digest: str, signed: SignedResult | None, result: Verification
) -> Case | None:
    record = _filing(view, digest, signed)
    if record is None:
        result.fail(
            "No record of the lab files this PDF: the lab never signed it, or the record was cut off."
        )
        return None
    entry, case = entry_of(record), None
    if record.stream.startswith(CASE_PREFIX):
        case = load(view, record.stream)[1]
    else:
        judge(entry, load(view, before=record.seq)[0], None)
    _require_valid_when_signed(view, lab, case.entries if case else [entry])
    for cited in {
        sha for case_entry in (case.entries if case else [entry]) for sha in case_entry.record.files
    }:
        view.file(cited)
    result.fingerprint = lab.fingerprint
    result.records = len(lab.entries) + (len(case.entries) if case else 1)
    result.about = f"{_named(entry)} of {lab.profile.name}"
    result.checked.append(
        f"Record {record.seq} files this very PDF: {record.name} {record.meaning} on "
        f"{times.shown(record.time, lab.profile.time_zone)}."
    )
    if case is None:
        result.warnings += [note.text for note in [compromise_note(record, lab)] if note]
        return None
    result.checked.append(
        "The signatures, rules and raw files of its case, and the lab's governance records."
    )
    about = entry.body.report if isinstance(entry.body, StatementSigned) else entry.hash
    document = next(document for document in issued(case) if document.hash == about)
    if warning := superseded(document, case, lab.profile.time_zone):
        result.warnings.append(warning)
        result.about += ", since amended"
    else:
        result.checked.append(
            supplemented(document, case, lab.profile.time_zone)
            or f"The {document.body.noun} is the one in force: the case has not been amended since."
        )
    result.warnings += [caution.coded for caution in cautions(lab, case)]
    return case


def _require_valid_when_signed(view: View, lab: Governance, own: Sequence[Entry[Body]]) -> None:
    """Ask an earlier release whether its records kept its rules. Loading a case checks only their integrity."""
    records = sorted((entry.record for entry in (*lab.entries.values(), *own)), key=lambda record: record.seq)
    with closing(EarlierJudges("case", view.record)) as earlier:
        for text in earlier.refusals([(record, lab.engine_at(record.seq)) for record in records]).values():
            raise RefusedError(text)


def _named(entry: Entry[Body]) -> str:
    if isinstance(entry.body, Issued):
        return f"{entry.body.noun} {entry.body.issuance.report_id}"
    if isinstance(entry.body, StatementSigned):
        return f"witness statement {entry.body.pdf.name.removesuffix('.pdf')}"
    return "validation report"
