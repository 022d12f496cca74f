"""Construct whole street sequences, check them as `sequence check` does, and score each finding."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from spectraseal.methods.base import Table
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.model import Model
from spectraseal.validation.street.drugs import CUTTING_AGENTS, street_drugs
from spectraseal.validation.street.instrument import Instrument
from spectraseal.validation.street.items import choose_standards, isomer_items, split_isomers, street_items
from spectraseal.validation.street.scoring import ScoredSearch, surveys_of, trials_of
from spectraseal.validation.street.sequences import Item, Parts, construct_sequence
from spectraseal.validation.studies.findings import tallies
from spectraseal.validation.studies.findings.real_runs import results_by_dataset
from spectraseal.validation.suite.findings import Inputs, Observations, Value
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.suite.shipped_rates import load_shipped

_DATA = (
    "constructed runs, in which public spectra of drugs (NIST and MassBank) were added to real blank runs of one "
    "instrument"
)
_RETENTION = RetentionRule()


class Design(Model):
    """The `[inputs]` of the protocol. Each seed gives one sequence, and an isomer seed two."""

    held_out_seeds: tuple[int, ...]
    development_drug_seeds: tuple[int, ...]
    isomer_seeds: tuple[int, ...]
    items: int  # in a sequence
    least_counts: int


@dataclass(frozen=True)
class Night:
    """One constructed sequence, scored."""

    standards: Sequence[str]
    trials: Sequence[ScoredSearch]


def run(inputs: Inputs, materials: Materials) -> Observations:
    design = Design.parse(inputs, "validation/protocols/findings.toml")
    parts = Parts(street_drugs(materials.nist, materials.massbank), Instrument.of(materials.runs["etizolam"]))
    seeds = [*design.held_out_seeds, *design.development_drug_seeds, *design.isomer_seeds]
    nights: dict[int, list[Night]] = {}
    for done, seed in enumerate(seeds):
        materials.progress("Checking constructed sequences", done, len(seeds))
        if seed in design.isomer_seeds:
            nights[seed] = list(_isomer_nights(parts, seed))
        else:
            nights[seed] = [street_night(parts, seed, design.items, held_out=seed in design.held_out_seeds)]
    materials.progress("Checking constructed sequences", len(seeds), len(seeds))
    held_out, development, isomers = (
        [night for seed in chosen for night in nights[seed]]
        for chosen in (design.held_out_seeds, design.development_drug_seeds, design.isomer_seeds)
    )
    materials.findings = rates = _rates(held_out, isomers, design)
    real = results_by_dataset(materials.runs, _settings(), design.least_counts)
    all_real = sum(real.values(), Counter[str]())
    observed = _observed(rates) | {
        "real.detected": 100 * all_real["detected"] / all_real.total(),
        "real.denied": all_real["not-detected"],
        "shipped": rates == load_shipped().findings,
    }
    caption = (
        f"Real runs: a peak of {design.least_counts:,} counts or more, with another run's as the standard."
    )
    tables = [
        _table("CONSTRUCTED sequences of the scored drugs.", held_out, design),
        _table("CONSTRUCTED sequences of the drugs that the rules were developed on.", development, design),
        tallies.results_table(caption, "Data set", real),
    ]
    return Observations(observed, tables)


def _settings() -> Settings:
    return Settings(deciding=choose("tolerance"), retention=_RETENTION)


def street_night(parts: Parts, seed: int, items: int, *, held_out: bool) -> Night:
    random = np.random.default_rng(seed)
    drugs = [
        drug for drug in parts.drugs.values() if drug.held_out == held_out and drug.name not in CUTTING_AGENTS
    ]
    standards, lacking = choose_standards(drugs, random)
    drawn = street_items(parts, standards, lacking, items, random)
    return _night(parts, [drug.name for drug in standards], drawn, seed)


def _isomer_nights(parts: Parts, seed: int) -> Iterator[Night]:
    """Half of each family of isomers are the standards, and the items hold the rest. Then the halves swap."""
    random = np.random.default_rng(seed)
    halves = split_isomers(list(parts.drugs.values()), random)
    for standards, lacking in (halves, halves[::-1]):
        yield _night(parts, [drug.name for drug in standards], isomer_items(lacking, random), seed)


def _night(parts: Parts, standards: Sequence[str], items: Sequence[Item], seed: int) -> Night:
    sequence = construct_sequence(parts, standards, items, seed)
    return Night(standards, list(trials_of(sequence, surveys_of(sequence, _settings()), parts.drugs)))


@dataclass(frozen=True)
class _Sorted:
    """The trials of some sequences, by their truth."""

    present: list[ScoredSearch]
    clearly_present: list[ScoredSearch]
    by_class: dict[str, list[ScoredSearch]]
    absent: list[ScoredSearch]
    unrelated: list[ScoredSearch]  # absent, and the item holds no isomer of it
    beside_isomer: list[ScoredSearch]  # absent, and the item holds isomers of it that are all standards


def _sorted(nights: Sequence[Night], least_counts: int) -> _Sorted:
    trials = list(chain.from_iterable(night.trials for night in nights))
    clear = [trial for trial in trials if trial.peak and trial.resolved and trial.peak.counts >= least_counts]
    classes = sorted({trial.drug.drug_class for trial in clear})
    absent = [trial for trial in trials if trial.peak is None]
    return _Sorted(
        present=[trial for trial in trials if trial.peak],
        clearly_present=clear,
        by_class={name: [trial for trial in clear if trial.drug.drug_class == name] for name in classes},
        absent=absent,
        unrelated=[trial for trial in absent if not trial.isomers],
        beside_isomer=[
            trial
            for night in nights
            for trial in night.trials
            if trial.peak is None and trial.isomers and all(i.name in night.standards for i in trial.isomers)
        ],
    )


def _rates(nights: Sequence[Night], isomer_nights: Sequence[Night], design: Design) -> FindingRates:
    trials = _sorted(nights, design.least_counts)
    passing = (tallies.isomers_passing(night.trials, night.standards) for night in isomer_nights)
    return FindingRates(
        data=_DATA,
        basis=basis_of(_settings()),
        retention=_RETENTION,
        sequences=len(nights),
        items=len(nights) * design.items,
        standards=max(len(night.standards) for night in nights),
        least_counts=design.least_counts,
        present=tallies.present_rates(trials.present),
        clearly_present=tallies.present_rates(trials.clearly_present),
        by_class={name: tallies.present_rates(own) for name, own in trials.by_class.items()},
        denied_above_limit=tallies.share_with(trials.present, lambda trial: trial.denied_above_limit),
        absent_reported=tallies.share_ending(trials.unrelated, "detected"),
        absent_inconclusive=tallies.share_ending(trials.absent, "inconclusive"),
        wrong_isomer_reported=tallies.share_ending(trials.beside_isomer, "detected"),
        isomer_without_standard=tallies.rate_of(chain.from_iterable(passing)),
    )


def _observed(rates: FindingRates) -> dict[str, Value]:
    return {
        "present.detected": 100 * rates.clearly_present.reported.rate,
        "present.worst-class": 100 * min(own.reported.rate for own in rates.by_class.values()),
        "present.denied": rates.denied_above_limit.events,
        "absent.detected": rates.absent_reported.events,
        "absent.inconclusive": 100 * rates.absent_inconclusive.rate,
    }


def _table(caption: str, nights: Sequence[Night], design: Design) -> Table:
    trials = _sorted(nights, design.least_counts)
    rows = {
        "Present, at any amount": trials.present,
        f"Present at {design.least_counts:,} counts or more, and resolved": trials.clearly_present,
        **{f"Of those, {name}": own for name, own in trials.by_class.items()},
        "Absent": trials.absent,
        "Absent, with no isomer of it in the item": trials.unrelated,
        "Absent, with an isomer in the item that is also a standard": trials.beside_isomer,
    }
    counted = {title: Counter(trial.result for trial in own) for title, own in rows.items()}
    return tallies.results_table(caption, "The drug is", counted)
