"""The options of every command that reads spectra, and the warnings that reading gives."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Literal

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.terminal.declaring import listed_under
from spectraseal.cli.terminal.output import warn

if TYPE_CHECKING:
    from spectraseal.spectra.spectrum import Spectrum


BackgroundOption = Annotated[
    bool,
    "--background/--no-background  For FILE@TIME, whether to subtract the background.",
    {"default": True},
]


_MOST_WARNINGS = 10  # a choice: more would push the result off the screen


@listed_under("Reading files")
@dataclass(frozen=True)
class Reading:
    encoding: shared.Encoding
    decimal: Annotated[
        Literal["point", "comma"] | None,
        "--decimal  The decimal mark, for a file whose numbers could be read either way.",
    ]

    @property
    def options(self) -> "api.ReadOptions":
        return api.ReadOptions(self.encoding, self.decimal)


@listed_under("Reading files")
@dataclass(frozen=True)
class PeakReading(Reading):
    background: BackgroundOption
    scans: shared.Scans = "apex"

    @property
    def extraction(self) -> "api.Extraction":
        return api.Extraction(self.scans, self.background)

    def intake(self, acquired: str | None = None) -> "api.Intake":
        return api.Intake(self.options, self.extraction, acquired)


@listed_under("Reading files")
@dataclass(frozen=True)
class MethodReading(Reading):
    """The options of a command in which the method chooses a peak's scans, unless the user does."""

    scans: Annotated[
        Literal["apex", "mean", "fit"] | None,
        "--scans  For FILE@TIME, take the peak's top scan, the mean of its scans, or a fit to all its "
        "scans. The default is fit for the tolerance test, and otherwise apex.",
    ]
    background: BackgroundOption

    def extraction(self, usual: Literal["apex", "mean", "fit"]) -> "api.Extraction":
        return api.Extraction(self.scans or usual, self.background)

    def intake(self, acquired: str | None = None) -> "api.Intake":
        if self.scans is None and self.background:
            return api.Intake(self.options, acquired=acquired)  # the method will choose the scans later
        return api.Intake(self.options, self.extraction("apex"), acquired)


def warn_of_intake(intake: "api.Intake") -> None:
    for text in dict.fromkeys(intake.warnings):
        warn(text)


def warn_of(spectra: Iterable["Spectrum"]) -> None:
    """Print the spectra's warnings, each wording once."""
    warn_each((spectrum.name, text) for spectrum in spectra for text in spectrum.warnings)


def warn_each(warnings: Iterable[tuple[str, str]]) -> None:
    """Print pairs of a spectrum's name and its warning. Spectra with the same warning share a line."""
    names: dict[str, list[str]] = {}
    for name, text in warnings:
        names.setdefault(text, []).append(name or "The spectrum")
    for text, (first, *others) in list(names.items())[:_MOST_WARNINGS]:
        warn(f"{first} and {len(others):,} more: {text}" if others else f"{first}: {text}")
    if len(names) > _MOST_WARNINGS:
        warn(
            f"{len(names) - _MOST_WARNINGS:,} more warnings. `spectraseal inspect FILE --json` lists them "
            "all."
        )
