"""Keep Python's garbage collector from slowing the work on a sequence."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 50_000  # between two collections. Python's own figure is 700 or 2,000, by its version


@contextmanager
def fewer_collections() -> Iterator[None]:
    """A sequence makes many small objects and keeps nearly all, so that each collection searches them in vain."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _NEW_OBJECTS))  # 0 means that the caller has turned it off
    try:
        yield
    finally:
        gc.set_threshold(*usual)
