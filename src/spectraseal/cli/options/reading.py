"""The options of every command that reads spectra, and the warnings that reading gives."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spectraseal.cli.terminal.output import warn

if TYPE_CHECKING:
    from spectraseal.spectra.spectrum import Spectrum

EncodingOption = Annotated[
    str | None,
    typer.Option(
        "--encoding", metavar="NAME", help="Encoding of text files that are not UTF-8, such as cp1251."
    ),
]
DecimalOption = Annotated[
    Literal["point", "comma"] | None,
    typer.Option("--decimal", help="The decimal mark, where a file's numbers could be read either way."),
]
ScansOption = Annotated[
    Literal["apex", "mean", "fit"],
    typer.Option(
        "--scans", help="For FILE@TIME: the peak's top scan, the mean over it, or a fit to all its scans."
    ),
]
BackgroundOption = Annotated[
    bool, typer.Option("--background/--no-background", help="For FILE@TIME: subtract the background.")
]

_MOST_WARNINGS = 10


def warn_of(spectra: Iterable["Spectrum"]) -> None:
    """Print the spectra's warnings, each wording once."""
    warn_each((spectrum.name, text) for spectrum in spectra for text in spectrum.warnings)


def warn_each(warnings: Iterable[tuple[str, str]]) -> None:
    """Print warnings that are given after their spectrum's name, each wording once."""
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
