"""One compound of a run."""

from dataclasses import dataclass

from spectraseal.spectra.spectrum import Fit, Floats, Spectrum


@dataclass(frozen=True, slots=True, eq=False)
class Component:
    """A peak shape and a spectrum.

    Ion `m` adds `spectrum.abundance[m] * shape[i]` to scan `first_scan + i`, counted from 0.
    """

    time: float  # of the apex, in minutes
    spectrum: Spectrum
    fit: Fit  # the same as `spectrum.fit`: area, height, width, signal-to-noise, purity and unreliable ions
    first_scan: int
    shape: Floats  # 1 at the apex
    model_ions: tuple[int, ...]  # the m/z from which the shape was read, the strongest first
    bleed: bool = False  # its spectrum is that of a siloxane, from the column or a septum
    saturated: bool = False
