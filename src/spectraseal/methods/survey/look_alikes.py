"""Say of each finding what else its component could be: the lab's other standards, and the library's compounds."""

from collections.abc import Sequence
from functools import partial

from spectraseal.methods.isomers.naming import Naming
from spectraseal.methods.isomers.results import Status
from spectraseal.methods.survey.results import Finding
from spectraseal.methods.survey.targets import Target


def with_look_alikes(
    findings: Sequence[Finding], targets: Sequence[Target], naming: Naming | None
) -> list[Finding]:
    sought = {finding.compound: (target, finding) for target, finding in zip(targets, findings, strict=True)}
    described = []
    for target, finding in sought.values():
        if finding.component is None or finding.cause == "hidden":
            described.append(finding)
            continue
        others = {name: pair for name, pair in sought.items() if name != finding.compound}
        on_the_same = (name for name, (_, other) in others.items() if _claims(other, finding.component))
        rivals = tuple(dict.fromkeys([*finding.rivals, *on_the_same]))
        standard, judge = target.standard, partial(_status, finding.component, rivals, others)
        look_alikes = naming and naming.look_alikes(
            standard.name, standard.spectra, standard.molecular_ion, list(others), judge
        )
        update = {"rivals": rivals, "look_alikes": look_alikes}
        described.append(finding.model_copy(update=update) if rivals or look_alikes else finding)
    return described


def _claims(finding: Finding, component: int) -> bool:
    return finding.component == component and finding.cause != "hidden"


def _status(
    component: int, rivals: Sequence[str], sought: dict[str, tuple[Target, Finding]], name: str
) -> Status:
    """Whether the lab's own runs of a look-alike rule out that it is this component."""
    target, finding = sought[name]
    if name in rivals:
        return "not-ruled-out"
    attempt = target.attempt(component)
    time_holds = target.time_scale == "same" and target.standard.column_change is None
    if time_holds and (attempt.retention.passed is False or finding.result == "detected"):
        return "other-time"
    is_ruled_out = attempt.spectrum_differs or (attempt.retention.passed and finding.result == "not-detected")
    return "other-spectrum" if is_ruled_out else "not-ruled-out"
