"""Processes that write to a lab while they are killed, run out of disk, or race each other."""

import multiprocessing
import os
import random
import time
from itertools import count, pairwise
from pathlib import Path

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.kinds import Item
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.checkpoints import checkpoint
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.errors import StoreError
from tests.casework.bench import PASSPHRASE, spectrum_text

_FORKS = "forkserver" in multiprocessing.get_all_start_methods()
PROCESSES = multiprocessing.get_context("forkserver" if _FORKS else "spawn")
if _FORKS:
    PROCESSES.set_forkserver_preload([__name__, "psycopg"])

_ROUND = 4  # the records in one turn of `work`


def work(session, name, folder):
    """An endless day: cases with raw files, a case that all writers share, and checkpoints."""
    for turn in count():
        case_id = f"{name}-{turn}"
        yield cases.open_case(
            session, case_id, customer="Demo Customer", items=[Item(id="1", description="A")]
        )
        path = Path(folder) / f"{case_id}.txt"
        path.write_text(spectrum_text("a", case_id))
        yield cases.add_spectra(session, case_id, questioned=[path])
        yield cases.record_custody(session, "C-2", released_by=name, received_by="Demo Store")
        yield checkpoint(session)


def _write(location, keys, name, folder, pipe, most, size_limit):
    """Send "ready", wait, then send the hash of each record once it is acknowledged, and any refusal."""
    with Lab(location) as lab:
        session = lab.session("analyst", PASSPHRASE, keys)
        lab.case("C-1")  # builds the models, so that the time from "ready" on goes to writing
        if size_limit:
            import resource

            resource.setrlimit(resource.RLIMIT_FSIZE, (size_limit, size_limit))
        pipe.send("ready")
        pipe.recv()
        try:
            for done, entry in enumerate(work(session, name, folder), 1):
                pipe.send(entry.hash)
                if done == most:
                    return
        except StoreError as error:
            pipe.send(error)


class Writer:
    def __init__(self, location, name, folder, *, most=None, size_limit=None):
        self.pipe, theirs = PROCESSES.Pipe()
        arguments = (location, os.environ["SPECTRASEAL_KEYS"], name, folder, theirs, most, size_limit)
        self.process = PROCESSES.Process(target=_write, args=arguments, daemon=True)
        self.process.start()
        theirs.close()

    def go(self):
        assert self.pipe.recv() == "ready"
        self.pipe.send("go")
        return self

    def sent(self):
        """All that it sent, once it has ended."""
        found = []
        with self.pipe:
            try:
                while True:
                    found.append(self.pipe.recv())
            except (EOFError, ConnectionError):
                self.process.join()
        return found


def require_whole(location, acknowledged):
    """The lab verifies and holds every acknowledged record. Gives their places."""
    with Lab(location) as lab, lab.store.read() as view:
        assert verify_lab(lab).problems == []
        found = [view.find(digest) for digest in acknowledged]
    assert None not in found
    return [record.seq for record in found]


def kill_writers(location, folder, kills, seed):
    """Gives the number of records acknowledged, and of kills that left a transaction half on disk.

    A commit is a small part of a step. So on SQLite every other kill waits, after its delay, for a journal.
    """
    rng, acknowledged, torn = random.Random(seed), [], 0
    journal, on_disk = Path(location, "lab.sqlite-journal"), Path(location).is_dir()
    for number in range(kills):
        writer = Writer(location, f"K{number}", folder).go()
        # The first round goes to imports. The second shows how long one takes, and the kill falls in the third.
        for _ in range(2):
            start = time.monotonic()
            acknowledged += [writer.pipe.recv() for _ in range(_ROUND)]
        time.sleep(rng.random() * (time.monotonic() - start))
        while on_disk and number % 2 and not journal.exists() and writer.process.is_alive():
            pass
        writer.process.kill()
        acknowledged += writer.sent()
        torn += journal.exists()
        require_whole(location, acknowledged)
    return len(acknowledged), torn


def write_until_full(location, folder, name, size_limit=None):
    """Gives the number of records acknowledged, and the refusal."""
    *acknowledged, refusal = Writer(location, name, folder, size_limit=size_limit).go().sent()
    assert isinstance(refusal, StoreError)
    require_whole(location, acknowledged)
    return len(acknowledged), str(refusal)


def race(location, folder, each, writers=8):
    """Gives how often the log passes from one writer to another."""
    with Lab(location) as lab:
        lab.session("analyst", PASSPHRASE)  # in a copy, the first signer records that
        with lab.store.read() as view:
            before = view.size()
    racing = [Writer(location, f"W{number}", folder, most=each) for number in range(writers)]
    assert all(writer.pipe.poll(None) for writer in racing)
    sent = [writer.sent() for writer in [writer.go() for writer in racing]]
    places = require_whole(location, [digest for own in sent for digest in own])
    assert sorted(places) == list(range(before, before + writers * each))
    owners = [position // each for _, position in sorted((seq, at) for at, seq in enumerate(places))]
    return sum(one != other for one, other in pairwise(owners))
