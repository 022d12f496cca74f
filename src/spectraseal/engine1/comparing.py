"""Comparisons, as engine 1 made them."""

from collections.abc import Sequence
from typing import Any

from spectraseal.methods import engine
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.series import days
from spectraseal.methods.settings import Settings
from spectraseal.spectra.spectrum import Spectrum

_WAYS = engine.Ways(
    apart=lambda first, second: days(first) != days(second),  # midnight ended a series
    guard=lambda *_: None,
    vet=lambda outcome, *_: outcome,  # the calibrated test gave its ratio on raw runs too
)


def compare(
    questioned: Sequence[Spectrum], reference: Sequence[Spectrum], settings: Settings, **given: Any
) -> Comparison:
    return engine.compare(questioned, reference, settings, ways=_WAYS, **given).model_copy(
        update={"engine": 1}
    )
