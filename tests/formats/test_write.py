import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spectraseal.formats.output.write import write_spectra
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Spectrum
from tests.formats.samples import PEAKS, only, peaks, read

BOTH = pytest.mark.parametrize("to", ["msp", "csv"])
SEEDED = settings(max_examples=80, derandomize=True, deadline=None, database=None)


def spectrum(pairs=PEAKS, **about):
    return Spectrum(np.array([mz for mz, _ in pairs]), np.array([height for _, height in pairs]), **about)


@BOTH
@pytest.mark.parametrize("relative", [True, False, None])
def test_all_that_is_known_survives(to, relative):
    how = Acquisition(
        "item 7",
        "MSD 2",
        "Demo Analyst",
        "DRUGS.M",
        "2026-03-04T10:00:00+01:00",
        "a.D",
        (40, 550),
        "EI",
        70,
        "scan",
    )
    before = spectrum(
        name='+Δ9-THC, "raw"',
        retention_time=250.5,
        retention_index=1187.5,
        acquisition=how,
        fields={"cas": "537-46-2", "mw": "149", "comment": "one\ntwo", "Synon": "a\nb"},
        extraction="mean of scans, background subtracted",
        relative=relative,
        warnings=("The detector was saturated.",),
    )
    after = only(write_spectra([before], to))
    for key in Spectrum.__dataclass_fields__.keys() - {"mz", "abundance"}:
        assert getattr(after, key) == getattr(before, key)


@BOTH
@SEEDED
@given(st.dictionaries(st.floats(1e-3, 1e5), st.floats(1e-20, 1e29), min_size=1, max_size=9))
def test_numbers_survive_exactly(to, values):
    pairs = sorted(values.items())
    written = write_spectra([spectrum(pairs), spectrum([]), spectrum()], to)
    assert [peaks(one) for one in read(written).spectra] == [pairs, [], PEAKS]


TRICKS = st.sampled_from(
    [
        *(
            "\n",
            "\r",
            "\u2028",
            "\x85",
            "\0",
            ":",
            "=",
            ",",
            ";",
            "\t",
            '"',
            "#",
            " ",
            "7 99999",
            "m/z",
            "Name",
            "Mass",
        ),
        *(
            "Num Peaks",
            "Data points",
            "Abundances",
            "counts",
            "RT",
            "5",
            "Instrument_type",
            "ESI",
            "comment",
            "id",
        ),
        *(
            " CAS#: 50-36-2",
            '"instrument=forged"',
            "BEGIN IONS",
            "##TITLE=",
            "PK$PEAK:",
            "=SUM(A1)",
            "Total",
            "Time",
        ),
    ]
)
TEXT = st.lists(TRICKS, max_size=4).map("".join)


@BOTH
@settings(SEEDED, max_examples=250)
@given(name=TEXT, fields=st.dictionaries(TRICKS | TEXT, TEXT, max_size=3))
def test_text_cannot_become_a_field_a_peak_or_a_formula(to, name, fields):
    written = write_spectra([spectrum(name=name, fields=fields)] * 2, to)
    first, second = read(written).spectra
    for after in (first, second):
        assert peaks(after) == PEAKS
        assert (after.acquisition, after.retention_time, after.relative) == (Acquisition(), None, None)
        assert "cas" not in after.fields
        assert not after.warnings
    if to == "csv":
        cells = [cell for row in csv.reader(written.decode("utf-8-sig").splitlines()) for cell in row]
        assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)
