"""The pictures of one comparison: its spectra, and its chromatograms where whole runs were stored."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from markupsafe import Markup

from spectraseal.methods.base import Plot, Series
from spectraseal.reports.finding import Finding
from spectraseal.reports.plots import head_to_tail_svg
from spectraseal.spectra.spectrum import Floats

_COLUMNS = 450  # about one to a point of the page
_NEAR = 0.15  # minutes either side of the peaks, in the close view


def spectra_svg(finding: Finding, **options: Any) -> Markup:
    result = finding.result
    sides = [
        dict(zip(side.mz, side.abundance, strict=True)) for side in (result.questioned, result.reference)
    ]
    return Markup(head_to_tail_svg(sides[0], sides[1], result.discriminating_mz, **options))


def chromatograms(finding: Finding) -> list[Plot]:
    """The first run of each side in full, and every run near the peak."""
    analysis = finding.analysis
    roles = {"Questioned": analysis.questioned, "Reference": analysis.reference, "Blank": analysis.blanks}
    traces: dict[str, dict[str, tuple[Floats, Floats]]] = {}
    for role, ids in roles.items():
        for one in ids:
            if (run := finding.dossier.run(one)) is not None and len(run) > 1:
                traces.setdefault(role, {})[one] = run.times, run.total_ion_current()
    compared = finding.spectra(analysis.questioned + analysis.reference)
    peaks = [s.evidence.retention_time for s in compared if s.evidence.is_run and s.evidence.retention_time]
    if not peaks or not traces:
        return []

    def plot(caption: str, low: float, high: float, most: int | None) -> Plot:
        shown = {
            role: {
                one: _thinned(times[inside], signal[inside])
                for one, (times, signal) in list(runs.items())[:most]
                if (inside := (times >= low) & (times <= high)).any()
            }
            for role, runs in traces.items()
        }
        tallest = max(signal.max() for runs in shown.values() for _, signal in runs.values())
        unit, name = (
            (1e6, "millions") if tallest >= 2e6 else (1e3, "thousands") if tallest >= 2e3 else (1, "")
        )
        series = tuple(
            Series(
                f"{role} ({', '.join(runs)})",
                tuple(x for times, _ in runs.values() for x in (*times.tolist(), math.nan)),
                tuple(y for _, signal in runs.values() for y in (*(signal / unit).tolist(), math.nan)),
                "dashed" if role == "Blank" else "line",
            )
            for role, runs in shown.items()
        )
        y_label = f"Total ion current ({name})" if name else "Total ion current"
        line = ((peaks[0], f"{peaks[0]:.3f} min"),)
        return Plot(f"{finding.id}: {caption}", "Retention time (min)", y_label, series, x_lines=line)

    return [
        plot(
            "the chromatogram of the first run of each kind. The dashed upright line marks the peak compared.",
            -math.inf,
            math.inf,
            1,
        ),
        plot("every run, near that peak.", min(peaks) - _NEAR, max(peaks) + _NEAR, None),
    ]


def _thinned(times: Floats, signal: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest scan of each narrow column, so that no peak is lost."""
    if len(times) <= 2 * _COLUMNS:
        return times, signal
    edges = np.linspace(0, len(times), _COLUMNS + 1).astype(int)
    kept = sorted({a + int(pick(signal[a:b])) for a, b in pairwise(edges) for pick in (np.argmin, np.argmax)})
    return times[kept], signal[kept]
