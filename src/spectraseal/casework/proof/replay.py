"""Recompute stored analyses, surveys and searches from their raw bytes, and compare with what was recorded.

Verdicts and ion lists must be equal, and numbers equal within one part in a million. Wording may differ.
A result of an earlier engine is recomputed by that engine's sealed release, within that release's own margin.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from spectraseal.casework.cases.kinds import AnalysisRecorded, ResultBody, SearchRecorded, SurveyRecorded
from spectraseal.casework.cases.peak_choice import compute_chosen
from spectraseal.casework.cases.searching import recompute_search
from spectraseal.casework.cases.state import Case, Pair, ResultEntry
from spectraseal.casework.cases.surveying import compute_survey
from spectraseal.casework.computation import Inputs, compute
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader, findings_of
from spectraseal.casework.isomers.consulted import Consulted, look_alikes_of_peak
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof import earlier
from spectraseal.casework.proof.kinds import ReplayFailure, ReplayRecorded
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Evidence
from spectraseal.errors import RefusedError, SetupError, SpectrasealError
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


def differences(recorded: Any, recomputed: Any, place: str = "") -> Iterator[str]:
    """Where two JSON values differ. Keys that only `found` has are additions of a later version."""
    if isinstance(recorded, dict) and isinstance(recomputed, dict):
        for key, value in recorded.items():
            if key not in _PROSE:
                yield from differences(value, recomputed.get(key), f"{place}.{key}" if place else key)
    elif isinstance(recorded, list) and isinstance(recomputed, list) and len(recorded) == len(recomputed):
        for position, (value, other) in enumerate(zip(recorded, recomputed, strict=True)):
            yield from differences(value, other, f"{place}[{position}]")
    elif not _agree(recorded, recomputed):
        yield f"{place} was recorded as {_brief(recorded)}, and is now {_brief(recomputed)}."


def _agree(recorded: Any, recomputed: Any) -> bool:
    if type(recorded) in (int, float) and type(recomputed) in (int, float):
        return math.isclose(recorded, recomputed, rel_tol=RELATIVE_TOLERANCE, abs_tol=_ROUNDING_ERROR)
    return type(recorded) is type(recomputed) and bool(recorded == recomputed)


def _brief(value: Any) -> str:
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
    """With no `candidates`, a result is recomputed without the library that gave them and its look-alikes.

    Spectra that were added under another release than the result's are checked by that release. A release that is
    itself sealed cannot start another, so it is called with no `earlier_spectra`, and its caller checks them.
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
    inputs, library, seq = inputs_of(body), body.library if candidates else None, entry.record.seq
    if isinstance(body, SurveyRecorded):
        recomputed = vars(compute_survey(inputs, library, lab, case, reader, cache=False, before=seq))
    else:
        if body.passed_over:
            then = case.before(entry)
            pair, computed, _ = compute_chosen(_choices(body, then), lab, then, reader, library=candidates)
            recomputed = vars(computed) | {"component": pair.component}
        else:
            computed = compute(inputs, lab, case, reader, library=candidates)
            recomputed = vars(computed)
        named = look_alikes_of_peak(inputs, computed.result, Consulted.of(lab, library, seq), case, reader)
        recomputed = recomputed | {"look_alikes": named}
    # `vars` takes every computed field, so that a field added later cannot be left out of the comparison.
    yield from differences(recorded, body.model_copy(update=recomputed).to_json())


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


def inputs_of(body: ResultBody) -> Inputs:
    ion = body.molecular_ion if isinstance(body, AnalysisRecorded) else None
    pins = (body.method, body.noise_model, ion, body.same_series)
    return Inputs(body.questioned, body.reference, body.blanks, *pins)


def _choices(body: AnalysisRecorded, case: Case) -> dict[Pair, Inputs]:
    """Each peak that an analysis chose among. `case` is as it stood then."""
    pairs = [pair for pair in case.pairs() if (pair.item, pair.standard) == (body.item, body.standard)]
    return {pair: replace(inputs_of(body), questioned=case.inputs(pair)[0]) for pair in pairs}


def _without_library(recorded: Any) -> Any:
    """A result's JSON, less all that a library gave to it."""
    if isinstance(recorded, dict):
        return {key: _without_library(value) for key, value in recorded.items() if key not in _FROM_LIBRARY}
    return [_without_library(value) for value in recorded] if isinstance(recorded, list) else recorded


def _evidence_differences(spectrum_ids: tuple[str, ...], case: Case, reader: Reader) -> Iterator[str]:
    """The rules went by what each spectrum's record says of it, so that must be true too."""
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
    return [*case.all(SurveyRecorded), *case.all(AnalysisRecorded), *case.all(SearchRecorded)]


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
