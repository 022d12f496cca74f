"""The one source of a case's cautions: what a reader should know, though no rule was broken. Pure."""

from collections.abc import Callable, Container, Iterable

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import CODES, Caution, sentence
from spectraseal.casework.cautions.finders import (
    blanks,
    custody,
    reliance,
    results,
    reuse,
    signatures,
    standards,
)
from spectraseal.casework.cautions.kinds import CautionsOverridden
from spectraseal.casework.governance import Governance

# The gravest first.
_FINDERS: dict[str, Callable[[Governance, Case], Iterable[Caution]]] = {
    "key-compromised": signatures.compromised_keys,
    "run-reused": reuse.reuse_cautions,
    "standard-renamed": standards.standard_cautions,
    "withdrawn": reliance.withdrawals,
    "earlier-result": results.earlier_results,
    "run-before-receipt": custody.custody_cautions,
    "blank-not-before": blanks.blank_cautions,
    "sample-held": results.held_samples,
    "sample-explained": results.explained_samples,
    "venting-recorded-late": reliance.late_ventings,
    "worked-in-backup": reliance.work_in_backup,
    "self-approved": reliance.self_approvals,
    "key-recovered": signatures.recovered_keys,
    "clock-backwards": signatures.backward_clocks,
}


def cautions(lab: Governance, case: Case) -> list[Caution]:
    """A case's cautions, as of the moment at which `lab` and `case` were read. A sound case has none.

    A bundle holds no other case, so there the lab-wide ones come from the record that disclosed it.
    """
    own = found(lab, case)
    carried = getattr(case.entries[-1].body, "cautions", ()) if lab.elsewhere is None else ()
    known = {one.key for one in own}
    return [*(one for one in carried if isinstance(one, Caution) and one.key not in known), *own]


def found(lab: Governance, case: Case, codes: Container[str] = CODES) -> list[Caution]:
    """Those of these codes that the records at hand show."""
    each: dict[tuple[str, str], Caution] = {}
    for code, find in _FINDERS.items():
        for caution in find(lab, case) if code in codes else ():
            each.setdefault(caution.key, caution)
    return [_with_override(caution, case) for caution in each.values()]


def _with_override(caution: Caution, case: Case) -> Caution:
    for entry in case.all(CautionsOverridden):
        if any((one.code, one.about) == caution.key for one in entry.body.cautions):
            reason = entry.body.reason
            text = (
                f"{caution.text} {entry.record.name} let the work go on, for this reason: {sentence(reason)}"
            )
            return caution.model_copy(update={"text": text, "override": reason})
    return caution
