"""Tamper with a lab, kill its writers, fill its disk and race its writers, at full size. All is seeded.

    python -m benchmarks.log_proof [tamper] [kill] [full] [race] [sequences] [--database sqlite|postgres] [--count N]

PostgreSQL needs SPECTRASEAL_TEST_POSTGRES, as the tests do. `full` is for SQLite: it caps the size of the
writer's files, or with --small-disk it fills that folder's file system, which should hold 1 to 2 MB.
It exits 1 if a tampering is missed or misplaced, a record is lost, a lab does not verify, or a trial never
met the danger that it is for.
"""

import argparse
import os
import random
import shutil
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from benchmarks.claims import outcome
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.backups import copy_lab
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.ledger import keys
from tests.casework.proof import sequence_writers, tampering, writers
from tests.casework.proof.labs import with_sequence, worked_lab
from tests.ledger.databases import fresh_location


@contextmanager
def copy_of(worked, database, folder):
    with fresh_location(database, folder) as place:
        with Lab(worked.bench.location) as lab:
            assert copy_lab(lab, place).ok
        yield place
    shutil.rmtree(folder, ignore_errors=True)


def lab_in(folder):
    return with_sequence(worked_lab(folder / "cases"), folder / "routine")


def verifies(location):
    with Lab(location) as lab:
        return verify_lab(lab).ok


def tamper(worked, folder, options):
    foreign = tampering.log_of(lab_in(folder / "foreign").bench.location)
    tried, caught, placed = Counter(), Counter(), Counter()
    for seed in range(options.count or 1000):
        with fresh_location(options.database, folder) as place:
            way, places, problems = tampering.trial(worked, foreign, folder / "trial", place, seed)
        shutil.rmtree(folder / "trial")
        tried[way] += 1
        caught[way] += bool(problems)
        if problems and problems[0].seq in places:
            placed[way] += 1
        else:
            print(f"MISSED: seed {seed}, {way} at {places}: {problems[:2]}")
    for way in tried:
        print(f"  {way}: {tried[way]} tried, {caught[way]} caught, {placed[way]} placed")
    text = (
        f"{tried.total()} tamperings, {caught.total()} caught, {placed.total()} with their place named first"
    )
    return text, {
        "the untouched lab verifies": verifies(worked.bench.location),
        "every tampering is caught": caught.total() == tried.total() > 0,
        "every tampering's place is named first": placed.total() == tried.total(),
    }


def kill(worked, folder, options):
    kills = options.count or 200
    with copy_of(worked, options.database, folder / "killed") as place:
        acknowledged, torn = writers.kill_writers(place, folder, kills, seed=1)
    journals = f"; {torn} kills left a journal" if options.database == "sqlite" else ""
    text = f"{kills} kills, {acknowledged} records acknowledged, none lost, verified after each{journals}"
    return text, {"some kills fell inside a commit": torn or options.database != "sqlite" or kills < 10}


def full(worked, folder, options):
    rng, rounds, acknowledged, refusals = random.Random(1), options.count or 10, 0, Counter()
    for number in range(rounds):
        with copy_of(worked, "sqlite", (options.small_disk or folder) / "filled") as place:
            room, limit = rng.randrange(80_000, 160_000), None
            if options.small_disk:
                Path(place, "ballast").write_bytes(bytes(shutil.disk_usage(place).free - room))
            else:
                limit = Path(place, "lab.sqlite").stat().st_size + room
            count, refusal = writers.write_until_full(place, folder, f"F{number}", limit)
        acknowledged += count
        refusals[refusal.replace(place, "LAB")] += 1
    text = f"{rounds} full disks, {acknowledged} records acknowledged, none lost; refusals: {dict(refusals)}"
    return text, {"records were written before the disk was full": acknowledged}


def race(worked, folder, options):
    each = options.count or 100
    with copy_of(worked, options.database, folder / "raced") as place:
        changes = writers.race(place, folder, each)
    text = f"8 writers, {8 * each} records in one unbroken log, which changes writer {changes} times"
    return text, {"the writers took turns": changes > 7 or each < 10}


def sequences(worked, folder, options):
    kills = options.count or 30
    with copy_of(worked, options.database, folder / "entered") as place:
        undone = sequence_writers.kill_entries(place, folder, kills, seed=1)
        late = sequence_writers.race_entries(place, folder, different=4, each=2)
    text = (
        f"{kills} entries killed: {undone} left nothing, the rest all; of 8 racing, {late} found theirs made"
    )
    return text, {"some kills fell inside a sequence's transaction": undone}


def main():
    trials = {trial.__name__: trial for trial in (tamper, kill, full, race, sequences)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("trials", nargs="*", default=list(trials))
    parser.add_argument("--database", choices=("sqlite", "postgres"), default="sqlite")
    parser.add_argument("--count", type=int)
    parser.add_argument("--small-disk", type=Path)
    options = parser.parse_args()
    if not __debug__:
        parser.error("the trials check with assert, so run them without -O")
    claims = {}
    keys.SCRYPT_LOG_N = 4
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.update(SPECTRASEAL_KEYS=str(folder / "keys"), SPECTRASEAL_CACHE=str(folder / "cache"))
        worked = lab_in(folder / "worked")
        for trial in options.trials:
            if trial != "full" or options.database == "sqlite":
                text, held = trials[trial](worked, folder, options)
                print(f"{trial} on {options.database}: {text}", flush=True)
                claims |= held
    return outcome(claims)


if __name__ == "__main__":
    sys.exit(main())
