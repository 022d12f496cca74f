"""The similarity measure of a test that decides by scores."""

from typing import Annotated

from pydantic import AfterValidator

from spectraseal.spectra.similarity.registry import MEASURES


def _symmetric(name: str) -> str:
    """Published ones only, since a report calls these tests published."""
    known = [other for other, measure in MEASURES.items() if measure.symmetric and measure.published]
    if name not in known:
        raise ValueError(
            f"'{name}' is not a symmetric similarity measure that is published; choose from {', '.join(known)}"
        )
    return name


SymmetricScore = Annotated[str, AfterValidator(_symmetric)]

MOORTHY_SISCO = (
    "A. S. Moorthy and E. Sisco, The min-max test: an objective method for discriminating mass spectra, "
    "Anal. Chem. 2021, 93, 13319–13325"
)
