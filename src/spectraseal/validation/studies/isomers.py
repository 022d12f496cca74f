"""Isomers, on NIST's families: whether a look-alike is named, and the choice between two of a lab's standards.

Five injections of a compound play the lab's standard, and each of its other five plays an item, both ways round.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean, median

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import INDISTINGUISHABLE, Context, Table
from spectraseal.methods.isomers.choice import RUNS_FOR_TIME, RUNS_NEEDED, Contender, choose
from spectraseal.methods.isomers.identity import Known
from spectraseal.methods.isomers.library import LookAlikeLibrary
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.tolerance.parameters import ToleranceParameters
from spectraseal.methods.tolerance.rule import Rule
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.datasets.public import with_synonyms
from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.studies.calibrated import family_folds
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials

_MZ = np.arange(DEFAULT_RANGE[0], DEFAULT_RANGE[1] + 1)
_HALVES = (range(RUNS_NEEDED), range(RUNS_NEEDED, 2 * RUNS_NEEDED))
_TILT_CENTRE = 150  # the m/z about which the constructed library is tilted; the project's own choice


@dataclass(frozen=True)
class _Trial:
    """One injection of an item, and the standard of one of its isomers."""

    item: Standard
    peak: Spectrum
    isomer: Standard
    half: range  # the injections that play the standards
    matches_own: bool  # this and the next are judged by the spectra alone
    matches_isomer: bool

    def runs_of(self, standard: Standard) -> list[Spectrum]:
        return [standard.replicates[number] for number in self.half]

    def late_by(self, standard: Standard) -> float:
        return (self.peak.retention_time or 0) - fmean(
            run.retention_time or 0 for run in self.runs_of(standard)
        )

    def is_in_window(self, standard: Standard) -> bool:
        return abs(self.late_by(standard)) <= RetentionRule().window(self.peak.retention_time or 0)


@dataclass(frozen=True)
class IsomerStudy:
    nist: Standards
    inputs: Inputs

    @cached_property
    def trials(self) -> list[_Trial]:
        """A trial for each two standards of one formula and series. This includes one compound under two names."""
        members, stack = self.nist.members, self.nist.stack(DEFAULT_RANGE, DEFAULT_BOUNDARY)
        groups = np.array([f"{member.family} {member.series}" for member in members])
        rows, others = np.nonzero(groups[:, None] == groups)
        trials = []
        for half, items in (_HALVES, _HALVES[::-1]):
            for injection in items:
                rule = Rule(stack[:, [injection]], stack[:, half], ToleranceParameters(), Context(_MZ))
                matches: NDArray[np.bool_] = np.zeros((len(members),) * 2, bool)
                for part, found in rule.differences(rows, others):
                    matches[rows[part], others[part]] = rule.verdicts(found) == INDISTINGUISHABLE
                trials += [
                    _Trial(
                        members[i], members[i].replicates[injection], members[j], half, *matches[i, [i, j]]
                    )
                    for i, j in zip(rows, others, strict=True)
                    if i != j
                ]
        return trials

    def library(self, *, formulas: bool, shifted: bool) -> LookAlikeLibrary:
        """One injection of each compound. A `shifted` one is tilted and scattered, as by another instrument."""
        random = np.random.default_rng(self.inputs["seed"])
        entries: list[Spectrum] = []
        for member in self.nist.members:
            run = member.replicates[-1]
            factor = (run.mz / _TILT_CENTRE) ** random.normal(0, self.inputs["tilt"])
            factor *= random.lognormal(0, self.inputs["scatter"], run.mz.size)
            # A family is named by its formula. A compound with no isomer here gets a formula of its own.
            formula = member.family if member.family != member.code else f"C{100 + len(entries)}"
            fields = {"formula": formula} if formulas else {}
            abundance = run.abundance * (factor if shifted else 1)
            entries.append(replace(run, name=member.compound, abundance=abundance, fields=fields))
        return LookAlikeLibrary(entries, DEFAULT_RANGE)

    def named(self, library: LookAlikeLibrary) -> dict[str, set[str]]:
        """For each standard, the look-alikes of its first five injections."""
        screens = (
            (member.code, library.screen(Known(member.compound), member.replicates[:RUNS_NEEDED]))
            for member in self.nist.members
        )
        return {code: {alike.name for alike in screened.alike} for code, screened in screens}

    def outcomes(self, *, timed: bool) -> Iterator[tuple[_Trial, str]]:
        """Whether each trial chose the right standard of two. Unless `timed`, both are given the
        same retention time.
        """
        for trial in self.trials:
            if timed and not trial.is_in_window(trial.isomer):
                continue
            if not (timed or trial.matches_isomer):
                continue
            own = trial.matches_own and (not timed or trial.is_in_window(trial.item))
            if own and trial.matches_isomer:
                own_side, other_side = (
                    Contender(side.code, trial.runs_of(side), trial.late_by(side) if timed else None)
                    for side in (trial.item, trial.isomer)
                )
                chosen = choose(trial.peak, own_side, other_side, DEFAULT_RANGE).chosen
            else:
                chosen = trial.item.code if own else trial.isomer.code if trial.matches_isomer else None
            yield trial, "undecided" if chosen is None else "right" if chosen == trial.item.code else "wrong"

    def outcomes_by_time(self) -> Iterator[str]:
        """With too few runs for a choice by spectrum, as if the spectra of all isomers in one window matched."""
        for trial in filter(_is_of_two_compounds, self.trials):
            few = replace(trial, half=trial.half[:RUNS_FOR_TIME])
            if few.is_in_window(few.item) and few.is_in_window(few.isomer):
                sides = (
                    Contender(side.code, few.runs_of(side), few.late_by(side))
                    for side in (few.item, few.isomer)
                )
                chosen = choose(few.peak, next(sides), next(sides), DEFAULT_RANGE).chosen
                yield "undecided" if chosen is None else "right" if chosen == few.item.code else "wrong"


def run(inputs: Inputs, materials: Materials) -> Observations:
    study, observations = IsomerStudy(with_synonyms(materials.nist), inputs), Observations()
    _naming(study, observations)
    _choosing(study, observations)
    return observations


def _is_of_two_compounds(trial: _Trial) -> bool:
    return trial.item.compound != trial.isomer.compound


def _naming(study: IsomerStudy, observations: Observations) -> None:
    passing = [
        trial
        for trial in study.trials
        if trial.matches_isomer and _is_of_two_compounds(trial) and trial.half == _HALVES[0]
    ]
    in_window = [trial for trial in passing if trial.is_in_window(trial.isomer)]
    rows = []
    for key, title, formulas, shifted in (
        ("same", "NIST's own injections", True, False),
        ("shifted", "As from another instrument (constructed)", True, True),
        ("no-formula", "The same, with no formulas", False, True),
    ):
        named = study.named(study.library(formulas=formulas, shifted=shifted))
        found = [sum(t.item.compound in named[t.isomer.code] for t in some) for some in (in_window, passing)]
        lengths = [len(names) for names in named.values()]
        with_isomer = [
            len(named[member.code]) for member in study.nist.members if member.family != member.code
        ]
        observations.observed |= {
            f"named.{key}": 100 * found[1] / len(passing),
            f"named.{key}.in-window": 100 * found[0] / len(in_window),
            f"listed.{key}": float(median(lengths)),
        }
        counts = (f"{found[0]} of {len(in_window)}", f"{found[1]} of {len(passing)}")
        rows.append((title, *counts, f"{median(lengths):g}", f"{median(with_isomer):g}", str(max(lengths))))
    columns = (
        "Library",
        "Named, at real times",
        "Named, at any time",
        "Median list",
        "If it has isomers",
        "Longest",
    )
    title = (
        "An item's isomer passed as the standard. How often the library named it, and how long the lists are."
    )
    observations.tables.append(Table(title, columns, tuple(rows)))


def _choosing(study: IsomerStudy, observations: Observations) -> None:
    folds = dict(
        zip((member.code for member in study.nist.members), family_folds(study.nist.families), strict=True)
    )
    tallies: dict[str, Counter[str]] = {key: Counter() for key in _CHOICES}
    for trial, outcome in study.outcomes(timed=True):
        if _is_of_two_compounds(trial):
            tallies["real"][outcome] += 1
    for trial, outcome in study.outcomes(timed=False):
        part = "developed" if folds[trial.item.code] in study.inputs["developed_on"] else "held-out"
        for key in (part, "together") if _is_of_two_compounds(trial) else ("one-compound",):
            tallies[key][outcome] += 1
    tallies["by-time"].update(study.outcomes_by_time())
    for key, tally in tallies.items():
        observations.observed |= {
            f"choice.{key}.{name}": 100 * tally[name] / tally.total() for name in _OUTCOMES
        }
    rows = (
        (title, str(tallies[key].total()), *(str(tallies[key][name]) for name in _OUTCOMES))
        for key, title in _CHOICES.items()
    )
    title = "The lab ran both isomers five times, except in the last row, and the item was injected once."
    observations.tables.append(
        Table(title, ("Pairs", "Trials", "Right", "Wrong", "Inconclusive"), tuple(rows))
    )


_OUTCOMES = ("right", "wrong", "undecided")
_CHOICES = {
    "real": "Within one retention window, at their real times",
    "together": "The other isomer's spectrum matches too, and both are put at one time (constructed)",
    "developed": "Of those, the families on which the method was developed",
    "held-out": "Of those, the other families",
    "one-compound": "One compound under two names, which should stay inconclusive",
    "by-time": "Within one window, but with only two runs of each standard, so by the time alone",
}
