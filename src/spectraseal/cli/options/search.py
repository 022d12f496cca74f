"""The options that every kind of library search shares."""

from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal import api
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.search.options import SearchOptions

MeasureOption = Annotated[
    str,
    typer.Option(
        "--measure",
        metavar="NAME",
        help="weighted-cosine, cosine, root-cosine, stein-scott, fourier, wavelet, semi-partial, identity, "
        "identity-reverse, pearson, euclidean, absolute, hertz, knock-1 to knock-4, pbm, wan, olson, "
        "or aligned, which is this project's own and unpublished.",
    ),
]
TopOption = Annotated[int, typer.Option("--top", metavar="K", help="How many hits to list for each query.")]
WeightsOption = Annotated[
    str | None,
    typer.Option(
        "--weights",
        metavar="A,B",
        help="Powers of intensity and m/z, such as 0.51,1.1, in place of the measure's own.",
    ),
]
WindowOption = Annotated[
    float | None,
    typer.Option(
        "--ri-window",
        metavar="UNITS",
        help="Pass over entries whose retention index is further than this from the query's. "
        "Entries that state none stay in.",
    ),
]
BoundaryOption = Annotated[
    float,
    typer.Option("--bin-boundary", metavar="B", help="Where a nominal mass ends. 0.5 is plain rounding."),
]
RangeOption = Annotated[str, typer.Option("--mz-range", metavar="LOW-HIGH", help="The m/z to compare.")]
ShortlistOption = Annotated[
    int | None,
    typer.Option(
        "--shortlist",
        metavar="N",
        help="For Koo's composites and aligned: how many of the best by weighted cosine to score. 0 is all.",
    ),
]
ControlsOption = Annotated[
    int,
    typer.Option(
        "--controls", metavar="K", help="For semi-partial: how many leading entries to hold constant."
    ),
]
LibraryLabOption = Annotated[
    str | None,
    typer.Option(
        "--lab", envvar="SPECTRASEAL_LAB", metavar="PATH_OR_URL", help="The lab of a registered library."
    ),
]


def search_options(
    measure: str = "weighted-cosine",
    top: int = 10,
    weights: str | None = None,
    ri_window: float | None = None,
    bin_boundary: float = 0.649,
    mz_range: str = "1-1000",
    shortlist: int | None = None,
    controls: int = 50,
) -> "SearchOptions":
    try:
        intensity, mz = (None, None) if weights is None else map(float, weights.split(","))
    except ValueError:
        raise InputError(
            f"--weights {weights}: give two numbers with decimal points, such as 0.51,1.1."
        ) from None
    try:
        low, high = map(int, mz_range.split("-"))
    except ValueError:
        raise InputError(f"--mz-range {mz_range}: give two whole numbers, such as 40-550.") from None
    return api.SearchOptions(
        measure, top, intensity, mz, ri_window, bin_boundary, low, high, shortlist, controls
    )
