"""An item's net weight and its uncertainty, from wherever a table states their figures, units and coverage factor.

A court's sentence can depend on a weight. So anything that could change a figure's meaning is applied or refused.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from spectraseal.errors import InputError
from spectraseal.formats.tables.headings import plain
from spectraseal.formats.tables.number_formats import general
from spectraseal.formats.tables.typed import TypedRow, TypedTable
from spectraseal.formats.tables.worklist.qualifiers import Qualifiers
from spectraseal.formats.tables.worklist.remarks import RELATIVE, Remark, remark_in
from spectraseal.formats.text.decoding import quoted

_POWERS = {"µg": -6, "mg": -3, "g": 0, "kg": 3}
_FIGURE_KEYS = ("weight", "uncertainty", "gross", "tare")
_PLUS_MINUS = re.compile(r"±|\+/-|\+-")
_FIGURE = re.compile(r"([.,]?[0-9](?:[0-9.,'’\s]*[0-9])?)\.?\s*([^0-9.,\-–].*)?", re.S)
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLAIN_NUMBER = re.compile(r"([0-9]{0,9})(?:([.,])([0-9]{1,40}))?")
_GROUPED_NUMBER = re.compile(
    r"([1-9][0-9]{0,2}(?:([.,'’\s])[0-9]{3})(?:\2[0-9]{3})?)(?:(?!\2)([.,])([0-9]{1,9}))?"
)
_MOST_DECIMALS = 9  # as many as a record can hold
_LARGEST_K = 10  # the largest coverage factor that a record can hold
# A coverage factor of 2 gives about 95% confidence. Tables write that as 95% or as 95.45%.
_USUAL_CONFIDENCE = (95.0, 95.5)
_EXAMPLE = "Write it as 1.250 g or 84 mg."


@dataclass(frozen=True)
class Figure:
    value: Decimal  # with the final zeros that were written, which tell the balance's resolution
    unit: str  # "" where none is stated

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit}".strip()

    @property
    def grams(self) -> Decimal:
        return self.value.scaleb(_POWERS[self.unit or "g"])


class Weigher:
    """Reads the weights of one table. Afterwards, `warnings()` gives what the signer should know about them."""

    def __init__(self, table: TypedTable) -> None:
        self._table, self.qualifiers = table, Qualifiers(table)
        self._marks = {mark for row in table.rows for mark in _decimal_marks(row)}
        self._notes: dict[
            str, dict[int, str]
        ] = {}  # each warning, and the line and place of each row that it is about

    def settled(self, row: TypedRow) -> TypedRow:
        """The row, with its weight and uncertainty in the form "1.250 g", and any coverage factor under "k"."""
        value, spread = _cells(row)
        weight = self._figure(row, "weight", value) if value else None
        uncertainty = self._figure(row, "uncertainty", spread) if spread else None
        if weight is None:
            self._without_net(row, has_uncertainty=uncertainty is not None)
        else:
            weight = self._with_unit(row, weight, uncertainty)
            uncertainty = uncertainty and self._absolute(row, uncertainty, weight)
            self._check_against_gross(row, weight)
            for mention in self.qualifiers.mentions_of_gross(row):
                self._note(row, f"The weight is recorded as net, although {mention}.")
        factor = self._coverage_factor(row, spread) if uncertainty else None
        return row.with_cells(
            {
                "weight": str(_recordable(weight) or ""),
                "uncertainty": str(_recordable(uncertainty) or ""),
                "k": str(factor or ""),
                **self.qualifiers.without_units_of_measure(row),
            }
        )

    def warnings(self) -> Iterator[str]:
        for text, places in self._notes.items():
            first, *others = places
            more = f" (and {', '.join(map(str, others))})" if others else ""
            yield f"{places[first]}{more}: {text}"

    def _note(self, row: TypedRow, text: str) -> None:
        self._notes.setdefault(text, {})[row.line] = row.place

    def _figure(self, row: TypedRow, key: str, text: str) -> Figure:
        match = _FIGURE.fullmatch(text)
        own = remark_in(match[2] or "") if match else Remark()
        if not match or own.unknown or len(own.units) > 1 or (RELATIVE in own.units and key != "uncertainty"):
            advice = "Write it as 1.250 g or 84 mg, or as a percentage." if key == "uncertainty" else _EXAMPLE
            raise InputError(f"{row.place}: the {key} {quoted(text)} is not understood. {advice}")
        around = self.qualifiers.remarks(row, key, has_own_unit=bool(own.units))
        for remark in (own, *around):
            if key == "weight" and (remark.gross or remark.not_net):
                raise _not_net(row, remark.text)
            if remark.other_measure and (remark is own or not own.units):
                raise InputError(
                    f"{row.place}: the {key} is in {quoted(remark.text)}, which cannot be recorded. "
                    "Give it in mg, g or kg."
                )
        figure = Figure(self._number(row, key, match[1]), self._unit(row, key, own, around))
        for remark in around:
            if remark.unknown and not own.units:
                raise InputError(
                    f"{row.place}: {quoted(remark.text)} in the heading of the {key} is not understood, and may be "
                    "its unit or a multiple. Leave only mg, g or kg there, or write the unit in each cell."
                )
            if remark.unknown:
                self._note(
                    row,
                    f"{quoted(remark.text)} in the heading of the {key} is not understood. Check what it means.",
                )
        return figure

    def _unit(self, row: TypedRow, key: str, own: Remark, around: Sequence[Remark]) -> str:
        """The figure's unit. The cell's unit overrides the heading's, with a warning. Other conflicts are refused."""
        heading, *beside = around
        stated = own.units.union(*(remark.units for remark in beside))
        if own.units and heading.units - own.units:
            self._note(
                row, f"The {key} is read in the unit of its cell, which is not the unit of its heading."
            )
        else:
            stated |= heading.units
        if len(stated) > 1 or (RELATIVE in stated and key != "uncertainty"):
            raise InputError(
                f"{row.place}: the {key} is said to be in {' and in '.join(sorted(stated))}. Make its cell, its "
                "heading and the unit column agree on mg, g or kg."
            )
        return next(iter(stated), "")

    def _number(self, row: TypedRow, key: str, digits: str) -> Decimal:
        cell = row.in_sheet.get(key)
        if cell and cell.number is not None:
            if _hides_digits(cell.number, digits) and key in ("weight", "uncertainty"):
                self._note(row, f"The {key} is read as Excel shows it. Its cell has further digits.")
            if "," not in digits and (shown := _decimal(digits)) is not None:
                return shown
        if _THOUSANDS_OR_DECIMALS.fullmatch(digits):
            self._require_decimal_mark(row, key, digits)
        if (number := _decimal(digits)) is None:
            raise InputError(
                f"{row.place}: the {key} {quoted(digits)} is not a number that can be recorded. {_EXAMPLE}"
            )
        return number

    def _require_decimal_mark(self, row: TypedRow, key: str, digits: str) -> None:
        """Refuse 1.250 or 1,250 unless the row, or else the table, shows that its mark is a decimal mark."""
        mark = digits[-4]
        marks = _decimal_marks(row) or self._marks
        # With nothing to go by, a point is a decimal point. But 1.250 g ± 5 g must be over a kilogram.
        is_decimal = marks == {mark} or (mark == "." and not marks)
        if is_decimal and not (key == "weight" and _is_beside_whole_grams(row, digits)):
            return
        why = {frozenset(","): "in a table of decimal commas", frozenset("."): "in a table of decimal points"}
        context = f" {why[frozenset(marks)]}" if frozenset(marks) in why and mark not in marks else ""
        raise InputError(
            f"{row.place}: the {key} {digits}{context} could be {digits.replace(mark, '')} or "
            f"{digits.replace(mark, '.')}. Write it with no mark between thousands, and with the same decimal mark "
            "as its uncertainty."
        )

    def _with_unit(self, row: TypedRow, weight: Figure, uncertainty: Figure | None) -> Figure:
        if not weight.value:
            self._note(row, "The weight is zero.")
        if weight.unit:
            return weight
        if uncertainty and uncertainty.unit not in ("", "g", RELATIVE):
            raise InputError(
                f"{row.place}: give the unit of the weight too, since its uncertainty is in {uncertainty.unit}."
            )
        self.qualifiers.require_no_other_unit(row)
        self._note(
            row,
            "No unit is stated for the weight, so grams were assumed. If that is wrong, stop, and write the unit in "
            "the cell or its heading.",
        )
        return replace(weight, unit="g")

    def _absolute(self, row: TypedRow, uncertainty: Figure, weight: Figure) -> Figure:
        if uncertainty.unit == RELATIVE:
            self._note(row, "The uncertainty is a percentage, and is recorded as that share of the weight.")
            uncertainty = Figure((weight.value * uncertainty.value / 100).normalize(), weight.unit)
        elif not uncertainty.unit:
            uncertainty = replace(uncertainty, unit=weight.unit)
            if weight.unit != "g":
                self._note(
                    row,
                    f"No unit is stated for the uncertainty, so the weight's, {weight.unit}, was assumed.",
                )
        cell = row.in_sheet.get("uncertainty")
        if not uncertainty.value and cell and cell.number:
            raise InputError(
                f"{row.place}: the cell {cell.address} shows an uncertainty of {cell.text}, but has "
                f"{general(cell.number)}. Make it show more decimals."
            )
        if uncertainty.grams >= weight.grams > 0:
            self._note(row, "The uncertainty is as large as the weight. Check both, and their units.")
        return uncertainty

    def _coverage_factor(self, row: TypedRow, spread: str) -> float | None:
        match = _FIGURE.fullmatch(spread)
        remarks = [remark_in((match and match[2]) or ""), *self.qualifiers.of_coverage(row)]
        factors = sorted({factor for remark in remarks for factor in remark.coverage_factors})
        if len(factors) > 1:
            stated = " and as ".join(f"{factor:g}" for factor in factors)
            raise InputError(f"{row.place}: the coverage factor k is given as {stated}. Keep one.")
        if factors and not 1 <= factors[0] <= _LARGEST_K:
            raise InputError(
                f"{row.place}: a coverage factor k lies between 1 and {_LARGEST_K}, and {factors[0]:g} does not."
            )
        lowest, highest = _USUAL_CONFIDENCE
        for level in (remark.confidence for remark in remarks if remark.confidence and not factors):
            if not lowest <= level <= highest:
                raise InputError(
                    f"{row.place}: the uncertainty is at {level:g}% confidence. Give its coverage factor too, as in "
                    "the heading 'Uncertainty (k = 3)'."
                )
        return factors[0] if factors else None

    def _without_net(self, row: TypedRow, *, has_uncertainty: bool) -> None:
        if row.cells.get("gross") and has_uncertainty:
            raise _not_net(row, self._table.headings["gross"])
        if row.cells.get("gross"):
            self._note(row, "Only a gross weight is given, so no weight is recorded.")

    def _check_against_gross(self, row: TypedRow, weight: Figure) -> None:
        gross, tare = (self._beside(row, key, weight.unit) for key in ("gross", "tare"))
        if gross and tare:
            # Each of the three may have been rounded by half of its last digit.
            slack = sum(_last_digit(figure) for figure in (weight, gross, tare)) / Decimal(2)
            if abs(gross.grams - tare.grams - weight.grams) > slack:
                self._note(row, "The weight is not the gross weight less the tare. Check all three.")
        elif gross and weight.grams > gross.grams:
            self._note(row, "The net weight is more than the gross weight. Check both.")
        elif tare and tare.value and not re.search("net", plain(self._table.headings["weight"])):
            self._note(row, "A tare is given, and nothing was subtracted. Check that the weight is net.")

    def _beside(self, row: TypedRow, key: str, unit: str) -> Figure | None:
        """The gross weight or the tare, which is the weight of the packaging. None if it cannot be read."""
        try:
            figure = self._figure(row, key, row[key]) if row[key] else None
        except InputError:
            return None
        return figure and replace(figure, unit=figure.unit or unit)


def _cells(row: TypedRow) -> tuple[str, str]:
    """The weight's text and the uncertainty's, also from a single cell such as "1.25 ± 0.02 g"."""
    value, spread = row["weight"], _PLUS_MINUS.sub("", row["uncertainty"], count=1).strip()
    both = [part.strip() for part in _PLUS_MINUS.split(value)]
    if len(both) != 2 or spread or not all(both):
        return value, spread
    unit = re.search(r"[0-9] ?([mk]?g)\b", both[1])
    return f"{both[0]} {unit[1]}" if unit and both[0][-1].isdigit() else both[0], both[1]


def _decimal_marks(row: TypedRow) -> set[str]:
    """The marks that this row's typed figures plainly use for decimals, as 0,5 and 12.40 do."""
    typed = (key for key in _FIGURE_KEYS if key not in row.in_sheet or row.in_sheet[key].number is None)
    texts = (re.sub(r"\(.*", "", row.cells.get(key, "")) for key in typed)
    numbers = (digits for text in texts for digits in re.findall(r"[0-9.,]*[0-9]", text))
    return {
        parsed[1]
        for digits in numbers
        if not _THOUSANDS_OR_DECIMALS.fullmatch(digits) and (parsed := _parsed(digits)) and parsed[1]
    }


def _is_beside_whole_grams(row: TypedRow, digits: str) -> bool:
    value, spread = (text.removesuffix("g").strip() for text in _cells(row))
    return value == digits and spread.isdecimal() and int(spread[:9]) >= int(digits[:-4])


def _parsed(digits: str) -> tuple[str, str, str] | None:
    """A number's whole part, its decimal mark and its decimals."""
    if match := _PLAIN_NUMBER.fullmatch(digits):
        return match[1] or "0", match[2] or "", match[3] or ""
    if match := _GROUPED_NUMBER.fullmatch(digits):
        return match[1].replace(match[2], ""), match[3] or "", match[4] or ""
    return None


def _decimal(digits: str) -> Decimal | None:
    if not (parsed := _parsed(digits)):
        return None
    whole, _, decimals = parsed
    # A program may have exported the result of its arithmetic, such as 1.1999999999999997 for 1.2.
    if len(decimals) > _MOST_DECIMALS:
        rounded = Decimal(general(float(f"{whole}.{decimals}")))
        return rounded if -int(rounded.as_tuple().exponent) < _MOST_DECIMALS else None
    return Decimal(f"{whole}.{decimals}")


def _hides_digits(stored: float, shown: str) -> bool:
    """Whether the stored number has digits that the cell does not show. A format may scale it by a power of ten."""
    return re.sub(r"\D", "", general(stored)).strip("0") not in re.sub(r"\D", "", shown)


def _last_digit(figure: Figure) -> Decimal:
    return Figure(Decimal(1).scaleb(int(figure.value.as_tuple().exponent)), figure.unit).grams


def _recordable(figure: Figure | None) -> Figure | None:
    return Figure(figure.value.scaleb(-3), "mg") if figure and figure.unit == "µg" else figure


def _not_net(row: TypedRow, said: str) -> InputError:
    return InputError(
        f"{row.place}: {quoted(said)} says that this is a gross weight, or otherwise not the item's net weight. A "
        "certificate states the net weight: give it under the heading 'Net weight', with its uncertainty."
    )
