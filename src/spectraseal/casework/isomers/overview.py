"""For the manager: each standard's look-alikes, setting one aside, and which standards to buy next."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, partial

from spectraseal.casework.cases.analysis import choose_library, choose_method, choose_noise_model
from spectraseal.casework.cases.findings import findings
from spectraseal.casework.cases.state import Case
from spectraseal.casework.computation import Tools, tools_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.isomers.runs import newest_runs, standard_named
from spectraseal.casework.isomers.unknowns import unknowns
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import LibraryAdded, MethodDefined
from spectraseal.casework.standards.kinds import LookAlikeSetAside, StandardRegistered
from spectraseal.casework.standards.rules import set_aside_in
from spectraseal.errors import RefusedError
from spectraseal.methods.engine import compare
from spectraseal.methods.isomers.names import key_of
from spectraseal.methods.isomers.results import LookAlikes, Status
from spectraseal.methods.isomers.unknowns import likely
from spectraseal.methods.retention import RetentionRule, compare_retention
from spectraseal.model import Model
from spectraseal.progress import Progress, silent
from spectraseal.spectra.spectrum import Spectrum


class StandardsLookAlikes(Model):
    standard: str
    runs: int  # in the last sequence that injected it
    look_alikes: LookAlikes | None  # None if it was never run and the library lacks it


class WantedStandard(Model):
    """A compound that the lab has no standard for, and the cases that its standard would bear on."""

    name: str
    settles: tuple[str, ...]  # cases in which it is a finding's only look-alike that is not ruled out
    named_in: tuple[str, ...]  # those, and the cases that need further standards too
    unknown_in: tuple[str, ...]  # cases with an unknown peak for which it is the best candidate


def look_alikes(
    lab: Lab, standard: str | None = None, *, method: str | None = None, instrument: str | None = None
) -> list[StandardsLookAlikes]:
    """The library's compounds that the method could take for each of its standards, or for one.

    It goes by each standard's newest runs. A case's own finding goes by the runs that the case holds.
    """
    governance = lab.governance()
    panel = _Panel(
        lab, governance, choose_method(governance, method), governance.choose_instrument(instrument)
    )
    wanted = [standard_named(governance, standard).body] if standard else panel.standards.values()
    return [panel.describe(registered) for registered in wanted]


@dataclass(frozen=True)
class _Panel:
    lab: Lab
    governance: Governance
    method: Entry[MethodDefined]
    instrument: str

    @cached_property
    def reader(self) -> Reader:
        return Reader(self.lab.file)

    @cached_property
    def standards(self) -> dict[str, StandardRegistered]:
        """By compound: those that the method seeks, or every approved one if it names none."""
        sought = self.method.body.routine.standards if self.method.body.routine else ()
        approved = (entry.body for entry in self.governance.approved(StandardRegistered))
        return {lot.compound: lot for lot in approved if lot.name in sought or not sought}

    @cached_property
    def tools(self) -> Tools:
        model = choose_noise_model(self.governance, self.method.body, self.instrument, None)
        return tools_of(self.method.hash, model, self.governance, self.reader)

    def describe(self, standard: StandardRegistered) -> StandardsLookAlikes:
        consulted = Consulted.of(self.governance, choose_library(self.governance, self.method.body, None))
        if consulted is None:
            raise RefusedError(
                f"The method {self.method.body.title} has no library, so isomers are not considered. Register and "
                "approve one (spectraseal library add), and name it in the method, with --library."
            )
        naming, runs = consulted.naming(self.reader, self.tools.settings.mz_range), self.runs(standard)
        run_too = [name for name, other in self.standards.items() if other.name != standard.name]
        found = None
        if spectra := runs or naming.entries_of(standard.compound):
            judge = partial(self._judge, runs)
            found = naming.look_alikes(standard.compound, spectra, standard.molecular_ion, run_too, judge)
        return StandardsLookAlikes(standard=standard.compound, runs=len(runs), look_alikes=found)

    def runs(self, standard: StandardRegistered) -> list[Spectrum]:
        entered = newest_runs(
            self.lab, self.governance, self.instrument, self.method.body.name, standard.name
        )
        return self.reader.spectra(entered.runs) if entered else []

    def _judge(self, runs: list[Spectrum], other: str) -> Status:
        theirs, settings = self.runs(self.standards[other]), self.tools.settings
        if not runs or not theirs:
            return "not-ruled-out"
        if compare_retention(runs, theirs, settings.retention or RetentionRule()).passed is False:
            return "other-time"
        try:
            verdict = compare(runs, theirs, settings, **self.tools.given).deciding.verdict
        except RefusedError:
            return "not-ruled-out"
        return "other-spectrum" if verdict == "distinguishable" else "not-ruled-out"


def set_aside_look_alike(
    session: Session, standard: str, look_alike: str, reason: str, *, restore: bool = False
) -> Entry[LookAlikeSetAside]:
    """Sign that a library compound need not be named beside a standard, or with `restore` that it must again.

    It holds for later results. Reports print the name with the reason.
    """
    lab = session.require(LookAlikeSetAside)
    name = standard_named(lab, standard).body.name
    known = [decision.look_alike for decision in set_aside_in(lab) if decision.standard == name]
    reader = Reader(session.lab.file)
    for entry in () if restore else lab.approved(LibraryAdded):
        known += Consulted(entry.body).names(reader)
    spelt = next((other for other in known if key_of(other) == key_of(look_alike)), None)
    if spelt is None and not restore:
        raise RefusedError(
            f"No approved library has a compound '{look_alike}'. Copy the name from: "
            f"spectraseal standard look-alikes {name}"
        )
    return session.append(
        LookAlikeSetAside.of(
            standard=name, look_alike=spelt or look_alike, set_aside=not restore, reason=reason
        )
    )


def wanted_standards(
    lab: Lab, *, since: str | None = None, progress: Progress = silent
) -> list[WantedStandard]:
    """Which standards to buy next, by the cases opened `since` a date that each would settle. The most first."""
    first = times.earliest(times.typed(since, "The date")) if since else None
    rows = [row for row in lab.cases() if row["status"] != "void"]
    case_ids = [row["case"] for row in rows if first is None or times.earliest(row["opened"]) >= first]
    tally = _Tally()
    for done, case_id in enumerate(case_ids, 1):
        tally.add(lab.case(case_id)[1])
        progress("Reading cases", done, len(case_ids))
    governance = lab.governance()
    owned = {key_of(name) for entry in governance.approved(StandardRegistered) for name in entry.body.names}
    wanted = [
        WantedStandard(
            name=name,
            settles=tuple(tally.settles[name]),
            named_in=tuple(tally.named_in[name]),
            unknown_in=tuple(tally.unknown_in[name]),
        )
        for name in sorted({*tally.named_in, *tally.unknown_in})
        if key_of(name) not in owned
    ]
    return sorted(wanted, key=lambda row: (-len({*row.settles, *row.unknown_in}), -len(row.named_in)))


class _Tally:
    """For each library name, the cases in the order in which they were opened."""

    def __init__(self) -> None:
        self.settles: dict[str, dict[str, None]] = defaultdict(dict)
        self.named_in: dict[str, dict[str, None]] = defaultdict(dict)
        self.unknown_in: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, case: Case) -> None:
        for finding in findings(case):
            lacking = [compound for compound in finding.not_ruled_out if compound.standard is None]
            for compound in lacking if finding.result == "detected" else ():
                self.named_in[compound.name][case.id] = None
                if len(finding.not_ruled_out) == 1:
                    self.settles[compound.name][case.id] = None
        for unknown in (unknown for item in case.items for unknown in unknowns(case, item)):
            if name := unknown.tentative or next((best.name for best in likely(unknown.component)), None):
                self.unknown_in[name][case.id] = None
