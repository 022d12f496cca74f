"""The attributes and variables of a classic netCDF file, by Unidata's "NetCDF Classic Format Specification".

A header lists dimensions, attributes and variables, and says where each variable's values begin. One dimension may
have no fixed length. The variables along it take turns in "records", each of which holds one step of all of them.
SciPy reads this format too, but takes as long to load as a night's runs take to read.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")

CLASSIC = (b"CDF\x01", b"CDF\x02")  # the second has offsets of eight bytes
_DIMENSIONS, _VARIABLES, _ATTRIBUTES = 10, 11, 12  # the tags of the header's lists
_TYPES = {code: np.dtype(name) for code, name in enumerate(("i1", "S1", ">i2", ">i4", ">f4", ">f8"), 1)}
_UNCOUNTED = 2**32 - 1  # in place of the number of records, from a program that could not go back to write it
_WORD = 4  # bytes. Every part of the file is padded to a whole number of words


class Variable(NamedTuple):
    data: NDArray[Any]  # a view of the file's bytes
    attributes: dict[str, object]


class NetCdf(NamedTuple):
    """An attribute is bytes for a text, a NumPy number, or an array for several numbers."""

    attributes: dict[str, object]
    variables: dict[str, Variable]


class _Listed(NamedTuple):
    """A variable as the header describes it."""

    lengths: tuple[int, ...]  # the first is 0 for a variable that is stored in records
    attributes: dict[str, object]
    type: np.dtype[Any]
    begin: int

    @property
    def is_in_records(self) -> bool:
        return self.lengths[:1] == (0,)

    @property
    def size(self) -> int:
        """In bytes, of all its values or of those in one record."""
        return math.prod(self.lengths[self.is_in_records :]) * self.type.itemsize


def read_netcdf(data: bytes) -> NetCdf:
    """`data` must begin with one of `CLASSIC`. Raises ValueError if the header does not fit the bytes."""
    header = _Header(data)
    records = header.number()
    lengths = [length for _, length in header.listed(_DIMENSIONS, header.number)]
    attributes = header.attributes()
    listed = header.listed(_VARIABLES, lambda: header.variable(lengths))
    variables = {
        name: Variable(
            _bytes_at(data, each.begin, each.size).view(each.type).reshape(each.lengths), each.attributes
        )
        for name, each in listed
        if not each.is_in_records
    }
    in_records = [(name, each) for name, each in listed if each.is_in_records]
    return NetCdf(attributes, variables | (_from_records(data, in_records, records) if in_records else {}))


def _from_records(data: bytes, listed: list[tuple[str, _Listed]], records: int) -> dict[str, Variable]:
    # The format pads no variable that has the records to itself.
    widths = [each.size if len(listed) == 1 else _padded(each.size) for _, each in listed]
    begin, width = listed[0][1].begin, sum(widths)
    size = len(data) - begin if records == _UNCOUNTED else records * width
    table, start, variables = _bytes_at(data, begin, size).reshape(-1, width), 0, {}
    for (name, each), own_width in zip(listed, widths, strict=True):
        values = table[:, start : start + each.size].view(each.type)
        variables[name] = Variable(values.reshape(len(table), *each.lengths[1:]), each.attributes)
        start += own_width
    return variables


def _bytes_at(data: bytes, begin: int, size: int) -> NDArray[np.uint8]:
    if size < 0 or (size and begin + size > len(data)):
        raise ValueError("a variable lies outside the file")
    return np.frombuffer(memoryview(data)[begin : begin + size], np.uint8)


def _padded(size: int) -> int:
    return size + -size % _WORD


class _Header:
    """Reads the header from its start, one part after another."""

    def __init__(self, data: bytes) -> None:
        self._data, self._place = data, len(CLASSIC[0])
        self._offset_size = _WORD if data.startswith(CLASSIC[0]) else 2 * _WORD

    def number(self, size: int = _WORD) -> int:
        return int.from_bytes(self._take(size))

    def listed(self, tag: int, read: Callable[[], Item]) -> list[tuple[str, Item]]:
        """A list of things that have names. An empty list may have 0 for its tag."""
        if self.number() not in (0, tag):
            raise ValueError("a list has the wrong tag")
        return [(self._name(), read()) for _ in range(self.number())]

    def attributes(self) -> dict[str, object]:
        return dict(self.listed(_ATTRIBUTES, self._attribute))

    def variable(self, dimensions: list[int]) -> _Listed:
        places = [self.number() for _ in range(self.number())]
        if max(places, default=-1) >= len(dimensions) or not all(dimensions[at] for at in places[1:]):
            raise ValueError("a variable has an impossible dimension")
        attributes, kind = self.attributes(), self._type()
        self.number()  # its size, which follows from its dimensions
        return _Listed(
            tuple(dimensions[at] for at in places), attributes, kind, self.number(self._offset_size)
        )

    def _attribute(self) -> object:
        kind = self._type()
        written = self._take(self.number() * kind.itemsize)
        if kind.kind == "S":
            return written
        values = np.frombuffer(written, kind)
        return values[0] if len(values) == 1 else values

    def _name(self) -> str:
        return self._take(self.number()).rstrip(b"\0").decode("latin-1")

    def _type(self) -> np.dtype[Any]:
        if (kind := _TYPES.get(self.number())) is None:
            raise ValueError("a type is not one of classic netCDF")
        return kind

    def _take(self, size: int) -> bytes:
        start, self._place = self._place, self._place + _padded(size)
        if self._place > len(self._data):
            raise ValueError("the header is cut short")
        return self._data[start : start + size]
