"""Deconvolution beside PyMassSpec and CoreMS, and how its time and memory grow.

A peer runs in this Python, or in the one that --pymassspec or --corems names. Every program starts from scans in
memory and is timed in CPU seconds on one thread. The overlaps are CONSTRUCTED, from the peaks that `validate` scores.
Each peer is credited with its best setting on those very overlaps.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import tomllib
import tracemalloc
from pathlib import Path

import numpy as np
from claims import outcome
from search_data import cpu_seconds, print_table
from threadpoolctl import threadpool_limits

from spectraseal import api
from spectraseal.chromatography.components.finding import deconvolve
from spectraseal.chromatography.components.traces import build_traces
from spectraseal.chromatography.run import Run
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.datasets.raw import RAW_DATASETS, load_runs
from spectraseal.validation.studies.overlaps.constructed import overlaps, real_peak

HERE = Path(__file__).parent
MOST_GROWTH, MOST_MEGABYTES = 12, 500
REACH = 40  # scans to each side of an overlap


def constructed(runs, count):
    inputs = tomllib.loads((HERE.parent / "validation/protocols/overlaps.toml").read_text("utf-8"))["inputs"]
    every = []
    for name, design in inputs["design"].items():
        peaks = [
            real_peak(compound, runs[name][n - 1], at)
            for compound, n, at, _ in inputs["scored"][name]["peaks"]
        ]
        every += [
            overlap
            for overlap in overlaps(peaks, design["each"], inputs["seed"])
            if overlap.counts >= design["least"]
        ]
    return [every[place] for place in np.random.default_rng(0).permutation(len(every))[:count]]


def ask_peer(name, python, runs):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "runs.npz")
        parts = ("times", "offsets", "mz", "abundance")
        np.savez(
            path,
            **{f"{part}{number}": getattr(run, part) for number, run in enumerate(runs) for part in parts},
        )
        command = [python, str(HERE / "components_peers.py"), name, str(path)]
        done = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        )
    if done.returncode:
        print(f"{name} did not run: {done.stderr.strip().splitlines()[-1]}")
        return None
    return json.loads(done.stdout)


def against_peers(options, runs):
    run, made = runs["etizolam"][17], constructed(runs, options.overlaps)
    built = [overlap.build(REACH) for overlap in made]

    def recovered(found):
        return sum(
            overlap.recovered(spectra) is not None for overlap, spectra in zip(made, found, strict=True)
        )

    ours = recovered(
        [[component.spectrum for component in deconvolve(short_run).components] for short_run in built]
    )
    seconds, matrix = cpu_seconds(lambda: deconvolve(run), 25), cpu_seconds(lambda: build_traces(run), 25)
    rows = [("spectraseal", ours, len(deconvolve(run).components), f"{seconds:.3f}", 1)]
    rows.append(("its scan matrix and noise alone", "", "", f"{matrix:.3f}", f"{matrix / seconds:.2f}"))
    claims = {}
    for name in ("pymassspec", "corems"):
        if (peer := ask_peer(name, getattr(options, name), [run, *built])) is None:
            claims |= {"PyMassSpec ran": False} if name == "pymassspec" else {}
            continue
        best = max(
            recovered(
                [
                    [Spectrum(np.array(mz), np.maximum(a, 0), retention_time=at) for at, mz, a in found]
                    for found in setting
                ]
            )
            for setting in zip(*peer["found"], strict=True)
        )
        ratio = peer["seconds"] / seconds
        rows.append(
            (f"{name} {peer['version']}", best, peer["listed"], f"{peer['seconds']:.3f}", f"{ratio:.1f}")
        )
        claims[f"more compounds are recovered than by {name}"] = ours > best
    print_table(
        ("Program", f"Recovered, of {len(made)}", "Listed in run 018", "CPU s on run 018", "Ratio"),
        rows,
    )
    return claims


def repeated(run, copies):
    length = (run.times[-1] - run.times[0]) * len(run) / (len(run) - 1)
    times = np.concatenate([run.times + copy * length for copy in range(copies)])
    offsets = np.r_[0, np.cumsum(np.tile(np.diff(run.offsets), copies))]
    return Run(times, offsets, np.tile(run.mz, copies), np.tile(run.abundance, copies), run.acquisition)


def megabytes(run):
    tracemalloc.start()
    deconvolve(run)
    peak = tracemalloc.get_traced_memory()[1] + run.mz.nbytes + run.abundance.nbytes
    tracemalloc.stop()
    return peak / 1e6


def short_and_long(run, long):
    """Ten short runs in turn with one long, so that a busy moment is as likely to slow either."""
    tries = [
        (
            cpu_seconds(lambda: [deconvolve(run) for _ in range(10)]) / 10,
            cpu_seconds(lambda: deconvolve(long)),
        )
        for _ in range(4)
    ]
    return map(min, zip(*tries, strict=True))


def growth(runs):
    rows, claims = [], {}
    for name, run in (("etizolam 018", runs["etizolam"][17]), ("propellant 1", runs["propellant"][0])):
        long = repeated(run, 10)
        (short_time, long_time), long_memory = short_and_long(run, long), megabytes(long)
        ratios = long_time / short_time, long_memory / megabytes(run)
        rows.append(
            (
                name,
                f"{len(long):,}",
                f"{long_time:.2f}",
                f"{long_memory:.0f}",
                *(f"{ratio:.1f}" for ratio in ratios),
            )
        )
        claims[f"{name}: ten times the scans cost at most {MOST_GROWTH} times as much"] = (
            max(ratios) <= MOST_GROWTH
        )
        claims[f"{name}: under {MOST_MEGABYTES} MB at {len(long):,} scans"] = long_memory < MOST_MEGABYTES
    print_table(
        ("Repeated ten times", "Scans", "CPU s", "MB, with the run", "Time ratio", "Memory ratio"), rows
    )
    return claims


def many_runs(data):
    results = {}
    for processes in (1, None) * 3:
        started = time.perf_counter()
        found = api.list_components(
            [data / "sequences" / name for name in ("etizolam", "propellant")], processes=processes
        )
        seconds = min(time.perf_counter() - started, results.get(processes, [np.inf])[0])
        results[processes] = seconds, [listed.survey for listed in found]
    rows = [
        (label, f"{results[key][0]:.1f}") for label, key in (("one", 1), (f"up to {os.cpu_count()}", None))
    ]
    print_table(("Processes", f"Wall s for {len(found)} runs"), rows)
    return {"every core gives the same results as one": results[1][1] == results[None][1]}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the public datasets")
    parser.add_argument("--overlaps", type=int, default=72)
    for name in ("pymassspec", "corems"):
        parser.add_argument(
            f"--{name}", default=sys.executable, metavar="PYTHON", help="a Python that has it"
        )
    options = parser.parse_args()
    runs = {name: load_runs(options.data, name) for name in RAW_DATASETS}
    with threadpool_limits(1):
        claims = against_peers(options, runs) | growth(runs)
    return outcome(claims | many_runs(options.data))


if __name__ == "__main__":
    sys.exit(main())
