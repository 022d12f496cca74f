"""Whatever happens to a file, a reader gives sound spectra or an InputError."""

import gzip
import json
import re
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spectraseal.chromatography.peak_list import list_peaks
from spectraseal.errors import InputError
from spectraseal.formats import mzxml
from spectraseal.formats.agilent import chemstation as agilent
from spectraseal.formats.andi import runs as andi
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.jcamp import reader as jcamp
from spectraseal.formats.mzml import reader as mzml
from tests.chromatography import builders
from tests.formats.runs import test_jcamp, test_xml_readers

pytestmark = pytest.mark.filterwarnings("error")

RUN = builders.simulate(
    [builders.Elution(1.53, {43: 9000, 57: 20_000}, sd=0.006)], end=1.56, background={207: 900}
)
FILES = {
    "agilent": (agilent, builders.agilent_bytes(RUN)),
    "andi": (andi, builders.andi_bytes(RUN, attributes={"operator_name": "Demo Analyst"})),
    "mzml": (mzml, builders.mzml_bytes(RUN, window=lambda _: (35, 450))),
    "mzml plain": (mzml, builders.mzml_bytes(RUN, packed=False)),
    "mzml gzip": (mzml, gzip.compress(builders.mzml_bytes(RUN), mtime=0)),
    "mzml numpress": (
        mzml,
        test_xml_readers.one_spectrum(6, *[builders.encoded(test_xml_readers.LINEAR)] * 2, "MS:1002312"),
    ),
    "mzxml": (mzxml, builders.mzxml_bytes(RUN)),
    "jcamp ntuples": (jcamp, builders.jcamp_bytes(RUN, "ntuples")),
    "jcamp blocks": (jcamp, builders.jcamp_bytes(RUN, "blocks")),
    "jcamp scans": (jcamp, builders.jcamp_bytes(RUN, "scans")),
    "jcamp compressed": (jcamp, test_jcamp.block(test_jcamp.EVEN + "50A0J0T%\n53C0%k5nN2\n57E2\n").encode()),
}
PIECES = st.binary(max_size=4) | st.sampled_from(
    [
        b"-",
        b"e999",
        b"9" * 30,
        b"nan",
        b"\n",
        b"##",
        b",",
        b"0",
        b"s99",
        b"\xff\xff\xff\xff",
        b"\x7f\xf8\0\0",
        bytes(4),
    ]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from(["over", "insert", "cut"]), PIECES),
    min_size=1,
    max_size=3,
)


def edited(data, edits):
    for at, how, piece in edits:
        at %= len(data)
        data = data[:at] + (b"" if how == "cut" else piece) + data[at + (how != "insert") * len(piece) :]
    return data


def spectra_or_error(reader, data):
    reader.recognises(data)
    try:
        document = reader.read([RawFile("run", data)], ReadOptions())
    except InputError as error:
        assert str(error).startswith("run")
        return None
    for spectrum in document.spectra:
        assert (
            (np.diff(spectrum.mz) >= 0).all() and (spectrum.mz >= 0).all() and (spectrum.abundance >= 0).all()
        )
        values = spectrum.mz.tolist(), spectrum.abundance.tolist(), spectrum.retention_time
        json.dumps([*values, asdict(spectrum.acquisition)], allow_nan=False)
    if document.run is not None:
        json.dumps([asdict(peak) for peak in list_peaks(document.run)], allow_nan=False)
    return document


@pytest.mark.parametrize("name", FILES)
@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(EDITS)
def test_damage_gives_spectra_or_a_clean_error(name, edits):
    reader, data = FILES[name]
    spectra_or_error(reader, edited(data, edits))


@pytest.mark.parametrize("name", FILES)
def test_no_truncation_loses_data_silently(name):
    reader, data = FILES[name]
    whole = [one.abundance.tolist() for one in spectra_or_error(reader, data).spectra]
    for size in range(4, len(data), 1 if reader is jcamp else 11):
        document = spectra_or_error(reader, data[:size])
        if document is not None:
            found = [one.abundance.tolist() for one in document.spectra]
            # That dialect has no end mark and no count of scans, so a cut exactly between two cannot show.
            between_scans = name == "jcamp scans" and re.match(rb"##SCAN_NUMBER", data[size:])
            assert found == (whole[: len(found)] if between_scans else whole), size


@pytest.mark.parametrize("name", ["agilent", "andi"])
@pytest.mark.parametrize(
    "copied",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\r", b"\n"),
        lambda data: data.decode("latin-1").encode("utf-8"),
        lambda data: data + b"\r\n",
        lambda data: data + bytes(512),
    ],
    ids=["crlf", "lf", "utf-8", "line end added", "padded"],
)
def test_a_binary_run_that_was_copied_as_text_is_read_whole_or_refused(name, copied):
    reader, data = FILES[name]
    whole, found = (spectra_or_error(reader, some) for some in (data, copied(data)))
    assert found is None or found.warnings or _peaks(found) == _peaks(whole)


def test_an_andi_run_that_a_failed_copy_filled_with_zeros_is_not_read_as_an_empty_sample():
    run = builders.simulate([builders.Elution(1.6, {43: 9000, 57: 20_000})], end=1.7, background={207: 900})

    def read_with_zeros(first, last):
        values = run.abundance.astype("f4")
        values[run.offsets[first] : run.offsets[last]] = 0
        return andi.read([RawFile("run", builders.andi_bytes(run, intensity_values=values))], ReadOptions())

    assert not read_with_zeros(5, 5).warnings
    assert read_with_zeros(5, 8).warnings[0].startswith("3 scans have only zeros")
    with pytest.raises(InputError, match="run: 12 scans have only zeros"):
        read_with_zeros(len(run) - 12, len(run))


def _peaks(document):
    return [(scan.retention_time, scan.mz.tolist(), scan.abundance.tolist()) for scan in document.spectra]
