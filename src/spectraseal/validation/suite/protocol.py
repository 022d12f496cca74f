"""Protocols, which are data in validation/protocols, and the rule that gives each check its status."""

import math
from collections.abc import Mapping
from typing import Literal, Self

from pydantic import model_validator

from spectraseal.model import Model
from spectraseal.validation.suite.findings import Inputs, Value
from spectraseal.validation.suite.protocol_files import shipped_toml

Status = Literal["reproduced", "differs", "not-replayable", "skipped"]
Comparator = Literal["equal", "at least", "at most"]

# A recorded value has six significant figures, and must come back within this share of itself.
_PINNED = 1e-4
_ROUNDING = 1e-12  # any fraction may differ from the expected value by this share of itself


class ExpectedValue(Model):
    id: str
    title: str
    expected: Value
    tolerance: float = 0.0
    compare: Comparator = "equal"
    recorded: Value | None = None  # what this engine is known to give; anything else is a regression
    reason: str = ""  # why the recorded value differs from the expected one

    @model_validator(mode="after")
    def _known_difference_is_explained(self) -> Self:
        if self.recorded is not None and not self.accepts(self.recorded) and not self.reason:
            raise ValueError(f"{self.id} records a difference and gives no reason")
        return self

    def accepts(self, observed: Value) -> bool:
        return agrees(observed, self.expected, self.tolerance, self.compare)


class CheckGroup(Model):
    """Checks that share a study, a source and a requirement."""

    study: str | None = None  # None where there is nothing to run
    source: str
    requirement: str
    needs: str | None = None  # the datasets, separated by spaces
    simulated: bool = False
    not_replayable: str = ""  # why not, unless a lab supplies what `needs` names
    check: tuple[ExpectedValue, ...]


class Protocol(Model):
    title: str
    citation: str
    summary: str
    inputs: Inputs = {}  # noqa: RUF012 - pydantic copies defaults
    group: tuple[CheckGroup, ...]


class JudgedCheck(Model):
    id: str
    status: Status
    expected: Value
    observed: Value | None
    regression: bool  # only this fails a run
    title: str
    source: str
    requirement: str
    tolerance: float
    compare: Comparator
    recorded: Value | None
    simulated: bool
    reason: str


def load_protocol(name: str) -> Protocol:
    return Protocol.parse(shipped_toml(f"protocols/{name}.toml"), f"validation/protocols/{name}.toml")


def judge(
    protocol: str, group: CheckGroup, item: ExpectedValue, found: Mapping[str, Value], cause: str
) -> JudgedCheck:
    """Give a check its status. `cause` is what to say of a regression, where the cause is known."""
    observed = _rounded(found[item.id]) if item.id in found else None
    status: Status = "differs"
    regression, reason = True, ""
    if observed is None:
        reason = cause or "The study gave no such value."
    elif item.recorded is not None and not agrees(observed, item.recorded, relative=_PINNED):
        reason = f"This engine is recorded as giving {item.recorded}."
    elif item.accepts(observed):
        status, regression = "reproduced", False
    elif item.recorded is not None:
        regression, reason = False, item.reason
    elif group.not_replayable:
        regression, reason = False, "The lab's library and queries are not the ones that the paper used."
    else:
        reason = cause or "No such difference is on record."
    return _check(protocol, group, item, status, reason, observed, regression)


def not_run(protocol: str, group: CheckGroup, item: ExpectedValue, why: str) -> JudgedCheck:
    if group.not_replayable:
        return _check(protocol, group, item, "not-replayable", group.not_replayable, None, False)
    return _check(protocol, group, item, "skipped", why, None, False)


def _check(
    protocol: str,
    group: CheckGroup,
    item: ExpectedValue,
    status: Status,
    reason: str,
    observed: Value | None,
    regression: bool,
) -> JudgedCheck:
    return JudgedCheck(
        **item.model_dump(exclude={"id", "reason"}),
        **group.model_dump(include={"source", "requirement", "simulated"}),
        id=f"{protocol}.{item.id}",
        status=status,
        observed=observed,
        regression=regression,
        reason=reason,
    )


def agrees(
    observed: object, wanted: object, tolerance: float = 0, compare: Comparator = "equal", relative: float = 0
) -> bool:
    """Lists agree item by item, and whole numbers get no relative allowance."""
    if isinstance(observed, list) and isinstance(wanted, list):
        pairs = zip(observed, wanted, strict=False)
        return len(observed) == len(wanted) and all(
            agrees(*pair, tolerance, compare, relative) for pair in pairs
        )
    if isinstance(observed, bool) or isinstance(wanted, bool):
        return observed is wanted
    if not isinstance(observed, int | float) or not isinstance(wanted, int | float):
        return observed == wanted
    allowed = tolerance + abs(wanted) * (max(relative, _ROUNDING) if isinstance(wanted, float) else 0)
    too_low, too_high = wanted - observed > allowed, observed - wanted > allowed
    return not ((too_low and compare != "at most") or (too_high and compare != "at least"))


def _rounded(value: Value) -> Value:
    """Six significant figures: more would differ between platforms and mean nothing."""
    if isinstance(value, list):
        items = [_rounded(item) for item in value]
        mixed = len({isinstance(item, str) for item in items}) > 1
        return [str(item) for item in items] if mixed else items  # type: ignore[return-value]
    if not isinstance(value, float):
        return value
    return float(f"{value:.6g}") if math.isfinite(value) else str(value)
