"""Recompute stored analyses, surveys and searches from their raw bytes, and compare with what was recorded.

Verdicts and ion lists must be equal, and numbers equal within one part in a million. Wording may differ.
A result of an earlier engine is recomputed by that engine's sealed release, within that release's own margin.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeGuard

from spectraseal.casework.cases.kinds import AnyResult, SearchRecorded
from spectraseal.casework.cases.peak_choice import compute_chosen
from spectraseal.casework.cases.searching import recompute_search
from spectraseal.casework.cases.state import Case, ResultEntry
from spectraseal.casework.cases.surveying import compute_survey
from spectraseal.casework.computation import Inputs
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader, findings_of
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof import earlier
from spectraseal.casework.proof.kinds import ReplayFailure, ReplayRecorded
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Evidence
from spectraseal.errors import RefusedError, SetupError, SpectrasealError
from spectraseal.model import Json
from spectraseal.progress import Progress, silent
from spectraseal.version import ENGINE, UNSTATED_ENGINE, VERSION

# Processors differ by up to 1e-10 in a fitted number. This leaves room for that, and is far below any noise.
RELATIVE_TOLERANCE = 1e-6
# A quantity that is zero in exact arithmetic comes out as rounding error, which differs between processors.
_ROUNDING_ERROR = 1e-9
_PROSE = frozenset({"reason", "text"})
_FROM_LIBRARY = frozenset({"candidates", "look_alikes", "empirical"})
_MOST_DIFFERENCES = 20

Replayable = ResultEntry | Entry[SearchRecorded]


@dataclass(frozen=True)
class Replayed:
    case: str
    id: str  # of the analysis or search
    record: str
    seq: int
    differences: tuple[str, ...]  # empty where it was reproduced
    engine: int = ENGINE  # that made it


def differences(recorded: object, recomputed: object, place: str = "") -> Iterator[str]:
    """Where two JSON values differ. Keys that only `recomputed` has are additions of a later version."""
    if isinstance(recorded, dict) and isinstance(recomputed, dict):
        for key, value in recorded.items():
            if key not in _PROSE:
                yield from differences(value, recomputed.get(key), f"{place}.{key}" if place else key)
    elif isinstance(recorded, list) and isinstance(recomputed, list) and len(recorded) == len(recomputed):
        for position, (value, other) in enumerate(zip(recorded, recomputed, strict=True)):
            yield from differences(value, other, f"{place}[{position}]")
    elif not _agree(recorded, recomputed):
        yield f"{place} was recorded as {_brief(recorded)}, and is now {_brief(recomputed)}."


def _agree(recorded: object, recomputed: object) -> bool:
    if _is_number(recorded) and _is_number(recomputed):
        return math.isclose(recorded, recomputed, rel_tol=RELATIVE_TOLERANCE, abs_tol=_ROUNDING_ERROR)
    return type(recorded) is type(recomputed) and bool(recorded == recomputed)


def _is_number(value: object) -> TypeGuard[float]:
    return type(value) in (int, float)  # and not bool


def _brief(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 120 else text[:117] + "..."


def replay_entry(
    entry: Replayable,
    lab: Governance,
    case: Case,
    reader: Reader,
    *,
    candidates: bool = True,
    earlier_spectra: bool = True,
) -> Replayed:
    """Recompute one result. With no `candidates`, the library that gave its candidates and look-alikes is not used.

    Spectra that were added under another release than the result's are checked by that release. A sealed release
    cannot start another, so it is called with no `earlier_spectra`, and its caller checks them.
    """
    try:
        found = list(_replay(entry, lab, case, reader, candidates))
        for engine, ids in _spectra_by_engine(entry, case).items() if earlier_spectra else ():
            if engine != _engine(entry):
                found += earlier.recompute(engine, "check_spectra", lab, case, reader, ids=ids)
    except SetupError:
        raise
    except SpectrasealError as error:
        found = [f"It cannot be recomputed: {error}"]
    return Replayed(
        case.id, entry.body.id, entry.hash, entry.record.seq, tuple(found[:_MOST_DIFFERENCES]), _engine(entry)
    )


def _engine(entry: Replayable) -> int:
    return entry.body.engine if isinstance(entry.body, SearchRecorded) else entry.body.result.engine


def _replay(
    entry: Replayable, lab: Governance, case: Case, reader: Reader, candidates: bool
) -> Iterator[str]:
    body, engine = entry.body, _engine(entry)
    if engine != ENGINE:
        options = {} if candidates else {"candidates": False}
        options |= {"earlier_spectra": False} if engine > UNSTATED_ENGINE else {}
        yield from earlier.recompute(engine, "replay", lab, case, reader, seq=entry.record.seq, **options)
        return
    yield from _evidence_differences(_spectra_by_engine(entry, case).get(ENGINE, ()), case, reader)
    if isinstance(body, SearchRecorded):
        hits = recompute_search(body, lab, case, reader)
        yield from differences([hit.to_json() for hit in body.hits], [hit.to_json() for hit in hits], "hits")
        return
    # The signed bytes are compared, and not the parsed body.
    recorded = entry.record.body if candidates else _without_library(entry.record.body)
    library = body.library if candidates else None
    again = recompute(
        Entry(entry.record, body), library, lab, case, reader, entry.record.seq, withheld=not candidates
    )
    yield from differences(recorded, again.to_json())


def recompute(
    entry: ResultEntry,
    library: str | None,
    lab: Governance,
    case: Case,
    reader: Reader,
    before: int | None = None,
    *,
    withheld: bool = False,
) -> AnyResult:
    """The record's body, with every computed field as today's engine gives it when it consults `library`.

    A replay gives the record's number as `before`, so that neither later records nor a cached index have a part
    in it. `withheld` says that the method's own library is not at hand.
    """
    body = entry.body
    inputs = Inputs(*body.inputs, body.method, body.noise_model, None, body.same_series)
    # `vars` takes every computed field, so that a field added later cannot be left out of the comparison.
    if body.is_of_whole_run:
        surveyed = compute_survey(inputs, library, lab, case, reader, cache=before is None, before=before)
        return body.model_copy(update=vars(surveyed))
    inputs = replace(inputs, molecular_ion=body.molecular_ion)
    choices = {body.pair: inputs}
    if body.passed_over:
        case = case.before(entry)
        pairs = (pair for pair in case.pairs() if (pair.item, pair.standard) == (body.item, body.standard))
        choices = {pair: replace(inputs, questioned=case.inputs(pair)[0]) for pair in pairs}
    consulted = Consulted.of(lab, library, before)
    pair, computed, look_alikes, _ = compute_chosen(choices, consulted, lab, case, reader, withheld=withheld)
    peak = {"component": pair.component, "questioned": choices[pair].questioned, "look_alikes": look_alikes}
    return body.model_copy(update=vars(computed) | peak)


def _spectra_by_engine(entry: Replayable, case: Case) -> dict[int, tuple[str, ...]]:
    """The ids of a result's spectra, under the engine that described each when it was added."""
    body = entry.body
    used = (
        body.questioned
        if isinstance(body, SearchRecorded)
        else body.questioned + body.reference + body.blanks
    )
    grouped: dict[int, tuple[str, ...]] = {}
    for spectrum_id in used:
        engine = case.spectra[spectrum_id].evidence.engine
        grouped[engine] = (*grouped.get(engine, ()), spectrum_id)
    return grouped


def _without_library(recorded: Json) -> Json:
    """A result's JSON, less all that a library gave to it."""
    if isinstance(recorded, dict):
        return {key: _without_library(value) for key, value in recorded.items() if key not in _FROM_LIBRARY}
    return [_without_library(value) for value in recorded] if isinstance(recorded, list) else recorded


def _evidence_differences(spectrum_ids: tuple[str, ...], case: Case, reader: Reader) -> Iterator[str]:
    """Check what each spectrum's record says of it against the raw files, since the rules relied on that."""
    for spectrum_id in spectrum_ids:
        evidence = case.spectra[spectrum_id].evidence
        found = dict(reader.once(("findings", evidence.model_dump_json()), partial(_found, evidence, reader)))
        if evidence.acquired_declared and found["acquired"] is None:
            del found["acquired"]
        recorded = {key: getattr(evidence, key) for key in found}
        yield from differences(recorded, found, spectrum_id)


def _found(evidence: Evidence, reader: Reader) -> dict[str, object]:
    return findings_of(reader.document(evidence), reader.content(evidence))


def replayable(case: Case) -> list[Replayable]:
    return [*case.all_results(), *case.all(SearchRecorded)]


def replay(
    lab: Lab, case_id: str | None = None, only: str | None = None, *, progress: Progress = silent
) -> list[Replayed]:
    """Replay one analysis or search (`only`, such as "A1"), all of one case, or all of the lab."""
    case_ids = [case_id] if case_id else [summary["case"] for summary in lab.cases()]
    outcomes = []
    reader = Reader(lab.file)  # one for all, since the cases of a sequence share their standards
    for done, current_id in enumerate(case_ids, 1):
        governance, case = lab.case(current_id)
        wanted = [entry for entry in replayable(case) if only is None or entry.body.id == only.upper()]
        outcomes += [replay_entry(entry, governance, case, reader) for entry in wanted]
        progress("Replaying cases", done, len(case_ids))
    if not outcomes and case_id:
        raise RefusedError(f"Case {case_id} has no analysis{f' {only}' if only else ''} to replay.")
    return outcomes


def record_replay(
    session: Session, *, progress: Progress = silent
) -> tuple[Entry[ReplayRecorded], list[Replayed]]:
    """Replay the whole lab and sign the outcome, as after an upgrade."""
    session.require(ReplayRecorded)
    with session.lab.store.read() as view:
        size = view.size()
    outcomes = [outcome for outcome in replay(session.lab, progress=progress) if outcome.seq < size]
    failures = [
        ReplayFailure(record=outcome.record, differences=outcome.differences)
        for outcome in outcomes
        if outcome.differences
    ]
    body = ReplayRecorded.of(
        software=VERSION, log_size=size, replayed=len(outcomes), failures=tuple(failures)
    )
    return session.append(body), outcomes
