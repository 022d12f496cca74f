"""The columns that add detail to a row: lots, concentrations, preparation and a second technique.

Labs keep columns under such headings for their own purposes too. So a cell that is not understood never stops a
worklist: it is left out, with a warning.
"""

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal

from spectraseal.formats.tables.headings import plain
from spectraseal.formats.tables.typed import TypedRow
from spectraseal.formats.tables.worklist.rows import Concentration, SecondTechnique, SolutionChange
from spectraseal.formats.text.decoding import quoted

YES = frozenset({"yes", "y", "true", "1", "x", "ja", "oui", "si", "wahr", "vrai"})
NO = frozenset({"", "no", "n", "false", "0", "nein", "non", "falsch", "faux"})

_NOTHING = frozenset({"", "na", "none", "nil", "no", "#"})  # as `plain` gives "-", "n/a" and the like
_MICROGRAMS = {"pg": 1e-6, "ng": 1e-3, "µg": 1.0, "mg": 1e3, "g": 1e6}
_MILLILITRES = {"µL": 1e-3, "mL": 1.0, "L": 1e3}
# A comma before exactly three digits could separate thousands, so "1,000" does not match.
_NUMBER = r"([0-9]{1,9}(?:\.[0-9]{1,9})?|0,[0-9]{1,9}|[0-9]{1,9},(?![0-9]{3}(?![0-9]))[0-9]{1,9})"
_CONCENTRATION = re.compile(rf"{_NUMBER} ?(?:([pnµm]?g) ?(?:/|per) ?([µm]?l)|(ppm))")
_FACTOR = re.compile(
    rf"(?:1 ?(?::|/|in) ?|[x×] ?|by |factor )?{_NUMBER} ?(?:[x×]|-? ?fold|-? ?fach|times|: ?1)?"
)
_DILUTED = re.compile(r"\b(?:dil(?:uted?|ution)?|verd[uü]nnt|dilu[ée]e?|diluid[oa])(?![^\W\d])\.?")
_CONCENTRATED = re.compile(
    r"\b(?:conc(?:entrated?|entration|entr[ée]e?|entrad[oa])?|(?:auf)?konzentriert)(?![^\W\d])\.?"
)
_UNCHANGED = _NOTHING | {"neat", "undiluted", "normal", "standard", "routine", "asreceived", "1", "1x"}


def parts(text: str) -> tuple[str, ...]:
    """The entries of a cell that lists several, separated by semicolons."""
    return tuple(filter(None, (" ".join(part.split()) for part in text.split(";"))))


def _left_out(row: TypedRow, key: str, advice: str) -> str:
    return f"{row.place}: {quoted(row[key])} under '{key}' was not used. {advice}"


def _by_compound(row: TypedRow, key: str, compounds: Sequence[str], warnings: list[str]) -> dict[str, str]:
    """A cell's entry for each compound of a mixed standard. A single entry applies to all of them."""
    entries, compounds = parts(row[key]), compounds or ("",)
    if len(entries) == 1:
        entries *= len(compounds)
    if entries and len(entries) != len(compounds):
        warnings.append(_left_out(row, key, "Give one for each compound, separated by semicolons."))
        return {}
    return {
        name: entry for name, entry in zip(compounds, entries, strict=False) if plain(entry) not in _NOTHING
    }


def lots(row: TypedRow, compounds: Sequence[str], warnings: list[str]) -> dict[str, str]:
    return _by_compound(row, "lot", compounds, warnings)


def concentrations(
    row: TypedRow, compounds: Sequence[str], unit: str, warnings: list[str]
) -> dict[str, Concentration]:
    """The concentration of each compound. `unit` applies to figures that have no unit of their own."""
    found = {}
    for compound, text in _by_compound(row, "concentration", compounds, warnings).items():
        if not (concentration := concentration_in(text) or concentration_in(f"{text} {unit}")):
            warnings.append(_left_out(row, "concentration", "Write it with its unit, as in 50 µg/mL."))
            return {}
        found[compound] = concentration
    return found


def concentration_in(text: str) -> Concentration | None:
    """From text such as "50 ug/mL". In a solution, 1 ppm is taken as 1 µg/mL."""
    text = re.sub("mc(?=g)|[uμ](?=[gl])", "µ", unicodedata.normalize("NFKC", text).lower().strip())
    if not (match := _CONCENTRATION.fullmatch(text)) or not (value := Decimal(match[1].replace(",", "."))):
        return None
    mass, volume = ("µg", "mL") if match[4] else (match[2], match[3].replace("l", "L"))
    return Concentration(value, f"{mass}/{volume}", float(value) * _MICROGRAMS[mass] / _MILLILITRES[volume])


def unit(row: TypedRow) -> str:
    """Which of the item's tablets or bags was injected, as a number or letter. Text such as "North Unit" is ignored."""
    text = row["unit"]
    return text if any(map(str.isdecimal, text)) or (len(text) == 1 and text.isalpha()) else ""


def is_pooled(row: TypedRow, warnings: list[str]) -> bool:
    word = plain(row["pooled"])
    pooled = word in YES | {"pooled", "composite", "combined"} or plain(row["unit"]) in (
        "pooled",
        "composite",
    )
    if not pooled and word not in NO | _NOTHING:
        warnings.append(_left_out(row, "pooled", "Write yes or no."))
    return pooled


def preparation(row: TypedRow, warnings: list[str]) -> SolutionChange | None:
    """From words such as "diluted 1:10", or from a data system's column of dilution factors."""
    text = row["preparation"].casefold()
    diluted, concentrated = _DILUTED.search(text), _CONCENTRATED.search(text)
    dilution = _factor(row["dilution"])
    if (
        (word := diluted or concentrated)
        and not (diluted and concentrated)
        and not re.search(r"\bno[nt]?\b", text)
    ):
        factor = _factor(text.replace(word[0], " ")) or (dilution if diluted else None)
        return SolutionChange(
            "diluted" if diluted else "concentrated", factor if factor and factor > 1 else None
        )
    if plain(text) not in _UNCHANGED:
        warnings.append(_left_out(row, "preparation", "Write diluted or concentrated, as in 'diluted 10x'."))
    if dilution and dilution > 1:
        return SolutionChange("diluted", dilution)
    if dilution not in (0, 1) and plain(row["dilution"]) not in _UNCHANGED:
        warnings.append(_left_out(row, "dilution", "Write 10 for a tenfold dilution."))
    return None


def _factor(text: str) -> float | None:
    match = _FACTOR.fullmatch(text.casefold().strip(" ,;()"))
    return float(match[1].replace(",", ".")) if match else None


def technique(row: TypedRow, warnings: list[str]) -> SecondTechnique | None:
    if plain(row["technique"]) in _NOTHING | {"gcms", "gcmsd", "gceims"}:
        return None
    if plain(row["technique result"]) in _NOTHING - {"none", "no", "#"}:
        warnings.append(_left_out(row, "technique", "Say what it showed, in a column 'technique result'."))
        return None
    supports = tuple(name for name in parts(row["supports"]) if plain(name) not in _NOTHING)
    no_compound = plain(row["supports"]) in ("none", "nil")
    return SecondTechnique(
        row["technique"], row["technique result"], supports, row["technique file"], no_compound
    )
