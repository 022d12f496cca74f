"""Choose which of an item's picked peaks to compare with a standard, and compare it."""

import math
from collections.abc import Mapping
from statistics import fmean
from typing import NamedTuple

from spectraseal.casework.cases.state import Case, Ids, Pair
from spectraseal.casework.computation import Computed, Inputs, compute
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.isomers.consulted import Consulted, look_alikes_of_peak
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.errors import RefusedError
from spectraseal.methods.base import Note
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.isomers.results import LookAlikes
from spectraseal.methods.retention import RetentionRule

_ORDER = ("indistinguishable", "inconclusive", "distinguishable")


class Chosen(NamedTuple):
    pair: Pair
    computed: Computed
    look_alikes: LookAlikes | None
    notes: tuple[Note, ...]  # of the choice, if there was one


def compute_chosen(
    choices: Mapping[Pair, Inputs],
    library: Consulted | None,
    lab: Governance,
    case: Case,
    reader: Reader,
    *,
    withheld: bool = False,
) -> Chosen:
    """Analyse the peak at the standard's time, and name its look-alikes in `library`.

    Where the times settle nothing, the peak that is most like the standard is chosen, so that "distinguishable"
    is said only if every peak is. `withheld` says that the method's own library is not at hand.
    """
    at_time = [pair for pair, inputs in choices.items() if _at_its_time(inputs, lab, case)]
    results = {
        pair: _compute(pair, choices[pair], lab, case, reader, not withheld) for pair in at_time or choices
    }
    chosen = min(results, key=lambda pair: _unlikeness(results[pair].result))
    computed, notes = results[chosen], []
    if len(choices) > 1:
        how = "is at the standard's time" if at_time == [chosen] else "is the most like the standard"
        others = ", ".join(_name(pair) for pair in choices if pair != chosen)
        text = (
            f"Of the item's picked peaks, {_name(chosen)} {how}, and the result is for that peak "
            f"alone. The rest: {others}."
        )
        notes.append(Note(code="peak-chosen", text=text))
    look_alikes = look_alikes_of_peak(choices[chosen], computed.result, library, case, reader)
    return Chosen(chosen, computed, look_alikes, tuple(notes))


def _name(pair: Pair) -> str:
    return f"'{pair.component}'" if pair.component else "the one with no name"


def _compute(
    pair: Pair, inputs: Inputs, lab: Governance, case: Case, reader: Reader, library: bool
) -> Computed:
    try:
        return compute(inputs, lab, case, reader, library=library)
    except RefusedError as error:
        raise RefusedError(f"Cannot compare {pair}. {error}") from None


def _at_its_time(inputs: Inputs, lab: Governance, case: Case) -> bool:
    """Whether the peak is at the standard's retention time.

    Always False if the method has a retention rule, because the comparison then checks the time more closely.
    """
    if lab.get(MethodDefined, inputs.method).body.settings.retention:
        return False
    instruments = {
        case.spectra[spectrum_id].instrument for spectrum_id in inputs.questioned + inputs.reference
    }
    peak, standard = _time(case, inputs.questioned), _time(case, inputs.reference)
    if len(instruments) > 1 or peak is None or standard is None:
        return False
    return abs(peak - standard) <= RetentionRule().window(standard)


def _time(case: Case, spectrum_ids: Ids) -> float | None:
    stated = [case.spectra[spectrum_id].evidence.retention_time for spectrum_id in spectrum_ids]
    known = [time for time in stated if time is not None]
    return fmean(known) if len(known) == len(stated) else None


def _unlikeness(result: Comparison) -> tuple[bool, int, float]:
    elsewhere = result.retention is not None and result.retention.passed is False
    first, second = (dict(zip(s.mz, s.abundance, strict=True)) for s in (result.questioned, result.reference))
    shared = sum(math.sqrt(first[mz] * second[mz]) for mz in first if mz in second)
    return (
        elsewhere,
        _ORDER.index(result.verdict),
        -shared / math.sqrt(sum(first.values()) * sum(second.values())),
    )
