"""The set-up's steps. Each is passed over if the lab already has what it makes."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from spectraseal import api
from spectraseal.cli.lab.founding import show_founding
from spectraseal.cli.lab.people import credential_of
from spectraseal.cli.lab.validation import show_study
from spectraseal.cli.options.method import settings_from_options
from spectraseal.cli.options.sequences import routine_from
from spectraseal.cli.options.session import new_passphrase, open_lab, open_session, recorded
from spectraseal.cli.start.setup.questions import Answers, Questions
from spectraseal.cli.terminal.output import progress_bars, say
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.operations.start.setup import Reached

_METHOD, _SCHEME, _LIBRARY = "routine", "drugs", "library"
_LIMITS = ("false association", "false exclusion", "inconclusive")


def set_up(location: str, person: str | None, questions: Questions, simulated: bool) -> str:
    """Take every step that is left, and give the id of an analyst."""
    from spectraseal.operations.start.setup import holds_lab

    if holds_lab(location):
        session = open_session(location, person)
    else:
        say("The lab")
        session = questions.one("lab", lambda answers: _found(location, answers))
    steps = _Steps(location, session, questions, simulated)
    steps.take()
    return steps.reached.holders("analyst")[0]


def _found(location: str, answers: Answers) -> "api.Session":
    manager, name = answers["manager"], answers["manager name"]
    passphrase = new_passphrase(name, fallback=True)
    founding = api.create_lab(
        location, answers["name"], manager=manager, manager_name=name, passphrase=passphrase
    )
    show_founding(location, answers["name"], founding)
    return open_lab(location).session(manager, passphrase)


@dataclass
class _Steps:
    location: str
    session: "api.Session"
    questions: Questions
    simulated: bool

    @property
    def reached(self) -> "Reached":
        from spectraseal.operations.start.setup import Reached

        return Reached(self.session.lab)

    def take(self) -> None:
        questions, reached = self.questions, self.reached
        if self.session.person not in reached.holders("manager"):
            raise InputError(f"Setting up is a manager's work, and '{self.session.person}' is none.")
        say("\nPeople. Each chooses a passphrase, so that nobody can sign for them")
        questions.each("person", self._enrol, self._people_lacking)
        if not reached.has_instrument:
            say("\nThe instrument")
            questions.one("instrument", self._register)
        say("\nReference standards")
        questions.each("standard", self._add_standard, lambda: "" if self.reached.standards else "a standard")
        if not reached.has_scheme:
            say("\nWhat a conclusion needs")
            questions.one("scheme", self._define_scheme)
        if not reached.has_policy:
            say(
                "\nThe policy: a caution stops a case until a reason is recorded, and a review cites what was read"
            )
            recorded(self.session, api.set_policy(self.session, "Set at the lab's set-up"))
        if not reached.has_method:
            say("\nThe method: the tolerance test, which is unpublished, with the standard retention rule")
            if not reached.has_library:
                questions.one("library", self._add_library)
            if not questions.one("method", self._define_method):
                say("\nIts validation. The criteria are signed before the study is run")
                questions.one("validation", self._validate)

    def _people_lacking(self) -> str:
        analysts, reviewers = map(self.reached.holders, ("analyst", "reviewer"))
        if not analysts:
            return "an analyst"
        return (
            ""
            if any(one != other for one in analysts for other in reviewers)
            else "a reviewer besides its analyst"
        )

    def _enrol(self, answers: Answers) -> None:
        from spectraseal.casework.people.steps import parse_roles

        if answers["id"] in self.reached.roles:
            return say(f"'{answers['id']}' is already enrolled.")
        roles = parse_roles(re.findall(r"[^\s,;]+", answers["roles"].lower()))
        with credential_of(self.session, answers["id"], answers["name"], None) as credential:
            entry = api.enrol(self.session, credential, roles)
        return recorded(self.session, entry)

    def _register(self, answers: Answers) -> None:
        recorded(self.session, api.register_instrument(self.session, answers["id"], answers["description"]))

    def _add_standard(self, answers: Answers) -> None:
        if answers["compound"] in self.reached.standards:
            return say(f"{answers['compound']} is already registered.")
        entry = api.add_standard(
            self.session,
            answers["compound"],
            supplier=answers["supplier"],
            lot=answers["lot"],
            authenticated_by=answers["authenticated by"],
            expires=answers["expires"] or None,
            schedule=answers["schedule"] or None,
            certificate=self.questions.path(answers["certificate"]) if answers["certificate"] else None,
        )
        return recorded(self.session, entry)

    def _add_library(self, answers: Answers) -> None:
        if answers["file"]:
            entry = api.add_library(self.session, _LIBRARY, self.questions.path(answers["file"]))
            recorded(self.session, entry, api.approve(self.session, "library", entry.body.title))

    def _define_scheme(self, answers: Answers) -> None:
        if (alone := answers["gc-ms alone"].lower()) not in ("yes", "y", "no", "n"):
            raise InputError(f"Whether GC-MS alone is enough is yes or no, not '{alone}'.")
        techniques = [name.strip() for name in answers["second techniques"].split(",") if name.strip()]
        entry = api.define_scheme(self.session, _SCHEME, gcms_alone=alone[0] == "y", techniques=techniques)
        recorded(self.session, entry, api.approve(self.session, "scheme", entry.body.title))

    def _define_method(self, answers: Answers) -> bool:
        """Whether it was also approved, on a waiver. That takes two people, so an analyst then defines it."""
        marker, waiver = answers["internal standard"] or None, answers["waiver"]
        settings = settings_from_options("tolerance", retention="standard", internal_standard=marker)
        routine = routine_from(tune_hours=answers["tune hours"] or None)
        author = self.session
        if waiver:
            others = [one for one in self.reached.holders("analyst") if one != self.session.person]
            if not others:
                raise InputError("A waiver takes two people, and the lab has no analyst but you.")
            say(
                f"A waiver takes two people: '{others[0]}' signs the method's definition, and you approve it."
            )
            author = open_session(self.location, others[0])
        entry = api.define_method(
            author, _METHOD, settings, standards=self.reached.standards, routine=routine
        )
        recorded(author, entry)
        if waiver:
            recorded(self.session, api.approve(self.session, "method", entry.body.title, waiver=waiver))
        return bool(waiver)

    def _validate(self, answers: Answers) -> None:
        folder, worklist = (self.questions.path(answers[key]) for key in ("sequence", "worklist"))
        if missing := [path for path in (folder, worklist) if not path.exists()]:
            raise InputError(f"{missing[0]}: there is no such file or folder.")
        limits = {key.replace(" ", "_"): _share(answers[key]) for key in _LIMITS}
        criteria = api.Criteria.parse(limits | {"compounds": answers["compounds"]}, "The criteria")
        plan = api.plan_validation(
            self.session, _METHOD, criteria, questioned_injections=1, reference_injections=1
        )
        recorded(self.session, plan)
        with progress_bars() as progress:
            study = api.run_validation(
                self.session,
                plan.body.id,
                None,
                sequences=[(folder, worklist)],
                simulated=self.simulated,
                progress=progress,
            )
        show_study(self.session, study)  # it exits with 1 if the criteria were missed
        recorded(self.session, api.approve(self.session, "method", _METHOD))


def _share(percent: str) -> float:
    try:
        return float(percent.removesuffix("%").replace(",", ".")) / 100
    except ValueError:
        raise InputError(f"'{percent}' is not a percentage. Write it as 5 or 0.5.") from None
