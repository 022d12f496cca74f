"""Parts 1, 7 and 8 of the court report: the case, all else that was done in it, and its signatures."""

from dataclasses import dataclass

from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.records import record_account
from spectraseal.casework.account.runs import set_aside
from spectraseal.casework.account.wording import (
    Facts,
    by_text,
    legal_status_of,
    listed,
    sentence,
    subject_of,
    versioned,
    when,
)
from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.conclusions.kinds import ItemConcluded, ItemMeasured
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources.kinds import LibraryAdded, Resource
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.methods.base import Table
from spectraseal.model import parse_options
from spectraseal.reports.court.amendment import event
from spectraseal.reports.court.hashes import data_files, record_hashes
from spectraseal.reports.findings.signers import SignatureLine, performed_by, signers
from spectraseal.reports.wording import SUPPLIED_BY_CUSTOMER
from spectraseal.search.options import SearchOptions


def _lot(recorded: str, register: list[StandardRegistered]) -> str:
    """Describe a lot as the case records it, with its entry in the register."""
    standard = next((lot for lot in register if recorded == lot.origin), None)
    if standard is None:
        return f"Supplier and lot: {recorded}."
    parts = (
        recorded,
        *(f"{kind} {value}" for kind, value in standard.identifiers.items()),
        f"expires {standard.expires[:10]}" if standard.expires else "no expiry recorded",
        f"authenticated by {standard.authenticated_by}",
        f"{'' if standard.certificate else 'no '}supplier’s certificate on record",
        standard.schedule and legal_status_of(standard.schedule),
    )
    return "; ".join(filter(None, parts)) + "."


@dataclass(frozen=True)
class Particulars:
    dossier: Dossier

    @property
    def _zone(self) -> str:
        return self.dossier.governance.profile.time_zone

    def _by(self, entry: Entry[Body]) -> str:
        """Say who made a record and when.

        A word must separate the name from the date, or a name that is written from right to left would reverse the
        date.
        """
        return f"by {entry.record.name} on {when(entry.record.time, self._zone)}"

    @property
    def case(self) -> Facts:
        case, profile, issuance = self.dossier.case, self.dossier.governance.profile, self.dossier.issuance
        days = sorted(
            {
                times.day(finding.found.entry.record.time, self._zone)
                for finding in self.dossier.account.results
            }
        )
        dates = (
            f"received {when(case.received, self._zone)}" if case.received else "receipt not recorded",
            f"case opened {times.day(case.opening.record.time, self._zone)}",
            f"compared {listed(days)}" if days else "",
            f"report issued {when(issuance.issued, self._zone)}"
            if issuance
            else "not issued: this is a draft",
        )
        facts = [
            ("Laboratory", ", ".join(filter(None, (profile.name, *profile.address.splitlines())))),
            ("Accreditation, as stated", profile.accreditation),
            ("Case", case.id + ("" if issuance else f", at the review code {case.code}")),
            ("Customer †", case.customer),
            ("Request †", case.request),
            ("†", SUPPLIED_BY_CUSTOMER),
            ("Dates", sentence("; ".join(filter(None, dates)))),
        ]
        return [fact for fact in facts if fact[1]]

    @property
    def items(self) -> Facts:
        facts = []
        for account in self.dossier.account.items:
            item = account.item
            known = [("Condition", item.condition or "not recorded"), *account.measures]
            facts.append((f"Item {item.id}", f"{item.description}\n" + ". ".join(map(": ".join, known))))
        return facts

    @property
    def standards(self) -> Facts:
        lots: dict[str, list[str]] = {}
        for spectrum in self.dossier.case.active("reference"):
            lots.setdefault(spectrum.standard or "", []).append(spectrum.lot or "not recorded")
        described, register = [], self.dossier.account.registered
        for name, own in lots.items():
            entries = [standard for standard in register if standard.compound.casefold() == name.casefold()]
            described.append((name, " ".join(_lot(lot, entries) for lot in dict.fromkeys(own))))
        return [("Reference", f"{'; '.join(names)}. {text}") for text, names in by_text(described).items()]

    @property
    def custody(self) -> Facts:
        case, facts = self.dossier.case, []
        for entry in case.all(cases.CustodyRecorded):
            body = entry.body
            items = f"{'Item' if len(body.items) == 1 else 'Items'} {listed(body.items)}"
            lines = [f"{items}: from {body.released_by} to {body.received_by}", body.note]
            if case.signature and entry.record.seq > case.signature.record.seq:
                lines.append(f"Recorded after the case was signed, {self._by(entry)}.")
            facts.append((when(body.at, self._zone), "\n".join(filter(None, lines))))
        return facts

    @property
    def methods(self) -> list[tuple[str, Facts]]:
        """Each method with its noise model, and the comparisons that used the two."""
        groups: dict[tuple[str, str | None], list[FindingAccount]] = {}
        for finding in self.dossier.account.results:
            groups.setdefault((finding.analysis.method, finding.analysis.noise_model), []).append(finding)
        return [
            (", ".join(dict.fromkeys(f.id for f in group)), self._method(group)) for group in groups.values()
        ]

    def _method(self, group: list[FindingAccount]) -> Facts:
        first, lab = group[0], self.dossier.governance
        method, noise = self.dossier.method(first.analysis), self.dossier.noise_model(first.analysis)
        settings, procedure = method.body.settings, method.body.procedure
        follows = f"procedure {procedure.document}, version {procedure.version}"
        facts = [("Method", f"{self.approved(method)}; {follows}\n{method.body.description}".strip())]
        tests = next((result.tests for result in group if result.tests), [])
        facts += [(test.role, f"{test.title}; {test.explanation.setting}") for test in tests] or [
            ("Deciding test", first.test_title)
        ]
        preparation = (
            f"m/z {settings.mz_range[0]}–{settings.mz_range[1]}, rounded to whole masses (up from a fraction of "
            f"{settings.bin_boundary:g}); instrument threshold {first.analysis.basis.threshold:g} counts"
        )
        facts.append(("Spectra", preparation))
        if settings.retention:
            facts.append(("Retention rule", settings.retention.describe()))
        if noise:
            facts.append(("Noise model", f"{self.approved(noise)}\n{sentence(noise.body.model.describe())}"))
        for pin in filter(None, (method.body.table, method.body.calibration, method.body.library)):
            resource = lab.get(Resource, pin)
            facts.append((resource.body.noun.capitalize(), self.approved(resource)))
        used = (s.instrument for f in group for s in f.spectra(f.found.questioned + f.found.reference))
        for name in dict.fromkeys(filter(None, used)):
            instrument = lab.instrument(name).registration.body
            serial = f", serial {instrument.serial}" if instrument.serial else ""
            facts.append(("Instrument", f"{name}: {instrument.description}{serial}"))
        versions = (f"spectraseal {f.analysis.software}, engine {f.analysis.basis.engine}" for f in group)
        schemes = dict.fromkeys(entry.body.scheme for entry in self.dossier.case.conclusions())
        facts += [("Criteria for reporting", self.approved(lab.get(Resource, pin))) for pin in schemes]
        return [*facts, ("Software", listed(versions))]

    def approved(self, entry: Entry[Resource]) -> str:
        approval = self.dossier.governance.approvals[entry.hash].record
        return (
            f"{versioned(entry.body)}, approved by {approval.name} on {times.day(approval.time, self._zone)}"
        )

    @property
    def other_analyses(self) -> Facts:
        case, facts = self.dossier.case, []
        bodies = [entry.body for entry in case.all_results()]
        for entry in self.dossier.other_analyses():
            body = entry.body
            successor = next((later for later in bodies if later.supersedes == entry.hash), None)
            fate = (
                "It is no longer current: its spectra were rejected, or a later analysis chose another peak."
            )
            if successor:
                fate = f"Superseded by {successor.id}. Reason: {successor.reason or 'none recorded'}"
            told = record_account(body)
            tests = told.tests and f" ({told.tests})"
            inputs = f"{', '.join(body.questioned)} against {', '.join(body.reference)}"
            method = f"Method {versioned(self.dossier.method(body).body)}{tests}, on {inputs}. Run {self._by(entry)}."
            facts.append(
                (
                    body.id,
                    "\n".join(
                        (sentence(f"{told.subject}: {told.outcome}. {told.reason}".strip()), method, fate)
                    ),
                )
            )
        return facts + self._other_conclusions

    @property
    def _other_conclusions(self) -> Facts:
        case = self.dossier.case
        standing = {entry.hash for entry in case.conclusions()}
        reasons = {entry.body.supersedes: entry.body.reason for entry in case.all(ItemConcluded)}
        return [
            (
                f"Conclusion, item {entry.body.item}",
                f"{sentence('; '.join(map(str, entry.body.statements)))} Drawn {self._by(entry)}.\n"
                + (
                    f"Replaced. Reason: {reasons[entry.hash]}"
                    if reasons.get(entry.hash)
                    else "It lapsed when the results behind it changed."
                ),
            )
            for entry in case.all(ItemConcluded)
            if entry.hash not in standing
        ]

    @property
    def rejected(self) -> Facts:
        """Rejected spectra, and injections that were set aside."""
        case = self.dossier.case
        facts = [
            (
                f"{spectrum_id} ({case.spectra[spectrum_id].role})",
                f"{case.spectra[spectrum_id].evidence.label}. Rejected {self._by(entry)}.\nReason: {entry.body.reason}",
            )
            for spectrum_id, entry in case.rejections.items()
        ]
        for sequence, injection in set_aside(case):
            kept = "its files are kept" if injection.files else "it has no file"
            said = f"Injection {injection.position} of sequence {sequence} was set aside; {kept}."
            facts.append((f"Item {injection.item}", f"{said}\nReason: {injection.reason}"))
        return facts

    @property
    def searches(self) -> list[Table]:
        tables = []
        for entry in self.dossier.case.all(cases.SearchRecorded):
            body = entry.body
            library = self.dossier.governance.get(LibraryAdded, body.library).body
            options = parse_options(SearchOptions, body.options)
            index = "" if body.retention_index is None else f"; retention index {body.retention_index:g}"
            index += ". Entries that state no retention index were kept" * bool(options.ri_window)
            caption = (
                f"Search {body.id}: {subject_of(body.item, body.component)} ({', '.join(body.questioned)}) in the "
                f"library {versioned(library)}, of {library.spectra:,} spectra, "
                f"on {when(entry.record.time, self._zone)}. Score: {options.describe()}{index}."
            )
            rows = tuple((str(rank), hit.name, f"{hit.score:.4f}") for rank, hit in enumerate(body.hits, 1))
            tables.append(Table(caption, ("Rank", "Candidate", "Score"), rows or (("–", "none found", "–"),)))
        return tables

    @property
    def techniques(self) -> Facts:
        return [
            (
                f"Item {entry.body.item}",
                f"{entry.body.technique}: {entry.body.result}\n"
                + (f"Showed: {', '.join(entry.body.supports)}\n" if entry.body.supports else "")
                + "".join(f"File: {file.name}, SHA-256 {file.sha256}\n" for file in entry.body.files)
                + (f"Data: {entry.body.reference}\n" if entry.body.reference else "")
                + f"Recorded {self._by(entry)}.",
            )
            for entry in self.dossier.case.all(cases.TechniqueRecorded)
        ]

    @property
    def revisions(self) -> Facts:
        """Corrections, returns, amendments and earlier reports."""
        kinds = (cases.CaseCorrected, cases.CaseAmended, reports.Issued)

        def revises(body: Body) -> bool:
            return (
                isinstance(body, kinds)
                or (isinstance(body, ItemMeasured) and bool(body.reason))
                or (isinstance(body, cases.CaseReviewed) and body.decision == "returned")
            )

        return [event(self.dossier, entry) for entry in self.dossier.case.entries if revises(entry.body)]

    @property
    def remarks(self) -> Facts:
        case = self.dossier.case
        facts = [
            ("Analyst’s remarks", case.signature.body.remarks if case.signature else ""),
            *((f"On item {entry.body.item}", entry.body.remarks) for entry in case.conclusions()),
            ("Reviewer’s remarks", case.review.body.reason if case.review else ""),
        ]
        return [fact for fact in facts if fact[1]]

    @property
    def signers(self) -> list[SignatureLine]:
        """The signatures, after the names of those who did the work if they are not the person who signed for it."""
        workers = performed_by(self.dossier)
        return [SignatureLine("Work done by", workers)] * bool(workers) + signers(self.dossier)

    @property
    def signatures(self) -> Facts:
        facts = [
            (
                role,
                f"{name} signed on {time}. Meaning: {meaning}." if time else name or "Not signed.",
            )
            for role, name, time, meaning in self.signers
        ]
        case = self.dossier.case
        others = (
            case.authors - case.performers().keys() - {case.signature.record.signer if case.signature else ""}
        )
        if names := [entry.record.name for entry in case.entries if entry.record.signer in others]:
            facts.append(("Records also made by" if case.signature else "Records made by", listed(names)))
        return facts

    @property
    def files(self) -> list[tuple[str, list[tuple[str, str, str]]]]:
        return data_files(self.dossier.case)

    @property
    def inputs(self) -> list[tuple[str, str, list[tuple[str, str]]]]:
        """The same as `files`, a spectrum at a time, for a lab's copy of release 1's template."""
        return [
            (spectrum_id, f"{name}; {kind}", [(digest, "")])
            for kind, rows in self.files
            for spectrum_id, name, digest in rows
        ]

    @property
    def hashes(self) -> Facts:
        return record_hashes(self.dossier)
