"""The reference standards of a case, with their entries in the lab's register."""

from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.reports.wording import Facts, listed


def registered(dossier: Dossier) -> list[StandardRegistered]:
    pins = (pin for entry in dossier.case.all(InjectionsRecorded) for pin in entry.body.standards)
    return [dossier.governance.get(StandardRegistered, pin).body for pin in dict.fromkeys(pins)]


def standards(dossier: Dossier) -> Facts:
    lots: dict[str, list[str]] = {}
    for spectrum in dossier.case.active("reference"):
        lots.setdefault(spectrum.standard or "", []).append(spectrum.lot or "not recorded")
    register = registered(dossier)
    facts = []
    for name, found in lots.items():
        entries = [_entry(one) for one in register if one.compound == name]
        facts.append(("Reference", f"{name}. " + (" ".join(entries) or f"Supplier and lot: {listed(found)}")))
    return facts


def _entry(one: StandardRegistered) -> str:
    parts = (
        one.origin,
        *(f"{kind} {value}" for kind, value in one.identifiers.items()),
        f"expires {one.expires[:10]}" if one.expires else "no expiry recorded",
        f"authenticated by {one.authenticated_by}",
        "supplier’s certificate on record" if one.certificate else "no supplier’s certificate on record",
        f"legal status, as the laboratory states it: {one.schedule}" if one.schedule else "",
    )
    return "; ".join(filter(None, parts)) + "."
