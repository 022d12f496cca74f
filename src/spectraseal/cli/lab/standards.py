"""`standard`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.lab import isomers
from spectraseal.cli.lab.approvals import add_approval, add_upkeep
from spectraseal.cli.options.sequences import pairs
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.output import example, facts, group, next_step, quoted, warn
from spectraseal.cli.terminal.usage import argument, option

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.standards.kinds import StandardRegistered

_DEFINE = "spectraseal method define NAME --method tolerance --retention standard --standard {}"

app = group()
standard_app = group("Keep the register of reference standards.", "standard list")
app.add_typer(standard_app, name="standard")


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


@standard_app.command(
    "add",
    epilog=example('standard add Etizolam --supplier NAME --lot 0512 --authenticated-by "Lab QM" --as qm'),
)
def add(
    compound: Annotated[str, argument("COMPOUND", "The compound's name, as certificates will print it.")],
    supplier: Annotated[str, option("NAME", "The supplier of the standard.")],
    lot: Annotated[str, option("TEXT", "The supplier's lot number.")],
    authenticated_by: Annotated[str, option("NAME", "Who confirmed the standard's identity.")],
    signer: Signer,
    authentication: Annotated[str, option("TEXT", "How the standard's identity was confirmed.")] = "",
    expires: Annotated[
        str | None, option("DATE", "The last day on which the lot may be used, as 2027-12-31.")
    ] = None,
    certificate: Annotated[Path | None, option("FILE", "The supplier's certificate of analysis.")] = None,
    synonym: Annotated[list[str] | None, option("NAME", "Another name for the compound.")] = None,
    identifier: Annotated[
        list[str] | None, option("KIND=VALUE", "An identifier, such as CAS=40054-69-1.")
    ] = None,
    schedule: Annotated[
        str | None, option("TEXT", "The compound's legal schedule, in your own words.")
    ] = None,
    molecular_ion: Annotated[int | None, option("MZ", "The m/z of the compound's molecular ion.")] = None,
    name: Annotated[
        str | None,
        option("ID", "The standard's id in the register. By default it is made from the compound's name."),
    ] = None,
) -> None:
    """Register a standard, or a new lot of one. A manager's entry is approved with it."""
    from spectraseal.casework.standards.kinds import StandardRegistered
    from spectraseal.casework.standards.service import has_expired

    identifiers = pairs(identifier, "--identifier", "CAS=40054-69-1")
    session = signer.check(StandardRegistered).unlock()
    entry = api.add_standard(
        session,
        compound,
        supplier=supplier,
        lot=lot,
        authenticated_by=authenticated_by,
        authentication=authentication,
        expires=expires,
        certificate=certificate,
        synonyms=synonym or (),
        identifiers=identifiers,
        schedule=schedule,
        molecular_ion=molecular_ion,
        name=name,
    )
    recorded(session, entry)
    governance = session.lab.governance()
    facts((label, value) for label, value in _details(entry.body, governance) if value)
    if has_expired(entry):
        warn(f"This lot expired on {entry.body.expires}. A run that was acquired later raises a caution.")
    if governance.standing[entry.hash] == "approved":
        next_step(_DEFINE.format(quoted(entry.body.name)))
    else:
        next_step(f"spectraseal standard approve {entry.body.title} --as MANAGER")


isomers.add_commands(standard_app)
add_approval(standard_app, "standard", "standard", "etizolam", _DEFINE)
add_upkeep(standard_app, "standard", "standard", "etizolam", _details)
