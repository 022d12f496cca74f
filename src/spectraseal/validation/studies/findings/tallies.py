"""From trials with a known answer to rates and tables."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import Rate
from spectraseal.methods.survey.rates import PresentRates
from spectraseal.validation.bounds import compound_rate
from spectraseal.validation.street.scoring import ScoredSearch

_RESULTS = ("detected", "inconclusive", "not-detected")


def rate_of(outcomes: Iterable[tuple[str, bool]]) -> Rate:
    """From each trial's compound, and whether the event happened in it."""
    counted = Counter(outcomes)
    compounds = sorted({compound for compound, _ in counted})
    events, others = (
        np.array([counted[compound, happened] for compound in compounds], dtype=np.int64)
        for happened in (True, False)
    )
    return compound_rate(events, events + others)


def share_with(trials: Sequence[ScoredSearch], happened: Callable[[ScoredSearch], bool]) -> Rate:
    return rate_of((trial.drug.name, happened(trial)) for trial in trials)


def share_ending(trials: Sequence[ScoredSearch], result: str) -> Rate:
    return share_with(trials, lambda trial: trial.result == result)


def present_rates(trials: Sequence[ScoredSearch]) -> PresentRates:
    reported, inconclusive, denied = (share_ending(trials, result) for result in _RESULTS)
    return PresentRates(reported=reported, inconclusive=inconclusive, denied=denied)


def isomers_passing(trials: Sequence[ScoredSearch], standards: Sequence[str]) -> list[tuple[str, bool]]:
    """For each drug in each item that is no standard but an isomer of one: was an absent isomer of it reported?"""
    passed: dict[tuple[str, str], bool] = {}
    for trial in trials:
        for isomer in trial.isomers:
            if isomer.name not in standards and trial.peak is None:
                key = trial.case, isomer.name
                passed[key] = passed.get(key, False) or trial.result == "detected"
    return [(name, reported) for (_, name), reported in passed.items()]


def results_table(caption: str, heading: str, rows: Mapping[str, Counter[str]]) -> Table:
    return Table(
        caption,
        (heading, "Trials", "Detected", "Inconclusive", "Not detected"),
        tuple(
            (title, f"{counts.total():,}", *(f"{counts[result]:,}" for result in _RESULTS))
            for title, counts in rows.items()
        ),
    )
