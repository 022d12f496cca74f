"""Runs and JSON as the compact blocks that a page carries. templates/viewer/store.js reads them."""

import base64
import json
import zlib

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.model import Json
from spectraseal.spectra.nominal import nominal_mz


def packed_json(value: Json) -> str:
    return _block(json.dumps(value, separators=(",", ":"), allow_nan=False).encode())


def packed_run(run: Run) -> str:
    """Pack every scan at nominal mass, ion by ion. An ion's scan numbers are stored as steps from one to the next."""
    scans = np.repeat(np.arange(len(run)), np.diff(run.offsets))
    cells, place = np.unique(nominal_mz(run.mz) * len(run) + scans, return_inverse=True)
    abundance = np.bincount(place, weights=run.abundance, minlength=cells.size)
    mz, scan = np.divmod(cells[abundance > 0], max(len(run), 1))
    ions, starts = np.unique(mz, return_index=True)
    steps = np.diff(scan, prepend=0)
    steps[starts] = scan[starts]
    arrays = (
        np.array([len(run), ions.size, scan.size], "<u4"),
        run.times.astype("<f8"),
        run.total_ion_current().astype("<f8"),
        ions.astype("<u4"),
        np.append(starts, scan.size).astype("<u4"),
        steps.astype("<u4"),
        abundance[abundance > 0].astype("<f4"),
    )
    return _block(b"".join(map(_planes, arrays)))


def _planes(array: NDArray[np.generic]) -> bytes:
    """Put all the first bytes together, then all the second bytes, and so on, because that compresses far better."""
    return array.view(np.uint8).reshape(-1, array.itemsize).T.tobytes()


def _block(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 4)).decode()
