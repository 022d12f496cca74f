"""The options of the commands that look through whole runs."""

from collections.abc import Sequence
from typing import Annotated, TypedDict

from spectraseal.errors import InputError

ProcessesOption = Annotated[
    int | None,
    "--processes N  How many runs to work on at once. By default every processor core is used.",
    {"min": 1},
]


StandardsOption = Annotated[
    list[str],
    "--standard NAME=SOURCE  Search for this compound at its retention time. With no @TIME, the standard "
    "is the run's largest component that is not in the blanks.",
]
BlanksOption = Annotated[list[str], "--blank RUN  A blank. Components that are also in the blank are marked."]
CandidatesOption = Annotated[
    str | None, "--library FILE  A library in which to find candidates for each component."
]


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
