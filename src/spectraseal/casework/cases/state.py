"""The state of a case, worked out from its records. Pure."""

from typing import Literal, NamedTuple, TypeVar, cast

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.kinds import (
    AnalysisRecorded,
    CaseBody,
    CaseOpened,
    Item,
    ResultBody,
    Share,
    SurveyRecorded,
)
from spectraseal.casework.cases.kinds import Ids as Ids
from spectraseal.casework.cases.kinds import Pair as Pair
from spectraseal.casework.cases.material import Material
from spectraseal.casework.conclusions.kinds import ItemConcluded, ItemMeasured
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.records.body import Body, Entry
from spectraseal.errors import RefusedError
from spectraseal.methods.base import Note

B = TypeVar("B", bound=Body)
ResultEntry = Entry[cases.AnyResult]

Status = Literal["open", "signed", "approved", "reported", "closed", "void"]
Stage = Literal["spectra", "analysis", "conclusion", "signature", "review", "report", "nothing"]

_STAGE_OF: dict[Status, Stage] = {"signed": "review", "approved": "report"}

_NOT_WORK = (reports.Issued, reports.StatementSigned, reports.CaseDisclosed)


def code_of(entry: Entry[Body]) -> str:
    """The review code of a case up to this record: twelve hex digits, such as 3F9A-07C2-B41E."""
    return as_code(entry.hash[:12])


def as_code(typed: str) -> str:
    """A review code in its printed form, however it was spaced and in either letter case."""
    digits = "".join(filter(str.isalnum, typed)).upper().replace("O", "0")
    return "-".join(digits[start : start + 4] for start in range(0, len(digits), 4))


class InForce(NamedTuple):
    """A certificate or report that no amendment has withdrawn."""

    entry: Entry[reports.Issued]
    signature: Entry[cases.CaseSigned]  # the signature on which the document rests
    items: Ids  # the items that had a result when it was issued

    @property
    def title(self) -> str:
        return f"{self.entry.body.noun} {self.entry.body.issuance.report_id}"


class Case(Material):
    def __init__(self, opening: Entry[CaseOpened]) -> None:
        super().__init__()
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
        self.latest: dict[Pair, Entry[AnalysisRecorded]] = {}
        self.surveyed: dict[str, Entry[SurveyRecorded]] = {}  # the newest, by its run's id
        self.measured: dict[str, Entry[ItemMeasured]] = {}  # the newest, by item
        self.concluded: dict[str, Entry[ItemConcluded]] = {}  # the newest, by item
        self.described: dict[str, cases.RunDescription] = {}  # the newest, by questioned spectrum
        self.in_force: list[InForce] = []  # the oldest first
        self.withdrawn_by: dict[str, Entry[cases.CaseAmended]] = {}  # by the hash of a document's record
        self.marks: list[Entry[Body]] = [opening]  # the records that change what a reviewer reads
        self.signature: Entry[cases.CaseSigned] | None = None  # the signature in force
        self.review: Entry[cases.CaseReviewed] | None = None  # the approval in force
        self._results: tuple[ResultEntry, ...] | None = None

    def apply(self, entry: Entry[Body]) -> None:
        """Take in a record that the rules have admitted."""
        self.entries.append(entry)
        body = cast("CaseBody", entry.body)
        is_work = body.is_work and not isinstance(body, _NOT_WORK)
        if is_work and not isinstance(body, cases.CaseSigned):
            self._results = None
        if is_work:
            self.authors.add(entry.record.signer)
        if is_work or isinstance(body, cases.CustodyRecorded | cases.Reopening):
            self.marks.append(entry)
        self._change(entry)

    def _change(self, entry: Entry[Body]) -> None:
        record = entry.record
        match body := entry.body:
            case cases.ItemAdded():
                self.items[body.item.id] = body.item
            case cases.CaseCorrected():
                self._correct(body)
            case cases.SpectraAdded():
                for spectrum in body.spectra:
                    self.spectra[spectrum.id], self.added_by[spectrum.id] = spectrum, entry
            case cases.SpectrumRejected():
                self.rejections[body.spectrum] = Entry(record, body)
            case cases.RunsDescribed():
                self.described |= {run.spectrum: run for run in body.runs}
            case AnalysisRecorded():
                self.latest[body.pair] = Entry(record, body)
            case SurveyRecorded():
                self.surveyed[body.questioned[0]] = Entry(record, body)
            case ItemMeasured():
                self.measured[body.item] = Entry(record, body)
            case ItemConcluded():
                self.concluded[body.item] = Entry(record, body)
            case cases.CaseSigned():
                self.status, self.signature = "signed", Entry(record, body)
            case cases.CaseReviewed(decision="approved"):
                self.status, self.review = "approved", Entry(record, body)
            case cases.CaseReviewed() | cases.CaseSupplemented():
                self._reopen()
            case cases.CaseAmended():
                self._amend(Entry(record, body))
            case reports.Issued():
                self._issue(Entry(record, body))
            case cases.CaseVoided():
                self.status = "void"
            case cases.CaseClosed():
                self.status = "closed"

    def before(self, entry: Entry[Body]) -> "Case":
        """The case as it was just before one of its records."""
        then = Case(self.opening)
        for earlier in self.entries[1:]:
            if earlier.record.seq < entry.record.seq:
                then.apply(earlier)
        return then

    def _correct(self, body: cases.CaseCorrected) -> None:
        self.customer = body.customer or self.customer
        self.request = self.request if body.request is None else body.request
        self.received = body.received or self.received
        if body.item:
            self.items[body.item.id] = body.item

    def _issue(self, entry: Entry[reports.Issued]) -> None:
        if self.status == "approved":
            self.status = "reported"
        if self.signature:
            self.in_force.append(InForce(entry, self.signature, tuple(self.examined())))

    def _reopen(self) -> None:
        self.status, self.signature, self.review = "open", None, None

    def _amend(self, entry: Entry[cases.CaseAmended]) -> None:
        """Withdraw the documents that rest on the signature that the amendment cites, or on a later signature."""
        cited = next(signed for signed in self.all(cases.CaseSigned) if signed.hash == entry.body.signature)
        for document in [known for known in self.in_force if known.signature.record.seq >= cited.record.seq]:
            self.in_force.remove(document)
            self.withdrawn_by[document.entry.hash] = entry
        self._reopen()

    @property
    def code(self) -> str:
        """The review code. It changes whenever what a reviewer reads changes, but not on approval or issue."""
        return code_of(self.marks[-1])

    @property
    def is_issued(self) -> bool:
        """Whether a report or a certificate is in force."""
        return self.status in ("reported", "closed")

    @property
    def settled(self) -> Ids:
        """The items that a document in force reports. They cannot change, even if the case is reopened for others."""
        return self.in_force[-1].items if self.in_force else ()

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

    def current(self) -> list[Entry[AnalysisRecorded]]:
        """The current analyses: the newest for each pair that still has questioned and reference spectra.

        An analysis that chose among an item's peaks replaces the earlier analyses of that item and standard.
        """
        newest = [self.latest[pair] for pair in self.pairs() if pair in self.latest]
        chosen_at = {
            (entry.body.item, entry.body.standard): entry.record.seq
            for entry in self.all(AnalysisRecorded)
            if entry.body.passed_over
        }
        return [
            entry
            for entry in newest
            if entry.record.seq >= chosen_at.get((entry.body.item, entry.body.standard), 0)
        ]

    def surveys(self) -> list[Entry[SurveyRecorded]]:
        """The current surveys: the newest of each run that is not rejected and still has standards."""
        return [
            self.surveyed[run.id]
            for run in self.runs()
            if run.id in self.surveyed and self.survey_inputs(run.id)[1]
        ]

    def results(self) -> list[ResultEntry]:
        """The current surveys and analyses. `findings.findings` gives what they found."""
        if self._results is None:  # kept, because every rule for a signature, review or document asks
            self._results = (*self.surveys(), *self.current())
        return list(self._results)

    def all_results(self) -> list[ResultEntry]:
        """Every survey and analysis on record, current or not."""
        return [*self.all(SurveyRecorded), *self.all(AnalysisRecorded)]

    def is_stale(self, result: ResultBody) -> bool:
        """Whether spectra were added or rejected after the result was computed."""
        return result.is_stale_in(self)

    def unanalysed(self) -> list[tuple[str, str]]:
        """Each item and component with questioned spectra that no current result has taken into account."""
        done = {spectrum_id for entry in self.results() for spectrum_id in entry.body.accounts_for}
        spectra = (self.spectra[spectrum_id] for spectrum_id in done)
        targets = {(peak.item, peak.component) for peak in spectra if not peak.is_whole_run}
        runs = ((run.item or "", run.evidence.label) for run in self.runs() if run.id not in done)
        return [*(target for target in self.targets() if target not in targets), *runs]

    def holds_on(self, questioned: Ids) -> list[tuple[Entry[Body], Note]]:
        """Each quality check that these spectra's runs failed, with the record that says so.

        Runs are matched by their content, so adding a run again does not clear its failed checks.
        """
        marks = {
            mark for spectrum_id in questioned for mark in self.spectra[spectrum_id].evidence.run_marks()
        }
        return [
            (entry, note)
            for entry in self.entries
            for evidence, note in cast("CaseBody", entry.body).holds()
            if not marks.isdisjoint(evidence.run_marks())
        ]

    def techniques(self, item: str | None = None) -> list[Entry[cases.TechniqueRecorded]]:
        """The second techniques of one item, or of all items.

        A result that was recorded again, to add its compounds or files, is listed once.
        """
        recorded = [entry for entry in self.all(cases.TechniqueRecorded) if item in (None, entry.body.item)]
        stated = {entry.body.subject for entry in recorded if entry.body.is_stated}
        newest = {
            (entry.body.subject, entry.body.supports): entry
            for entry in recorded
            if entry.body.is_stated or entry.body.subject not in stated
        }
        return list(newest.values())

    def grounds(self, item: str) -> Ids:
        """The hashes of all the records that a conclusion on an item rests on."""
        results = [entry for entry in self.results() if entry.body.item == item]
        holds = [record for entry in results for record, _ in self.holds_on(entry.body.questioned)]
        techniques = [entry for entry in self.all(cases.TechniqueRecorded) if entry.body.item == item]
        measured = [self.measured[item]] if item in self.measured else []
        described = [
            entry
            for entry in self.all(cases.RunsDescribed)
            if any(self.spectra[run.spectrum].item == item for run in entry.body.runs)
        ]
        return tuple(sorted({entry.hash for entry in (*results, *holds, *techniques, *measured, *described)}))

    def examined(self) -> list[str]:
        """The items that have a current result."""
        with_results = {entry.body.item for entry in self.results()}
        return [item for item in self.items if item in with_results]

    def conclusions(self) -> list[Entry[ItemConcluded]]:
        """The current conclusions, in the items' order: those whose supporting records have not changed."""
        newest = (self.concluded[item] for item in self.examined() if item in self.concluded)
        return [entry for entry in newest if entry.body.grounds == self.grounds(entry.body.item)]

    def unconcluded(self) -> list[str]:
        """The examined items that have no current conclusion."""
        done = {entry.body.item for entry in self.conclusions()}
        return [item for item in self.examined() if item not in done]

    def performers(self) -> dict[str, str]:
        """The id and name of each person who ran a current analysis or survey, or added its spectra."""
        work: list[Entry[Body]] = []
        for entry in self.results():
            body = entry.body
            work += [
                entry,
                *(
                    self.added_by[spectrum_id]
                    for spectrum_id in body.questioned + body.reference + body.blanks
                ),
            ]
        return {
            entry.record.signer: entry.record.name
            for entry in sorted(work, key=lambda entry: entry.record.seq)
        }

    def share_of(self, person: str) -> Share:
        """How much of the work behind the current results is this person's."""
        performers = self.performers()
        return "none" if person not in performers else "all" if len(performers) == 1 else "some"

    @property
    def stage(self) -> Stage:
        """What the case is waiting for."""
        if self.status != "open":
            return _STAGE_OF.get(self.status, "nothing")
        if not self.pairs() and not any(self.survey_inputs(run.id)[1] for run in self.runs()):
            return "spectra"
        if self.unanalysed() or any(self.is_stale(entry.body) for entry in self.results()):
            return "analysis"
        if self.settled and set(self.examined()) == set(self.settled):
            return "spectra"
        return "conclusion" if self.concluded and self.unconcluded() else "signature"

    def summary(self) -> dict[str, str]:
        """The case's row in the store's query table. `verify` recomputes it, so its form is fixed."""
        return {
            "case": self.id,
            "customer": self.customer,
            "opened": self.opening.record.time,
            "status": self.status,
            "waiting_for": self.stage,
        }
