"""What engine 1 recorded as the basis of a verdict."""

from typing import Any

from spectraseal.methods import settings
from spectraseal.methods.error_rates import Basis


def basis_of(*given: Any) -> Basis:
    """It named a fitted noise model without its numbers."""
    return settings.basis_of(*given).model_copy(update={"engine": 1, "noise_values": None})
