"""Street items drawn at random, for a method with given standards. The shares are assumed, not measured."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import cycle, islice

import numpy as np

from spectraseal.validation.street.drugs import CUTTING_AGENTS, Drug
from spectraseal.validation.street.sequences import Item, Parts

_STRENGTHS = (1.0, 0.2, 0.04)  # the usual solution, and two fivefold dilutions of it
_WITHHELD = 0.12  # of the drugs have no standard, which leaves about 60 standards


def choose_standards(drugs: Sequence[Drug], random: np.random.Generator) -> tuple[list[Drug], list[Drug]]:
    """Those that the lab has a standard of, and those that it lacks. Most of the latter have an isomer it has."""
    shuffled = [drugs[place] for place in random.permutation(len(drugs))]
    first_of_family = {drug.family: drug for drug in reversed(shuffled)}
    isomers = [drug for drug in shuffled if first_of_family[drug.family] is not drug]
    alone = [drug for drug in shuffled if sum(other.family == drug.family for other in drugs) == 1]
    lacking = [*isomers[: round(_WITHHELD * len(drugs)) - 1], *alone[:1]]
    return [drug for drug in shuffled if drug not in lacking], lacking


def street_items(
    parts: Parts, standards: Sequence[Drug], lacking: Sequence[Drug], count: int, random: np.random.Generator
) -> list[Item]:
    """The kinds of item in turn, at each strength in turn. Every standard is used before any is used again."""
    drawn = cycle(standards[place] for place in random.permutation(len(standards)))
    unsought = cycle(lacking)
    agents = [name for name in CUTTING_AGENTS if name in parts.drugs]

    def kinds() -> Iterator[tuple[str, dict[str, float]]]:
        while True:
            cut = {agents[int(random.integers(len(agents)))]: 0.4} if agents else {}
            minor = {next(drawn).name: float(random.uniform(0.01, 0.05)) for _ in range(6)}
            yield "tablet of six drugs at 1% to 5%", cut | minor
            yield "pure crystals", {next(drawn).name: 0.97}
            main = next(drawn)
            yield "powder with a trace of a relative", {_relative(main, standards).name: 0.04, main.name: 0.8}
            yield "mixed powder", {next(drawn).name: share for share in (0.5, 0.25, 0.1)}
            if lacking:
                yield "powder of a drug with no standard", {next(unsought).name: 0.8, next(drawn).name: 0.05}

    return [
        Item(description, shares, strength)
        for (description, shares), strength in islice(zip(kinds(), cycle(_STRENGTHS)), count)
    ]


def _relative(drug: Drug, standards: Sequence[Drug]) -> Drug:
    """The standard of its class that elutes nearest, as delta-9-THC does to delta-8-THC."""
    others = [other for other in standards if other is not drug]
    return min(others, key=lambda other: (other.drug_class != drug.drug_class, abs(other.time - drug.time)))


def split_isomers(drugs: Sequence[Drug], random: np.random.Generator) -> tuple[list[Drug], list[Drug]]:
    """Each family of isomers, dealt at random into two halves. Drugs with no isomer are left out."""
    shuffled = (drugs[place] for place in random.permutation(len(drugs)))
    family_sizes = Counter(drug.family for drug in drugs)
    isomers = sorted(
        (drug for drug in shuffled if family_sizes[drug.family] > 1), key=lambda drug: drug.family
    )
    return isomers[::2], isomers[1::2]


def isomer_items(drugs: Sequence[Drug], random: np.random.Generator) -> list[Item]:
    """Items that hold each of the drugs once, with no two isomers in one item. The drugs come family by family."""
    count = max(Counter(drug.family for drug in drugs).values())
    return [
        Item(
            "powder of isomers with no standard",
            {drug.name: float(random.uniform(0.02, 0.15)) for drug in drugs[first::count]},
            strength,
        )
        for first, strength in zip(range(count), cycle(_STRENGTHS), strict=False)
    ]
