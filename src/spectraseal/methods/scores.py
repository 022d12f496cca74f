"""The similarity measure of a test that decides by scores."""

from typing import Annotated

from pydantic import AfterValidator

from spectraseal.spectra.similarity.registry import MEASURES


def _symmetric(name: str) -> str:
    if name not in MEASURES or not MEASURES[name].symmetric:
        known = ", ".join(other for other, measure in MEASURES.items() if measure.symmetric)
        raise ValueError(f"'{name}' is not a symmetric similarity measure; choose from {known}")
    return name


SymmetricScore = Annotated[str, AfterValidator(_symmetric)]

MOORTHY_SISCO = (
    "A. S. Moorthy and E. Sisco, The min-max test: an objective method for discriminating mass spectra, 2021"
)
