"""The options that every kind of library search shares."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options.method import parse_mz_range
from spectraseal.cli.terminal.declaring import listed_under
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.search.options import SearchOptions

_USUAL_CONTROLS = 50  # the default of SearchOptions, which is too slow to import for --help


@listed_under("Ranking the library")
@dataclass(frozen=True, kw_only=True)
class Ranking:
    measure: Annotated[
        str,
        "--measure NAME  The similarity measure: weighted-cosine, cosine, root-cosine, stein-scott, fourier, "
        "wavelet, semi-partial, identity, identity-reverse, pearson, euclidean, absolute, hertz, knock-1 to "
        "knock-4, pbm, wan, olson, or aligned, which is this project's own and unpublished.",
    ] = "weighted-cosine"
    weights: Annotated[
        str | None,
        "--weights A,B  The powers of intensity and m/z, such as 0.51,1.1, in place of the measure's own.",
    ]
    ri_window: Annotated[
        float | None,
        "--ri-window UNITS  Leave out entries whose retention index differs from your spectrum's by more than "
        "this. Entries with no index are kept.",
    ]
    bin_boundary: Annotated[
        float, "--bin-boundary B  The fraction of an m/z from which it is rounded up."
    ] = 0.649
    mz_range: Annotated[str, "--mz-range LOW-HIGH  The range of m/z to compare."] = "1-1000"

    def options(self, top: int = 10) -> "SearchOptions":
        return self._options(top, shortlist=None, controls=_USUAL_CONTROLS)

    def _options(self, top: int, shortlist: int | None, controls: int) -> "SearchOptions":
        try:
            intensity, mz = (None, None) if self.weights is None else map(float, self.weights.split(","))
        except ValueError:
            raise InputError(
                f"--weights {self.weights}: give two numbers with decimal points, such as 0.51,1.1."
            ) from None
        low, high = parse_mz_range(self.mz_range)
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


@listed_under("Ranking the library")
@dataclass(frozen=True, kw_only=True)
class ShortlistRanking(Ranking):
    shortlist: Annotated[
        int | None,
        "--shortlist N  How many of the best hits by weighted cosine are scored again by the slower "
        "measures, which are Koo's composites and aligned. 0 means all.",
    ]
    controls: Annotated[
        int, "--controls K  How many of the leading entries the semi-partial measure holds constant."
    ] = _USUAL_CONTROLS

    def options(self, top: int = 10) -> "SearchOptions":
        return self._options(top, self.shortlist, self.controls)
