"""How peaks and screenings are shown."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from typing import TYPE_CHECKING

from spectraseal.cli.terminal.explanations import show_notes
from spectraseal.cli.terminal.output import one_line, paragraph, say, table

if TYPE_CHECKING:
    from spectraseal.chromatography.peak_list import ListedPeak
    from spectraseal.chromatography.retention_index import Ladder
    from spectraseal.chromatography.run import Run
    from spectraseal.methods.base import Plot
    from spectraseal.methods.screening import Screening

_MOST_IONS = 8  # how many discriminating ions fit in a row of the table
# The notes that can turn a true match into an exclusion.
_UNLIKE = {
    "other-day": "were measured on another day than the reference",
    "other-instrument": "were measured on another instrument than the reference",
    "extraction-differs": "were taken from their runs in a different way from the reference",
    "extraction-differs-from-model": "were extracted in a different way from the noise model's spectra",
}


def chromatogram(name: str, run: "Run", listed: Sequence["ListedPeak"]) -> "Plot":
    from spectraseal.methods.base import Plot, Series

    times, current = run.times.tolist(), run.total_ion_current().tolist()
    tops = tuple(peak.retention_time for peak in listed), tuple(current[peak.scan - 1] for peak in listed)
    series = (
        Series("Total ion current", tuple(times), tuple(current), "line"),
        Series("Peak", *tops, "marked"),
    )
    return Plot(
        f"Chromatogram of {name}", "Retention time (min)", "Abundance", series, x_quantity="retention-time"
    )


def show_peaks(name: str, run: "Run", listed: Sequence["ListedPeak"], ladder: "Ladder | None") -> None:
    say(
        f"{name}: {len(run):,} scans from {run.times[0]:.2f} to {run.times[-1]:.2f} min. Peaks: {len(listed)}."
    )
    if ladder:
        first, last = ladder.alkanes[0], ladder.alkanes[-1]
        say(
            f"Ladder: {len(ladder.alkanes)} alkanes from C{first.carbons} at {first.time:.3f} min to C{last.carbons} "
            f"at {last.time:.3f} min, {sum(alkane.confirmed for alkane in ladder.alkanes)} confirmed by molecular ion."
        )
    if not listed:
        return

    def cells(peak: "ListedPeak") -> Iterator[str]:
        yield f"{peak.retention_time:10.3f}"
        if ladder:
            yield "outside" if peak.retention_index is None else f"{peak.retention_index:7.0f}"
        yield from (f"{peak.area:13,.0f}", f"{peak.area_percent:6.2f}", f"{peak.height:12,.0f}")
        yield from (f"{peak.signal_to_noise:7,.0f}", "" if peak.base_mz is None else f"{peak.base_mz:8.1f}")
        yield ", ".join(["saturated"] * peak.saturated + ["co-elution"] * peak.coelution)

    say()
    index = ["  Index"] if ladder else []
    header = [
        "Time (min)",
        *index,
        f"{'Area':>13}",
        "Area %",
        f"{'Height':>12}",
        "    S/N",
        "Base m/z",
        "Possible",
    ]
    table(header, (list(cells(peak)) for peak in listed))
    say()


def peak_rows(listed: Sequence["ListedPeak"]) -> Iterator[Sequence[object]]:
    from spectraseal.chromatography.peak_list import ListedPeak

    yield [field.name for field in fields(ListedPeak)]
    for peak in listed:
        yield list((asdict(peak) | {"warnings": " ".join(peak.warnings)}).values())


def screen_rows(result: "Screening") -> Iterator[Sequence[object]]:
    columns = ("retention_time", "area", "signal_to_noise", "base_mz", "verdict", "log10_rmp")
    yield "run", "finding", *columns, "discriminating_mz", "reason", "warnings", "limits", "case_record"
    for run in result.runs:
        if not run.peaks:
            yield (
                run.label,
                run.finding,
                *[""] * (len(columns) + 1),
                run.reason,
                " ".join(run.warnings),
                "",
                "no",
            )
        for peak in run.peaks:
            ions, warnings = (
                " ".join(map(str, peak.discriminating_mz)),
                " ".join(run.warnings + peak.warnings),
            )
            values, limits = (
                [getattr(peak, key) for key in columns],
                " ".join(note.text for note in peak.notes),
            )
            yield run.label, run.finding, *values, ions, peak.reason, warnings, limits, "no"


def show_screening(result: "Screening", method: str) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for run in result.runs:
            if not run.peaks:
                yield one_line(run.label), "", "", run.finding, ""
            for peak in run.peaks:
                ions = peak.discriminating_mz
                more = f" and {len(ions) - _MOST_IONS} more" if len(ions) > _MOST_IONS else ""
                verdict = peak.verdict + (
                    f" ({', '.join(peak.disagreeing)} disagrees)" if peak.disagreeing else ""
                )
                figures = f"{peak.retention_time:.3f}", f"{peak.signal_to_noise:,.0f}"
                yield one_line(run.label), *figures, verdict, " ".join(map(str, ions[:_MOST_IONS])) + more

    tested = [peak for run in result.runs for peak in run.peaks]
    for note in result.notes:
        paragraph(note.text)
    say(f"Peaks within {result.window:g} min of {result.time:.3f} min, by the {method} test:\n")
    table(("Run", "Time (min)", "S/N", "Result", "Discriminating m/z"), rows())
    say(
        "\nRuns: "
        + ", ".join(f"{count} {finding}" for finding, count in result.counts.items() if count)
        + "."
    )
    for run in result.runs:
        texts = [run.reason] if run.finding in ("unreadable", "not screened") else []
        texts += [
            f"{peak.retention_time:.3f} min: {peak.reason}"
            for peak in run.peaks
            if peak.verdict == "inconclusive"
        ]
        for text in (*texts, *run.warnings, *(text for peak in run.peaks for text in peak.warnings)):
            paragraph(f"{run.label}: {text}", "  - ")
    excluded = [{note.code for note in peak.notes} for peak in tested if peak.verdict == "distinguishable"]
    for code, words in _UNLIKE.items():
        if count := sum(code in codes for codes in excluded):
            paragraph(
                f"{count} of the {len(excluded)} distinguishable peaks {words}, which alone can make spectra differ.",
                "  - ",
            )
    if matches := [peak for peak in tested if peak.verdict == "indistinguishable"]:
        show_notes(note for peak in matches for note in peak.notes)
        say()
        paragraph(
            f"Peaks tested: {len(tested)}. The more that are tested, the likelier a false association. Confirm "
            "each indistinguishable peak with replicate injections and a second technique."
        )
