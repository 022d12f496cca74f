"""Compare new reference spectra with what the lab already knows under their name.

This needs the raw files, so it is done once, as they are added, and a contradiction becomes a record.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from spectraseal.casework.cases.kinds import CaseSpectrum, SpectraAdded
from spectraseal.casework.cautions.kinds import StandardDoubted
from spectraseal.casework.cautions.names import aliases, compound_key, keys_of
from spectraseal.casework.cautions.uses import index
from spectraseal.casework.cautions.uses.runs import standard_mark
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.resources.kinds import LibraryAdded, MethodDefined
from spectraseal.casework.resources.libraries import RegisteredLibrary
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import InputError
from spectraseal.search.index import Index
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Spectrum

PLAINLY_OTHER = 0.6  # a likeness under this is another compound, whatever the instrument
_RANGE = (50, 550)  # above the ions of air, and where methods differ least in what they scan


def likeness(first: Spectrum, second: Spectrum) -> float:
    """The cosine of root abundances, without ions under 1% of the base peak, which old libraries lack."""
    rows = nominal_matrix([first, second], _RANGE)
    first_roots, second_roots = np.sqrt(np.where(rows >= 0.01 * rows.max(axis=1, keepdims=True), rows, 0))
    return float(
        first_roots @ second_roots / (np.linalg.norm(first_roots) * np.linalg.norm(second_roots) or 1)
    )


def standard_doubts(
    lab: Lab, governance: Governance, added: SpectraAdded, reader: Reader
) -> list[StandardDoubted]:
    """The records to append with `added`: none unless a standard is contradicted. `reader` reads the new files."""
    by_name: dict[str, list[CaseSpectrum]] = {}
    for spectrum in added.spectra:
        if spectrum.standard and not spectrum.is_whole_run:
            by_name.setdefault(spectrum.standard, []).append(spectrum)
    doubts = []
    for name, spectra in by_name.items():
        known, doubted = Known(lab, governance, name, reader), dict[str, list[CaseSpectrum]]()
        for spectrum in spectra:
            if why := known.against(spectrum.evidence, reader):
                doubted.setdefault(why, []).append(spectrum)
        for why, group in doubted.items():
            files = ", ".join(member.evidence.label for member in group)
            text = f"What is given here as the standard {name} ({files}) {why}. It may be another compound."
            doubts.append(
                StandardDoubted.of(case=added.case, spectra=[member.id for member in group], text=text)
            )
    return doubts


class Known:
    """What the lab knows under one standard's name. What it reads is kept in `cache`."""

    def __init__(self, lab: Lab, governance: Governance, name: str, cache: Reader | None = None) -> None:
        self._lab, self._governance, self._name = lab, governance, name
        self._keys = aliases(governance, name)
        self._cache = cache or Reader(lab.file)
        self._stored = self._cache.once("stored", lambda: Reader(lab.file))
        self._libraries: list[dict[str, list[int]]] = []
        self._entries = [
            spectrum for entry in governance.approved(LibraryAdded) for spectrum in self._in(entry.body)
        ]
        self._first = self._first_run()

    def against(self, evidence: Evidence, reader: Reader) -> str | None:
        """How the lab's records contradict this spectrum's name, as the rest of a sentence about it."""
        if other := self._other_name(evidence):
            return f"is called '{other}' in its own file"
        first = self._first if self._first and self._first.fingerprint != evidence.fingerprint else None
        if not (self._entries or first):
            return None
        spectrum = reader.spectrum(evidence)
        if self._entries:
            # An entry that agrees settles it, whatever was once put on record under this name.
            alike = max(likeness(spectrum, entry) for entry in self._entries) >= PLAINLY_OTHER
            return None if alike else f"is unlike the entry for {self._name} in the laboratory's library"
        with suppress(InputError):
            if first and likeness(spectrum, self._stored.spectrum(first)) < PLAINLY_OTHER:
                return f"is unlike the laboratory's first run of {self._name}"
        return None

    def _in(self, library: LibraryAdded) -> Iterator[Spectrum]:
        held, rows = self._cache.once(("names", library.file.sha256), lambda: _by_name(library, self._stored))
        self._libraries.append(rows)
        return (_spectrum(held, row) for key in self._keys for row in rows.get(key, ()))

    def _first_run(self) -> Evidence | None:
        with self._lab.store.read() as view:
            rows, holdings = (
                index.look_up(view, {standard_mark(k) for k in self._keys}),
                index.Holdings(view, None),
            )
            uses = (
                u for seq in sorted(r.seq for rs in rows.values() for r in rs) for u in holdings.at(seq)[1]
            )
            named = (u.evidence for u in uses if u.role == "reference" and u.holder in self._keys)
            return next((evidence for evidence in named if not evidence.is_whole_run), None)

    def _other_name(self, evidence: Evidence) -> str | None:
        """The file's name for it, if that names another compound that the lab knows, and not this one."""
        stated = (evidence.sample if evidence.is_run else evidence.name or evidence.sample) or ""
        rest = whole = compound_key(stated)
        others = self._compounds_in(stated) | {whole for names in self._libraries if whole in names}
        others -= self._keys | _internal_standards(self._governance)
        for other in others:
            if any(own in other for own in self._keys):  # as fentanyl is in acetyl fentanyl
                rest = rest.replace(other, " ")
        return stated if others and not any(own in rest for own in self._keys) else None

    def _compounds_in(self, stated: str) -> set[str]:
        """The lab's standards among the words of a name such as "250ug/mL Etizolam"."""
        words = re.split(r"[\s_+/;]+", stated)[:20]
        spans = (" ".join(words[at : at + size]) for at in range(len(words)) for size in (1, 2, 3))
        keys = {key for key in map(compound_key, spans) if len(key) > 2}
        registered = {key for e in self._governance.all(StandardRegistered) for key in keys_of(e.body)}
        with self._lab.store.read() as view:
            used = index.look_up(view, set(map(standard_mark, keys))) if keys else {}
        return {key for key in keys if key in registered or standard_mark(key) in used}


def _internal_standards(lab: Governance) -> set[str]:
    named = (entry.body.settings.internal_standard for entry in lab.all(MethodDefined))
    return {compound_key(internal.name) for internal in named if internal}


def _by_name(library: LibraryAdded, reader: Reader) -> tuple[Index, dict[str, list[int]]]:
    held, rows = RegisteredLibrary(library, "approved", reader).index(), dict[str, list[int]]()
    for row, entry in held.entries(np.arange(len(held))).items():
        rows.setdefault(compound_key(entry.name), []).append(row)
    return held, rows


def _spectrum(library: Index, row: int) -> Spectrum:
    table = library.table(np.array([row]))
    return Spectrum(table.mz.astype(np.float64), table.abundance)
