"""`noise`: fit, approve and monitor noise models."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.lab.approvals import NameArgument, TitleArgument, declare_approval, declare_upkeep
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import Binning, settings_from_options
from spectraseal.cli.options.reading import PeakReading, warn_of_intake
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.explanations import require_outputs, write_plot
from spectraseal.cli.terminal.output import emit_json, facts, next_step, say, table, warn

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.resources.kinds import NoiseModelAdded


def _details(body: "NoiseModelAdded", lab: "Governance | None" = None) -> Iterator[tuple[str, object]]:
    model = body.model
    yield "Instrument", body.instrument
    yield "Line", f"log10(sd) = {model.intercept:.4f} + {model.slope:.4f} log10(mean)"
    yield "Threshold", f"{model.threshold:g} counts"
    if fit := model.fit:
        low, high = fit.abundance_range
        yield "Standard errors", f"intercept {fit.intercept_se:.4f}, slope {fit.slope_se:.4f}"
        yield "Fit", f"r² {fit.r_squared:.4f} over {fit.ions:,} ions of {low:,.0f} to {high:,.0f} counts"
        yield "Injections", f"{fit.groups} groups of at least {model.n}; {model.extraction}"
        dated = any(spectrum.acquired for standard in body.groups for spectrum in standard.spectra)
        yield (
            "Measured",
            times.shown(body.measured) + ("" if dated else " (the files give no date; see --acquired)"),
        )
    else:
        yield "Published as", f"{model.name}, n = {model.n}; not measured on this instrument"


@command("noise fit", "drugs --manifest noise.csv --as qm", 'alkanes "mix-*.D@2.26" "mix-*.D@3.10" --as qm')
def fit(
    name: NameArgument,
    binning: Binning,
    reading: PeakReading,
    signer: Signer,
    groups: shared.Replicates,
    manifest: shared.Manifest,
    instrument: shared.Instrument,
    acquired: shared.Acquired,
) -> None:
    """Fit a noise model to replicate injections. Give at least five standards, with three injections of each."""
    settings = settings_from_options(**binning)
    intake = reading.intake(acquired)
    session = signer.unlock()
    entry = api.fit_noise(
        session,
        name,
        groups,
        manifest=manifest,
        instrument=instrument,
        threshold=settings.threshold,
        mz_range=settings.mz_range,
        bin_boundary=settings.bin_boundary,
        intake=intake,
    )
    recorded(session, entry)
    facts(_details(entry.body))
    warn_of_intake(intake)
    for text in api.approval_warnings(session.lab, "noise", entry.body.title):
        warn(text)
    next_step(f"spectraseal noise approve {entry.body.title} --as MANAGER")


@command("noise adopt", "borrowed alkanes --as qm")
def adopt(
    name: NameArgument,
    published: Annotated[str, f"MODEL  The published model: {shared.NOISE_MODELS}."],
    signer: Signer,
    instrument: shared.Instrument,
    threshold: shared.Threshold,
) -> None:
    """Take a published noise model. Reports then say that it was not measured on your instrument."""
    session = signer.unlock()
    entry = api.adopt_noise(session, name, published, instrument=instrument, threshold=threshold)
    recorded(session, entry)
    facts(_details(entry.body))
    next_step(f"spectraseal noise approve {entry.body.title} --as MANAGER")


declare_approval("noise", "noise model", "drugs", "spectraseal method define NAME, unless a method exists")


@command("noise check", 'drugs "control/*.txt" --standard Caffeine --as analyst')
def check(
    title: TitleArgument,
    replicates: Annotated[list[str], "SOURCE...  New injections of the control standard."],
    standard: Annotated[str, "--standard NAME  The name of the control standard."],
    reading: PeakReading,
    signer: Signer,
    acquired: shared.Acquired,
) -> None:
    """Record whether a control standard still scatters as the model predicts. If not, the exit code is 1."""
    intake = reading.intake(acquired)
    session = signer.unlock()
    entry = api.check_noise(session, title, standard, replicates, intake=intake)
    recorded(session, entry)
    warn_of_intake(intake)
    next_step(f"spectraseal noise chart {title} --plot chart.svg")
    if not entry.body.result.passed:
        raise typer.Exit(1)


@command("noise chart", "drugs --plot chart.svg")
def chart(title: TitleArgument, plot: shared.Plot, lab: shared.Lab, as_json: shared.Json) -> None:
    """Show a model's control checks over time."""
    from spectraseal.casework.resources.noise_models import control_chart

    checks = [entry.body for entry in api.noise_checks(open_lab(lab), title)]
    if plot is not None:
        require_outputs(plot)
        write_plot(plot, control_chart(checks))
    if as_json:
        emit_json(
            {
                "checks": [
                    {"measured": check.measured, "standard": check.standard, **check.result.to_json()}
                    for check in checks
                ]
            }
        )
        return
    rows = (
        (
            times.shown(check.measured),
            check.standard,
            f"{check.result.ratio:.2f}",
            "yes" if check.result.passed else "NO",
        )
        for check in checks
    )
    table(("Measured", "Standard", "Observed/predicted sd", "Fits"), rows)
    if plot is not None:
        say(f"Wrote {plot}.")


declare_upkeep("noise", "noise model", "drugs", _details)
