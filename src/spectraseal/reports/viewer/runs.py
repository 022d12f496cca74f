"""A run's components, with all that the page draws of each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spectraseal.casework.account.wording import Facts, brief, minutes
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.components.purity import purity_in_words
from spectraseal.chromatography.ion_traces import ion_traces
from spectraseal.chromatography.run import Run
from spectraseal.errors import RefusedError
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.results import ListedComponent, Survey
from spectraseal.methods.survey.surveying import survey_run
from spectraseal.methods.wording import percent
from spectraseal.model import JsonObject
from spectraseal.reports.viewer.page import DrawnFinding, Page, PanelDetail
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Doubt, Floats

_TRACED = 4  # how many of a component's largest ions are drawn
_TRACED_SHARED = 2  # how many of the ions that it shares with a neighbour are drawn
_MODEL_IONS_NAMED = 8  # of the ions that a component's shape was taken from
_MARGIN = 4  # scans either side of the fitted shape
_DOUBTED = Doubt.SHARED | Doubt.CLIPPED | Doubt.DROPPED


class Shown(NamedTuple):
    """A run under its name, with the SHA-256 of its data file."""

    label: str
    digest: str
    run: Run


def detail_of(
    page: Page,
    shown: Shown | None,
    survey: Survey | None = None,
    *,
    findings: Sequence[DrawnFinding] = (),
    blanks: Sequence[Shown] = (),
    standards: Sequence[Shown] = (),
    facts: Facts | None = None,
) -> PanelDetail:
    """Gather what a panel draws. With no `survey`, the run's components are listed without findings."""
    if shown is None:
        return PanelDetail(findings, facts or [])
    listed = (survey or survey_run(shown.run, [], Settings())).components
    components = find_components(shown.run)
    if len(listed) != len(components):
        raise RefusedError(
            f"The whole-run analysis of {shown.label} does not follow from its run. Next: spectraseal replay"
        )
    detected = {finding.standard for finding in findings if finding.result == "detected"}
    by_weight = sorted(range(len(listed)), key=lambda n: (not listed[n].explained, -listed[n].height))
    laid = (*(("blank", overlay) for overlay in blanks), *(("standard", overlay) for overlay in standards))
    return PanelDetail(
        findings,
        facts or [],
        run=page.keep_run(shown.digest, shown.run),
        overlays=[
            {"kind": kind, "label": overlay.label, "run": page.keep_run(overlay.digest, overlay.run)}
            for kind, overlay in laid
        ],
        components=[_component(shown.run, *pair, detected) for pair in zip(listed, components, strict=True)],
        labelled=by_weight,
        largest=max(by_weight, key=lambda n: (not listed[n].internal_standard, listed[n].area), default=None),
    )


def component_at(run: Run, time: float | None) -> int | None:
    """Give the place of the component whose top is at `time`, if there is one."""
    if time is None:
        return None
    near = [
        (abs(component.time - time), n)
        for n, component in enumerate(find_components(run))
        if abs(component.time - time) < component.fit.width / 2
    ]
    return min(near)[1] if near else None


def rounded(values: Floats | Sequence[float], digits: int = 5) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values]


def _component(run: Run, listed: ListedComponent, component: Component, detected: set[str]) -> JsonObject:
    names = [brief(name, 24) + "?" * (name not in detected) for name in listed.standards]
    names += ["internal standard"] * listed.internal_standard
    flags = (("in blank", listed.in_blank), ("bleed", listed.bleed), ("saturated", listed.saturated))
    marks = [*names, *(word for word, holds in flags if holds and not listed.internal_standard)]
    time, share = f"{listed.retention_time:.3f}", percent(listed.area_percent / 100)
    spectrum, doubtful = component.spectrum, nominal_mz(component.fit.doubtful(_DOUBTED))
    separated = "; it was separated from an overlapping peak" * listed.deconvolved
    return {
        "time": listed.retention_time,
        "label": ", ".join(names) or minutes(listed.retention_time),
        "named": bool(names),
        "cells": [time, share, f"{listed.signal_to_noise:,.0f}", ", ".join(marks)],
        "facts": [
            ("Area", f"{listed.area:,.0f}, which is {share} of the signal"),
            ("Width at half height", f"{listed.width:.3f} min"),
            ("Purity of the peak", purity_in_words(listed.purity) + separated),
            ("Shape taken from", "m/z " + ", ".join(map(str, component.model_ions[:_MODEL_IONS_NAMED]))),
        ],
        "candidates": [(candidate.name, f"{candidate.score:.3f}") for candidate in listed.candidates],
        "spectrum": {
            "mz": nominal_mz(spectrum.mz).tolist(),
            "abundance": rounded(spectrum.abundance),
            "doubtful": doubtful.tolist(),
        },
        **_against_shape(run, component),
    }


def _against_shape(run: Run, component: Component) -> JsonObject:
    """Scale each ion's trace by its fitted height, so that the ions of a pure peak all lie on the fitted shape."""
    ions, column = np.unique(nominal_mz(component.spectrum.mz), return_inverse=True)
    heights = np.bincount(column, weights=component.spectrum.abundance)
    shared = np.isin(ions, nominal_mz(component.fit.doubtful(Doubt.SHARED)))
    largest, rest = np.split(np.argsort(-heights, kind="stable"), [_TRACED])
    chosen = [*largest, *rest[shared[rest]][:_TRACED_SHARED]]
    start, stop = component.first_scan, component.first_scan + len(component.shape)
    first, last = max(start - _MARGIN, 0), min(stop + _MARGIN, len(run)) - 1
    traces = ion_traces(run, first, last, ions)[1]
    return {
        "times": np.round(run.times[first : last + 1], 4).tolist(),
        "shape": np.round(np.pad(component.shape, (start - first, last + 1 - stop)), 3).tolist(),
        "traces": [
            {
                "mz": int(ions[ion]),
                "values": np.round((traces[:, ion] - traces[:, ion].min()) / heights[ion], 3).tolist(),
                "shared": bool(shared[ion]),
            }
            for ion in chosen
        ],
    }
