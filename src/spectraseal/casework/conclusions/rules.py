"""Rules for an item's weight and units, and for conclusions."""

from spectraseal.casework.cases.findings import findings
from spectraseal.casework.cases.kinds import CaseBody
from spectraseal.casework.cases.rules import require_fresh, require_open
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import ItemConcluded, ItemMeasured, SchemeDefined
from spectraseal.casework.conclusions.support import statement, why_not
from spectraseal.casework.governance import Governance
from spectraseal.casework.isomers.unknowns import why_not_stated
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.casework.resources.rules import require_approved
from spectraseal.errors import RefusedError


@rule(ItemMeasured, ItemConcluded, permanent=True)
def _only_while_open(body: CaseBody, step: Step) -> None:
    require_open(step.case)


@rule(ItemMeasured)
def _measured(body: ItemMeasured, step: Step) -> None:
    require_valid_measurement(body, step.case)


def require_valid_measurement(body: ItemMeasured, case: Case) -> None:
    require_open(case)
    case.item(body.item)
    require(
        body.weight or body.units, "Give a weight with its uncertainty, or the units received and tested."
    )
    if weight := body.weight:
        require(
            0 < float(weight.uncertainty) < float(weight.value),
            f"The uncertainty must be above 0 and below the weight, in the same unit, which {weight} is not.",
        )
    if units := body.units:
        require(units.tested <= units.received, f"More units cannot be tested than were received ({units}).")
    if earlier := case.measured.get(body.item):
        for old, new in ((earlier.body.weight, body.weight), (earlier.body.units, body.units)):
            require(
                old in (None, new) or body.reason,
                f"Item {body.item} is on record as {old}. Say why that changes, with --reason TEXT.",
            )


def require_examined(case: Case, item: str) -> None:
    """Refuse unless current results cover all of the item's spectra."""
    case.item(item)
    require(
        item in case.examined() and all(unanalysed_item != item for unanalysed_item, _ in case.unanalysed()),
        f"Item {item} of case {case.id} is not analysed, so nothing can be concluded. "
        f"See: spectraseal case show {case.id}",
    )
    for entry in case.results():
        if entry.body.item == item:
            require_fresh(case, entry.body)


@rule(ItemConcluded)
def _concluded(body: ItemConcluded, step: Step) -> None:
    require_supported(body, step.lab, step.case)


def require_supported(body: ItemConcluded, lab: Governance, case: Case) -> None:
    require_open(case)
    require_examined(case, body.item)
    require_approved(lab, SchemeDefined, body.scheme)
    scheme, found = lab.get(SchemeDefined, body.scheme).body, findings(case, body.item)
    require(
        body.grounds == case.grounds(body.item)
        and [stated.compound for stated in body.statements] == [finding.standard for finding in found],
        "A conclusion must answer every finding of its item. If the case changed, run the command again.",
    )
    for stated, finding in zip(body.statements, found, strict=True):
        if obstacle := why_not(stated.outcome, finding, scheme, case, judged=bool(stated.judgement)):
            raise RefusedError(
                f'The records of case {case.id} do not support "item {body.item}: {stated}". {obstacle}'
            )
        require(
            stated == statement(stated.outcome, finding, scheme, case, stated.judgement),
            "Its techniques, its look-alikes or what it says of the item's units do not follow from the records.",
        )
    if obstacle := why_not_stated(
        body.unknowns, case, body.item, [finding.standard for finding in found], body.judged
    ):
        raise RefusedError(obstacle)
    _require_change_explained(body, case)


def _require_change_explained(body: ItemConcluded, case: Case) -> None:
    earlier = case.concluded.get(body.item)
    require(
        body.supersedes == (earlier.hash if earlier else None),
        "It must cite the conclusion that it replaces.",
    )
    now = {stated.compound: stated.outcome for stated in body.statements}
    for old in earlier.body.statements if earlier else ():
        require(
            body.reason or now.get(old.compound) == old.outcome,
            f'Case {case.id} has the conclusion "item {body.item}: {old}". Both will be kept: '
            "say why it changes, with --reason TEXT.",
        )
    # If a new standard has since identified an unknown peak, leaving that peak out needs no reason.
    names = {peak.key: peak.tentative for peak in body.unknowns}
    for peak in earlier.body.unknowns if earlier else ():
        require(
            body.reason or peak.tentative in (None, names.get(peak.key, peak.tentative)),
            f'Case {case.id} has the conclusion "item {body.item}: {peak}". Both will be kept: '
            "say why it changes, with --reason TEXT.",
        )
