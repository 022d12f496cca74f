"""Who did a case's work, and who signed for it."""

from spectraseal.casework.account.wording import listed, when
from spectraseal.casework.documents.dossier import Dossier

Signer = tuple[str, str, str, str]  # role, name, time and meaning


def performed_by(dossier: Dossier) -> str:
    """Those who entered the runs and ran the analyses. Empty where that is the signer alone."""
    case = dossier.case
    names = case.performers().values()
    if not names or (case.signature and case.share_of(case.signature.record.signer) == "all"):
        return ""
    return listed(names)


def signers(dossier: Dossier) -> list[Signer]:
    """Whoever has not signed yet has no name."""
    case, issuance, zone = dossier.case, dossier.issuance, dossier.governance.profile.time_zone
    rows: list[Signer] = [("Analyst", "", "", ""), ("Reviewer", "", "", ""), ("Issuer", "", "", "")]
    if signature := case.signature:
        share = case.share_of(signature.record.signer)
        meaning = signature.body.model_copy(update={"performed": share}).signature_meaning()
        if meaning != signature.record.meaning:
            meaning += " (as the records show; the signature’s fixed wording also claimed the work)"
        role = "Signed for by" if share == "none" else "Analyst"
        rows[0] = (role, signature.record.name, when(signature.record.time, zone), meaning)
    if review := case.review:
        rows[1] = ("Reviewer", review.record.name, when(review.record.time, zone), review.record.meaning)
    if issuance:
        rows[2] = ("Issuer", issuance.issuer_name, when(issuance.issued, zone), dossier.kind.meaning)
    return rows
