"""Files, as engine 1 read them.

It had no step of completion, did not know saturation, and took an ANDI library for unnamed scans.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from spectraseal.formats.agilent import chemstation
from spectraseal.formats.document import NO_OPTIONS, Document, RawFile, ReadOptions
from spectraseal.formats.read import Reader, read_by_format
from spectraseal.formats.scans.assembly import LazySpectra
from spectraseal.formats.tables.spectra import TIME_AS_WRITTEN
from spectraseal.formats.text.header import SUBTRACTION_UNSTATED, Header
from spectraseal.spectra.spectrum import Spectrum

_INSTEAD: dict[str, Reader | None] = {
    "agilent.chemstation": partial(chemstation.read, clips_at=np.inf),
    "andi.library": None,
    "sdf": None,
    "tables.whole_runs": None,
}


def read_document(files: Sequence[RawFile], options: ReadOptions = NO_OPTIONS) -> Document:
    document = read_by_format(files, options, _INSTEAD)
    run, spectra = document.run, document.spectra
    if isinstance(spectra, LazySpectra):  # a scan's only warning is of saturation
        old: Sequence[Spectrum] = LazySpectra(
            len(spectra), lambda index: replace(spectra[index], warnings=())
        )
    else:
        old = [_as_engine_1(one) for one in spectra]
    return replace(document, spectra=old, run=None if run is None else replace(run, saturated=()))


def _as_engine_1(spectrum: Spectrum) -> Spectrum:
    """It said "not subtracted" where a file did not say, and knew seconds in three spellings only."""
    if spectrum.extraction.endswith(SUBTRACTION_UNSTATED):
        spectrum = replace(
            spectrum, extraction=spectrum.extraction.replace(SUBTRACTION_UNSTATED, "not subtracted")
        )
    if written := spectrum.fields.get(TIME_AS_WRITTEN):
        heading, _, value = written.rpartition(" = ")
        unit = "s" if re.search(r"(?i)\b(s|sec|seconds)\b", heading.replace("_", " ")) else "min"
        time = Header().add([(f"RT ({unit})", value)]).values.get("retention_time")
        spectrum = replace(spectrum, retention_time=time)
    return spectrum
