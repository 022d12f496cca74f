"""The set-up's questions, answered at the keyboard or from a file."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, TypeVar

import typer

from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.output import one_line, warn
from spectraseal.errors import InputError, RefusedError

T = TypeVar("T")
Answers = dict[str, str]


class Question(NamedTuple):
    key: str
    prompt: str
    default: str | None = None  # None where an answer is needed


# A list's first question names its section in a file, as in [person analyst].
QUESTIONS = {
    "lab": (
        Question("name", "The lab's name, as certificates print it"),
        Question("manager", "A short id for you, the quality manager", "qm"),
        Question("manager name", "Your name, as signatures print it"),
    ),
    "person": (
        Question("id", "A short id for a colleague who is here to choose a passphrase"),
        Question("name", "Their name"),
        Question("roles", "Their roles, of analyst, reviewer, expert and manager"),
    ),
    "instrument": (
        Question("id", "A short id for the GC-MS", "GCMS-1"),
        Question("description", "Its make and model"),
    ),
    "standard": (
        Question("compound", "A compound that each sample is searched for, as certificates name it"),
        Question("supplier", "Its standard's supplier"),
        Question("lot", "The lot"),
        Question("authenticated by", "Who confirmed its identity"),
        Question("expires", "Its last day of use, as 2027-12-31", ""),
        Question("schedule", "Its legal schedule", ""),
        Question("certificate", "The file of the supplier's certificate", ""),
    ),
    "library": (Question("file", "A library file, for candidates for the other components", ""),),
    "scheme": (
        Question("gc-ms alone", "Are retention and spectrum together enough for 'contains'? (yes or no)"),
        Question("second techniques", "Other techniques that it can rest on, such as FTIR, TLC", ""),
    ),
    "method": (
        Question(
            "internal standard",
            "The internal standard's name, base peak and time, as in bupivacaine:140@6.51",
            "",
        ),
        Question("tune hours", "The most hours from a tune to a run, if a tune is required", ""),
        Question(
            "waiver", "If it is to be approved with no validation, why. Every certificate will say so", ""
        ),
    ),
    "validation": (
        Question("sequence", "A folder of runs of standards, each compound at least twice"),
        Question("worklist", "Its worklist"),
        Question("compounds", "The fewest compounds that the study must have"),
        Question("false association", "The highest upper bound on false associations, in percent"),
        Question("false exclusion", "And on false exclusions"),
        Question("inconclusive", "The highest rate of inconclusive results"),
    ),
}
_LISTS = ("person", "standard")


class Questions:
    def __init__(self, file: Path | None) -> None:
        self.file = file
        if file is None and not is_terminal(sys.stdin):
            raise InputError("There is no terminal to ask at. Give the answers with --answers FILE.ini.")
        self._given = _read(file) if file else {}

    def one(self, subject: str, step: Callable[[Answers], T]) -> T:
        """Take a step with its answers. At the keyboard, a refusal is shown and the questions come again."""
        if self.file:
            return self._from_file(subject, self._given.get(subject, [{}])[0], step)
        answers: Answers = {}
        while True:
            answers = _ask(QUESTIONS[subject], answers)
            try:
                return step(answers)
            except (InputError, RefusedError) as error:
                warn(str(error))

    def each(self, subject: str, step: Callable[[Answers], object], lacking: Callable[[], str]) -> None:
        """`lacking` says what the list still needs, or is empty."""
        for answers in self._given.get(subject, ()):
            self._from_file(subject, answers, step)
        while need := lacking():
            if self.file:
                raise InputError(f"{self.file}: the lab needs {need}. Add a [{subject} ...] section.")
            print(f"The lab needs {need}.", file=sys.stderr)
            self.one(subject, step)
        while not self.file and _prompt(f"Another {subject}? (yes or no)", "no").lower().startswith("y"):
            self.one(subject, step)

    def path(self, typed: str) -> Path:
        """A file that an answers file names lies beside it. Windows puts quotes around a copied path."""
        return (self.file.parent if self.file else Path()) / typed.strip('"')

    def _from_file(self, subject: str, given: Answers, step: Callable[[Answers], T]) -> T:
        try:
            return step(_completed(subject, given))
        except (InputError, RefusedError) as error:
            raise type(error)(f"{self.file}, [{subject}]: {error}") from None


def _read(file: Path) -> dict[str, list[Answers]]:
    """A slip in a heading or a key is refused before anything is signed."""
    from spectraseal.operations.start.setup import read_sections

    sections, warnings = read_sections(file)
    for warning in warnings:
        warn(warning)
    given: dict[str, list[Answers]] = {}
    for heading, values in sections.items():
        subject, _, name = heading.partition(" ")
        subject = subject.lower()
        if subject not in QUESTIONS or bool(name) != (subject in _LISTS) or (subject in given and not name):
            known = ", ".join(f"[{one}{' NAME' * (one in _LISTS)}]" for one in QUESTIONS)
            raise InputError(
                f"{file}: [{heading}] is not understood, or stands twice. The sections are {known}."
            )
        keys = [question.key for question in QUESTIONS[subject]]
        if unknown := [key for key in values if key not in keys]:
            raise InputError(f"{file}, [{heading}]: '{unknown[0]}' is not one of: {', '.join(keys)}.")
        answers = values | ({keys[0]: name.strip()} if name else {})
        try:
            given.setdefault(subject, []).append(_completed(subject, answers))
        except InputError as error:
            raise InputError(f"{file}, [{heading}]: {error}") from None
    return given


def _completed(subject: str, given: Answers) -> Answers:
    answers = {}
    for key, prompt, default in QUESTIONS[subject]:
        if (answer := given.get(key) or default) is None:
            raise InputError(f"'{key}' is missing. {prompt}.")
        answers[key] = answer
    return answers


def _ask(questions: tuple[Question, ...], earlier: Answers) -> Answers:
    """An earlier answer is offered again, unless the question is optional and so must be able to stay empty."""
    return {
        key: _prompt(f"{prompt} (optional)", "")
        if default == ""
        else _prompt(prompt, earlier.get(key, default))
        for key, prompt, default in questions
    }


def _prompt(text: str, default: str | None) -> str:
    try:
        return str(
            typer.prompt(one_line(text), default=default, show_default=bool(default), err=True)
        ).strip()
    except typer.Abort:
        raise InputError("Stopped. What was signed stays: run setup again to carry on.") from None
