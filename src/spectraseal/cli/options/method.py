"""The options that describe a method, shared by every command that takes one."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, TypedDict, Unpack

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.terminal.declaring import listed_under
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.methods.settings import Settings
    from spectraseal.model import JsonObject


class StandardRetention(TypedDict):
    """The options of a command that searches whole runs, where retention is always checked."""

    retention: Annotated[shared.Retention, {"default": "standard"}]
    internal_standard: shared.InternalStandard


@listed_under("The ions that are compared")
class Binning(TypedDict, total=False):
    threshold: shared.Threshold
    bin_boundary: shared.BinBoundary
    mz_range: shared.MzRange


@listed_under("The tests")
class Tests(Binning, total=False):
    supporting: shared.Supporting
    agree: shared.Agree
    confidence: shared.Confidence
    df_rounding: Annotated[
        str | None,
        "--df-rounding down|up|none  How the welch test rounds its degrees of freedom. The default is down.",
    ]
    assignments: shared.Assignments
    tolerance: shared.Tolerance
    retention: shared.Retention
    internal_standard: shared.InternalStandard


def settings_from_options(
    method: str = "welch", *, normality: bool = False, base: "Settings | None" = None, **typed: Unpack[Tests]
) -> "Settings":
    """Make a method's settings. An option that was not typed keeps its value in `base`, or else its default."""
    from spectraseal.methods.matching.rmp import RmpParameters

    kept_tests = [choice.test for choice in base.supporting if choice.test != method] if base else []
    names = [method, *(typed.get("supporting") or kept_tests)]
    parameters = _typed_parameters(names, typed)
    for choice in base.choices if base else ():
        parameters[choice.test] = {**choice.parameters, **parameters.get(choice.test, {})}
    mz_range = typed.get("mz_range")
    values = {
        "deciding": api.choose(method, parameters[method]),
        "supporting": [api.choose(name, parameters[name]) for name in names[1:]],
        "threshold": typed.get("threshold"),
        "bin_boundary": typed.get("bin_boundary"),
        "mz_range": None if mz_range is None else parse_mz_range(mz_range),
        "normality": normality or None,
        "rmp": RmpParameters.parse((base.rmp.to_json() if base else {}) | parameters["rmp"], "--set rmp"),
        "retention": _retention(typed, base.retention if base else None),
        "agree": typed.get("agree") or None,
    }
    changes = {key: value for key, value in values.items() if value is not None}
    return api.Settings.parse({**(base.to_json() if base else {}), **changes}, "The method")


def parse_mz_range(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*([0-9]{1,6})\s*[-–:]\s*([0-9]{1,6})\s*", text)):
        raise InputError(f"--mz-range '{text}' is not two whole numbers. Write it as 40-550.")
    return int(match[1]), int(match[2])


def _typed_parameters(names: Sequence[str], typed: Tests) -> "dict[str, JsonObject]":
    """Give the parameters that were typed for each test. An option that none of the tests takes is refused."""
    from spectraseal.methods.registry import get_test

    known = {name: get_test(name).parameters.model_fields for name in names}
    given = _assigned(typed.get("assignments", ()), names)
    for key, value in (("confidence", typed.get("confidence")), ("df_rounding", typed.get("df_rounding"))):
        if value is None:
            continue
        takers = [name for name in known if key in known[name] and key not in given[name]]
        if not takers:
            is_set = any(key in given[name] for name in known)
            cause = "is overridden by --set for" if is_set else "does not apply to"
            raise InputError(f"--{key.replace('_', '-')} {cause} {' or '.join(known)}. Leave it out.")
        for name in takers:
            given[name][key] = value
    if (limits := typed.get("tolerance")) is not None:
        if "tolerance" not in known:
            raise InputError(f"--tolerance does not apply to {' or '.join(known)}. Add --method tolerance.")
        given["tolerance"] = {**api.load_tolerance(limits).parameters, **given["tolerance"]}
    return given


def _assigned(assignments: Sequence[str], names: Sequence[str]) -> "dict[str, JsonObject]":
    """Sort the values of `--set` by the test that each is for."""
    given: dict[str, JsonObject] = {name: {} for name in (*names, "rmp")}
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


def _retention(typed: Tests, kept: "api.RetentionRule | None") -> "JsonObject | None":
    values: JsonObject = kept.to_json() if kept else {}
    if (text := typed.get("retention")) is not None:
        rule = text.strip().removesuffix("+fixed")
        values |= {**_window(rule.strip()), "amount": rule == text.strip()}
    if (internal_standard := typed.get("internal_standard")) is not None:
        if not values:
            raise InputError("--internal-standard needs a retention rule. Give that too, with --retention.")
        values["internal_standard"] = _internal_standard(internal_standard)
    return values or None


def _internal_standard(text: str) -> "JsonObject":
    if not (match := re.fullmatch(r"(?:(.*):)?\s*([0-9]{1,4})\s*@\s*([0-9]*\.?[0-9]+)\s*", text)):
        raise InputError(
            f"--internal-standard '{text}' is not a base peak and a time. Write it as in 140@6.51 or "
            "bupivacaine:140@6.51; `spectraseal peaks RUN` lists both."
        )
    return {"name": (match[1] or "").strip(), "base_mz": int(match[2]), "time": float(match[3])}


def _window(text: str) -> "JsonObject":
    if text == "standard":
        return {"rule": "standard", "tolerance": None}
    if not (match := re.fullmatch(r"\s*([0-9]*\.?[0-9]+)\s*(%|percent|min)\s*", text)):
        raise InputError(f"--retention '{text}' is not a rule. Write standard, or as in 1.5% or 0.2min.")
    return {"rule": "minutes" if match[2] == "min" else "percent", "tolerance": float(match[1])}
