"""Simulated runs, and writers of the run formats, for tests and benchmarks.

run = simulate([Elution(2.26, alkane(12))], seed=1)
folder = write_agilent(tmp_path / "ITEM.D", [Elution(2.26, {57: 90_000, 71: 50_000})], sample="item 1")
"""

import base64
import io
import struct
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from spectraseal.chromatography.run import Run
from spectraseal.formats.document import RawFile
from spectraseal.formats.read import read_document

BACKGROUND = {44: 900, 73: 200, 207: 1200, 281: 400}
AROMATIC = {51: 12_000, 65: 20_000, 91: 200_000, 92: 30_000, 120: 70_000}


@dataclass(frozen=True)
class Elution:
    """A Gaussian peak: its time and standard deviation in minutes, and each ion's counts at the apex."""

    time: float
    ions: Mapping[float, float]
    sd: float = 0.012


def scaled(ions, factor):
    return {mz: counts * factor for mz, counts in ions.items()}


def alkane(carbons, height=200_000, molecular_ion=True):
    ions = {14 * n + 1: height * 0.55 ** min(abs(n - 4), 6) for n in range(3, carbons - 1)}
    ions |= {mz - 2: counts / 4 for mz, counts in ions.items()} | {mz + 1: c / 15 for mz, c in ions.items()}
    return ions | ({14 * carbons + 2: height / 20} if molecular_ion else {})


def simulate(
    peaks, *, seed=0, start=1.5, end=3.5, step=0.005, background=BACKGROUND, noise=1.0, ceiling=np.inf
):
    """A run with a threshold of 150 counts, whose noise follows the published alkane model times `noise`."""
    times = np.arange(round(start * 60000), round(end * 60000), round(step * 60000)) / 60000
    mz = np.array(sorted({*background, *(ion for peak in peaks for ion in peak.ions)}), dtype=float)
    signal = np.tile([float(background.get(ion, 0)) for ion in mz], (len(times), 1))
    for peak in peaks:
        shape = np.exp(-0.5 * ((times - peak.time) / peak.sd) ** 2)
        signal += np.outer(shape, [peak.ions.get(ion, 0) for ion in mz])
    signal += noise * 10**0.044 * signal**0.69 * np.random.default_rng(seed).standard_normal(signal.shape)
    signal = np.minimum(np.round(signal), ceiling)
    stored = signal >= 150
    offsets = np.concatenate(([0], np.cumsum(stored.sum(axis=1))))
    return Run(times, offsets, np.broadcast_to(mz, signal.shape)[stored], signal[stored])


def write_agilent(folder, peaks, *, seed=0, **header):
    """Write a .D folder with a simulated data.ms. `header` is as for `agilent_bytes`."""
    folder.mkdir(parents=True)
    (folder / "data.ms").write_bytes(agilent_bytes(simulate(peaks, seed=seed), **header))
    return folder


def agilent_bytes(
    run,
    *,
    sample="simulated",
    operator="Demo Analyst",
    date="08 Aug 23  08:48 pm",
    instrument="GCMS 1",
    method="SIMULATED.M",
    file_type="GC / MS Data File",
    sim=False,
):
    header, body, directory = bytearray(0x2F2), bytearray(), bytearray()
    header[:2] = b"\x012"
    for at, text in (
        (4, file_type),
        (0x18, sample),
        (0x94, operator),
        (0xB2, date),
        (0xD0, instrument),
        (0xE4, method),
    ):
        header[at : at + 1 + len(text)] = bytes([len(text)]) + text.encode("cp1252")
    for scan in _scans(run):
        counts = np.minimum(scan.abundance[::-1], 16383 * 512).astype(np.int64)
        power = sum((counts >= 16384 * 8**n).astype(np.int64) for n in range(3))
        points = np.column_stack((np.round(scan.mz[::-1] * 20), power << 14 | counts >> 3 * power)).astype(
            ">u2"
        )
        base = points[np.argmax(counts)] if counts.size else (0, 0)
        words, time, total = 14 + points.size, round(scan.retention_time * 60000), int(counts.sum())
        directory += struct.pack(">3I", (len(header) + len(body)) // 2 + 1, time, total)
        body += struct.pack(">HI6H", words, time, words - 8, 3 if sim else 1, 0, len(points), *base)
        body += points.tobytes() + struct.pack(">3HI", 5, 4, 0, total)
    struct.pack_into(">2I", header, 0x104, (len(header) + len(body)) // 2 + 1, len(header) // 2 + 1)
    struct.pack_into(">I", header, 0x116, len(run))
    struct.pack_into("<H", header, 0x142, len(run) % 65536)
    return bytes(header + body + directory)


def andi_bytes(run, *, attributes=None, mass_factor=1.0, **changes):
    """`changes` replace variables; None leaves one out."""
    from scipy.io import netcdf_file

    variables = {
        "scan_acquisition_time": run.times * 60,
        "total_intensity": run.total_ion_current(),
        "scan_index": run.offsets[:-1].astype("i4"),
        "point_count": np.diff(run.offsets).astype("i4"),
        "mass_values": run.mz.astype("f4")
        if mass_factor == 1
        else np.round(run.mz / mass_factor).astype("i2"),
        "intensity_values": run.abundance.astype("f4"),
    } | changes
    stream = io.BytesIO()
    with netcdf_file(stream, "w") as out:
        for name, value in (attributes or {}).items():
            setattr(out, name, value)
        for name, values in variables.items():
            if values is not None:
                out.createDimension(f"{name}_number", len(values))
                out.createVariable(name, values.dtype, (f"{name}_number",))[:] = values
        if "mass_values" in out.variables:
            out.variables["mass_values"].scale_factor = np.float32(mass_factor)
        out.flush()
        return stream.getvalue()


def term(accession, value="", **attributes):
    rest = "".join(f' {key}="{text}"' for key, text in attributes.items())
    return f'<cvParam accession="{accession}" value="{value}"{rest}/>'


def encoded(data, packed=False):
    return base64.b64encode(zlib.compress(data) if packed else data).decode()


def mzml_array(kind, data, *terms):
    listed = "".join(one if one.startswith("<") else term(one) for one in (kind, *terms))
    return f"<binaryDataArray>{listed}<binary>{data}</binary></binaryDataArray>"


def mzml_spectrum(size, arrays, terms="", scan=""):
    return (
        f'<spectrum defaultArrayLength="{size}">{terms}<scanList><scan>{scan}</scan></scanList>'
        f"<binaryDataArrayList>{arrays}</binaryDataArrayList></spectrum>\n"
    )


def mzml_document(spectra, head=""):
    return (
        f'<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml">{head}'
        f'<run id="simulated" defaultInstrumentConfigurationRef="IC"><spectrumList count="{len(spectra)}">\n'
        f"{''.join(spectra)}</spectrumList></run></mzML>"
    ).encode()


def mzml_bytes(
    run, *, dtype="<f4", packed=True, seconds=False, head="", terms=lambda _: "", window=lambda _: None
):
    """`terms` gives more XML for the scan of that index, and `window` its scan range."""
    types = {"<f4": "MS:1000521", "<f8": "MS:1000523", "<i4": "MS:1000519", "<i8": "MS:1000522"}
    how, spectra = "MS:1000574" if packed else "MS:1000576", []
    for index, scan in enumerate(_scans(run)):
        arrays = mzml_array("MS:1000514", encoded(scan.mz.astype("<f8").tobytes(), packed), types["<f8"], how)
        arrays += mzml_array(
            "MS:1000515", encoded(scan.abundance.astype(dtype).tobytes(), packed), types[dtype], how
        )
        unit = "UO:0000010" if seconds else "UO:0000031"
        about = term("MS:1000016", scan.retention_time * (60 if seconds else 1), unitAccession=unit)
        if ends := window(index):
            limits = term("MS:1000501", ends[0]) + term("MS:1000500", ends[1])
            about += f"<scanWindowList><scanWindow>{limits}</scanWindow></scanWindowList>"
        spectra.append(mzml_spectrum(len(scan.mz), arrays, terms(index), about))
    return mzml_document(spectra, head)


def mzxml_bytes(run, *, precision=32, packed=False, attributes=""):
    lines = ['<?xml version="1.0" encoding="ISO-8859-1"?>', "<mzXML><msRun>"]
    for scan in _scans(run):
        data = np.column_stack((scan.mz, scan.abundance)).astype(f">f{precision // 8}").tobytes()
        lines.append(
            f'<scan msLevel="1" peaksCount="{len(scan.mz)}" retentionTime="PT{scan.retention_time * 60:.3f}S" '
            f'{attributes}><peaks precision="{precision}" compressionType="{"zlib" if packed else "none"}">'
            f"{encoded(data, packed)}</peaks></scan>"
        )
    return "\n".join([*lines, "</msRun></mzXML>"]).encode()


def jcamp_bytes(run, style="scans"):
    """The style is "scans" (one block, no end mark), "ntuples" or "blocks"."""
    kind = "##DATA TYPE=MASS SPECTRUM"
    opening, closing = {
        "scans": ("##XUNITS=Daltons", ""),
        "ntuples": (
            f"{kind}\n##NTUPLES=MASS SPECTRUM\n##SYMBOL=X, Y, T\n##UNITS=M/Z, COUNTS, SECONDS",
            "##END NTUPLES=MASS SPECTRUM\n##END=\n",
        ),
        "blocks": (f"##DATA TYPE=LINK\n##BLOCKS={len(run)}", "##END=\n"),
    }[style]
    lines = ["##TITLE=simulated", "##JCAMP-DX=5.01", opening]
    for number, scan in enumerate(_scans(run), 1):
        time, count = f"{scan.retention_time * 60:.3f}", f"##NPOINTS={len(scan.mz)}"
        lines += {
            "scans": [f"##SCAN_NUMBER={number}", f"##RETENTION_TIME={time}", count, "##XYDATA=(XY..XY)"],
            "ntuples": [f"##PAGE=T={time}", count, "##DATA TABLE=(XY..XY), PEAKS"],
            "blocks": [
                f"##TITLE=scan {number}",
                kind,
                f"##.RETENTION TIME={time}",
                count,
                "##PEAK TABLE=(XY..XY)",
            ],
        }[style]
        lines += [f"{mz:g}, {counts:.0f}" for mz, counts in zip(scan.mz, scan.abundance, strict=True)]
        lines += ["##END="] * (style == "blocks")
    return "\n".join([*lines, closing]).encode()


def read(data, *companions):
    """Read bytes or text as a user's file would be, with its format told by content."""
    contents = [one.encode() if isinstance(one, str) else one for one in (data, *companions)]
    return read_document([RawFile("run", one) for one in contents])


def _scans(run):
    return map(run.scan, range(len(run)))
