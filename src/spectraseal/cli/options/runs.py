"""The options of the commands that look through whole runs."""

from collections.abc import Sequence
from typing import Annotated, TypedDict

from spectraseal.errors import InputError


class Ladder(TypedDict):
    ladder: Annotated[
        str | None,
        "--ladder FILE  To get retention indices, give a run of n-alkanes, or a CSV file with the columns Carbons "
        "and Time.",
    ]
    first_carbon: Annotated[
        int | None,
        "--first-carbon N  The carbon number of the ladder's first alkane, if its molecular ion does not show.",
    ]


def by_name(standards: Sequence[str]) -> dict[str, list[str]]:
    """Gather the sources that `--standard NAME=SOURCE` gives for each name."""
    named: dict[str, list[str]] = {}
    for text in standards:
        name, _, source = text.partition("=")
        if not (name.strip() and source):
            raise InputError(f"--standard {text}: give a name and a source, as in Etizolam=STANDARD.D@10.26.")
        named.setdefault(name.strip(), []).append(source)
    return named
