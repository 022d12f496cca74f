"""Early releases of Python 3.11, as in Debian 12, keep what the failed last round of a possessive group matched.

An MSP line "141 37" would lose its first digit. A group that is also atomic, (?>...)*+, is read rightly by all.
"""

import importlib
import pkgutil
import re
from re import _parser

from spectraseal import api, formats


def unsafe_groups(parsed):
    if isinstance(parsed, tuple) and parsed and parsed[0] is _parser.POSSESSIVE_REPEAT:
        [(kind, _), *more] = parsed[1][2]
        if more or kind.name not in ("ATOMIC_GROUP", "ANY", "IN", "LITERAL", "NOT_LITERAL"):
            yield parsed
    if isinstance(parsed, tuple | list | _parser.SubPattern):
        for part in parsed:
            yield from unsafe_groups(part)


def is_safe(pattern):
    return not any(unsafe_groups(_parser.parse(pattern.pattern, pattern.flags)))


def test_every_possessive_group_of_a_reader_is_atomic():
    assert not is_safe(re.compile("a|(x(?:b|cd)*+)"))
    patterns = [
        one
        for module in pkgutil.walk_packages(formats.__path__, f"{formats.__name__}.")
        for value in vars(importlib.import_module(module.name)).values()
        for one in (value.values() if isinstance(value, dict) else [value])
        if isinstance(one, re.Pattern)
    ]
    assert len(patterns) > 50
    assert [pattern for pattern in patterns if not is_safe(pattern)] == []


def test_the_first_peak_of_an_msp_record_keeps_its_first_digit(tmp_path):
    path = tmp_path / "library.msp"
    path.write_text("Name: A\nNum Peaks: 2\n141 37\n151 636\n\nName: B\nNum Peaks: 2\n50 37\n51 636\n")
    assert [list(one.mz) for one in api.load_spectra(path)] == [[141, 151], [50, 51]]
