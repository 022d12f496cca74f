"""Rules for adding items to a case whose certificate or report is issued, and stays in force."""

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import ItemConcluded, ItemMeasured
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.errors import RefusedError


def require_unsettled(case: Case, item: str | None) -> None:
    """Refuse a change to an item that a document in force reports. If `item` is None, every item is meant."""
    for document in case.in_force:
        for reported in (reported for reported in document.items if item in (None, reported)):
            raise RefusedError(
                f"Item {reported} of case {case.id} is on the {document.title}, which is in force. To change "
                f"what it states, withdraw it: spectraseal amend {case.id} --item {reported} --reason TEXT"
            )


def _require_for_new_items(spectrum: cases.CaseSpectrum, case: Case) -> None:
    """Refuse a standard or blank that would apply to an item which a document in force reports.

    A standard or blank that names no item and no particular run applies to every item.
    """
    if spectrum.item or not spectrum.serves:
        require_unsettled(case, spectrum.item)
    for run_id in spectrum.serves:
        if run_id in case.spectra:  # otherwise it is being added now, and has its own check
            require_unsettled(case, case.spectra[run_id].item)


@rule(cases.CaseSupplemented, permanent=True)
def _supplemented(body: cases.CaseSupplemented, step: Step) -> None:
    signature = step.case.signature
    require(signature and signature.hash == body.signature, "A supplement must cite the signature in force.")


_OfOneItem = cases.ResultBody | cases.SearchRecorded | cases.TechniqueRecorded | ItemMeasured


@rule(
    cases.AnalysisRecorded, cases.SurveyRecorded, cases.SearchRecorded, cases.TechniqueRecorded, ItemMeasured
)
def _of_one_item(body: cases.CaseBody, step: Step) -> None:
    assert isinstance(body, _OfOneItem)
    require_unsettled(step.case, body.item)


@rule(ItemConcluded)
def _concluded(body: ItemConcluded, step: Step) -> None:
    """A report may have been issued with no conclusions. The first conclusion changes nothing that it states."""
    if body.item in step.case.concluded:
        require_unsettled(step.case, body.item)


@rule(cases.SpectraAdded)
def _added(body: cases.SpectraAdded, step: Step) -> None:
    for spectrum in body.spectra:
        _require_for_new_items(spectrum, step.case)


@rule(cases.SpectrumRejected)
def _rejected(body: cases.SpectrumRejected, step: Step) -> None:
    if spectrum := step.case.spectra.get(body.spectrum):
        _require_for_new_items(spectrum, step.case)


@rule(cases.RunsDescribed)
def _described(body: cases.RunsDescribed, step: Step) -> None:
    for spectrum in filter(None, (step.case.spectra.get(run.spectrum) for run in body.runs)):
        _require_for_new_items(spectrum, step.case)


@rule(cases.CaseCorrected)
def _corrected(body: cases.CaseCorrected, step: Step) -> None:
    if body.item:
        require_unsettled(step.case, body.item.id)
    if (body.customer, body.request, body.received) != (None, None, None):
        require_unsettled(step.case, None)


@rule(InjectionsRecorded)
def _injected(body: InjectionsRecorded, step: Step) -> None:
    for aside in body.set_aside:
        require_unsettled(step.case, aside.item)
