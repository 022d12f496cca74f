"""Which of a library's entries are one compound, and which of those compounds a lab's standard is."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from spectraseal.methods.isomers import names
from spectraseal.spectra.spectrum import Spectrum

_SYNONYM_FIELDS = ("synon", "synonym", "synonyms", "names")
_ELEMENT = re.compile(r"([A-Z][a-z]?)([0-9]*)")
_ACIDS = {"Cl": re.compile(r"(?i)hcl|hydrochloride"), "Br": re.compile(r"(?i)hbr|hydrobromide")}
_MASSES = {
    "C": 12,
    "H": 1,
    "N": 14,
    "O": 16,
    "F": 19,
    "Si": 28,
    "P": 31,
    "S": 32,
    "Cl": 35,
    "Br": 79,
    "I": 127,
}
_MASS_SLACK = 3  # a library may give the average mass, which chlorine and bromine put above the nominal one


@dataclass(frozen=True, slots=True)
class Known:
    """What a compound is called, by a library's entry or by the lab's register."""

    name: str
    synonyms: tuple[str, ...] = ()
    identifiers: tuple[str, ...] = ()  # CAS numbers and InChIKeys. Anything else is passed over

    @classmethod
    def of(cls, entry: Spectrum, number: int) -> Self:
        stated = (text for key, text in entry.fields.items() if key.lower() in _SYNONYM_FIELDS)
        synonyms = (line.strip() for text in stated for line in re.split(r"\n|; |\|", text))
        return cls(
            " ".join(entry.name.split()) or f"Library entry {number}",
            tuple(synonym for synonym in synonyms if synonym and not synonym.startswith("$:")),
            tuple(entry.fields[key] for key in ("cas", "inchikey") if key in entry.fields),
        )

    @property
    def codes(self) -> set[str]:
        return set(filter(None, map(_code, self.identifiers)))


def _code(identifier: str) -> str | None:
    """An InChIKey counts with its second block, since the first alone is shared by cis and trans isomers."""
    text = identifier.strip().upper()
    if re.fullmatch(r"[A-Z]{14}-[A-Z]{10}(-[A-Z])?", text):
        return f"inchikey {text[:23]}"
    digits = text.replace("-", "").lstrip("0")
    if not re.fullmatch("[0-9]{5,10}", digits):
        return None
    check = sum(place * int(digit) for place, digit in enumerate(reversed(digits[:-1]), 1)) % 10
    return f"cas {digits}" if check == int(digits[-1]) else None


@dataclass(frozen=True, slots=True)
class Composition:
    """Of the compound that reaches the detector, which for a salt is its base. Either part may be unknown."""

    formula: str | None = None
    mass: float | None = None

    @classmethod
    def of(cls, entry: Spectrum) -> Self:
        base, *acid = re.split("[.·•]", entry.fields.get("formula", ""))  # as in C17H21NO4.HCl
        atoms = _atoms(base)
        stated = re.fullmatch(r"[0-9]{2,4}(\.[0-9]+)?", entry.fields.get("mw", "").strip())
        if acid:
            stated = None
        elif names.is_salt(entry.name):
            acids = [element for element, words in _ACIDS.items() if words.search(entry.name)]
            # Libraries give the formula of the salt or of its base. Only one with no halogen is surely the base's.
            if not acids or not atoms or atoms[acids[0]]:
                return cls()
            stated = None
        if not atoms or not atoms.keys() <= _MASSES.keys():
            return cls(mass=float(stated[0]) if stated else None)
        mass = sum(_MASSES[element] * count for element, count in atoms.items())
        if stated and abs(float(stated[0]) - mass) > _MASS_SLACK:
            return cls()  # one of the two is mistyped
        return cls("".join(f"{element}{count}" for element, count in sorted(atoms.items())), mass)

    def is_isomer_of(self, other: "Composition") -> bool | None:
        """None where too little is stated."""
        if self.formula and other.formula:
            return self.formula == other.formula
        return abs(self.mass - other.mass) <= _MASS_SLACK if self.mass and other.mass else None


def _atoms(formula: str) -> Counter[str]:
    text = formula.replace(" ", "")
    atoms: Counter[str] = Counter()
    for element, count in _ELEMENT.findall(text) if not _ELEMENT.sub("", text) else ():
        atoms[element] += int(count or 1)
    return atoms


def is_labelled(entry: Spectrum) -> bool:
    return names.is_labelled(entry.name) or "D" in _atoms(entry.fields.get("formula", ""))


class Compounds:
    """A library's entries, grouped. A compound's number is the place of its first entry.

    Entries are one compound if they share a name or an identifier, or if the name of one is a synonym of another.
    A synonym or identifier that the library also gives to a plainly different compound counts for nothing.
    """

    def __init__(self, entries: Sequence[Known]) -> None:
        self._entries = entries
        self._keys = [names.key_of(entry.name) for entry in entries]
        self._parent = list(range(len(entries)))
        self._named: dict[str, list[int]] = defaultdict(list)
        self._either_image: dict[str, list[int]] = defaultdict(list)
        self._called: dict[str, list[int]] = defaultdict(list)
        for place, entry in enumerate(entries):
            self._named[self._keys[place]].append(place)
            self._either_image[names.key_of_either_mirror_image(entry.name)].append(place)
            synonyms = {names.key_of(name) for name in (*entry.synonyms, *names.aliases_in(entry.name))}
            for label in sorted((synonyms | entry.codes) - {self._keys[place]}):
                self._called[label].append(place)
        for places in self._named.values():
            self._join(places)
        for label, places in list(self._called.items()):
            bearers = [*self._named.get(label, ()), *places]
            if self._is_ambiguous(bearers):
                del self._called[label]
            elif label in self._named or label.startswith(("cas ", "inchikey ")):
                self._join(bearers)

    def number_of(self, place: int) -> int:
        while self._parent[place] != place:
            place = self._parent[place]
        return place

    def recognise(self, standard: Known) -> frozenset[int]:
        """The compounds that are the standard itself. Empty if the library has it under no name that it goes by."""
        keys = {names.key_of(name) for name in (standard.name, *standard.synonyms)}
        found: set[int] = set()
        for label in keys | standard.codes | set(map(names.key_of, names.aliases_in(standard.name))):
            named = (*self._named.get(label, ()), *self._either_image.get(label, ()))
            called = self._numbers(self._called.get(label, ()))
            found |= self._numbers(named) or (called if len(called) == 1 else set())
        # "p-Fluorofentanyl" is not the library's "o-Fluorofentanyl", whatever synonym or number they share.
        own = names.key_of(standard.name)
        return frozenset(number for number in found if not names.differ_in_position(own, self._keys[number]))

    def _numbers(self, places: Iterable[int]) -> set[int]:
        return {self.number_of(place) for place in places}

    def _join(self, places: Sequence[int]) -> None:
        first, *others = sorted(self._numbers(places))
        for number in others:
            self._parent[number] = first

    def _is_ambiguous(self, places: Sequence[int]) -> bool:
        one_of_each_name = {self._keys[place]: place for place in places}.values()
        return any(self._conflict(*pair) for pair in combinations(one_of_each_name, 2))

    def _conflict(self, first: int, second: int) -> bool:
        if names.differ_in_position(self._keys[first], self._keys[second]):
            return True
        entries = self._entries[first], self._entries[second]
        if any(names.is_salt(entry.name) for entry in entries):
            return False  # a salt has numbers of its own
        kinds = [{code.split()[0] for code in entry.codes} for entry in entries]
        agreeing = {code.split()[0] for code in entries[0].codes & entries[1].codes}
        return bool((kinds[0] & kinds[1]) - agreeing)
