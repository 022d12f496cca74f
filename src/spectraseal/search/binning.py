"""From spectra to a `PeakTable`, and which spectra a search can use."""

from collections.abc import Sequence

import numpy as np

from spectraseal.errors import InputError, RefusedError
from spectraseal.search.options import SearchOptions
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.similarity.table import PeakTable, offsets_of
from spectraseal.spectra.spectrum import Ints, Spectrum

# An ion this far under the base peak is dropped, so that no ratio of abundances can overflow.
_NEGLIGIBLE = 1e-30


def unsuitable(spectrum: Spectrum) -> str | None:
    """The kind of spectrum that this is, if its file says that it is a kind that cannot be searched.

    Only full-scan, centroided electron-ionisation (EI) spectra can be searched.
    """
    acquisition = spectrum.acquisition
    if acquisition.mode == "sim":
        return "selected-ion (SIM) data"
    if acquisition.mode == "profile":
        return "profile data"
    if acquisition.ionisation not in (None, "EI"):
        return f"from {acquisition.ionisation} ionisation"
    return None


def axis_of(options: SearchOptions) -> Ints:
    return np.arange(options.mz_low, options.mz_high + 1)


def bin_spectra(spectra: Sequence[Spectrum], options: SearchOptions) -> tuple[PeakTable, Ints]:
    """The spectra that have an ion in the range, and which ones those are."""
    axis = axis_of(options)
    mz = np.concatenate([np.empty(0), *(spectrum.mz for spectrum in spectra)])
    abundance = np.concatenate([np.empty(0), *(spectrum.abundance for spectrum in spectra)])
    row = np.repeat(np.arange(len(spectra)), [spectrum.mz.size for spectrum in spectra])
    if not (valid := np.isfinite(mz + abundance) & (abundance >= 0)).all():
        name = spectra[row[np.argmin(valid)]].name
        raise InputError(
            f"Spectrum {name!r} has a peak that is negative or not a number. Correct or remove it."
        )
    column = nominal_mz(mz, options.bin_boundary) - options.mz_low
    inside = (column >= 0) & (column < axis.size) & (abundance > 0)
    if not inside.all():
        row, column, abundance = row[inside], column[inside], abundance[inside]
    step = np.diff(row * axis.size + column, prepend=-1)
    if step.min(initial=1) < 0:
        name = spectra[row[np.argmin(step)]].name
        raise InputError(f"Spectrum {name!r} is not in ascending m/z. Sort its peaks.")
    if not step.all():
        firsts = np.flatnonzero(step)
        row, column, abundance = row[firsts], column[firsts], np.bincount(np.cumsum(step > 0) - 1, abundance)
    counts = np.bincount(row, minlength=len(spectra))
    filled = np.flatnonzero(counts)
    offsets = offsets_of(counts[filled])
    abundance = abundance / np.repeat(np.maximum.reduceat(abundance, offsets[:-1]), counts[filled])
    table = PeakTable(axis, offsets, column, abundance)
    return (table.keep(abundance >= _NEGLIGIBLE) if abundance.min(initial=1) < _NEGLIGIBLE else table), filled


def bin_queries(queries: Sequence[Spectrum], options: SearchOptions) -> PeakTable:
    """Every query, or a refusal that names the first one that cannot be searched."""
    for position, query in enumerate(queries):
        if fault := unsuitable(query):
            raise RefusedError(
                f"{query_label(queries, position)} is {fault}. A library search needs a full-scan, "
                "centroided electron-ionisation (EI) spectrum: acquire or export one."
            )
    table, filled = bin_spectra(queries, options)
    if len(filled) < len(queries):
        position = int(np.setdiff1d(np.arange(len(queries)), filled)[0])
        raise InputError(
            f"{query_label(queries, position)} has no ion from m/z {options.mz_low} to {options.mz_high}. "
            "Leave it out, or widen the range."
        )
    return table


def query_label(queries: Sequence[Spectrum], position: int) -> str:
    name = queries[position].name
    return f"Query {position + 1}" + (f" ({name})" if name else "")
