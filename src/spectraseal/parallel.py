"""One job on many runs, on several cores. The results are the same on any number of them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from spectraseal.errors import InputError

Task = TypeVar("Task")
Value = TypeVar("Value")

_MOST_PROCESSES = 61  # that Windows allows
_WAITING = 2  # tasks for each process. More would only fill memory with runs that wait their turn

_jobs: list[Callable[[Any], Any]] = []  # in a worker process, its one job


def require_processes(processes: int | None) -> None:
    if processes is not None and processes < 1:
        raise InputError(f"The number of processes must be 1 or more, not {processes}.")


def processes_for(tasks: int, asked: int | None, tasks_each: float) -> int:
    """As many as were asked for. None means every core that would get `tasks_each`, which repay its start."""
    if asked is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        asked = min(cores, int(tasks / tasks_each))
    return max(1, min(asked, tasks, _MOST_PROCESSES))


def in_order(job: Callable[[Task], Value], tasks: Iterable[Task], processes: int) -> Iterator[Value]:
    """`job` of each task. The job is sent to each process once, and a task is drawn only shortly before its turn.

    Processes are spawned on every system, as they must be on Windows.
    """
    tasks, unfinished = iter(tasks), deque[Task]()
    if processes > 1:
        from concurrent.futures import Future
        from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
        from multiprocessing import get_context

        pool, futures = None, deque[Future[Value]]()
        try:
            pool = ProcessPoolExecutor(processes, get_context("spawn"), _begin, (job,))
            while True:
                for task in islice(tasks, _WAITING * processes - len(futures)):
                    unfinished.append(task)
                    futures.append(pool.submit(_work, task))
                if not futures:
                    break
                result = futures.popleft().result()
                unfinished.popleft()
                yield result
        except (BrokenProcessPool, OSError, NotImplementedError):
            pass  # A locked-down PC may forbid new processes. The rest is done here, with the same results.
        finally:
            if pool is not None:
                pool.shutdown(cancel_futures=True)
    yield from map(job, chain(unfinished, tasks))


def _begin(job: Callable[[Any], Any]) -> None:
    _jobs.append(job)


def _work(task: object) -> Any:
    return _jobs[0](task)
