"""The words that go with a weight, in its heading or its cell: "(mg)", "gross", "k = 3"."""

import re
import unicodedata
from dataclasses import dataclass

from spectraseal.formats import limits
from spectraseal.formats.tables.headings import Column, plain

RELATIVE = "%"  # the unit of an uncertainty that is a share of its weight

_SPELLINGS = {
    "µg": "ug μg mcg microgram micrograms",
    "mg": "mg mgs milligram milligrams milligramm milligramme milligrammes miligramos",
    "g": "g gm gms gram grams gramm gramme grammes gramo gramos grammi",
    "kg": "kg kgs kilo kilos kilogram kilograms kilogramm kilogramme kilogrammes kilogramos",
    RELATIVE: "% percent rel relative",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
# "gr" is a gram to some and a grain to others.
_OTHER_MEASURES = (
    "gr grain grains oz ounce ounces lb lbs pound pounds ml l cl dl cc ul μl litre litres liter liters ng t"
)
_NET = "net nett netto neto"
_GROSS = "gross brutto brut bruto lordo incl including includes inkl with packaged packaging wrapped wrapping"
# With any of these, the figure is not the measured net weight of the whole item.
_NOT_NET = (
    "tare tara per each average avg mean approx approximate approximately ca circa est estimated extrapolated "
    "remaining left reserve after used consumed aliquot pure min max minimum maximum"
)
_FILLERS = "in en as at of and expanded absolute abs total confidence level coverage ci cl conf weight wt"
_WITHOUT_PACKAGING = re.compile(
    r"\b(?:without|excl\w*|less|minus|no|ohne|sans|sin)\W+(?:packag|wrapp|tare|verpack|emball)\w*"
)
_COVERAGE = re.compile(r"\bk ?[=:]? ?([0-9]{1,2}(?:[.,][0-9]{1,4})?)|\b([1-9]) ?(?:σ|sigma|sd|s)\b")
_STANDARD = re.compile(r"\b(?:standard(?: deviation| uncertainty)?|sd|sigma|σ)\b")
_CONFIDENCE = re.compile(r"\b([5-9][0-9](?:[.,][0-9]+)?) ?%")
_BRACKETS = re.compile(r"[(\[{<][^)\]}>]*[)\]}>]")


@dataclass(frozen=True)
class Remark:
    text: str = ""
    units: frozenset[str] = frozenset()  # more than one is a contradiction
    other_measure: bool = False  # such as millilitres or ounces
    net: bool = False
    gross: bool = False
    not_net: bool = False
    coverage_factors: frozenset[float] = frozenset()
    confidence: float | None = None  # percent
    unknown: tuple[str, ...] = ()  # the words that were not understood


def remark_in(text: str) -> Remark:
    rest = _WITHOUT_PACKAGING.sub(" net ", unicodedata.normalize("NFKC", text).casefold().replace("_", " "))
    factors = {float((stated or sigmas).replace(",", ".")) for stated, sigmas in _COVERAGE.findall(rest)}
    rest = _COVERAGE.sub(" ", rest)
    if _STANDARD.search(rest):
        factors, rest = factors or {1.0}, _STANDARD.sub(" ", rest)
    confidence = _CONFIDENCE.search(rest)
    words = re.findall(r"[^\W_]+|%", _CONFIDENCE.sub(" ", rest))
    known = {*_UNITS, *f"{_OTHER_MEASURES} {_NET} {_GROSS} {_NOT_NET} {_FILLERS}".split()}
    if confidence:  # "approx. 95% CL" speaks of the confidence level, and not of the weight or of centilitres
        words = [word for word in words if word not in ("approx", "approximately", "ca", "about", "cl")]

    def has(listed: str) -> bool:
        return not set(listed.split()).isdisjoint(words)

    return Remark(
        text,
        frozenset(_UNITS[word] for word in words if word in _UNITS),
        other_measure=has(_OTHER_MEASURES),
        net=has(_NET),
        gross=has(_GROSS),
        not_net=has(_NOT_NET),
        coverage_factors=frozenset(factors),
        confidence=float(confidence[1].replace(",", ".")) if confidence else None,
        unknown=tuple(word for word in words if word not in known),
    )


def is_only_a_unit(text: str) -> bool:
    """Whether a cell holds a unit of measure and no more, as "mg" and "oz" do."""
    word = unicodedata.normalize("NFKC", text).casefold().strip(" .()[]")
    return word in _UNITS or word in _OTHER_MEASURES.split()


class RemarkedColumn(Column):
    """A column of figures whose heading may go on, as in "Uncertainty (g), k = 3". The rest is returned as its unit."""

    def unit_under(self, heading: str) -> str | None:
        if (unit := super().unit_under(heading)) is not None or len(heading) > limits.LONGEST_LABEL:
            return unit
        for word in reversed(list(re.finditer(r"[^\W_]+", heading))):
            rest = heading[word.end() :]
            if (
                plain(heading[: word.end()]) in self.spellings
                and not remark_in(_BRACKETS.sub(" ", rest)).unknown
            ):
                return rest.strip()
        return None


class GrossColumn(RemarkedColumn):
    """The column of gross weights, which include packaging. It also takes a heading such as "Weight (g, gross)"."""

    def unit_under(self, heading: str) -> str | None:
        if (rest := RemarkedColumn("weight", ("wt",)).unit_under(heading)) is not None:
            return rest if remark_in(rest).gross else None
        return super().unit_under(heading)
