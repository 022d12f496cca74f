"""The options that every kind of library search shares."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.terminal.usage import OptionGroup, option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.search.options import SearchOptions

_USUAL_CONTROLS = 50  # as in SearchOptions, which is too slow to import for --help

TopOption = Annotated[int, option("--top K", "How many hits to list for each query.")]
LibraryLabOption = Annotated[
    str | None,
    option("--lab PATH_OR_URL", "The lab in which the library is registered.", envvar="SPECTRASEAL_LAB"),
]


@dataclass(frozen=True)
class Ranking(OptionGroup, heading="Ranking the library"):
    measure: Annotated[
        str,
        option(
            "NAME",
            "The similarity measure: weighted-cosine, cosine, root-cosine, stein-scott, fourier, wavelet, "
            "semi-partial, identity, identity-reverse, pearson, euclidean, absolute, hertz, knock-1 to "
            "knock-4, pbm, wan, olson, or aligned, which is this project's own and unpublished.",
        ),
    ] = "weighted-cosine"
    weights: Annotated[
        str | None,
        option("A,B", "The powers of intensity and m/z, such as 0.51,1.1, in place of the measure's own."),
    ] = None
    ri_window: Annotated[
        float | None,
        option(
            "UNITS",
            "Leave out entries whose retention index differs from the query's by more than this. Entries with"
            " no index are kept.",
        ),
    ] = None
    bin_boundary: Annotated[
        float, option("B", "The fraction of an m/z from which it is rounded up to the next mass.")
    ] = 0.649
    mz_range: Annotated[str, option("LOW-HIGH", "The range of m/z to compare.")] = "1-1000"

    def options(self, top: int = 10) -> "SearchOptions":
        return self._options(top, shortlist=None, controls=_USUAL_CONTROLS)

    def _options(self, top: int, shortlist: int | None, controls: int) -> "SearchOptions":
        try:
            intensity, mz = (None, None) if self.weights is None else map(float, self.weights.split(","))
        except ValueError:
            raise InputError(
                f"--weights {self.weights}: give two numbers with decimal points, such as 0.51,1.1."
            ) from None
        try:
            low, high = map(int, self.mz_range.split("-"))
        except ValueError:
            raise InputError(f"--mz-range {self.mz_range}: give two whole numbers, such as 40-550.") from None
        return api.SearchOptions(
            self.measure,
            top,
            intensity,
            mz,
            self.ri_window,
            self.bin_boundary,
            low,
            high,
            shortlist,
            controls,
        )


@dataclass(frozen=True)
class ShortlistRanking(Ranking, heading="Ranking the library"):
    shortlist: Annotated[
        int | None,
        option(
            "N",
            "How many of the best hits by weighted cosine Koo's composites and aligned score again. 0 means all.",
        ),
    ] = None
    controls: Annotated[
        int, option("K", "How many of the leading entries the semi-partial measure holds constant.")
    ] = _USUAL_CONTROLS

    def options(self, top: int = 10) -> "SearchOptions":
        return self._options(top, self.shortlist, self.controls)
