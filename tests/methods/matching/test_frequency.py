"""Frequency tables and the random-match probability."""

import math

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.methods.base import Context
from spectraseal.methods.engine import compare
from spectraseal.methods.matching.frequency import (
    FrequencyTable,
    build_table,
    read_table,
    shipped_table,
)
from spectraseal.methods.matching.rmp import RmpParameters, format_rmp, random_match_probability
from spectraseal.spectra.acquisition import Acquisition
from tests.methods.builders import ALKANES, FIRST, codes, replicates, spectrum


def rmp(questioned, reference, counts, parameters=None, **context):
    """Over m/z 67 and up, with a table of 100 spectra."""
    mz = 67 + np.arange(len(questioned))
    table = FrequencyTable(name="Test", total=100, mz=mz[: len(counts)].tolist(), counts=counts)
    sides = np.array(questioned, dtype=float), np.array(reference, dtype=float)
    return random_match_probability(*sides, table, parameters or RmpParameters(), Context(mz, **context))


def test_the_rmp_worked_by_hand():
    result = rmp(
        [1e5, 0, 4000, 2000, 1000, 2000, 9000, 0],
        [1e5, 0, 4000, 0, 1000, 2000, 9000, 0],
        [50, 20, 9, 9, 100, 0, 10],
    )
    assert (result.present, result.absent, result.one_sided) == ((67, 72, 73), (68, 71), (70,))
    assert (result.background, result.uncovered, result.clamped) == ((69,), (74,), (71, 72))
    assert result.log10 == pytest.approx(math.log10(0.5 * 0.8 * 0.01 * 0.01 * 0.1))


def test_the_background_list_and_limit_are_parameters():
    sides = [1e5, 3000, 4000], [1e5, 3000, 4000], [50, 20, 10]
    assert rmp(*sides, RmpParameters(background_limit=3)).present == (67, 68, 69)
    assert rmp(*sides, RmpParameters(background_mz="68")).present == (67, 69)


def test_an_ion_must_also_pass_the_instrument_threshold_where_there_are_counts():
    sides = [999, 140], [999, 140], [50, 20]
    assert rmp(*sides).absent == (68,)
    assert rmp(*sides, questioned_has_counts=False, reference_has_counts=False).present == (67, 68)


def test_an_rmp_too_small_for_a_float_is_kept_and_printed():
    side = np.full(500, 1e5)
    assert rmp(side, side, [1] * 500).log10 == pytest.approx(-1000)
    assert [format_rmp(value) for value in (-1000, -40.5, -3.0001)] == ["1.0e-1000", "3.2e-41", "1.0e-3"]


@pytest.mark.parametrize(("mz", "code"), [([57, 58], "table-incomplete"), ([600, 601], "rmp-unavailable")])
def test_a_table_that_does_not_cover_the_range_is_noted(mz, code):
    table = FrequencyTable(name="Short", total=10, mz=mz, counts=[5, 1])
    result = compare(replicates(FIRST), replicates(FIRST, seed=1), noise_model=ALKANES, table=table)
    assert code in codes(result)
    assert result.log10_rmp == (pytest.approx(math.log10(0.45)) if code == "table-incomplete" else None)


def test_a_table_is_built_from_the_selected_records():
    def record(key, peaks, **acquisition):
        return spectrum(
            peaks, fields={"inchikey": key}, acquisition=Acquisition(**{"electron_energy": 70, **acquisition})
        )

    library = [
        record("A" * 14 + "-X", {41: 100, 42: 1, 42.9: 0.6, 43.1: 0.6}),
        record("A" * 14 + "-Y", {44: 100}),
        record("B" * 14, {44: 100}, electron_energy=20),
        record("B" * 14, {28: 999, 41: 50, 42: 9}),
        record("", {44: 100}),
        record("C" * 14, {44: 100}, ionisation="CI"),
    ]
    table = build_table(library, electron_energy=70, one_per_compound=True, mz_range=(41, 44))
    assert (table.total, table.counts, table.selection.records) == (2, (2, 0, 1, 0), 6)
    assert build_table(library, mz_range=(41, 44)).counts == (2, 0, 1, 3)
    assert read_table(table.to_bytes(), "table.json") == table
    with pytest.raises(InputError, match="1 of the 6 records"):
        build_table(library, electron_energy=20)


def test_the_shipped_table_rebuilds_equal(data_dir, cli, tmp_path):
    shipped, out = shipped_table(), tmp_path / "table.json"
    paths = [data_dir / "massbank" / source.name for source in shipped.sources]
    selection = ("--electron-energy", 70, "--one-per-compound")
    cli("table", "build", shipped.name, *paths, *selection, "--credit", shipped.credit, "--out", out)
    assert read_table(out.read_bytes(), out.name) == shipped
    assert shipped.total == 5832


def test_the_shipped_table_is_credited_and_never_called_nist():
    table = shipped_table()
    assert "MassBank" in table.name and "MassBank" in table.credit
    assert b"NIST" not in table.to_bytes()


def test_a_file_that_is_no_table_is_refused():
    with pytest.raises(InputError, match="not a frequency table"):
        read_table(b"{]", "own.json")
