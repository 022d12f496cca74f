"""The whole result of one comparison, as it is recorded.

Prose is only in keys named `reason` or `text`. Replay compares everything else.
"""

from pydantic import Field

from spectraseal.methods.base import Note, Outcome, Verdict
from spectraseal.methods.gross import GrossDifference
from spectraseal.methods.matching.empirical import EmpiricalMatch
from spectraseal.methods.matching.rmp import Rmp
from spectraseal.methods.noise.normality import Normality
from spectraseal.methods.retention import RetentionCheck
from spectraseal.model import Model


class SideSummary(Model):
    """One side over the compared range. `mz` and `abundance` are its mean spectrum, without the zeros."""

    injections: int
    has_counts: bool
    base_mz: int
    base_abundance: float
    mz: tuple[int, ...]
    abundance: tuple[float, ...]
    deconvolved: bool = False  # a spectrum of the side was parted from an overlapping peak


class Comparison(Model):
    engine: int
    verdict: Verdict  # the deciding test's, unless disagreement, the guard or retention overrules it
    reason: str
    discriminating_mz: tuple[int, ...]
    deciding: Outcome
    supporting: tuple[Outcome, ...] = ()  # one that could not be applied is inconclusive, with no details
    disagreeing: tuple[
        str, ...
    ] = ()  # supporting tests that reached another conclusion than the deciding one
    mz_range: tuple[int, int]  # as compared, after any cut to the scanned range
    same_series: bool
    questioned: SideSummary
    reference: SideSummary
    rmp: Rmp | None = None  # None means not applicable
    empirical: EmpiricalMatch | None = None  # beside every RMP
    retention: RetentionCheck | None = None  # None where the method has no retention rule
    normality: dict[str, Normality] = Field(default_factory=dict)  # by side, where the method asks for it
    notes: tuple[Note, ...] = ()  # all of them, the tests' too
    must_agree: bool = False  # whether the method requires the supporting tests to agree
    gross: GrossDifference | None = None  # where the deciding test associated spectra that plainly differ

    @property
    def log10_rmp(self) -> float | None:
        return None if self.rmp is None else self.rmp.log10
