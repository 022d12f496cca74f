"""Replicate spectra of known compounds: what an error-rate study runs on."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum


@dataclass(frozen=True)
class Standard:
    code: str
    name: str
    replicates: tuple[Spectrum, ...]
    compound: str  # shared by standards of one compound
    family: str  # shared by isomers
    series: str = ""  # where it is stated

    @property
    def label(self) -> str:
        return self.code if self.name == self.code else f"{self.name} ({self.code})"


@dataclass(frozen=True, eq=False)
class Standards:
    members: tuple[Standard, ...]
    data: str  # whose data, in a phrase
    simulated: bool = False
    _stacks: dict[tuple[tuple[int, int], float], Floats] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.members)

    def index(self, code: str) -> int:
        return [member.code for member in self.members].index(code)

    @property
    def sizes(self) -> list[int]:
        return [len(member.replicates) for member in self.members]

    @property
    def compounds(self) -> Ints:
        """For each standard, the number of its compound, from 0."""
        return _numbered([member.compound for member in self.members])

    @property
    def families(self) -> Ints:
        """For each standard, the number of its isomer family, from 0. A family may have one member."""
        return _numbered([member.family for member in self.members])

    def stack(self, mz_range: tuple[int, int], boundary: float) -> Floats:
        """Binned counts shaped (standard, replicate, m/z). A standard with fewer replicates ends in zeros."""
        key = (mz_range, boundary)
        if key not in self._stacks:
            stack = np.zeros((len(self), max(self.sizes), mz_range[1] - mz_range[0] + 1))
            for rows, member in zip(stack, self.members, strict=True):
                rows[: len(member.replicates)] = nominal_matrix(member.replicates, mz_range, boundary)
            stack.flags.writeable = False
            self._stacks[key] = stack
        return self._stacks[key]

    def different_pairs(self) -> NDArray[np.bool_]:
        return np.asarray(self.compounds[:, None] != self.compounds)

    def cross_series_pairs(self) -> NDArray[np.bool_]:
        """Which pairs are two standards of one compound that are not known to be from the same series."""
        series = _numbered([member.series or f"of {member.code}" for member in self.members])
        return np.asarray(~self.different_pairs() & (series[:, None] != series))

    def same_pairs(self) -> NDArray[np.bool_]:
        return ~self.different_pairs() & ~self.cross_series_pairs()

    def singly(self) -> tuple[list[Spectrum], Ints]:
        """Every spectrum, and the number of its standard."""
        spectra = [spectrum for member in self.members for spectrum in member.replicates]
        return spectra, np.repeat(np.arange(len(self)), self.sizes)

    def hard_pairs(self, mz_range: tuple[int, int], boundary: float) -> NDArray[np.bool_]:
        """Isomers, and each standard with the other compound whose mean spectrum is nearest by cosine."""
        sums = self.stack(mz_range, boundary).sum(axis=1)
        unit = sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), np.finfo(float).tiny)
        different = self.different_pairs()
        hard = self.families[:, None] == self.families
        hard[np.arange(len(self)), np.where(different, unit @ unit.T, -1.0).argmax(axis=1)] = True
        return np.asarray((hard | hard.T) & different)


def _numbered(keys: list[str]) -> Ints:
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys], dtype=np.int64)
