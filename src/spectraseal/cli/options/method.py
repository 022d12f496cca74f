"""The options that describe a method, shared by every command that takes one."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from spectraseal import api
from spectraseal.cli.terminal.usage import OptionGroup, option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.methods.settings import Settings

MethodOption = Annotated[
    str,
    option(
        "--method TEST",
        "The deciding test, such as tolerance, welch, minmax, pca, calibrated, score-threshold, "
        "ion-ratio or ten-percent.",
    ),
]
SupportingOption = Annotated[
    list[str] | None, option("--supporting TEST", "A test to run beside the deciding test.")
]
AgreeOption = Annotated[
    bool,
    option(
        "--agree", "Make the result inconclusive unless the supporting tests agree with the deciding test."
    ),
]
InternalStandardOption = Annotated[
    str | None,
    option(
        "--internal-standard [NAME:]MZ@MINUTES",
        "Measure retention against this peak in each run. Give its base peak and time, as in 140@6.51.",
    ),
]
ConfidenceOption = Annotated[
    float | None,
    option(
        "--confidence PERCENT",
        "The confidence level. The default is 99.9, or 99.7 for calibrated and tolerance.",
    ),
]
SetOption = Annotated[
    list[str] | None,
    option(
        "--set [TEST.]KEY=VALUE",
        "Set a parameter of the deciding test, of a test that you name, or of the match probability (rmp).",
    ),
]
ThresholdOption = Annotated[
    float | None, option("--threshold COUNTS", "The instrument's threshold, in counts. The default is 150.")
]
BinBoundaryOption = Annotated[
    float | None,
    option(
        "--bin-boundary FRACTION",
        "The fraction of an m/z from which it is rounded up to the next mass. The default is 0.649.",
    ),
]
MzRangeOption = Annotated[
    str | None, option("--mz-range LOW-HIGH", "The range of m/z to compare. The default is 40-550.")
]
RetentionOption = Annotated[
    str | None,
    option(
        "--retention RULE",
        "Require matching retention times. Give standard (2% up to 3 min, then 1%), a percentage such as "
        "1.5%, or a window such as 0.2min. A fitted peak may also move with its amount, unless you add "
        "+fixed.",
    ),
]
NormalityOption = Annotated[
    bool, option("--normality", "Also check that each side's replicates are normally distributed.")
]
ToleranceOption = Annotated[
    Path | None,
    option("--tolerance FILE.json", "Your own limits for the tolerance test, as `tolerance fit` wrote them."),
]


@dataclass(frozen=True)
class Binning(OptionGroup, heading="The ions that are compared"):
    threshold: ThresholdOption = None
    bin_boundary: BinBoundaryOption = None
    mz_range: MzRangeOption = None

    def settings(self) -> "Settings":
        return settings_from_options(
            threshold=self.threshold, bin_boundary=self.bin_boundary, mz_range=self.mz_range
        )


@dataclass(frozen=True)
class Tests(Binning, heading="The tests"):
    supporting: SupportingOption = None
    agree: AgreeOption = False
    confidence: ConfidenceOption = None
    df_rounding: Annotated[
        str | None,
        option("down|up|none", "How the welch test rounds its degrees of freedom. The default is down."),
    ] = None
    assignments: SetOption = None
    tolerance: ToleranceOption = None
    retention: RetentionOption = None
    internal_standard: InternalStandardOption = None

    def settings_for(self, method: str, *, normality: bool = False) -> "Settings":
        return settings_from_options(method, normality=normality, **self._typed())

    def changed(self, base: "Settings", method: str | None, *, normality: bool) -> "Settings":
        """`base`, with the options that were typed in place of its own values."""
        return settings_from_options(
            method or base.deciding.test, normality=normality, base=base, **self._typed()
        )

    def _typed(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Tests)}


def settings_from_options(
    method: str = "welch",
    *,
    supporting: Sequence[str] | None = None,
    confidence: float | None = None,
    df_rounding: str | None = None,
    assignments: Sequence[str] | None = None,
    threshold: float | None = None,
    bin_boundary: float | None = None,
    mz_range: str | None = None,
    retention: str | None = None,
    normality: bool = False,
    agree: bool = False,
    internal_standard: str | None = None,
    tolerance: Path | None = None,
    base: "Settings | None" = None,
) -> "Settings":
    """A value of None leaves that of `base`, or the default. An option that no chosen test would use is refused."""
    from spectraseal.methods.matching.rmp import RmpParameters
    from spectraseal.methods.registry import get_test

    kept = base.to_json() if base else {}
    kept_tests = [choice.test for choice in base.supporting if choice.test != method] if base else []
    names = [method, *(supporting or kept_tests)]
    known = {name: get_test(name).parameters.model_fields for name in names}
    given = _assigned(assignments or (), names)
    for key, value in (("confidence", confidence), ("df_rounding", df_rounding)):
        if value is None:
            continue
        takers = [name for name in known if key in known[name] and key not in given[name]]
        if not takers:
            cause = (
                "is overridden by --set for" if any(key in given[n] for n in known) else "does not apply to"
            )
            raise InputError(f"--{key.replace('_', '-')} {cause} {' or '.join(known)}. Leave it out.")
        for name in takers:
            given[name][key] = value
    if tolerance is not None:
        if "tolerance" not in known:
            raise InputError(f"--tolerance does not apply to {' or '.join(known)}. Add --method tolerance.")
        given["tolerance"] = api.load_tolerance(tolerance).parameters | given["tolerance"]
    for choice in base.choices if base else ():
        given[choice.test] = choice.parameters | given.get(choice.test, {})
    values = {
        "deciding": api.choose(method, given[method]),
        "supporting": [api.choose(name, given[name]) for name in names[1:]],
        "threshold": threshold,
        "bin_boundary": bin_boundary,
        "mz_range": None if mz_range is None else parse_mz_range(mz_range),
        "normality": normality or None,
        "rmp": RmpParameters.parse(kept.get("rmp", {}) | given["rmp"], "--set rmp"),
        "retention": _retention(retention, internal_standard, kept.get("retention")),
        "agree": agree or None,
    }
    return api.Settings.parse(
        kept | {key: value for key, value in values.items() if value is not None}, "The method"
    )


def parse_mz_range(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*([0-9]{1,6})\s*[-–:]\s*([0-9]{1,6})\s*", text)):
        raise InputError(f"--mz-range '{text}' is not two whole numbers. Write it as 40-550.")
    return int(match[1]), int(match[2])


def _assigned(assignments: Sequence[str], names: Sequence[str]) -> dict[str, dict[str, Any]]:
    given: dict[str, dict[str, Any]] = {name: {} for name in (*names, "rmp")}
    for assignment in assignments:
        target, equals, value = assignment.partition("=")
        owner, _, key = target.strip().rpartition(".")
        owner, key = owner or names[0], key.replace("-", "_")
        if not equals or not key:
            raise InputError(
                f"--set '{assignment}' is not KEY=VALUE. Write it as in --set welch.sd=replicates."
            )
        if owner not in given:
            raise InputError(f"--set '{assignment}' names {owner}, which is not one of: {', '.join(given)}.")
        if key in given[owner]:
            raise InputError(f"--set gives {owner}.{key} twice. Give it once.")
        given[owner][key] = value.strip()
    return given


def _retention(
    text: str | None, internal_standard: str | None, kept: dict[str, Any] | None
) -> dict[str, Any] | None:
    values = dict(kept or {})
    if text is not None:
        rule = text.strip().removesuffix("+fixed")
        values |= {"tolerance": None, **_window(rule.strip()), "amount": rule == text.strip()}
    if internal_standard is not None:
        if not values:
            raise InputError("--internal-standard needs a retention rule. Give that too, with --retention.")
        values["internal_standard"] = _internal_standard(internal_standard)
    return values or None


def _internal_standard(text: str) -> dict[str, Any]:
    if not (match := re.fullmatch(r"(?:(.*):)?\s*([0-9]{1,4})\s*@\s*([0-9]*\.?[0-9]+)\s*", text)):
        raise InputError(
            f"--internal-standard '{text}' is not a base peak and a time. Write it as in 140@6.51 or "
            "bupivacaine:140@6.51; `spectraseal peaks RUN` lists both."
        )
    return {"name": (match[1] or "").strip(), "base_mz": int(match[2]), "time": float(match[3])}


def _window(text: str) -> dict[str, Any]:
    if text == "standard":
        return {"rule": "standard"}
    if not (match := re.fullmatch(r"\s*([0-9]*\.?[0-9]+)\s*(%|percent|min)\s*", text)):
        raise InputError(f"--retention '{text}' is not a rule. Write standard, or as in 1.5% or 0.2min.")
    return {"rule": "minutes" if match[2] == "min" else "percent", "tolerance": float(match[1])}
