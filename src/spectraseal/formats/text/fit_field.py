"""A fitted spectrum's standard errors and marks on unreliable ions, as one field that an exported file can keep."""

import json
from dataclasses import fields

import numpy as np

from spectraseal.formats import limits
from spectraseal.spectra.spectrum import Doubt, Fit, Spectrum

KEY, DOUBTS = "Spectraseal_fit", "Fit_doubtful"

_LOST = (
    "The standard errors in the file do not belong to the spectrum's peaks, which may have been rescaled, so they "
    "were not read."
)
# The field holds the sum of the abundances, which must still match to within rounding error.
_SUM_TOLERANCE = 1e-9


def written(spectrum: Spectrum) -> str:
    if spectrum.fit is None:
        return ""
    values = {field.name: np.asarray(getattr(spectrum.fit, field.name)).tolist() for field in fields(Fit)}
    return json.dumps({"sum": float(spectrum.abundance.sum()), **values}, separators=(",", ":"))


def doubts(spectrum: Spectrum) -> str:
    """The m/z of the unreliable ions, for a person to read: "shared 44 207; weak 51"."""
    fit = spectrum.fit
    lists = ((reason.words[0], fit.doubtful(reason).tolist()) for reason in Doubt) if fit else ()
    return "; ".join(f"{word} {' '.join(f'{mz:g}' for mz in ions)}" for word, ions in lists if ions)


def parse(text: str, spectrum: Spectrum) -> tuple[Fit | None, tuple[str, ...]]:
    """The fit that `written` stored, or else a warning that says why there is none."""
    if not text:
        return None, ()
    try:
        values = {key: np.array(value, dtype=np.float64) for key, value in json.loads(text).items()}
        lists = {key: values.pop(key) for key in ("mz", "error", "doubt")}
        is_consistent = (
            np.isclose(values.pop("sum").item(), spectrum.abundance.sum(), rtol=_SUM_TOLERANCE)
            and all(
                array.shape == (lists["mz"].size,) and ((array >= 0) & (array < limits.MAX_ABUNDANCE)).all()
                for array in lists.values()
            )
            and not any(np.isnan(number.item()) for number in values.values())
        )
        if not is_consistent:
            return None, (_LOST,)
        deconvolved = bool(values.pop("deconvolved", 0))
        numbers: dict[str, float] = {key: value.item() for key, value in values.items()}
        marks = lists["doubt"].astype(np.int64)
        return Fit(lists["mz"], lists["error"], marks, **numbers, deconvolved=deconvolved), ()
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        return None, (_LOST,)
