"""A record: RFC 8785 JSON in a DSSE envelope, signed with one person's Ed25519 key.

The envelope has exactly one form, so a reader never has to ask which bytes were meant:

    {"payload":"BASE64","payloadType":"TYPE","signatures":[{"keyid":"HEX","sig":"BASE64"}]}

Hashes and signatures are always taken over the stored bytes.
"""

import json
import math
import re
from binascii import a2b_base64, b2a_base64
from dataclasses import dataclass, field
from datetime import UTC, datetime
from hashlib import sha256

from pydantic_core import SchemaValidator, ValidationError, to_json
from pydantic_core import core_schema as core

from spectraseal.errors import InputError, StoreError
from spectraseal.ledger.canonical import LARGEST_INTEGER, canonical_json
from spectraseal.ledger.signatures import SigningKey, key_id, verify_signature
from spectraseal.model import Json, JsonObject, explain

PAYLOAD_TYPE = "application/vnd.spectraseal.record.v1+json"


class DamagedRecordError(StoreError):
    """What is stored is not what this program writes: it was corrupted or altered."""


@dataclass(frozen=True, slots=True)
class Draft:
    """What a person means to sign, before it has a place in the log."""

    kind: str
    schema: int
    stream: str
    signer: str
    name: str
    meaning: str
    body: JsonObject
    relies: tuple[str, ...] = ()
    files: tuple[str, ...] = ()


# Not frozen, only because setting 19 frozen fields is a twentieth of the cost of verifying a log.
@dataclass(slots=True, unsafe_hash=True)
class Record:
    """A well-formed record. Its signature has not been checked: see `signed_by`."""

    envelope: bytes = field(repr=False)
    hash: str
    payload: bytes = field(repr=False)
    signature: bytes = field(repr=False)
    key_id: str
    # The payload's fields, in the order of RFC 8785.
    body: JsonObject = field(hash=False)
    files: tuple[str, ...]
    kind: str
    lab: str
    meaning: str
    name: str
    previous: str | None
    relies: tuple[str, ...]
    schema: int
    seq: int
    signer: str
    stream: str
    stream_previous: str | None
    time: str


_HASH = "^[0-9a-f]{64}$"
_LABEL = r"^[^\x00-\x1f\x7f]+$"
_LABEL_LENGTH = 255
_TIME = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-9]{2}:[0-9]{2}\.[0-9]{6}Z$"
_SIGNATURE = "[A-Za-z0-9+/]{85}[AQgw]=="

# Each type of field twice: for the fast validator, and as JSON Schema.
_digest = core.str_schema(pattern=_HASH, strict=True)
_digest_json = {"type": "string", "pattern": _HASH}
_TYPES: dict[str, tuple[core.CoreSchema, JsonObject]] = {
    "object": (core.dict_schema(strict=True), {"type": "object"}),
    "hashes": (
        core.tuple_schema([_digest], variadic_item_index=0),
        {"type": "array", "items": _digest_json},
    ),
    "link": (core.nullable_schema(_digest), {"type": ["string", "null"], "pattern": _HASH}),
    "label": (
        core.str_schema(pattern=_LABEL, max_length=_LABEL_LENGTH, strict=True),
        {"type": "string", "pattern": _LABEL, "maxLength": _LABEL_LENGTH},
    ),
    "text": (core.str_schema(min_length=1, strict=True), {"type": "string", "minLength": 1}),
    "count": (
        core.int_schema(ge=0, le=LARGEST_INTEGER, strict=True),
        {"type": "integer", "minimum": 0, "maximum": LARGEST_INTEGER},
    ),
    "time": (core.str_schema(pattern=_TIME, strict=True), {"type": "string", "pattern": _TIME}),
}
_FIELDS = {
    "body": ("object", "The content. Its form depends on kind and schema."),
    "files": ("hashes", "SHA-256 of each raw file that the record cites."),
    "kind": ("label", "What kind of record this is."),
    "lab": ("label", "The lab's id, the same in all its records."),
    "meaning": ("text", "What the signature means."),
    "name": ("text", "The signer's printed name."),
    "previous": ("link", "SHA-256 of the envelope before this one in the log; null in the first."),
    "relies": ("hashes", "SHA-256 of each earlier envelope that the record relies on."),
    "schema": ("count", "The version of this kind's body."),
    "seq": ("count", "The place in the log, from 0."),
    "signer": ("label", "The signer's id."),
    "stream": ("label", "The stream that the record belongs to."),
    "stream_previous": ("link", "SHA-256 of the envelope before this one in its stream; null in the first."),
    "time": ("time", "UTC by the signer's clock."),
}
_validate = SchemaValidator(
    core.typed_dict_schema(
        {name: core.typed_dict_field(_TYPES[kind][0]) for name, (kind, _) in _FIELDS.items()},
        extra_behavior="forbid",
    )
).validate_json

_OPEN = b'{"payload":"'
_MIDDLE = f'","payloadType":"{PAYLOAD_TYPE}","signatures":[{{"keyid":"'.encode()
_TAIL = re.compile(re.escape(_MIDDLE) + rb'([0-9a-f]{64})","sig":"(%b)"\}\]\}' % _SIGNATURE.encode())
_TAIL_LENGTH = len(_MIDDLE) + 64 + len('","sig":"') + 88 + len('"}]}')
_SIGNED = f"DSSEv1 {len(PAYLOAD_TYPE)} {PAYLOAD_TYPE} %d %b".encode()


def now() -> str:
    """The time in UTC, in a fixed width, so that times sort as text."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def seal(
    draft: Draft,
    *,
    lab: str,
    seq: int,
    time: str,
    previous: str | None,
    stream_previous: str | None,
    key: SigningKey,
) -> Record:
    """Sign a draft for one place in the log."""
    values: JsonObject = {
        "body": draft.body,
        "files": draft.files,
        "kind": draft.kind,
        "lab": lab,
        "meaning": draft.meaning,
        "name": draft.name,
        "previous": previous,
        "relies": draft.relies,
        "schema": draft.schema,
        "seq": seq,
        "signer": draft.signer,
        "stream": draft.stream,
        "stream_previous": stream_previous,
        "time": time,
    }
    try:
        payload = canonical_json(values)
        return parse_record(wrap(payload, key))
    except (ValueError, RecursionError, DamagedRecordError) as error:
        raise InputError(f"This cannot be recorded: {error}") from None


def wrap(payload: bytes, key: SigningKey) -> bytes:
    """The signed envelope around a payload."""
    signature = key.sign(_SIGNED % (len(payload), payload))
    return b'%b%b%b%b","sig":"%b"}]}' % (
        _OPEN,
        b2a_base64(payload, newline=False),
        _MIDDLE,
        key.key_id.encode(),
        b2a_base64(signature, newline=False),
    )


def parse_record(envelope: object) -> Record:
    """Read stored bytes, refusing anything but the one form of the envelope and the exact field types."""
    if not isinstance(envelope, bytes):
        raise DamagedRecordError(f"The envelope is stored as {type(envelope).__name__}, not as bytes.")
    tail = _TAIL.fullmatch(envelope[-_TAIL_LENGTH:])
    if tail is None or not envelope.startswith(_OPEN):
        raise DamagedRecordError("The envelope does not have the form of a signed record.")
    encoded = envelope[len(_OPEN) : -_TAIL_LENGTH]
    try:
        payload = a2b_base64(encoded)
        if b2a_base64(payload, newline=False) != encoded:
            raise ValueError("its base64 is not in the standard form")
        values = _validate(payload)
        datetime.fromisoformat(values["time"])
        # Writing the values out again is a quick proof that nothing was dropped in reading them.
        if to_json(values, inf_nan_mode="null") != payload:
            _require_one_reading(payload)
    except ValidationError as error:
        raise DamagedRecordError(f"The payload is malformed ({ascii(explain(error))[1:-1]}).") from None
    except ValueError as error:
        raise DamagedRecordError(f"The payload is malformed ({error}).") from None
    return Record(
        envelope,
        sha256(envelope).hexdigest(),
        payload,
        a2b_base64(tail[2]),
        tail[1].decode(),
        *values.values(),
    )


def _require_one_reading(payload: bytes) -> None:
    """Refuse JSON that two readers could understand differently."""

    def unique(pairs: list[tuple[str, Json]]) -> None:
        if len(dict(pairs)) != len(pairs):
            raise ValueError("a key appears twice")

    def finite(number: str) -> None:
        if not math.isfinite(float(number)):
            raise ValueError("a number is not finite")

    json.loads(payload, object_pairs_hook=unique, parse_float=finite, parse_constant=finite)


def signed_by(record: Record, public_key: str) -> bool:
    """Whether the record names this key (base64 of its raw bytes) and bears its signature."""
    try:
        if record.key_id != key_id(public_key):
            return False
    except InputError:
        return False
    return verify_signature(public_key, record.signature, _SIGNED % (len(record.payload), record.payload))


def record_schema(**narrowed: JsonObject) -> JsonObject:
    """The JSON Schema of a record's payload. `narrowed` gives other schemas for some of its fields."""
    fields = {name: {**_TYPES[kind][1], "description": text} for name, (kind, text) in _FIELDS.items()}
    return _document("The signed payload of a spectraseal record", {**fields, **narrowed})


def envelope_schema() -> JsonObject:
    """The JSON Schema of the envelope. On top of it, the stored bytes must be in RFC 8785 form."""
    signature: JsonObject = {
        "keyid": {**_digest_json, "description": "SHA-256 of the raw Ed25519 public key."},
        "sig": {"type": "string", "pattern": f"^{_SIGNATURE}$", "contentEncoding": "base64"},
    }
    fields: JsonObject = {
        "payload": {"type": "string", "contentEncoding": "base64", "contentMediaType": "application/json"},
        "payloadType": {"const": PAYLOAD_TYPE},
        "signatures": {"type": "array", "minItems": 1, "maxItems": 1, "items": _closed(signature)},
    }
    return _document("The DSSE envelope of a spectraseal record", fields)


def _document(title: str, fields: JsonObject) -> JsonObject:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title, **_closed(fields)}


def _closed(fields: JsonObject) -> JsonObject:
    return {"type": "object", "properties": fields, "required": list(fields), "additionalProperties": False}
