"""From one table's rows to its spectra: one for each replicate column, or each named group of rows."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats.document import ReadOptions
from spectraseal.formats.scans.assembly import SATURATED
from spectraseal.formats.tables import columns as table_columns
from spectraseal.formats.tables.columns import ColumnPair, Layout, kind_of
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.tables.headings import minutes_in, plain
from spectraseal.formats.tables.titles import TABLE
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.header import Header
from spectraseal.formats.text.numbers import (
    Cell,
    decimal_mark,
    is_number,
    repeated_mz,
    shortest,
    to_number,
    to_peaks,
)
from spectraseal.spectra.spectrum import Spectrum

_TIME_AS_WRITTEN = "Time as written"  # the field that keeps a time column's heading and value
# A table is taken for several spectra if more than one m/z in this many is a repeat. The project's own choice.
_ONE_REPEAT_IN = 5


@dataclass(slots=True)
class TableRows:
    """One table of a file, with the lines of text above it."""

    titles: list[CellRow]
    headings: CellRow | None = None
    units: CellRow | None = None
    rows: list[CellRow] = field(default_factory=list)
    mz_columns: tuple[int, ...] = ()

    def holds(self, row: CellRow) -> bool:
        if not self.mz_columns:
            return starts_with_number(row)
        return any(map(is_number, map(row.cell, self.mz_columns)))


def starts_with_number(row: CellRow) -> bool:
    return is_number(next(cell for cell in row.cells if cell != ""))


def cell_text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else shortest(cell)


def spectra_of(
    table: TableRows,
    layout: Layout,
    header: Header,
    kind: str,
    options: ReadOptions,
    where: str,
    point_is_decimal: bool,
) -> Iterator[Spectrum]:
    mark = decimal_mark(
        (
            (row.line, row.cell(column))
            for column in sorted({series.mz for series in layout.series})
            for row in table.rows
        ),
        ((row.line, row.cell(series.abundance)) for series in layout.series for row in table.rows),
        options,
        where,
        point_is_decimal=point_is_decimal
        or kind != TABLE
        or all(series.relative for series in layout.series),
    )
    for label, rows in _groups(table.rows, layout, mark, where, header.warnings):
        lists = [_cells(rows, series, layout) for series in layout.series]
        names = _series_names(table, layout)
        if _is_wrapped(lists, layout, mark):
            lists, names = (
                [([c for part in lists for c in part[0]], [c for part in lists for c in part[1]], 0)],
                [""],
            )
        for series, name, (mz_cells, abundance_cells, gaps) in zip(layout.series, names, lists, strict=False):
            own = header.copy()
            if label or name:
                own.values["name"] = " ".join(filter(None, (header.values.get("name"), label, name)))
            if layout.time is not None and table.headings:
                _add_time(own, str(table.headings.cell(layout.time)), cell_text(rows[0].cell(layout.time)))
            if table.headings:
                _keep_marks(own, table.headings, rows, series)
            if gaps:
                own.warnings.append(f"{gaps} empty cells were read as absent ions.")
            yield _finish(own, series, mz_cells, abundance_cells, mark, kind, where, rows[0].line)


def _add_time(header: Header, heading: str, value: str) -> None:
    units = [minutes_in(word) for word in re.findall(r"[^\W\d_]+", heading)]
    if value and "retention_time" not in header.values:
        header.keep(_TIME_AS_WRITTEN, f"{heading} = {value}")
    if 1 / 60000 in units[1:] and re.search(r"(?i)[(\[] ?m", heading) and (number := to_number(value)):
        header.default(retention_time=number / 60000)
    else:
        header.add([("RT (s)" if 1 / 60 in units else "RT (min)", value)])


def _keep_marks(header: Header, headings: CellRow, rows: list[CellRow], series: ColumnPair) -> None:
    """Keep what other columns say of a spectrum: its sample, its file, and which of its ions saturated the detector."""
    for column, heading in enumerate(map(plain, map(str, headings.cells))):
        if heading in ("sample", "samplename", "sampleid"):
            header.keep("Sample", cell_text(rows[0].cell(column)))
        elif heading in ("file", "filename", "run", "runname"):
            header.keep("Data file", cell_text(rows[0].cell(column)))
        elif heading in ("saturated", "saturation", "flag", "flags"):
            yes = (
                r"(?i)s|x|\*|1|y|yes|true|sat\w*" if heading[0] == "s" else r"[A-Z#]*S[A-Z#]*|(?i:saturated)"
            )
            marked = (row for row in rows if re.fullmatch(yes, cell_text(row.cell(column))))
            header.keep(
                SATURATED, " ".join(cell_text(row.cell(series.mz)).replace(",", ".") for row in marked)
            )


def _finish(
    header: Header,
    series: ColumnPair,
    mz_cells: list[Cell],
    abundance_cells: list[Cell],
    mark: str,
    kind: str,
    where: str,
    line: int,
) -> Spectrum:
    mz, abundance = to_peaks(mz_cells, abundance_cells, mark, where)
    if header.count is not None and len(mz_cells) < header.count:
        raise InputError(
            f"{where} {line}: the table has {len(mz_cells)} of the {header.count} peaks that its title "
            "declares, so it is cut short. Export it again."
        )
    if header.count is not None and len(mz_cells) > header.count:
        header.warnings.append(
            f"The title declares {header.count} peaks but the table lists {len(mz_cells)}."
        )
    if kind == TABLE:
        written = np.array([to_number(value, mark) for _, value in mz_cells])
        falls = np.flatnonzero(np.diff(written) < 0)
        if falls.size and np.count_nonzero(np.diff(mz) == 0) > mz.size / _ONE_REPEAT_IN:
            raise InputError(
                f"{where} {mz_cells[falls[0] + 1][0]}: m/z starts again here, so the table seems to contain "
                'several spectra. Give each its own column or row of headings, or add a column "Sample".'
            )
        header.warnings += repeated_mz(mz)
    if table_columns.is_profile(mz) and header.values.get("mode") != "sim":
        header.values["mode"] = "profile"
    if series.relative:
        header.values["relative"] = True
    return header.spectrum(mz, abundance)


def _groups(
    rows: list[CellRow], layout: Layout, mark: str, where: str, warnings: list[str]
) -> list[tuple[str, list[CellRow]]]:
    """The rows of each spectrum, where a column such as "Sample" says which spectrum each peak belongs to."""
    if not layout.groups:
        return [("", rows)]
    groups: dict[str, tuple[str, list[CellRow]]] = {}
    key = ("",) * len(layout.groups)
    for row in rows:
        # A name is often typed only beside a spectrum's first peak.
        key = tuple(
            cell_text(row.cell(column)) or last for column, last in zip(layout.groups, key, strict=True)
        )
        folded = unicodedata.normalize("NFKC", "\n".join(key)).casefold().rstrip(".")
        groups.setdefault(folded, (" ".join(key).strip(), []))[1].append(row)

    def mass(row: CellRow) -> float:
        return to_number(row.cell(layout.series[0].mz), mark) or 0

    is_sparse = any(row.cell(column) == "" for row in rows for column in layout.groups)
    if len(groups) > 1 and is_sparse and all(low < high for low, high in pairwise(map(mass, rows))):
        warnings.append(
            "m/z never starts again, so the names beside some peaks were taken as notes and not read."
        )
        return [("", rows)]
    if len(rows) > 1 and len(groups) > len(rows) / 2:
        raise InputError(
            f"{where} {rows[0].line}: nearly every row has its own name or time, so this is a list of "
            "compounds or a chromatogram, and not a mass spectrum. If it is one spectrum, remove that "
            "column."
        )
    for (first, above), (second, below) in pairwise(groups.values()):
        if max(map(mass, above)) < min(map(mass, below)):
            warnings.append(
                f"The peaks of {quoted(second)} all lie above those of {quoted(first)}. "
                "If they are one spectrum, give them one name."
            )
            break
    return list(groups.values())


def _cells(rows: list[CellRow], series: ColumnPair, layout: Layout) -> tuple[list[Cell], list[Cell], int]:
    """A series' m/z and abundance cells, and how many abundances were left empty for absent ions."""
    is_replicate = sum(other.mz == series.mz for other in layout.series) > 1
    pairs = [(row.line, row.cell(series.mz), row.cell(series.abundance)) for row in rows]
    pairs = [pair for pair in pairs if pair[1] != "" or pair[2] != ""]
    kept = [pair for pair in pairs if pair[2] != ""] if is_replicate else pairs
    return (
        [(line, mz) for line, mz, _ in kept],
        [(line, value) for line, _, value in kept],
        len(pairs) - len(kept),
    )


def _is_wrapped(lists: list[tuple[list[Cell], list[Cell], int]], layout: Layout, mark: str) -> bool:
    """Whether pairs of columns are one spectrum wrapped to fit a page, by column or by row."""
    if len(lists) < 2 or len({series.mz for series in layout.series}) < len(lists):
        return False
    if len({series.heading for series in layout.series}) > 1:
        return False
    down = [cell for mz, _, _ in lists for cell in mz]
    along = sorted(down, key=lambda cell: cell[0])
    return any(
        all(low < high for low, high in pairwise(to_number(value, mark) or 0 for _, value in order))
        for order in (down, along)
    )


def _series_names(table: TableRows, layout: Layout) -> list[str]:
    names = [series.heading for series in layout.series]
    if len(names) == 1:
        return ["" if kind_of(names[0]) != "unknown" else names[0]]
    if len(set(names)) == len(names) and all(names):
        return names
    # Repeated headings often have each sample's name in the row above.
    above = table.titles[-1] if table.titles else CellRow(0, [])
    names = [cell_text(above.cell(series.abundance) or above.cell(series.mz)) for series in layout.series]
    if len(set(names)) == len(names) and all(names):
        return names
    return [f"column {series.abundance + 1}" for series in layout.series]
