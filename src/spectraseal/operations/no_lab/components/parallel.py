"""One job on many runs, on several cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

Value = TypeVar("Value")

_RUNS_A_PROCESS = 4  # fewer do not repay a process's start
_MOST_PROCESSES = 61  # on Windows

_jobs: list[Callable[[Path], Any]] = []  # in a worker process, its one job


def in_order(job: Callable[[Path], Value], paths: Sequence[Path], processes: int | None) -> Iterator[Value]:
    """`job` of each path. None means every core. Processes are spawned on every system, as Windows must."""
    if processes is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        processes = min(cores, len(paths) // _RUNS_A_PROCESS)
    done, processes = 0, min(processes, len(paths), _MOST_PROCESSES)
    if processes > 1:
        from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
        from multiprocessing import get_context

        pool = None
        try:
            pool = ProcessPoolExecutor(processes, get_context("spawn"), _begin, (job,))
            for result in pool.map(_work, paths):
                done += 1
                yield result
        except (BrokenProcessPool, OSError, NotImplementedError):
            pass  # A locked-down PC may forbid new processes. The rest is done here, with the same results.
        finally:
            if pool is not None:
                pool.shutdown(cancel_futures=True)
    yield from map(job, paths[done:])


def _begin(job: Callable[[Path], Any]) -> None:
    _jobs.append(job)


def _work(path: Path) -> Any:
    return _jobs[0](path)
