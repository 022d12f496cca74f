"""The three MS-Numpress encodings of mzML arrays (Teleman et al. 2014). Damaged data raise ValueError."""

import struct

import numpy as np

from spectraseal.spectra.spectrum import Floats


def linear(data: bytes) -> Floats:
    """Each value after the first two is stored as its distance from the straight line through the two before it."""
    scale = _scale(data)
    if len(data) < 16 and len(data) not in (8, 12):
        raise ValueError("cut short")
    values = np.frombuffer(data[8:16], "<u4").tolist()
    for residual in _integers(data[16:]):
        values.append(2 * values[-1] - values[-2] + residual - (residual >> 31 << 32))
    with np.errstate(all="ignore"):
        return np.array(values, dtype=np.float64) / scale


def positive_integers(data: bytes) -> Floats:
    return np.array(_integers(data), dtype=np.float64)


def short_logged(data: bytes) -> Floats:
    """The scaled logarithm of each value plus one, in 16 bits."""
    scale = _scale(data)
    with np.errstate(all="ignore"):
        return np.expm1(np.frombuffer(data[8:], "<u2") / scale)


def _scale(data: bytes) -> float:
    if len(data) < 8:
        raise ValueError("cut short")
    return float(struct.unpack_from(">d", data)[0])


def _integers(data: bytes) -> list[int]:
    """32-bit values packed into hexadecimal digits.

    Each starts with a digit that counts its leading 0s, or 8 plus its leading Fs. Its other digits follow, lowest
    first.
    """
    digits, at, values = data.hex(), 0, []
    while at < len(digits) and digits[at : at + 2] != "0":  # a last lone 0 is padding
        head = int(digits[at], 16)
        leading = "0" * head if head <= 8 else "f" * (head - 8)
        end = at + 9 - len(leading)
        if end > len(digits):
            raise ValueError("cut short")
        values.append(int(leading + digits[at + 1 : end][::-1], 16))
        at = end
    return values
