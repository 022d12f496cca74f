"""Is each run the kind of run that its row says? A failed control must not pass as a blank. Pure."""

from collections.abc import Mapping, Sequence

from spectraseal.casework.sequences.checks.injected import USED, Injected, Problems, read_with_role
from spectraseal.casework.sequences.checks.names import names_item, roles_in
from spectraseal.casework.sequences.checks.quality import samples_beside
from spectraseal.formats.tables.worklist import RunRole, role_of
from spectraseal.methods.base import Note

_ORDER: tuple[RunRole, ...] = ("control", "standard", "blank")  # a check standard is first of all a control


def contrary_role(injection: Injected, lab_words: Mapping[str, RunRole] | None = None) -> RunRole | None:
    """The role that the run's own file gives it, if that contradicts its row.

    Data systems call every run a sample unless they are told otherwise, so that type contradicts nothing.
    """
    name, role = injection.acquisition.sample or "", injection.role
    named = roles_in(name) | ({role_of(word, lab_words) for word in (name, *name.split()[:1])} & {*_ORDER})
    if role == "sample" and names_item(name, injection.case, injection.item):
        named = set()  # as in "FL22/009 in MeOH"
    said = named or {role_of(injection.acquisition.sample_type or "", lab_words)}
    # A control is a run of a standard, and is held to more than a standard is.
    if role in said or (role == "control" and "standard" in said):
        return None
    return next((other for other in _ORDER if other in said), None)


def role_text(injection: Injected, stated: RunRole) -> str:
    return f"Its own file says that it is a {stated}, but it is given as a {injection.role}."


def check_roles(
    injections: Sequence[Injected], problems: Problems, lab_words: Mapping[str, RunRole] | None = None
) -> None:
    """A control that is entered as a standard is left to `check_controls_as_standards`."""
    for injection in read_with_role(injections, *USED):
        injection.contrary_role = stated = contrary_role(injection, lab_words)
        if stated is None or (injection.role, stated) == ("standard", "control"):
            continue
        if injection.role == "standard":
            # To leave it unused would stop the entry, so the samples that are searched for it are held.
            _report(injection, stated, read_with_role(injections, "sample"), problems)
        elif stated == "control":
            touched = [injection] * (injection.role == "sample") + samples_beside(injection, injections)
            _report(injection, stated, touched, problems)
        else:
            problems.doubt(injection, "role-differs", role_text(injection, stated))


def check_controls_as_standards(injections: Sequence[Injected], problems: Problems) -> None:
    """A check standard may be used as the standard, but not so as to hide that it failed as a control."""
    for standard in read_with_role(injections, "standard"):
        failed = not standard.peaks or any(result != "detected" for result in standard.results.values())
        if standard.contrary_role == "control" and failed:
            _report(standard, "control", samples_beside(standard, injections), problems)


def _report(injection: Injected, stated: RunRole, samples: Sequence[Injected], problems: Problems) -> None:
    text = f"Injection {injection.position}: {role_text(injection, stated)}"
    problems.add("role-differs", injection.name, text + injection.explanation)
    for sample in samples:
        note = Note(code="role-differs", text=text + injection.explanation)
        if injection.explanation:
            sample.explained.append(note)
        else:
            problems.hold(sample, injection, note, as_it_is=True)
