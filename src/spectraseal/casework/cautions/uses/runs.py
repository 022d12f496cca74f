"""How records use runs, and how the same injection is recognised in another file. Pure.

A mark is a short text made from a run, such as the start of its file's hash or the hour at which it began. The
store's index lists each use of a run under its marks. Two uses with the same mark may be the same run, and `same_run`
decides whether they are. The index is verified against these marks, so changing them needs a migration.
"""

import re
from collections.abc import Collection, Iterator
from datetime import UTC, datetime, timedelta
from hashlib import blake2b
from typing import NamedTuple

from spectraseal.casework.cases.kinds import CaseSpectrum, SpectraAdded
from spectraseal.casework.cautions.names import compound_key
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.resources.kinds import CalibrationAdded, NoiseModelAdded, ValidationRecorded
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.standards.kinds import StandardInjected

_WITH_GROUPS = (NoiseModelAdded, CalibrationAdded, ValidationRecorded)
KINDS_WITH_RUNS = frozenset(
    kind.kind for kind in (SpectraAdded, InjectionsRecorded, StandardInjected, *_WITH_GROUPS)
)

_NO_COMPOUND = re.compile(r"[*?@/\\]|\.[A-Za-z]{1,5}$")  # a group named after its files
_SAME_PEAK = 0.03  # minutes
_MOST_CASES = 6
_QUESTIONED = "questioned "


class Use(NamedTuple):
    role: str  # "questioned", "reference" or "blank"
    name: str  # the case of a questioned run; the compound of a reference, where it is known
    instrument: str  # the lab's id
    evidence: Evidence

    @property
    def holder(self) -> str:
        return compound_key(self.name) if self.role == "reference" else self.name.lower()


class Label(NamedTuple):
    """What the index says of a use. All the cases that use the same standard's run share one label."""

    role: str
    holder: str
    minute: str = ""  # only under the mark of an hour
    instrument: str = ""  # only under the mark of an hour

    @classmethod
    def read(cls, text: str) -> "Label":
        return cls(*[*text.split(" "), ""][:4])


def use_in_case(spectrum: CaseSpectrum, case_id: str) -> Use:
    name = case_id if spectrum.role == "questioned" else spectrum.standard or ""
    return Use(spectrum.role, name, spectrum.instrument or "", spectrum.evidence)


def uses_in(body: Body) -> list[Use]:
    if isinstance(body, SpectraAdded):
        return [use_in_case(spectrum, body.case) for spectrum in body.spectra]
    if isinstance(body, InjectionsRecorded):
        return [Use("reference", "", body.instrument, control.evidence) for control in body.controls]
    if isinstance(body, StandardInjected):
        return [Use("reference", body.name, body.instrument, run) for run in body.runs]
    if not isinstance(body, _WITH_GROUPS):
        return []
    instrument = getattr(body, "instrument", "")
    return [
        Use("reference", "" if _NO_COMPOUND.search(group.name) else group.name, instrument, evidence)
        for group in body.groups
        for evidence in group.spectra
    ]


def started(evidence: Evidence) -> str | None:
    """When the file says that its run began, if it gives the hour."""
    when = evidence.acquired
    return when if when and times.has_hour(when) and not evidence.acquired_declared else None


def minutes_of(evidence: Evidence) -> list[str]:
    """The minute of its start by the instrument's clock, and in UTC too, as a converter may write it."""
    if (when := started(evidence)) is None:
        return []
    moment = datetime.fromisoformat(when)
    own = moment.isoformat()[:16]
    return [own, moment.astimezone(UTC).isoformat()[:16]] if moment.utcoffset() else [own]


def hour_mark(minute: str) -> str:
    return f"t{minute[:13]}"


def standard_mark(key: str) -> str:
    """Under this mark the index lists the first reference spectrum of that name with each base peak."""
    return f"s{key}"


def standard_key(mark: str) -> str:
    return mark.removeprefix(standard_mark(""))


def base_label(mz: float) -> str:
    return f"base {round(mz)}"


def is_of_a_run(mark: str) -> bool:
    """Whether two uses with this mark and the same minute may be one run. A folder's name is too weak a sign."""
    return mark[0] not in "sd"


def _run_name(evidence: Evidence) -> str:
    """The vendor's name of the run: a .D folder's own, or the one that an exported spectrum gives."""
    name = evidence.files[0].name.removesuffix("/data.ms") if evidence.is_run else evidence.run_name or ""
    name = name.replace("\\", "/").rpartition("/")[2].lower()
    return name if name.endswith(".d") or not evidence.is_run else ""


def _content_marks(evidence: Evidence) -> list[str]:
    part = "" if evidence.is_run else evidence.index
    return [f"a{evidence.fingerprint[:24]}", f"f{evidence.files[0].sha256[:24]}{part}"]


def _name_marks(evidence: Evidence) -> tuple[list[str], list[str]]:
    """The marks that a run's name is listed under, and the marks that are looked up for it.

    Two run folders can have the same name, so a folder is looked up only among exported spectra.
    """
    if not (name := _run_name(evidence)):
        return [], []
    digest = blake2b(name.encode(errors="replace"), digest_size=8).hexdigest()
    folder, undated, dated = f"d{digest}", f"e{digest}", f"e{digest}{(evidence.acquired or '')[:10]}"
    return ([folder], [undated, dated]) if evidence.is_run else ([dated], [undated, dated, folder])


def listed_under(use: Use) -> Iterator[tuple[str, str]]:
    """The index's rows for a use: each a mark and a label."""
    evidence, label = use.evidence, f"{use.role} {use.holder}"
    for mark in _content_marks(evidence) + _name_marks(evidence)[0]:
        yield mark, label
    for minute in minutes_of(evidence):
        yield hour_mark(minute), f"{label} {minute[14:]} {use.instrument}"
    if use.role == "reference" and use.holder and evidence.base_mz is not None:
        yield standard_mark(use.holder), base_label(evidence.base_mz)


def is_listed(label: str, earlier: Collection[str]) -> bool:
    """Whether the index adds a new label to a mark.

    If many cases use a run as evidence, only the first few are listed.
    """
    if len(earlier) < _MOST_CASES or not label.startswith(_QUESTIONED):
        return True
    end = label[len(_QUESTIONED) :].partition(" ")[2]
    return sum(other.startswith(_QUESTIONED) and other.endswith(end) for other in earlier) < _MOST_CASES


def also_looked_up(evidence: Evidence) -> list[str]:
    """The marks that are looked up for a run, other than those that the run is listed under."""
    listed, looked_up = _name_marks(evidence)
    return [mark for mark in looked_up if mark not in listed]


def looked_up_under(evidence: Evidence) -> list[tuple[str, str]]:
    """Where other uses of this run would be listed: each a mark, and the minute that its label must give."""
    timeless = [(mark, "") for mark in _content_marks(evidence) + _name_marks(evidence)[1]]
    return timeless + [(hour_mark(minute), minute[14:]) for minute in minutes_of(evidence)]


def same_run(first: Use, second: Use) -> bool:
    """Whether two spectra come from one injection, through any converted copy or export."""
    this, other = first.evidence, second.evidence
    if not set(_content_marks(this)).isdisjoint(_content_marks(other)):
        return True
    if not (started(this) and started(other)):
        days = {evidence.acquired[:10] for evidence in (this, other) if evidence.acquired}
        named = _run_name(this) == _run_name(other) != ""
        return named and len(days) < 2 and not (this.is_run and other.is_run)
    starts = [datetime.fromisoformat(started(evidence) or "") for evidence in (this, other)]
    # Only a converter changes a time's zone. So if two files of one format show the same clock time with different
    # offsets, they are two different runs.
    if (
        all(start.tzinfo for start in starts)
        and this.format == other.format
        and abs(starts[0] - starts[1]) >= timedelta(minutes=1)
    ):
        return False
    seconds = {start.second for start in starts} - {0}
    if len(seconds) > 1 or set(minutes_of(this)).isdisjoint(minutes_of(other)):
        return False
    if (this.sample and this.sample == other.sample) or _run_name(this) == _run_name(other) != "":
        return True
    # An instrument starts one run at a time. But the time in an exported spectrum may be that of its export.
    runs, samples_differ = this.is_run + other.is_run, bool(this.sample and other.sample)
    return first.instrument == second.instrument and (runs == 2 or (runs == 1 and not samples_differ))


def same_peak(first: Use, second: Use) -> bool:
    """Whether two uses are of the same compound in the same injection. A mixed standard has several peaks.

    A standard that is given as a whole run means its largest peak, which could be any peak that was picked.
    """
    this, other = first.evidence, second.evidence
    if this.is_whole_run or other.is_whole_run:
        return same_run(first, second)
    if this.fingerprint == other.fingerprint:
        return True
    if this.retention_time is None or other.retention_time is None:
        return False
    near = abs(this.retention_time - other.retention_time) <= _SAME_PEAK
    return near and abs((this.base_mz or 0) - (other.base_mz or 0)) < 0.5 and same_run(first, second)
