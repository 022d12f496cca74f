"""What a night's sequence costs beyond its deconvolution, and how that grows. Every run is CONSTRUCTED.

    python -m benchmarks.night [night] [cores] [dense] [large] [--data ../shared/data]

night  `sequence check` and `sequence enter` on 61 runs with 60 standards, against the CPU time of deconvolution. One
       night has two runs of each standard, and another has five.
cores  `sequence check` on that night and on 200 runs, in one process and on every core.
dense  A real run that was acquired with no threshold, against an ordinary one.
large  Both commands on 600 runs with 200 standards, against the night. It takes minutes, so it must be named.

Each measurement is made in a new process, through the calls that the command makes, and leaves out the program's start.
A machine's speed drifts within one measurement, so `night` adds up several. Memory needs POSIX.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import count, islice, product
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.claims import outcome
from benchmarks.sequence import new_lab
from spectraseal import api
from spectraseal.chromatography.components import finding
from spectraseal.formats.sources.runs import load_run
from spectraseal.garbage import fewer_collections
from spectraseal.validation.street.instrument import INTERNAL_STANDARD
from spectraseal.validation.street.items import street_items
from spectraseal.validation.street.sequences import Parts, construct_sequence

MOST_OVER_DECONVOLUTION, MOST_FOR_DENSE, MOST_MEGABYTES = 1.5, 3, 2000
NIGHT, LONG, LARGE = (61, 60), (200, 60), (600, 200)  # runs and standards
REPEATS, STANDARD_RUNS = 7, (2, 5)
COPY_LATER = 0.37  # minutes. There are too few real drugs, so some come again, this much later


class Night(NamedTuple):
    runs: Path
    worklist: Path
    standards: list[str]
    count: int  # of runs


class Cost(NamedTuple):
    seconds: float  # of CPU time, in every process
    deconvolution: float  # of those, in the first process
    waited: float  # seconds by the clock
    megabytes: float  # the most that the first process held
    result: object


def settings():
    return api.Settings(
        deciding=api.choose("tolerance"), retention=api.RetentionRule(internal_standard=INTERNAL_STANDARD)
    )


@cache
def parts_of(data):
    return Parts.load(data)


@cache
def constructed(folder, data, runs, standards, each):
    parts, random = parts_of(data), np.random.default_rng(1)
    real = sorted(parts.drugs.values(), key=lambda drug: drug.held_out)
    copies = (
        replace(drug, name=f"{drug.name} (copy {turn})", time=drug.time + turn * COPY_LATER)
        for turn in count(1)
        for drug in real
        if drug.time < 13
    )
    drugs = real[:standards] + list(islice(copies, max(standards - len(real), 0)))
    parts = replace(parts, drugs={**parts.drugs, **{drug.name: drug for drug in drugs}})
    names = [drug.name for drug in drugs]
    others = len(construct_sequence(parts, names, [], 1, standard_runs=each).injections)
    sequence = construct_sequence(
        parts, names, street_items(parts, drugs, [], (runs - others + 1) // 2, random), 1, standard_runs=each
    )
    return Night(*sequence.write(folder / f"night-{runs}-{each}"), names, len(sequence.injections))


def checking(night, processes):
    return lambda: api.check_sequence(night.runs, night.worklist, settings(), processes=processes).to_json()


def entering(night, processes):
    place = Path(tempfile.mkdtemp(dir=night.runs.parent))
    bench = new_lab(place / "lab", place, standards=night.standards, method_settings=settings())

    def enter():
        prepared = api.prepare_sequence(bench.lab, night.runs, night.worklist, processes=processes)
        return api.enter_sequence(bench["analyst"], prepared, simulated=True).cases

    return enter


def measure(prepare, night, processes):
    work, deconvolve, spent = prepare(night, processes), finding.deconvolve, []

    def timed(run):
        started = time.process_time()
        found = deconvolve(run)
        spent.append(time.process_time() - started)
        return found

    finding.deconvolve = timed
    before, started = os.times(), time.perf_counter()
    with fewer_collections():  # as every command does
        result = work()
        waited, after = time.perf_counter() - started, os.times()
    finding.deconvolve = deconvolve
    return Cost(sum(after[:4]) - sum(before[:4]), sum(spent), waited, peak_megabytes(), result)


def peak_megabytes():
    """On Linux, `getrusage` would count the process that started this one."""
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1000
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_new_process(prepare, night, processes=1):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(measure, prepare, night, processes).result()


@cache
def cost_of(prepare, folder, data, size, processes=1):
    night = constructed(folder, data, *size, STANDARD_RUNS[0])
    cost = in_new_process(prepare, night, processes)
    print(
        f"{prepare.__name__.capitalize()} {night.count} runs with {len(night.standards)} standards, "
        f"{'in one process' if processes == 1 else 'on every core'}: {cost.seconds:.1f} s of CPU time, "
        f"{cost.waited:.1f} s by the clock, {cost.megabytes:.0f} MB.",
        flush=True,
    )
    return cost


def night(folder, data):
    claims = {}
    for each, prepare in product(STANDARD_RUNS, (checking, entering)):
        made = constructed(folder, data, *NIGHT, each)
        costs = [in_new_process(prepare, made) for _ in range(REPEATS)]
        seconds = sum(cost.seconds for cost in costs)
        ratio = seconds / sum(cost.deconvolution for cost in costs)
        singly = [cost.seconds / cost.deconvolution for cost in costs]
        work = (
            f"{prepare.__name__} {made.count} runs, with {each} of each of {len(made.standards)} standards,"
        )
        print(
            f"{work.capitalize()} took {seconds / REPEATS:.1f} s of CPU time and {costs[0].megabytes:.0f} MB. That is "
            f"{ratio:.2f} times its deconvolution (from {min(singly):.2f} to {max(singly):.2f}).",
            flush=True,
        )
        if prepare is checking:  # entering also signs and stores every case, and does not come near the limit
            claim = f"{work} costs at most {MOST_OVER_DECONVOLUTION} times the deconvolution"
            claims[claim] = ratio <= MOST_OVER_DECONVOLUTION
    return claims


def cores(folder, data):
    pairs = [
        (cost_of(checking, folder, data, size), cost_of(checking, folder, data, size, None))
        for size in (NIGHT, LONG)
    ]
    return {
        "every core gives the same results as one": all(
            alone.result == shared.result for alone, shared in pairs
        ),
        "every core is faster than one": all(shared.waited < alone.waited for alone, shared in pairs),
    }


def dense(folder, data):
    def seconds(path):
        started = time.process_time()
        finding.deconvolve(load_run(path)[0])
        return time.process_time() - started

    paths = data / "faults/runs/threshold-zero.D", data / "sequences/etizolam/220223018.D"
    slow, usual = map(min, zip(*([seconds(path) for path in paths] for _ in range(10)), strict=True))
    print(
        f"Read and deconvolved: {slow:.3f} s with no threshold, {usual:.3f} s with one ({slow / usual:.1f} times)."
    )
    return {f"no threshold costs at most {MOST_FOR_DENSE} times as much": slow <= MOST_FOR_DENSE * usual}


def large(folder, data):
    small, big = (cost_of(checking, folder, data, size) for size in (NIGHT, LARGE))
    # The work is to deconvolve each run, and to search it for each standard.
    more_runs, more_standards = (more / fewer for more, fewer in zip(LARGE, NIGHT, strict=True))
    ratios = [cost.seconds / cost.deconvolution for cost in (small, big)]
    due = more_runs * (1 + (ratios[0] - 1) * more_standards) / ratios[0]
    print(f"{due:.0f} times the work took {big.seconds / small.seconds:.0f} times as long.")
    return {
        "time grows no faster than the work": big.seconds <= due * small.seconds,
        f"memory stays under {MOST_MEGABYTES} MB": big.megabytes < MOST_MEGABYTES,
        "and does so while entering": cost_of(entering, folder, data, LARGE).megabytes < MOST_MEGABYTES,
    }


def main():
    lines = {line.__name__: line for line in (night, cores, dense, large)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lines", nargs="*", default=["night", "cores", "dense"])
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    claims = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.update(
            SPECTRASEAL_KEYS=str(folder / "keys"),
            SPECTRASEAL_CACHE=str(folder / "cache"),
            OPENBLAS_NUM_THREADS="1",
        )
        for line in options.lines:
            claims |= lines[line](folder, options.data)
    return outcome(claims)


if __name__ == "__main__":
    sys.exit(main())
