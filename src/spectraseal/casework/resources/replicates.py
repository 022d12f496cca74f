"""A lab's replicate standards, named in a manifest (CSV or xlsx) or given as one source a group.

A manifest has the columns `compound` and `source`, and may have `family` and `series`. Rows of one compound
and series are its replicates. A source is a file, a folder or a pattern, with or without @ or #,
relative to the manifest.
"""

import re
import unicodedata
from pathlib import Path

from spectraseal.arguments import as_list
from spectraseal.casework.intake import Intake
from spectraseal.casework.records.evidence import Group
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.sources.spectra import Sources
from spectraseal.formats.tables.typed import Column, read_table

_COLUMNS = (
    Column(
        "compound",
        ("name", "standard", "compound name", "substance", "substanz", "verbindung", "composé", "compuesto"),
        required=True,
    ),
    Column(
        "source",
        ("file", "file name", "filename", "data file", "path", "datei", "quelle", "fichier", "archivo"),
        required=True,
    ),
    Column("family", ("isomer family", "familie", "famille", "familia")),
    Column("series", ("serie", "série")),
)


def read_groups(
    intake: Intake, sources: Sources = (), manifest: str | Path | None = None
) -> tuple[Group, ...]:
    if bool(sources) == (manifest is not None):
        raise InputError("Give the replicates either as one source for each compound, or as a --manifest.")
    if manifest is None:
        return tuple(
            Group.parse(
                {"name": Path(source).name or str(source), "spectra": intake.read([source])}, str(source)
            )
            for source in as_list(sources)
        )
    path = Path(manifest)
    groups: dict[tuple[str, str], Group] = {}
    families: dict[str, str] = {}
    for place, row in _rows(path, intake):
        try:
            spectra = intake.read([path.parent / row["source"].replace("\\", "/")])
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        name, family, series = row["compound"], row["family"], row["series"]
        if family and families.setdefault(name, family) != family:
            raise InputError(f"{place}: {name} is already in the family '{families[name]}'.")
        if earlier := groups.get((name, series)):
            spectra = [*earlier.spectra, *spectra]
        groups[name, series] = Group.parse({"name": name, "series": series, "spectra": spectra}, place)
    if not groups:
        raise InputError(f"{path}: has a header and no rows.")
    return tuple(
        group.model_copy(update={"family": families.get(group.name, "")}) for group in groups.values()
    )


def _rows(path: Path, intake: Intake) -> list[tuple[str, dict[str, str]]]:
    """Each row's place and cells."""
    table = read_table(RawFile(str(path), read_bytes(path)), _COLUMNS, intake.options)
    intake.warnings += (f"{path}: {warning}" for warning in table.warnings)
    if table.unread:
        named = ", ".join(f"'{heading}'" for heading in table.unread)
        intake.warnings.append(
            f"{path}: not read: {named}. The columns read are compound, source, family and series."
        )
    spell = Speller()
    return [
        (
            row.place,
            {
                "source": row.need("source"),
                "compound": spell("compound", row.need("compound")),
                "family": spell("family", row["family"]),
                "series": spell("series", row["series"]),
            },
        )
        for row in table.rows
    ]


class Speller:
    """Names of one kind that differ only in case, spacing, dashes or Unicode form take their first spelling."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, str], str] = {}

    def __call__(self, kind: str, name: str) -> str:
        typed = " ".join(name.split())
        plain = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", typed).casefold())
        return self._first.setdefault((kind, plain), typed)
