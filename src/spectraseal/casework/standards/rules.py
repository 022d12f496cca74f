"""Rules for the register of standards."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.rule import Step, require, require_separate_runs, rule
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.resources.rules import require_approved
from spectraseal.casework.standards.kinds import (
    LookAlikeSetAside,
    StandardInjected,
    StandardRegistered,
    folded,
)


def registered(lab: Governance, name: str) -> Entry[StandardRegistered] | None:
    """The standard with this name, compound or synonym: its approved lot, or else its newest."""
    found = [entry for entry in lab.all(StandardRegistered) if folded(name) in entry.body.names]
    approved = [entry for entry in found if lab.standing[entry.hash] == "approved"]
    return (approved or found)[-1] if found else None


@rule(StandardRegistered)
def _registered(body: StandardRegistered, step: Step) -> None:
    lab = step.lab
    expected = lab.next_version(StandardRegistered, body.name)
    require(
        body.version == expected, f"The next version of {body.name} is {expected}. Run the command again."
    )
    for entry in lab.all(StandardRegistered):
        other = entry.body
        if lab.standing[entry.hash] == "withdrawn":
            continue
        if other.name == body.name:
            require(
                folded(other.compound) in body.names,
                f"The standard {body.name} is {other.compound}. Register another compound under another name.",
            )
        else:
            shared = ", ".join(sorted(other.names & body.names))
            require(
                not shared,
                f"The standard {other.title} already goes by '{shared}'. For a new lot, give --name {other.name}.",
            )


@rule(StandardInjected)
def _injected(body: StandardInjected, step: Step) -> None:
    step.lab.instrument(body.instrument)
    if step.lab.standing.get(body.standard) != "superseded":  # an earlier lot may be what was injected
        require_approved(step.lab, StandardRegistered, body.standard)
    require(
        step.lab.get(StandardRegistered, body.standard).body.name == body.name, "It names another standard."
    )
    require_separate_runs(body.runs, "A standard's runs")


def set_aside_in(lab: Governance, before: int | None = None) -> list[LookAlikeSetAside]:
    """The look-alikes that are set aside now, or were when the log had `before` records."""
    entries = (entry for entry in lab.all(LookAlikeSetAside) if before is None or entry.record.seq < before)
    newest = {(entry.body.standard, folded(entry.body.look_alike)): entry.body for entry in entries}
    return [decision for decision in newest.values() if decision.set_aside]


@rule(LookAlikeSetAside)
def _look_alike_set_aside(body: LookAlikeSetAside, step: Step) -> None:
    require(
        any(entry.body.name == body.standard for entry in step.lab.approved(StandardRegistered)),
        f"The register has no approved standard '{body.standard}'. See: spectraseal standard list",
    )
    aside = {folded(other.look_alike) for other in set_aside_in(step.lab) if other.standard == body.standard}
    require(
        body.set_aside != (folded(body.look_alike) in aside),
        f"{body.look_alike} is {'already' if body.set_aside else 'not'} set aside for {body.standard}.",
    )


@rule(MethodDefined)
def _standards_are_registered(body: MethodDefined, step: Step) -> None:
    known = {entry.body.name for entry in step.lab.all(StandardRegistered)}
    for name in body.routine.standards if body.routine else ():
        require(name in known, f"The register has no standard '{name}'. Next: spectraseal standard add")
