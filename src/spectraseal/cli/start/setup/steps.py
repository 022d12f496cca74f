"""Show the set-up's plan, and sign it. After a stop, the next run plans only what is left."""

from datetime import date

from spectraseal import api
from spectraseal.cli.lab.founding import show_founding
from spectraseal.cli.lab.people import credential_of
from spectraseal.cli.lab.validation import show_study
from spectraseal.cli.options.reading import warn_of_intake
from spectraseal.cli.options.session import new_passphrase, open_lab, recorded, who_signs
from spectraseal.cli.start.setup.interview import ON_LIBRARIES
from spectraseal.cli.start.setup.plan import Colleague, Details, Method, Plan
from spectraseal.cli.start.setup.questions import Answers
from spectraseal.cli.terminal.output import next_step, one_line, progress_bars, say, table, warn
from spectraseal.methods.wording import count
from spectraseal.operations.start.setup.reached import Reached, reached_by

_METHOD, _SCHEME, _LIBRARY = "routine", "drugs", "library"
_REASON = "Set at the lab's set-up"


def show_plan(plan: Plan, answers: Answers, reached: Reached) -> None:
    if plan.standards:
        say(f"\nThe lab will register {count(len(plan.standards), 'standard')}:")
        bodies = [standard.body for standard in plan.standards]
        table(
            ("Compound", "Supplier", "Lot", "Expires", "Authenticated by"),
            (
                (body.compound, body.supplier, body.lot, body.expires, body.authenticated_by)
                for body in bodies
            ),
        )
    say("\nYour answers:")
    answers.summarise()
    say()
    if plan.method and plan.method.settings.retention:
        say("The method is the tolerance test, which is this project's own and is unpublished.")
        say(one_line(f"Retention times must agree {plan.method.settings.retention.describe()}."))
    if not reached.has_policy:
        say("A serious caution, such as an expired standard, will stop a case until a reason is recorded.")
        say("To approve a case, a reviewer must give the review code of what they read.")
    for body in (standard.body for standard in plan.standards):
        if body.expires and body.expires < date.today().isoformat():
            warn(f"Lot {body.lot} of {body.compound} expired on {body.expires}.")
    if not plan.details.address:
        say(
            "The lab has no address for its certificates. To add it later: spectraseal lab set --address TEXT"
        )
    if plan.method and not (plan.library or reached.library):
        say(
            f"The method has no library, so documents will say that isomers were not considered. {ON_LIBRARIES}"
        )


def found_lab(location: str, plan: Plan) -> api.Session:
    manager, name = plan.manager, plan.details.name
    passphrase = new_passphrase(manager.name, fallback=True)
    founding = api.create_lab(
        location, name, manager=manager.id, manager_name=manager.name, passphrase=passphrase
    )
    show_founding(location, name, founding)
    return open_lab(location).session(manager.id, passphrase)


def sign_plan(session: api.Session, location: str, plan: Plan, simulated: bool) -> None:
    """Sign each step. Those that need only the manager come first, so that an absent colleague delays the least."""
    _set_details(session, plan.details)
    if plan.instrument:
        recorded(session, api.register_instrument(session, *plan.instrument))
    if plan.standards:
        with session.batch() as batch:
            entries = [standard.register(batch) for standard in plan.standards]
        say(f"Registered {count(len(entries), 'standard')}.")
    if plan.library:
        intake = api.Intake()
        library = api.add_library(session, _LIBRARY, plan.library, intake=intake)
        recorded(session, library, api.approve(session, "library", library.body.title))
        warn_of_intake(intake)
    if rules := plan.scheme:
        scheme = api.define_scheme(
            session,
            _SCHEME,
            gcms_alone=rules.gcms_alone,
            techniques=rules.techniques,
            judgement=rules.judgement,
        )
        recorded(session, scheme, api.approve(session, "scheme", scheme.body.title))
    if not reached_by(session.lab).has_policy:
        api.set_policy(session, _REASON)
        say("Set the policy on which cautions stop a case. To read it: spectraseal policy show")
    for colleague in plan.colleagues:
        _enrol(session, colleague)
    if plan.method:
        _approve(session, _define(session, location, plan.method), plan.method, simulated)


def _set_details(session: api.Session, details: Details) -> None:
    profile = session.lab.governance().profile
    if (profile.address, profile.time_zone, profile.paper) != (
        details.address,
        details.time_zone,
        details.paper,
    ):
        entry = api.set_profile(
            session, address=details.address, time_zone=details.time_zone or None, paper=details.paper
        )
        recorded(session, entry)


def _enrol(session: api.Session, colleague: Colleague) -> None:
    if colleague.id in reached_by(session.lab).people:
        return recorded(session, api.set_roles(session, colleague.id, colleague.roles, _REASON))
    with credential_of(session, colleague.id, colleague.name, None) as credential:
        entry = api.enrol(session, credential, colleague.roles)
    return recorded(session, entry)


def _define(session: api.Session, location: str, method: Method) -> str:
    """Define the method, and give its title. A waiver takes two people, so an analyst then signs the definition."""
    reached, author = reached_by(session.lab), session
    draft = reached.draft
    routine = method.routine.model_copy(update={"standards": tuple(body.name for body in reached.standards)})
    if method.waiver:
        analyst = next(person for person in reached.holders("analyst") if person != session.person)
        say(f"A waiver takes two people: '{analyst}' signs the method's definition, and you approve it.")
        author = who_signs(location, analyst).unlock()
    elif draft and (draft.settings, draft.routine, bool(draft.library)) == (
        method.settings,
        routine,
        bool(reached.library),
    ):
        return draft.title
    entry = api.define_method(author, _METHOD, method.settings, routine=routine, library=reached.library)
    recorded(author, entry)
    return entry.body.title


def _approve(session: api.Session, title: str, method: Method, simulated: bool) -> None:
    if study := method.study:
        plan = api.plan_validation(
            session, title, study.criteria, questioned_injections=1, reference_injections=1
        )
        recorded(session, plan)
        with progress_bars() as progress:
            sequences = [(study.folder, study.worklist)]
            outcome = api.run_validation(
                session, plan.body.id, None, sequences=sequences, simulated=simulated, progress=progress
            )
        show_study(session, outcome)  # it exits with 1 if the criteria were missed
    if study or method.waiver:
        recorded(session, api.approve(session, "method", title, waiver=method.waiver or None))


def say_what_follows(session: api.Session, plan: Plan) -> None:
    reached = reached_by(session.lab)
    if reached.method is None:
        say("\nThe lab cannot enter a sequence until its method is approved.")
        next_step(
            f"spectraseal setup --as {session.person}, when you have a sequence to validate the method on"
        )
        return
    if plan.standards and not plan.method and reached.method.routine and reached.method.routine.standards:
        added = " ".join(f"--standard {standard.body.name}" for standard in plan.standards)
        say("\nThe method does not search for the new standards yet.")
        next_step(f"spectraseal method define {reached.method.name} --from {reached.method.title} {added}")
        return
    say("\nThe lab is ready.")
    next_step(f"spectraseal sequence enter FOLDER --worklist FILE --as {reached.holders('analyst')[0]}")
