"""What a case is waiting for, in words, and the command that comes next."""

from spectraseal.casework.cases.state import Case


def waiting_for(case: Case) -> str:
    return WAITING[case.stage][0]


def next_command(case: Case) -> str | None:
    command = WAITING[case.stage][1]
    if case.stage == "analysis" and any(case.is_stale(entry.body) for entry in case.results()):
        command += " --reason TEXT"
    return f"spectraseal {command.format(case.id)}" if command else None


WAITING = {
    "spectra": ("questioned and reference spectra", "case add {} -q SOURCE -r SOURCE --standard NAME"),
    "analysis": ("an analysis", "analyse {}"),
    "conclusion": ("the analyst's conclusions", "conclude {}"),
    "signature": ("the analyst's signature", "sign {}"),
    "review": ("technical review", "review {} --approve --as REVIEWER"),
    "report": ("the report", "report {} --as EXPERT"),
    "nothing": ("nothing", ""),
}
