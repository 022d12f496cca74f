"""Do a sequence's slow work on other cores, before the checks ask for it.

The results are left with the reader, where the checks would have left them. So the checks run in one process and
in one order, and find the same with or without this. Work that fails here is left for them, and they report it.
"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cases.surveying import SurveyOrder
from spectraseal.casework.intake import Reader
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.injected import USED, Injected, read_with_role
from spectraseal.chromatography.components.finding import Deconvolution, try_to_deconvolve
from spectraseal.errors import SpectrasealError
from spectraseal.methods.survey.results import Survey
from spectraseal.parallel import in_order, processes_for
from spectraseal.progress import Progress

# On the sequences of benchmarks/night.py, each of these takes about twice as long as a process for that work takes
# to start. With less work for each, more processes saved no time.
_RUNS_A_PROCESS = 20  # deconvolved
_SEARCHED_A_PROCESS = 150  # runs
_POINTS_A_PROCESS = 2_000_000  # of parsed runs that another process holds: a few dense runs


def find_components_ahead(
    injections: Sequence[Injected], reader: Reader, processes: int | None, progress: Progress
) -> None:
    runs = [injection.evidence for injection in read_with_role(injections, *USED) if injection.evidence]
    count = processes_for(len(runs), processes, _RUNS_A_PROCESS)
    results = in_order(try_to_deconvolve, map(reader.run, runs), count)
    for done, (run, found) in enumerate(zip(runs, results, strict=True), 1):
        if found is not None:
            reader.keep_deconvolution(run, found)
        progress("Finding components", done, len(runs))


def survey_ahead(
    injections: Sequence[Injected],
    searched: Sequence[Reference],
    bench: Bench,
    processes: int | None,
    progress: Progress,
) -> None:
    """Search each blank, and each sample with the last blank before it."""
    runs = read_with_role(injections, "blank", "sample")
    count = processes_for(len(runs), processes, _SEARCHED_A_PROCESS)
    if count == 1:
        return
    orders, reader = list(_orders(runs, searched, bench)), bench.reader
    shared = _Files.of((reference.evidence for reference in orders[0].references.spectra), reader)
    if bench.library:
        digest = bench.library.library.file.sha256
        shared.data[digest] = reader.fetch(digest)
    tasks = (_Task.of(order, reader) for order in orders)
    surveys = in_order(_Surveyor(orders[0], shared), tasks, count)
    for done, (order, survey) in enumerate(zip(orders, surveys, strict=True), 1):
        if survey is not None:
            reader.keep(order.key, survey)
        progress("Searching runs", done, len(orders))


def _orders(runs: Sequence[Injected], searched: Sequence[Reference], bench: Bench) -> Iterator[SurveyOrder]:
    blank = None
    for run in runs:
        assert run.evidence is not None
        if run.role == "blank":
            blank = run.evidence
            yield bench.order(blank, searched)
        else:
            yield bench.order(run.evidence, searched, blank, named=True)


@dataclass(frozen=True)
class _Files:
    """Raw files by their hashes, with the components that were found in their runs."""

    data: dict[str, bytes]
    deconvolutions: list[tuple[Evidence, Deconvolution]]

    @classmethod
    def of(cls, runs: Iterable[Evidence], reader: Reader) -> Self:
        pieces = {run.files: run for run in runs}
        return cls(
            {file.sha256: reader.fetch(file.sha256) for files in pieces for file in files},
            [(run, found) for run in pieces.values() if (found := reader.kept_deconvolution(run))],
        )


@dataclass(frozen=True)
class _Task:
    """The parts of an order that differ from run to run."""

    sample: CaseSpectrum
    blanks: Sequence[CaseSpectrum]
    library: Consulted | None
    brief: bool
    files: _Files

    @classmethod
    def of(cls, order: SurveyOrder, reader: Reader) -> Self:
        files = _Files.of((spectrum.evidence for spectrum in (order.sample, *order.blanks)), reader)
        return cls(order.sample, order.blanks, order.library, order.brief, files)


@dataclass
class _Surveyor:
    """What is the same for every run: the method, the standards and the library. Each process has its own."""

    order: SurveyOrder
    shared: _Files
    own: dict[str, bytes] = field(default_factory=dict)  # the files of the task in hand

    @cached_property
    def _reader(self) -> Reader:
        reader = Reader(
            lambda sha: self.own.get(sha) or self.shared.data[sha], sys.maxsize, _POINTS_A_PROCESS
        )
        for run, found in self.shared.deconvolutions:
            reader.keep_deconvolution(run, found)
        return reader

    def __call__(self, task: _Task) -> Survey | None:
        self.own = task.files.data
        for run, found in task.files.deconvolutions:
            self._reader.keep_deconvolution(run, found)
        order = replace(
            self.order, sample=task.sample, blanks=task.blanks, library=task.library, brief=task.brief
        )
        try:
            return order.carry_out(self._reader)
        except SpectrasealError:
            return None
