"""Fit noise models, and check whether they still describe the instrument."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

from spectraseal.casework.intake import Intake
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof.kinds import ControlChecked
from spectraseal.casework.proof.trail import audit_entries
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Evidence, spectra_of
from spectraseal.casework.records.rule import shared_run
from spectraseal.casework.resources.kinds import NoiseModelAdded
from spectraseal.casework.resources.replicates import read_groups
from spectraseal.casework.resources.steps import next_version
from spectraseal.errors import RefusedError
from spectraseal.formats.sources.spectra import Sources
from spectraseal.ledger.record import now
from spectraseal.methods.base import Plot, Series
from spectraseal.methods.noise.control import check_control
from spectraseal.methods.noise.fit import fit_noise_model
from spectraseal.methods.noise.model import DEFAULT_THRESHOLD, published_model
from spectraseal.methods.settings import Settings
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE


def _measured(spectra: Sequence[Evidence]) -> str:
    """The time of the earliest injection, in this computer's zone if the file gives none; else now."""
    stated = [times.typed(evidence.acquired, evidence.label) for evidence in spectra if evidence.acquired]
    return min(stated, key=times.earliest, default=now())


def fit_noise(
    session: Session,
    name: str,
    groups: Sources = (),
    *,
    manifest: str | Path | None = None,
    instrument: str | None = None,
    threshold: float = DEFAULT_THRESHOLD,
    mz_range: tuple[int, int] = DEFAULT_RANGE,
    bin_boundary: float = DEFAULT_BOUNDARY,
    intake: Intake | None = None,
) -> Entry[NoiseModelAdded]:
    """Fit a model to replicates: one source for each standard in `groups`, or a manifest of them."""
    instrument = session.require(NoiseModelAdded).choose_instrument(instrument)
    Settings.parse(
        {"threshold": threshold, "mz_range": mz_range, "bin_boundary": bin_boundary}, "The noise model"
    )
    intake = intake or Intake()
    standards = read_groups(intake, groups, manifest)
    reader = intake.reader()
    model = fit_noise_model(
        [reader.spectra(group.spectra) for group in standards], threshold, mz_range, bin_boundary
    )
    body = NoiseModelAdded.of(
        instrument=instrument,
        measured=_measured(spectra_of(standards)),
        model=model,
        bin_boundary=bin_boundary,
        mz_range=mz_range,
        groups=standards,
        name=name,
        version=next_version(session, NoiseModelAdded, name),
    )
    return session.append(body, intake.files)


def adopt_noise(
    session: Session,
    name: str,
    published: str,
    *,
    instrument: str | None = None,
    threshold: float | None = None,
) -> Entry[NoiseModelAdded]:
    """Take a published model for an instrument. Every analysis that uses it says that it was not measured there."""
    body = NoiseModelAdded.of(
        instrument=session.require(NoiseModelAdded).choose_instrument(instrument),
        measured=now(),
        model=published_model(published, threshold),
        bin_boundary=DEFAULT_BOUNDARY,
        mz_range=DEFAULT_RANGE,
        groups=(),
        name=name,
        version=next_version(session, NoiseModelAdded, name),
    )
    return session.append(body)


def check_noise(
    session: Session, title: str, standard: str, replicates: Sources, *, intake: Intake | None = None
) -> Entry[ControlChecked]:
    """Record whether new replicates of a control standard scatter as the model predicts."""
    model = session.require(ControlChecked).named(NoiseModelAdded, title, prefer_approved=True)
    intake = intake or Intake()
    spectra = intake.read(replicates)
    for earlier in checks_of(session.lab, model.hash):
        if shared := shared_run(earlier.body.spectra, spectra):
            raise RefusedError(
                f"{shared[1].label} was already used for the check of {earlier.body.measured[:10]}. "
                "A check needs new injections."
            )
    result = check_control(
        intake.reader().spectra(spectra),
        model.body.model,
        mz_range=model.body.mz_range,
        boundary=model.body.bin_boundary,
    )
    body = ControlChecked.of(
        noise_model=model.hash,
        standard=standard,
        measured=_measured(spectra),
        spectra=tuple(spectra),
        result=result,
    )
    return session.append(body, intake.files)


def noise_checks(lab: Lab, title: str) -> list[Entry[ControlChecked]]:
    """A model's control checks, in the order in which they were measured."""
    return checks_of(lab, lab.governance().named(NoiseModelAdded, title, prefer_approved=True).hash)


def checks_of(lab: Lab, model_hash: str) -> list[Entry[ControlChecked]]:
    checks = [
        Entry(entry.record, entry.body)
        for entry in audit_entries(lab, kind=ControlChecked.kind)
        if isinstance(entry.body, ControlChecked) and entry.body.noise_model == model_hash
    ]
    return sorted(checks, key=lambda entry: times.earliest(entry.body.measured))


def control_chart(checks: Sequence[ControlChecked]) -> Plot:
    if not checks:
        raise RefusedError("The model has no control check to draw. Next: spectraseal noise check")
    start = times.earliest(checks[0].measured)

    def series(label: str, passed: bool) -> Series:
        chosen = [check for check in checks if check.result.passed == passed]
        days = tuple((times.earliest(check.measured) - start) / timedelta(days=1) for check in chosen)
        return Series(
            label, days, tuple(check.result.ratio for check in chosen), "points" if passed else "marked"
        )

    limit = checks[-1].result.limit
    return Plot(
        caption="The control standard's scatter against the noise model's prediction, over time.",
        x_label=f"Days since {checks[0].measured[:10]}",
        y_label="Observed / predicted sd",
        series=tuple(points for points in (series("Fits", True), series("Does not fit", False)) if points.x),
        y_lines=((limit, "upper limit"), (1.0, "model"), (1 / limit, "lower limit")),
        log_y=True,
    )
