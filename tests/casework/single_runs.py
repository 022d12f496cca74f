"""Cases of single simulated injections, under `tolerance` with a retention rule and a scheme."""

import zlib
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from spectraseal import api
from spectraseal.methods.retention import RetentionRule
from spectraseal.validation.practice.instrument import SEED, inject, made_up_compounds
from tests.casework.bench import Bench

COMPOUNDS = {one.name[-1]: one for one in made_up_compounds(np.random.default_rng(SEED))}
A, E = "Simulated A", "Simulated E"  # at 2 and 3 min. B is an isomer of A


@cache
def _run(name, holds):
    # X is in every vial, as an internal standard is, and is the largest peak.
    compounds = [*(COMPOUNDS[letter] for letter in holds), replace(COMPOUNDS["X"], height=900_000)]
    return inject(name, compounds, np.random.default_rng(zlib.crc32(name.encode())))


@dataclass
class Singles:
    bench: Bench

    @property
    def analyst(self):
        return self.bench["analyst"]

    def equip(self):
        settings = api.Settings(deciding=api.choose("tolerance"), retention=RetentionRule())
        api.withdraw(self.bench["qm"], "method", "routine", "Replaced")
        api.define_method(self.analyst, "single", settings)
        api.approve(self.bench["qm"], "method", "single", waiver="Simulated data")
        self.scheme(gcms_alone=True)
        return self

    def scheme(self, **needs):
        api.define_scheme(self.bench["qm"], "drugs", **needs)
        api.approve(self.bench["qm"], "scheme", "drugs")

    def run(self, name, holds=""):
        """A file of one injection of the compounds with these letters."""
        path = self.bench.folder / f"{name}.cdf"
        path.write_bytes(_run(name, holds))
        return path

    def add(self, **given):
        return api.add_spectra(self.analyst, "C-1", **given)

    def case(self, holds, standards="A", *, blank="", analysed=True):
        self.bench.case(until="opened")
        self.add(questioned=self.run("item", holds), blank=() if blank is None else self.run("blank", blank))
        for letter in standards:
            time = f"@{COMPOUNDS[letter].time}" if blank != "" else ""
            self.add(reference=f"{self.run(letter, letter)}{time}", standard=COMPOUNDS[letter].name)
        if analysed:
            api.analyse(self.analyst, "C-1")

    def found(self):
        return {one.standard: one.result for one in api.read_case(self.bench.lab, "C-1").findings}
