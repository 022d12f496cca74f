"""Our reader of classic netCDF, against SciPy's."""

import io

import numpy as np
import pytest
from scipy.io import netcdf_file

from spectraseal.formats.andi.netcdf import read_netcdf


def written(version, in_records, records=3):
    stream = io.BytesIO()
    file = netcdf_file(stream, "w", version=version)
    file.createDimension("step", None)
    file.createDimension("three", 3)
    file.title, file.factor, file.several = "Odd length", np.float32(0.05), np.array([1, 2], dtype="i2")
    file.createVariable("fixed", "d", ("three",))[:] = [1.5, -2, 1e300]
    file.createVariable("letters", "c", ("three", "three"))[:] = np.full((3, 3), b"x")
    for number, (kind, dimensions) in enumerate(in_records):
        variable = file.createVariable(f"varying{number}", kind, dimensions)
        variable.units = "Seconds"
        for step in range(records):
            variable[step] = 10 * number - step + (np.arange(3) if len(dimensions) == 2 else 0)
    file.flush()
    return stream.getvalue()


def same_attributes(ours, theirs):
    texts = {key: value.rstrip(b"\0") if isinstance(value, bytes) else value for key, value in ours.items()}
    np.testing.assert_equal(texts, dict(theirs))


def assert_read_as_scipy_reads(data):
    ours, theirs = read_netcdf(data), netcdf_file(io.BytesIO(data), mmap=False)
    same_attributes(ours.attributes, theirs._attributes)
    assert ours.variables.keys() == theirs.variables.keys()
    for name, variable in ours.variables.items():
        np.testing.assert_array_equal(variable.data, theirs.variables[name].data, strict=True)
        same_attributes(variable.attributes, theirs.variables[name]._attributes)


MIXED = [("h", ("step",)), ("f", ("step",)), ("b", ("step", "three")), ("i", ("step", "three"))]


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("in_records", [[], MIXED[:1], MIXED[1:2], MIXED[2:3], MIXED])
def test_every_layout_is_read_as_scipy_reads_it(version, in_records):
    assert_read_as_scipy_reads(written(version, in_records))


def test_every_real_file_is_read_as_scipy_reads_it(data_dir):
    paths = [path for path in data_dir.rglob("*") if path.suffix.lower() == ".cdf"]
    assert len(paths) > 10
    for path in paths:
        assert_read_as_scipy_reads(path.read_bytes())


def test_records_that_were_never_counted_are_all_read():
    data = written(1, MIXED)
    uncounted = data[:4] + b"\xff" * 4 + data[8:]
    assert read_netcdf(uncounted).variables["varying1"].data.tolist() == [10, 9, 8]
    with pytest.raises(ValueError, match="reshape"):
        read_netcdf(uncounted[:-4])


@pytest.mark.parametrize("in_records", [MIXED[1:2], MIXED])
def test_a_file_that_is_cut_short_anywhere_is_refused(in_records):
    data = written(1, in_records)
    for size in range(4, len(data)):
        with pytest.raises(ValueError, match=r"cut short|outside the file"):
            read_netcdf(data[:size])


def test_an_altered_byte_gives_no_other_kind_of_error():
    data, refused = written(2, MIXED), 0
    for place in range(4, len(data)):
        for value in (0, 1, 0x7F, 0xFF):
            try:
                read_netcdf(data[:place] + bytes([value]) + data[place + 1 :])
            except ValueError:
                refused += 1
    assert refused > 100
