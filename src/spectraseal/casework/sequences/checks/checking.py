"""Check a sequence and search its samples. `sequence check` and `sequence enter` both do just this first."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from spectraseal.casework.cautions.twins import twin_warnings
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.records.body import Id
from spectraseal.casework.sequences.checks import conditions, quality, roles
from spectraseal.casework.sequences.checks.accounting import account
from spectraseal.casework.sequences.checks.ahead import find_components_ahead, survey_ahead
from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.folder import read_folder
from spectraseal.casework.sequences.checks.injected import Injected, Problems, read_with_role
from spectraseal.casework.sequences.checks.order import check_order
from spectraseal.casework.sequences.checks.references import (
    References,
    cross_check,
    doubt_peaks,
    peak_warnings,
    searched_for,
    take_peaks,
)
from spectraseal.casework.sequences.checks.tunes import FailedTune, check_tunes, read_tunes
from spectraseal.casework.sequences.kinds import Control, Problem, Tune
from spectraseal.casework.sequences.proposal import guessed_worklist
from spectraseal.catalogue.checks import stops_entry
from spectraseal.errors import InputError, RefusedError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.tables.worklist import Row, Wording, Worklist, read_worklist
from spectraseal.ledger.record import now
from spectraseal.model import Model
from spectraseal.parallel import require_processes
from spectraseal.progress import Progress, silent


@dataclass(frozen=True)
class InHand:
    """A sequence's files, read but not yet judged."""

    worklist: Worklist
    injections: list[Injected]
    tunes: tuple[Tune, ...]
    failed_tunes: tuple[FailedTune, ...]
    intake: Intake
    wording: Wording


@dataclass(frozen=True)
class Checked(InHand):
    bench: Bench
    references: list[Reference]  # all that the worklist or the method names
    searched: list[Reference]
    controls: list[Control]
    problems: tuple[Problem, ...]

    @property
    def stopping(self) -> list[Problem]:
        return [problem for problem in self.problems if stops_entry(problem.code)]


class _Ids(Model):
    case: Id
    item: Id


def take_in_hand(
    folder: str | Path,
    worklist: str | Path | None,
    intake: Intake,
    reader: Reader,
    *,
    wording: Wording | None = None,
    lims: str | Path | None = None,
    encoding: str | None = None,
    tunes: Sequence[str | Path] = (),
    tuned: Sequence[str] = (),
    progress: Progress = silent,
) -> InHand:
    """With no `worklist`, the files' own sample names and types stand in for one."""
    if worklist is None and lims is not None:
        raise InputError(
            "A LIMS table is joined to a worklist or the instrument's sequence table. Give that too, with --worklist."
        )
    if worklist is None:
        listed = read_worklist(RawFile("the proposed worklist", guessed_worklist(folder)))
        intake.warnings.append("No worklist was given, so roles and cases are guessed from the sample names.")
    else:
        listed = read_worklist(
            _table(worklist), wording, ReadOptions(encoding), lims=_table(lims) if lims else None
        )
    intake.warnings += listed.warnings
    besides = [Path(path) for path in (worklist, lims, *tunes) if path]
    for technique in filter(None, (row.technique for row in listed.rows)):
        besides += technique.paths(Path(worklist or folder).parent)
    injections = read_folder(
        folder, _with_ids(listed.rows), intake, reader, besides=besides, progress=progress
    )
    for injection in injections:
        _require_one_date(injection)
    passed, failed = read_tunes(tunes, tuned, injections, intake)
    return InHand(listed, injections, passed, failed, intake, wording or Wording())


def _table(path: str | Path) -> RawFile:
    return RawFile(Path(path).name, read_bytes(Path(path)))


def _require_one_date(injection: Injected) -> None:
    """Excel writes 14-Feb-22 with the day first. That is believed, unless the year first fits the run better."""
    row = injection.row
    injected = (injection.acquired or now())[:10]
    if row and row.received_if_year_first:
        day_first, year_first = row.received[:10], row.received_if_year_first
        if year_first <= injected and (day_first < year_first or day_first > injected):
            raise InputError(
                f"{row.place}: the date received has a year of two digits, and could be {day_first} or "
                f"{year_first}. Write it as 2026-03-14."
            )


def _with_ids(rows: Sequence[Row]) -> list[Row]:
    """Each case under one spelling. A case's only row may leave out its item, which is then 1."""
    spelt: dict[str, str] = {}
    counts = Counter(row.case.lower() for row in rows)
    settled = []
    for row in rows:
        if row.case:
            if not row.item and counts[row.case.lower()] > 1:
                raise InputError(
                    f"{row.place}: the case {row.case} has several rows, so each must give its item."
                )
            ids = _Ids.parse({"case": row.case, "item": row.item or "1"}, row.place)
            row = replace(row, case=spelt.setdefault(ids.case.lower(), ids.case), item=ids.item)
        settled.append(row)
    return settled


def check(sequence: InHand, bench: Bench, progress: Progress = silent, processes: int | None = 1) -> Checked:
    """`processes=None` uses every core. The result is the same on any number."""
    require_processes(processes)
    injections, problems, references = sequence.injections, Problems(), References(bench)
    account(injections, problems, bench.on_record)
    check_order(injections, problems)
    check_tunes(injections, sequence.tunes, sequence.failed_tunes, problems)
    find_components_ahead(injections, bench.reader, processes, progress)
    conditions.check_internal_standards(injections, bench.tools.settings.internal_standard, problems)
    roles.check_roles(injections, problems, sequence.wording.roles)
    take_peaks(injections, references, bench, problems)
    cross_check(injections, references, bench, problems)
    sequence.intake.warnings += peak_warnings(injections, bench)
    roles.check_controls_as_standards(injections, problems)
    searched = searched_for(injections, references, bench, problems)
    if read_with_role(injections, "sample"):
        sequence.intake.warnings += (
            f"{reference.compound} is injected as a standard, but the method does not search the samples for it."
            for reference in references.all()
            if reference.runs and not reference.is_earlier and reference not in searched
        )
    if bench.instrument is None:  # in a lab, `contradicted_standards` makes this comparison and more
        sequence.intake.warnings += twin_warnings(bench.as_spectra(references.all()), bench.reader)
    survey_ahead(injections, searched, bench, processes, progress)
    controls = []
    for done, injection in enumerate(checks := read_with_role(injections, "blank", "control"), 1):
        if injection.role == "blank":
            quality.check_blank_run(injection, searched, bench, problems)
        else:
            controls += quality.check_control(injection, references, bench, problems)
        progress("Checking blanks and controls", done, len(checks))
    quality.pair_blanks(injections, problems)
    quality.bracket(injections, bench, problems)
    quality.disclose_set_aside_controls(injections)
    for done, injection in enumerate(samples := read_with_role(injections, "sample"), 1):
        injection.search(bench, searched, named=True)
        quality.check_carry_over(injection, problems)
        conditions.check_sources(injection, searched, bench, problems)
        quality.check_currency(injection, searched, sequence.tunes, bench, problems)
        progress("Searching samples", done, len(samples))
    if unstated := dict.fromkeys(
        fact for sample in samples for fact in conditions.unstated(sample.acquisition)
    ):
        sequence.intake.warnings.insert(
            0,
            f"The samples' data files do not state their {' or '.join(unstated)}, so that could not be checked.",
        )
    doubt_peaks(injections, references, problems)
    for injection in read_with_role(injections, "set-aside"):
        if (
            injection.case and injection.evidence
        ):  # so that a result cannot be hidden by setting its run aside
            with suppress(InputError, RefusedError):
                injection.search(bench, searched)
    return Checked(
        **vars(sequence),
        bench=bench,
        references=references.all(),
        searched=searched,
        controls=controls,
        problems=problems.listed(),
    )
