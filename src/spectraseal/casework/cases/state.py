"""A case as its records leave it. Pure."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar, cast

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseOpened, CaseSpectrum, Item
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.records.body import Body, Entry
from spectraseal.errors import RefusedError

B = TypeVar("B", bound=Body)

Status = Literal["open", "signed", "approved", "reported"]
Stage = Literal["spectra", "analysis", "signature", "review", "report", "nothing"]

_STAGE_OF: dict[Status, Stage] = {"signed": "review", "approved": "report", "reported": "nothing"}

# Signing one of these does not make a person an author of the work under review.
_NOT_AUTHORSHIP = (
    cases.CustodyRecorded,
    cases.CaseReviewed,
    cases.CaseAmended,
    reports.ReportIssued,
    reports.StatementSigned,
    reports.CaseDisclosed,
)


class Pair(NamedTuple):
    """What one analysis compares."""

    item: str
    component: str
    standard: str

    @classmethod
    def of(cls, analysis: AnalysisRecorded) -> "Pair":
        return cls(analysis.item, analysis.component, analysis.standard)

    def __str__(self) -> str:
        return f"item {self.item}{f' ({self.component})' if self.component else ''} against {self.standard}"


class Case:
    def __init__(self, opening: Entry[CaseOpened]) -> None:
        body = opening.body
        self.opening = opening
        self.id = body.case
        self.customer = body.customer
        self.request = body.request
        self.received = body.received
        self.simulated = body.simulated
        self.items: dict[str, Item] = {item.id: item for item in body.items}
        self.status: Status = "open"
        self.entries: list[Entry[Body]] = [opening]
        self.authors = {opening.record.signer}
        self.spectra: dict[str, CaseSpectrum] = {}
        self.added_by: dict[str, Entry[Body]] = {}  # by spectrum id
        self.rejections: dict[str, Entry[cases.SpectrumRejected]] = {}  # likewise
        self.latest: dict[Pair, Entry[AnalysisRecorded]] = {}
        self.signature: Entry[cases.CaseSigned] | None = None  # the one in force
        self.review: Entry[cases.CaseReviewed] | None = None  # the approval in force

    def apply(self, entry: Entry[Body]) -> None:
        """Take in a record that the rules have admitted."""
        self.entries.append(entry)
        kind = type(entry.body)
        if kind not in _NOT_AUTHORSHIP:
            self.authors.add(entry.record.signer)
        if change := _CHANGES.get(kind.kind):
            change(self, entry)

    def _add_item(self, entry: Entry[cases.ItemAdded]) -> None:
        self.items[entry.body.item.id] = entry.body.item

    def _correct(self, entry: Entry[cases.CaseCorrected]) -> None:
        body = entry.body
        self.customer = body.customer or self.customer
        self.request = self.request if body.request is None else body.request
        self.received = body.received or self.received
        if body.item:
            self.items[body.item.id] = body.item

    def _add_spectra(self, entry: Entry[cases.SpectraAdded]) -> None:
        for spectrum in entry.body.spectra:
            self.spectra[spectrum.id] = spectrum
            self.added_by[spectrum.id] = entry

    def _reject(self, entry: Entry[cases.SpectrumRejected]) -> None:
        self.rejections[entry.body.spectrum] = entry

    def _analyse(self, entry: Entry[AnalysisRecorded]) -> None:
        self.latest[Pair.of(entry.body)] = entry

    def _sign(self, entry: Entry[cases.CaseSigned]) -> None:
        self.status, self.signature = "signed", entry

    def _review(self, entry: Entry[cases.CaseReviewed]) -> None:
        if entry.body.decision == "approved":
            self.status, self.review = "approved", entry
        else:
            self._reopen(entry)

    def _reopen(self, entry: Entry[Body]) -> None:
        self.status, self.signature, self.review = "open", None, None

    def _report(self, entry: Entry[reports.ReportIssued]) -> None:
        self.status = "reported"

    @property
    def head(self) -> str:
        return self.entries[-1].hash

    @property
    def file_stem(self) -> str:
        """The id as part of a file's name."""
        return self.id.replace("/", "-")

    def all(self, kind: type[B]) -> list[Entry[B]]:
        """The case's records of one kind, oldest first."""
        return [cast("Entry[B]", entry) for entry in self.entries if type(entry.body) is kind]

    def item(self, item_id: str) -> Item:
        if item_id not in self.items:
            known = ", ".join(self.items) or "none"
            raise RefusedError(f"Case {self.id} has no item '{item_id}'. Its items: {known}.")
        return self.items[item_id]

    def choose_item(self, item_id: str | None) -> str:
        """The named item, or the only one."""
        if item_id is not None:
            return self.item(item_id).id
        if not self.items:
            raise RefusedError(f"Case {self.id} has no item yet. Next: spectraseal case item {self.id} TEXT")
        if len(self.items) > 1:
            raise RefusedError(f"Say which item of case {self.id}, with --item: {', '.join(self.items)}.")
        return next(iter(self.items))

    def active(self, role: str) -> list[CaseSpectrum]:
        """The spectra of a role that are not rejected."""
        return [s for s in self.spectra.values() if s.role == role and s.id not in self.rejections]

    def questioned(self, item: str, component: str) -> tuple[str, ...]:
        return tuple(s.id for s in self.active("questioned") if (s.item, s.component) == (item, component))

    def inputs(self, pair: Pair) -> tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]:
        """The ids of the questioned, reference and blank spectra that an analysis of `pair` must use."""
        return (
            self.questioned(pair.item, pair.component),
            tuple(s.id for s in self.active("reference") if s.standard == pair.standard),
            tuple(s.id for s in self.active("blank") if s.item in (None, pair.item)),
        )

    def records_of(self, spectrum_ids: tuple[str, ...]) -> tuple[str, ...]:
        """The hashes of the records that added these spectra."""
        return tuple(sorted({self.added_by[spectrum_id].hash for spectrum_id in spectrum_ids}))

    def targets(self) -> list[tuple[str, str]]:
        """Each item and component that has questioned spectra."""
        return list(dict.fromkeys((s.item or "", s.component) for s in self.active("questioned")))

    def pairs(self) -> list[Pair]:
        """All that could be analysed."""
        standards = dict.fromkeys(s.standard or "" for s in self.active("reference"))
        return [Pair(*target, standard) for target in self.targets() for standard in standards]

    def current(self) -> list[Entry[AnalysisRecorded]]:
        """The analyses that stand: the newest of each pair that still has spectra on both sides."""
        return [self.latest[pair] for pair in self.pairs() if pair in self.latest]

    def is_stale(self, analysis: AnalysisRecorded) -> bool:
        """Whether spectra were added or rejected after it ran."""
        return self.inputs(Pair.of(analysis)) != (analysis.questioned, analysis.reference, analysis.blanks)

    def unanalysed(self) -> list[tuple[str, str]]:
        """Each item and component that has questioned spectra and no analysis that stands."""
        covered = {(entry.body.item, entry.body.component) for entry in self.current()}
        return [target for target in self.targets() if target not in covered]

    def next_report_id(self) -> str:
        return f"{self.id}-R{len(self.all(reports.ReportIssued)) + 1}"

    @property
    def stage(self) -> Stage:
        """What the case is waiting for."""
        if self.status != "open":
            return _STAGE_OF[self.status]
        if not self.pairs():
            return "spectra"
        if self.unanalysed() or any(self.is_stale(entry.body) for entry in self.current()):
            return "analysis"
        return "signature"

    def summary(self) -> dict[str, str]:
        """The case's row in the store's query table. `verify` recomputes it, so its form is fixed."""
        return {
            "case": self.id,
            "customer": self.customer,
            "opened": self.opening.record.time,
            "status": self.status,
            "waiting_for": self.stage,
        }


_CHANGES: dict[str, Callable[[Case, Entry[Any]], None]] = {
    cases.ItemAdded.kind: Case._add_item,
    cases.CaseCorrected.kind: Case._correct,
    cases.SpectraAdded.kind: Case._add_spectra,
    cases.SpectrumRejected.kind: Case._reject,
    AnalysisRecorded.kind: Case._analyse,
    cases.CaseSigned.kind: Case._sign,
    cases.CaseReviewed.kind: Case._review,
    cases.CaseAmended.kind: Case._reopen,
    reports.ReportIssued.kind: Case._report,
}
