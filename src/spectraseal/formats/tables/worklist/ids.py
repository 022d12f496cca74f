"""Ids that a spreadsheet has taken for something else. Excel makes a date of 2026-12, and 1.2E+05 of 12E4."""

import re

from spectraseal.errors import InputError
from spectraseal.formats.tables.typed import TypedRow
from spectraseal.formats.text.decoding import quoted

_MONTH = "(?:Jan|Feb|Mar|Mrz|Apr|May|Mai|Jun|Jul|Aug|Sep|Oct|Okt|Nov|Dec|Dez)"
# How Excel writes such a date into a CSV file. "Dec-26" might be a true id, so that form only draws a warning.
_DAY_AND_MONTH = re.compile(rf"[0-3]?[0-9](?:-|\. ){_MONTH}(?:-[0-9]{{2}})?")
_MONTH_AND_YEAR = re.compile(rf"{_MONTH}[- ][0-9]{{2}}")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]{2}")
_ADVICE = "Format the column as Text, and type the value again."


def require_as_typed(row: TypedRow, key: str, warnings: list[str]) -> None:
    """Refuse an id that Excel has turned into a date or a rounded number."""
    text, cell = row[key], row.in_sheet.get(key)
    which = f"the {key}{f' in the cell {cell.address}' if cell else ''}"
    if (cell and cell.is_date) or _DAY_AND_MONTH.fullmatch(text):
        raise InputError(
            f"{row.place}: Excel has made a date, {text.removesuffix('T00:00:00')}, of {which}. {_ADVICE}"
        )
    if _SCIENTIFIC.fullmatch(text):
        raise InputError(f"{row.place}: Excel has made a rounded number, {text}, of {which}. {_ADVICE}")
    if _MONTH_AND_YEAR.fullmatch(text):
        warnings.append(
            f"{row.place}: {which}, {quoted(text)}, looks as if Excel has made a date of it. Check it."
        )
