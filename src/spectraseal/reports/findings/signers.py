"""Who did a case's work, and who signed for it."""

from typing import NamedTuple

from spectraseal.casework.account.wording import listed, when
from spectraseal.casework.documents.dossier import Dossier


class SignatureLine(NamedTuple):
    role: str
    name: str = ""  # is empty until someone has signed
    time: str = ""
    meaning: str = ""


def performed_by(dossier: Dossier) -> str:
    """Name those who entered the runs and ran the analyses. This is empty if the signer did all of that."""
    case = dossier.case
    names = case.performers().values()
    if not names or (case.signature and case.share_of(case.signature.record.signer) == "all"):
        return ""
    return listed(names)


def signers(dossier: Dossier) -> list[SignatureLine]:
    """The analyst, the reviewer and the issuer, in that order."""
    case, issuance, zone = dossier.case, dossier.issuance, dossier.governance.profile.time_zone
    rows = [SignatureLine(role) for role in ("Analyst", "Reviewer", "Issuer")]
    if signature := case.signature:
        share = case.share_of(signature.record.signer)
        meaning = signature.body.model_copy(update={"performed": share}).signature_meaning()
        if meaning != signature.record.meaning:
            meaning += " (as the records show; the signature’s fixed wording also claimed the work)"
        role = "Signed for by" if share == "none" else "Analyst"
        rows[0] = SignatureLine(role, signature.record.name, when(signature.record.time, zone), meaning)
    if review := case.review:
        rows[1] = SignatureLine(
            "Reviewer", review.record.name, when(review.record.time, zone), review.record.meaning
        )
    if issuance:
        rows[2] = SignatureLine(
            "Issuer", issuance.issuer_name, when(issuance.issued, zone), dossier.kind.meaning
        )
    return rows
