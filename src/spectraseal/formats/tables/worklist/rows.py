"""What a worklist says, once it has been read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path, PureWindowsPath
from typing import Literal

from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist.roles import RunRole


@dataclass(frozen=True)
class Wording:
    """A lab's own headings, by our key for each, and its own words for the roles."""

    columns: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, RunRole] = field(default_factory=dict)


@dataclass(frozen=True)
class Concentration:
    """The concentration of a compound in the vial of a standard or control."""

    value: Decimal  # with the digits that were written
    unit: str  # such as "µg/mL"
    micrograms_per_ml: float

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit}"


@dataclass(frozen=True)
class SolutionChange:
    """How a sample's solution was changed before it was injected again."""

    change: Literal["diluted", "concentrated"]
    factor: float | None = None  # above 1: a tenfold dilution and a tenfold concentration both have 10

    def __str__(self) -> str:
        return f"{self.change} {self.factor:g}-fold" if self.factor else self.change


@dataclass(frozen=True)
class SecondTechnique:
    """An examination of the row's item by something other than GC-MS, such as FTIR."""

    name: str
    result: str
    supports: tuple[str, ...] = ()  # the compounds that the analyst says it supports
    file: str = ""  # as written: a path from the worklist's folder, or a whole path
    no_compound: bool = False  # the analyst wrote "none" under "supports"

    def paths(self, folder: Path) -> list[Path]:
        """The paths of the result's files, which semicolons separate. A path typed on Windows works on any system."""
        names = filter(None, map(str.strip, self.file.split(";")))
        return [folder / PureWindowsPath(name).as_posix() for name in names]


@dataclass(frozen=True)
class Row:
    """One injection. Text that the worklist leaves out is ""."""

    place: str
    file: str
    role: RunRole
    case: str = ""
    item: str = ""
    compounds: tuple[str, ...] = ()
    times: tuple[float | None, ...] = ()  # minutes, for each compound of a standard
    description: str = ""
    sample: str = ""  # the name that its file should state, where that is not the case and item
    customer: str = ""
    received: str = ""
    weight: str = ""  # the net weight and its expanded uncertainty, each with its unit: "1.250 g"
    uncertainty: str = ""
    units: int | None = None
    tested: int | None = None
    random: bool = False
    reason: str = ""  # why the run is set aside
    explanation: str = ""  # why a sample name or a vial that fails a check does no harm

    received_if_year_first: str = ""  # the other date that a form such as 22-Feb-15 could mean
    coverage_factor: float | None = None  # of the uncertainty, where the worklist states it
    # For a standard or control, these are keyed by compound. The key is "" if the row names no compound.
    lots: Mapping[str, str] = field(default_factory=dict, hash=False)
    concentrations: Mapping[str, Concentration] = field(default_factory=dict, hash=False)
    analyst: str = ""
    unit: str = ""  # which of the item's tablets, bags or papers was injected. Never a unit of weight
    vial: str = ""
    pooled: bool = False  # the vial holds material from several of the item's units
    preparation: SolutionChange | None = None
    technique: SecondTechnique | None = None


@dataclass(frozen=True)
class Worklist:
    file: RawFile
    rows: tuple[Row, ...]
    warnings: tuple[str, ...] = ()
    lims: RawFile | None = None  # the table of items that was joined to it
