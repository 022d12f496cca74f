"""The test that `compare` and `screen` use where none is named: welch if it can be applied, or else tolerance."""

from collections.abc import Sequence
from typing import TypeVar

from spectraseal.methods.base import Note
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.screening import Screening
from spectraseal.methods.settings import Settings, choose
from spectraseal.spectra.spectrum import Spectrum

Noted = TypeVar("Noted", Comparison, Screening)

BY_DEFAULT = Note(
    code="tolerance-by-default",
    text="No test was named, and welch needs replicates or a noise model, so the tolerance test was used. "
    "It is this software's own, and unpublished.",
)


def lacks_replicates(questioned: int, reference: Sequence[Spectrum], noise_model: NoiseModel | None) -> bool:
    """Whether welch would have no standard deviation, with that many questioned injections."""
    lone_reference = len(reference) == 1 and reference[0].has_counts
    return noise_model is None and (questioned == 1 or lone_reference)


def names_no_test(settings: Settings | None) -> bool:
    return settings is None or "deciding" not in settings.model_fields_set


def with_tolerance(settings: Settings | None) -> Settings:
    """The settings, with tolerance as the deciding test."""
    settings = settings or Settings()
    named = [choice for choice in settings.supporting if choice.test == "tolerance"]
    others = tuple(choice for choice in settings.supporting if choice.test != "tolerance")
    deciding = named[0] if named else choose("tolerance")
    return settings.model_copy(
        update={"deciding": deciding, "supporting": others, "agree": settings.agree and bool(others)}
    )


def noted(result: Noted) -> Noted:
    """The result, saying that the tolerance test stood in."""
    return result.model_copy(update={"notes": (BY_DEFAULT, *result.notes)})
