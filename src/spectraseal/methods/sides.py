"""Turn one side's spectra into a matrix, refusing those that no full-scan comparison can use."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.base import Context, Fits
from spectraseal.spectra.nominal import nominal_errors, nominal_matrix
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

# Both limits are the project's own choices.
_UNRELATED = 0.5  # spectra whose cosine is under this are refused as replicates of one solution
_SAME_SCALE = 0.01  # scaled spectra can be averaged only if their largest ions agree within this share


@dataclass(frozen=True)
class Injections:
    """The replicates of one side, or of one group of standards, as a matrix with one column for each m/z."""

    role: str  # "questioned", "reference", "group 2"
    spectra: Sequence[Spectrum]
    mz: Ints
    matrix: Floats
    has_counts: bool
    boundary: float  # at which masses were rounded up

    @cached_property
    def fits(self) -> Fits | None:
        return fits_of([self.spectra], (int(self.mz[0]), int(self.mz[-1])), self.boundary)

    @cached_property
    def mean(self) -> Floats:
        return np.asarray(self.matrix.sum(axis=0) / len(self.matrix))

    @cached_property
    def base_peak(self) -> float:
        return float(self.mean.max())

    @cached_property
    def least_alike(self) -> tuple[float, str]:
        """The lowest cosine between the strongest injection and another, and the two in words."""
        if len(self.matrix) == 1:
            return 1.0, ""
        lengths = np.sqrt((self.matrix**2).sum(axis=1))
        strongest = int(lengths.argmax())
        cosines = self.matrix @ self.matrix[strongest] / (lengths * lengths[strongest])
        first, second = (
            label(self.role, i, self.spectra[i]) for i in sorted((strongest, int(cosines.argmin())))
        )
        return float(cosines.min()), f"{first} and the {second}"


class Side:
    """The spectra of one side. A side that is compared many times, as a standard's is, is binned only once."""

    def __init__(self, role: str, spectra: Sequence[Spectrum]) -> None:
        self.role, self.spectra = role, spectra
        self._binned: dict[tuple[tuple[int, int], float], Injections] = {}

    def binned(self, mz_range: tuple[int, int], boundary: float) -> Injections:
        if (key := (mz_range, boundary)) not in self._binned:
            self._binned[key] = bin_injections(self.role, self.spectra, mz_range, boundary)
        return self._binned[key]


def label(role: str, index: int, spectrum: Spectrum) -> str:
    """Such as "questioned spectrum 2 (Fent-2.D)"."""
    return f"{role} spectrum {index + 1}" + (f" ({spectrum.name})" if spectrum.name else "")


def not_full_scan_ei(spectrum: Spectrum) -> str | None:
    """Why the spectrum is not a centroided full-scan EI spectrum, as far as its file says."""
    acquisition = spectrum.acquisition
    if acquisition.mode == "sim":
        return (
            "is selected-ion (SIM) data, so ions that were not monitored would look absent. "
            "Acquire it in full-scan mode"
        )
    if acquisition.mode == "profile":
        return "is profile data, so its points are not ion abundances. Export it centroided"
    if acquisition.ionisation not in (None, "EI"):
        return (
            f"was ionised by {acquisition.ionisation}, and these methods are valid for electron ionisation (EI) "
            "only. Acquire it by EI"
        )
    return None


def scanned_range(spectra: Iterable[Spectrum], mz_range: tuple[int, int]) -> tuple[int, int]:
    """The part of `mz_range` that every spectrum scanned, as far as the files say."""
    low, high = mz_range
    for spectrum in spectra:
        if (scanned := spectrum.acquisition.scan_range) is not None:
            low, high = max(low, math.ceil(scanned[0] - 1e-3)), min(high, math.floor(scanned[1] + 1e-3))
    if low >= high:
        raise RefusedError(
            f"The spectra's scan ranges have nothing in common within m/z {mz_range[0]}-{mz_range[1]}. "
            "Acquire them over one range, or change the method's."
        )
    return low, high


def require_full_scan(role: str, spectra: Sequence[Spectrum]) -> None:
    if not spectra:
        raise InputError(f"There is no {role} spectrum. Give at least one.")
    for index, spectrum in enumerate(spectra):
        if cause := not_full_scan_ei(spectrum):
            raise RefusedError(f"The {label(role, index, spectrum)} {cause}.")


def bin_injections(
    role: str, spectra: Sequence[Spectrum], mz_range: tuple[int, int], boundary: float
) -> Injections:
    require_full_scan(role, spectra)
    matrix = nominal_matrix(spectra, mz_range, boundary)
    first = spectra[0]
    for index, (spectrum, top) in enumerate(zip(spectra, matrix.max(axis=1).tolist(), strict=True)):
        name = label(role, index, spectrum)
        if not top:
            raise RefusedError(
                f"The {name} has no ions within m/z {mz_range[0]}-{mz_range[1]}. Check the file "
                "and the range."
            )
        if not 1e-30 < top < 1e30:
            raise RefusedError(f"The {name} has a base peak of {top:g}, which no detector gives. Check it.")
        if spectrum.has_counts != first.has_counts:
            kinds = ("is in counts", "is scaled") if spectrum.has_counts else ("is scaled", "is in counts")
            raise RefusedError(
                f"The {name} {kinds[0]}, but the {label(role, 0, first)} {kinds[1]}, so they cannot be "
                "averaged as replicates. Export them all with absolute abundances."
            )
        if not first.has_counts and not math.isclose(
            spectrum.base_abundance, first.base_abundance, rel_tol=_SAME_SCALE
        ):
            raise RefusedError(
                f"The {name} is scaled to {spectrum.base_abundance:g}, but the {label(role, 0, first)} to "
                f"{first.base_abundance:g}, so they cannot be averaged as replicates. Export them alike."
            )
    side = Injections(
        role, spectra, np.arange(mz_range[0], mz_range[1] + 1), matrix, first.has_counts, boundary
    )
    cosine, pair = side.least_alike
    if cosine < _UNRELATED:
        raise RefusedError(
            f"The {pair} are too unlike to be replicates (cosine {cosine:.2f}), and their scatter "
            "would hide any difference. Give injections of one solution only. FILE#2 picks the "
            "second spectrum of a file."
        )
    return side


def stack_sides(
    questioned: Sequence[Sequence[Spectrum]],
    reference: Sequence[Sequence[Spectrum]],
    context: Context,
    boundary: float,
) -> tuple[Floats, Floats, Context]:
    """Two stacks shaped (side, injection, m/z) over the context's range, and the context for `all_pairs`."""
    low, high = int(context.mz[0]), int(context.mz[-1])
    first, second = (
        np.array([nominal_matrix(side, (low, high), boundary) for side in sides])
        for sides in (questioned, reference)
    )
    if not (first.any(axis=-1).all() and second.any(axis=-1).all()):
        raise RefusedError(
            f"Some standards have no ion within m/z {low}-{high}, which is all that they share with others. "
            "Acquire the standards over one range."
        )
    fits = fits_of(questioned, (low, high), boundary), fits_of(reference, (low, high), boundary)
    return first, second, replace(context, fits=fits)


def fits_of(sides: Sequence[Sequence[Spectrum]], mz_range: tuple[int, int], boundary: float) -> Fits | None:
    """The peak fits of a stack of sides, laid out in the columns of `nominal_matrix`."""
    spectra, shape = [spectrum for side in sides for spectrum in side], (len(sides), -1)
    if all(spectrum.fit is None for spectrum in spectra):
        return None
    floor = np.array(
        [np.nan if spectrum.fit is None else spectrum.fit.floor for spectrum in spectra]
    ).reshape(shape)
    error, doubt = zip(*(nominal_errors(spectrum, mz_range, boundary) for spectrum in spectra), strict=True)
    return Fits(np.array(error).reshape(*floor.shape, -1), np.array(doubt).reshape(*floor.shape, -1), floor)


def bin_standards(
    groups: Sequence[Sequence[Spectrum]], mz_range: tuple[int, int], boundary: float, least: int
) -> list[Injections]:
    """Groups of at least `least` different replicates in counts, each over the range that it scanned."""
    if not groups:
        raise InputError("There are no replicate groups. Give at least one.")
    binned = []
    seen: dict[bytes, str] = {}
    for number, spectra in enumerate(groups, 1):
        role = f"group {number}" if len(groups) > 1 else "replicate"
        if len(spectra) < least:
            raise RefusedError(
                f"At least {least} {role} injections are needed, not {len(spectra)}. Add more."
            )
        group = bin_injections(role, spectra, scanned_range(spectra, mz_range), boundary)
        if not group.has_counts:
            raise RefusedError(
                f"The {role} spectra are scaled (to a base peak such as 100 or 999), so they have no counts, "
                "and noise depends on counts. Export them with absolute abundances."
            )
        for index, spectrum in enumerate(spectra):
            name = label(role, index, spectrum)
            if (earlier := seen.setdefault(peak_bytes(spectrum), name)) != name:
                raise RefusedError(
                    f"The {name} is the same as the {earlier}. A copy hides scatter: give each "
                    "injection once."
                )
        binned.append(group)
    return binned


def peak_bytes(spectrum: Spectrum) -> bytes:
    """Equal for two spectra exactly when their peaks are."""
    return spectrum.mz.tobytes() + spectrum.abundance.tobytes()
