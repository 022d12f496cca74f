"""Weighted cosine against matchms, ms_entropy and a bare matrix product. Needs the `bench` extra.

Everything runs on one thread and is timed in CPU seconds, the best of a few tries. Each program gets the
same nominal peaks, and finds each query's ten best. On the large library, peers search a sample of the queries.

No time counts the preparing of the library, but for two rows. matchms prepares it inside every call, and
BlinkCosine is the fastest peer, so that one is timed three ways: its call at its default bins, its call with
bins set for nominal masses, and the scoring alone with those bins. The two calls get every query at once.
"""

import contextlib
import importlib
import io
import logging
import sys
import time
from importlib.metadata import version
from unittest.mock import patch

import numpy as np
from claims import outcome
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
LEAST_OF_BARE, LEAST_SPEEDUP = 0.7, 3


def ten_best(scores):
    return np.argpartition(scores, -10, axis=-1)[..., -10:]


def ours(library, queries):
    index = build_index(library, SPLIT_OPTIONS)
    index.screen(WEIGHTS)
    return cpu_seconds(lambda: search(queries, index, SPLIT_OPTIONS), 3) / len(queries)


def bare_product(library, queries):
    """Unit vectors in float32, made beforehand, and cut to the m/z that some query has."""

    def unit(spectra):
        table = bin_spectra(spectra, SPLIT_OPTIONS)[0]
        matrix = np.zeros((len(table), 1000), np.float32)
        matrix[table.row, table.column] = table.unit(WEIGHTS)
        return matrix

    a = unit(queries)
    a, b = (np.compress(a.any(axis=0), side, axis=1) for side in (a, unit(library)))
    return cpu_seconds(lambda: [ten_best(a[at : at + 512] @ b.T) for at in range(0, len(a), 512)], 3) / len(a)


def for_matchms(spectra):
    return [
        PeerSpectrum(
            spectrum.mz,
            spectrum.abundance**WEIGHTS.intensity * spectrum.mz**WEIGHTS.mz,
            {},
            metadata_harmonization=False,
        )
        for spectrum in spectra
    ]


class PreparedBlink(BlinkCosine):
    """Keeps the spectra and the library matrix that its first call prepared."""

    def __init__(self):
        super().__init__(prefilter=False, **NOMINAL)
        self.prepared, self.library, self.started = {}, None, 0.0

    def _prep_spectrum(self, spectrum):
        if id(spectrum) not in self.prepared:
            self.prepared[id(spectrum)] = super()._prep_spectrum(spectrum)
        return self.prepared[id(spectrum)]

    def _build_intensity_csr(self, *given):
        if self.library is None:
            self.library = super()._build_intensity_csr(*given)
        self.started = time.process_time()
        return self.library


def blink_call(library, queries, **bins):
    peer, library, queries = BlinkCosine(prefilter=False, **bins), for_matchms(library), for_matchms(queries)
    tries = 3 if len(library) < 10_000 else 1
    return cpu_seconds(lambda: ten_best(peer.matrix(queries, library)), tries) / len(queries)


def blink(library, queries):
    """At the best of several batch sizes. The ten best are taken from a contiguous copy."""
    peer, times = PreparedBlink(), []
    library, queries = for_matchms(library), for_matchms(queries)
    for peer.batch_size in (16, 64, 1024):
        ten_best(np.ascontiguousarray(peer.matrix(library, queries).T))
        times.append(time.process_time() - peer.started)
    return min(times) / len(queries)


def flash(library, queries):
    """It indexes its second argument, and then scores one spectrum of the first at a time."""
    module, times = importlib.import_module(FlashSimilarity.__module__), []
    score = module._row_task_cosine

    def timed(task):
        started = time.process_time()
        place, scores = score(task)
        ten_best(scores)
        times.append(time.process_time() - started)
        return place, scores

    peer = FlashSimilarity("cosine", tolerance=0.1, noise_cutoff=0, dtype=np.float32)
    with patch.object(module, "_row_task_cosine", timed), contextlib.redirect_stderr(io.StringIO()):
        peer.matrix(for_matchms(queries[::4]), for_matchms(library), n_jobs=1)
    return np.mean(times[1:])  # numba compiles in the first


def entropy(library, queries):
    """Its own score, the entropy similarity."""

    def peaks(spectrum):
        return np.column_stack((spectrum.mz, spectrum.abundance / spectrum.abundance.sum())).astype(
            np.float32
        )

    peer = FlashEntropySearch(max_ms2_tolerance_in_da=0.1, mz_index_step=0.01)
    peer.build_index(
        [{"precursor_mz": 1100.0, "peaks": peaks(spectrum)} for spectrum in library], clean_spectra=False
    )
    ready = [peaks(spectrum) for spectrum in queries]
    return cpu_seconds(lambda: [ten_best(peer.open_search(spectrum, 0.1)) for spectrum in ready], 2) / len(
        ready
    )


NOMINAL = {"tolerance": 0.0, "bin_width": 1.0}
PEERS = {
    "matchms BlinkCosine, nominal bins, scoring alone": blink,
    "matchms FlashSimilarity": flash,
    "ms_entropy flash search": entropy,
}


def main():
    given = arguments(__doc__).parse_args()
    print(", ".join(f"{name} {version(name)}" for name in ("matchms", "ms_entropy", "numpy")))
    logging.getLogger("matchms").setLevel(logging.ERROR)
    references, queries = map(nominal, search_split(massbank(given.data)))
    libraries = {"search split": (references, 1), "synthetic": (list(grown(references, given.size)), 16)}
    claims = {}
    for title, (library, step) in libraries.items():
        seconds = {"spectraseal": ours(library, queries)}
        seconds["bare float32 product with top-k"] = bare_product(library, queries[:: 4 if step > 1 else 1])
        seconds["matchms BlinkCosine, default bins"] = blink_call(library, queries)
        seconds["matchms BlinkCosine, nominal bins"] = blink_call(library, queries, **NOMINAL)
        seconds |= {name: peer(library, queries[::step]) for name, peer in PEERS.items()}
        print_table(
            (f"{title}, {len(library):,} entries", "Million pairs a second", "spectraseal is faster by"),
            (
                (name, f"{len(library) / each / 1e6:.1f}", f"{each / seconds['spectraseal']:.1f}")
                for name, each in seconds.items()
            ),
        )
        own, bare, *peers = seconds.values()
        claims[f"{title}: {LEAST_OF_BARE:.0%} of the bare product's speed"] = bare / own >= LEAST_OF_BARE
        claims[f"{title}: {LEAST_SPEEDUP} times the fastest peer's"] = min(peers) / own >= LEAST_SPEEDUP
    return outcome(claims)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
