"""Which measured error rates a document may quote for a verdict, and what must be said beside them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from pydantic import BeforeValidator, ConfigDict

from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.kinds import Independence, Quote
from spectraseal.casework.documents.standing import each_finding
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.evidence import Evidence, spectra_of
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.resources.studies import Study, failed_alike, studies, study_caveats
from spectraseal.casework.trials.kinds import Conditions
from spectraseal.methods.base import Note
from spectraseal.methods.error_rates import TAKEN_IN_WORDS, Basis, ErrorRates, Taken
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.model import JsonObject, Model
from spectraseal.releases.sealed import ERROR_RATES, open_archive, release_of
from spectraseal.shipped import data_dir
from spectraseal.version import ENGINE


class _Shipped(Model):
    """The parts of a release's error-rates.json that documents quote."""

    model_config = ConfigDict(extra="ignore")

    rates: list[ErrorRates]
    # The file has an empty object here if the study was not run.
    rmp: Annotated[Independence | None, BeforeValidator(lambda figures: figures or None)] = None
    findings: JsonObject | None = None  # as `FindingRates`, which only today's engine has


@cache
def _shipped(engine: int) -> _Shipped:
    if engine != ENGINE:
        return _Shipped.model_validate_json(open_archive(release_of(engine)).read(ERROR_RATES))
    return _Shipped.model_validate_json((data_dir("validation") / "error-rates.json").read_bytes())


def public_rates(test: str | None = None, engine: int = ENGINE) -> list[ErrorRates]:
    """What the validation suite measured on public data: all of it, or where this test decides.

    A result of an earlier engine has the rates that were measured for that engine, which its sealed release holds.
    """
    return [rates for rates in _shipped(engine).rates if test in (None, rates.basis.test)]


def independence_measurement() -> Independence | None:
    """What the validation suite measured of the RMP's assumption that ions are independent."""
    return _shipped(ENGINE).rmp


def finding_rates_for(lab: Governance, case: Case) -> FindingRates | None:
    """The shipped rates of the signed statement, if they apply to any of the case's results."""
    if not (shipped := _shipped(ENGINE).findings):
        return None
    rates = FindingRates.model_validate(shipped)
    return rates if any(are_rates_of(rates, finding, lab) for finding in each_finding(case)) else None


def are_rates_of(rates: FindingRates, finding: ItemFinding, lab: Governance) -> bool:
    """Whether the shipped rates apply to a finding: a whole run, with the study's engine, settings and kind of
    spectra.
    """
    rule = lab.get(MethodDefined, finding.entry.body.method).body.settings.retention
    return (
        finding.surveyed is not None
        and finding.basis == rates.basis
        and {"fit", "deconvolved"}.issuperset(finding.taken)
        and _same_window(rates.retention.to_json(), rule)
    )


def conditions_of(finding: ItemFinding, lab: Governance, case: Case) -> Conditions | None:
    """The conditions of the running count that applies to a finding. Only today's whole-run analyses have a count."""
    instrument = case.spectra[finding.questioned[0]].instrument
    if not (finding.surveyed and instrument and finding.basis.engine == ENGINE):
        return None
    rule = lab.get(MethodDefined, finding.entry.body.method).body.settings.retention
    return Conditions(instrument=instrument, basis=finding.basis, retention=rule, simulated=case.simulated)


def counts_to_quote(lab: Governance, case: Case) -> dict[str, set[str]]:
    """The case's compounds, by the key of the running count that bears on them."""
    keys: dict[str, str | None] = {}  # by result, since all of a survey's findings share their conditions
    compounds: dict[str, set[str]] = {}
    for finding in each_finding(case):
        if finding.entry.hash not in keys:
            conditions = conditions_of(finding, lab, case)
            keys[finding.entry.hash] = conditions.key if conditions else None
        if key := keys[finding.entry.hash]:
            compounds.setdefault(key, set()).add(finding.standard)
    return compounds


@dataclass(frozen=True)
class Use:
    """One use of a method: all that a study must match for its rates to be quoted."""

    basis: Basis
    method: str  # its record, which holds the retention rule
    instrument: str | None
    noise_model: str | None = None
    injections: tuple[int, int] = (1, 1)  # questioned, reference
    taken: Taken = "fit"
    simulated: bool = False


def taken_of(spectra: Iterable[Evidence]) -> Taken:
    """How these spectra were taken from their runs. It does not say whether they had to be deconvolved."""
    ways: set[Taken] = {
        evidence.scans("exported") if evidence.is_subtracted else "other" for evidence in spectra
    }
    return ways.pop() if len(ways) == 1 else "other"


def quote_for_finding(finding: ItemFinding, lab: Governance, case: Case) -> Quote | None:
    """The error rates to quote for a finding. A library spectrum has none, since the studies compare injections."""
    body, comparison = finding.entry.body, finding.comparison
    spectra = [case.spectra[spectrum_id].evidence for spectrum_id in finding.questioned + finding.reference]
    if not all(evidence.has_counts for evidence in spectra):
        return None
    if "deconvolved" in finding.taken or (
        comparison and (comparison.questioned.deconvolved or comparison.reference.deconvolved)
    ):
        taken: Taken = "deconvolved"
    else:
        is_subtracted = all(evidence.is_subtracted for evidence in spectra)
        taken = finding.taken[0] if len(finding.taken) == 1 and is_subtracted else "other"
    use = Use(
        finding.basis,
        body.method,
        case.spectra[finding.questioned[0]].instrument,
        body.noise_model,
        (len(finding.questioned), len(finding.reference)),
        taken,
        case.simulated,
    )
    return quote_of(use, lab)


def quote_of(use: Use, lab: Governance) -> Quote | None:
    """The lab's own study on this instrument, or else the shipped figures, or else None.

    The basis must be equal, and a lab's study must have used the same noise model and retention rule. A study with
    more injections than the case would understate the errors, so it is never quoted. For deconvolved spectra, rates
    that were measured on such spectra come before the lab's rates, which are of pure standards.
    """
    method = lab.get(MethodDefined, use.method).body
    rule = method.settings.retention
    own, public = _own(use, rule, lab), _public(use, rule)
    if own and not (public and public[0].taken == "deconvolved"):
        rates = own.rates
        caveats = (*_other_spectra(_taken_in(own), use.taken), *study_caveats(lab, own))
        return Quote(
            source="lab",
            validation=own.result.hash,
            passed=own.passed,
            same_injections=_injections(rates) == use.injections,
            rates=rates,
            caveats=caveats,
        )
    if not public:
        return None
    rates = public[0]
    return Quote(
        source="public",
        validation=None,
        passed=None,
        same_injections=_injections(rates) == use.injections,
        rates=rates,
        caveats=(
            *_other_spectra(rates.taken, use.taken),
            *(study_caveats(lab, own) if own else ()),
            *_failures(method, own, lab),
        ),
        beside=tuple(public[1:]),
    )


def _injections(rates: ErrorRates) -> tuple[int, int]:
    return rates.questioned_injections, rates.reference_injections


def _applies(rates: ErrorRates, taken: Taken | None, use: Use) -> bool:
    """Whether measured error rates apply to spectra that were taken from their runs in this way.

    Rates for one choice of scans say nothing of another. Rates for exported spectra apply, with a caveat.
    """
    near = {use.taken, "exported", "fit" if use.taken == "deconvolved" else use.taken}
    return (
        rates.basis == use.basis
        and taken in near
        and all(used <= had for used, had in zip(_injections(rates), use.injections, strict=True))
        and (use.simulated or not rates.simulated)
    )


def _taken_in(study: Study) -> Taken:
    return study.result.body.rates.taken or taken_of(spectra_of(study.result.body.groups))


def _own(use: Use, rule: RetentionRule | None, lab: Governance) -> Study | None:
    """The lab's closest study: real data first, then spectra taken alike, then the most injections, then the newest."""

    def closeness(study: Study) -> tuple[bool, bool, int, int]:
        rates = study.result.body.rates
        alike = _taken_in(study) != "exported"
        return not rates.simulated, alike, sum(_injections(rates)), study.result.record.seq

    matching = (
        study
        for study in studies(lab)
        if (study.plan.instrument, study.method.settings.retention) == (use.instrument, rule)
        # Engine 1's basis names a fitted model without its numbers.
        and (use.basis.noise == "none" or study.plan.noise_model == use.noise_model)
        and _applies(study.result.body.rates, _taken_in(study), use)
    )
    return max(matching, key=closeness, default=None)


def _public(use: Use, rule: RetentionRule | None) -> list[ErrorRates]:
    """The nearest design for each way of taking spectra, the case's own way first."""
    nearest: dict[Taken | None, ErrorRates] = {}
    for rates in sorted(
        public_rates(use.basis.test, use.basis.engine),
        key=lambda rates: (sum(_injections(rates)), bool(rates.retention)),
    ):
        if _applies(rates, rates.taken, use) and (
            rates.retention is None or _same_window(rates.retention, rule)
        ):
            nearest[rates.taken] = rates
    return sorted(nearest.values(), key=lambda rates: (rates.taken != use.taken, rates.taken == "exported"))


def _same_window(measured: Mapping[str, object], rule: RetentionRule | None) -> bool:
    """Whether the rates were measured with this rule's retention window, under any internal standard."""
    return rule is not None and all(
        value == measured.get(name) for name, value in rule.to_json().items() if name != "internal_standard"
    )


def _other_spectra(measured: Taken | None, had: Taken) -> Iterator[Note]:
    if measured and measured != had:
        text = (
            f"The study used {TAKEN_IN_WORDS[measured]}, and this case {TAKEN_IN_WORDS[had]}, "
            "so the rates here may differ."
        )
        yield Note(code="other-spectra", text=text)


def _failures(method: MethodDefined, own: Study | None, lab: Governance) -> Iterator[Note]:
    """Notes of the lab's failed studies, so that public figures never hide one.

    The caveats of `own` already name every failed study other than `own` itself.
    """
    for study in failed_alike(lab, method):
        if own is None or study.result.hash == own.result.hash:
            text = f"The laboratory’s study {study.plan.id}, of these settings, did not meet its criteria."
            yield Note(code="other-study-failed", text=text)
