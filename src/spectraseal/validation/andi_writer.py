"""Write a made-up run as an ANDI file, so that it can be read just as an instrument's export is."""

import io
from collections.abc import Mapping

import numpy as np

from spectraseal.chromatography.run import Run


def andi_bytes(run: Run, header: Mapping[str, str]) -> bytes:
    """`header` holds the file's text attributes. The scan range is written where the run states one."""
    from scipy.io import netcdf_file

    out = io.BytesIO()
    with netcdf_file(out, "w") as file:
        attributes = {
            "dataset_completeness": "C1+C2",
            **header,
            "experiment_type": "Centroided Mass Spectrum",
            "test_ionization_mode": "Electron Impact",
        }
        for key, value in attributes.items():
            setattr(file, key, value)
        file.createDimension("scan_number", len(run))
        file.createDimension("point_number", run.mz.size)
        for name, kind, dimension, values in (
            ("scan_acquisition_time", "d", "scan_number", 60 * run.times),
            ("scan_index", "i", "scan_number", run.offsets[:-1]),
            ("point_count", "i", "scan_number", np.diff(run.offsets)),
            ("mass_values", "f", "point_number", run.mz),
            ("intensity_values", "f", "point_number", run.abundance),
        ):
            file.createVariable(name, kind, (dimension,))[:] = values
        for name, edge in zip(
            ("mass_range_min", "mass_range_max"), run.acquisition.scan_range or (), strict=False
        ):
            file.createVariable(name, "d", ("scan_number",))[:] = edge
        file.flush()
        return out.getvalue()
