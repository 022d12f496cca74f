"""A stored outcome of the tolerance test, in words, a plot and a table."""

from spectraseal.methods.base import (
    DETECTION_LIMIT,
    LIKELIHOOD_RATIO,
    Explanation,
    Outcome,
    Plot,
    Series,
    Table,
)
from spectraseal.methods.tolerance.details import ToleranceDetails
from spectraseal.methods.tolerance.parameters import ToleranceParameters
from spectraseal.methods.tolerance.reasons import ADVICE
from spectraseal.methods.tolerance.statistic import TOP_IONS
from spectraseal.methods.wording import mz_list

_LISTED = 6  # ions in the table
_HIGHEST_FLOOR = 99.0  # percent: the base peak itself was seen
_LOWEST_PLOTTED = 0.01  # tolerances


def explain_outcome(outcome: Outcome, parameters: ToleranceParameters) -> Explanation:
    setting = f"{parameters.confidence:g}% confidence for the whole spectrum"
    meaning = (
        f"Two injections of the same compound should be called different at most {100 - parameters.confidence:.4g}% "
        "of the time. A difference between the association limit and the exclusion limit is inconclusive. The level "
        "is not the probability that the conclusion is right, and it says nothing of how often different compounds "
        "pass: some isomers do."
    )
    if not outcome.details:
        return Explanation(setting, meaning, ())
    details = ToleranceDetails.model_validate(outcome.details)
    ions = details.ions
    order = sorted(range(len(ions.mz)), key=lambda i: -ions.ratio[i])
    facts = _facts(outcome, details, parameters)
    return Explanation(
        setting,
        meaning,
        facts,
        (_plot(details, order),),
        (_table(details, outcome.discriminating_mz, order),),
    )


def _facts(
    outcome: Outcome, details: ToleranceDetails, parameters: ToleranceParameters
) -> tuple[tuple[str, str], ...]:
    facts = {
        "Statistic": f"{outcome.statistic:.2f} tolerances, the root mean square of the {TOP_IONS} largest "
        f"differences (association limit {details.association_limit:.2f})",
        "For an exclusion": f"{details.exclusion_statistic:.2f}, allowing for {details.allowing} and a "
        f"co-eluting compound (exclusion limit {details.exclusion_limit:.2f})",
        DETECTION_LIMIT: f"an extra ion in either spectrum would have prevented an association if it reached "
        f"{details.detection_limit:.1f}% of the base peak, unless it were unreliable or background",
        "Ions seen down to": "{:.2g}% of the questioned base peak, and {:.2g}% of the reference's".format(
            *(min(floor, _HIGHEST_FLOOR) for floor in details.floors)
        ),
        "Trend with m/z taken out": f"{2**details.tilt - 1:+z.0%} for a doubling of m/z, near m/z 150",
        "Unreliable ions": mz_list(details.in_doubt) if details.in_doubt else "",
        "Molecular ion": _molecular_ion(details),
        "What to try": ADVICE.get(details.cause or "", ""),
        LIKELIHOOD_RATIO: "not given: none has been shown to be calibrated on raw runs",
        "Limits": f"fitted to {parameters.fitted_to}" if parameters.fitted_to else "",
    }
    return tuple((label, value) for label, value in facts.items() if value)


def _molecular_ion(details: ToleranceDetails) -> str:
    ion, ions = details.molecular_ion, details.ions
    if ion is None or ion not in ions.mz:
        return "" if ion is None else f"m/z {ion} is in neither spectrum, as compared"
    first, second = (side[ions.mz.index(ion)] for side in (ions.questioned, ions.reference))
    return f"m/z {ion} is {first:.2f}% of the questioned base peak, and {second:.2f}% of the reference's"


def _plot(details: ToleranceDetails, order: list[int]) -> Plot:
    ions = details.ions

    def points(chosen: list[int]) -> tuple[tuple[float, ...], tuple[float, ...]]:
        heights = (max(ions.ratio[i], _LOWEST_PLOTTED) for i in chosen)
        return tuple(float(ions.mz[i]) for i in chosen), tuple(heights)

    return Plot(
        caption=f"Each ion's difference over its own tolerance. The limit applies to the {TOP_IONS} largest "
        f"together. Values under {_LOWEST_PLOTTED} are drawn there.",
        x_label="m/z",
        x_quantity="mz",
        y_label="Difference (tolerances)",
        series=(
            Series("Other ions", *points(order[TOP_IONS:])),
            Series(f"The {TOP_IONS} largest", *points(order[:TOP_IONS]), "marked"),
        ),
        y_lines=((details.association_limit, "association limit"),),
        log_y=True,
    )


def _table(details: ToleranceDetails, differing: tuple[int, ...], order: list[int]) -> Table:
    ions = details.ions
    listed = [i for place, i in enumerate(order) if place < _LISTED or ions.mz[i] in differing]
    rows = tuple(
        (
            str(ions.mz[i]),
            *(f"{column[i]:.2f}" for column in (ions.questioned, ions.reference, ions.tolerance, ions.ratio)),
            f"{ions.excluding[i]:+.2f}",
        )
        for i in listed
    )
    return Table(
        f"The {len(rows)} of {len(order)} ions that differ most, in percent of the base peak",
        (
            "m/z",
            "Questioned",
            "Reference, aligned",
            "Tolerance",
            "Difference (tolerances)",
            "For an exclusion",
        ),
        rows,
        frozenset(row for row, i in enumerate(listed) if ions.mz[i] in differing),
    )
