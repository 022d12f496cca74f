"""A lab's own limits for the tolerance test."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import ReadOptions
from spectraseal.methods.settings import Choice, Settings, choose
from spectraseal.methods.tolerance import fit
from spectraseal.operations.no_lab.reading import checked
from spectraseal.spectra.spectrum import Spectrum


def fit_tolerance(
    standards: Mapping[str, Sequence[Spectrum]], name: str, settings: Settings | None = None
) -> fit.ToleranceFit:
    """Set the test's limits from each compound's injections. Give the result's `choice` to `Settings`."""
    groups = {compound: checked(spectra) for compound, spectra in standards.items()}
    return fit.fit_tolerance(groups, name, settings or Settings())


def load_tolerance(path: str | Path) -> Choice:
    """Load the tolerance test with the limits that `spectraseal tolerance fit` wrote."""
    try:
        stored = json.loads(read_bytes(Path(path)))["choice"]
        if stored["test"] == "tolerance":
            return choose("tolerance", stored["parameters"])
    except (ValueError, KeyError, TypeError, RecursionError):
        pass
    raise InputError(
        f"{path}: this file contains no tolerance limits. Make them with 'spectraseal tolerance fit'."
    )


def read_standards(
    sources: Sequence[str], manifest: str | None, options: ReadOptions, extraction: Extraction
) -> tuple[dict[str, list[Spectrum]], list[str]]:
    """Read each compound's injections from all its series. Also give the warnings from reading them."""
    from spectraseal.casework.intake import Intake
    from spectraseal.casework.resources.replicates import read_groups

    intake = Intake(options, extraction)
    groups, reader = read_groups(intake, sources, manifest), intake.reader()
    standards: dict[str, list[Spectrum]] = {}
    for place, group in enumerate(groups):
        compound = group.name if manifest else sources[place]
        standards.setdefault(compound, []).extend(reader.spectra(group.spectra))
    return standards, list(dict.fromkeys(intake.warnings))
