"""The public-data figures in validation/error-rates.json, which the suite writes and court reports quote."""

import json
from typing import Any

from spectraseal.errors import SetupError
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.model import Model
from spectraseal.validation.suite.protocol import Expectation, Group
from spectraseal.validation.suite.protocol_files import shipped_text

FILE = "error-rates.json"


class ShippedRates(Model):
    rates: tuple[ErrorRates, ...]
    rmp: dict[str, Any]  # how far the independence behind the random-match probability is from the truth

    def to_bytes(self) -> bytes:
        """One set of rates a line, so that a change shows where it is."""
        lines = ",\n".join(json.dumps(rates.to_json()) for rates in self.rates)
        return f'{{"rates": [\n{lines}\n],\n"rmp": {json.dumps(self.rmp)}}}\n'.encode()


def load_shipped() -> ShippedRates:
    try:
        return ShippedRates.model_validate_json(shipped_text(FILE))
    except ValueError:
        raise SetupError(f"validation/{FILE} is damaged. Install spectraseal again.") from None


def key_of(rates: ErrorRates) -> str:
    """Such as "welch.noise-model.3v3"."""
    words = rates.basis.label.replace(", ", ".").replace(" ", "-")
    return f"{words}.{rates.questioned_injections}v{rates.reference_injections}"


def counts_of(rates: ErrorRates) -> list[int]:
    kinds = (
        rates.false_association,
        rates.false_exclusion,
        rates.inconclusive_different,
        rates.inconclusive_same,
    )
    return [rate.events for rate in kinds]


def same_figures(first: ErrorRates | None, second: ErrorRates | None) -> bool:
    """Equal but for the names of confused compounds, which come from an optional file."""
    if first is None or second is None:
        return False
    names = {"confused": {"__all__": {"first", "second"}}}
    return first.model_dump(exclude=names) == second.model_dump(exclude=names)


def shipped_checks(like: Group) -> Group:
    """A group with one check for each shipped set of rates."""
    checks = (
        Expectation(
            id=key_of(rates),
            title=f"{rates.basis.label}, {rates.design}: false associations, false exclusions, "
            "and inconclusives for different and same compounds",
            expected=counts_of(rates),
        )
        for rates in load_shipped().rates
    )
    return like.model_copy(update={"check": tuple(checks)})
