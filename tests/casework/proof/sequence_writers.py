"""Processes that enter sequences while they are killed, or race each other."""

import os
import random
import time
from datetime import timedelta
from pathlib import Path

from spectraseal import api
from tests.casework.bench import PASSPHRASE
from tests.casework.proof.writers import PROCESSES
from tests.casework.sequences import nights

_CASES = 2  # in each night


def _night(folder, number):
    samples = ((nights.blank(), nights.sample(f"N{number}-{case}00", nights.A)) for case in range(_CASES))
    vials = nights.bracketed(*(vial for pair in samples for vial in pair))
    return nights.write_night(
        Path(folder, f"night-{number}"), vials, nights.START + timedelta(days=1 + number)
    )


def _enter(location, keys, night, pipe):
    """Send "ready" once it is checked, wait, then send whether it was new. It says when it is in the midst."""
    with api.Lab(location) as lab:
        session = lab.session("analyst", PASSPHRASE, keys)
        prepared = api.prepare_sequence(lab, night.folder, night.worklist, method="sequences")
        pipe.send("ready")
        pipe.recv()
        pipe.send(api.enter_sequence(session, prepared, progress=lambda *_: pipe.send("writing")).is_new)


class _Enterer:
    def __init__(self, location, night):
        self.pipe, theirs = PROCESSES.Pipe()
        arguments = (location, os.environ["SPECTRASEAL_KEYS"], night, theirs)
        self.process = PROCESSES.Process(target=_enter, args=arguments, daemon=True)
        self.process.start()
        theirs.close()

    def wait(self):
        assert self.pipe.recv() == "ready"
        return self

    def outcome(self):
        with self.pipe:
            while (sent := self.pipe.recv()) == "writing":
                pass
        self.process.join()
        return sent


def _counts(location):
    """Sequences and cases, in a lab that verifies."""
    with api.Lab(location) as lab:
        assert api.verify_lab(lab).problems == []
        return len(api.list_sequences(lab, 10_000)), len(list(lab.cases()))


def kill_entries(location, folder, kills, seed):
    """Kill each entry once its first case is written, then enter it again. Gives how many left nothing."""
    rng, undone = random.Random(seed), 0
    sequences, cases = _counts(location)
    for number in range(kills):
        night = _night(folder, number)
        writer = _Enterer(location, night).wait()
        start = time.monotonic()
        writer.pipe.send("go")
        assert writer.pipe.recv() == "writing"
        time.sleep(rng.random() * (time.monotonic() - start) * 2 * (number > 0))
        writer.process.kill()
        writer.process.join()
        writer.pipe.close()
        none, whole = (sequences, cases), (sequences + 1, cases + _CASES)
        left = _counts(location)
        assert left in (none, whole)
        with api.Lab(location) as lab:
            prepared = api.prepare_sequence(lab, night.folder, night.worklist, method="sequences")
            assert api.enter_sequence(lab.session("analyst", PASSPHRASE), prepared).is_new == (left == none)
        undone += left == none
        sequences, cases = whole
    assert _counts(location) == (sequences, cases)
    return undone


def race_entries(location, folder, different, each):
    """`each` writers enter each of several sequences at once. Gives how many found theirs entered already."""
    sequences, cases = _counts(location)
    written = [_night(folder, 300 + number) for number in range(different)]
    racing = [_Enterer(location, night) for night in written for _ in range(each)]
    for writer in [writer.wait() for writer in racing]:
        writer.pipe.send("go")
    outcomes = [writer.outcome() for writer in racing]
    assert [sum(outcomes[at : at + each]) for at in range(0, len(outcomes), each)] == [1] * different
    assert _counts(location) == (sequences + different, cases + different * _CASES)
    return outcomes.count(False)
