"""All that comes before the passphrase of `sequence enter`: read, check, and see what would be recorded."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial
from pathlib import Path

from spectraseal.casework.cases.analysis import choose_library, choose_method, choose_noise_model
from spectraseal.casework.cases.kinds import SpectraAdded
from spectraseal.casework.cautions.doubts import contradicted_standards
from spectraseal.casework.computation import tools_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.lab import Lab
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.resources.rules import require_approved, require_usable_method
from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.checks.checking import Checked, InHand, check, take_in_hand
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.kinds import ColumnsMapped
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.sequences.stored import cases_named, lab_wording, runs_of_standard
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.casework.standards.lots import Lot, lot_injected
from spectraseal.casework.standards.rules import registered
from spectraseal.casework.standards.service import why_not_serving
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.tables.worklist import Wording
from spectraseal.garbage import fewer_collections
from spectraseal.progress import Progress, silent


@dataclass(frozen=True)
class Prepared:
    """A checked sequence, with the lab's records that it would rest on."""

    checked: Checked
    instrument: str
    method: Entry[MethodDefined]
    noise_model: str | None  # the noise model and the library, as the analyst named them
    library: str | None
    new_wording: ColumnsMapped | None  # to be recorded with it
    worklist_folder: Path = Path()  # from which the files of second techniques are found


@fewer_collections()
def prepare_sequence(
    lab: Lab,
    folder: str | Path,
    worklist: str | Path,
    *,
    method: str | None = None,
    instrument: str | None = None,
    noise_model: str | None = None,
    library: str | None = None,
    tunes: Sequence[str | Path] = (),
    tuned: Sequence[str] = (),
    wording: Wording | None = None,
    lims: str | Path | None = None,
    encoding: str | None = None,
    without: Mapping[str, str] | None = None,
    processes: int | None = 1,
    progress: Progress = silent,
) -> Prepared:
    """Read and check a sequence under an approved method. Nothing is recorded.

    `wording` adds to the lab's mapping of worklist columns. `without` gives cases whose injections are to be
    set aside, each with the reason. `lims` is a table of items to join to the worklist by sample name, and
    `encoding` the code page of both tables.
    `processes` is as for `list_components`.
    """
    governance = lab.governance()
    chosen, here = choose_method(governance, method), governance.choose_instrument(instrument)
    require_approved(governance, MethodDefined, chosen.hash)
    require_usable_method(governance, chosen.body)
    model = choose_noise_model(governance, chosen.body, here, noise_model)
    source = choose_library(governance, chosen.body, library)
    known = lab_wording(governance)
    wanted = (
        Wording({**known.columns, **wording.columns}, {**known.roles, **wording.roles}) if wording else known
    )
    intake = Intake(time_zone=governance.profile.time_zone)
    reader = Reader(lambda sha: intake.files[sha] if sha in intake.files else lab.file(sha), size=sys.maxsize)
    in_hand = take_in_hand(
        folder,
        worklist,
        intake,
        reader,
        wording=wanted,
        lims=lims,
        encoding=encoding,
        tunes=tunes,
        tuned=tuned,
        progress=progress,
    )
    in_hand = _without_earlier_runs(in_hand, lab)
    _set_aside(in_hand.injections, without or {})
    bench = Bench(
        tools_of(chosen.hash, model, governance, reader),
        chosen.body.routine or Routine(),
        reader,
        governance.instrument(here),
        Consulted.of(governance, source),
        on_record=_cases_meant(lab, in_hand.injections),
        look_up=partial(_look_up, governance),
        earlier=partial(_earlier, lab, reader, governance, chosen.body, here, in_hand.injections),
    )
    mapped = (
        ColumnsMapped.of(columns=dict(wanted.columns), role_words=dict(wanted.roles))
        if wanted != known
        else None
    )
    checked = check(in_hand, bench, progress, processes)
    _credit_lots(governance, checked)
    intake.warnings += _standard_warnings(lab, governance, checked)
    return Prepared(checked, here, chosen, noise_model, library, mapped, Path(worklist).parent)


def _credit_lots(lab: Governance, checked: Checked) -> None:
    """Decide the lot of each standard's run, and warn wherever it is not simply the current lot."""
    for standard in checked.injections:
        row = standard.row
        for name in row.compounds if row and standard.peaks else ():
            assert row is not None
            current = registered(lab, name)
            reference = next(known for known in checked.references if known.registered == current)
            if current is None or reference.compound not in standard.peaks:
                continue
            try:
                lot = lot_injected(lab, current, row.lots.get(name, ""), standard.acquired)
            except RefusedError as error:
                raise RefusedError(f"{row.place}: {error}") from None
            reference.lots[standard.files[0].sha256] = lot
            if lot.basis == "unknown" and row.lots.get(name):
                checked.intake.warnings.append(
                    f"{row.place}: The lot '{row.lots[name]}' names no single approved lot of "
                    f"{reference.compound}, so no lot will be named, and each case gets a caution. "
                    "Compare the row with the register: spectraseal standard list"
                )
                continue
            if lot.basis == "unknown":
                problem = "could be of any of its lots, so no lot will be named"
            elif lot.entry != current and name not in row.lots:
                problem = f"is credited to {lot.origin}, because the current lot was registered after it"
            else:
                continue
            checked.intake.warnings.append(
                f"The run of {reference.compound} ({standard.name}) {problem}. "
                "To say which lot was injected, give it in the worklist's column 'lot'."
            )


def _standard_warnings(lab: Lab, governance: Governance, checked: Checked) -> Iterator[str]:
    """The cautions about standards that every case would get, in time for the worklist to be corrected."""
    if spectra := checked.bench.as_spectra(checked.references):
        unfiled = SpectraAdded(case="unfiled", spectra=tuple(spectra))
        yield from (
            record.text for record in contradicted_standards(lab, governance, unfiled, checked.bench.reader)
        )


def _without_earlier_runs(in_hand: InHand, lab: Lab) -> InHand:
    """Leave out runs before or after this sequence that are already on record, since one folder may span days."""
    injections = in_hand.injections
    with lab.store.read() as view:
        new = [
            at
            for at, injection in enumerate(injections)
            if injection.row or not (injection.files and view.has_file(injection.files[0].sha256))
        ]
    kept = injections[new[0] : new[-1] + 1]
    if not any(injection.files for injection in kept):
        raise InputError("No row of the worklist has a run in the folder. Check that they belong together.")
    if others := len(injections) - len(kept):
        in_hand.intake.warnings.append(
            f"Runs of the folder that are on no row, and already on record: {others}."
        )
    for position, injection in enumerate(kept, 1):
        injection.position = position
    return replace(in_hand, injections=kept)


def _set_aside(injections: Sequence[Injected], reasons: Mapping[str, str]) -> None:
    for case, reason in reasons.items():
        own = [
            injection for injection in injections if injection.case and injection.case.lower() == case.lower()
        ]
        if not own:
            raise InputError(f"The worklist has no case '{case}' to leave out.")
        if not reason.strip():
            raise InputError(
                f"Say why {case} is left out, with --reason TEXT: its injections are still recorded."
            )
        for injection in own:
            if injection.row and injection.role == "sample":
                injection.row = replace(injection.row, role="set-aside", reason=reason)


def _cases_meant(lab: Lab, injections: Sequence[Injected]) -> set[str]:
    texts = [injection.acquisition.sample or "" for injection in injections]
    texts += (
        f"{injection.row.reason} {injection.row.explanation}" for injection in injections if injection.row
    )
    return cases_named(lab, texts)


def _look_up(lab: Governance, name: str) -> Reference:
    entry = registered(lab, name)
    if entry is None:
        raise RefusedError(
            f"The register has no standard '{name}'. See the spelling with: spectraseal standard list. "
            "Or a manager can register it: spectraseal standard add"
        )
    require_approved(lab, StandardRegistered, entry.hash)
    return Reference(entry.body.compound, entry)


def _earlier(
    lab: Lab,
    reader: Reader,
    governance: Governance,
    method: MethodDefined,
    instrument: str,
    injections: Sequence[Injected],
    wanted: Reference,
) -> Reference | str:
    """The latest entered runs of a standard that the first or last sample may use, or why there are none."""
    assert wanted.registered is not None
    days, machine = (method.routine or Routine()).standard_days, governance.instrument(instrument)
    dated = [
        injection.acquired for injection in injections if injection.role == "sample" and injection.acquired
    ]
    if not dated:
        return "The samples' files do not say when they were acquired, so no earlier run can be used."
    why = ""
    with lab.store.read() as view:
        for entry in runs_of_standard(view, instrument, method.name, wanted.registered.body.name):
            body = entry.body
            if governance.standing[body.standard] == "withdrawn":
                reasons: list[str | None] = ["its lot was withdrawn"]
            else:
                reasons = [
                    next(
                        filter(None, (why_not_serving(machine, days, run.acquired, at) for run in body.runs)),
                        None,
                    )
                    for at in (dated[0], dated[-1])
                ]
            if not all(reasons):
                lot = Lot(governance.get(StandardRegistered, body.standard), body.lot)
                runs = [reader.described_today(run) for run in body.runs]
                lots = {run.files[0].sha256: lot for run in runs}
                return replace(wanted, runs=runs, lots=lots, concentrations=body.concentrations)
            why = why or f"Its run in the sequence {body.sequence} cannot be used: {reasons[0]}."
            # A run is acquired before it is entered, so the runs of all earlier records are too old as well.
            if times.earliest(entry.record.time) < times.earliest(dated[0]) - timedelta(days=days + 1):
                break
    return why
