"""Reading whole runs: data.ms against rainbow-api, and time and memory at ten times the size.

python benchmarks/read_runs.py [--data DIR]      (needs the `bench` extra)
"""

import argparse
import gc
import sys
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))

from spectraseal.chromatography.peak_list import list_peaks  # noqa: E402
from spectraseal.chromatography.run import Run  # noqa: E402
from spectraseal.formats.sources.runs import read_run  # noqa: E402
from tests.chromatography import builders  # noqa: E402

MOST_GROWTH = 13  # at ten times the size, with room for noise
WRITERS = {
    "data.ms": builders.agilent_bytes,
    "ANDI": builders.andi_bytes,
    "mzML": builders.mzml_bytes,
    "mzXML": builders.mzxml_bytes,
    "JCAMP-DX": builders.jcamp_bytes,
}


def fastest(calls, rounds):
    """Each call's least CPU time in seconds. They take turns, so that a busy machine slows all alike."""
    best = [np.inf] * len(calls)
    for _ in range(rounds):
        for position, call in enumerate(calls):
            gc.collect()
            start = time.process_time()
            call()
            best[position] = min(best[position], time.process_time() - start)
    return best


def ten_times(call):
    for _ in range(10):
        call()


def peak_bytes(call):
    tracemalloc.start()
    call()
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most


def repeated(run, copies):
    """The run played several times over, end to end."""
    length = run.times[-1] - run.times[0] + 0.01
    times = np.concatenate([run.times + copy * length for copy in range(copies)])
    offsets = np.concatenate(([0], np.cumsum(np.tile(np.diff(run.offsets), copies))))
    return Run(times, offsets, np.tile(run.mz, copies), np.tile(run.abundance, copies))


def against_rainbow(data):
    from rainbow.agilent import chemstation

    ratios, agree = [], True
    print("File                        Scans  spectraseal ms  rainbow ms  Times faster  Same totals")
    for path in sorted([*data.glob("runs/*.D/data.ms"), *data.glob("formats/agilent_d/*.D/data.ms")]):
        run, theirs = read_run(path)[0], partial(chemstation.parse_ms, str(path))
        try:
            totals = theirs().data.sum(axis=1)
        except Exception as error:
            print(f"{path.parent.name:25} {len(run):7,}  rainbow fails: {type(error).__name__}")
            continue
        if len(totals) != len(run):
            print(f"{path.parent.name:25} {len(run):7,}  rainbow reads {len(totals):,} scans")
            continue
        ours, peer = fastest([partial(read_run, path), theirs], 25)
        ratios.append(peer / ours)
        same = "yes" if np.array_equal(totals, run.total_ion_current()) else "NO"
        agree &= same == "yes"
        print(
            f"{path.parent.name:25} {len(run):7,} {1e3 * ours:15.2f} {1e3 * peer:11.2f} {peer / ours:13.1f}  {same}"
        )
    return agree and min(ratios, default=0) >= 1


def scaling(data):
    run = read_run(data / "runs/FKB-FA-059-II-C12.D")[0]
    runs = [repeated(run, copies) for copies in (1, 10)]
    print(f"\nOne real run of {len(run):,} scans written in each format, and then ten times over")
    print("Step          ms at 1x  ms at 10x  Ratio  MB at 1x  MB at 10x  Ratio")
    steps = {name: [partial(builders.read, write(run)) for run in runs] for name, write in WRITERS.items()}
    steps["list peaks"] = [partial(list_peaks, run) for run in runs]
    growth = []
    for name, calls in steps.items():
        # The short run is read ten times a turn, or it alone could profit from a quiet moment.
        ten, long = fastest([partial(ten_times, calls[0]), calls[1]], 2)
        short, (small, large) = ten / 10, map(peak_bytes, calls)
        print(
            f"{name:12} {1e3 * short:9.1f} {1e3 * long:10.1f} {long / short:6.1f} "
            f"{small / 1e6:9.1f} {large / 1e6:10.1f} {large / small:6.1f}"
        )
        growth += [long / short, large / small]
    return max(growth) <= MOST_GROWTH


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    data = parser.parse_args().data
    return int(not all([against_rainbow(data), scaling(data)]))


if __name__ == "__main__":
    sys.exit(main())
