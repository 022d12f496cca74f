"""Agilent ChemStation's MS files: data.ms, dataSim.ms and MSD1.MS.

Agilent does not publish the format, so its positions and sizes were found in real files. All numbers are big-endian,
and lengths are counted in "words" of two bytes. The file has a header, then the scans, and then a directory that
lists each scan's position, time and total abundance again.

A scan starts with its length, its time in milliseconds (two words), another length, its kind, a status, its number of
peaks and its largest peak (two words). Its peaks follow, and then a trailer that ends with its total. A peak is two
words: its m/z times 20, and an abundance of 14 bits that is multiplied by 8 to the power of the top two bits.
"""

import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.agilent.header import describe
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.scans.assembly import CEILING, damaged, run_document
from spectraseal.spectra.similarity.table import offsets_of
from spectraseal.spectra.spectrum import Floats, Ints

FORMAT = "agilent-ms"

_MS_VERSIONS = (b"\x012\0\0", b"\x0220\0")
_HEADER_BYTES = 0x11A
_POSITIONS_AT = 0x104  # the bytes that say where the directory and the first scan are
_SCAN_COUNT_AT = 0x116
_KIND_AT, _PEAK_COUNT_AT = 4, 6  # words from the start of a scan
_DIRECTORY_ENTRY = 6  # words
_MZ_STEPS = 20  # in one unit of m/z
_LEAD, _TRAILER = 9, 5  # 16-bit words before and after a scan's peaks
_FULL_SCAN, _SIM = 1, 3  # a full scan measures every mass in a range, and SIM only a few selected masses

# These two are the project's own choices.
_TOTAL_SLACK = 0.01  # the share by which a scan's stored total may differ from the sum of its rounded peaks
_FEW_SCANS = 10  # up to this many wrong totals look like damage, however short the run is

_Words = NDArray[np.uint16]


def recognises(data: bytes) -> bool:
    return data.startswith(_MS_VERSIONS) or data[5:22] in (b"GC / MS Data File", b"MSD Spectral File")


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name, data = files[0].name, files[0].data
    if len(data) < _HEADER_BYTES:
        raise damaged(f"{name}, byte {len(data):,}", "it ends inside its header")
    directory, first = struct.unpack_from(">I2xH", data, _POSITIONS_AT)
    (count,) = struct.unpack_from(">I", data, _SCAN_COUNT_AT)
    if not count:
        raise InputError(
            f"{name}: its header counts no scans, as when a run was aborted or is still going. "
            "Copy it again after the run has ended."
        )
    limits.require_within(count, limits.MAX_SPECTRA, "scans", name)
    if 2 * first - 2 < _HEADER_BYTES:
        raise damaged(f"{name}, byte 266", "the header does not say where the scans begin")

    words = np.frombuffer(data, ">u2", len(data) // 2)
    starts, end = _listed_starts(words, first - 1, directory - 1, count) or _scan_starts(
        name, data, first - 1, count
    )
    counts = words[starts + _PEAK_COUNT_AT].astype(np.int64)
    limits.require_within(int(counts.sum()), limits.MAX_POINTS, "peaks", name)
    milliseconds = _long(words, starts + 1)
    _check_end(name, words, starts, milliseconds, end, has_directory=directory - 1 == end)

    offsets = offsets_of(counts)
    mz, abundance = _peaks(words[first - 1 + _LEAD : end - _TRAILER], counts)

    kinds = words[starts + _KIND_AT]
    acquisition, warnings = describe(files, 2 * first - 2, options, sim=bool((kinds == _SIM).any()))
    warnings += _total_mismatch(_long(words, np.append(starts[1:], end) - 2), abundance, offsets)
    run = Run(milliseconds / 60000, offsets, mz, abundance, acquisition)
    return run_document(FORMAT, name, run, warnings, mode_is_known=bool((kinds == _FULL_SCAN).all()))


def _listed_starts(words: _Words, first: int, directory: int, count: int) -> tuple[Ints, int] | None:
    """What `_scan_starts` gives, read quickly from the directory. None if a scan's own length disagrees with it."""
    if not first < directory <= len(words) - _DIRECTORY_ENTRY * count:
        return None
    starts = _long(words, directory + _DIRECTORY_ENTRY * np.arange(count)) - 1
    lengths = np.diff(starts, append=directory)
    if starts[0] != first or lengths.min() < _LEAD + _TRAILER or (lengths != words[starts]).any():
        return None
    fit = lengths == _LEAD + 2 * words[starts + _PEAK_COUNT_AT].astype(np.int64) + _TRAILER
    return (starts, directory) if fit.all() else None


def _scan_starts(name: str, data: bytes, word: int, count: int) -> tuple[Ints, int]:
    """The word at which each scan starts, and the word after the last."""
    starts = []
    size, lengths = len(data) // 2, struct.Struct(">H10xH").unpack_from
    for scan in range(1, count + 1):
        length, peaks = lengths(data, 2 * word) if word + _LEAD <= size else (size, 0)
        if word + length > size:
            raise damaged(f"{name}, scan {scan:,} of {count:,}", f"the data end at byte {len(data):,}")
        if length != _LEAD + 2 * peaks + _TRAILER:
            raise damaged(
                f"{name}, scan {scan:,} at byte {2 * word:,}", f"its length does not fit its {peaks:,} peaks"
            )
        starts.append(word)
        word += length
    return np.array(starts, dtype=np.int64), word


def _peaks(words: _Words, counts: Ints) -> tuple[Floats, Floats]:
    """The m/z and abundances in `words`, which run from the first peak of the run to its last."""
    spans = np.column_stack((counts, np.full(len(counts), (_TRAILER + _LEAD) // 2))).ravel()[:-1]
    is_peak = np.repeat(np.arange(len(spans)) % 2 == 0, spans)
    pairs = words.view(np.uint32)[is_peak].view(">u2")
    packed = pairs[1::2].astype(np.uint16)
    abundance = np.left_shift(packed & 0x3FFF, 3 * (packed >> 14), dtype=np.uint32)
    return pairs[0::2] / _MZ_STEPS, abundance.astype(np.float64)


def _long(words: _Words, places: Ints) -> Ints:
    return words[places].astype(np.int64) << 16 | words[places + 1]


def _check_end(name: str, words: _Words, starts: Ints, times: Ints, end: int, *, has_directory: bool) -> None:
    place = f"{name}, byte {2 * end:,}"
    if not has_directory:
        if (
            end + _LEAD <= len(words)
            and int(words[end]) == _LEAD + 2 * int(words[end + _PEAK_COUNT_AT]) + _TRAILER
        ):
            raise damaged(place, f"more scans follow than the {len(starts):,} that the header counts")
        return
    entries = end + _DIRECTORY_ENTRY * np.arange(len(starts))
    if entries[-1] + _DIRECTORY_ENTRY > len(words):
        raise damaged(f"{name}, byte {2 * len(words):,}", "it ends inside its directory of scans")
    wrong = (_long(words, entries) != starts + 1) | (_long(words, entries + 2) != times)
    for scan in np.flatnonzero(wrong)[:1].tolist():
        raise damaged(f"{name}, scan {scan + 1:,}", "its place or time differs from the file's own directory")


def _total_mismatch(stated: Ints, abundance: Floats, offsets: Ints) -> list[str]:
    """Warn of scans whose peaks do not add up to the total that the instrument stored.

    The abundances were rounded when they were stored, so a small difference is normal. A saturated abundance was also
    cut off at the format's ceiling after the total had been taken.
    """
    sums, filled = np.zeros(len(stated)), np.diff(offsets) > 0
    sums[filled] = np.add.reduceat(abundance, offsets[:-1][filled])
    wrong = np.flatnonzero((stated > 0) & (np.abs(sums - stated) > _TOTAL_SLACK * stated + np.diff(offsets)))
    if wrong.size:
        tops = np.zeros(len(stated))
        tops[filled] = np.maximum.reduceat(abundance, offsets[:-1][filled])
        wrong = wrong[(tops[wrong] < CEILING) | (sums[wrong] > stated[wrong])]
    if not wrong.size:
        return []
    if wrong.size > max(_FEW_SCANS, len(stated) / 2):
        return [
            f"In most scans ({wrong.size:,}), the abundances do not add up to the stored total, as when another "
            "program has converted or processed a run. Prefer the instrument's own copy."
        ]
    return [
        f"In {wrong.size:,} of the scans, the first being scan {wrong[0] + 1:,}, the abundances do not add up "
        "to the total that the instrument stored, and saturation does not explain that. The file may be damaged or "
        "altered: compare it with the instrument's copy."
    ]
