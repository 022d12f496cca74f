"""Cases whose answers follow from the definitions of the methods.

The numbers here are the cases' made-up inputs. validation/protocols/engine.toml gives the expected answers.
"""

from collections.abc import Mapping

import numpy as np

from spectraseal.methods.comparison import Comparison
from spectraseal.methods.engine import compare
from spectraseal.methods.matching.frequency import FrequencyTable
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.settings import Settings
from spectraseal.validation.bounds import compound_rate
from spectraseal.validation.studies.papers.constructed import spectrum
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials

_BASE, _EXTRA = 1e6, 4e5  # counts; the extra ion is far above the detection limit


def run(inputs: Inputs, materials: Materials) -> Observations:
    def named(mz: list[float], boundary: float) -> list[int]:
        extra = dict.fromkeys(mz, _EXTRA)
        return list(_compare({43: _BASE, **extra}, {43: _BASE}, bin_boundary=boundary).discriminating_mz)

    def found_alone(mz: int) -> bool:
        base = {43 if mz != 43 else 44: _BASE}
        return _compare({**base, mz: _EXTRA}, base).discriminating_mz == (mz,)

    table = FrequencyTable(name="worked", total=8, mz=(40, 41, 42, 43, 44), counts=(4, 2, 2, 2, 4))
    three = [spectrum({41: _EXTRA, 42: _EXTRA, 43: _BASE})]
    rmp = compare(
        three, three, Settings(mz_range=(40, 44)), noise_model=published_model("alkanes"), table=table
    )
    return Observations(
        {
            "bin-default": named([57.649, 71.65, 85.4], Settings().bin_boundary),
            "bin-half": named([57.5, 71.49, 85.6], 0.5),
            "bin-sum": _compare({43: _BASE, 56.8: _EXTRA, 57.3: _EXTRA}, {43: _BASE, 57: 2 * _EXTRA}).verdict,
            "every-ion": sum(found_alone(mz) for mz in range(40, 551)),
            "outside-range": _compare({39: _EXTRA, 43: _BASE, 551: _EXTRA}, {43: _BASE}).verdict,
            "weak": [str(_compare({43: base}, {43: base}).verdict) for base in (4999, 5000)],
            "rmp": "not applicable" if rmp.log10_rmp is None else rmp.log10_rmp,
            "exact-bound": compound_rate(np.zeros(59, np.int64), np.full(59, 100)).upper,
        }
    )


def _compare(
    questioned: Mapping[float, float] | Mapping[int, float],
    reference: Mapping[int, float],
    **settings: object,
) -> Comparison:
    method = Settings.model_validate(settings)
    return compare(
        [spectrum(questioned)], [spectrum(reference)], method, noise_model=published_model("alkanes")
    )
