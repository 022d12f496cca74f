"""Register a reference standard."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake
from spectraseal.casework.lab import Session
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import Approved
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.casework.standards.rules import registered
from spectraseal.errors import InputError, RefusedError
from spectraseal.files import read_bytes


def add_standard(
    session: Session,
    compound: str,
    *,
    supplier: str,
    lot: str,
    authenticated_by: str,
    authentication: str = "",
    expires: str | None = None,
    certificate: str | Path | None = None,
    synonyms: Sequence[str] = (),
    identifiers: Mapping[str, str] | None = None,
    schedule: str | None = None,
    molecular_ion: int | None = None,
    name: str | None = None,
) -> Entry[StandardRegistered]:
    """Register a lot. A manager's entry is approved with it; an analyst's waits for `approve`.

    A new lot of a known compound keeps the synonyms, identifiers, schedule and ion that are not given again.
    """
    lab, intake, compound = session.require(StandardRegistered), Intake(), " ".join(compound.split())
    known = registered(lab, compound)
    before = known.body if known and name in (None, known.body.name) else None
    name = before.name if before else name or name_for(compound)
    facts: dict[str, object] = dict(before) if before else {"compound": compound}
    given = {
        "synonyms": [synonyms] if isinstance(synonyms, str) else synonyms,
        "identifiers": identifiers,
        "molecular_ion": molecular_ion,
    }
    facts |= {key: value for key, value in given.items() if value}
    facts |= {} if schedule is None else {"schedule": schedule}
    facts |= {
        "name": name,
        "version": lab.next_version(StandardRegistered, name),
        "supplier": supplier,
        "lot": lot,
        "expires": expires and times.typed(expires, "The expiry"),
        "certificate": certificate and intake.keep(Path(certificate).name, read_bytes(Path(certificate))),
        "authenticated_by": authenticated_by,
        "authentication": authentication,
    }
    with session.batch() as batch:
        entry = batch.append(
            StandardRegistered.parse(facts, f"Cannot record {StandardRegistered.kind}"), intake.files
        )
        if "manager" in lab.person(session.person).roles:
            batch.append(Approved.of(subject=entry.hash))
    return entry


def name_for(compound: str) -> str:
    """Such as delta9-thc for Δ9-THC."""
    spelt = re.sub("[α-ω]", lambda greek: unicodedata.name(greek[0]).split()[-1].lower(), compound.casefold())
    letters = unicodedata.normalize("NFKD", spelt).encode("ascii", "ignore").decode()
    if not (name := "-".join(re.findall("[a-z0-9]+", letters))[:64]):
        raise InputError(f"Give the standard '{compound}' a short name in Latin letters, with --name.")
    return name


def names_in_register(lab: Governance, typed: Sequence[str]) -> tuple[str, ...]:
    """Each standard's name in the register, given that name, its compound or a synonym."""
    names = []
    for name in typed:
        if (entry := registered(lab, name)) is None:
            raise RefusedError(f"The register has no standard '{name}'. Next: spectraseal standard add")
        names.append(entry.body.name)
    return tuple(dict.fromkeys(names))
