"""How the set-up gets its answers: at the keyboard, or from a file. What it asks is in `interview`."""

import sys
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

from spectraseal.cli.terminal.output import one_line, say, warn
from spectraseal.errors import InputError, RefusedError

if TYPE_CHECKING:
    from spectraseal.api import ReadOptions

T = TypeVar("T")

# The sections of an answers file, and the keys of each. A section in `_NAMED` has a name too, as in [person analyst].
_KEYS = {
    "lab": "name, address, time zone, paper, manager, manager name",
    "people": "analysts, reviewers",
    "person": "id, name, roles",
    "instrument": "id, description",
    "standards": "file, authenticated by",
    "standard": "compound, supplier, lot, authenticated by, expires, schedule, certificate, "
    "synonyms, cas, molecular ion",
    "library": "file",
    "scheme": "gc-ms alone, second techniques, judgement",
    "method": "approval, blanks, internal standard, tune hours, waiver",
    "validation": "sequence, worklist, compounds, false association, false exclusion, inconclusive",
}
_NAMED = ("person", "standard")
_WITH_SEMICOLONS = frozenset(
    ["analysts", "reviewers", "roles", "synonyms", "second techniques", "waiver", "address"]
)
_WIDTH = 100  # characters in a line of a question


@dataclass(frozen=True)
class Question:
    section: str  # `section` and `key` say where the answer is in an answers file
    key: str
    label: str  # what the summary calls the answer
    prompt: str = ""  # if it is empty, the question is not asked, and the summary shows the default
    default: str | None = None  # None where an answer is needed, and "" where the answer is optional
    hint: str = ""


class Answers(ABC):
    """One pass through the interview. `given` collects what the summary shows."""

    is_keyboard = False
    place = ""  # the name of the answers file, with which a message about a section begins

    def __init__(self, folder: Path, reading: "ReadOptions") -> None:
        self.reading = reading  # how to read the answers file and the spreadsheet of standards
        self.folder = folder  # the folder that a file name in an answer starts from
        self.given: list[tuple[Question, str]] = []
        self._warned: set[str] = set()

    @abstractmethod
    def ask(self, question: Question, check: Callable[[str], T]) -> T:
        """Give the answer, as `check` reads it. `check` raises InputError for an answer that cannot be used."""

    def sections(self, subject: str) -> dict[str, dict[str, str]]:
        """Give a file's sections on this subject, such as each [person NAME], by their names."""
        return {}

    def offer(self, question: Question, text: str) -> None:  # noqa: B027 (a file has no use for it)
        """Offer this answer, in place of the question's default, if the question has not been answered."""

    def path(self, typed: str) -> Path:
        path = self.folder / Path(typed).expanduser()
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
        return path

    def warn(self, *texts: str) -> None:
        """Each warning shows once, however often the interview is gone through."""
        for text in texts:
            if text not in self._warned:
                self._warned.add(text)
                warn(text)

    def _note(self, question: Question, text: str, value: object) -> None:
        """Keep an answer for the summary as it was understood, such as Europe/London for london."""
        understood = ("yes" if value else "no") if isinstance(value, bool) else value
        self.given.append((question, understood if isinstance(understood, str) else text))

    def summarise(self) -> None:
        width = max((len(question.label) for question, _ in self.given), default=0)
        for number, (question, text) in enumerate(self.given, 1):
            say(one_line(f"{number:4}. {question.label:{width}}  {text or '(none)'}"))


class FileAnswers(Answers):
    def __init__(self, file: Path, reading: "ReadOptions") -> None:
        """Read the file. A mistyped section or key is refused at once."""
        from spectraseal.files import read_bytes
        from spectraseal.formats.document import RawFile
        from spectraseal.formats.text.answers import read_answers

        super().__init__(file.parent, reading)
        self.place = f"{file}, "
        self._values, warnings = read_answers(RawFile(str(file), read_bytes(file)), reading, _WITH_SEMICOLONS)
        self.warn(*warnings)
        for section, values in self._values.items():
            subject, _, name = section.partition(" ")
            if subject not in _KEYS or bool(name) != (subject in _NAMED):
                known = ", ".join(f"[{subject}{' NAME' * (subject in _NAMED)}]" for subject in _KEYS)
                raise InputError(f"{file}: [{section}] is not understood. The sections are {known}.")
            if unknown := [key for key in values if key not in _KEYS[subject].split(", ")]:
                raise InputError(f"{file}, [{section}]: '{unknown[0]}' is not one of: {_KEYS[subject]}.")

    def sections(self, subject: str) -> dict[str, dict[str, str]]:
        split = ((*section.partition(" "), values) for section, values in self._values.items())
        return {name: values for found, _, name, values in split if found == subject}

    def ask(self, question: Question, check: Callable[[str], T]) -> T:
        place = f"{self.place}[{question.section}]"
        text = self._values.get(question.section, {}).get(question.key) or question.default
        if text is None:
            raise InputError(f"{place}: '{question.key}' is missing. {question.prompt}".strip())
        try:
            value = check(text)
        except (InputError, RefusedError) as error:
            raise InputError(f"{place}, '{question.key}': {error}") from None
        if text or question.section != "people":  # a file usually has a section for each person instead
            self._note(question, text, value)
        return value


class _GoingBack(Exception):
    """The manager typed `back`."""


class KeyboardAnswers(Answers):
    """To go back or to change an answer, that answer is forgotten and the interview is gone through again.

    Every other answer is checked again on the way, and is asked for again only if it no longer fits.
    """

    is_keyboard = True

    def __init__(self, reading: "ReadOptions") -> None:
        super().__init__(Path(), reading)
        self._typed: dict[tuple[str, str], str] = {}
        self._again: dict[tuple[str, str], str] = {}  # forgotten answers, which are offered as defaults

    def until_agreed(self, interview: Callable[[], T], describe: Callable[[T], None]) -> T:
        _tell(
            "Nothing is signed until you have agreed to a summary. Type back to return to the last question."
        )
        while True:
            self.given = []
            try:
                plan = interview()
                describe(plan)
                if self._agreed():
                    return plan
            except _GoingBack:
                self._forget_last()
            except InputError as error:  # some answers contradict each other
                warn(str(error))
                self._forget_last()

    def ask(self, question: Question, check: Callable[[str], T]) -> T:
        place = question.section, question.key
        is_quiet = not question.prompt and place not in self._again
        text = self._typed.get(place, question.default if is_quiet else None)
        offered, hint = self._again.pop(place, question.default), question.hint
        while True:
            if text is None:
                _tell(f"\n{question.prompt or question.label} {hint}")
                text = self._typed[place] = _prompt(offered, is_optional=question.default == "")
                hint = ""
            try:
                value = check(text)
            except (InputError, RefusedError) as error:
                warn(str(error))
                text = None
                self._typed.pop(place, None)
            else:
                self._note(question, text, value)
                return value

    def offer(self, question: Question, text: str) -> None:
        self._again.setdefault((question.section, question.key), text)

    def _forget(self, question: Question, text: str) -> None:
        self._typed.pop((question.section, question.key), None)
        self._again[question.section, question.key] = text

    def _forget_last(self) -> None:
        typed = [(asked, text) for asked, text in self.given if (asked.section, asked.key) in self._typed]
        for question, text in (typed or self.given)[-1:]:
            self._forget(question, text)

    def _agreed(self) -> bool:
        numbered = {str(number): given for number, given in enumerate(self.given, 1)}
        while True:
            _tell("\nType yes to sign this, the number of an answer to change it, or no to stop.")
            answer = _prompt(None).lower().rstrip(".")
            if answer in ("yes", "y"):
                return True
            if answer in ("no", "n"):
                raise typer.Abort
            if answer in numbered:
                self._forget(*numbered[answer])
                return False


def _tell(text: str) -> None:
    sys.stdout.flush()
    print("\n".join(textwrap.fill(one_line(line), _WIDTH) for line in text.split("\n")), file=sys.stderr)


def _prompt(offered: str | None, *, is_optional: bool = False) -> str:
    from spectraseal.formats.text.answers import unquoted

    keeps = f"Enter for {offered}" + ", or type none" * is_optional
    lead = f"[{keeps}] >" if offered else "[Enter to leave out] >" if is_optional else ">"
    typed = typer.prompt(one_line(lead), offered, show_default=False, prompt_suffix=" ", err=True)
    text = unquoted(str(typed).strip())
    if text.lower() == "back":
        raise _GoingBack
    return "" if is_optional and text.lower() in ("none", "no") else text
