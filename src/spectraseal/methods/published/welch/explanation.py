"""A stored `welch` outcome in words, a plot and tables."""

from collections.abc import Iterator

from spectraseal.methods.base import DETECTION_LIMIT_OF, Explanation, Outcome, Plot, Series, Table
from spectraseal.methods.published.welch.details import (
    HIGH_MASS,
    LEVELS,
    LOW_ABUNDANCE,
    OneSidedLimit,
    TestedIons,
    WelchDetails,
)
from spectraseal.methods.wording import probability, statistic

# These two only shape the table and the plot.
_CLOSEST = 10  # passing ions that the table shows beside the failing ones
_PLOT_RANGE = (1e-3, 1e3)


def explain_welch(outcome: Outcome, confidence: float, df_rounding: str) -> Explanation:
    setting = f"{confidence:g}% confidence for each ion"
    meaning = (
        "If both spectra came from one compound and the scatter is as assumed, each ion would have a chance "
        f"of roughly {100 - confidence:.6g}% of being called different. The level applies to each ion on its "
        "own. It is not the probability that the conclusion is right. A higher level makes it harder to find "
        "a difference, and so easier to associate two spectra."
    )
    if not outcome.details:
        return Explanation(setting, meaning, ())
    details = WelchDetails.model_validate(outcome.details)
    ions = details.ions
    ratios = [float("inf") if t is None else t / limit for t, limit in zip(ions.t, ions.limit, strict=True)]
    levels = Table(
        "The result at other confidence levels",
        ("Confidence", "Result", "Discriminating ions"),
        tuple(
            (f"{level.confidence:g}%", level.verdict, str(level.discriminating_ions))
            for level in details.levels
        ),
    )
    facts = tuple(_facts(details, df_rounding))
    return Explanation(setting, meaning, facts, (_plot(ions.mz, ratios),), (_table(ions, ratios), levels))


def detection_limit_text(limit: OneSidedLimit, side: str) -> str:
    """One side's detection limit, in a sentence."""
    ion = f"An ion found only in the {side} spectrum"
    size = f"{limit.percent:.3g}% of the base peak" if limit.percent is not None else ""
    if limit.percent is not None and limit.percent >= 100:
        size = f"{limit.percent:,.0f}% of the base peak"
    if limit.counts is not None:
        size = f"{float(format(limit.counts, '.4g')):,.0f} counts ({size})"
    if limit.largest_rsd_percent is not None:
        if limit.percent is None:
            found = "The base peak itself is not that steady"
        elif limit.percent == 0:
            found = "All its ions are that steady"
        else:
            found = f"All its ions above {size} are that steady"
        rsd = f"{limit.largest_rsd_percent:.3g}%"
        return f"{ion} discriminates only if its relative standard deviation is under {rsd}. {found}."
    if limit.percent is None:
        return f"{ion} may fail to discriminate, however large it is."
    if limit.percent == 0:
        return f"{ion} discriminates, however small it is."
    return f"{ion} must pass about {size} to be sure of discriminating."


def _facts(details: WelchDetails, df_rounding: str) -> Iterator[tuple[str, str]]:
    n1, n2 = details.n
    origin = "predicted by the noise model" if details.sd == "model" else "from the replicates"
    if details.form == "one-sample":
        yield "Form", "one-sample, against a library spectrum taken as exact"
        yield "Standard deviations", f"{origin}, n = {n1}"
    else:
        rounded = "not rounded" if df_rounding == "none" else f"rounded {df_rounding}"
        yield "Form", f"two-sample, degrees of freedom {rounded}"
        yield "Standard deviations", f"{origin}, n = {n1} and {n2}"
    yield "Ions tested", str(len(details.ions.mz))
    yield "P-values", " to ".join(map(probability, details.p_range))
    for label, level in (
        ("Lowest level that associates", details.lowest_associating),
        ("Highest level that discriminates", details.highest_discriminating),
    ):
        yield label, f"none from {LEVELS[0]:g}% to {LEVELS[-1]:g}%" if level is None else f"{level:g}%"
    if kinds := details.discriminating:
        yield (
            "Of the discriminating ions",
            f"{kinds.even_share:.0%} are even, {kinds.low_abundance_share:.0%} are at most "
            f"{LOW_ABUNDANCE:.0%} of the base peak, {kinds.high_mass_share:.0%} are at m/z {HIGH_MASS} or more",
        )
        answers = {True: "yes", False: "no", None: "not given, or outside the range"}
        yield "Molecular ion among them", answers[kinds.molecular_ion]
    for side, label in DETECTION_LIMIT_OF.items():
        yield label, detection_limit_text(details.detection_limit[side], side)


def _plot(mz: list[int], ratios: list[float]) -> Plot:
    low, high = _PLOT_RANGE

    def series(label: str, failing: bool) -> Series:
        points = [(x, y) for x, y in zip(mz, ratios, strict=True) if (y > 1) == failing]
        x, y = tuple(float(x) for x, _ in points), tuple(min(max(y, low), high) for _, y in points)
        return Series(label, x, y, "marked" if failing else "points")

    return Plot(
        caption="Each ion's t statistic divided by its limit. An ion above the line discriminates. "
        f"Values beyond {low:g} to {high:,.0f} are drawn at those ends.",
        x_label="m/z",
        x_quantity="mz",
        y_label="t / limit",
        series=tuple(
            points
            for points in (series("Within the limit", False), series("Discriminating", True))
            if points.x
        ),
        y_lines=((1.0, "limit"),),
        log_y=True,
    )


def _table(ions: TestedIons, ratios: list[float]) -> Table:
    failing = sum(ratio > 1 for ratio in ratios)
    shown = sorted(sorted(range(len(ratios)), key=lambda i: -ratios[i])[: failing + _CLOSEST])
    rows = tuple(
        (
            str(ions.mz[i]),
            f"{100 * ions.questioned[i]:.3f} ± {100 * ions.questioned_sd[i]:.3f}",
            f"{100 * ions.reference[i]:.3f} ± {100 * ions.reference_sd[i]:.3f}",
            statistic(ions.t[i]),
            f"{ions.df[i]:.3g}",
            f"{ions.limit[i]:.2f}",
            probability(ions.p[i]),
            "differs" if ratios[i] > 1 else "passes",
        )
        for i in shown
    )
    which = "The discriminating ions, and the passing ions" if failing else "The ions"
    return Table(
        f"{which} closest to their limits (mean ± sd, in percent of the base peak)",
        ("m/z", "Questioned", "Reference", "t", "df", "Limit", "P", "Result"),
        rows,
        frozenset(row for row, i in enumerate(shown) if ratios[i] > 1),
    )
