"""Components that are no compound. Nobody knows all that a real run holds, so those without support are counted."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.ion_traces import ion_traces
from spectraseal.chromatography.peaks import find_peaks, peaks_near, smallest_signal, trace_peaks
from spectraseal.chromatography.run import Run
from spectraseal.methods.base import Table
from spectraseal.spectra.nominal import nominal_matrix, nominal_mz
from spectraseal.validation.datasets.raw import labelled_peaks
from spectraseal.validation.studies.overlaps.constructed import Overlap, root_cosine

# These are the project's own choices. They were made with the scored runs in view, as docs/tuning.md says.
# Two components are one compound at this plain cosine, which a weak spectrum can reach without its small ions.
_SAME = 0.7
# A component is part of a larger one if it has this cosine of root abundances, and is within this many widths.
_SPLIT, _SPLIT_WIDTHS = 0.9, 2
_PURE_REACH = 3  # parts of a pure peak are sought this many widths to each side
_MAIN_IONS = 5  # a component's tallest ions, by which it is judged
_ITS_ION = (
    0.005  # of a pure peak's base peak. If most of a component's main ions are smaller there, it is no part
)
_CONFIRMING_IONS = 2  # this many of the main ions must each show a peak of their own
_CONFIRMING_PARTS = 3  # and that peak must be within the component's width divided by this
_TRACE_MINUTES = 1  # an ion's trace is searched this far to each side
_MZ_RANGE = (1, 1000)  # wider than any of the runs


def _again(component: Component, time: float, others: Sequence[Component]) -> list[Component]:
    """Those of `others` that are at `time`, and have the spectrum of `component`."""
    near = [other for other in others if abs(other.time - time) <= max(component.fit.width, other.fit.width)]
    rows = nominal_matrix([component.spectrum, *(other.spectrum for other in near)], _MZ_RANGE)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return [other for other, cosine in zip(near, rows[1:] @ rows[0], strict=True) if cosine >= _SAME]


def _is_split(component: Component, components: Sequence[Component]) -> bool:
    """A part of a larger component that it overlaps."""
    return any(
        other.fit.height > component.fit.height
        and abs(other.time - component.time) <= _SPLIT_WIDTHS * other.fit.width
        and root_cosine(component.spectrum, other.spectrum) >= _SPLIT
        for other in components
    )


def _ions_peak(component: Component, run: Run, floor: float) -> bool:
    """Whether the finder of plain peaks sees two of its main ions peak at its time, each in its own trace."""
    main = np.sort(
        nominal_mz(
            component.spectrum.mz[np.argsort(-component.spectrum.abundance, kind="stable")[:_MAIN_IONS]]
        )
    )
    first, stop = np.searchsorted(
        run.times, [component.time - _TRACE_MINUTES, component.time + _TRACE_MINUTES]
    ).tolist()
    near = max(component.fit.width / _CONFIRMING_PARTS, run.times[1] - run.times[0])
    found = (
        trace_peaks(run.times[first:stop], trace, floor)
        for trace in ion_traces(run, first, stop - 1, main)[1].T
    )
    return sum(bool(peaks_near(peaks, component.time, near)) for peaks in found) >= _CONFIRMING_IONS


def of_runs(scored: Sequence[Run], series: Sequence[Run]) -> Counter[str]:
    """An artefact is a split, or is seen in none of: the total ion current, another run, and its own ions."""
    counts = Counter[str]()
    for run in scored:
        components, peaks, floor = find_components(run), find_peaks(run), smallest_signal(run)
        elsewhere = [
            component for other in series if other is not run for component in find_components(other)
        ]
        for component in components:
            split = _is_split(component, components)
            own_peak = not component.fit.deconvolved and bool(
                peaks_near(peaks, component.time, component.fit.width)
            )
            alone = not (own_peak or _again(component, component.time, elsewhere))
            counts["real components"] += 1
            counts["real unconfirmed"] += split or alone
            counts["real artefacts"] += split or (alone and not _ions_peak(component, run, floor))
    return counts


def of_overlap(overlap: Overlap, made: Run) -> Counter[str]:
    """An artefact is a component that neither source run has at that place, or a second one for the same."""
    host, guest = overlap.neighbour.run, overlap.hidden.run
    components, claimed = find_components(made), set[Component]()
    for component in components:
        scan = float(np.interp(component.time, host.times, np.arange(len(host)))) - overlap.shift
        there = float(np.interp(scan, np.arange(len(guest)), guest.times))
        sources = _again(component, component.time, find_components(host)) + _again(
            component, there, find_components(guest)
        )
        claimed.update([source for source in sources if source not in claimed][:1])
    return Counter({"made components": len(components), "made artefacts": len(components) - len(claimed)})


def of_pure_peaks(
    dataset: str, runs: Sequence[Run], numbers: Collection[int], compounds: Sequence[str]
) -> Counter[str]:
    """The labelled peaks of compounds that the runs hold apart from any other."""
    counts = Counter[str]()
    for label in labelled_peaks():
        if label.dataset == dataset and label.run in numbers and label.compound.startswith(tuple(compounds)):
            components = find_components(runs[label.run - 1])
            main = min(components, key=lambda component: abs(component.time - label.time))
            parts = [
                component
                for component in components
                if abs(component.time - label.time) <= _PURE_REACH * main.fit.width
                and _has_ions_of(main, component)
            ]
            counts["pure peaks"] += 1
            counts["pure peaks not one"] += len(parts) != 1
    return counts


def _has_ions_of(main: Component, other: Component) -> bool:
    ours, theirs = nominal_matrix([main.spectrum, other.spectrum], _MZ_RANGE)
    strongest = np.argsort(-theirs, kind="stable")[:_MAIN_IONS]
    return bool(np.median(ours[strongest]) >= _ITS_ION * ours.max())


def table(counts: Counter[str]) -> Table:
    rows = (
        (
            "Components of real runs that are splits, or are in no other run and no plain peak",
            "real unconfirmed",
            "real components",
        ),
        (
            "Components of real runs that are splits, or that their own ions do not bear out either",
            "real artefacts",
            "real components",
        ),
        ("Components of CONSTRUCTED runs that neither source run has", "made artefacts", "made components"),
        ("Pure peaks that are not exactly one component", "pure peaks not one", "pure peaks"),
    )
    return Table(
        "Artefacts.",
        ("", "Found"),
        tuple((title, f"{counts[some]} of {counts[of]:,}") for title, some, of in rows),
    )
