"""The limits of a comparison that its spectra show. A note's code never changes; its wording may."""

from collections.abc import Iterator, Sequence

import numpy as np

from spectraseal.methods.base import Note
from spectraseal.methods.noise.fit import MIXED_EXTRACTION
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.sides import Injections, label, peak_bytes
from spectraseal.methods.wording import count
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION, Ints

# The limits at which a warning is given. Each is the project's own choice.
_FEW_IONS = 5  # a spectrum with fewer ions may be incomplete
_UNLIKE = 0.9  # repeated injections of one solution should have a cosine above this
_UNEVEN = 2.0  # the ratio of the largest replicate to the smallest
_SIZEABLE = 0.05  # an ion above this share of the largest ion should not be missing from the other side
_ENERGY_MARGIN = 0.5  # in eV

_USUAL_ENERGY = 70  # in eV. Molecules break up differently at other electron energies


def side_notes(side: Injections, weak_limit: float, *, by_scatter: bool = True) -> Iterator[Note]:
    """`by_scatter` is whether a test judges differences by the replicates' own scatter."""
    role = side.role
    if not side.has_counts:
        text = f"The {role} abundances are scaled, not counts, so the strength of the signal is unknown."
        yield Note(code="scaled-spectrum", text=text)
    elif side.base_peak < weak_limit:
        text = (
            f"The {role} spectrum is weak: its base peak is {side.base_peak:,.0f} counts, under "
            f"{weak_limit:,.0f}. Small ions may be lost in the noise."
        )
        yield Note(code="weak-spectrum", text=text)
    if len(side.spectra) == 1:
        yield Note(
            code="single-injection",
            text=f"The {role} spectrum is from a single injection, with no replicate.",
        )
    if by_scatter and side.has_counts and (totals := side.matrix.sum(axis=1)).max() > _UNEVEN * totals.min():
        text = (
            f"The {role} replicates differ {totals.max() / totals.min():.1f}-fold in total signal. "
            "Scatter between replicates can hide a real difference."
        )
        yield Note(code="uneven-replicates", text=text)
    cosine, pair = side.least_alike
    if cosine < _UNLIKE:
        text = (
            f"The {pair} differ more than replicates should (cosine {cosine:.2f}), which can "
            "hide a real difference. Check that they are the same peak of one solution."
        )
        yield Note(code="unlike-replicates", text=text)
    if (ions := int(np.count_nonzero(side.mean))) < _FEW_IONS:
        text = (
            f"The {role} spectrum has only {count(ions, 'ion')}. Check that it is a whole full-scan spectrum."
        )
        yield Note(code="few-ions", text=text)
    energies = {spectrum.acquisition.electron_energy for spectrum in side.spectra}
    if odd := sorted(
        energy for energy in energies if energy is not None and abs(energy - _USUAL_ENERGY) > _ENERGY_MARGIN
    ):
        text = (
            f"A {role} spectrum was taken at {' and '.join(f'{energy:g}' for energy in odd)} eV, not 70 eV. "
            "Fragmentation changes with the electron energy."
        )
        yield Note(code="not-70-ev", text=text)
    for index, spectrum in enumerate(side.spectra):
        for warning in spectrum.warnings:
            yield Note(code="spectrum-warning", text=f"The {label(role, index, spectrum)}: {warning}")


def _extractions(*sides: Injections) -> set[str]:
    return {spectrum.extraction for side in sides for spectrum in side.spectra} - {UNKNOWN_EXTRACTION}


def pair_notes(questioned: Injections, reference: Injections) -> Iterator[Note]:
    if len(ways := _extractions(questioned, reference)) > 1:
        text = f"The spectra were not all taken from their runs in the same way ({'; '.join(sorted(ways))})."
        yield Note(code="extraction-differs", text=text)
    seen: dict[bytes, str] = {}
    for side in (questioned, reference):
        for index, spectrum in enumerate(side.spectra):
            name = label(side.role, index, spectrum)
            if (earlier := seen.setdefault(peak_bytes(spectrum), name)) != name:
                text = f"The {name} is the same as the {earlier}. A copy is not a second measurement."
                yield Note(code="same-spectrum-twice", text=text)


def range_notes(
    questioned: Injections, reference: Injections, mz: Ints, asked: tuple[int, int], boundary: float
) -> Iterator[Note]:
    low, high = int(mz[0]), int(mz[-1])
    if (low, high) != asked:
        text = (
            f"Only m/z {low}-{high} of the method's {asked[0]}-{asked[1]} was scanned on both "
            "sides and compared."
        )
        yield Note(code="range-cut", text=text)
    for side, other in ((questioned, reference), (reference, questioned)):
        tallest = nominal_mz(np.array([spectrum.base_mz for spectrum in side.spectra]), boundary).tolist()
        if outside := [ion for ion in tallest if not low <= ion <= high]:
            text = (
                f"The largest {side.role} peak, at m/z {outside[0]}, is outside the range and "
                "was not compared."
            )
            yield Note(code="base-peak-outside-range", text=text)
        if (first := unstated_start(side, other, boundary)) is not None:
            text = (
                f"The {side.role} spectrum starts at m/z {first} and states no scan range, while the "
                f"{other.role} spectrum has sizeable ions below that. They count as absent, but may not have "
                "been scanned: if so, narrow the m/z range."
            )
            yield Note(code="scan-range-unknown", text=text)


def unstated_start(side: Injections, other: Injections, boundary: float) -> int | None:
    """The side's first m/z, if it states no scan range and the other has sizeable ions below that."""
    if all(spectrum.acquisition.scan_range is not None for spectrum in side.spectra):
        return None
    first = min(int(nominal_mz(spectrum.mz[:1], boundary)[0]) for spectrum in side.spectra)
    return first if (other.mean[other.mz < first] > _SIZEABLE * other.base_peak).any() else None


def noise_notes(model: NoiseModel, questioned: Injections, reference: Injections) -> Iterator[Note]:
    """Warnings about the noise model, for a comparison in which a test used `model`."""
    sides = [side for side in (questioned, reference) if side.has_counts]
    if model.origin == "published":
        text = (
            f"The noise model ({model.name}) was published for another instrument, and may not fit this one."
        )
        yield Note(code="published-noise-model", text=text)
    for side in sides:
        if len(side.spectra) < model.n:
            text = (
                f"The {side.role} side has {count(len(side.spectra), 'injection')}, but the noise "
                "model treats it "
                f"as a mean of {model.n}. Its scatter is understated, which favours finding a difference."
            )
            yield Note(code="fewer-injections-than-model", text=text)
    yield from fit_range_notes(model, sides)


def fit_range_notes(model: NoiseModel, sides: Sequence[Injections]) -> Iterator[Note]:
    """Where spectra are unlike those to which the model was fitted."""
    for side in sides:
        if model.fit is not None:
            low, high = model.fit.abundance_range
            if not low <= side.base_peak <= high:
                text = (
                    f"The {side.role} base peak of {side.base_peak:,.0f} counts is outside the {low:,.0f} to "
                    f"{high:,.0f} to which the noise model was fitted, so its scatter is extrapolated."
                )
                yield Note(code="outside-model-range", text=text)
    if model.extraction == MIXED_EXTRACTION:
        text = (
            "The spectra to which the noise model was fitted were not all taken from their runs in the same "
            "way. Noise depends on that, so the model may not fit."
        )
        yield Note(code="extraction-differs-from-model", text=text)
    elif model.extraction != UNKNOWN_EXTRACTION:
        ways = {spectrum.extraction for side in sides for spectrum in side.spectra} - {model.extraction}
        if ways:
            text = (
                "The noise model was fitted to spectra taken from their runs as "
                f"'{model.extraction}', but here "
                f"that is '{'; '.join(sorted(ways))}'. Noise depends on it, so the model may not fit."
            )
            yield Note(code="extraction-differs-from-model", text=text)
