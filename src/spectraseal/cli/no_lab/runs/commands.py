"""`peaks` and `screen`: the commands that look through whole runs."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

import typer

from spectraseal import api
from spectraseal.cli.no_lab.compare import NOT_A_RECORD
from spectraseal.cli.no_lab.runs import views as run_views
from spectraseal.cli.options import method as options
from spectraseal.cli.options.reading import BackgroundOption, DecimalOption, EncodingOption
from spectraseal.cli.options.runs import CsvOption, FirstCarbonOption, LadderOption, PlotOption
from spectraseal.cli.terminal.explanations import require_plot_path, write_plot
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    group,
    next_step,
    one_line,
    progress_bars,
    say,
    warn,
)
from spectraseal.errors import InputError
from spectraseal.files import csv_bytes, require_new, write_bytes

if TYPE_CHECKING:
    from spectraseal.chromatography.run import Run

app = group()


@app.command("peaks", epilog=example("peaks RUN.D", "peaks RUN.D --ladder ALKANES.D --plot run.svg"))
def peaks(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A run: a .D folder, ANDI, mzML, mzXML or JCAMP-DX.")
    ],
    ladder: LadderOption = None,
    first_carbon: FirstCarbonOption = None,
    least: Annotated[
        float,
        typer.Option("--min-sn", metavar="RATIO", min=5, help="List only peaks with this signal-to-noise."),
    ] = 5,
    plot: PlotOption = None,
    csv: CsvOption = None,
    encoding: EncodingOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List the chromatographic peaks of a run, with retention time, area and signal-to-noise."""
    if first_carbon is not None and ladder is None:
        raise InputError("--first-carbon describes the alkane ladder. Give that too, with --ladder.")
    if not least >= 5:
        raise InputError("--min-sn must be a number, 5 or more.")
    require_plot_path(plot)
    if csv is not None:
        require_new(csv)
    reading = api.ReadOptions(encoding=encoding)
    found = api.list_peaks(file, ladder=ladder, first_carbon=first_carbon, options=reading)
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
            f'spectraseal inspect "{one_line(file)}@{max(listed, key=lambda p: p.area).retention_time:.3f}"'
        )


@app.command(
    "screen",
    epilog=example(
        "screen SEQUENCE -r STANDARD.D@10.26 --retention standard",
        "screen extracts -r STANDARD.D@17.15 --noise-model salvinorin --csv screen.csv",
        'screen "runs/*.D" -r "standard/*.csv" --time 2.26 --window 0.1',
    ),
)
def screen(
    folders: Annotated[
        list[str], typer.Argument(metavar="FOLDER...", help="Folders of runs, runs, or quoted patterns.")
    ],
    reference: Annotated[
        list[str],
        typer.Option("--reference", "-r", metavar="SOURCE", help="The target's standard. Repeatable."),
    ],
    time: Annotated[
        float | None,
        typer.Option(
            "--time", metavar="MINUTES", help="Where the target elutes (default: as the reference)."
        ),
    ] = None,
    window: Annotated[
        float, typer.Option("--window", metavar="MINUTES", help="Test the peaks this far either side.")
    ] = 0.2,
    method: options.DefaultMethodOption = None,
    supporting: options.SupportingOption = None,
    agree: options.AgreeOption = False,
    confidence: options.ConfidenceOption = None,
    df_rounding: options.DfRoundingOption = None,
    assignments: options.SetOption = None,
    noise_model: options.NoiseModelOption = None,
    noise_slope: options.NoiseSlopeOption = None,
    noise_intercept: options.NoiseInterceptOption = None,
    noise_n: options.NoiseNOption = None,
    threshold: options.ThresholdOption = None,
    bin_boundary: options.BinBoundaryOption = None,
    mz_range: options.MzRangeOption = None,
    retention: options.RetentionOption = None,
    internal_standard: options.InternalStandardOption = None,
    molecular_ion: Annotated[
        int | None, typer.Option("--molecular-ion", metavar="MZ", help="As for compare.")
    ] = None,
    other_series: Annotated[bool, typer.Option("--other-series", help="As for compare.")] = False,
    frequencies: Annotated[
        Path | None, typer.Option("--table", metavar="FILE", help="As for compare.")
    ] = None,
    calibration: Annotated[
        Path | None, typer.Option("--calibration", metavar="FILE.json", help="As for compare.")
    ] = None,
    tolerance: options.ToleranceOption = None,
    csv: CsvOption = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    scans: options.DefaultScansOption = None,
    background: BackgroundOption = True,
    as_json: JsonFlag = False,
) -> None:
    """Test every peak in a target's retention window, in every run, against the reference.

    Each peak is one injection, so the test is tolerance, or welch if you give a noise model. The result
    is not a case record.
    """
    from spectraseal.methods.defaults import noted

    method = method or (None if tolerance is None else "tolerance")
    model = options.noise_model_from_options(noise_model, noise_slope, noise_intercept, noise_n, threshold)
    build = partial(
        options.settings_from_options,
        supporting=supporting,
        agree=agree,
        confidence=confidence,
        df_rounding=df_rounding,
        assignments=assignments,
        threshold=threshold if model is None else model.threshold,
        bin_boundary=bin_boundary,
        mz_range=mz_range,
        retention=retention,
        internal_standard=internal_standard,
        tolerance=tolerance,
    )
    instead = options.tolerance_instead(build) if method is None and model is None else None
    settings = instead or build(method or "welch")
    if csv is not None:
        require_new(csv)
    reading = api.ReadOptions(encoding=encoding, decimal=decimal)
    extraction = api.Extraction(scans or settings.scans, background)
    with progress_bars() as progress:
        result = api.screen(
            folders,
            api.load_spectra(reference, options=reading, extraction=extraction),
            settings,
            time=time,
            window=window,
            noise_model=model,
            table=None if frequencies is None else api.load_table(frequencies),
            calibration=None if calibration is None else api.load_calibration(calibration),
            molecular_ion=molecular_ion,
            other_series=other_series,
            options=reading,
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
