"""The JSON Schemas in schemas/. To write them again: `python -m spectraseal.casework.schemas`."""

import json

from spectraseal.casework.documents.attachment import Attachment, Attachment2
from spectraseal.casework.people.kinds import Credential
from spectraseal.casework.proof.bundle.manifest import Manifest
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.registry import KINDS
from spectraseal.files import write_bytes
from spectraseal.ledger.record import envelope_schema, record_schema
from spectraseal.methods.calibrated.calibration import Calibration
from spectraseal.methods.matching.frequency import FrequencyTable
from spectraseal.model import JsonObject, Model
from spectraseal.shipped import data_dir

_EXPORTS: dict[str, type[Model]] = {
    "key-request.v1": Credential,
    "bundle-manifest.v1": Manifest,
    "report-attachment.v1": Attachment,
    "report-attachment.v2": Attachment2,
    "frequency-table.v1": FrequencyTable,
    "calibration.v1": Calibration,
}


def _record(kind: type[Body]) -> JsonObject:
    """The whole signed payload of one kind."""
    body = kind.model_json_schema()
    definitions = body.pop("$defs", {})
    schema = record_schema(kind={"const": kind.kind}, schema={"const": kind.schema_version}, body=body)
    return schema | {"title": f"A spectraseal record of the kind {kind.kind}", "$defs": definitions}


def all_schemas() -> dict[str, JsonObject]:
    """Each schema that is written today, by its path under schemas/. Earlier ones stay there as released."""
    dialect = {"$schema": record_schema()["$schema"]}
    return {
        "envelope.v1.json": envelope_schema(),
        "record.v1.json": record_schema(),
        **{
            f"records/{name}.v{version}.json": _record(kind)
            for (name, version), kind in KINDS.items()
            if version == kind.schema_version
        },
        **{f"{name}.json": dialect | model.model_json_schema() for name, model in _EXPORTS.items()},
    }


if __name__ == "__main__":
    for path, content in all_schemas().items():
        write_bytes(
            data_dir("schemas") / path, json.dumps(content, indent=1).encode() + b"\n", overwrite=True
        )
