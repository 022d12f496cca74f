"""One HTML page for a run, a comparison, a case, a sequence or a bundle. Nothing here is recorded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.bundle.check import open_bundle
from spectraseal.casework.proof.bundle.members import is_bundle
from spectraseal.casework.proof.checkpoints import Kept
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.records.body import case_stream
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.stored import find_stored
from spectraseal.casework.sequences.views import read_sequence
from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.formats.sources.runs import find_runs
from spectraseal.formats.sources.spectra import Sources
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.operations.no_lab.comparing import check_blanks, compare
from spectraseal.operations.no_lab.components.listing import list_components
from spectraseal.operations.no_lab.searching import search
from spectraseal.operations.no_lab.sequences import check_sequence
from spectraseal.progress import Progress, silent
from spectraseal.reports.viewer import evidence as from_evidence
from spectraseal.reports.viewer import findings
from spectraseal.reports.viewer.cases import case_page
from spectraseal.reports.viewer.page import NOT_ON_RECORD, Page, Panel
from spectraseal.reports.viewer.runs import Shown, component_at, detail_of
from spectraseal.reports.viewer.sequences import sequence_page
from spectraseal.search.options import SearchOptions


@dataclass(frozen=True)
class View:
    title: str
    html: bytes
    verification: Verification | None = None  # of a bundle
    warnings: tuple[str, ...] = ()


def view(
    source: str | Path | None = None,
    *,
    lab: Lab | None = None,
    worklist: str | Path | None = None,
    standards: Mapping[str, Sources] | None = None,
    questioned: Sources = (),
    reference: Sources = (),
    blanks: Sources = (),
    library: str | Path | None = None,
    settings: Settings | None = None,
    fingerprint: str | None = None,
    checkpoints: Sequence[Kept | str] = (),
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = silent,
) -> View:
    """Make the page of a run, a sequence's folder or a bundle, or of the case or sequence in `lab` with that id.

    With no `source`, it compares `questioned` with `reference`, or shows the lab's last sequence. Files are
    judged by `settings`, by default tolerance with the standard retention rule. Records are shown as they were signed.
    """
    kind = kind_of(source, lab, compares=bool(questioned or reference), from_files=worklist is not None)
    given = {
        "worklist": worklist, "standards": standards, "blanks": blanks, "library": library, "method": settings,
        "fingerprint": fingerprint, "checkpoints": checkpoints,
    }  # fmt: skip
    if unused := [name for name, value in given.items() if value and name not in _TAKES[kind]]:
        raise InputError(f"The page of a {kind} takes no {' or '.join(unused)}. Leave that out.")
    settings = settings or Settings(deciding=choose("tolerance"), retention=RetentionRule())
    intake = Intake(options, Extraction(settings.scans))
    if kind == "comparison":
        page = _comparison(questioned, reference, blanks, library, settings, intake)
    elif kind == "run":
        page = _run(str(source), standards or {}, blanks, library, settings, intake)
    elif kind == "folder of runs":
        checked = check_sequence(str(source), worklist, settings, library=library, progress=progress)
        intake.warnings += checked.warnings
        page = sequence_page(Path(str(source)).resolve().name, checked, {}, progress)
    elif kind == "bundle":
        page = _bundle(Path(str(source)), fingerprint, checkpoints, progress)
    else:
        assert lab is not None
        page = _on_record(lab, kind, None if source is None else str(source), progress)
    return View(page.title, page.html(), page.verification, tuple(dict.fromkeys(intake.warnings)))


_TAKES = {
    "comparison": ("blanks", "library", "method"),
    "run": ("standards", "blanks", "library", "method"),
    "folder of runs": ("worklist", "library", "method"),
    "bundle": ("fingerprint", "checkpoints"),
    "case": (),
    "sequence": (),
}


def kind_of(source: str | Path | None, lab: Lab | None, *, compares: bool, from_files: bool) -> str:
    """Tell what `source` is. If it names both a folder and a recorded sequence, a reviewer must see the records."""
    if compares:
        if source is not None:
            raise InputError(f"Give either {source}, or the two sides of a comparison.")
        return "comparison"
    if source is None:
        if lab is None:
            raise InputError("Say what to show: a run, a sequence's folder, a bundle, or an id with --lab.")
        return "sequence"
    path = Path(source)
    if path.exists() and is_bundle(path):
        return "bundle"
    if lab is not None and not from_files:
        with lab.store.read() as records:
            if records.stream_head(case_stream(str(source))):
                return "case"
            if find_stored(records, str(source)):
                return "sequence"
    if not path.exists():
        where = "no case or sequence of this lab" if lab else "for a case or a sequence, give --lab"
        raise InputError(f"{source}: there is no such file or folder, and {where}.")
    return "run" if find_runs([path])[0] == [path] and not from_files else "folder of runs"


def _on_record(lab: Lab, kind: str, name: str | None, progress: Progress) -> Page:
    with lab.store.read():
        if kind == "case":
            return case_page(*lab.case(name or ""), Reader(lab.file), progress)
        sequence = read_sequence(lab, name)
        governances = {case: lab.case(case)[0] for case in sequence.cases}
        return sequence_page(sequence.id or "", sequence, governances, progress)


def _bundle(
    path: Path, fingerprint: str | None, checkpoints: Sequence[Kept | str], progress: Progress
) -> Page:
    with open_bundle(path, fingerprint=fingerprint, checkpoints=checkpoints, progress=progress) as bundle:
        page = Page(f"Bundle {path.name}", "source")
        if contents := bundle.contents:
            page = case_page(contents.lab, contents.case, Reader(contents.fetch), progress)
        page.verification = bundle.result
    return page


def _shown(evidence: Sequence[Evidence], reader: Reader, kind: str) -> list[Shown]:
    return [shown for piece in evidence if (shown := from_evidence.shown_run(piece, reader, kind))]


def _run(
    source: str,
    standards: Mapping[str, Sources],
    blanks: Sources,
    library: str | Path | None,
    settings: Settings,
    intake: Intake,
) -> Page:
    (listed,) = list_components(
        [source], standards, settings, blanks=blanks, library=library, options=intake.options
    )
    assert listed.survey
    intake.warnings += listed.warnings
    (own, *_), before = (intake.read(sources, whole_runs=True) for sources in ([source], blanks))
    references = {name: intake.read(sources, whole_runs=True) for name, sources in standards.items()}
    reader, nearest = intake.reader(), from_evidence.nearest_in_size(references, listed.survey)
    page = Page(f"Run {own.label}", "run", marks=[NOT_ON_RECORD])
    found = [
        findings.surveyed(finding, settings, from_evidence.spectrum_of(nearest[finding.compound], reader))
        for finding in listed.survey.findings
    ]
    detail = detail_of(
        page,
        from_evidence.shown_run(own, reader),
        listed.survey,
        findings=found,
        blanks=_shown(before, reader, "Blank"),
        standards=from_evidence.standard_runs(nearest, reader),
    )
    page.add(
        Panel(own.label, subject=own.sample or "", acquired=from_evidence.acquired(own.acquired)), detail
    )
    page.sources.append(
        from_evidence.files_table(
            [own, *before, *(listed_run for many in references.values() for listed_run in many)]
        )
    )
    return page


def _comparison(
    questioned: Sources,
    reference: Sources,
    blanks: Sources,
    library: str | Path | None,
    settings: Settings,
    intake: Intake,
) -> Page:
    if not (questioned and reference):
        raise InputError("A comparison has two sides. Give both -q and -r.")
    first, second, before = (
        intake.read(questioned),
        intake.read(reference),
        intake.read(blanks, whole_runs=True),
    )
    reader = intake.reader()
    spectra = reader.spectra(first)
    in_blanks = check_blanks(blanks, spectra, options=intake.options, extraction=intake.extraction)
    result = compare(spectra, reader.spectra(second), settings, blanks=in_blanks)
    hits = (
        search(spectra, library, SearchOptions(top=3), options=intake.options).hits
        if library
        else [()] * len(first)
    )
    page = Page(f"Comparison with {second[0].label}", "run", marks=[NOT_ON_RECORD])
    for own, best in zip(first, hits, strict=True):
        shown, time = from_evidence.shown_run(own, reader), own.retention_time
        if page.panels and not shown:
            continue  # with no run to show, its panel would be the first one again
        found = findings.compared(
            result,
            settings,
            "Reference",
            time=time,
            component=component_at(shown.run, time) if shown else None,
            candidates=[(hit.name, hit.score) for hit in best],
        )
        detail = detail_of(
            page,
            shown,
            findings=[found],
            blanks=_shown(before, reader, "Blank"),
            standards=_shown(second[:1], reader, "Reference"),
            facts=[
                ("Questioned", ", ".join(spectrum.label for spectrum in first)),
                ("Reference", ", ".join(spectrum.label for spectrum in second)),
                *(("Blank", finding.text) for finding in in_blanks),
            ],
        )
        page.add(
            Panel(own.label, "questioned", acquired=from_evidence.acquired(own.acquired), is_sample=True),
            detail,
        )
    page.sources.append(from_evidence.files_table([*first, *second, *before]))
    return page
