"""What a table says about its weights outside their own cells: in headings, titles and other columns."""

import re
from collections.abc import Iterator

from spectraseal.errors import InputError
from spectraseal.formats.tables.typed import TypedRow, TypedTable
from spectraseal.formats.tables.worklist.remarks import RELATIVE, Remark, is_only_a_unit, remark_in
from spectraseal.formats.text.decoding import quoted

_UNIT_HEADING = re.compile(
    r"(?i)(?<![a-z])(?:units?|uom|u/m|unit[eéà]s?|unidad(?:es)?|eenheid)(?![a-z])|einheit|unit$"
)
# A heading such as "Weight unit" says which figure its unit belongs to. The first pattern that matches decides.
_OWNERS = {
    "uncertainty": re.compile(r"(?i)unc|unsicher|incert"),
    "gross": re.compile(r"(?i)gross|brut"),
    "tare": re.compile(r"(?i)\btar[ae]"),
    "concentration": re.compile(r"(?i)conc|konz"),
    "weight": re.compile(r"(?i)weigh|\bwt|mass|\bnet|gewicht|poids|peso"),
}
_WEIGHT_WORD = _OWNERS["weight"]
_COVERAGE_HEADING = re.compile(r"(?i)confidence|coverage|vertrauen|confiance|confianza|^c[il]$")
_SAYS_GROSS = re.compile(
    r"(?i)\b(?:gross|brutto\w*|brut|bruto|(?:incl\w*\.?|with) (?:the )?(?:packag|wrapp)\w*)\b"
)
_OF_A_PERSON = re.compile(r"(?i)\bby\b|name|officer|operator|reviewer")  # Gross is also a surname
_SAYS_NET = re.compile(r"(?i)\bnet")
# A unit on its own, and not that of an amount such as "1 mg tablets".
_NOT_GRAMS = re.compile(
    r"(?i)(?<![\w/])(?<![0-9] )(?:[mkµμ]g|(?:milli|kilo|micro)gram\w*|oz|ounces|lbs?|pounds)(?![\w/])"
)
# The keys of columns that may hold a weight's unit: "Unit" and "Units" also head an item's tablets or bags.
_MAY_HOLD_UNITS = ("", "unit", "units")


class Qualifiers:
    def __init__(self, table: TypedTable) -> None:
        self._table = table
        self._keys = [key for _, key in table.columns]
        self._weighed = [row for row in table.rows if row.cells.get("weight")]
        self._free = [
            (at, heading) for at, (heading, key) in enumerate(table.columns) if key in _MAY_HOLD_UNITS
        ]
        self._unit_columns = [(at, heading) for at, heading in self._free if self._holds_units(at, heading)]

    def remarks(self, row: TypedRow, key: str, *, has_own_unit: bool) -> list[Remark]:
        """What is said about the figure under `key`: first in its heading, and then in the row's other cells."""
        heading = remark_in(f"{self._above(key)} {self._table.units.get(key, '')}".strip())
        has_unit = has_own_unit or bool(heading.units)
        beside = [remark_in(unit) for unit in self._units_beside(row, key, has_unit=has_unit)]
        if key == "weight" and not _SAYS_NET.search(self._table.headings[key]):
            cells = (row.at(at) for at, name in self._free if not _OF_A_PERSON.search(name))
            beside += (remark_in(cell) for cell in cells if _SAYS_GROSS.fullmatch(cell))
            titles = (text for text in self._titles_on_weights() if not _SAYS_NET.search(text))
            beside += (Remark(text, gross=True) for text in titles if _SAYS_GROSS.search(text))
        return [heading, *beside]

    def of_coverage(self, row: TypedRow) -> Iterator[Remark]:
        """Everything that states the coverage factor k: the number of standard deviations in an uncertainty."""
        yield from (
            remark_in(f"{self._above(key)} {self._table.units.get(key, '')}")
            for key in ("weight", "uncertainty")
        )
        if row["k"]:
            stated = remark_in(row["k"] if row["k"][0].isalpha() else f"k={row['k']}")
            if stated.unknown or not stated.coverage_factors:
                raise InputError(
                    f"{row.place}: the coverage factor {quoted(row['k'])} is no number. Write it as 2."
                )
            yield stated
        for at, heading in self._free:
            if _COVERAGE_HEADING.search(heading):
                yield remark_in(
                    f"{row.at(at)} %" if re.fullmatch(r"[5-9][0-9][0-9.,]*", row.at(at)) else row.at(at)
                )
            elif re.search(r"\bk ?=", row.at(at)):
                yield Remark(coverage_factors=remark_in(row.at(at)).coverage_factors)
        for title in self._table.titles:
            if re.search(r"\bk ?=", title.text):
                yield Remark(coverage_factors=remark_in(title.text).coverage_factors)

    def require_no_other_unit(self, row: TypedRow) -> None:
        """Refuse to assume grams if anything in the table suggests another unit."""
        for at, heading in self._free:
            if _UNIT_HEADING.search(heading) and row.at(at).startswith("#"):
                raise InputError(
                    f"{row.place}: the weight has no unit, since {quoted(heading)} shows the error {row.at(at)}. "
                    "Type the unit."
                )
        notes = (row.at(at) for at, _ in self._free if _WEIGHT_WORD.search(row.at(at)))
        for text in (*(title.text for title in self._table.titles), *notes):
            if _NOT_GRAMS.search(text):
                raise InputError(
                    f"{row.place}: the weight has no unit, and {quoted(text)} suggests that it is not in grams. "
                    "Write the unit in its cell or its heading."
                )

    def mentions_of_gross(self, row: TypedRow) -> Iterator[str]:
        for at, heading in self._free:
            if _SAYS_GROSS.search(row.at(at)):
                yield f"the column {quoted(heading)} says {quoted(row.at(at))}"

    def without_units_of_measure(self, row: TypedRow) -> dict[str, str]:
        """Blank out a "Unit" or "Units" cell that says "mg" or the like, so that it is not read as a tablet."""
        return {
            self._keys[at]: ""
            for at, _ in self._unit_columns
            if self._keys[at] and is_only_a_unit(row.at(at))
        }

    def unit_of_concentration(self, row: TypedRow) -> str:
        """A unit such as "µg/mL", from any column of units on this row."""
        cells = (row.at(at) for at, heading in self._free if _UNIT_HEADING.search(heading))
        return next((cell for cell in cells if "/" in cell or cell.lower() == "ppm"), "")

    def headings_read(self) -> set[str]:
        """The headings that are read here although they have no key."""
        of_coverage = (heading for _, heading in self._free if _COVERAGE_HEADING.search(heading))
        return {*(heading for _, heading in self._unit_columns), *of_coverage}

    def _holds_units(self, at: int, heading: str) -> bool:
        cells = {row.at(at) for row in self._weighed or self._table.rows} - {""}
        units = {cell for cell in cells if is_only_a_unit(cell)}
        if _UNIT_HEADING.search(heading):
            # Among tablets lettered A to H, the G is no gram.
            is_lettered = any(len(cell) == 1 and cell.isalpha() for cell in cells - units)
            return bool(_owner(heading) or (units and not is_lettered))
        # Under another heading, MG and KG are more likely someone's initials.
        is_beside = at > 0 and self._keys[at - 1] in _OWNERS
        return bool(cells) and cells == units and (is_beside or all(cell.islower() for cell in cells))

    def _units_beside(self, row: TypedRow, key: str, *, has_unit: bool) -> Iterator[str]:
        unnamed = [at for at, heading in self._unit_columns if not _owner(heading)]
        owners = {at: _owner(heading) for at, heading in self._unit_columns}
        for at, owner in owners.items():
            cell, before = row.at(at), self._keys[at - 1] if at else ""
            if not cell or not (owner or is_only_a_unit(cell)):
                continue
            if owner == key and not is_only_a_unit(cell):
                raise InputError(
                    f"{row.place}: the {key}'s unit {quoted(cell)} is not known. Write mg, g or kg."
                )
            if owner or len(unnamed) > 1:
                applies = (owner or before) == key
            elif RELATIVE in remark_in(cell).units:
                applies = before == key
            elif at and before in ("", "concentration") and _is_amount(row.at(at - 1)):
                applies = False
                if not has_unit and key == "weight":
                    raise InputError(
                        f"{row.place}: {quoted(cell)} could be the unit of the weight or of "
                        f"{quoted(self._table.columns[at - 1][0])}. Head its column 'Weight unit' "
                        "if it is the weight's."
                    )
            else:
                # A table's only unit column is the weight's. It is the uncertainty's too, unless that has its own.
                applies = key == "weight" or not (has_unit or key in owners.values())
            if applies:
                yield cell
        if (
            key == "weight"
            and not has_unit
            and len(unnamed) > 1
            and self._keys.index(key) + 1 not in owners
            and key not in owners.values()
        ):
            raise InputError(
                f"{row.place}: several columns could contain the weight's unit. Head the right one 'Weight unit'."
            )

    def _above(self, key: str) -> str:
        """The upper part of a heading that is written in two rows, as "Gross" over "Weight"."""
        if key not in self._keys or not self._table.titles:
            return ""
        text = self._table.titles[-1].at(self._keys.index(key))
        return "" if remark_in(text).unknown else text

    def _titles_on_weights(self) -> list[str]:
        return [
            cell
            for title in self._table.titles
            for cell in title.by_position
            if _WEIGHT_WORD.search(cell) and " " in cell
        ]


def _owner(heading: str) -> str:
    """The key of the column whose unit a heading such as "Weight unit" names. "Unit weight" is a weight."""
    unit = _UNIT_HEADING.search(heading)
    if not unit or re.match(r"(?i)\W*(?:unit|per unit)\W*(?:weight|wt|mass)|.*\bper\b", heading):
        return ""
    return next((key for key, words in _OWNERS.items() if words.search(heading)), "")


def _is_amount(cell: str) -> bool:
    return bool(re.fullmatch(r"[0-9][0-9.,]*", cell))
