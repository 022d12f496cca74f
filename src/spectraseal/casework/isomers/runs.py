"""A registered standard, and its newest runs under a method."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import Entry
from spectraseal.casework.sequences.stored import runs_of_standard
from spectraseal.casework.standards.kinds import StandardInjected, StandardRegistered
from spectraseal.casework.standards.rules import registered
from spectraseal.errors import RefusedError


def standard_named(lab: Governance, name: str) -> Entry[StandardRegistered]:
    if (entry := registered(lab, name)) is None:
        raise RefusedError(f"The register has no standard '{name}'. See: spectraseal standard list")
    return entry


def newest_runs(
    lab: Lab, governance: Governance, instrument: str, method: str, standard: str
) -> StandardInjected | None:
    """Those of the last sequence that injected it, unless that lot has been withdrawn."""
    with lab.store.read() as view:
        entered = (entry.body for entry in runs_of_standard(view, instrument, method, standard))
        return next((runs for runs in entered if governance.standing[runs.standard] != "withdrawn"), None)
