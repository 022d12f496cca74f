"""The empirical match probability: how many of a library's other compounds look like this spectrum.

It is a count, with no model behind it. Library spectra come from other instruments, so the comparison tests
would tell a compound even from itself. The criteria here are looser ones, made for library spectra.
This is the project's own method, and unpublished.
"""

import json
import math
from collections.abc import Iterable, Sequence
from functools import cache
from hashlib import sha256
from itertools import combinations
from pathlib import Path
from typing import Literal

import numpy as np

from spectraseal.errors import InputError
from spectraseal.methods import wording
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.model import Model
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE, nominal_matrix
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum

SHIPPED_FILE = Path(__file__).parents[1] / "data" / "massbank-leading-ions.json"

# What makes a library spectrum count as a match. These limits are the project's own choices.
LEAST_COSINE = 0.8
# A library spectrum's LEADING largest ions must all be among the case spectrum's AMONG largest, and its
# base peak among the BASE_AMONG largest.
LEADING, AMONG, BASE_AMONG = 5, 12, 2

_DIGITS = 12  # of a digest, as the shipped file has them
_ROWS = 2_000  # library spectra binned at a time
NAMES_IN_TEXT = 5  # how many matching compounds the sentence names
# The level of the one-sided upper bound, which the sentence on the count also states. It is the conventional level.
_CONFIDENCE = 0.95
# Only spectra taken at this electron energy, in eV, are counted. It is the usual energy of electron ionisation.
_STANDARD_ENERGY = 70


class EmpiricalMatch(Model):
    count: int  # other compounds that meet the criterion
    compounds: int  # other compounds in the library
    upper: float  # one-sided 95% bound on count / compounds, for compounds like the library's
    names: tuple[str, ...]  # the closest first
    own: tuple[str, ...]  # left out as the reference's own compound; empty where that was not recognised
    library: Literal["shipped", "given"]
    criterion: Literal["leading-ions", "weighted-cosine"]
    text: str


class _Compounds:
    """A library's compounds, each with all the labels by which a reference could be recognised as it."""

    def __init__(self, compounds: Iterable[tuple[str, Iterable[str]]]) -> None:
        self.names: list[str] = []
        self._labelled: dict[str, list[int]] = {}
        for index, (name, labels) in enumerate(compounds):
            self.names.append(name)
            for label in labels:
                self._labelled.setdefault(label, []).append(index)

    def recognised(self, spectra: Iterable[Spectrum]) -> set[int]:
        labels = {label for spectrum in spectra for label in _labels(spectrum)}
        return {index for label in labels for index in self._labelled.get(label, ())}


def empirical_match(
    mean: Floats,
    mz: Ints,
    *,
    library: Sequence[Spectrum] | None = None,
    reference: Sequence[Spectrum] = (),
    boundary: float = DEFAULT_BOUNDARY,
) -> EmpiricalMatch:
    """For the spectrum `mean` on the consecutive `mz`. With no library, digests of MassBank stand in.

    The reference's own compound is left out where its InChIKey, CAS number or name is the library's.
    """
    if library is None:
        compounds, matched = _match_shipped(mean, mz)
        where = "in MassBank"
        rule = (
            f"by leading ions (base peak among its {BASE_AMONG} largest, and the {LEADING} largest among its "
            f"{AMONG} largest)"
        )
    else:
        compounds, matched = _match_given(mean, mz, library, boundary)
        where, rule = "in the library", f"by a weighted cosine of {LEAST_COSINE:g} or more"
    own = compounds.recognised(reference)
    names = [compounds.names[index] for index in matched if index not in own]
    others = len(compounds.names) - len(own)
    upper = _upper_bound(len(names), others)

    listed = "; ".join(names[:NAMES_IN_TEXT]) + (
        f"; and {len(names) - NAMES_IN_TEXT} more" if len(names) > NAMES_IN_TEXT else ""
    )
    text = (
        f"Of {wording.count(others, 'other compound' if own else 'compound')} {where}, {len(names):,} cannot be told "
        f"from this spectrum {rule}{f': {listed}' if names else ''}. For compounds like those, the share is at most "
        f"{'100%' if upper > 0.5 else f'1 in {math.floor(1 / upper):,}'} (one-sided 95% bound). "
    )
    if names and not own:
        text += "The reference's own compound was not recognised there, and may be among them. "
    if library is None and (mz[0] > DEFAULT_RANGE[0] or mz[-1] < DEFAULT_RANGE[1]):
        text += "Compounds with a leading ion outside the compared range are missed. "
    text += (
        "This is a screen of library spectra and not the comparison test. It misses some look-alikes, and says "
        "nothing of isomers that the library lacks."
    )
    return EmpiricalMatch(
        count=len(names),
        compounds=others,
        upper=upper,
        names=tuple(names),
        own=tuple(sorted(compounds.names[index] for index in own)),
        library="shipped" if library is None else "given",
        criterion="leading-ions" if library is None else "weighted-cosine",
        text=text,
    )


def _upper_bound(count: int, trials: int) -> float:
    from scipy.special import betaincinv

    return 1.0 if count >= trials else float(f"{betaincinv(count + 1, trials - count, _CONFIDENCE):.6g}")


def _name_label(name: str) -> str:
    return "name " + " ".join(name.casefold().split())


def compound_key(spectrum: Spectrum) -> str | None:
    """The first block of the InChIKey, which stereoisomers share."""
    block = spectrum.fields.get("inchikey", "").strip().upper().split("-")[0]
    return block if len(block) == 14 else None


def _labels(spectrum: Spectrum) -> set[str]:
    names = (spectrum.name, spectrum.acquisition.sample or "")
    labels = {_name_label(name) for name in names if name.strip()}
    if key := compound_key(spectrum):
        labels.add(key)
    if cas := "".join(filter(str.isdecimal, spectrum.fields.get("cas", ""))).lstrip("0"):
        labels.add(f"cas {cas}")
    return labels


def _match_given(
    mean: Floats, mz: Ints, library: Sequence[Spectrum], boundary: float
) -> tuple[_Compounds, list[int]]:
    """A compound is an InChIKey's first block, or else a name. Its closest record counts."""
    from spectraseal.spectra.similarity.registry import score_matrix

    key_of_name = {
        _name_label(spectrum.name): key
        for spectrum in library
        if spectrum.name.strip() and (key := compound_key(spectrum))
    }
    matches: dict[str, tuple[str, set[str], float]] = {}
    for start in range(0, len(library), _ROWS):
        records = [library[number] for number in range(start, min(start + _ROWS, len(library)))]
        matrix = nominal_matrix(records, (int(mz[0]), int(mz[-1])), boundary)
        scores = score_matrix("weighted-cosine", mean[None], matrix, mz)[0].round(9)
        for number, (record, row, score) in enumerate(zip(records, matrix, scores, strict=True), start + 1):
            if row.any() and not not_full_scan_ei(record):
                name = record.name.strip() or f"record {number}"
                key = compound_key(record) or key_of_name.get(_name_label(name), _name_label(name))
                name, labels, best = matches.get(key, (name, set(), 0.0))
                matches[key] = name, labels | _labels(record), max(best, score)
    if not matches:
        raise InputError(
            f"The library has no full-scan EI spectrum with ions within m/z {mz[0]}-{mz[-1]}. Give another library."
        )
    entries = list(matches.values())
    matched = sorted((-score, index) for index, (_, _, score) in enumerate(entries) if score >= LEAST_COSINE)
    return _Compounds((name, labels) for name, labels, _ in entries), [index for _, index in matched]


def _largest(abundance: Floats, mz: Ints, count: int) -> list[int]:
    order = np.argsort(-abundance, kind="stable")[:count]
    return [int(ion) for ion in mz[order[abundance[order] > 0]]]


def leading_digest(abundance: Floats, mz: Ints) -> str:
    """A hash of the masses of a library spectrum's largest ion and its next largest ions, without sizes."""
    base, *others = _largest(abundance, mz, LEADING)
    return sha256(b" ".join(b"%d" % ion for ion in (base, *sorted(others)))).hexdigest()[:_DIGITS]


def matching_digests(abundance: Floats, mz: Ints) -> dict[str, int]:
    """The digests of all library spectra that meet the criterion, each with a rank: lower is closer."""
    inside = (mz >= DEFAULT_RANGE[0]) & (mz <= DEFAULT_RANGE[1])
    ions = _largest(abundance[inside], mz[inside], AMONG)
    found: dict[str, int] = {}
    for base in range(min(BASE_AMONG, len(ions))):
        rest = sorted((place for place in range(len(ions)) if place != base), key=ions.__getitem__)
        masses, size = [b"%d" % ions[place] for place in rest], min(LEADING - 1, len(rest))
        first, offset = b"%d " % ions[base] if size else b"%d" % ions[base], LEADING * base
        digests = [
            sha256(first + listed).hexdigest()[:_DIGITS]
            for listed in map(b" ".join, combinations(masses, size))
        ]
        found.update(zip(digests, map(offset.__add__, map(sum, combinations(rest, size))), strict=True))
    return found


def digest_library(spectra: Iterable[Spectrum], credit: str) -> bytes:
    """The shipped file: for each compound with a 70 eV record, its name and each such record's digest."""
    mz = np.arange(DEFAULT_RANGE[0], DEFAULT_RANGE[1] + 1)
    by_compound: dict[str, tuple[str, set[str]]] = {}
    for spectrum in spectra:
        if (key := compound_key(spectrum)) and spectrum.acquisition.electron_energy == _STANDARD_ENERGY:
            digests = by_compound.setdefault(key, (spectrum.name, set()))[1]
            if (row := nominal_matrix([spectrum])[0]).any():
                digests.add(leading_digest(row, mz))
    lines = (
        json.dumps([key, name, *sorted(digests)]) for key, (name, digests) in sorted(by_compound.items())
    )
    body = ",\n".join(lines)
    return f'{{"credit": {json.dumps(credit)},\n"compounds": [\n{body}\n]}}\n'.encode("ascii")


@cache
def _shipped() -> tuple[_Compounds, dict[str, list[int]]]:
    """With the compounds that have each digest."""
    rows = json.loads(SHIPPED_FILE.read_bytes())["compounds"]
    having: dict[str, list[int]] = {}
    for index, row in enumerate(rows):
        for digest in row[2:]:
            having.setdefault(digest, []).append(index)
    return _Compounds((row[1], (row[0], _name_label(row[1]))) for row in rows), having


def _match_shipped(mean: Floats, mz: Ints) -> tuple[_Compounds, list[int]]:
    compounds, having = _shipped()
    ranks = matching_digests(mean, mz)
    matched = sorted(
        (ranks[digest], compounds.names[index].casefold(), index)
        for digest in filter(having.__contains__, ranks)
        for index in having[digest]
    )
    return compounds, list(dict.fromkeys(index for *_, index in matched))
