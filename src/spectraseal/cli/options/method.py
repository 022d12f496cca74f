"""The options that describe a method, shared by every command that takes one."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from spectraseal import api
from spectraseal.cli.terminal.output import warn
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.methods.noise.model import NoiseModel
    from spectraseal.methods.settings import Settings

MethodOption = Annotated[
    str,
    typer.Option(
        "--method",
        metavar="TEST",
        help="The deciding test, such as tolerance, welch, minmax, pca, calibrated, score-threshold, "
        "ion-ratio or ten-percent.",
    ),
]
DefaultMethodOption = Annotated[
    str | None,
    typer.Option(
        "--method",
        metavar="TEST",
        help="The deciding test: tolerance, welch, minmax, pca, calibrated, score-threshold, ion-ratio or "
        "ten-percent (default: welch, or tolerance where welch lacks replicates and a noise model).",
    ),
]
DefaultScansOption = Annotated[
    Literal["apex", "mean", "fit"] | None,
    typer.Option(
        "--scans",
        help="For runs: take the peak's top scan, the mean over the peak, or a fit of the whole peak "
        "(default: fit for tolerance, apex for the other tests).",
    ),
]
SupportingOption = Annotated[
    list[str] | None, typer.Option("--supporting", metavar="TEST", help="A supporting test. Repeatable.")
]
AgreeOption = Annotated[
    bool,
    typer.Option("--agree", help="End inconclusive unless the supporting tests agree with the deciding one."),
]
InternalStandardOption = Annotated[
    str | None,
    typer.Option(
        "--internal-standard",
        metavar="[NAME:]MZ@MINUTES",
        help="Take retention relative to this peak of each run, given by its base peak and time: 140@6.51.",
    ),
]
ConfidenceOption = Annotated[
    float | None,
    typer.Option(
        "--confidence",
        metavar="PERCENT",
        help="Confidence level (default 99.9; for calibrated and tolerance 99.7).",
    ),
]
DfRoundingOption = Annotated[
    str | None,
    typer.Option(
        "--df-rounding", metavar="down|up|none", help="How welch rounds degrees of freedom (default down)."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="[TEST.]KEY=VALUE",
        help="A parameter of the deciding test, of a named test, or of rmp. Repeatable.",
    ),
]
ThresholdOption = Annotated[
    float | None,
    typer.Option("--threshold", metavar="COUNTS", help="The instrument's threshold in counts (default 150)."),
]
BinBoundaryOption = Annotated[
    float | None,
    typer.Option(
        "--bin-boundary", metavar="FRACTION", help="Where one nominal mass ends (default 0.649; 0.5 rounds)."
    ),
]
MzRangeOption = Annotated[
    str | None, typer.Option("--mz-range", metavar="LOW-HIGH", help="The m/z range (default 40-550).")
]
RetentionOption = Annotated[
    str | None,
    typer.Option(
        "--retention",
        metavar="RULE",
        help="Also require matching retention times: standard (2% up to 3 min, then 1%), a percentage "
        "such as 1.5%, or a window such as 0.2min. Fitted peaks may also move with the amount, unless you add +fixed.",
    ),
]
NormalityOption = Annotated[
    bool, typer.Option("--normality", help="Also check that each side's replicates are normally distributed.")
]
NoiseModelOption = Annotated[
    str | None,
    typer.Option(
        "--noise-model",
        metavar="NAME",
        help="A published noise model: alkanes, amphetamines, amphetamines-library, salvinorin or "
        "salvinorin-instruments.",
    ),
]
NoiseSlopeOption = Annotated[
    float | None, typer.Option("--noise-slope", metavar="NUMBER", help="The slope of your own noise model.")
]
NoiseInterceptOption = Annotated[
    float | None, typer.Option("--noise-intercept", metavar="NUMBER", help="Its intercept.")
]
NoiseNOption = Annotated[
    int | None, typer.Option("--noise-n", metavar="N", help="The replicates a group behind it (default 3).")
]
MolecularIonOption = Annotated[
    int | None, typer.Option("--molecular-ion", metavar="MZ", help="For welch and ten-percent.")
]
OtherSeriesOption = Annotated[
    bool, typer.Option("--other-series", help="The reference is from another day, tune or instrument.")
]
TableOption = Annotated[
    Path | None,
    typer.Option("--table", metavar="FILE", help="Your own ion-frequency table, as JSON or CSV."),
]
CalibrationOption = Annotated[
    Path | None,
    typer.Option("--calibration", metavar="FILE.json", help="Your own, for the calibrated test."),
]
ToleranceOption = Annotated[
    Path | None,
    typer.Option("--tolerance", metavar="FILE.json", help="Your own limits, from `tolerance fit`."),
]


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
) -> "Settings":
    """None leaves a default. An option that none of the chosen tests would use is refused."""
    from spectraseal.methods.matching.rmp import RmpParameters
    from spectraseal.methods.registry import get_test

    names = [method, *(supporting or ())]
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
    values = {
        "deciding": api.choose(method, given[method]),
        "supporting": [api.choose(name, given[name]) for name in names[1:]],
        "threshold": threshold,
        "bin_boundary": bin_boundary,
        "mz_range": None if mz_range is None else parse_mz_range(mz_range),
        "normality": normality,
        "rmp": RmpParameters.parse(given["rmp"], "--set rmp"),
        "retention": _retention(retention, internal_standard),
        "agree": agree,
    }
    return api.Settings.parse(
        {key: value for key, value in values.items() if value is not None}, "The method"
    )


def tolerance_instead(build: Callable[[str], "Settings"]) -> "Settings | None":
    """The options as a tolerance method, to stand in for welch. None where they are for welch alone."""
    try:
        return build("tolerance")
    except InputError:
        return None


def noise_model_from_options(
    name: str | None,
    slope: float | None,
    intercept: float | None,
    n: int | None = None,
    threshold: float | None = None,
) -> "NoiseModel | None":
    own = {"slope": slope, "intercept": intercept, "n": n}
    if all(value is None for value in own.values()):
        return None if name is None else api.published_model(name, threshold)
    if name is not None:
        raise InputError("Give either --noise-model or your own model's --noise-slope and --noise-intercept.")
    if slope is None or intercept is None:
        raise InputError("A noise model needs both --noise-slope and --noise-intercept. Give both.")
    values = {key: value for key, value in {**own, "threshold": threshold}.items() if value is not None}
    return api.NoiseModel.parse(values, "The noise model")


def usable_model(
    settings: "Settings", model: "NoiseModel | None", molecular_ion: int | None, calibration: Path | None
) -> "NoiseModel | None":
    """Refuse options that no chosen test takes. An unused noise model is dropped, with a warning."""
    tests = " or ".join(choice.test for choice in settings.choices)
    if molecular_ion is not None and not any(c.resolve()[0].uses_molecular_ion for c in settings.choices):
        raise InputError(f"--molecular-ion does not apply to {tests}. Leave it out.")
    if calibration is not None and not settings.uses_calibration():
        raise InputError(f"--calibration does not apply to {tests}. Leave it out.")
    if model is not None and not settings.uses_noise_model(available=True):
        warn(f"The noise model was not used: as set, {tests} needs none.")
        return None
    return model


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


def _retention(text: str | None, internal_standard: str | None) -> dict[str, Any] | None:
    if text is None:
        if internal_standard is not None:
            raise InputError("--internal-standard needs a retention rule. Give that too, with --retention.")
        return None
    rule = text.strip().removesuffix("+fixed")
    marker = None if internal_standard is None else _internal_standard(internal_standard)
    return {**_window(rule.strip()), "amount": rule == text.strip(), "internal_standard": marker}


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
