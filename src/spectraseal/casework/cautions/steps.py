"""Set the lab's policy, read a case's cautions, and override them."""

from collections.abc import Sequence

from spectraseal.arguments import as_list
from spectraseal.casework.cases.kinds import CaseBody
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import declared_cautions
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.cautions.kinds import CautionsOverridden, Overridden, PolicySet
from spectraseal.casework.cautions.policy import strict_policy
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof.restores import origin, unrecorded_restore
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry
from spectraseal.errors import InputError, RefusedError


def known_codes(codes: str | Sequence[str]) -> tuple[str, ...]:
    """The typed codes, without repeats. They may be separated by commas."""
    typed = as_list(codes)
    found = tuple(dict.fromkeys(part.strip().lower() for text in typed for part in text.split(",")))
    for code in found:
        if code not in declared_cautions():
            raise InputError(f"There is no caution '{code}'. Choose from: {', '.join(declared_cautions())}.")
    return found


def set_policy(
    session: Session, reason: str, *, refuse: Sequence[str] | None = None, review_code: bool = True
) -> Entry[PolicySet]:
    """Choose the cautions that stop a case. By default they are those that stop a sequence's cases."""
    codes = strict_policy().refuse if refuse is None else known_codes(refuse)
    return session.append(PolicySet.of(refuse=tuple(sorted(codes)), review_code=review_code, reason=reason))


def case_cautions(lab: Lab, case_id: str, before: int | None = None) -> list[Caution]:
    """A case's cautions: now, or when the log had `before` records."""
    return cautions(*lab.case(case_id, before))


def raised_by(lab: Lab, entries: Sequence[Entry[Body]]) -> dict[str, list[Caution]]:
    """By case id, the cautions that these new records raised."""
    raised, start = {}, min(entry.record.seq for entry in entries)
    for case_id in dict.fromkeys(e.body.case for e in entries if isinstance(e.body, CaseBody)):
        governance, case = lab.case(case_id)
        found = cautions(governance, case)
        if found and case.opening.record.seq < start:
            known = {caution.key for caution in case_cautions(lab, case_id, start)}
            found = [caution for caution in found if caution.key not in known]
        if found:
            raised[case.id] = found
    return raised


def to_override(lab: Governance, case: Case, codes: str | Sequence[str]) -> list[Caution]:
    """The case's cautions of these codes that have no reason yet. Each code must match a caution."""
    waiting = [caution for caution in cautions(lab, case) if caution.override is None]
    wanted = known_codes(codes)
    for code in wanted:
        if not any(_goes_by(caution, (code,)) for caution in waiting):
            others = ", ".join(dict.fromkeys(caution.code for caution in waiting)) or "none"
            raise RefusedError(f"Case {case.id} has no caution '{code}' to override. It has: {others}.")
    return [caution for caution in waiting if _goes_by(caution, wanted)]


def _goes_by(caution: Caution, codes: Sequence[str]) -> bool:
    return not declared_cautions()[caution.code].codes.isdisjoint(codes)


def override_body(lab: Governance, case: Case, codes: str | Sequence[str], reason: str) -> CautionsOverridden:
    chosen = [Overridden(code=c.code, about=c.about, text=c.text) for c in to_override(lab, case, codes)]
    return CautionsOverridden.of(case=case.id, cautions=tuple(chosen), reason=reason)


def override_caution(
    session: Session, case_id: str, codes: str | Sequence[str], reason: str
) -> Entry[CautionsOverridden]:
    """Record why a case may go on despite its current cautions of these codes. Later cautions are not covered."""
    return session.append(override_body(*session.case(case_id, CautionsOverridden), codes, reason))


def copy_warning(lab: Lab) -> str | None:
    """What whoever is about to sign should know, if this store is a backup or a copy that is not yet in use."""
    with lab.store.read() as view:
        made, is_new = origin(view), unrecorded_restore(view) is not None
    if made is None:
        return None
    when = times.shown(made.made, lab.governance().profile.time_zone)
    if made.made_by == "backup":
        return (
            f"{lab.store.location} is a BACKUP, made on {when}. What you sign here is not in "
            "the lab, and it stops being a true backup. Check --lab and SPECTRASEAL_LAB."
        )
    if is_new:
        return (
            f"{lab.store.location} is a copy, made on {when}. You are the first to sign in it, "
            "which is recorded. Nobody should write to the original again."
        )
    return None
