"""Small phrases that the tests' reasons, notes and tables share."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_HALF_UP, Context


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def percent(share: float, *, up: bool = False) -> str:
    """To two significant figures. An upper bound is rounded up, so that it never reads as tighter."""
    context = Context(prec=2, rounding=ROUND_CEILING if up else ROUND_HALF_UP)
    return f"{context.create_decimal(f'{100 * share:.10g}').normalize():f}%"


def first_few(names: Sequence[object], most: int) -> str:
    """Such as "a, b, c", or for a long list its start and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more


def mz_list(mz: Sequence[int], most: int = 12) -> str:
    """Such as "m/z 91, 146"."""
    return f"m/z {first_few(mz, most)}"


def statistic(value: float | None, digits: int = 2) -> str:
    """A recorded statistic, where None stands for infinity."""
    return "infinite" if value is None else f"{value:.{digits}f}"


def probability(p: float) -> str:
    return f"{p:.4f}" if p >= 1e-4 else f"{p:.1e}" if p >= 1e-15 else "under 1e-15"
