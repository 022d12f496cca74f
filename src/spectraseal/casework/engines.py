"""The engines whose records this release replays, by number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from spectraseal.engine1 import comparing, rates, reading
from spectraseal.errors import RefusedError
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.engine import compare
from spectraseal.methods.error_rates import Basis
from spectraseal.methods.settings import basis_of
from spectraseal.version import ENGINE


@dataclass(frozen=True)
class Engine:
    read_document: Callable[[Sequence[RawFile], ReadOptions], Document]
    compare: Callable[..., Comparison]
    basis_of: Callable[..., Basis]


_ENGINES = {
    1: Engine(reading.read_document, comparing.compare, rates.basis_of),
    ENGINE: Engine(read_document, compare, basis_of),
}


def engine_of(number: int) -> Engine:
    if number not in _ENGINES:
        raise RefusedError(f"it was made by engine {number}, which this version does not have. Upgrade.")
    return _ENGINES[number]
