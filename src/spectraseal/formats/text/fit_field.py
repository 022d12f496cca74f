"""A fitted spectrum's standard errors and doubts as one field, so that an export keeps them."""

import json
from dataclasses import fields
from typing import Any

import numpy as np

from spectraseal.spectra.spectrum import Doubt, Fit, Spectrum

KEY, DOUBTS = "Spectraseal_fit", "Fit_doubtful"

_LOST = (
    "Its fit does not belong to its peaks, which may have been rescaled, so the ions' errors were not read."
)


def written(spectrum: Spectrum) -> str:
    if spectrum.fit is None:
        return ""
    values = {field.name: np.asarray(getattr(spectrum.fit, field.name)).tolist() for field in fields(Fit)}
    return json.dumps({"sum": float(spectrum.abundance.sum()), **values}, separators=(",", ":"))


def doubts(spectrum: Spectrum) -> str:
    """For people: "shared 44 207; weak 51"."""
    fit = spectrum.fit
    lists = ((reason.words[0], fit.doubtful(reason).tolist()) for reason in Doubt) if fit else ()
    return "; ".join(f"{word} {' '.join(f'{mz:g}' for mz in ions)}" for word, ions in lists if ions)


def parse(text: str, spectrum: Spectrum) -> tuple[Fit | None, tuple[str, ...]]:
    """The fit, or a warning in its place."""
    if not text:
        return None, ()
    try:
        values = {key: np.array(value, dtype=np.float64) for key, value in json.loads(text).items()}
        lists = {key: values.pop(key) for key in ("mz", "error", "doubt")}
        is_sound = (
            np.isclose(values.pop("sum").item(), spectrum.abundance.sum(), rtol=1e-9)
            and all(
                array.shape == (lists["mz"].size,) and ((array >= 0) & (array < 1e30)).all()
                for array in lists.values()
            )
            and not any(np.isnan(number.item()) for number in values.values())
        )
        if not is_sound:
            return None, (_LOST,)
        numbers: dict[str, Any] = {key: value.item() for key, value in values.items()}
        numbers |= {field.name: bool(numbers.get(field.name)) for field in fields(Fit) if field.type is bool}
        return Fit(lists["mz"], lists["error"], lists["doubt"].astype(np.int64), **numbers), ()
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        return None, (_LOST,)
