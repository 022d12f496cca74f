"""Venting an instrument ends its noise model for later runs, but not for runs acquired earlier. Pure."""

from datetime import UTC, datetime, timedelta

from spectraseal.casework.cases.state import Case, Ids
from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.resources.kinds import NoiseModelAdded
from spectraseal.casework.resources.rules import require_approved, require_model_for

_FURTHEST_WEST = timedelta(hours=12)


def acquired_before(case: Case, spectrum_id: str, when: str) -> bool:
    """Whether a spectrum is certainly older than `when`, by its time of acquisition or the time of its record."""
    moment = times.earliest(when)
    if times.earliest(case.added_by[spectrum_id].record.time) < moment:
        return True
    acquired = case.spectra[spectrum_id].evidence.acquired
    if acquired is None:
        return False
    if datetime.fromisoformat(acquired).tzinfo is None:
        # An instrument writes local time. A time that a person typed shows the local zone, but the log's times do
        # not.
        moment = moment - _FURTHEST_WEST if when.endswith("Z") else moment.replace(tzinfo=UTC)
    return times.latest(acquired) < moment


def ended_after(lab: Governance, model: NoiseModelAdded, case: Case, spectrum_ids: Ids) -> bool:
    """Whether these spectra were acquired before the venting that ended their instrument's noise model.

    Venting opens the instrument's vacuum for maintenance, after which its noise may differ.
    """
    own = [
        spectrum_id
        for spectrum_id in spectrum_ids
        if case.spectra[spectrum_id].instrument == model.instrument
    ]
    since = times.earliest(model.measured)
    ventings = [
        event.body.at
        for event in lab.instrument(model.instrument).maintenance
        if event.body.vented and times.latest(event.body.at) >= since
    ]
    return bool(own and lab.ended_by(model)) and all(
        acquired_before(case, spectrum, when) for spectrum in own for when in ventings
    )


def require_model_for_runs(
    lab: Governance, record_hash: str, instrument: str, case: Case | None, spectrum_ids: Ids
) -> None:
    model = lab.get(NoiseModelAdded, record_hash).body
    if case and model.instrument == instrument and ended_after(lab, model, case, spectrum_ids):
        require_approved(lab, NoiseModelAdded, record_hash)
    else:
        require_model_for(lab, record_hash, instrument)
