"""An instrument's own sequence table as a worklist.

MassHunter, ChemStation, Xcalibur and Shimadzu's programs all list each run's file, sample name and type, and know
nothing of cases or compounds. Those come from a LIMS table where there is one, and otherwise from the sample names.
"""

from collections.abc import Sequence

from spectraseal.errors import InputError
from spectraseal.formats.tables.headings import plain
from spectraseal.formats.tables.typed import TypedRow, TypedTable
from spectraseal.formats.tables.worklist import sample_names
from spectraseal.formats.tables.worklist.roles import role_of
from spectraseal.formats.tables.worklist.rows import Wording
from spectraseal.formats.text.decoding import quoted

_ADVICE = (
    "Give it in a LIMS table, with --lims FILE, or start a worklist of your own with: "
    "spectraseal sequence worklist FOLDER"
)
_NO_INJECTION = ("keyword", "pause", "command")


def is_sequence_table(table: TypedTable) -> bool:
    return "case" not in table.headings and not {"sample", "name"}.isdisjoint(table.headings)


def injections_of(table: TypedTable) -> list[TypedRow]:
    """The table's lines that inject something, each with its sample name under the key "sample"."""
    lines = (row for row in table.rows if plain(row["role"]) not in _NO_INJECTION)
    has_only_ids = "name" in table.headings and plain(table.headings.get("sample", "sample id")) == "sampleid"
    return [row.with_cells({"sample": row["name"]}) if has_only_ids else row for row in lines]


def completed(lines: Sequence[TypedRow], wording: Wording, warnings: list[str]) -> list[TypedRow]:
    """The lines, with any missing role, case, item or compound taken from the sample names."""
    unplaced = [line["sample"] for line in lines if not line["case"]]
    cases = [line["case"] for line in lines] + [
        sample_names.case_and_item(name)[0] for name in unplaced if sample_names.role_in(name) == "sample"
    ]
    shapes = {shape for case in cases if len(shape := sample_names.shape_of(case)) > 1}
    rows = [line.with_cells({"role": _role(line, wording, shapes)}) for line in lines]
    named = [row for row in rows if row["role"] == "sample" and not row["case"]]
    if named:
        warnings.append(
            "Cases and items were read from the sample names, so a name that was mistyped at the instrument would "
            "not be noticed. Check each, or give a LIMS table with --lims FILE."
        )
    rows = [_with_names_content(row) for row in rows]
    standards = list(dict.fromkeys(row["compound"] for row in rows if row["role"] == "standard"))
    return [_with_controls_compounds(row, standards) for row in rows]


def _role(line: TypedRow, wording: Wording, shapes: set[tuple[str, ...]]) -> str:
    """The line's role. Data systems write "Sample" unless they are told otherwise, so the name decides in that case."""
    stated, name = role_of(line["role"], wording.roles), line["sample"]
    if line["role"] and stated != "sample":
        return stated or line["role"]
    if line["case"]:
        return "sample"
    guessed = sample_names.role_in(name)
    # "FL22/009 in MeOH" may be an item or its blank.
    begins_as_a_case = any(sample_names.shape_of(name)[: len(shape)] == shape for shape in shapes)
    if not guessed or (guessed != "sample" and begins_as_a_case):
        raise InputError(
            f"{line.place}: the sample name {quoted(name)} does not show its role or its case. {_ADVICE}"
        )
    return guessed


def _with_names_content(row: TypedRow) -> TypedRow:
    name = row["sample"]
    if row["role"] == "sample" and not row["case"]:
        case, item = sample_names.case_and_item(name)
        return row.with_cells({"case": case, "item": row["item"] or item})
    if row["role"] in ("standard", "control") and not row.cells.get("concentration"):
        amounts = sample_names.AMOUNT.findall(name.replace("_", " "))
        row = row.with_cells({"concentration": amounts[0] if len(amounts) == 1 else ""})
    if row["role"] == "standard" and not row["compound"]:
        compound = sample_names.compound_in(name)
        if sum(map(str.isalpha, compound)) < 2:
            raise InputError(
                f"{row.place}: the sample name {quoted(name)} does not show the standard's compound. {_ADVICE}"
            )
        return row.with_cells({"compound": compound})
    return row


def _with_controls_compounds(row: TypedRow, standards: Sequence[str]) -> TypedRow:
    """Give a control the compound that its name shows. If it shows none, the control must contain every standard."""
    if row["role"] != "control" or "compound" in row.cells:
        return row
    named = sample_names.parts(sample_names.compound_in(row["sample"]))
    own = [compound for compound in standards if sample_names.parts(compound) == named]
    return row.with_cells({"compound": own[0] if own else ""})
