"""Which measured error rates a report may quote for an analysis."""

import json
from functools import cache
from typing import Any

from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.kinds import Quote
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined, ValidationPlanned, ValidationRecorded
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.shipped import data_dir


@cache
def _shipped() -> dict[str, Any]:
    return dict(json.loads((data_dir("validation") / "error-rates.json").read_bytes()))


def independence_measurement() -> dict[str, Any] | None:
    """What the validation suite measured of the RMP's assumption that ions are independent."""
    return _shipped().get("rmp") or None


def quote_for(analysis: AnalysisRecorded, lab: Governance, case: Case) -> Quote | None:
    """The lab's own validation on this instrument, else the shipped figures, else None.

    The basis must be equal. A study with more injections than the case had would flatter it, so is never
    quoted; nor is any for a library spectrum, since the studies compare injections with injections. Of
    several of the lab's, that with this noise model comes first, then the nearest in injections, then the newest.
    """
    result = analysis.result
    if not (result.questioned.has_counts and result.reference.has_counts):
        return None
    injections = (result.questioned.injections, result.reference.injections)

    def design(rates: ErrorRates) -> tuple[int, int]:
        return rates.questioned_injections, rates.reference_injections

    def applies(rates: ErrorRates) -> bool:
        fewer = all(used <= had for used, had in zip(design(rates), injections, strict=True))
        return fewer and rates.basis == analysis.basis and (case.simulated or not rates.simulated)

    def conditions(method: str, instrument: str | None) -> object:
        """A lab's study includes the retention check, which the basis leaves out."""
        return instrument, lab.get(MethodDefined, method).body.settings.retention

    def closeness(entry: Entry[ValidationRecorded]) -> tuple[bool, bool, int, int]:
        same_model = lab.get(ValidationPlanned, entry.body.plan).body.noise_model == analysis.noise_model
        return not entry.body.rates.simulated, same_model, sum(design(entry.body.rates)), entry.record.seq

    here = conditions(analysis.method, case.spectra[analysis.questioned[0]].instrument)
    own = []
    for entry in lab.all(ValidationRecorded):
        plan = lab.get(ValidationPlanned, entry.body.plan).body
        if applies(entry.body.rates) and conditions(plan.method, plan.instrument) == here:
            own.append(entry)
    if own:
        entry = max(own, key=closeness)
        rates, passed = entry.body.rates, not entry.body.shortfalls
        same = design(rates) == injections
        return Quote(source="lab", validation=entry.hash, passed=passed, same_injections=same, rates=rates)
    public = [rates for rates in map(ErrorRates.model_validate, _shipped()["rates"]) if applies(rates)]
    if not public:
        return None
    rates = max(public, key=lambda one: sum(design(one)))
    return Quote(
        source="public",
        validation=None,
        passed=None,
        same_injections=design(rates) == injections,
        rates=rates,
    )
