"""What `components` prints as JSON and writes to files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from spectraseal.chromatography.components.component import Component
from spectraseal.files import csv_bytes
from spectraseal.formats.output.write import write_msp
from spectraseal.methods.survey.results import ListedComponent
from spectraseal.model import JsonObject
from spectraseal.operations.no_lab.components.listing import ComponentList
from spectraseal.reports.plots.chromatogram import MarkKind, PeakMark, components_svg
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Doubt

Row = tuple[ComponentList, ListedComponent, Component]

_COLUMNS = (
    *("file", "number", "retention_time", "retention_index", "area", "area_percent", "height", "width"),
    *("tailing", "signal_to_noise", "purity", "base_mz", "deconvolved", "saturated", "bleed", "in_blank"),
    "internal_standard",
)


def rows(found: Sequence[ComponentList], least: float) -> Iterator[Row]:
    """List the components whose signal-to-noise ratio reaches `least`, and any that a standard explains."""
    for run in found:
        for listed, component in zip(
            run.survey.components if run.survey else (), run.components, strict=True
        ):
            if listed.signal_to_noise >= least or listed.explained:
                yield run, listed, component


def as_json(found: Sequence[ComponentList], least: float) -> JsonObject:
    surveyed = [(run.file, run.survey) for run in found if run.survey]
    return {
        "components": [_described(*row) for row in rows(found, least)],
        "findings": [
            {"file": file, **finding.to_json()} for file, survey in surveyed for finding in survey.findings
        ],
        "runs": [{"file": run.file, "warnings": list(run.warnings), "error": run.error} for run in found],
    }


def _described(run: ComponentList, listed: ListedComponent, component: Component) -> JsonObject:
    spectrum, fit = component.spectrum, component.fit
    errors = dict(zip(fit.mz.tolist(), fit.error.tolist(), strict=True))
    return {
        "file": run.file,
        **listed.to_json(),
        "retention_index": spectrum.retention_index,
        "tailing": fit.tailing,
        "base_mz": listed.mz[0],
        "mz": nominal_mz(spectrum.mz).tolist(),
        "abundance": spectrum.abundance.tolist(),
        "error": [errors[mz] for mz in spectrum.mz.tolist()],
        "doubtful": {reason.words[0]: nominal_mz(fit.doubtful(reason)).tolist() for reason in Doubt},
        "floor": fit.floor,
        "model_ions": list(component.model_ions),
        "warnings": list(spectrum.warnings),
    }


def as_csv(found: Sequence[ComponentList], least: float) -> bytes:
    lines: list[Sequence[object]] = [(*_COLUMNS, "main_ions", "findings", "candidate", "candidate_score")]
    for run, listed, component in rows(found, least):
        values = _described(run, listed, component)
        best = (listed.candidates[0].name, listed.candidates[0].score) if listed.candidates else (None, None)
        ions = " ".join(map(str, listed.mz))
        lines.append((*(values[name] for name in _COLUMNS), ions, "; ".join(findings_of(run, listed)), *best))
    return csv_bytes(lines)


def findings_of(run: ComponentList, listed: ListedComponent) -> list[str]:
    """Word the finding of each standard that this component resembles, such as "Etizolam: detected"."""
    return [f"{name}: {run.survey.finding(name).result}" for name in listed.standards if run.survey]


def as_msp(found: Sequence[ComponentList], least: float) -> bytes:
    return write_msp(
        replace(
            component.spectrum,
            name=f"{Path(run.file).name} component {listed.number} at {component.time:.3f} min",
        )
        for run, listed, component in rows(found, least)
    )


def as_svg(run: ComponentList, least: float) -> bytes:
    assert run.trace is not None
    assert run.survey is not None
    marks = []
    for _, listed, _ in rows([run], least):
        names = [name for name in listed.standards if run.survey.finding(name).result == "detected"]
        names += ["internal standard"] * listed.internal_standard
        kind: MarkKind = "named" if names else "background" if listed.bleed or listed.in_blank else "other"
        marks.append(
            PeakMark(listed.retention_time, listed.height, " ".join([str(listed.number), *names]), kind)
        )
    legend: dict[MarkKind, str] = {"named": "standard"}
    return components_svg(*run.trace, marks, 720, 260, legend=legend).encode("utf-8")
