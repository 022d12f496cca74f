"""A stored outcome of the calibrated test, in words, a plot and a table."""

from spectraseal.methods.base import (
    DETECTION_LIMIT,
    LIKELIHOOD_RATIO,
    Explanation,
    Outcome,
    Plot,
    Series,
    Table,
)
from spectraseal.methods.calibrated.details import AlignedIons, CalibratedDetails
from spectraseal.methods.calibrated.likelihood import describe_ratio
from spectraseal.methods.calibrated.rule import CalibratedParameters
from spectraseal.methods.calibrated.statistic import TOP_IONS

_LISTED = 15  # ions in the table
_LOWEST_PLOTTED = 0.1  # standard errors


def explain_outcome(outcome: Outcome, parameters: CalibratedParameters) -> Explanation:
    setting = f"{parameters.confidence:g}% confidence for the whole spectrum"
    excluded = 100 - parameters.confidence
    meaning = (
        f"The limits are set so that {excluded:.4g}% of the calibration's comparisons of a compound with itself "
        f"fall over the exclusion limit, and {parameters.inconclusive:g}% between the two limits. Those were "
        "repeat injections of one solution, and casework varies more. The level is not the probability that "
        "the conclusion is right, and it says nothing of how often different compounds pass."
    )
    if not outcome.details:
        return Explanation(setting, meaning, ())
    details = CalibratedDetails.model_validate(outcome.details)
    if max(details.injections) == 1:
        meaning += " Two single injections must meet a stricter association limit, so more are inconclusive."
    # An exclusion rests on the differences left after the tolerance, and any other verdict on the plain ones.
    excludes = outcome.verdict == "distinguishable"
    sizes = [abs(z) for z in (details.ions.z_tolerant if excludes else details.ions.z)]
    order = sorted(range(len(sizes)), key=lambda i: -sizes[i])
    plot, table = _plot(details, sizes, order, after_tolerance=excludes), _table(outcome, details.ions, order)
    return Explanation(setting, meaning, _facts(outcome, details), (plot,), (table,))


def _facts(outcome: Outcome, details: CalibratedDetails) -> tuple[tuple[str, str], ...]:
    likelihood = details.likelihood
    ratio = f"not given: {likelihood.reason}"
    if likelihood.log10_ratio is not None:
        ratio = describe_ratio(likelihood.log10_ratio, likelihood.bound)
    of_ion, of_base = details.tolerance
    tolerance = f"{of_ion:.0%} of an ion and " * (of_ion > 0) + f"{of_base:.1%} of the base peak"
    if start := details.excluding_from_mz:
        tolerance += f", from m/z {start} up"
    fewer, more = details.calibrated_injections
    return (
        (
            "Statistic",
            f"{outcome.statistic:.2f} standard errors, the mean of the {TOP_IONS} largest differences "
            f"(association limit {details.association_limit:.2f})",
        ),
        (
            "After the tolerance",
            f"{details.exclusion_statistic:.2f}, allowing {tolerance} "
            f"(exclusion limit {details.exclusion_limit:.2f})",
        ),
        (LIKELIHOOD_RATIO, ratio),
        (
            DETECTION_LIMIT,
            f"{TOP_IONS} ions that one side lacks reach the association limit at "
            f"{details.detection_limit:.2f}% of the base peak each",
        ),
        ("Tilt taken out", f"{2**details.tilt - 1:+.1%} for a doubling of m/z, near m/z 120"),
        (
            "Calibration",
            f"{details.calibration}: {details.compounds} compounds, {fewer} against {more} injections",
        ),
    )


def _plot(details: CalibratedDetails, sizes: list[float], order: list[int], *, after_tolerance: bool) -> Plot:
    def points(chosen: list[int]) -> tuple[tuple[float, ...], tuple[float, ...]]:
        heights = (max(sizes[i], _LOWEST_PLOTTED) for i in chosen)
        return tuple(float(details.ions.mz[i]) for i in chosen), tuple(heights)

    return Plot(
        caption=f"Each ion's difference{', after the tolerance' * after_tolerance}. The limits apply to the "
        f"mean of the {TOP_IONS} largest, not to one ion. Values under {_LOWEST_PLOTTED} are drawn there.",
        x_label="m/z",
        x_quantity="mz",
        y_label="Difference (standard errors)",
        series=(
            Series("Other ions", *points(order[TOP_IONS:])),
            Series(f"The {TOP_IONS} largest", *points(order[:TOP_IONS]), "marked"),
        ),
        y_lines=((details.association_limit, "association"), (details.exclusion_limit, "exclusion")),
        log_y=True,
    )


def _table(outcome: Outcome, ions: AlignedIons, order: list[int]) -> Table:
    listed = order[: max(_LISTED, len(outcome.discriminating_mz))]
    rows = tuple(
        (
            str(ions.mz[i]),
            *(f"{side[i]:.2f}" for side in (ions.questioned, ions.reference)),
            *(f"{z[i]:+.1f}" for z in (ions.z, ions.z_tolerant)),
        )
        for i in listed
    )
    return Table(
        f"The {len(rows)} of {len(order)} ions that differ most, in percent of the questioned base peak",
        ("m/z", "Questioned", "Reference, aligned", "Difference (standard errors)", "After the tolerance"),
        rows,
        frozenset(row for row, i in enumerate(listed) if ions.mz[i] in outcome.discriminating_mz),
    )
