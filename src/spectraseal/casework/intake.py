"""From users' files to recorded evidence, and from recorded evidence back to spectra."""

import hashlib
import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import NamedTuple, TypeVar, cast

import numpy as np

from spectraseal.casework.records import times
from spectraseal.casework.records.body import StoredFile
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.spool import Spool
from spectraseal.chromatography.components.finding import Deconvolution, adopt_deconvolution
from spectraseal.chromatography.extraction import USUAL_EXTRACTION, Extraction
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import Selector, Source, Sources, each_source, select
from spectraseal.model import JsonObject, parse_options
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import UNKNOWN_EXTRACTION, Spectrum
from spectraseal.version import ENGINE

T = TypeVar("T")

_RESULTS_A_FILE = 256  # a vial has 15 standards or so, and each has several results
_POINTS = 10_000_000  # 160 MB, or some 200 ordinary runs
_FEWEST_HELD = 4  # runs, however large: a sample and its blanks are needed together
_DATA_FILE = re.compile(r"/(data\.ms|AcqData/MSScan\.bin)$", re.IGNORECASE)  # of a run's folder

FIT = Extraction(scans="fit")


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@dataclass
class Intake:
    """Reads files for one record, and keeps their bytes until it is signed."""

    options: ReadOptions = field(default_factory=ReadOptions)
    extraction: Extraction = field(default_factory=lambda: USUAL_EXTRACTION)
    acquired: str | None = None  # for files that do not say
    files: Spool = field(default_factory=Spool)
    warnings: list[str] = field(default_factory=list)
    time_zone: str = ""  # the lab's, for times that have no UTC offset

    @property
    def scans_open(self) -> bool:
        """Whether no extraction was asked for, so that a method may choose it."""
        return self.extraction is USUAL_EXTRACTION

    def keep(self, name: str, data: bytes) -> StoredFile:
        self.files.add(digest := sha256(data), data)
        return StoredFile(name=name, sha256=digest)

    def read(self, sources: Sources, *, whole_runs: bool = False) -> list[Evidence]:
        """One piece of evidence for each spectrum named. With `whole_runs`, a run with no @ is one piece."""
        pieces = []
        for source in each_source(sources):
            self.warnings += source.warnings
            document = read_document(source.files, self.options)
            for selector in _selectors(source, document, whole_runs):
                content = _content(document, selector, self.extraction, source.label)
                pieces.append(self._describe(source, document, selector, content, self.extraction))
                if isinstance(content, Spectrum):
                    self.warnings += (f"{pieces[-1].label}: {text}" for text in content.warnings)
        return pieces

    def read_run(self, source: Source, document: Document, time: float | None = None) -> Evidence:
        """A run that is already parsed: the whole of it, or the fitted peak at `time`."""
        selector = Selector(time)
        return self._describe(
            source, document, selector, _content(document, selector, FIT, source.label), FIT
        )

    def reader(self) -> "Reader":
        """Reads the kept bytes back just as a replay will."""
        return Reader(self.files.__getitem__)

    def _describe(
        self,
        source: Source,
        document: Document,
        selector: Selector,
        content: Spectrum | Run,
        extraction: Extraction,
    ) -> Evidence:
        first = source.files[0].name
        single = selector.index == 1 and len(document.spectra) == 1
        findings = findings_of(document, content)
        declared = self.acquired is not None and findings["acquired"] is None
        if declared:
            findings["acquired"] = times.typed(self.acquired or "", "The time of acquisition", self.time_zone)
        values = {
            "label": _DATA_FILE.sub("", first) + ("" if single else str(selector)),
            "files": [self.keep(file.name, file.data) for file in source.files],
            "engine": ENGINE,
            "read_options": _as_stored(replace(self.options, utc_offset=document.utc_offset)),
            "index": selector.index,
            "time": selector.time,
            "extraction_options": None if selector.time is None else _as_stored(extraction),
            "acquired_declared": declared,
        }
        return Evidence.parse(values | findings, source.label)


def _as_stored(options: ReadOptions | Extraction) -> JsonObject:
    """With its keys in the order that a record gives them, so that it is written alike before and after signing."""
    return dict(sorted(asdict(options).items()))


_FIT_AS_STORED = _as_stored(FIT)


def _selectors(source: Source, document: Document, whole_runs: bool) -> list[Selector]:
    """One selector for each spectrum, so that each can be cited and rejected alone."""
    if document.run is not None and len(document.run) > 1:
        if source.selector == Selector() and not whole_runs:
            select(document, source.selector, Extraction(), source.label)  # refuses, and says what to type
        return [source.selector]
    if source.selector != Selector():
        return [source.selector]
    return [Selector(index=number) for number in range(1, len(document.spectra) + 1)]


def _content(document: Document, selector: Selector, extraction: Extraction, label: str) -> Spectrum | Run:
    if selector == Selector() and document.run is not None:
        return document.run
    return select(document, selector, extraction, label)[0]


def findings_of(document: Document, content: Spectrum | Run) -> dict[str, object]:
    """The fields of `Evidence` that follow from the raw bytes."""
    acquisition = content.acquisition
    spectrum = content if isinstance(content, Spectrum) else None
    return {
        "format": document.format,
        "is_run": document.run is not None,
        "name": spectrum.name if spectrum else "",
        "fingerprint": _fingerprint(content),
        "base_mz": spectrum.base_mz if spectrum else None,
        "base_abundance": spectrum.base_abundance if spectrum else None,
        "has_counts": spectrum.has_counts if spectrum else not content.relative,
        "retention_time": spectrum.retention_time if spectrum else None,
        "extraction": spectrum.extraction if spectrum else UNKNOWN_EXTRACTION,
        "sample": acquisition.sample,
        "instrument": acquisition.instrument,
        "operator": acquisition.operator,
        "run_name": acquisition.run_name,
        "acquired": _usable_time(acquisition.acquired),
    }


def _usable_time(text: str | None) -> str | None:
    try:
        return times.checked(text) if text else None
    except ValueError:
        return None


def _fingerprint(content: Spectrum | Run) -> str:
    """Rounded far enough that a copy in another format agrees, and finely enough that two injections do not."""
    sums = np.bincount(nominal_mz(content.mz), weights=content.abundance)
    parts = np.rint(1e5 * sums / (sums.max(initial=0) or 1)).astype(np.int64)
    return sha256(np.array([parts.nonzero()[0], parts[parts > 0]]).astype("<i8").tobytes())


class Outline(NamedTuple):
    """What is known of a run without its scans."""

    acquisition: Acquisition
    minutes: float  # of its last scan


class Reader:
    """Takes spectra from stored raw bytes by the steps that a record gives.

    It holds the last `size` files parsed, as long as their runs have under `points` points in all. It also keeps
    results, among them each run's components, so a run that must be parsed again is not deconvolved again.
    """

    def __init__(self, fetch: Callable[[str], bytes], size: int = 16, points: int = _POINTS) -> None:
        self.fetch = fetch
        self._size, self._room = size, points
        self._documents: dict[Hashable, Document] = {}
        self._results: dict[Hashable, object] = {}

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        """The result of `work`, which is done only the first time that `key` is asked for."""
        result = self._results[key] if key in self._results else work()
        self.keep(key, result)
        return cast("T", result)

    def keep(self, key: Hashable, result: object) -> None:
        """Hold a result for `once` to give."""
        self._results.pop(key, None)
        self._results[key] = result
        if len(self._results) > _RESULTS_A_FILE * self._size:
            del self._results[next(iter(self._results))]

    def keep_deconvolution(self, evidence: Evidence, found: Deconvolution) -> None:
        self.keep(("deconvolution", _file_key(evidence)), found)
        if (document := self._documents.get(_file_key(evidence))) and document.run is not None:
            adopt_deconvolution(document.run, found)

    def kept_deconvolution(self, evidence: Evidence) -> Deconvolution | None:
        found = self._results.get(("deconvolution", _file_key(evidence)))
        return found if isinstance(found, Deconvolution) else None

    def remember(self, evidence: Evidence, document: Document) -> None:
        """Hold a file that the caller has parsed."""
        key = _file_key(evidence)
        earlier = self._documents.pop(key, None)
        self._documents[key] = document
        if earlier is document:
            return
        self._room += _points(earlier) - _points(document)
        if (run := document.run) is not None:
            self.keep(("outline", key), _outline(run))
            if found := self.kept_deconvolution(evidence):
                adopt_deconvolution(run, found)
        while len(self._documents) > self._size or (self._room < 0 and len(self._documents) > _FEWEST_HELD):
            self._room += _points(self._documents.pop(next(iter(self._documents))))

    def document(self, evidence: Evidence) -> Document:
        document = self._documents.get(_file_key(evidence))
        if document is None:
            document = read_document(
                self.raw_files(evidence), parse_options(ReadOptions, evidence.read_options)
            )
        self.remember(evidence, document)
        return document

    def raw_files(self, evidence: Evidence) -> list[RawFile]:
        return [RawFile(file.name, self.fetch(file.sha256)) for file in evidence.files]

    def outline(self, evidence: Evidence) -> Outline:
        return self.once(("outline", _file_key(evidence)), lambda: _outline(self.run(evidence)))

    def content(self, evidence: Evidence) -> Spectrum | Run:
        """The spectrum that the evidence names, or the whole run if no peak was picked."""
        if evidence.is_whole_run:
            return self.run(evidence)
        return self._selected(evidence, Selector(evidence.time, evidence.index), evidence.peak_extraction)

    def _selected(self, evidence: Evidence, selector: Selector, extraction: Extraction) -> Spectrum | Run:
        return self.once(
            (_file_key(evidence), selector, extraction),
            lambda: _content(self.document(evidence), selector, extraction, evidence.label),
        )

    def peak(self, run: Evidence, time: float) -> Evidence:
        """The fitted peak at `time` in a whole run, as a record cites it."""
        selector = Selector(time)
        picked = {"label": f"{run.label}{selector}", "time": time, "extraction_options": _FIT_AS_STORED}
        found = findings_of(self.document(run), self._selected(run, selector, FIT))
        return Evidence.parse(vars(run) | picked | found | {"acquired": run.acquired}, run.label)

    def described_today(self, evidence: Evidence) -> Evidence:
        """Evidence that an earlier release recorded, as today's engine describes it, for use in a new record."""
        if evidence.engine == ENGINE:
            return evidence
        found = findings_of(self.document(evidence), self.content(evidence))
        declared = evidence.acquired_declared and found["acquired"] is None
        found |= {"engine": ENGINE, "acquired_declared": declared}
        return evidence.model_copy(update=found | ({"acquired": evidence.acquired} if declared else {}))

    def run(self, evidence: Evidence) -> Run:
        run = self.document(evidence).run
        if run is None:
            raise InputError(f"{evidence.label} is not a whole run.")
        return run

    def spectrum(self, evidence: Evidence) -> Spectrum:
        """The spectrum under its label, with the time of acquisition that was recorded for it."""

        def labelled() -> Spectrum:
            content = self.content(evidence)
            if not isinstance(content, Spectrum):
                raise InputError(f"{evidence.label} is a whole run, not a spectrum.")
            acquisition = replace(content.acquisition, acquired=evidence.acquired)
            return replace(content, name=evidence.label, acquisition=acquisition)

        taken = evidence.time, evidence.index, repr(evidence.extraction_options)
        return self.once((_file_key(evidence), taken, evidence.label, evidence.acquired), labelled)

    def spectra(self, evidence: Iterable[Evidence]) -> list[Spectrum]:
        return [self.spectrum(piece) for piece in evidence]


def _outline(run: Run) -> Outline:
    return Outline(run.acquisition, float(run.times[-1]) if len(run) else 0.0)


def _points(document: Document | None) -> int:
    return len(document.run.mz) if document is not None and document.run is not None else 0


def _file_key(evidence: Evidence) -> Hashable:
    return *(file.sha256 + file.name for file in evidence.files), tuple(sorted(evidence.read_options.items()))
