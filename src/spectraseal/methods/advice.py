"""What to tell someone who chooses a method."""

from collections.abc import Sequence

from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.settings import Settings

_QUOTED = {
    "welch, noise model": "welch with a noise model",
    "welch, replicate sd": "welch with the replicates' own scatter",
    "welch+minmax, noise model": "welch and minmax agreeing",
}


def welch_alone(settings: Settings, measured: Sequence[ErrorRates]) -> str | None:
    """A warning for a method in which no other test checks the t-test. `measured` are the public rates."""
    if settings.deciding.test != "welch" or settings.agreeing:
        return None
    by_label = {
        rates.basis.label: rates.false_association
        for rates in measured
        if (rates.design, rates.taken, rates.retention) == ("3 against 3", "exported", None)
    }
    figures = "; ".join(
        f"{words}, {rate.rate:.2%} ({rate.events:,} of {rate.comparisons:,})"
        for label, words in _QUOTED.items()
        if (rate := by_label.get(label))
    )
    return (
        "This method rests on welch alone, which can miss a difference between compounds. False associations "
        f"among NIST's drug standards, at the default settings and three injections a side: {figures}. For "
        "replicates, add --supporting minmax --agree. For single injections, use --method tolerance."
    )
