import base64
import json

import jsonschema
import pytest
import rfc8785
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from hypothesis import given, settings
from hypothesis import strategies as st

from spectraseal.errors import InputError
from spectraseal.ledger import record as records
from spectraseal.ledger.canonical import canonical_json
from spectraseal.ledger.record import DamagedRecordError, parse_record, signed_by, wrap
from spectraseal.ledger.signatures import SigningKey
from tests.ledger.logs import KEY, digest, make

BODY = {"text": "Ωmega 日本 \u2028\x00 😀", "small": 1e-6, "large": 1e21, "list": [1.5, None, True], "é": {}}
RECORD = make(body=BODY, seq=7, previous="a" * 64, relies=["b" * 64], files=["c" * 64])


def test_a_record_is_canonical_json_in_a_standard_dsse_envelope():
    envelope = json.loads(RECORD.envelope)
    payload = base64.b64decode(envelope["payload"])
    assert rfc8785.dumps(envelope) == RECORD.envelope
    assert rfc8785.dumps(json.loads(payload)) == payload == RECORD.payload
    assert RECORD.hash == digest(RECORD.envelope)
    signed = b"DSSEv1 42 application/vnd.spectraseal.record.v1+json %d %b" % (len(payload), payload)
    public = base64.b64decode(KEY.public_key)
    Ed25519PublicKey.from_public_bytes(public).verify(
        base64.b64decode(envelope["signatures"][0]["sig"]), signed
    )
    assert envelope["signatures"][0]["keyid"] == digest(public)
    jsonschema.validate(envelope, records.envelope_schema())
    jsonschema.validate(json.loads(payload), records.record_schema())


_EDGES = [
    0.0,
    -0.0,
    1.0,
    1e-4,
    9.999e-5,
    1e-6,
    1e-7,
    1e15,
    1e16,
    1e21,
    2**53 - 1,
    "\U0001f600",
    "\uffff",
    "\x7f",
]
_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(1 - 2**53, 2**53 - 1)
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.floats(-1e4, 1e4)
    | st.text()
    | st.sampled_from(_EDGES),
    lambda inner: st.lists(inner) | st.dictionaries(st.text() | st.text("abAB_1\n"), inner),
    max_leaves=12,
)


@settings(max_examples=200, deadline=None)
@given(_VALUES)
def test_the_quick_writer_gives_the_bytes_of_the_reference_implementation(value):
    assert canonical_json(value) == rfc8785.dumps(value)


def test_the_quick_writer_agrees_at_each_change_of_form():
    value = [_EDGES, {"\uffff": 1, "\U0001f600": 2}, tuple(map(chr, range(160)))]
    assert canonical_json(value) == rfc8785.dumps(value)


@pytest.mark.parametrize("value", [float("nan"), float("inf"), 2**53, "\ud800", {1: 2}, {1}, b"bytes"])
def test_the_quick_writer_refuses_what_has_no_canonical_form(value):
    with pytest.raises(ValueError):
        canonical_json({"key": [value]})


def test_every_field_comes_back_under_its_own_name():
    assert RECORD.body == BODY
    for name, value in json.loads(RECORD.payload).items():
        assert getattr(RECORD, name) == (tuple(value) if isinstance(value, list) else value)


def test_only_the_signers_key_verifies():
    assert signed_by(RECORD, KEY.public_key)
    assert not signed_by(RECORD, SigningKey.generate().public_key)
    assert not signed_by(RECORD, "not a key")


def holds(envelope):
    try:
        return signed_by(parse_record(envelope), KEY.public_key)
    except DamagedRecordError:
        return False


@pytest.mark.parametrize("padding", ["", "x", "xx"])
def test_no_bit_of_an_envelope_can_change_and_no_byte_can_be_added_or_dropped(padding):
    envelope = make(body={"p": padding}).envelope
    assert holds(envelope)
    for place, byte in enumerate(envelope):
        head, tail = envelope[:place], envelope[place + 1 :]
        variants = [bytes([byte ^ 1 << bit]) for bit in range(8)]
        for variant in (*variants, b"", bytes([byte, 10]), bytes([32, byte]), bytes([byte, 61])):
            assert not holds(head + variant + tail)


@pytest.mark.parametrize(
    "change",
    [
        {"seq": "7"},
        {"seq": True},
        {"seq": -1},
        {"seq": 2**53},
        {"schema": 1.5},
        {"body": []},
        {"previous": "A" * 64},
        {"relies": "b" * 64},
        {"files": [None]},
        {"stream": ""},
        {"stream": "a\x00b"},
        {"kind": "k" * 256},
        {"name": None},
        {"time": "2026-03-01T09:00:00Z"},
        {"extra": 1},
    ],
)
def test_the_parser_and_the_schema_both_refuse_a_wrong_type(change):
    values = {**json.loads(RECORD.payload), **change}
    with pytest.raises(DamagedRecordError, match=next(iter(change))):
        parse_record(wrap(json.dumps(values).encode(), KEY))
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(values, records.record_schema())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'"seq":7', b'"seq":8,"seq":7'),
        (b'"small":', b'"small":2,"small":'),
        (b"1.5", b"NaN"),
        (b"1.5", b"1e999"),
        (b"1.5", b"[" * 5000 + b"]" * 5000),
        (b"1.5", b"9" * 5000),
        (b"1.5", b'"\\ud800"'),
        (b"1.5", b'"\xff"'),
        (b"2026-03-01", b"2026-02-30"),
    ],
    ids=range(9),
)
def test_a_signed_payload_that_readers_could_differ_on_is_refused(old, new):
    with pytest.raises(DamagedRecordError):
        parse_record(wrap(RECORD.payload.replace(old, new), KEY))


@pytest.mark.parametrize("stored", [None, 5, RECORD.envelope.decode(), b""], ids=range(4))
def test_other_stored_values_are_damage(stored):
    with pytest.raises(DamagedRecordError):
        parse_record(stored)


@pytest.mark.parametrize("body", [{"x": float("nan")}, {"x": 2**60}, {"x": b""}, {"x": "\ud800"}, {1: 2}])
def test_what_json_cannot_hold_is_not_sealed(body):
    with pytest.raises(InputError, match="cannot be recorded"):
        make(body=body)


def test_the_clock_gives_a_time_that_a_record_takes():
    assert len(make(time=records.now()).time) == 27
