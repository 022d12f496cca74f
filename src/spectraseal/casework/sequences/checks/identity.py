"""Is each run the one that the worklist says, and does no case's record give away another's? Pure."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePosixPath

from spectraseal.casework.sequences.checks.injected import USED, Injected, Problems, read_with_role
from spectraseal.casework.sequences.checks.names import (
    CaseFinder,
    case_and_item,
    is_an_items_name,
    names_item,
    parts,
    shape_of,
)
from spectraseal.errors import InputError
from spectraseal.methods.base import Note


def check_identities(injections: Sequence[Injected], problems: Problems, on_record: Collection[str]) -> None:
    items: dict[str, set[str]] = defaultdict(set)
    for one in injections:
        if one.case:
            items[one.case].add(one.item)
    finder = CaseFinder([*on_record, *items])
    shapes = {shape for case in items if len(shape := shape_of(case)) > 1}
    for one in injections:
        _require_discreet(one, finder)
    _vials(read_with_role(injections, *USED), problems)
    for one in read_with_role(injections, *USED, "set-aside"):
        name = one.acquisition.sample or ""
        named = finder.named_in(name)
        if one.role != "sample":
            bears = [case for case in named if is_an_items_name(name, case, items[case])]
            _not_an_item(one, bears, shapes, problems)
        elif name and not _is_its_name(name, one, items[one.case], named):
            # The name itself may be another case's, so it stays out of this one's findings and certificate.
            _doubt(
                one,
                problems,
                "sample-name-differs",
                f"Its file's sample name is not that of item {one.item}.",
            )
        if one.role in ("blank", "standard", "control") and not problems.has("item-undeclared", one.name):
            for case in (named or finder.named_in(PurePosixPath(one.name).name))[:1]:
                text = f"Its name gives the case {case}, which the bundle of any case that relies on it will show."
                problems.add("names-a-case", one.name, text)


def _require_discreet(one: Injected, finder: CaseFinder) -> None:
    """An item's or a control's remarks are printed for a case's customer."""
    if one.row and (one.case or one.is_control_set_aside):
        for case in finder.named_in(f"{one.row.reason} ; {one.row.explanation}"):
            if case != one.case:
                raise InputError(
                    f"{one.row.place}: its reason or explanation names the case {case}, and goes into another "
                    "case's records. Give the injection's number in its place."
                )


def _not_an_item(
    one: Injected, bears: Sequence[str], shapes: Collection[tuple[str, ...]], problems: Problems
) -> None:
    """Under any row but its case's, an item's injection would be missing from that case's records."""
    assert one.row is not None
    name = one.acquisition.sample or ""
    is_loose = not one.case and one.stated_role == "sample"
    is_loose &= one.role == "set-aside" or shape_of(case_and_item(name)[0]) in shapes
    is_loose &= parts(name) != parts(PurePosixPath(one.name).stem)
    if ((bears and one.case not in bears) or is_loose) and not one.row.explanation:
        text = (
            f"Its sample name is '{name}', but its row does not give that case. Give it, or an explanation."
        )
        problems.add("item-undeclared", one.name, text)


def _doubt(one: Injected, problems: Problems, code: str, text: str) -> None:
    """A doubt of whose run it is holds the sample, unless its row explains it."""
    if one.row and one.row.explanation:
        text = f"{text} The analyst explains: {one.row.explanation}"
        one.explained.append(Note(code=code, text=text))
        problems.add(code, one.name, text)
    else:
        problems.fault(one, code, text)


def _vials(used: Sequence[Injected], problems: Problems) -> None:
    by_vial = defaultdict(list)
    for one in used:
        if one.acquisition.vial:
            by_vial[one.acquisition.vial].append(one)
    if len(by_vial) < 2:  # injected by hand
        return
    for vial, sharing in by_vial.items():
        for one in read_with_role(sharing, "sample"):
            if other := next((other for other in sharing if not other.is_of_same_item(one)), None):
                what = "another item" if other.case else f"a {other.role}"
                text = f"Its vial, {vial}, was also used for {what} (injection {other.position})."
                _doubt(one, problems, "vial-reused", text)


def _is_its_name(name: str, one: Injected, items: set[str], named: list[str]) -> bool:
    assert one.row is not None
    if any(len(parts(case)) >= len(parts(one.case)) and case != one.case for case in named):
        return False
    if one.case in named:
        return names_item(name, one.case, one.item, items)
    own = (one.row.sample, PurePosixPath(one.name).stem)
    return names_item(name, one.case, one.item, items) or parts(name) in map(parts, own)
