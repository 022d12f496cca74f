"""JSON in the form of RFC 8785, in which one value has exactly one spelling, so that it can be signed.

A case's record has tens of thousands of values, and the rfc8785 package is slow over so many. So the ordinary values
are written here. Every other value goes to the package, which also refuses what has no such form.
"""

from json.encoder import encode_basestring

import rfc8785

from spectraseal.model import Json

LARGEST_INTEGER = 2**53 - 1  # above this, a JSON reader may round an integer
# Between these, Python and RFC 8785 both write a number with the same digits and no exponent.
_LEAST_PLAIN, _MOST_PLAIN = 1e-4, 1e15


def canonical_json(value: Json) -> bytes:
    """Raises ValueError for what RFC 8785 cannot write, such as NaN or half of a surrogate pair."""
    return _text(value).encode()


def _text(value: Json) -> str:
    if type(value) is str:
        return encode_basestring(value)
    if type(value) is float and _LEAST_PLAIN <= abs(value) <= _MOST_PLAIN:
        return repr(value).removesuffix(".0")
    if value is None:
        return "null"
    if type(value) is bool:
        return "true" if value else "false"
    if type(value) is int and abs(value) <= LARGEST_INTEGER:
        return str(value)
    if type(value) is list or type(value) is tuple:
        return "[" + ",".join(map(_text, value)) + "]"
    # RFC 8785 sorts keys by their UTF-16 code units. For ASCII keys, that is Python's order too.
    if type(value) is dict and all(type(key) is str and key.isascii() for key in value):
        return (
            "{" + ",".join([f"{encode_basestring(key)}:{_text(value[key])}" for key in sorted(value)]) + "}"
        )
    return rfc8785.dumps(value).decode()
