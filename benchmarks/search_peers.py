"""Weighted cosine against matchms, ms_entropy and a bare matrix product. Needs the `bench` extra.

Everything runs on one thread and is timed in CPU seconds, the best of a few tries. Each program gets the
same nominal peaks and finds each query's ten best. No time counts the preparing of the library: matchms
does that inside its call, so the time of a call with one query is taken off. Peers search a sample of
the queries.
"""

import contextlib
import io
import logging
import time

import numpy as np
from matchms import Spectrum as PeerSpectrum
from matchms.similarity import BlinkCosine, FlashSimilarity
from ms_entropy import FlashEntropySearch
from search_data import arguments, cpu_seconds, grown, massbank, nominal, print_table
from threadpoolctl import threadpool_limits

from spectraseal.search.binning import bin_spectra
from spectraseal.search.index import build_index
from spectraseal.search.ranking import search
from spectraseal.search.trial import SPLIT_OPTIONS, search_split

WEIGHTS = SPLIT_OPTIONS.similarity().weights


def ten_best(scores):
    return np.argpartition(scores, -10, axis=-1)[..., -10:]


def ours(library, queries):
    index = build_index(library, SPLIT_OPTIONS)
    index.screen(WEIGHTS)
    return cpu_seconds(lambda: search(queries, index, SPLIT_OPTIONS), 3) / len(queries)


def bare_product(library, queries):
    """Unit vectors of m/z 1 to 1000 in float32, made beforehand."""

    def unit(spectra):
        table = bin_spectra(spectra, SPLIT_OPTIONS)[0]
        matrix = np.zeros((len(table), 1000), np.float32)
        matrix[table.row, table.column] = table.unit(WEIGHTS)
        return matrix

    a, b = unit(queries), unit(library)
    return cpu_seconds(lambda: [ten_best(a[at : at + 512] @ b.T) for at in range(0, len(a), 512)], 3) / len(a)


def for_matchms(spectra):
    return [
        PeerSpectrum(
            one.mz, one.abundance**WEIGHTS.intensity * one.mz**WEIGHTS.mz, {}, metadata_harmonization=False
        )
        for one in spectra
    ]


def beyond_the_first(call, library, queries):
    """The time that each further query adds to `call(library, queries)`."""
    library, queries = for_matchms(library), for_matchms(queries)
    with contextlib.redirect_stderr(io.StringIO()):
        call(library[:50], queries[:2])  # numba compiles
        tries = 2 if len(library) < 50_000 else 1
        one = cpu_seconds(lambda: call(library, queries[:1]), tries)
        return (cpu_seconds(lambda: call(library, queries), tries) - one) / (len(queries) - 1)


def blink(library, queries):
    peer = BlinkCosine(tolerance=0.0, bin_width=1.0, prefilter=False)
    return beyond_the_first(lambda b, a: ten_best(peer.matrix(b, a).T), library, queries)


def flash(library, queries):
    peer = FlashSimilarity("cosine", tolerance=0.1, noise_cutoff=0, dtype=np.float32)
    return beyond_the_first(lambda b, a: ten_best(peer.matrix(a, b, n_jobs=1)), library, queries[::4])


def entropy(library, queries):
    """Its own score, the entropy similarity."""

    def peaks(one):
        return np.column_stack((one.mz, one.abundance / one.abundance.sum())).astype(np.float32)

    peer = FlashEntropySearch(max_ms2_tolerance_in_da=0.1, mz_index_step=0.01)
    peer.build_index([{"precursor_mz": 1100.0, "peaks": peaks(one)} for one in library], clean_spectra=False)
    ready = [peaks(one) for one in queries]
    return cpu_seconds(lambda: [ten_best(peer.open_search(one, 0.1)) for one in ready], 2) / len(ready)


PEERS = {"matchms BlinkCosine": blink, "matchms FlashSimilarity": flash, "ms_entropy flash search": entropy}


def main():
    parser = arguments(__doc__)
    parser.add_argument("--size", type=int, default=250_000)
    given = parser.parse_args()
    logging.getLogger("matchms").setLevel(logging.ERROR)
    references, queries = map(nominal, search_split(massbank(given.data)))
    libraries = {"search split": (references, 1), "synthetic": (list(grown(references, given.size)), 8)}
    for title, (library, step) in libraries.items():
        started = time.perf_counter()
        seconds = {"spectraseal": ours(library, queries)}
        seconds["bare float32 product with top-k"] = bare_product(
            library, queries[: 512 if step > 1 else None]
        )
        seconds |= {name: peer(library, queries[::step]) for name, peer in PEERS.items()}
        print_table(
            (f"{title}, {len(library):,} entries", "Million pairs a second", "spectraseal is faster by"),
            (
                (name, f"{len(library) / each / 1e6:.1f}", f"{each / seconds['spectraseal']:.1f}")
                for name, each in seconds.items()
            ),
        )
        print(f"({time.perf_counter() - started:.0f} s)")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
