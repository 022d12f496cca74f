"""This subject's records, each in one plain sentence."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.proof import kinds
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.times import shown
from spectraseal.casework.resources.kinds import Resource
from spectraseal.methods.wording import count


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    zone = lab.profile.time_zone
    match body:
        case kinds.ControlChecked():
            model = lab.get(Resource, body.noise_model).body
            return f"Checked the {model.noun} {model.title} on {body.standard}: {body.result.text}"
        case kinds.LabRestored():
            how = {"restore": "restored from a backup", "copy": "copied", "backup": "made as a backup"}
            return (
                f"Took into use a lab that was {how[body.made_by]} on {shown(body.made, zone)}, "
                f"with {count(body.log_size, 'record')}"
            )
        case kinds.CheckpointSigned():
            return f"Signed a checkpoint of {body.note.splitlines()[1]} records"
        case kinds.CheckpointStamped():
            return f"Filed a time-stamp of {shown(body.time, zone)} from {body.authority}"
        case kinds.ReplayRecorded():
            results = count(body.replayed, "result")
            return f"Replayed {results} with version {body.software}: {len(body.failures)} differ"
        case kinds.SuiteRecorded():
            return f"Ran the validation suite of version {body.software}: {'passed' if body.ok else 'failed'}"
    return ""
