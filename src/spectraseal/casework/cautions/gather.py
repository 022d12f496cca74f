"""The one source of a case's cautions: what a reader should know, though no rule was broken. Pure."""

from collections.abc import Collection

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import declared_cautions
from spectraseal.casework.cautions.caution import Caution, sentence
from spectraseal.casework.cautions.kinds import CautionsOverridden
from spectraseal.casework.governance import Governance


def cautions(lab: Governance, case: Case) -> list[Caution]:
    """A case's cautions, as of the moment at which `lab` and `case` were read. Most cases have none.

    A bundle contains no other case, so its lab-wide cautions come from the record that disclosed it.
    """
    own = found(lab, case)
    carried = getattr(case.entries[-1].body, "cautions", ()) if lab.elsewhere is None else ()
    known = {key for caution in own for key in _stored_keys(caution)}
    return [*(other for other in carried if isinstance(other, Caution) and other.key not in known), *own]


def found(lab: Governance, case: Case, codes: Collection[str] | None = None) -> list[Caution]:
    """The cautions that the records at hand show: all of them, or those of these codes."""
    by_key: dict[tuple[str, str], Caution] = {}
    for declared in declared_cautions().values():
        if codes is None or not declared.codes.isdisjoint(codes):
            for caution in map(declared.caution, declared.find(lab, case)):
                by_key.setdefault(caution.key, caution)
    return [_with_override(caution, case) for caution in by_key.values()]


def _stored_keys(caution: Caution) -> set[tuple[str, str]]:
    """The keys by which a record may name this caution. An earlier release may have given it another code."""
    return {(code, caution.about) for code in declared_cautions()[caution.code].codes}


def _with_override(caution: Caution, case: Case) -> Caution:
    for entry in case.all(CautionsOverridden):
        if any((covered.code, covered.about) in _stored_keys(caution) for covered in entry.body.cautions):
            reason = entry.body.reason
            text = (
                f"{caution.text} {entry.record.name} let the work go on, for this reason: {sentence(reason)}"
            )
            return caution.model_copy(update={"text": text, "override": reason})
    return caution
