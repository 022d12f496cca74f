"""What a study hands to the suite."""

from dataclasses import dataclass, field
from typing import Any

from spectraseal.methods.base import Plot, Table

Value = bool | int | float | str | list[int] | list[float] | list[str]
Inputs = dict[str, Any]  # the [inputs] table of a protocol


@dataclass
class Observations:
    """What a study observed, by key, for the protocol's checks to judge, and its tables and plots for the report."""

    observed: dict[str, Value] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
