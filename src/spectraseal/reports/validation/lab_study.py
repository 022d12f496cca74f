"""A lab's own validation records, as a report."""

import json
from collections.abc import Sequence

from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Group
from spectraseal.casework.resources.kinds import MethodDefined, NoiseModelAdded, ValidationPlanned
from spectraseal.casework.resources.studies import same_settings, study_caveats, study_of
from spectraseal.errors import RefusedError
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import Criteria, ErrorRates
from spectraseal.methods.registry import TESTS
from spectraseal.methods.settings import Choice
from spectraseal.methods.wording import percent
from spectraseal.reports.pdf.typesetting import EmbeddedFile, typeset
from spectraseal.reports.validation import tables
from spectraseal.reports.wording import SIMULATED_STUDY, named_rates

_MOST_CONFUSIONS = 100  # pairs of compounds in the table. The attached JSON has the rest


def lab_validation_pdf(lab: Governance, planned: Entry[ValidationPlanned]) -> bytes:
    plan, outcome = planned.body, lab.validation_of(planned.hash)
    if outcome is None:
        raise RefusedError(
            f"The validation {plan.id} has not been run. Next: spectraseal validation run {plan.id}"
        )
    study = study_of(lab, outcome)
    rates, method = study.rates, lab.get(MethodDefined, plan.method).body
    signed = [planned.record, outcome.record]
    if (approval := lab.approvals.get(plan.method)) and approval.body.validation == outcome.hash:
        signed.append(approval.record)
    view = {
        "title": "Validation of a method on the laboratory’s own standards",
        "document_id": f"Validation {plan.id}, record {outcome.hash[:16]}",
        "running": f"Validation of the method {method.title}",
        "simulated": rates.simulated,
        "simulated_study": SIMULATED_STUDY,
        "rates": rates,
        "particulars": [
            ("Laboratory", lab.profile.name),
            ("Validation", plan.id),
            ("Method", f"{method.title} ({lab.standing[plan.method]})"),
            (
                "Instrument",
                f"{plan.instrument}: {lab.instrument(plan.instrument).registration.body.description}",
            ),
            ("Other studies of the method", _other_studies(lab, planned)),
        ],
        "shortfalls": outcome.body.shortfalls,
        "caveats": study_caveats(lab, study),
        "design": tables.design_of(rates),
        "earlier_bounds": any(rate.bound != "exact on compounds" for rate in named_rates(rates).values()),
        "criteria": _criteria(plan.criteria, rates),
        "retention": method.settings.retention,
        "settings": _settings(lab, plan, method),
        "measured": tables.own_table(rates),
        "abundance": tables.abundance_table([rates]),
        "confusions": tables.confusion_table(rates, _MOST_CONFUSIONS) if rates.confused else None,
        "standards": _standards(outcome.body.groups),
        "signatures": Table(
            "Signatures.",
            ("Name", "Time", "Meaning"),
            tuple(
                (record.name, times.shown(record.time, lab.profile.time_zone), record.meaning)
                for record in signed
            ),
        ),
        "hashes": [
            ("Record of the plan", planned.hash),
            ("Record of the result", outcome.hash),
            ("Lab fingerprint", lab.fingerprint),
        ],
    }
    bodies = json.dumps({"plan": plan.to_json(), "result": outcome.body.to_json()}, indent=1).encode()
    return typeset(
        "validation-own.html",
        view,
        created=times.earliest(signed[-1].time),
        paper=lab.profile.paper,
        attachments=[EmbeddedFile("method-validation.json", bodies, "The study's plan and result")],
    ).data


def _other_studies(lab: Governance, planned: Entry[ValidationPlanned]) -> str:
    """List the studies of the method's other versions, and of its settings under any other name."""
    own, others = lab.get(MethodDefined, planned.body.method).body, []
    for entry in lab.all(ValidationPlanned):
        method = lab.get(MethodDefined, entry.body.method).body
        if (method.name == own.name or same_settings(method, own)) and entry.hash != planned.hash:
            outcome = lab.validation_of(entry.hash)
            status = "not run" if outcome is None else "not met" if outcome.body.shortfalls else "met"
            others.append(f"{entry.body.id} ({method.title} on {entry.body.instrument}): {status}")
    return "; ".join(others) or "none"


def _settings(lab: Governance, plan: ValidationPlanned, method: MethodDefined) -> list[tuple[str, str]]:
    basis, retention, noise = plan.basis, method.settings.retention, "none"
    if plan.noise_model and basis.noise != "none":
        added = lab.get(NoiseModelAdded, plan.noise_model).body
        line = f"log10(sd) = {added.model.intercept:.4f} + {added.model.slope:.4f} log10(mean)"
        noise = f"{added.title} ({basis.noise}): {line}"
    test = TESTS[basis.test]
    return [
        ("Deciding test", f"{test.name}: {test.title} ({test.publication})"),
        (
            "Parameters",
            ", ".join(
                f"{key} = {tables.shown(value)}"
                for key, value in Choice(test=basis.test, parameters=basis.parameters).shown.items()
            ),
        ),
        ("Tests that must agree", ", ".join(str(other["test"]) for other in basis.agreeing) or "none"),
        ("Engine version", str(basis.engine)),
        (
            "Range and binning",
            f"m/z {basis.mz_range[0]}–{basis.mz_range[1]}, boundary {basis.bin_boundary:g}",
        ),
        ("Instrument threshold", f"{basis.threshold:g} counts"),
        ("Retention times", retention.describe() if retention else "not compared"),
        ("Noise model", noise),
        ("Calibration", basis.calibration),
    ]


def _criteria(criteria: Criteria, rates: ErrorRates) -> Table:
    judged = [
        (
            what.capitalize(),
            f"at most {100 * limit:g}%" if limit else "none",
            percent(value, up=True) if value else "none seen",
            value <= limit,
        )
        for what, value, limit in criteria.limited(rates)
    ]
    if not rates.false_association.comparisons:
        # A study of one compound did not test the first and last criteria, which are about different compounds.
        first, *of_one_compound, last = judged
        judged = [*[first] * (not first[-1]), *of_one_compound, *[last] * (not last[-1])]
    enough = rates.compounds >= criteria.compounds
    judged.append(("Compounds", f"at least {criteria.compounds}", str(rates.compounds), enough))
    return Table(
        "Acceptance criteria, signed before the study was run.",
        ("Criterion", "Limit", "Found", "Outcome"),
        tuple((*cells, "met" if met else "not met") for *cells, met in judged),
        frozenset(row for row, (*_, met) in enumerate(judged) if not met),
    )


def _standards(groups: Sequence[Group]) -> Table:
    def base_peaks(group: Group) -> str:
        sizes = [spectrum.base_abundance or 0 for spectrum in group.spectra]
        counted = all(spectrum.has_counts for spectrum in group.spectra)
        return f"{min(sizes):,.0f} to {max(sizes):,.0f}" if counted else "scaled"

    return Table(
        "The standards. The attached method-validation.json names each file and gives its SHA-256.",
        ("Compound", "Isomer family", "Series", "Injections", "Base peak (counts)"),
        tuple(
            (group.name, group.family or "–", group.series or "–", str(len(group.spectra)), base_peaks(group))
            for group in groups
        ),
    )
