"""Rules for a sequence's records, each taken alone. `ties` checks them against one another."""

from collections.abc import Iterator

from spectraseal.casework.cases.rules import require_not_void, require_open
from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.resources.rules import require_approved
from spectraseal.casework.sequences.kinds import CaseAssigned, InjectionsRecorded, ItemRun, SequenceEntered
from spectraseal.casework.sequences.routine import Routine, why_no_tune
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.casework.standards.service import why_not_serving


@rule(SequenceEntered)
def _entered(body: SequenceEntered, step: Step) -> None:
    step.lab.instrument(body.instrument)
    require_approved(step.lab, MethodDefined, body.method)
    for position, injection in enumerate(body.injections, 1):
        if injection.role != "set-aside":
            require(injection.data, f"Injection {position} has no file, and is not set aside.")
            require(
                (injection.role == "sample") == (injection.tag is not None),
                "Every sample, and no other run, has a case.",
            )


@rule(InjectionsRecorded)
def _injections(body: InjectionsRecorded, step: Step) -> None:
    case, lab = step.case, step.lab
    require_open(case)
    for standard in body.standards:
        require(
            lab.get(StandardRegistered, standard) and lab.standing[standard] in ("approved", "superseded"),
            "It relies on a standard that is not approved.",
        )
    for tune in body.tunes:
        step.require_past(tune.at, "The time of the tune")
    for aside in body.set_aside:
        case.item(aside.item)
        require(
            not aside.evidence or aside.evidence.files == aside.files,
            "A run that is set aside has other files.",
        )
    routine = lab.get(MethodDefined, body.method).body.routine or Routine()
    for run in body.runs:
        spectrum = case.spectra.get(run.spectrum)
        require(
            spectrum
            and (spectrum.role, spectrum.item, spectrum.evidence) == ("questioned", run.item, run.evidence),
            f"{run.spectrum} is not that run of item {run.item}.",
        )
        require(
            run.holds or (_passed_checks(run, body, routine) and not any(lapses(run, body, lab, case))),
            f"{run.spectrum} failed a check, but is not on hold.",
        )


@rule(CaseAssigned)
def _assigned(body: CaseAssigned, step: Step) -> None:
    require_not_void(step.case)
    analyst = step.lab.person(body.analyst)
    require(
        "analyst" in analyst.roles and not analyst.revoked, f"'{body.analyst}' is not an analyst of this lab."
    )


def lapses(run: ItemRun, body: InjectionsRecorded, lab: Governance, case: Case) -> Iterator[str]:
    """For each standard's run that was entered with this sample and cannot be used for it, the reason."""
    routine = lab.get(MethodDefined, body.method).body.routine or Routine()
    for standard in case.applying_to("reference", run.item, (run.spectrum,)):
        days = routine.standard_days if standard.id in body.earlier else None
        acquired = standard.evidence.acquired, run.evidence.acquired
        if standard.serves and (why := why_not_serving(lab.instrument(body.instrument), days, *acquired)):
            yield why


def _passed_checks(run: ItemRun, body: InjectionsRecorded, routine: Routine) -> bool:
    """Whether the sample passed the checks that can be repeated from the record alone."""
    passed = {control.position for control in body.controls if control.passed}
    passed -= {control.position for control in body.controls if not control.passed}
    before, after = (any((at > run.position) == later for at in run.controls) for later in (False, True))
    return (
        run.blank is not None
        and passed.issuperset(run.controls)
        and (before or routine.controls == "none")
        and (after or routine.controls != "before-and-after")
        and not why_no_tune([tune.at for tune in body.tunes], run.evidence.acquired, routine.tune_hours)
    )
