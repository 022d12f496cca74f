"""A lab's finished validation studies: what weakens each, and which no longer describe a method in use. Pure."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import spectra_of
from spectraseal.casework.records.rule import shared_run
from spectraseal.casework.resources.kinds import (
    MethodDefined,
    NoiseModelAdded,
    ValidationPlanned,
    ValidationRecorded,
)
from spectraseal.casework.standards.kinds import StandardRegistered, folded
from spectraseal.methods.base import Note
from spectraseal.methods.error_rates import ErrorRates, shortfalls, upper_bound
from spectraseal.methods.wording import first_few
from spectraseal.version import ENGINE


@dataclass(frozen=True)
class Study:
    plan: ValidationPlanned
    method: MethodDefined
    result: Entry[ValidationRecorded]

    @property
    def passed(self) -> bool:
        return not self.result.body.shortfalls

    @property
    def rates(self) -> ErrorRates:
        """The recorded rates, without the rate among isomers if no two of the compounds were marked as isomers."""
        body = self.result.body
        families = Counter(
            family for family, _ in {(group.family, group.name) for group in body.groups} if family
        )
        has_isomers = any(members > 1 for members in families.values())
        return body.rates if has_isomers else body.rates.model_copy(update={"hard_false_association": None})


def study_of(lab: Governance, result: Entry[ValidationRecorded]) -> Study:
    plan = lab.get(ValidationPlanned, result.body.plan).body
    return Study(plan, lab.get(MethodDefined, plan.method).body, result)


def studies(lab: Governance) -> list[Study]:
    return [study_of(lab, entry) for entry in lab.all(ValidationRecorded)]


def same_settings(first: MethodDefined, second: MethodDefined) -> bool:
    """Whether two methods give the same findings on the same runs, whatever their names, routines and procedures."""

    def deciding(method: MethodDefined) -> tuple[object, ...]:
        settings = method.settings
        retention = settings.retention and settings.retention.model_dump(
            exclude={"internal_standard": {"name"}}
        )
        binning = settings.bin_boundary, settings.mz_range, settings.threshold, settings.scans
        return settings.deciding, settings.agreeing, binning, retention, method.calibration

    return deciding(first) == deciding(second)


def not_studied(lab: Governance, study: Study, method: MethodDefined) -> list[str]:
    """The method's standards of which the study has no runs, by their names in the register."""
    names = {folded(group.name) for group in study.result.body.groups}
    studied = {entry.body.name for entry in lab.all(StandardRegistered) if entry.body.names & names}
    return [name for name in _standards(method) if name not in studied]


def _standards(method: MethodDefined) -> tuple[str, ...]:
    return method.routine.standards if method.routine else ()


def studies_of_settings(lab: Governance, method: MethodDefined) -> list[Study]:
    """The studies, on today's engine, of any version of the method that has these settings. The oldest is first."""
    return [
        study
        for study in studies(lab)
        if (study.method.name, study.plan.basis.engine) == (method.name, ENGINE)
        and same_settings(study.method, method)
    ]


def study_for(lab: Governance, method: Entry[MethodDefined]) -> Study | None:
    """The study that an approval rests on, whatever its outcome: the newest of this version, or else of these settings.

    Another version's study counts only if it has runs of every standard that was added since.
    """
    if own := [study for study in studies(lab) if study.plan.method == method.hash]:
        return own[-1]
    for study in studies_of_settings(lab, method.body)[-1:]:
        if set(not_studied(lab, study, method.body)) <= set(_standards(study.method)):
            return study
    return None


def failed_alike(lab: Governance, method: MethodDefined) -> list[Study]:
    """The failed studies of these settings, under any name, on any instrument and with any runs."""
    return [study for study in studies(lab) if not study.passed and same_settings(study.method, method)]


def study_caveats(lab: Governance, study: Study) -> list[Note]:
    """What must be said wherever this study's rates or outcome are given."""
    return [*_other_failures(lab, study), *_earlier_bound(study)]


def _other_failures(lab: Governance, study: Study) -> Iterator[Note]:
    """Other failed studies with the same settings or the same runs. A renamed or converted run still counts."""
    groups = study.result.body.groups
    for failed in studies(lab):
        if failed.passed or failed.result.hash == study.result.hash:
            continue
        is_earlier, failed_groups = (
            failed.result.record.seq < study.result.record.seq,
            failed.result.body.groups,
        )
        named = f"the study {failed.plan.id} (of {failed.method.title}), which did not meet its criteria."
        if shared_run(spectra_of(failed_groups), spectra_of(groups)):
            code, text = "shares-failed-runs", f"This study, {study.plan.id}, shares runs with {named}"
            if is_earlier:
                text += " Its data were therefore chosen with that result known."
                dropped = [
                    group.name for group in failed_groups if not shared_run(group.spectra, spectra_of(groups))
                ]
                if dropped:
                    text += (
                        f" It leaves out that study’s runs of {first_few(list(dict.fromkeys(dropped)), 8)}."
                    )
        elif same_settings(failed.method, study.method):
            code, text = (
                "other-study-failed",
                f"This study, {study.plan.id}, tested the same settings as {named}",
            )
        else:
            continue
        if is_earlier and study.passed and shortfalls(failed.plan.criteria, study.result.body.rates):
            text += f" The criteria were then eased: {study.plan.id} would not have met those of {failed.plan.id}."
        yield Note(code=code, text=text)


def _earlier_bound(study: Study) -> Iterator[Note]:
    """A corrected bound for an earlier release's study. Its bound, found by resampling, could fall as errors rose."""
    rates = study.result.body.rates
    association, exclusion = rates.false_association, rates.false_exclusion
    if association.bound == exclusion.bound == "exact on compounds":
        return
    now = upper_bound(association.rate, association.units // 2), upper_bound(exclusion.rate, exclusion.units)
    if now[0] > association.upper or now[1] > exclusion.upper:
        text = (
            "The study’s upper bounds were found by an earlier rule, which could understate them. By the present "
            f"rule they are {100 * now[0]:.3g}% for false association and {100 * now[1]:.3g}% for false exclusion."
        )
        yield Note(code="earlier-bound", text=text)


def to_validate_again(lab: Governance) -> list[str]:
    """A sentence for each approved method that was validated, but not with the engine or noise model now in use."""
    done = studies(lab)
    latest = {(study.plan.method, study.plan.instrument): study for study in done}
    measured = {
        (study.plan.method, study.plan.instrument, study.plan.noise_model)
        for study in done
        if study.plan.basis.engine == ENGINE
    }
    return [
        _stale(study, model)
        for (method, instrument), study in latest.items()
        if lab.standing[method] == "approved"
        for model in _models_in_use(lab, study)
        if (method, instrument, model and model.hash) not in measured
    ]


def _models_in_use(lab: Governance, study: Study) -> list[Entry[NoiseModelAdded] | None]:
    if study.plan.noise_model is None:
        return [None]
    own = (entry for entry in lab.approved(NoiseModelAdded) if entry.body.instrument == study.plan.instrument)
    return [entry for entry in own if not lab.ended_by(entry.body)]


def _stale(study: Study, model: Entry[NoiseModelAdded] | None) -> str:
    plan, command = study.plan, f"spectraseal validation repeat {study.plan.id}"
    if model and model.hash != plan.noise_model:
        why = f"did not use the noise model {model.body.title}"
        command += f" --noise-model {model.body.title}"
    else:
        why = f"was run on engine {plan.basis.engine}, and this is engine {ENGINE}"
    return (
        f"The validation {plan.id} of {study.method.title} on {plan.instrument} {why}, so reports on new analyses "
        f"cannot quote its rates. To measure them again from its stored runs: {command}"
    )
