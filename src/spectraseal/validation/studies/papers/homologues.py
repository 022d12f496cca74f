"""Bodnar Willard's library comparison, on the alkanes and alkylbenzenes of MassBank.

MassBank has neither replicates nor counts. So one record, scaled to a base peak typical of the paper's 1.0 mM
standards, is the questioned side under the published noise model, and each other record is the library spectrum.
"""

from dataclasses import replace
from itertools import permutations

import numpy as np

from spectraseal.methods.base import Table
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.settings import Settings
from spectraseal.search.trial import STANDARD_EV, compound_of
from spectraseal.spectra.nominal import DEFAULT_RANGE, nominal_matrix
from spectraseal.spectra.similarity.registry import score_matrix
from spectraseal.validation.studies.papers.constructed import outcome
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials

_COUNTS = 150_000.0  # the assumed height of the largest ion; the project's own choice


def run(inputs: Inputs, materials: Materials) -> Observations:
    observations, rows, model = Observations(), [], published_model("alkanes")
    at_70_ev = [record for record in materials.massbank if record.acquisition.electron_energy == STANDARD_EV]
    for series in ("alkanes", "alkylbenzenes"):
        records = [record for record in at_70_ev if compound_of(record) in inputs[series]]
        names = np.array([inputs[series][compound_of(record)] for record in records])
        matrix, mz = nominal_matrix(records), np.arange(DEFAULT_RANGE[0], DEFAULT_RANGE[1] + 1)
        correlations = score_matrix("pearson", matrix, matrix, mz)[names[:, None] != names]
        observations.observed[f"{series}.correlation"] = [
            float(correlations.min()),
            float(correlations.max()),
        ]

        same, different = [], []
        for (first, a), (second, b) in permutations(zip(records, names, strict=True), 2):
            counted = replace(
                first, abundance=first.abundance * _COUNTS / first.base_abundance, relative=False
            )
            verdict = outcome([counted], [replace(second, relative=True)], Settings(), model).verdict
            if a == b:
                same.append(verdict == "indistinguishable")
            else:
                different.append(verdict == "distinguishable")
        observations.observed[f"{series}.associated"] = float(np.mean(same))
        observations.observed[f"{series}.discriminated"] = float(np.mean(different))
        shares = (f"{sum(right)} of {len(right)}" for right in (same, different))
        rows.append((series.capitalize(), str(len(set(names))), str(len(records)), *shares))
    observations.tables.append(
        Table(
            f"MassBank records at 70 eV, from several instruments. Each is scaled to {_COUNTS:,.0f} counts, which "
            "are assumed and not measured, and compared with each other record as a library spectrum.",
            ("Series", "Compounds", "Records", "Same compound: associated", "Different: told apart"),
            tuple(rows),
        )
    )
    return observations
