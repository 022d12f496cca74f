"""`standard`: keep the register of reference standards."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.lab.approvals import declare_approval, declare_upkeep
from spectraseal.cli.options import shared
from spectraseal.cli.options.sequences import pairs
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import facts, next_step, quoted, warn

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.standards.kinds import StandardRegistered

_DEFINE = "spectraseal method define NAME --method tolerance --retention standard --standard {}"


def _details(body: "StandardRegistered", lab: "Governance") -> Iterator[tuple[str, object]]:
    yield "Compound", body.compound
    yield "Synonyms", "; ".join(body.synonyms)
    yield from body.identifiers.items()
    yield "Molecular ion", body.molecular_ion
    yield "Schedule", body.schedule
    yield "Supplier and lot", body.origin
    yield "Expires", body.expires
    yield "Certificate", body.certificate and f"{body.certificate.name}, SHA-256 {body.certificate.sha256}"
    yield "Authenticated by", body.authenticated_by
    yield "Authentication", body.authentication


class _Details(TypedDict):
    supplier: Annotated[str, "--supplier NAME  The supplier of the standard."]
    lot: Annotated[str, "--lot TEXT  The supplier's lot number."]
    authenticated_by: Annotated[str, "--authenticated-by NAME  Who confirmed the standard's identity."]
    authentication: Annotated[
        OptionalText, "--authentication TEXT  How the standard's identity was confirmed."
    ]
    expires: Annotated[
        str | None, "--expires DATE  The last day on which the lot may be used, as 2027-12-31."
    ]
    certificate: Annotated[Path | None, "--certificate FILE  The supplier's certificate of analysis."]
    synonyms: Annotated[list[str], "--synonym NAME  Another name for the compound."]
    schedule: Annotated[str | None, "--schedule TEXT  The compound's legal schedule, in your own words."]
    molecular_ion: shared.MolecularIon
    name: Annotated[
        str | None,
        "--name ID  The standard's id in the register. By default it is made from the compound's name.",
    ]


@command("standard add", 'Etizolam --supplier NAME --lot 0512 --authenticated-by "Lab QM" --as qm')
def add(
    compound: Annotated[str, "COMPOUND  The compound's name, as certificates will print it."],
    details: _Details,
    signer: Signer,
    identifier: Annotated[list[str], "--identifier KIND=VALUE  An identifier, such as CAS=40054-69-1."],
) -> None:
    """Register a standard, or a new lot of one. A manager's entry is approved with it."""
    from spectraseal.casework.standards.kinds import StandardRegistered
    from spectraseal.casework.standards.service import has_expired

    identifiers = pairs(identifier, "--identifier", "CAS=40054-69-1")
    session = signer.check(StandardRegistered).unlock()
    entry = api.add_standard(session, compound, identifiers=identifiers, **details)
    recorded(session, entry)
    governance = session.lab.governance()
    facts((label, value) for label, value in _details(entry.body, governance) if value)
    if has_expired(entry):
        warn(f"This lot expired on {entry.body.expires}. A run that was acquired later raises a caution.")
    if governance.standing[entry.hash] == "approved":
        next_step(_DEFINE.format(quoted(entry.body.name)))
    else:
        next_step(f"spectraseal standard approve {entry.body.title} --as MANAGER")


declare_approval("standard", "standard", "etizolam", _DEFINE)
declare_upkeep("standard", "standard", "etizolam", _details)
