"""Is each run the one that the worklist says, and does no case's record give away another's? Pure."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import PurePosixPath

from spectraseal.casework.sequences.checks.injected import USED, Injected, Problems, read_with_role
from spectraseal.casework.sequences.checks.names import (
    CaseFinder,
    is_an_items_name,
    names_item,
    reads_as_a_case,
)
from spectraseal.errors import InputError
from spectraseal.formats.tables.worklist.sample_names import case_and_item, parts, shape_of


def check_identities(injections: Sequence[Injected], problems: Problems, on_record: Collection[str]) -> None:
    items: dict[str, set[str]] = defaultdict(set)
    for injection in injections:
        if injection.case:
            items[injection.case].add(injection.item)
    finder = CaseFinder([*on_record, *items])
    shapes = {shape for case in items if len(shape := shape_of(case)) > 1}
    for injection in injections:
        _require_discreet(injection, finder)
    _vials(read_with_role(injections, *USED), problems)
    for injection in read_with_role(injections, *USED, "set-aside"):
        name = injection.acquisition.sample or ""
        named = finder.named_in(name)
        if injection.role != "sample":
            bears = [case for case in named if is_an_items_name(name, case, items[case])]
            _not_an_item(injection, bears, shapes, problems)
        elif name and not is_its_name(injection, items[injection.case], finder):
            # The name itself may be another case's, so it stays out of this one's findings and certificate.
            problems.doubt(
                injection,
                "sample-name-differs",
                f"Its file's sample name is not that of item {injection.item}.",
            )
        if injection.role in ("blank", "standard", "control") and not problems.has(
            "item-undeclared", injection.name
        ):
            for case in (named or finder.named_in(PurePosixPath(injection.name).name))[:1]:
                text = f"Its name gives the case {case}, which the bundle of any case that relies on it will show."
                problems.add("names-a-case", injection.name, text)


def _require_discreet(injection: Injected, finder: CaseFinder) -> None:
    """An item's or a control's remarks are printed for a case's customer."""
    if injection.row and (injection.case or injection.is_control_set_aside):
        for case in finder.named_in(f"{injection.row.reason} ; {injection.row.explanation}"):
            if case != injection.case:
                raise InputError(
                    f"{injection.row.place}: its reason or explanation names the case {case}, and goes into another "
                    "case's records. Give the injection's number in its place."
                )


def _not_an_item(
    injection: Injected, bears: Sequence[str], shapes: Collection[tuple[str, ...]], problems: Problems
) -> None:
    """Under any row but its case's, an item's injection would be missing from that case's records."""
    assert injection.row is not None
    name = injection.acquisition.sample or ""
    is_loose = not injection.case and injection.stated_role == "sample"
    is_loose &= injection.role == "set-aside" or shape_of(case_and_item(name)[0]) in shapes
    is_loose &= parts(name) != parts(PurePosixPath(injection.name).stem)
    if ((bears and injection.case not in bears) or is_loose) and not injection.row.explanation:
        text = (
            f"Its sample name is '{name}', but its row does not give that case. Give the case, or fill in the "
            "column 'explanation'."
        )
        problems.add("item-undeclared", injection.name, text)


def _vials(used: Sequence[Injected], problems: Problems) -> None:
    by_vial = defaultdict(list)
    for injection in used:
        if injection.acquisition.vial:
            by_vial[injection.acquisition.vial].append(injection)
    if len(by_vial) < 2:  # injected by hand
        return
    for vial, sharing in by_vial.items():
        for injection in read_with_role(sharing, "sample"):
            if other := next((other for other in sharing if not other.is_of_same_item(injection)), None):
                what = "another item" if other.case else f"a {other.role}"
                text = f"Its vial, {vial}, was also used for {what} (injection {other.position})."
                problems.doubt(injection, "vial-reused", text)


def is_of_another(sample: Injected, items: set[str], finder: CaseFinder) -> bool:
    """Whether the sample name in its file reads as another case's, or as that of another item of this case."""
    name = sample.acquisition.sample or ""
    named = finder.named_in(name)
    if any(len(parts(case)) >= len(parts(sample.case)) and case != sample.case for case in named):
        return True
    if names_item(name, sample.case, sample.item, items):
        return False
    return sample.case in named or reads_as_a_case(name, sample.case)


def is_its_name(sample: Injected, items: set[str], finder: CaseFinder) -> bool:
    """The row's `sample` column, or the file's own name, can vouch only for a name that is no case's."""
    assert sample.row is not None
    name = sample.acquisition.sample or ""
    if not name or is_of_another(sample, items, finder):
        return False
    vouched_for = (sample.row.sample, PurePosixPath(sample.name).stem)
    return names_item(name, sample.case, sample.item, items) or parts(name) in map(parts, vouched_for)
