"""A lab's own validation studies, as the commands list and show them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined, ValidationPlanned, ValidationRecorded
from spectraseal.casework.resources.studies import study_caveats, study_of
from spectraseal.casework.trials.kinds import TrialsCounted
from spectraseal.casework.trials.stored import counts_of, keys_counted
from spectraseal.errors import InputError, RefusedError
from spectraseal.files import write_bytes
from spectraseal.methods.base import Note
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.wording import percent
from spectraseal.model import JsonObject
from spectraseal.reports.validation.tables import design_of
from spectraseal.reports.wording import named_rates
from spectraseal.validation.own.sequences import Folder
from spectraseal.validation.own.steps import find_plan


@dataclass(frozen=True)
class StudyView:
    plan: ValidationPlanned
    method: str
    awaits_approval: bool
    result: ValidationRecorded | None
    rates: ErrorRates | None
    caveats: list[Note]

    @property
    def shortfalls(self) -> tuple[str, ...]:
        return self.result.shortfalls if self.result else ()

    @property
    def row(self) -> dict[str, str]:
        status = "criteria not met" if self.shortfalls else "criteria met" if self.result else "planned"
        return {
            "id": self.plan.id,
            "method": self.method,
            "instrument": self.plan.instrument,
            "status": status,
        }

    @property
    def heading(self) -> str:
        return "Validation {id} of {method} on {instrument}: {status}".format_map(self.row)

    @property
    def design(self) -> str:
        return design_of(self.rates) if self.rates else ""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return [
            (
                name,
                f"{rate.events:,}",
                f"{rate.comparisons:,}",
                percent(rate.rate) if rate.events else "none seen",
                percent(rate.upper, up=True),
            )
            for name, rate in (named_rates(self.rates).items() if self.rates else ())
        ]

    def to_json(self) -> JsonObject:
        measured = self.result.model_dump(mode="json", exclude={"groups", "plan"}) if self.result else {}
        return {
            **self.plan.to_json(),
            **self.row,
            **measured,
            "caveats": [note.to_json() for note in self.caveats],
        }


def read_studies(lab: Lab) -> list[StudyView]:
    governance = lab.governance()
    return [_view(governance, planned) for planned in governance.all(ValidationPlanned)]


def read_study(lab: Lab, validation_id: str) -> StudyView:
    governance = lab.governance()
    return _view(governance, find_plan(governance, validation_id))


def _view(lab: Governance, planned: Entry[ValidationPlanned]) -> StudyView:
    outcome, method = lab.validation_of(planned.hash), planned.body.method
    return StudyView(
        plan=planned.body,
        method=lab.get(MethodDefined, method).body.title,
        awaits_approval=lab.standing[method] == "awaiting approval",
        result=outcome.body if outcome else None,
        rates=study_of(lab, outcome).rates if outcome else None,
        caveats=study_caveats(lab, study_of(lab, outcome)) if outcome else [],
    )


def running_counts(lab: Lab) -> list[TrialsCounted]:
    """Give the newest running count for each instrument and each set of settings."""
    with lab.store.read() as view:
        return [next(counts_of(view, key)).body for key in keys_counted(view)]


def write_control_charts(lab: Lab, path: Path) -> None:
    from spectraseal.reports.validation.control_charts import control_charts_pdf

    with lab.store.read() as view:
        every = [list(counts_of(view, key)) for key in reversed(keys_counted(view))]
    if not every:
        raise RefusedError(
            "No standards or controls have been counted yet, so there is nothing to chart. "
            "Next: spectraseal sequence enter FOLDER"
        )
    write_bytes(path, control_charts_pdf(lab.governance(), every))


def paired(folders: Sequence[Path], worklists: Sequence[Path]) -> list[Folder]:
    if not worklists:
        return list(folders)
    if len(folders) != len(worklists):
        raise InputError(
            f"You gave {len(folders)} --sequence and {len(worklists)} --worklist. Each sequence needs its own worklist."
        )
    return list(zip(folders, worklists, strict=True))
