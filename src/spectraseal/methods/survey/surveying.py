"""Survey a run. Pure: the same input gives the same `Survey`."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from spectraseal.chromatography.blank import any_found, check_blank
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.run import Run
from spectraseal.methods.engine import compare
from spectraseal.methods.matching.frequency import FrequencyTable
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.results import Candidate, Finding, ListedComponent, Survey
from spectraseal.methods.survey.standards import InternalStandard, Standard, find_internal_standard
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.version import ENGINE

# For each spectrum, the library's best entries.
Search = Callable[[Sequence[Spectrum]], Sequence[Sequence[Candidate]]]

_MAIN_IONS = 8


def survey_run(
    run: Run,
    standards: Sequence[Standard],
    settings: Settings,
    *,
    blanks: Sequence[Run] = (),
    internal_standard: InternalStandard | None = None,
    search: Search | None = None,
    noise_model: NoiseModel | None = None,
    table: FrequencyTable | None = None,
    calibration: dict[str, Any] | None = None,
    library: Sequence[Spectrum] | None = None,
) -> Survey:
    """List the run's components, and look for each standard at its own time.

    The last four arguments go to `compare`.
    """
    components = find_components(run)
    marker = None if internal_standard is None else find_internal_standard(run, internal_standard)
    findings = []
    for standard in standards:
        time = standard.time
        near = [
            (n, one) for n, one in enumerate(components, 1) if time and abs(one.time - time) <= 0.01 * time
        ]
        finding = Finding(
            compound=standard.name,
            result="not-detected",
            cause="no-peak",
            reason="No peak.",
            expected_time=time,
        )
        for number, one in near:
            comparison = compare(
                [one.spectrum],
                standard.spectra,
                settings,
                noise_model=noise_model,
                table=table,
                calibration=calibration,
                library=library,
            )
            if comparison.verdict != "distinguishable" and finding.result != "detected":
                match = comparison.verdict == "indistinguishable"
                finding = Finding(
                    compound=standard.name,
                    result="detected" if match else "inconclusive",
                    cause="match" if match else "undecided",
                    reason=comparison.reason,
                    expected_time=time,
                    component=number,
                    comparison=comparison,
                )
        findings.append(finding)
    total = sum(one.fit.area for one in components)
    listed = [
        _listed(number, one, total).model_copy(
            update={
                "in_blank": any_found(check_blank(blank, one.spectrum).found for blank in blanks),
                "internal_standard": marker is not None and one.time == marker.time,
                "standards": tuple(f.compound for f in findings if f.component == number),
                "candidates": tuple(search([one.spectrum])[0]) if search else (),
            }
        )
        for number, one in enumerate(components, 1)
    ]
    return Survey(
        engine=ENGINE,
        components=tuple(listed),
        findings=tuple(findings),
        internal_standard_time=marker and marker.time,
    )


def _listed(number: int, component: Component, total: float) -> ListedComponent:
    spectrum, fit = component.spectrum, component.fit
    main = np.argsort(-spectrum.abundance, kind="stable")[:_MAIN_IONS]
    return ListedComponent(
        number=number,
        retention_time=component.time,
        width=fit.width,
        height=fit.height,
        area=fit.area,
        area_percent=100 * fit.area / total,
        signal_to_noise=fit.signal_to_noise,
        purity=fit.purity,
        mz=nominal_mz(spectrum.mz[main]).tolist(),
        abundance=spectrum.abundance[main].tolist(),
        deconvolved=fit.deconvolved,
        saturated=component.saturated,
        bleed=component.bleed,
    )
