"""The public-data figures in validation/error-rates.json, which the suite writes and court reports quote."""

import json
from collections.abc import Collection, Sequence

from typing_extensions import TypedDict

from spectraseal.errors import SetupError
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.model import Model
from spectraseal.validation.suite.findings import Value
from spectraseal.validation.suite.protocol import CheckGroup, ExpectedValue
from spectraseal.validation.suite.protocol_files import shipped_text
from spectraseal.validation.targets import Scored

FILE = "error-rates.json"


class PatternModelScore(TypedDict):
    mean_log10: float
    predicted_matches: float


class IndependenceFigures(TypedDict, total=False):
    """How far it is from true that ions occur independently, as the random-match probability assumes.

    It is empty if the study was not run.
    """

    library: str
    compounds: int
    folds: int
    observed_matches: int
    independent: PatternModelScore
    one_tree: PatternModelScore
    dependent: PatternModelScore
    dependent_likelier: float
    text: str


class ShippedRates(Model):
    rates: tuple[ErrorRates, ...]
    scores: tuple[Scored, ...] = ()
    rmp: IndependenceFigures
    findings: FindingRates | None = None  # the error rates of the findings that a certificate states

    def to_bytes(self) -> bytes:
        """The file, with each set of rates on its own line, so that a change is easy to locate."""
        rates, scores = (
            ",\n".join(json.dumps(rates.to_json()) for rates in some) for some in (self.rates, self.scores)
        )
        rmp, findings = json.dumps(self.rmp), json.dumps(self.findings.to_json() if self.findings else None)
        lists = f'"rates": [\n{rates}\n],\n"scores": [\n{scores}\n]'
        return f'{{{lists},\n"rmp": {rmp},\n"findings": {findings}}}\n'.encode()


def load_shipped() -> ShippedRates:
    try:
        return ShippedRates.model_validate_json(shipped_text(FILE))
    except ValueError:
        raise SetupError(f"validation/{FILE} is damaged. Install spectraseal again.") from None


def key_of(rates: ErrorRates) -> str:
    """Such as "welch.noise-model.3v3" or "tolerance.1v1.fit.retention"."""
    words = rates.basis.label.replace(", ", ".").replace(" ", "-")
    key = f"{words}.{rates.questioned_injections}v{rates.reference_injections}"
    return key + f".{rates.taken}" * (rates.taken != "exported") + ".retention" * bool(rates.retention)


def counts_of(rates: ErrorRates) -> list[int]:
    kinds = (
        rates.false_association,
        rates.false_exclusion,
        rates.inconclusive_different,
        rates.inconclusive_same,
    )
    return [rate.events for rate in kinds]


def same_figures(first: ErrorRates | None, second: ErrorRates | None) -> bool:
    """Equal but for the names of compounds, which come from an optional file."""
    if first is None or second is None:
        return False
    names = {"confused": {"__all__": {"first", "second"}}, "lapses": {"__all__": {"compound"}}}
    return first.model_dump(exclude=names) == second.model_dump(exclude=names)


def against_shipped(
    measured: Sequence[ErrorRates], taken: Collection[str], scores: Sequence[Scored] = ()
) -> dict[str, Value]:
    """The values that `shipped_checks` judges. The key "shipped" lists every set of figures that differs."""
    file = load_shipped()
    shipped = {key_of(rates): rates for rates in file.rates if rates.taken in taken}
    observed = {key_of(rates): rates for rates in measured}
    differing = [key for key in shipped | observed if not same_figures(shipped.get(key), observed.get(key))]
    differing += (score.id for score in scores if score not in file.scores)
    return {**{key: counts_of(rates) for key, rates in observed.items()}, "shipped": differing}


def shipped_checks(like: CheckGroup, taken: Collection[str]) -> CheckGroup:
    """A group with one check for each shipped set of rates whose spectra were taken in one of these ways."""
    checks = (
        ExpectedValue(
            id=key_of(rates),
            title=f"{rates.basis.label}, {rates.design_in_words}: false associations, false exclusions, "
            "and inconclusives for different and same compounds",
            expected=counts_of(rates),
        )
        for rates in load_shipped().rates
        if rates.taken in taken
    )
    title = "Sets of figures in which any count, bound or confused pair differs from the shipped file"
    whole = ExpectedValue(id="shipped", title=title, expected=[])
    return CheckGroup(
        study=like.study, source=FILE, requirement="rates", needs=like.needs, check=(whole, *checks)
    )
