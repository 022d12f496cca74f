"""Join a table from the lab's information system (LIMS) to a worklist.

The LIMS table has a row for each item, and is matched to the injections by their sample names.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from spectraseal.errors import InputError
from spectraseal.formats.tables.typed import TypedRow, TypedTable
from spectraseal.formats.tables.worklist import sample_names
from spectraseal.formats.tables.worklist.roles import role_of
from spectraseal.formats.tables.worklist.rows import Wording
from spectraseal.formats.text.decoding import first_few, quoted

_ITEM_WORDS = ("item", "exhibit", "ex")
# A LIMS may have these columns too, but only the instrument's table knows them for an injection.
_OF_THE_INJECTION = ("file", "sample", "name", "vial", "dilution")

_Name = tuple[str, ...]


class Lims:
    def __init__(self, table: TypedTable, name: str, wording: Wording) -> None:
        self._name, self._wording = name, wording
        self._used: set[int] = set()
        self._rows = table.rows
        self._by_name: dict[_Name, list[TypedRow]] = defaultdict(list)
        for row in table.rows:
            for known in set(_names_of(row)) - {()}:
                self._by_name[known].append(row)

    def row_for(self, line: TypedRow) -> TypedRow | None:
        """The LIMS row for an injection. A sample must have one, or a mistyped name would open a case of its own."""
        wanted = f"{line['case']} {line['item']}".strip() or line["sample"]
        found = self._by_name.get(_spelt(wanted), [])
        if len(found) > 1:
            raise InputError(
                f"{line.place}: {quoted(wanted)} could be {found[0].place} or {found[1].place}. Give the item in the "
                "sample name, or each row's sample name in a column 'sample name'."
            )
        role = role_of(line["role"] or "sample", self._wording.roles)
        if (
            not found
            and role == "sample"
            and (line["case"] or sample_names.role_in(wanted) in ("sample", ""))
        ):
            raise InputError(
                f"{line.place}: no row of {self._name} is for {quoted(wanted)}. Correct the name in one of the two, "
                "or add a row with that name under 'sample name'."
            )
        self._used.update(row.line for row in found)
        return found[0] if found else None

    def joined(self, line: TypedRow, row: TypedRow) -> TypedRow:
        given = {key: text for key, text in row.cells.items() if text and key not in _OF_THE_INJECTION}
        # Under "Type" a LIMS may say "Powder". The instrument says "Sample" of whatever it was not told about.
        if not role_of(given.get("role", ""), self._wording.roles):
            given.pop("role", None)
        for key, text in given.items():
            own = line.cells.get(key, "")
            if key == "role":
                stated, meant = (role_of(word, self._wording.roles) for word in (own, text))
                differs = stated not in (None, "sample", "set-aside", meant) and meant != "set-aside"
                given[key] = own if stated == "set-aside" else text
            else:
                differs = bool(own) and own.casefold() != text.casefold()
            if differs:
                raise InputError(
                    f"{line.place}: under '{key}' it has {quoted(own)}, and {row.place} has {quoted(text)}. "
                    "Make them agree."
                )
        both = line.with_cells(given)
        return replace(
            both,
            place=f"{line.place} with {row.place}",
            in_sheet={**line.in_sheet, **row.in_sheet},
            faults={
                **both.faults,
                **{key: fault for key, fault in row.faults.items() if key not in _OF_THE_INJECTION},
            },
        )

    def warnings(self) -> Iterator[str]:
        if left := [str(row.line) for row in self._rows if row.line not in self._used]:
            shown = first_few(left)
            yield f"{len(left)} rows of {self._name} have no injection in this sequence, and were not used: {shown}."


def _names_of(row: TypedRow) -> Sequence[_Name]:
    """A sample may be named for its case alone. If the case has several rows, that name fits them all."""
    case, item, sample = (row.cells.get(key, "") for key in ("case", "item", "sample"))
    return [_spelt(sample), *((_spelt(f"{case} {item or 1}"), _spelt(case)) if case else ())]


def _spelt(name: str) -> _Name:
    """FL22/009-2, fl22_009_02 and "FL22/009 item 2" are one name. 1.1 and 1.10 are two."""
    parts = (part for part in sample_names.parts(name) if part not in _ITEM_WORDS)
    return tuple(part.lstrip("0") or "0" for part in parts)
