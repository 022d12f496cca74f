"""One job on many runs, on several cores. The results are the same on any number of them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from typing import Any, TypeVar, cast

from spectraseal.errors import InputError, SpectrasealError

Task = TypeVar("Task")
Value = TypeVar("Value")

_MOST_PROCESSES = 61  # that Windows allows
_WAITING = 3  # tasks for each process. More would only fill memory with runs that wait their turn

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
    """`job` of each task, on so many processes, this one among them. A task is drawn only shortly before its turn.

    The others are spawned on every system, as they must be on Windows, and the job is sent to each of them once.
    They take a while to start, so this process takes the next task itself whenever they have enough waiting.
    """
    if processes == 1:
        yield from map(job, tasks)
        return
    from concurrent.futures import Future
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    # A locked-down PC may forbid new processes. Their tasks are then done here, with the same results.
    failures = (BrokenProcessPool, OSError, NotImplementedError)
    here = copy(job)  # what a job keeps as it works must not be sent to a process that starts later
    pool, begun = None, deque[tuple[Task | None, Future[Value]]]()

    def first_result() -> Value:
        task, future = begun.popleft()
        with suppress(*failures):
            return future.result()
        return here(cast("Task", task))

    try:
        with suppress(*failures):
            pool = ProcessPoolExecutor(processes - 1, get_context("spawn"), _begin, (job,))
        for task in tasks:
            sent = None
            if pool and sum(not future.done() for _, future in begun) < _WAITING * (processes - 1):
                with suppress(*failures):
                    sent = pool.submit(_work, task)
            begun.append((task, sent) if sent else (None, Future()))
            if not sent:
                try:
                    begun[-1][1].set_result(here(task))
                except SpectrasealError as error:  # it is raised in its turn, after the earlier results
                    begun[-1][1].set_exception(error)
            while begun and begun[0][1].done():
                yield first_result()
        while begun:
            yield first_result()
    finally:
        if pool is not None:
            pool.shutdown(cancel_futures=True)


def _begin(job: Callable[[Any], Any]) -> None:
    _jobs.append(job)


def _work(task: object) -> Any:
    return _jobs[0](task)
