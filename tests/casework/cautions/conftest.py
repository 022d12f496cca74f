"""A lab's day at the command line, on simulated runs."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np
import pytest

from spectraseal.validation.practice.instrument import SEED, inject, made_up_compounds
from tests.casework.bench import spectrum_text

COMPOUNDS = made_up_compounds(np.random.default_rng(SEED))


@cache
def run_bytes(name, compounds, at):
    stated = {"experiment_date_time_stamp": f"20250310{at.replace(':', '')}07+0000"}
    return inject(
        name, [COMPOUNDS[n] for n in compounds], np.random.default_rng(zlib.crc32(name.encode())), stated
    )


@dataclass
class Day:
    bench: object
    cli: object

    def run(self, name, at, *compounds):
        """A raw run that began at this time on 2025-03-10. Compound 0 is at 2.00 min, and 2 at 2.50."""
        (path := self.bench.folder / f"{name}.cdf").write_bytes(run_bytes(name, compounds, at))
        return path

    def spectra(self, compound, *injections):
        return [str(path) for path in self.bench.files(compound, *injections)]

    def library(self, **entries):
        text = "".join(
            f"Name: {name}\nNum Peaks: 25\n{spectrum_text(c, 'library')}\n" for name, c in entries.items()
        )
        (path := self.bench.folder / "library.msp").write_text(text)
        self.cli("library", "add", "drugs", path, "--as", "analyst")
        self.cli("library", "approve", "drugs", "--as", "qm")

    def do(self, *words, by="analyst", code=0):
        return self.cli(*words, "--as", by, code=code)

    def open(self, case, *more):
        return self.do(
            "case", "open", case, "--customer", "Demo Customer", "--item", "Powder", "--simulated", *more
        )

    def add(self, case, *more, q=(), r=(), standard="Fentanyl"):
        sources = [word for flag, files in (("-q", q), ("-r", r)) for file in files for word in (flag, file)]
        return self.do("case", "add", case, *sources, *(("--standard", standard) if r else ()), *more)

    def analysed(self, case, first=1):
        """A sound case, with its own three injections and the standard that all share."""
        self.open(case)
        self.add(case, q=self.spectra("a", first, first + 1, first + 2), r=self.spectra("a", 91, 92, 93))
        self.do("analyse", case)

    def approved(self, case):
        self.do("sign", case)
        self.do("review", case, "--approve", "--code", self.bench.state(case).code, by="reviewer")

    def cautions(self, case):
        return self.cli("case", "show", case, "--json").json["cautions"]

    def codes(self, case):
        return [one["code"] for one in self.cautions(case)]

    def warnings(self, *target):
        return " ".join(self.cli("verify", *target, "--json").json["warnings"])

    def strict(self):
        return self.do("policy", "set", "--reason", "SOP-01", by="qm")


@pytest.fixture
def day(bench, cli, monkeypatch):
    monkeypatch.chdir(bench.folder)
    return Day(bench, cli)
