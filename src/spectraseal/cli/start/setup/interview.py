"""What the set-up asks about the lab, its people, its standards and its scheme. Nothing here signs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from spectraseal import api
from spectraseal.casework.people.steps import parse_roles
from spectraseal.casework.records import times
from spectraseal.casework.resources.libraries import unregistered_library
from spectraseal.cli.start.setup import checks
from spectraseal.cli.start.setup.method import ask_method
from spectraseal.cli.start.setup.plan import Colleague, Details, Plan, Scheme
from spectraseal.cli.start.setup.questions import Answers, Question
from spectraseal.errors import InputError
from spectraseal.files import csv_bytes, read_bytes, write_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.standards import COLUMNS, read_standards
from spectraseal.operations.start.setup.reached import Reached
from spectraseal.operations.start.setup.standards import NewStandard, new_standard, not_yet_registered

_TEMPLATE = Path("standards.csv")
ON_LIBRARIES = (
    "With a library, certificates name the isomers that were not ruled out, and unknown peaks get candidates. "
    "Many labs use SWGDRUG's mass spectral library, which they download from SWGDRUG."
)


def interview(answers: Answers, reached: Reached, signer: str | None) -> Plan:
    """Ask for whatever the lab still lacks. `signer` is the manager who carries on, if the lab already exists."""
    details = _details(answers, reached)
    people = {
        person.id: Colleague(person.id, person.name, person.roles) for person in reached.people.values()
    }
    manager = people[signer] if signer else _founder(answers)
    people[manager.id] = manager
    colleagues = _colleagues(answers, people)
    instrument = None if reached.has_instrument else _instrument(answers)
    standards = _standards(answers, reached)
    library = None if reached.library or reached.method else _library(answers)
    scheme = None if reached.has_scheme else _scheme(answers)
    analysts = _holders([*people.values(), *colleagues], "analyst")
    method = (
        None
        if reached.method
        else ask_method(answers, reached.draft, can_waive=bool(analysts - {manager.id}))
    )
    return Plan(details, manager, colleagues, instrument, standards, library, scheme, method)


def _details(answers: Answers, reached: Reached) -> Details:
    """A lab that exists keeps the details that it has, and is asked only for those that it lacks."""
    known = reached.profile
    name = known and known.name
    address = known and known.address
    zone = known and known.time_zone
    name = name or answers.ask(
        Question("lab", "name", "Lab", "What is the lab's name, as certificates will print it?"), checks.name
    )
    address = address or answers.ask(
        Question("lab", "address", "Address", "What is its address, on one line? Certificates print it.", ""),
        checks.optional_text,
    )
    zone = zone or answers.ask(
        Question(
            "lab",
            "time zone",
            "Time zone",
            "Which time zone are its instruments' clocks in?",
            str(getattr(times.computer_zone(), "key", "")) if answers.is_keyboard else "",
            "Give its main city, such as Berlin or America/Chicago.",
        ),
        lambda text: text and times.zone_named(text).key,
    )
    if known:
        return Details(name, address, zone, known.paper)
    usual = (
        "a4" if answers.is_keyboard and "/" in zone and not zone.startswith(("America/", "US/")) else "letter"
    )
    paper = answers.ask(Question("lab", "paper", "Paper size", default=usual), checks.choice("letter", "a4"))
    return Details(name, address, zone, "a4" if paper == "a4" else "letter")


def _founder(answers: Answers) -> Colleague:
    prompt = "You are the quality manager. What is your name, as signatures will print it?"
    name = answers.ask(Question("lab", "manager name", "Quality manager", prompt), checks.name)
    own_id = answers.ask(Question("lab", "manager", "  signs as", default="qm"), checks.person_id(()))
    return Colleague(own_id, name, ("manager",))


def _holders(people: Iterable[Colleague], role: str) -> set[str]:
    return {person.id for person in people if role in person.roles}


def _lacking(people: Iterable[Colleague]) -> str:
    people = list(people)
    analysts, reviewers = _holders(people, "analyst"), _holders(people, "reviewer")
    if not analysts:
        return "an analyst"
    return "" if reviewers and len(analysts | reviewers) > 1 else "a reviewer besides its analyst"


def _roles(text: str) -> tuple[str, ...]:
    return parse_roles([word for word in re.findall(r"[^\s,;]+", text.lower()) if word != "and"])


def _colleagues(answers: Answers, enrolled: Mapping[str, Colleague]) -> tuple[Colleague, ...]:
    people = dict(enrolled)
    for person_id in answers.sections("person"):
        section = f"person {person_id}"
        if person_id in enrolled:
            answers.warn(
                f"{answers.place}[{section}]: '{person_id}' is already enrolled, and stays as they are."
            )
        else:
            answers.ask(
                Question(section, "id", "Colleague", default=person_id), checks.person_id(_ids(people))
            )
            name = answers.ask(Question(section, "name", "  name"), checks.name)
            people[person_id] = Colleague(
                person_id, name, answers.ask(Question(section, "roles", "  roles"), _roles)
            )
    for name, roles in _named(answers, people).items():
        known = next(
            (person for person in people.values() if person.name.casefold() == name.casefold()), None
        )
        if known:
            people[known.id] = replace(known, roles=parse_roles([*known.roles, *roles]))
            continue
        section, taken = f"colleague {name}", _ids(people)
        question = Question(section, "id", f"{name} signs as", default=checks.id_for(name, taken))
        person_id = answers.ask(question, checks.person_id(taken))
        hint = "The roles are analyst, reviewer, manager and expert. An expert issues reports for court."
        question = Question(section, "roles", "  with the roles", default=", ".join(roles), hint=hint)
        people[person_id] = Colleague(person_id, name, answers.ask(question, _roles))
    if need := _lacking(people.values()):
        raise InputError(f"The lab needs {need}, since nobody may review their own work.")
    return tuple(person for person in people.values() if person != enrolled.get(person.id))


def _ids(people: Mapping[str, Colleague]) -> set[str]:
    return {person_id.lower() for person_id in people}


def _named(answers: Answers, people: Mapping[str, Colleague]) -> dict[str, list[str]]:
    """Ask who the analysts and the reviewers are, and give the roles of each person who is named."""
    named: dict[str, list[str]] = {}
    prompts = {
        "analyst": "Who are the analysts? Give their names, with a semicolon between two people.",
        "reviewer": "Who reviews their work? An analyst may also be a reviewer, and so may you.",
    }
    for role, prompt in prompts.items():
        is_asked = answers.is_keyboard and _lacking(people.values())
        hint = "Each must be here at the end, to choose a passphrase. You can enrol others later."
        question = Question(
            "people",
            f"{role}s",
            f"New {role}s",
            prompt if is_asked else "",
            None if is_asked and not _holders(people.values(), role) else "",
            hint if role == "analyst" else "",
        )
        for name in answers.ask(question, checks.names):
            spelt = next((other for other in named if other.casefold() == name.casefold()), name)
            named.setdefault(spelt, []).append(role)
    return named


def _instrument(answers: Answers) -> tuple[str, str]:
    question = Question("instrument", "description", "Instrument", "What is the make and model of the GC-MS?")
    description = answers.ask(question, checks.name)
    return answers.ask(
        Question("instrument", "id", "  its id", default="GCMS-1"), checks.identifier
    ), description


def _standards(answers: Answers, reached: Reached) -> tuple[NewStandard, ...]:
    listed = [
        new_standard(f"{answers.place}[standard {name}]", cells | {"compound": name}, answers.folder)
        for name, cells in answers.sections("standard").items()
    ]

    def with_rows(text: str, authenticated_by: str) -> tuple[list[NewStandard], bool]:
        """Read the spreadsheet. Give the new standards, and whether any row lacks 'authenticated by'."""
        path = answers.path(text) if text else None
        table = path and read_standards(RawFile(str(path), read_bytes(path)), answers.reading)
        rows = [(row, path.parent) for row in table.rows] if table and path else []
        read = [new_standard(row.place, row.cells, folder, authenticated_by) for row, folder in rows]
        new, warnings = not_yet_registered([*listed, *read], reached.standards)
        answers.warn(*(table.warnings if table else ()), *warnings)
        return new, any(not row["authenticated by"] for row, _ in rows)

    def check(text: str) -> tuple[str, list[NewStandard], bool]:
        if answers.is_keyboard and text.lower() == "template":
            write_bytes(_TEMPLATE, csv_bytes([[column.key for column in COLUMNS]]))
            raise InputError(f"Fill in {_TEMPLATE.resolve()}, save it, and then type {_TEMPLATE} here.")
        return text, *with_rows(text, "asked next")

    is_needed = not (listed or reached.standards)
    question = Question(
        "standards",
        "file",
        "New standards" if reached.standards else "Spreadsheet of standards",
        "Which spreadsheet (Excel or CSV) lists your reference standards?" if is_needed else "",
        None if is_needed else "",
        "It needs the columns compound, supplier and lot. Type template to get an empty file with every column.",
    )
    file, standards, lacks_person = answers.ask(question, check)
    if lacks_person:
        prompt = "Who confirmed the identity of the standards for which the spreadsheet names nobody?"
        person = answers.ask(
            Question("standards", "authenticated by", "  authenticated by", prompt), checks.name
        )
        standards = with_rows(file, person)[0]
    return tuple(standards)


def _library(answers: Answers) -> Path | None:
    def check(text: str) -> Path | None:
        if not text:
            return None
        intake = api.Intake()
        unregistered_library(answers.path(text), intake, intake.reader())
        return answers.path(text)

    prompt = "Which file contains your spectral library, as MSP or JCAMP-DX?"
    return answers.ask(Question("library", "file", "Library", prompt, "", ON_LIBRARIES), check)


def _scheme(answers: Answers) -> Scheme:
    prompt = "Are matching retention time and spectrum enough to conclude that an item contains a drug?"
    hint = "Type yes, or no if your lab requires a second technique."
    alone = answers.ask(
        Question("scheme", "gc-ms alone", "GC-MS alone is enough", prompt, None, hint), checks.is_yes
    )
    prompt = (
        ""
        if alone
        else "Which second techniques count, such as FTIR, TLC? If you leave this out, any counts."
    )
    techniques = answers.ask(
        Question("scheme", "second techniques", "Second techniques (none means any)", prompt, ""),
        lambda text: tuple(checks.name(part) for part in re.split("[,;]", text) if part.strip()),
    )
    hint = "If yes, an analyst may conclude 'contains' from an inconclusive finding, with a reason that is printed."
    question = Question("scheme", "judgement", "Analyst's judgement allowed", default="no", hint=hint)
    judgement = answers.ask(question, checks.is_yes)
    return Scheme(alone, () if "any" in map(str.lower, techniques) else techniques, judgement)
