"""The tolerance test: this project's own, and unpublished. docs/tolerance.md gives the mathematics."""

import numpy as np
from pydantic import Field

from spectraseal.methods import wording
from spectraseal.methods.base import ComparisonTest, Context, Explanation, Outcome, Verdict, relative_mean
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats


class ToleranceParameters(Model):
    of_ion: float = Field(default=0.05, gt=0, le=1)
    of_base: float = Field(default=0.003, gt=0, le=0.1)


class Tolerance(ComparisonTest[ToleranceParameters]):
    name = "tolerance"
    title = "comparison against the tolerances of routine work"
    summary = (
        "The spectra are laid over each other, and each ion's difference is set against how much one compound's "
        "spectrum varies from one injection to another. A weak or noisy spectrum gives no answer."
    )
    source = "This software's own method. It has not been published or peer-reviewed"
    publication = "unpublished"
    parameters = ToleranceParameters

    def run(
        self, questioned: Floats, reference: Floats, parameters: ToleranceParameters, context: Context
    ) -> Outcome:
        q, r = relative_mean(questioned), relative_mean(reference)
        r = r * (np.sqrt(q * r).sum() / r.sum()) ** 2
        z = np.abs(q - r) / np.hypot(parameters.of_ion * (q + r) / 2, parameters.of_base)
        statistic = float(np.sort(z)[-3:].mean())
        verdict: Verdict = (
            "indistinguishable"
            if statistic <= 3.4
            else "distinguishable"
            if statistic > 8
            else "inconclusive"
        )
        beyond = context.mz[z > 8].tolist() if verdict == "distinguishable" else []
        reason = f"The three ions that differ most average {statistic:.1f} tolerances"
        return Outcome(
            test=self.name,
            verdict=verdict,
            reason=reason + (f": {wording.mz_list(beyond)}." if beyond else "."),
            discriminating_mz=tuple(beyond),
            statistic=round(statistic, 6),
        )

    def explain(self, outcome: Outcome, parameters: ToleranceParameters) -> Explanation:
        setting = f"{parameters.of_ion:.0%} of an ion and {parameters.of_base:.1%} of the base peak"
        return Explanation(setting, self.summary, ())
