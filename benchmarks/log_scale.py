"""What a long log costs: an append, a checkpoint, showing a case, and a full verification.

    python -m benchmarks.log_scale FOLDER [--records 1000000] [--cases whole|short] [--database sqlite|postgres]

The lab is the demo's, grown with copies of one case. "whole" cases run from opening to report, 7 records of
about 34 kB together; "short" ones are an opening and 6 transfers of custody, about 600 bytes a record.
A million records of whole cases take 7 GB in FOLDER, where a second run finds them. Peak memory needs POSIX.
It exits 1 if a step costs more in the long log, or if verification has slowed or its memory grows.
"""

import argparse
import io
import os
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, redirect_stdout
from multiprocessing import get_context
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from benchmarks.claims import outcome
from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.kinds import Item
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.checkpoints import checkpoint
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.cli.app import run
from spectraseal.cli.start.demo.command import PASSPHRASE
from spectraseal.ledger.record import PAYLOAD_TYPE
from spectraseal.ledger.signatures import from_base64
from spectraseal.ledger.transfer import copy_store
from tests.casework.bench import Bench
from tests.casework.proof.growth import grow
from tests.ledger.databases import fresh_location

SMALL = 1_000
REPEATS = 41
MOST_GROWTH = 1.3  # of a step's time, with room for noise
MOST_MEMORY = 2.0  # of verification, against the short log
LEAST_RATE = {"whole": 0.25, "short": 0.45}  # of verification, against bare Ed25519


def quietly(*arguments):
    with redirect_stdout(io.StringIO()):
        assert run([str(argument) for argument in arguments]) == 0


def open_case(bench, case_id):
    item = Item(id="1", description="Simulated powder")
    cases.open_case(bench["analyst"], case_id, customer="Demo Customer", items=[item], simulated=True)


def transfer(bench, case_id):
    cases.record_custody(bench["analyst"], case_id, released_by="Demo Store", received_by="Demo Analyst")


def grown(folder, location, size, shape):
    demo = folder / "demo"
    if not demo.exists():
        quietly("demo", demo)
    fresh = not Path(location).exists()
    if fresh:
        with Lab(demo / "lab") as source:
            # Not `copy_lab`: its record of the copy would change the governance that the copied case cites.
            copy_store(source.store, location, lambda copy: None)
    lab = Lab(location)
    people = ("qm", "analyst", "reviewer", "expert")
    bench = Bench(
        location, folder, lab, "", "", {p: lab.session(p, PASSPHRASE, demo / "keys") for p in people}
    )
    if fresh and shape == "short":
        open_case(bench, "SHORT-1")
        for _ in range(6):
            transfer(bench, "SHORT-1")
    if bench.size() < size:
        checkpoint(bench["qm"])
        grow(bench, "SHORT-1" if shape == "short" else "DEMO-1", size)
    return bench


def step_times(small, large):
    """Median milliseconds, with the two labs taking turns so that both meet the same machine."""
    name = f"TIMED-{time.time_ns()}"
    steps = {
        "append": lambda bench, turn: open_case(bench, f"{name}-{turn}"),
        "checkpoint": lambda bench, turn: checkpoint(bench["qm"]),
        "case show": lambda bench, turn: quietly("case", "show", "DEMO-1", "--lab", bench.location),
    }
    for label, step in steps.items():
        taken = [], []
        for turn in range(REPEATS):
            for times, bench in zip(taken, (small, large), strict=True):
                start = time.perf_counter()
                step(bench, turn)
                times.append(1000 * (time.perf_counter() - start))
        yield label, *map(statistics.median, taken)


def verification(location):
    """In a process of its own. Bare Ed25519 is timed on the same core, between the records, on their bytes."""
    with Lab(location) as lab:
        keys = lab.governance().keys
        with lab.store.read() as view:
            sample = [view.record(seq) for seq in range(100, 240)]  # a whole round of cases
        bare = [
            (
                Ed25519PublicKey.from_public_bytes(from_base64(keys[record.key_id].credential.public_key)),
                record.signature,
                f"DSSEv1 {len(PAYLOAD_TYPE)} {PAYLOAD_TYPE} {len(record.payload)} ".encode() + record.payload,
            )
            for record in sample
        ]
        spent, reports = [], 0

        def progress(task, done, total):
            nonlocal reports
            reports += task == "Checking records"
            if task == "Checking records" and done % 4096 == 0:
                start = time.process_time()
                for key, signature, message in bare:
                    key.verify(signature, message)
                spent.append(time.process_time() - start)

        start = time.process_time()
        result = verify_lab(lab, progress=progress)
        seconds = time.process_time() - start - sum(spent)
    assert result.ok, result.problems
    return (
        result.records,
        result.records / seconds,
        len(bare) / statistics.mean(spent),
        peak_memory(),
        reports,
    )


def peak_memory():
    """In MB. On Linux ru_maxrss starts from the parent's, so the kernel's own count is preferred."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--cases", choices=("whole", "short"), default="whole")
    parser.add_argument("--database", choices=("sqlite", "postgres"), default="sqlite")
    parser.add_argument("--only", choices=("build", "steps", "verify"))
    options = parser.parse_args()
    folder = options.folder.resolve()
    os.environ.pop("SPECTRASEAL_LAB", None)
    claims, memories = {}, []
    with ExitStack() as stack:
        labs = []
        for size in (SMALL, options.records):
            place = stack.enter_context(fresh_location(options.database, folder / f"{options.cases}-{size}"))
            labs.append(grown(folder, place, size, options.cases))
            stack.callback(labs[-1].lab.close)
        print(f"{options.database}, {options.cases} cases", flush=True)
        for label, small, large in step_times(*labs) if options.only in (None, "steps") else ():
            times = f"{small:.1f} ms at {SMALL:,} records, {large:.1f} ms at {options.records:,}"
            print(f"{label}: {times}: ratio {large / small:.2f}", flush=True)
            claims[f"{label} costs at most {MOST_GROWTH} times as much"] = large <= MOST_GROWTH * small
        for bench in labs if options.only in (None, "verify") else ():
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                records, rate, bare, memory, reports = pool.submit(verification, bench.location).result()
            print(
                f"verify {records:,} records: {rate:,.0f} a CPU second, bare Ed25519 {bare:,.0f}: "
                f"ratio {rate / bare:.2f}; peak {memory:.0f} MB; {reports:,} reports of progress",
                flush=True,
            )
            memories.append(memory)
    if memories:
        least = LEAST_RATE[options.cases]
        claims[f"verification runs at {least} of bare Ed25519's rate"] = rate >= least * bare
        claims[f"its memory grows at most {MOST_MEMORY} times"] = memories[1] <= MOST_MEMORY * memories[0]
    return 0 if options.only == "build" else outcome(claims)


if __name__ == "__main__":
    sys.exit(main())
