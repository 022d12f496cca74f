"""A simulated lab that is worked only through its commands."""

from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path

import pytest
from pypdf import PdfReader

from tests.casework.sequences import nights
from tests.casework.sequences.conftest import _labs, night, ready  # noqa: F401 (fixtures)

ANALYST, REVIEWER, MANAGER = ("--as", "analyst"), ("--as", "reviewer"), ("--as", "qm")


def flat(text):
    return " ".join(text.split())


@dataclass
class Desk:
    """The usual four commands, and any other. `typed` lists all that succeeded, except those that only look."""

    cli: object
    bench: object
    folder: Path
    nights_run: int = 0
    typed: list = field(default_factory=list)

    def inject(self, *samples):
        """The next night's runs, with a blank before each sample."""
        vials = [vial for sample in samples for vial in (nights.blank(), sample)]
        return self.night_of(nights.bracketed(*vials))

    def night_of(self, vials):
        self.nights_run += 1
        start = nights.START + timedelta(days=self.nights_run)
        return nights.write_night(self.folder / f"night{self.nights_run}", vials, start)

    def run(self, *arguments, code=0):
        ran = self.cli(*arguments, code=code)
        self.typed += [arguments] * (code == 0)
        return flat(f"{ran.out} {ran.err}")

    def enter(self, runs, *options, by="analyst", code=0):
        return self.run(
            "sequence", "enter", *runs.arguments, "--method", "sequences", *options, "--as", by, code=code
        )

    def conclude(self, *options, by="analyst", code=0):
        return self.run("sequence", "conclude", "--as-found", *options, "--as", by, code=code)

    def review(self, *options, by="reviewer"):
        """The first call only shows the cases and their code, as the command does at a terminal before it asks."""
        code = self.cli("sequence", "review", *options, "--json", "--as", by).json["code"]
        return self.run("sequence", "review", *options, "--approve", "--code", code, "--as", by)

    def issue(self, *options, by="analyst"):
        """Each certificate's text, by its id."""
        self.typed.append(("sequence", "issue", *options, "--out", "out", "--json", "--as", by))
        issued = self.cli(*self.typed[-1]).json
        return {document["id"]: text_of(document["file"]) for document in issued["certificates"]}

    def finish(self, *options):
        self.conclude(*options)
        self.review()
        return self.issue()

    def draft(self, case):
        """The text of a draft certificate."""
        path = self.folder / f"draft{len(list(self.folder.glob('draft*')))}.pdf"
        self.cli("certificate", case, "--draft", "--out", path)
        return text_of(path)

    def cautions(self, case):
        return [caution["code"] for caution in self.cli("case", "show", case, "--json").json["cautions"]]

    def allow_judgement(self):
        self.cli("scheme", "define", "gcms", "--gcms-alone", "--judgement", *MANAGER)
        self.cli("scheme", "approve", "gcms@2", *MANAGER)


def text_of(path):
    return flat(" ".join(page.extract_text() for page in PdfReader(path).pages))


@pytest.fixture
def desk(ready, cli):  # noqa: F811
    return Desk(cli, ready, ready.folder)
