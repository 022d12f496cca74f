"""What a case is waiting for, in words, and the command that comes next."""

from spectraseal.casework.cases.state import Case, Stage
from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.governance import Governance


def _next_stage(case: Case, lab: Governance | None) -> Stage:
    """A case may be signed with no conclusions. But if `lab` has a scheme for them, they come first."""
    if case.stage == "signature" and case.unconcluded() and lab and lab.approved(SchemeDefined):
        return "conclusion"
    return case.stage


def waiting_for(case: Case, lab: Governance | None = None) -> str:
    return WAITING[_next_stage(case, lab)][0]


def next_command(case: Case, lab: Governance | None = None) -> str | None:
    """The command that takes a case further."""
    command = WAITING[_next_stage(case, lab)][1]
    if case.stage == "analysis" and any(case.is_stale(entry.body) for entry in case.results()):
        command += " --reason TEXT"
    elif case.stage == "report" and case.signature and not case.unconcluded():
        command = f"certificate {{}} --as {case.signature.record.signer}"
    return f"spectraseal {command.format(case.id)}" if command else None


WAITING = {
    "spectra": ("questioned and reference spectra", "case add {} -q SOURCE -r SOURCE --standard NAME"),
    "analysis": ("an analysis", "analyse {}"),
    "conclusion": ("the analyst's conclusions", "conclude {}"),
    "signature": ("the analyst's signature", "sign {}"),
    "review": ("technical review", "review {} --approve --as REVIEWER"),
    "report": ("the certificate or the report", "report {} --as EXPERT"),
    "nothing": ("nothing", ""),
}
