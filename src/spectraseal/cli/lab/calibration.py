"""`calibration`: fit and approve calibrations for the calibrated test."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.lab.approvals import NameArgument, declare_approval, declare_upkeep, file_details
from spectraseal.cli.lab.tables import FileOnlyOption
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import Binning, settings_from_options
from spectraseal.cli.options.reading import PeakReading, warn_of_intake
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.explanations import show_table
from spectraseal.cli.terminal.output import emit_json, facts, next_step, progress_bars, say, warn


@command("calibration fit", "own --manifest calibration.csv --as qm")
def fit(
    name: NameArgument,
    manifest: Annotated[
        Path,
        "--manifest CSV  A table of the replicates, with the columns compound, source and (optional) series.",
    ],
    binning: Binning,
    reading: PeakReading,
    signer: Signer,
    credit: shared.Credit,
    instrument: shared.Instrument,
    out: FileOnlyOption,
) -> None:
    """Set the calibrated test's limits from your own standards. Give six injections of each."""
    from spectraseal.casework.resources.definitions import calibrate
    from spectraseal.casework.resources.replicates import read_groups
    from spectraseal.files import require_new, write_bytes
    from spectraseal.methods.calibrated.fit import fit_notes, limits_table
    from spectraseal.operations.lab.governing import stored_calibration

    settings = settings_from_options(**binning)
    intake = reading.intake()
    if out is not None:
        require_new(out)
        with progress_bars() as progress:
            groups = read_groups(intake, manifest=manifest)
            fitted = calibrate(groups, intake, name, settings, credit=credit, progress=progress)
        write_bytes(out, fitted.to_bytes())
        say(f"Wrote {out}.")
        following = f"spectraseal compare -q SOURCE -r SOURCE --method calibrated --calibration {out}"
    else:
        session = signer.unlock()
        with progress_bars() as progress:
            entry = api.add_calibration(
                session,
                name,
                manifest,
                instrument=instrument,
                settings=settings,
                credit=credit,
                intake=intake,
                progress=progress,
            )
        recorded(session, entry)
        fitted = stored_calibration(session.lab, entry.body.title)
        following = f"spectraseal calibration approve {entry.body.title} --as MANAGER"
    show_table(limits_table(fitted))
    for note in fit_notes(fitted):
        warn(note.text)
    warn_of_intake(intake)
    next_step(following)


@command("calibration limits", "own")
def limits(
    title: Annotated[
        str | None,
        "[NAME]  The name, or NAME@VERSION. By default it is the calibration that comes with spectraseal.",
    ],
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """Show a calibration's limits and what it rests on, to read before approving it."""
    from spectraseal.methods.calibrated.calibration import shipped_calibration
    from spectraseal.methods.calibrated.fit import fit_notes, limits_table
    from spectraseal.operations.lab.governing import stored_calibration

    shown = shipped_calibration() if title is None else stored_calibration(open_lab(lab), title)
    notes = fit_notes(shown)
    if as_json:
        emit_json({"calibration": shown.to_json(), "notes": [note.to_json() for note in notes]})
        return
    lines = {
        "Calibration": shown.name,
        "Data": shown.credit,
        "Standards": f"{len(shown.standards)}, with {shown.injections:,} injections in all",
        "Spectra": "m/z {}-{}, {}".format(*shown.mz_range, shown.extraction),
        "Base peaks": f"{shown.base_peak[0]:,.0f} to {shown.base_peak[2]:,.0f} counts",
        "Other series": f"{shown.series.of_ion:.0%} of an ion and {shown.series.of_base:.0%} of the base peak",
    }
    facts((label, value) for label, value in lines.items() if value)
    show_table(limits_table(shown))
    for note in notes:
        warn(note.text)


declare_approval(
    "calibration", "calibration", "own", "spectraseal method define NAME --method calibrated --calibration {}"
)
declare_upkeep("calibration", "calibration", "own", file_details)
