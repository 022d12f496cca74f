"""What a sequence costs: against its cases one by one, at ten times the size, and in a long log.

    python -m benchmarks.sequence [cases] [size] [log] [--data ../shared/data/sequences]
                                  [--records 1000000] [--database sqlite|postgres]

cases  The etizolam sequence's 46 runs to 13 certificates, by four commands and by each case's own commands.
       One by one, each item has its blank and one standard run, and no control is checked.
size   The four commands on simulated sequences of 46 and 460 runs.
log    Entering a simulated sequence of 46 runs in a new lab, and in one grown to --records records.

The first two give the CPU time of whole commands, with start-up and passphrase, which needs POSIX. The third
gives the least of five: CPU time, or for PostgreSQL, which works in a process of its own, time by the clock.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from datetime import timedelta
from itertools import pairwise
from pathlib import Path

from benchmarks.claims import outcome
from spectraseal import api
from tests.casework.bench import PASSPHRASE, new_bench
from tests.casework.proof.growth import grow
from tests.casework.sequences import nights
from tests.ledger.databases import fresh_location

ANALYST, REVIEWER = ("--as", "analyst"), ("--as", "reviewer")
REPEATS = 5
MOST_GROWTH = 1.3  # in the long log, with room for noise


def new_lab(location, folder, **method):
    bench = new_bench(location, folder)
    api.register_instrument(bench["qm"], "GCMS-1", "GC-MS")
    return nights.equip(bench, **method)


class Commands:
    """Runs commands on one lab, each in its own process, and adds up their CPU time."""

    def __init__(self, bench):
        bench.lab.close()
        self.out = bench.folder / "certificates"
        self.out.mkdir()
        self.variables = os.environ | {
            "SPECTRASEAL_LAB": bench.location,
            "SPECTRASEAL_PASSPHRASE": PASSPHRASE,
        }
        self.seconds, self.count = defaultdict(float), 0

    def __call__(self, *words):
        before = os.times()
        command = [sys.executable, "-m", "spectraseal", *map(str, words)]
        done = subprocess.run(
            command, env=self.variables, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        after = os.times()
        if done.returncode:
            sys.exit(f"{' '.join(command[3:])} failed:\n{done.stdout}{done.stderr}")
        step = words[1] if words[0] in ("sequence", "case") else words[0]
        self.seconds[step] += sum(after[2:4]) - sum(before[2:4])
        self.count += 1
        return done.stdout

    def report(self, title):
        total, steps = sum(self.seconds.values()), ", ".join(f"{k} {v:.1f}" for k, v in self.seconds.items())
        made = len(list(self.out.glob("*.pdf")))
        print(f"{title}: {self.count} commands, {made} certificates, {total:.1f} s ({steps})", flush=True)
        return total, made


def as_a_sequence(run, folder, worklist):
    run("sequence", "enter", folder, "--worklist", worklist, *ANALYST)
    code = json.loads(run("sequence", "conclude", "--as-found", "--json", *ANALYST))["code"]
    run("sequence", "review", "--approve", "--code", code, *REVIEWER)
    run("sequence", "issue", "--out", run.out, *ANALYST)
    return run


def one_by_one(run, folder, worklist):
    rows = list(csv.DictReader(worklist.read_text().splitlines()))
    by_case = defaultdict(dict)
    for before, row in pairwise(rows):
        if row["role"] == "sample":
            by_case[row["case"]][row["item"]] = (
                row["description"],
                folder / row["file"],
                folder / before["file"],
            )
    for case, items in by_case.items():
        described = (word for item in sorted(items) for word in ("--item", items[item][0]))
        run("case", "open", case, "--customer", "Demo Customer", *described, *ANALYST)
        standard = ("-r", folder / "220223005.D", "--standard", "Etizolam")
        for item, (_, sample, blank) in sorted(items.items()):
            run("case", "add", case, "--item", item, "-q", sample, "--blank", blank, *standard, *ANALYST)
            standard = ()
        run("analyse", case, *ANALYST)
        run("conclude", case, "--as-found", *ANALYST)
        run("sign", case, *ANALYST)
        run("review", case, "--approve", *REVIEWER)
        run("certificate", case, "--out", run.out, *ANALYST)
    return run


def cases(folder, options):
    marker = api.InternalStandard(time=6.51, base_mz=140, name="bupivacaine")
    settings = api.Settings(
        deciding=api.choose("tolerance"), retention=api.RetentionRule(internal_standard=marker)
    )
    found = []
    for way in (as_a_sequence, one_by_one):
        place = folder / way.__name__
        run = Commands(new_lab(place / "lab", place, standards=["Etizolam"], method_settings=settings))
        way(run, options.data / "etizolam", options.data / "etizolam-worklist.csv")
        found.append(run.report(way.__name__.replace("_", " ").capitalize()))
    (together, made), (apart, made_apart) = found
    print(f"The sequence costs {together / apart:.3f} of the cases one by one.")
    return {
        "both ways end in 13 certificates": made == made_apart == 13,
        "it costs a fifth at most": together <= apart / 5,
    }


def simulated(folder, name, times=1, day=0):
    """`times` the etizolam sequence's plan: 7 standards, 4 controls, 20 blanks, and 15 items of 13 cases."""
    vials = []
    for turn in range(times):
        vials += [nights.blank(), *(nights.standard() for _ in range(7))]
        vials += [nights.blank(), nights.control(), nights.blank(), nights.control()]
        for number in range(15):
            case, item = f"{name}-{turn:03}{number % 13:02}", str(1 + number // 13)
            drug = [nights.scaled(nights.A, 0.5)] * (number != 1)
            vials += [nights.blank(), nights.sample(case, *drug, nights.OTHER, item=item)]
        vials += [nights.blank(), nights.control(), nights.blank(), nights.control()]
    return nights.write_night(folder / name, vials, nights.START + timedelta(days=day))


def size(folder, options):
    found = []
    for times in (1, 10):
        place = folder / f"size-{times}"
        run, night = Commands(new_lab(place / "lab", place)), simulated(place, "SIM", times)
        found.append(
            as_a_sequence(run, night.folder, night.worklist).report(f"{len(night.rows)} simulated runs")
        )
    (small, few), (large, many) = found
    print(f"Ten times the runs cost {large / small:.1f} times as much.")
    return {
        "every case is certified": (few, many) == (13, 130),
        "it costs 11 times at most": large <= 11 * small,
    }


def grown(bench, records):
    """With cases of an opening and six transfers of custody."""
    api.open_case(
        bench["analyst"], "G-1", customer="Demo Customer", items=[api.Item(id="1", description="Powder")]
    )
    for _ in range(6):
        api.record_custody(bench["analyst"], "G-1", released_by="Demo Store", received_by="Demo Store")
    api.checkpoint(bench["qm"])
    grow(bench, "G-1", records)
    return bench


def log(folder, options):
    taken = [], []
    clock = time.process_time if options.database == "sqlite" else time.perf_counter
    with ExitStack() as stack:
        labs = []
        for name in ("short", "long"):
            place = stack.enter_context(fresh_location(options.database, folder / name))
            labs.append(new_lab(place, folder / name))
            stack.enter_context(labs[-1].lab)
        grown(labs[1], options.records)
        for turn in range(REPEATS):
            night = simulated(folder, f"LOG{turn}", day=turn)
            for times, bench in zip(taken, labs, strict=True):
                start = clock()
                assert nights.enter(bench, night).is_new
                times.append(clock() - start)
        sizes = [bench.size() for bench in labs]
    short, long = map(min, taken)
    print(
        f"Entering on {options.database}: {short:.2f} s at {sizes[0]:,} records, {long:.2f} s at {sizes[1]:,}."
    )
    return {f"the length of the log does not matter on {options.database}": long <= MOST_GROWTH * short}


def main():
    lines = {line.__name__: line for line in (cases, size, log)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("lines", nargs="*", default=list(lines))
    parser.add_argument("--data", type=Path, default=Path("../shared/data/sequences"))
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--database", choices=("sqlite", "postgres"), default="sqlite")
    options = parser.parse_args()
    claims = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.update(SPECTRASEAL_KEYS=str(folder / "keys"), SPECTRASEAL_CACHE=str(folder / "cache"))
        for line in options.lines:
            claims |= lines[line](folder, options)
    return outcome(claims)


if __name__ == "__main__":
    sys.exit(main())
