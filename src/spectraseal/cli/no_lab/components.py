"""`components`: every compound of a run, and the standards among them."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.no_lab.compare import NOT_A_RECORD
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import StandardRetention, settings_from_options
from spectraseal.cli.options.reading import Reading
from spectraseal.cli.options.runs import Ladder, by_name
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.explanations import require_outputs
from spectraseal.cli.terminal.output import (
    emit_json,
    next_step,
    one_line,
    paragraph,
    progress_bars,
    quoted,
    say,
    table,
    warn,
)
from spectraseal.errors import InputError
from spectraseal.files import write_bytes

if TYPE_CHECKING:
    from spectraseal.operations.no_lab.components.output import Row


_IONS_SHOWN = 4  # how many main ions fit in a row of the table


@command(
    "components",
    "RUN.D --plot run.svg --msp spectra.msp",
    "RUN.D --blank BLANK.D --library drugs.msp",
    "SEQUENCE --standard Etizolam=STANDARD.D@10.26 --csv found.csv",
)
def components(
    runs: Annotated[list[str], "RUN...  Runs, folders of runs, or quoted patterns."],
    reading: Reading,
    standards: shared.Standards,
    blanks: shared.Blanks,
    library: shared.CandidateLibrary,
    lab: shared.Lab,
    ladder: Ladder,
    retention: StandardRetention,
    plot: shared.Plot,
    csv: shared.Csv,
    msp: Annotated[Path | None, "--msp FILE.msp  Write each component's deconvolved spectrum to this file."],
    processes: shared.Processes,
    as_json: shared.Json,
    top: Annotated[shared.Top, {"min": 1}] = 3,
    least: Annotated[
        float, "--min-sn RATIO  List only the components with at least this signal-to-noise ratio."
    ] = 0,
) -> None:
    """Find every compound in a run, even where peaks overlap, and search it for standards."""
    from spectraseal.operations.no_lab.components import output

    if not least >= 0:
        raise InputError("--min-sn must be a number, 0 or more.")
    require_outputs(plot, csv, msp)
    with progress_bars() as progress:
        found = api.list_components(
            runs,
            by_name(standards),
            settings_from_options("tolerance", **retention),
            blanks=blanks,
            library=library,
            top=top,
            lab=lab,
            options=reading.options,
            processes=processes,
            progress=progress,
            **ladder,
        )
    if plot is not None:
        if len(found) > 1:
            raise InputError(
                f"--plot draws one run, and {len(found)} were given. `spectraseal view` shows many."
            )
        write_bytes(plot, output.as_svg(found[0], least))
    for path, content in ((csv, output.as_csv), (msp, output.as_msp)):
        if path is not None:
            write_bytes(path, content(found, least))
    if as_json:
        emit_json(output.as_json(found, least))
    else:
        _show_all(
            found, least, [path for path in (plot, csv, msp) if path], indices=ladder["ladder"] is not None
        )
    if failed := [run.error for run in found if run.error]:
        raise InputError("\n".join([f"{len(failed)} of the {len(found)} files could not be used.", *failed]))


def _show_all(
    found: "Sequence[api.ComponentList]", least: float, written: Sequence[Path], *, indices: bool
) -> None:
    from spectraseal.operations.no_lab.components.output import rows

    for run in found:
        for text in run.warnings:
            warn(f"{run.file}: {text}" if len(found) > 1 else text)
        if run.survey is not None:
            _show(run, list(rows([run], least)), indices=indices)
    every = list(rows(found, least))
    if any(listed.candidates for _, listed, _ in every):
        say("A library candidate is not an identification.")
    if any(run.survey and run.survey.findings for run in found):
        say(NOT_A_RECORD)
    for path in written:
        say(f"Wrote {one_line(path)}")
    if len(found) == 1 and every:
        time = max((listed for _, listed, _ in every), key=lambda listed: listed.area).retention_time
        next_step(f"spectraseal inspect {quoted(f'{found[0].file}@{time:.3f}')} --scans fit --peaks")


def _show(run: "api.ComponentList", listed: "Sequence[Row]", *, indices: bool) -> None:
    assert run.survey is not None
    left_out = len(run.components) - len(listed)
    say(
        f"{one_line(run.file)}: components: {len(listed)}"
        + (f", and {left_out} under --min-sn." if left_out else ".")
    )
    if listed:
        header = ["No.", "Time (min)", *["  Index"] * indices, f"{'Area':>13}", "Area %", "    S/N", "Purity"]
        library = ["Library candidate"] * any(component.candidates for _, component, _ in listed)
        say()
        table(
            [*header, "Main ions", "Marks", *library],
            ([*_cells(row, indices), *[_best(row)] * len(library)] for row in listed),
        )
    say()
    for note in run.survey.notes:
        warn(f"{run.file}: {note.text}")
    for finding in run.survey.findings:
        result = finding.result.replace("-", " ")
        paragraph(f"{finding.compound}: {result}. {finding.reason} {finding.advice}".strip(), indent=2)
    if run.survey.findings:
        say()


def _cells(row: "Row", indices: bool) -> Iterator[str]:
    from spectraseal.chromatography.components.purity import purity_in_words
    from spectraseal.operations.no_lab.components.output import findings_of

    run, peak, component = row
    index = component.spectrum.retention_index
    yield from (f"{peak.number:3}", f"{peak.retention_time:10.3f}")
    if indices:
        yield "outside" if index is None else f"{index:7.0f}"
    yield from (
        f"{peak.area:13,.0f}",
        f"{peak.area_percent:6.2f}",
        f"{peak.signal_to_noise:7,.0f}",
        purity_in_words(peak.purity),
    )
    yield " ".join(map(str, peak.mz[:_IONS_SHOWN]))
    marks = {
        "internal standard": peak.internal_standard,
        "in blank": peak.in_blank,
        "bleed": peak.bleed,
        "overlaps": peak.deconvolved,
        "saturated": peak.saturated,
    }
    yield ", ".join([*findings_of(run, peak), *(word for word, holds in marks.items() if holds)])


def _best(row: "Row") -> str:
    return next((f"{candidate.name} ({candidate.score:.2f})" for candidate in row[1].candidates), "")
