"""A simulation of Bodnar Willard's concentration study, since its spectra were never published.

The alkanes are idealised, and their noise is the published model's. So this shows how the method behaves
where its assumptions hold. It is no evidence that they hold on an instrument.
"""

from itertools import product

import numpy as np

from spectraseal.methods.base import Table
from spectraseal.methods.noise.fit import fit_noise_model
from spectraseal.methods.noise.model import published_model
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.draws import REPLICATES, SEED, normal
from spectraseal.validation.studies.papers.constructed import method, outcome
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials

_MILLIMOLAR = ("0.05", "0.1", "0.5", "1.0", "5.0")
_WEAK, _STRONG = (0, 1), (2, 3, 4)  # places in _MILLIMOLAR
# Ions around each alkyl ion: the shift in mass, and the size beside it.
_CLUSTER = ((-4, 0.01), (-3, 0.01), (-2, 0.18), (-1, 0.2), (0, 1.0))


def idealised_alkane(carbons: int) -> dict[int, float]:
    """A made-up spectrum of an alkane, whose numbers are the project's own rough imitation of real ones.

    Its fragments fall away from m/z 57, more slowly in a longer chain. Its molecular ion is 5% of the largest ion.
    """
    ions = {14 * carbons + 2: 0.05}
    for length in range(3, carbons - 1):
        size = {3: 0.9, 4: 1.0, 5: 0.05 * carbons - 0.1, 6: 0.035 * carbons - 0.08}.get(length)
        size = size or 0.008 * carbons * 0.7 ** (length - 7)
        ions |= {14 * length + 1 + shift: size * share for shift, share in _CLUSTER}
        ions[14 * length + 2] = size * 0.011 * length  # carbon-13
    return dict(sorted(ions.items()))


def simulate(ions: dict[int, float], base_peak: float, injections: int, *seed: int) -> list[Spectrum]:
    model = published_model("alkanes")
    mz, mean = np.array(list(ions), dtype=np.float64), base_peak * np.array(list(ions.values()))
    counts = np.round(mean + model.sd(mean) * normal((injections, len(mz)), SEED, *seed))
    return [
        Spectrum(mz=mz[seen], abundance=row[seen], name="simulated", relative=False)
        for row, seen in zip(counts, counts > model.threshold, strict=True)
    ]


def run(inputs: Inputs, materials: Materials) -> Observations:
    peaks, model = dict(inputs["base_peaks"]), published_model("alkanes")
    weak = peaks.pop("weak")
    first, second = (
        {
            (int(carbons), level): simulate(
                idealised_alkane(int(carbons)), base, REPLICATES, number, int(carbons), level
            )
            for carbons, strong in peaks.items()
            for level, base in enumerate([*weak, *strong])
        }
        for number in (1, 2)
    )
    observations = Observations({"simulated.slope": fit_noise_model(list(first.values())).slope})
    ions = {}
    for rounding in ("down", "up"):
        settings, same, different = method("welch", df_rounding=rounding), [], []
        for a, b in product([key for key in first if key[1] in _STRONG], repeat=2):
            result = outcome(first[a], second[b], settings, model)
            ions[rounding, a, b] = len(result.discriminating_mz)
            if a[0] == b[0]:
                same.append(result.verdict == "indistinguishable")
            else:
                different.append(result.verdict == "distinguishable")
        observations.observed[f"simulated.associated-{rounding}"] = float(np.mean(same))
        observations.observed[f"simulated.discriminated-{rounding}"] = float(np.mean(different))

    totals = [sum(count for (_, a, b), count in ions.items() if a[1] == b[1] == level) for level in _STRONG]
    observations.observed["simulated.trend"] = totals[0] < totals[1] < totals[2]
    faint = product([key for key in first if key[1] in _WEAK], repeat=2)
    verdicts = [outcome(first[a], second[b], method("welch"), model).verdict for a, b in faint]
    observations.observed["simulated.weak"] = verdicts.count("inconclusive") / len(verdicts)

    columns = list(product(("down", "up"), _STRONG))
    observations.tables.append(
        Table(
            "Simulated data. Discriminating ions between decane and each alkane at the same concentration, with "
            "degrees of freedom rounded down and up (compare the paper's Table 5).",
            ("Decane against", *(f"{_MILLIMOLAR[level]} mM, {rounding}" for rounding, level in columns)),
            tuple(
                (f"C{carbons}", *(str(ions[r, (10, level), (int(carbons), level)]) for r, level in columns))
                for carbons in peaks
            ),
        )
    )
    return observations
