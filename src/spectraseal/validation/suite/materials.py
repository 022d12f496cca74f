"""What the studies of one run share: the datasets, each read once, and the error rates measured so far."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Self

from spectraseal.chromatography.run import Run
from spectraseal.files import read_bytes
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.progress import Progress, silent
from spectraseal.search.trial import choose_identity, split_replicates
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.datasets.public import load_massbank, load_nist, read_spectra
from spectraseal.validation.datasets.raw import RAW_DATASETS, load_runs
from spectraseal.validation.standards import Standards
from spectraseal.validation.studies.calibrated import CrossValidated, scorer
from spectraseal.validation.suite.findings import Observations
from spectraseal.validation.suite.shipped_rates import IndependenceFigures, against_shipped
from spectraseal.validation.targets import Scored, percentages, tables_by_kind


@dataclass(frozen=True)
class OwnLibrary:
    """A lab's export of a licensed library, for Koo's protocol."""

    references: list[Spectrum]
    queries: list[Spectrum]
    description: str

    @classmethod
    def read(cls, library: Path, replicates: Path | None = None) -> Self:
        """With no file of replicates, each compound's first spectrum is the reference and its others are queries."""
        description = "; ".join(
            f"{path.name} (SHA-256 {sha256(read_bytes(path)).hexdigest()})"
            for path in (library, replicates)
            if path
        )
        spectra = read_spectra(library)
        if replicates is not None:
            return cls(spectra, read_spectra(replicates), description)
        return cls(*split_replicates(spectra, choose_identity(spectra)), description)


@dataclass
class Materials:
    data: Path = Path()
    progress: Progress = silent
    library: OwnLibrary | None = None
    rates: list[ErrorRates] = field(default_factory=list)
    scores: list[Scored] = field(default_factory=list)
    rmp: IndependenceFigures = field(default_factory=IndependenceFigures)
    findings: FindingRates | None = None

    def publish(
        self, rates: Sequence[ErrorRates], taken: Collection[str], scores: Sequence[Scored] = ()
    ) -> Observations:
        """Keep a study's figures for the result, and compare them with the shipped figures for
        spectra `taken` alike.
        """
        self.rates += rates
        self.scores += scores
        return Observations(
            against_shipped(rates, taken, scores) | percentages(scores), tables_by_kind(scores)
        )

    @cached_property
    def nist(self) -> Standards:
        return load_nist(self.data, self.progress)

    @cached_property
    def runs(self) -> dict[str, list[Run]]:
        """The raw runs of each dataset that has them."""
        return {name: load_runs(self.data, name, self.progress) for name in RAW_DATASETS}

    @cached_property
    def massbank(self) -> list[Spectrum]:
        return load_massbank(self.data)

    @cached_property
    def cross_validated(self) -> CrossValidated:
        return scorer(self.nist, Settings(deciding=choose("calibrated")), self.progress)
