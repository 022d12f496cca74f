"""`compare`: one comparison with no lab, and so with no record."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.comparing import Comparing
from spectraseal.cli.options.reading import MethodReading
from spectraseal.cli.terminal.declaring import REQUIRED, command
from spectraseal.cli.terminal.explanations import require_outputs, show_notes, show_table, write_plot
from spectraseal.cli.terminal.output import emit_json, facts, one_line, paragraph, say, warn
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.chromatography.blank import BlankFinding
    from spectraseal.methods.base import Explanation, Outcome
    from spectraseal.methods.comparison import Comparison, SideSummary
    from spectraseal.methods.noise.model import NoiseModel
    from spectraseal.methods.settings import Choice, Settings
    from spectraseal.spectra.spectrum import Spectrum

    Sides = tuple[list[Spectrum], list[Spectrum]]


NOT_A_RECORD = (
    "This is not a case record: nothing was signed or stored. For casework, use `spectraseal case`."
)
_MOST_ROWS = 25  # how many rows of a test's table fit on a screen


@command(
    "compare",
    "-q ITEM.D@10.26 -r STANDARD.D@10.26 --method tolerance --retention standard",
    '-q "item/*.csv" -r "fentanyl/*.csv" --supporting minmax --agree',
    "-q ITEM.D@2.26 -r STANDARD.D@2.26 --noise-model alkanes --retention standard",
    '-q "item/*.csv" -r "fentanyl/*.csv" --method minmax --set score=identity',
)
def compare(
    questioned: Annotated[shared.Questioned, REQUIRED],
    reference: Annotated[shared.Reference, REQUIRED],
    comparing: Comparing,
    reading: MethodReading,
    normality: shared.Normality,
    blank: Annotated[list[str], "--blank -b SOURCE  A blank in which to look for the same peak."],
    library: Annotated[
        list[str], "--library SOURCE  A library in which to count the other compounds that also match."
    ],
    plot: shared.Plot,
    as_json: shared.Json,
) -> None:
    """Compare questioned and reference spectra. The result is not a case record.

    A source is a file, a folder or a quoted pattern. FILE@2.26 is a run's peak nearest 2.26 min, and FILE#3
    is a file's third spectrum. All the spectra of one side are taken as replicate injections.
    """
    from spectraseal.methods.defaults import noted

    model = comparing.chosen_noise_model()
    settings = comparing.settings_for(comparing.named_test or "welch", normality=normality)
    instead = comparing.tolerance_instead(normality=normality)
    model = comparing.usable_model(settings, model)
    require_outputs(plot)

    def load(chosen: "Settings") -> "Sides":
        extraction = reading.extraction(chosen.scans)
        read = partial(api.load_spectra, options=reading.options, extraction=extraction)
        return read(questioned), read(reference)

    settings, (first, second) = _choose_and_load(settings, instead, load)
    extraction = reading.extraction(settings.scans)
    findings = api.check_blanks(blank, first, options=reading.options, extraction=extraction)
    result = api.compare(
        first,
        second,
        settings,
        noise_model=model,
        table=comparing.frequency_table(),
        calibration=comparing.own_calibration(),
        library=api.load_spectra(library, options=reading.options) if library else None,
        blanks=findings,
        molecular_ion=comparing.molecular_ion,
        other_series=comparing.other_series,
    )
    result = noted(result) if settings is instead else result
    written = plot is not None and _write_plot(plot, settings.deciding, result.deciding)
    if as_json:
        return emit_json(_as_json(result, settings, model, findings))
    _show(result, settings, model, findings)
    if written:
        say(f"Wrote {one_line(plot)}")
    return None


def _choose_and_load(
    settings: "Settings", instead: "Settings | None", load: Callable[["Settings"], "Sides"]
) -> tuple["Settings", "Sides"]:
    """Choose the settings and load both sides for them. `instead` is chosen if welch would lack replicates."""
    from spectraseal.methods.defaults import lacks_replicates

    try:
        first, second = load(settings)
    except InputError:
        if instead is None:
            raise
        first, second = load(instead)  # the tolerance test fits peaks, and so may find a hidden one
        if not lacks_replicates(len(first), second, None):
            raise
    if instead is not None and lacks_replicates(len(first), second, None):
        return instead, load(instead)
    return settings, (first, second)


def _write_plot(path: Path, choice: "Choice", outcome: "Outcome") -> bool:
    if plots := _explain(choice, outcome).plots:
        write_plot(path, plots[0])
    else:
        warn(f"{path} was not written, because the {choice.test} test has nothing to plot for this result.")
    return bool(plots)


def _as_json(
    result: "Comparison", settings: "Settings", model: "NoiseModel | None", blanks: Sequence["BlankFinding"]
) -> dict[str, object]:
    return {
        "verdict": result.verdict,
        "discriminating_mz": result.discriminating_mz,
        "log10_rmp": result.log10_rmp,
        "case_record": False,
        "notice": NOT_A_RECORD,
        **result.to_json(),
        "blanks": [asdict(finding) for finding in blanks],
        "settings": settings.to_json(),
        "noise_model": None if model is None else model.to_json(),
    }


def _explain(choice: "Choice", outcome: "Outcome") -> "Explanation":
    test, parameters = choice.resolve()
    return test.explain(outcome, parameters)


def _side(side: "SideSummary") -> str:
    from spectraseal.methods.wording import count

    size = f"{side.base_abundance:,.0f} counts" if side.has_counts else f"{side.base_abundance:g}, scaled"
    return f"{count(side.injections, 'injection')}, base peak m/z {side.base_mz} at {size}"


def _show(
    result: "Comparison", settings: "Settings", model: "NoiseModel | None", blanks: Sequence["BlankFinding"]
) -> None:
    from spectraseal.methods.defaults import BY_DEFAULT

    say(f"Result: {result.verdict}")
    paragraph(result.reason)
    if BY_DEFAULT in result.notes:
        paragraph(BY_DEFAULT.text)
    if result.disagreeing and not result.must_agree:
        paragraph(
            f"The tests disagree: {' and '.join(result.disagreeing)} gave a different result from "
            f"{result.deciding.test}."
        )
    if any(finding.found for finding in blanks):
        say("The same peak is in a blank.")
    lines = [("Questioned", _side(result.questioned)), ("Reference", _side(result.reference))]
    lines += [("Compared", "m/z {}-{}".format(*result.mz_range))]
    lines += [("Noise model", model.describe())] if model else []
    lines += [("Retention", result.retention.text)] if result.retention else []
    lines += [("Blank", finding.text) for finding in blanks]
    lines += [
        (f"Normality, {side}", " ".join([check.text, *(note.text for note in check.notes)]))
        for side, check in result.normality.items()
    ]
    say()
    facts(lines)

    for choice, outcome in zip(settings.choices, (result.deciding, *result.supporting), strict=True):
        explanation, deciding = _explain(choice, outcome), outcome is result.deciding
        say(f"\n{'Deciding' if deciding else 'Supporting'} test, {choice.test}: {outcome.verdict}")
        reason = [] if outcome.reason == result.reason else [("Reason", outcome.reason)]
        facts([("Rule", explanation.setting), *reason, *explanation.facts])
        if deciding:
            say()
            paragraph(explanation.meaning)
            for shown in explanation.tables:
                show_table(shown, _MOST_ROWS)
    _show_rmp(result)
    if result.empirical is not None:
        say("\nSimilar compounds in a library:")
        paragraph(result.empirical.text, "  ")
    show_notes(note for note in result.notes if note != BY_DEFAULT)
    say()
    paragraph(NOT_A_RECORD)


def _show_rmp(result: "Comparison") -> None:
    from spectraseal.methods.matching.rmp import CAVEAT, format_rmp
    from spectraseal.methods.wording import mz_list

    if (rmp := result.rmp) is None:
        say("\nRandom-match probability: not applicable")
        return
    say(f"\nRandom-match probability: {format_rmp(rmp.log10)}")
    paragraph(CAVEAT, "  ")
    lines = [("Table", f"{rmp.table}, {rmp.total:,} spectra")]
    lines += [("Ions used", f"{len(rmp.present)} present in both, {len(rmp.absent)} absent from both")]
    if rmp.log10_dependent is not None:
        dependent = (
            f"{format_rmp(rmp.log10_dependent)}, by an unpublished model. It is not an error rate either."
        )
        lines += [("With dependent ions", dependent)]
    if rmp.clamped:
        lines += [("Counts clamped", f"{mz_list(rmp.clamped)}, which the table has in no spectrum or in all")]
    facts(lines)
