from dataclasses import asdict, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spectraseal.errors import InputError
from spectraseal.formats.output.jcamp import write
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Spectrum
from tests.chromatography.builders import Elution, alkane, jcamp_bytes, read, simulate

RUN = simulate([Elution(1.6, alkane(8))], end=1.7)
TABLE = "##NPOINTS=3\n##PEAK TABLE=(XY..XY)\n43,9999 57,1200\n71,50\n"
EVEN = "##FIRSTX=50\n##LASTX=57\n##NPOINTS=8\n##XYDATA=(X++(Y..Y))\n"


def block(body, title="test", kind="MASS SPECTRUM"):
    return f"##TITLE={title}\n##JCAMP-DX=5.01\n##DATA TYPE={kind}\n{body}##END=\n"


def peaks(text):
    (spectrum,) = read(text).spectra
    return list(zip(spectrum.mz.tolist(), spectrum.abundance.tolist(), strict=True))


@pytest.mark.parametrize(
    "body",
    [
        TABLE,
        "##N_POINTS= 3 $$ three\n##peak-table= (XY..XY) 1\n71, 50; 57, 1.2E+3 $$ 1, 2\n\n 43\t9999\n",
        "##XYPOINTS=(XY..XY)\n43, 9999\n57, 1200\n71, 50\n",
        "##NPOINTS=3\n##PEAK TABLE=(XYW..XYW)\n43,9999,1 57,1200,1 71,50,1\n",
        "##XFACTOR=0.5\n##NPOINTS=3\n##XYDATA=(X,Y)\n86 4999.5\n114 600\n142 25\n##YFACTOR=2\n",
        "##NTUPLES=MASS SPECTRUM\n##SYMBOL=Y, X\n##UNITS=COUNTS, M/Z\n##FACTOR=2, 1\n##PAGE=1\n"
        "##DATA TABLE=(XY..XY), PEAKS\n43,4999.5 57,600 71,25\n##END NTUPLES=\n",
    ],
)
def test_peak_table_dialects(body):
    assert peaks(block(body)) == [(43, 9999), (57, 1200), (71, 50)]


@pytest.mark.parametrize(
    "rows",
    [
        "50 10 20 30 30\n54 30 5 0 5.2E1\n",  # plain
        "50+10+20+30+30+30+5+0+52\n",  # packed
        "50A0B0C0C0\n54C0E@E2\n",  # squeezed
        "50A0B0C0UE@E2\n",  # with a repeat
        "50A0J0J0%\n53C0%k5nN2\n57E2 $$ check\n",  # differences, each line repeating the last value
        "50A0J0T%Tk5nN2\n57E2\n",  # differences with repeats
    ],
)
def test_compressed_forms(rows):
    assert peaks(block(EVEN + rows)) == list(zip(range(50, 58), [10, 20, 30, 30, 30, 5, 0, 52], strict=True))


def test_a_fine_grid_is_a_profile():
    text = block(EVEN.replace("57", "50.7") + "50 1 2 3 4 3 2 1 0\n")
    assert read(text).spectra[0].acquisition.mode == "profile"


@pytest.mark.parametrize("style", ["scans", "ntuples", "blocks"])
def test_runs(style):
    document = read(jcamp_bytes(RUN, style))
    assert document.run.times == pytest.approx(RUN.times)
    assert (document.run.abundance.tolist(), document.warnings) == (RUN.abundance.tolist(), ())


def test_a_library_with_retention_times_is_not_a_run():
    text = "".join(block(f"##.RETENTION TIME={n} min\n{TABLE}", title="abcdefghijkl"[n]) for n in range(12))
    document = read(text)
    assert (document.run, document.spectra[3].name, document.spectra[3].retention_time) == (None, "d", 3)


def test_header_fields():
    head = (
        "##MOLFORM=C 17 H 21 N 1 O 4\n##CAS REGISTRY NO=50-36-2\n##LONG DATE=2024/01/31 08:30:00+0100\n"
        "##.IONIZATION MODE=CI+\n##.ACQUISITION RANGE=400, 35\n##.RETENTION TIME=90\n##YUNITS=RELATIVE INTENSITY\n"
    )
    (spectrum,) = read(block(head + TABLE).encode("utf-16")).spectra
    assert spectrum.fields == {"formula": "C17H21NO4", "cas": "50-36-2"}
    assert spectrum.acquisition == Acquisition(
        acquired="2024-01-31T08:30:00+01:00", scan_range=(35, 400), ionisation="CI"
    )
    assert (spectrum.retention_time, spectrum.has_counts) == (1.5, False)


def test_other_data_in_a_link_file_is_named():
    inner = block("##XUNITS=1/CM\n" + TABLE, kind="INFRARED SPECTRUM") + block(TABLE)
    document = read(block(f"##BLOCKS=2\n{inner}", kind="LINK"))
    assert len(document.spectra) == 1
    assert "INFRARED" in document.warnings[0]


def test_entries_with_no_end_marks_are_read_by_their_counts():
    text = block("##CAS NAME=Octane\n" + TABLE, title="Library Entry 1").replace("##END=\n", "") * 2
    library = read(text)
    assert ([one.name for one in library.spectra], library.warnings) == (["Octane"] * 2, ())
    assert "no ##END=" in read(text.replace("Library Entry", "Item")).warnings[0]


REFUSED = {
    "line 7: the abundance .* is negative": block(TABLE.replace(",50", ",-50")),
    "line 7: the abundance .* not a finite": block(TABLE.replace(",50", ",NaN")),
    "not the 3 peaks that NPOINTS states": block(TABLE.replace("43,9999 57,1200", "43,1 9999,5 57,1 1200,5")),
    "decimal marks or separators": block("##PEAK TABLE=(XY..XY)\n43,1 9999,5\n57,1 1200,5\n"),
    "not a number with a decimal point": block("##YFACTOR=0,5\n" + TABLE),
    "check value is 31": block(EVEN + "50A0J0J0%\n53C1%k5nN2\n"),
    "line is lost or repeated": block(EVEN + "50A0B0C0\n56C0C0E@E2\n"),
    "more values than NPOINTS": block(EVEN + "50A0s99999999999\n"),
    "3 values where NPOINTS states 8": block(EVEN + "50A0B0C0\n"),
    "only a chromatogram": block("##XUNITS=MINUTES\n" + TABLE, kind="GAS CHROMATOGRAM"),
    "INFRARED SPECTRUM": block(TABLE, kind="INFRARED SPECTRUM"),
    "states 4 blocks but has 1": block(f"##BLOCKS=4\n{block(TABLE)}", kind="LINK"),
    "no ##END=": block(TABLE) + block(TABLE).removesuffix("##END=\n"),
    "limit of 1,000,000": block(TABLE.replace("=3", "=999999999")),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals(cause):
    with pytest.raises(InputError, match=cause):
        read(REFUSED[cause])


FULL = Spectrum(
    np.array([43.05, 57.1]),
    np.array([1e-7, 1844224.125]),
    "Δ9-THC",
    2.2612345,
    1201.5,
    Acquisition(
        "item 1",
        "GCMS 4",
        "Demo Analyst",
        "A.M",
        "2023-08-08T20:48:26+02:00",
        "A.D",
        (37, 550),
        "EI",
        70,
        "scan",
    ),
    {
        "cas": "1972-08-3",
        "formula": "C21H30O2",
        "mw": "314",
        "comment": "one\ntwo",
        "Synon": "a\nb",
        "NPOINTS": "9",
    },
    "single scan, background subtracted",
    False,
    ("Possible co-elution.", "Saturated."),
)


@pytest.mark.parametrize("copies", [1, 3])
def test_writing_keeps_every_number_and_field(copies):
    spectra = read(write([FULL] * copies)).spectra
    assert len(spectra) == copies
    np.testing.assert_equal(asdict(spectra[-1]), asdict(FULL))


def test_a_written_run_is_a_run_again():
    assert (
        read(write([RUN.scan(index) for index in range(len(RUN))])).run.times.tolist() == RUN.times.tolist()
    )


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    st.lists(st.sampled_from(["\n", "\r", "##", "END=", "YFACTOR=9", "$$", "1 2", "=", " ", "é"])).map(
        "".join
    )
)
def test_a_users_text_never_becomes_structure(text):
    (spectrum,) = read(write([replace(FULL, name=text, fields={text: text, "comment": text})])).spectra
    assert (spectrum.abundance.tolist(), spectrum.acquisition) == (FULL.abundance.tolist(), FULL.acquisition)
