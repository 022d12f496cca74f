"""Compare new reference spectra with what the lab already has under the same name.

This needs the raw files, so it is done once, when the spectra are added. A contradiction becomes a record.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial

import numpy as np

from spectraseal.casework.cases.kinds import CaseSpectrum, SpectraAdded
from spectraseal.casework.cautions.kinds import StandardDoubted
from spectraseal.casework.cautions.names import aliases, compound_key, keys_of
from spectraseal.casework.cautions.twins import (
    NamedPeak,
    doubt_text,
    from_one_vial,
    likeness,
    named_peak,
    twin_among,
    twin_text,
)
from spectraseal.casework.cautions.uses import index
from spectraseal.casework.cautions.uses.runs import base_label, standard_key, standard_mark
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.resources.kinds import LibraryAdded, MethodDefined
from spectraseal.casework.resources.libraries import RegisteredLibrary
from spectraseal.casework.sequences.stored import runs_of_standard
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import InputError
from spectraseal.search.index import Index
from spectraseal.spectra.spectrum import Spectrum

PLAINLY_OTHER = 0.6  # a likeness under this is another compound, whatever the instrument
_MAY_BE_BASE = 0.5  # of the base peak: an ion this large may be the base peak of another run of the compound


def contradicted_standards(
    lab: Lab, governance: Governance, added: SpectraAdded, reader: Reader
) -> list[StandardDoubted]:
    """A record for each standard in `added` that the lab's records contradict. `reader` reads the new files."""
    members = [member for member in added.spectra if member.standard and not member.is_whole_run]

    @cache
    def known(name: str) -> Known:
        return Known(lab, governance, name, reader)

    @cache
    def added_from(instrument: str | None) -> list[NamedPeak]:
        return [named_peak(member, reader) for member in members if member.instrument == instrument]

    def as_another(member: CaseSpectrum) -> str | None:
        return known(member.standard or "").as_another(member, added_from(member.instrument), reader)

    def contradiction(member: CaseSpectrum) -> str | None:
        if why := known(member.standard or "").against(member.evidence, reader):
            return why
        why = as_another(member)
        return why if why and all(map(as_another, from_one_vial(member, members))) else None

    contradicted: dict[tuple[str | None, str], list[CaseSpectrum]] = {}
    with lab.store.read():  # one snapshot serves all the look-ups
        for member in members:
            # Every case of a sequence has the same standards, so each is judged only once for a reader.
            evidence = member.evidence
            key = ("doubt", member.standard, member.instrument, evidence.label, evidence.fingerprint)
            if why := reader.once(key, partial(contradiction, member)):
                contradicted.setdefault((member.standard, why), []).append(member)
    return [
        StandardDoubted.of(
            case=added.case, spectra=tuple(member.id for member in group), text=doubt_text(group, why)
        )
        for (_, why), group in contradicted.items()
    ]


class Known:
    """What the lab knows under one standard's name. What it reads is kept in `memo`."""

    def __init__(self, lab: Lab, governance: Governance, name: str, memo: Reader | None = None) -> None:
        self._lab, self._governance, self._name = lab, governance, name
        self._keys = aliases(governance, name)
        self._cache = memo or Reader(lab.file)
        self._stored = self._cache.once("stored", lambda: Reader(lab.file))
        self._libraries: list[dict[str, list[int]]] = []
        self._entries = [
            spectrum for entry in governance.approved(LibraryAdded) for spectrum in self._in(entry.body)
        ]
        self._first_seq, self._first = self._first_run()

    def against(self, evidence: Evidence, reader: Reader) -> str | None:
        """How the lab's records contradict this spectrum's name, as the end of a sentence. None if they do not."""
        if other := self._other_name(evidence):
            return f"is called '{other}' in its own file"
        first = self._first if self._first and self._first.fingerprint != evidence.fingerprint else None
        if not (self._entries or first):
            return None
        spectrum = reader.spectrum(evidence)
        if self._entries:
            # A library entry that agrees is enough, whatever runs were recorded under this name before.
            alike = max(likeness(spectrum, entry) for entry in self._entries) >= PLAINLY_OTHER
            return None if alike else f"is unlike the entry for {self._name} in the laboratory's library"
        with suppress(InputError):
            if first and likeness(spectrum, self._stored.spectrum(first)) < PLAINLY_OTHER:
                return f"is unlike the laboratory's first run of {self._name}"
        return None

    def as_another(self, member: CaseSpectrum, added: list[NamedPeak], reader: Reader) -> str | None:
        """As `against`, if the peak has the spectrum and time of another standard, on record or `added` with it."""
        if self._entries or member.instrument is None or member.evidence.retention_time is None:
            return None  # a library entry has agreed already, or the time cannot be compared
        new = named_peak(member, reader)
        rivals = [peak for peak in added if compound_key(peak.name) not in self._keys]
        for seq, peak in self._other_standards(new.spectrum, member.instrument):
            # The name that was recorded first is believed, unless only the later run's file confirms its name.
            if (
                self._first is None
                or seq < self._first_seq
                or (peak.is_named_by_file and not new.is_named_by_file)
            ):
                rivals.append(peak)
        twin = twin_among(new, rivals)
        return twin_text(twin) if twin else None

    def _other_standards(self, spectrum: Spectrum, instrument: str) -> list[tuple[int, NamedPeak]]:
        """The first and the latest runs on this instrument of the other standards that have a similar base peak.

        Each comes with the number of the record that first used its name.
        """
        large = spectrum.mz[spectrum.abundance >= _MAY_BE_BASE * spectrum.base_abundance]
        bases = {base_label(float(mz)) for mz in large}
        found = []
        with self._lab.store.read() as view:
            holdings = index.Holdings(view, None)
            for row in self._cache.once("standards", lambda: index.standards_on_record(view)):
                key = standard_key(row.mark)
                if row.use not in bases or key in self._keys:
                    continue
                lots = [
                    entry.body
                    for entry in self._governance.all(StandardRegistered)
                    if key in keys_of(entry.body)
                ]
                uses = [
                    use for use in holdings.at(row.seq).uses if (use.role, use.holder) == ("reference", key)
                ]
                runs = [use.evidence for use in uses if use.instrument == instrument][:1]
                for method in (
                    {entry.body.name for entry in self._governance.all(MethodDefined)} if lots else ()
                ):
                    latest = next(runs_of_standard(view, instrument, method, lots[-1].name), None)
                    runs += latest.body.runs[-1:] if latest else ()
                for run in runs:
                    name, ion = (lots[-1].compound, lots[-1].molecular_ion) if lots else (uses[0].name, None)
                    with suppress(InputError):
                        found.append((row.seq, NamedPeak(name, self._stored.spectrum(run), ion)))
        return found

    def _in(self, library: LibraryAdded) -> Iterator[Spectrum]:
        held, rows = self._cache.once(("names", library.file.sha256), lambda: _by_name(library, self._stored))
        self._libraries.append(rows)
        return (_spectrum(held, row) for key in self._keys for row in rows.get(key, ()))

    def _first_run(self) -> tuple[int, Evidence | None]:
        """The first peak that was recorded under this name, and the number of its record."""
        with self._lab.store.read() as view:
            rows = index.look_up(view, set(map(standard_mark, self._keys)))
            holdings = index.Holdings(view, None)
            for seq in sorted(row.seq for listed in rows.values() for row in listed):
                for use in holdings.at(seq).uses:
                    if use.role == "reference" and use.holder in self._keys and not use.evidence.is_whole_run:
                        return seq, use.evidence
        return 0, None

    def _other_name(self, evidence: Evidence) -> str | None:
        """The sample name in the file, if it names another compound that the lab knows and not this standard."""
        stated = (evidence.sample if evidence.is_run else evidence.name or evidence.sample) or ""
        rest = whole = compound_key(stated)
        # The standards of one vial have the same sample name.
        named = self._cache.once(("compounds in", stated), partial(self._compounds_in, stated))
        others = named | {whole for names in self._libraries if whole in names}
        others -= self._keys | _internal_standards(self._governance)
        for other in others:
            if any(own in other for own in self._keys):  # as "fentanyl" is part of "acetyl fentanyl"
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
