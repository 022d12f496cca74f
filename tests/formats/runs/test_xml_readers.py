import gzip
from dataclasses import replace

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.formats.mzml import numpress
from tests.chromatography.builders import (
    Elution,
    alkane,
    encoded,
    mzml_array,
    mzml_bytes,
    mzml_document,
    mzml_spectrum,
    mzxml_bytes,
    read,
    simulate,
    term,
)

RUN = simulate([Elution(1.6, alkane(8))], end=1.7)
MZML = mzml_bytes(RUN)
# Encoded by the reference library, through pynumpress.
MZ, COUNTS = [41.05, 43.1, 57.05, 57.9, 171.2, 172.2], [0, 15, 4096, 1844224, 150, 70001]
LINEAR = bytes.fromhex("40f86a000000000028a33e00f0c341002078221a0d20ce28c59baa0d4a45")
INTEGERS = bytes.fromhex("87f4000120042c1669317111")
LOGGED = bytes.fromhex("40af4000000000000000522bf8816ee1654e51ae")


def one_spectrum(size, mz, counts, *terms):
    arrays = mzml_array("MS:1000514", mz, *terms) + mzml_array("MS:1000515", counts, *terms)
    return mzml_document([mzml_spectrum(size, arrays)])


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(MZML, id="zlib"),
        pytest.param(mzml_bytes(RUN, dtype="<f8", packed=False, seconds=True), id="plain, seconds"),
        pytest.param(mzml_bytes(RUN, dtype="<i4"), id="32-bit integers"),
        pytest.param(mzml_bytes(RUN, dtype="<i8"), id="64-bit integers"),
        pytest.param(gzip.compress(MZML), id="gzip"),
        pytest.param(
            MZML.replace(b"<mzML", b"<indexedmzML><mzML") + b"<indexList/></indexedmzML>", id="indexed"
        ),
        pytest.param(MZML.decode().replace("utf-8", "utf-16").encode("utf-16"), id="UTF-16"),
        pytest.param(MZML.decode().encode("utf-16"), id="saved as UTF-16 under its old declaration"),
        pytest.param(mzxml_bytes(RUN), id="mzXML"),
        pytest.param(
            gzip.compress(mzxml_bytes(RUN, precision=64, packed=True)), id="mzXML, 64-bit, zlib, gzip"
        ),
    ],
)
def test_every_form_gives_the_same_run(data):
    run = read(data).run
    assert run.times == pytest.approx(RUN.times)
    for field in ("offsets", "mz", "abundance"):
        assert getattr(run, field).tolist() == getattr(RUN, field).tolist()


def test_numpress_matches_the_reference_library():
    assert numpress.short_logged(LOGGED) == pytest.approx(COUNTS, rel=2e-4)
    arrays = mzml_array("MS:1000514", encoded(LINEAR, packed=True), "MS:1002746")
    arrays += mzml_array("MS:1000515", encoded(INTEGERS), "MS:1002313")
    spectrum = read(mzml_document([mzml_spectrum(6, arrays)])).spectra[0]
    assert (spectrum.mz.tolist(), spectrum.abundance.tolist()) == (MZ, COUNTS)
    with pytest.raises(InputError, match="Numpress"):
        read(mzml_document([mzml_spectrum(7, arrays)]))


def test_parameter_groups_and_instrument():
    model = term("MS:1000000", name="5977") + term("MS:1000529", "US1")
    head = (
        f'<referenceableParamGroup id="P">{term("MS:1000128")}</referenceableParamGroup>'
        f'<referenceableParamGroup id="I">{model}</referenceableParamGroup><sample id="s" name="item 1"/>'
        f'<instrumentConfiguration id="IC"><referenceableParamGroupRef ref="I"/>'
        f"<componentList><source>{term('MS:1000389')}</source></componentList></instrumentConfiguration>"
    )
    data = mzml_bytes(
        RUN, head=head, terms=lambda _: '<referenceableParamGroupRef ref="P"/>', window=lambda _: (35, 450)
    )
    found = read(data).run.acquisition
    assert (found.sample, found.instrument, found.ionisation) == ("item 1", "5977 US1", "EI")
    assert (found.mode, found.scan_range) == ("profile", (35, 450))


@pytest.mark.parametrize("other", [term("MS:1000511", 2), term("MS:1000582")], ids=["MS/MS", "SIM"])
def test_other_kinds_of_scan_stay_out_of_the_run(other):
    document = read(mzml_bytes(RUN, terms=lambda index: other if index % 3 else ""))
    assert len(document.spectra) == len(RUN)
    assert document.run.times == pytest.approx(RUN.times[::3])
    assert document.spectra[1].acquisition != document.spectra[0].acquisition
    assert "another kind" in document.warnings[0]


def test_scan_range_is_what_every_segment_covered_and_never_the_extremes():
    assert read(
        mzml_bytes(RUN, window=lambda i: (35, 300) if i < 20 else (43, 450))
    ).run.acquisition.scan_range == (43, 300)
    assert (
        read(mzml_bytes(RUN, window=lambda i: RUN.scan(i).mz[[0, -1]].tolist())).run.acquisition.scan_range
        is None
    )
    assert read(mzxml_bytes(RUN, attributes='lowMz="41" highMz="281"')).run.acquisition.scan_range is None
    assert read(mzxml_bytes(RUN, attributes='startMz="35" endMz="450"')).run.acquisition.scan_range == (
        35,
        450,
    )


@pytest.mark.parametrize(("attributes", "mode"), [('scanType="SIM"', "sim"), ('centroided="0"', "profile")])
def test_mzxml_modes(attributes, mode):
    assert read(mzxml_bytes(RUN, attributes=attributes)).run.acquisition.mode == mode


def test_mzxml_times_may_be_in_minutes():
    assert read(mzxml_bytes(RUN).replace(b"PT90.000S", b"PT1M30S")).run.times[0] == 1.5


ONE = encoded(np.ones(1).tobytes())
LAUGHS = '<!DOCTYPE mzML [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><mzML>&b;</mzML>'
REFUSED = {
    "only a chromatogram": mzml_document([]),
    "document type declaration": LAUGHS,
    "undefined entity": "<mzXML>&other;</mzXML>",
    "levels of XML nesting": "<mzML>" + "<a>" * 100,
    "XML elements in one part": "<mzML><spectrum>" + "<a/>" * 100_001,
    "bytes once unpacked": gzip.compress(b"<mzML>" + b" " * 20_000_000),
    "peaks in one spectrum": one_spectrum(10**9, ONE, ONE, "MS:1000523"),
    "do not unpack to the stated": one_spectrum(
        1, encoded(bytes(10**6), True), ONE, "MS:1000523", "MS:1000574"
    ),
    "states 2 values": one_spectrum(2, ONE, ONE, "MS:1000523"),
    "not valid base64": one_spectrum(1, "!" + ONE, ONE, "MS:1000523"),
    "one type of number": one_spectrum(1, ONE, ONE),
    "zstd compression": one_spectrum(1, ONE, ONE, "MS:1000523", term("MS:1003780", name="zstd compression")),
    "minutes or seconds": MZML.replace(b' unitAccession="UO:0000031"', b""),
    "spectrum 1: the abundance .* is negative": mzml_bytes(replace(RUN, abundance=-RUN.abundance)),
    "scan 1: the abundance inf is not a finite": mzxml_bytes(replace(RUN, abundance=RUN.abundance * np.inf)),
    "byteOrder": mzxml_bytes(RUN).replace(b"<peaks ", b'<peaks byteOrder="little" '),
    "encoding cannot be read": MZML.replace(b"utf-8", b"shift_jis"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


def test_many_small_bombs_are_refused_like_one():
    zeros = encoded(bytes(8 * 500_000), packed=True)
    arrays = "".join(
        mzml_array(kind, zeros, "MS:1000523", "MS:1000574") for kind in ("MS:1000514", "MS:1000515")
    )
    with pytest.raises(InputError, match="for a file of this size"):
        read(mzml_document([mzml_spectrum(500_000, arrays)] * 8))
