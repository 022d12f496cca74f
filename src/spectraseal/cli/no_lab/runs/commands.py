"""`peaks` and `screen`: the commands that look through whole runs."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, cast

from spectraseal import api
from spectraseal.cli.no_lab.compare import NOT_A_RECORD
from spectraseal.cli.no_lab.runs import views as run_views
from spectraseal.cli.options import shared
from spectraseal.cli.options.comparing import Comparing
from spectraseal.cli.options.reading import MethodReading
from spectraseal.cli.options.runs import Ladder
from spectraseal.cli.terminal.declaring import REQUIRED, command
from spectraseal.cli.terminal.explanations import require_outputs, write_plot
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, progress_bars, say, warn
from spectraseal.errors import InputError
from spectraseal.files import csv_bytes, write_bytes

if TYPE_CHECKING:
    from spectraseal.chromatography.run import Run

_LEAST_RATIO = 5  # MIN_SIGNAL_TO_NOISE of chromatography.peaks, which is too slow to import for --help


@command("peaks", "RUN.D", "RUN.D --ladder ALKANES.D --plot run.svg")
def peaks(
    file: Annotated[str, "FILE  The run, as a .D folder or an ANDI, mzML, mzXML or JCAMP-DX file."],
    ladder: Ladder,
    plot: shared.Plot,
    csv: shared.Csv,
    encoding: shared.Encoding,
    as_json: shared.Json,
    least: Annotated[
        float,
        "--min-sn RATIO  List only the peaks with at least this signal-to-noise ratio.",
        {"min": _LEAST_RATIO},
    ] = _LEAST_RATIO,
) -> None:
    """List the chromatographic peaks of a run, with retention time, area and signal-to-noise."""
    if not least >= _LEAST_RATIO:  # Typer's own check lets NaN through
        raise InputError(f"--min-sn must be a number, {_LEAST_RATIO} or more.")
    require_outputs(plot, csv)
    reading = api.ReadOptions(encoding=encoding)
    found = api.list_peaks(file, options=reading, **ladder)
    run, alkanes = cast("Run", found.run), found.ladder
    listed = [peak for peak in found.peaks if peak.signal_to_noise >= least]
    if plot is not None:
        write_plot(plot, run_views.chromatogram(one_line(file), run, listed))
    if csv is not None:
        write_bytes(csv, csv_bytes(run_views.peak_rows(listed)))
    if as_json:
        emit_json(
            {
                "file": file,
                "scans": len(run),
                "peaks": [asdict(peak) for peak in listed],
                "ladder": alkanes and [asdict(alkane) for alkane in alkanes.alkanes],
                "warnings": list(found.warnings),
            }
        )
        return
    for text in found.warnings:
        warn(text)
    run_views.show_peaks(one_line(file), run, listed, alkanes)
    for path in filter(None, (plot, csv)):
        say(f"Wrote {one_line(path)}")
    if listed:
        next_step(
            f'spectraseal inspect "{one_line(file)}@{max(listed, key=lambda peak: peak.area).retention_time:.3f}"'
        )


@command(
    "screen",
    "SEQUENCE -r STANDARD.D@10.26 --retention standard",
    "extracts -r STANDARD.D@17.15 --noise-model salvinorin --csv screen.csv",
    '"runs/*.D" -r "standard/*.csv" --time 2.26 --window 0.1',
)
def screen(
    folders: Annotated[list[str], "FOLDER...  Folders of runs, runs, or quoted patterns."],
    reference: Annotated[shared.Reference, REQUIRED],
    comparing: Comparing,
    reading: MethodReading,
    time: Annotated[
        float | None, "--time MINUTES  The target's retention time. By default it is the reference's."
    ],
    csv: shared.Csv,
    as_json: shared.Json,
    window: Annotated[
        float, "--window MINUTES  Test the peaks that are within this time of the target's."
    ] = 0.2,
) -> None:
    """Test every peak in a target's retention window, in every run, against the reference.

    Each peak is one injection, so the test is tolerance, or welch if you give a noise model. The result
    is not a case record.
    """
    from spectraseal.methods.defaults import noted

    model, instead = comparing.chosen_noise_model(), comparing.tolerance_instead()
    settings = instead or comparing.settings_for(comparing.named_test or "welch")
    require_outputs(None, csv)
    extraction = reading.extraction(settings.scans)
    with progress_bars() as progress:
        result = api.screen(
            folders,
            api.load_spectra(reference, options=reading.options, extraction=extraction),
            settings,
            time=time,
            window=window,
            noise_model=model,
            table=comparing.frequency_table(),
            calibration=comparing.own_calibration(),
            molecular_ion=comparing.molecular_ion,
            other_series=comparing.other_series,
            options=reading.options,
            extraction=extraction,
            progress=progress,
        )
    result = noted(result) if instead else result
    if csv is not None:
        write_bytes(csv, csv_bytes(run_views.screen_rows(result)))
    if as_json:
        emit_json(
            {
                "case_record": False,
                "notice": NOT_A_RECORD,
                "counts": result.counts,
                **result.to_json(),
                "settings": settings.to_json(),
                "noise_model": None if model is None else model.to_json(),
            }
        )
    else:
        for text in result.warnings:
            warn(text)
        run_views.show_screening(result, settings.deciding.test)
        say(f"\n{NOT_A_RECORD}" + ("" if csv is None else f"\nWrote {one_line(csv)}"))
    if all(run.finding in ("unreadable", "not screened") for run in result.runs):
        raise InputError("No run could be screened. The reason for each is in the output.")
