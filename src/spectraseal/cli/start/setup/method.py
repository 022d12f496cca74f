"""What the set-up asks about the method: its internal standard, its tune, and how it is to be approved."""

from collections.abc import Sequence
from pathlib import Path

from spectraseal import api
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.cli.options.method import settings_from_options
from spectraseal.cli.start.setup import checks
from spectraseal.cli.start.setup.plan import Method, Study
from spectraseal.cli.start.setup.questions import Answers, Question
from spectraseal.cli.terminal.output import progress_bars
from spectraseal.errors import InputError
from spectraseal.methods.wording import count
from spectraseal.operations.start.setup.internal_standard import shared_peaks
from spectraseal.validation.own.sequences import runs_by_compound
from spectraseal.validation.own.size import EXPLANATION, Reach

_HOURS_A_YEAR = 366 * 24


def ask_method(answers: Answers, draft: MethodDefined | None, *, can_waive: bool) -> Method:
    """Ask about the method. If an earlier set-up left an unapproved `draft`, its values are offered again."""
    approval = _approval(answers, can_waive)
    study, candidates = _study(answers) if approval == "validate" else (None, None)
    waiver = ""
    if approval == "waive":
        prompt = "Why is the method approved with no validation? Every certificate will say so."
        waiver = answers.ask(Question("method", "waiver", "  because", prompt), checks.name)
    rule = draft and draft.settings.retention
    earlier = rule.internal_standard if rule and answers.is_keyboard else None
    if candidates is None and not earlier:
        prompt = "If you add an internal standard, which folder contains a sequence of yours with blanks?"
        hint = "The internal standard's peak is then found for you."
        question = Question("method", "blanks", "Sequence with blanks", prompt, "", hint)
        candidates = answers.ask(question, lambda text: _candidates(answers.path(text)) if text else None)
    settings = _with_internal_standard(answers, candidates, earlier)
    hours = draft.routine.tune_hours if draft and draft.routine and answers.is_keyboard else None
    prompt = "If every run must follow a tune, within how many hours?"
    routine = answers.ask(
        Question("method", "tune hours", "Hours from tune to run", prompt, f"{hours:g}" if hours else ""),
        lambda text: api.Routine(
            tune_hours=checks.number(text, "h|hours?", 0.1, _HOURS_A_YEAR) if text else None
        ),
    )
    return Method(settings, routine, waiver, study)


def _approval(answers: Answers, can_waive: bool) -> str:
    def check(text: str) -> str:
        chosen = checks.choice("validate", "waive", "later")(text)
        if chosen == "waive" and not can_waive:
            raise InputError("A waiver takes two people, and the lab has no analyst but you.")
        return chosen

    has_waiver = answers.sections("method").get("", {}).get("waiver")
    implied = "waive" if has_waiver else "validate" if answers.sections("validation") else "later"
    question = Question(
        "method",
        "approval",
        "Approval of the method",
        "How is the method to be approved?",
        None if answers.is_keyboard else implied,
        "Type validate to measure its error rates now, on a sequence in which you injected each standard at least "
        "twice. Type waive to approve it with no validation. Type later to leave it unapproved for now.",
    )
    return answers.ask(question, check)


def _candidates(folder: Path, worklist: Path | None = None) -> list[api.InternalStandard]:
    with progress_bars() as progress:
        return shared_peaks(folder, worklist, progress)


def _study(answers: Answers) -> tuple[Study, list[api.InternalStandard]]:
    """Ask about the validation. Also give the peaks in its blanks that could be the internal standard."""

    def folder_of(text: str) -> Path:
        if not answers.path(text).is_dir():
            raise InputError(f"{text} is a file. Name the folder that contains the sequence's runs.")
        return answers.path(text)

    question = Question("validation", "sequence", "  on the sequence", "Which folder contains that sequence?")
    folder = answers.ask(question, folder_of)
    worklist, candidates, reach = answers.ask(
        Question("validation", "worklist", "  with the worklist", "Which file is its worklist?"),
        lambda text: (
            path := answers.path(text),
            _candidates(folder, path),
            Reach.of_runs(runs_by_compound(path)),
        ),
    )
    return Study(folder, worklist, _criteria(answers, reach)), candidates


def _criteria(answers: Answers, reach: Reach) -> api.Criteria:
    """Limits that this very study could not meet are refused here, before anything is signed."""
    offered, has = reach.offered, f"The worklist has standards of {count(reach.compounds, 'compound')}."

    def ask(key: str, prompt: str, default: float, hint: str = "") -> float:
        def check(text: str) -> float:
            limit = checks.number(text, "%", 0, 100) / 100
            if key != "inconclusive" and (objection := reach.objection(key, limit)):
                raise InputError(objection)
            return limit

        question = Question("validation", key, f"  {key}, at most (%)", prompt, f"{100 * default:g}", hint)
        return answers.ask(question, check)

    def fewest(text: str) -> float:
        if (number := checks.number(text, "", 1, 100_000)) > reach.compounds:
            raise InputError(f"{has} A study that needs {text} would fail.")
        return number

    prompt = "What is the fewest compounds that the study may have?"
    question = Question("validation", "compounds", "  fewest compounds", prompt, str(reach.compounds), has)
    values = {
        "compounds": answers.ask(question, fewest),
        "false_association": ask(
            "false association",
            "What is the limit on false associations (different compounds called the same), in percent?",
            offered.false_association,
            EXPLANATION,
        ),
        "false_exclusion": ask(
            "false exclusion",
            "What is the limit on false exclusions (a compound called different from itself), in percent?",
            offered.false_exclusion,
        ),
        "inconclusive": ask(
            "inconclusive",
            "What is the highest acceptable rate of inconclusive results, in percent?",
            offered.inconclusive,
        ),
    }
    return api.Criteria.parse(values, "The criteria")


def _written(marker: api.InternalStandard) -> str:
    return f"{marker.base_mz}@{marker.time:g}"


def _with_internal_standard(
    answers: Answers, candidates: Sequence[api.InternalStandard] | None, earlier: api.InternalStandard | None
) -> api.Settings:
    """Ask for the internal standard, and make the settings. `candidates` is None if no blanks were examined."""

    def check(text: str) -> api.Settings:
        if text and "@" not in text:
            if not candidates or len(candidates) > 1:
                raise InputError(
                    f"The blanks do not show which peak is {text}. Add its base peak and time, as in "
                    f"{text}:{_written(candidates[0]) if candidates else '140@6.51'}."
                )
            if text.lower() in ("yes", "y"):
                raise InputError("Type the name of the compound, such as bupivacaine.")
            text = f"{checks.name(text)}:{_written(candidates[0])}"
        return settings_from_options("tolerance", retention="standard", internal_standard=text or None)

    if not candidates:
        seen = "The blanks share no large peak. " if candidates is not None else ""
        hint = f"{seen}Give its name, base peak and time, as in bupivacaine:140@6.51."
    elif len(candidates) == 1:
        peak = f"at {candidates[0].time:g} min, with the base peak m/z {candidates[0].base_mz}"
        hint = f"The blanks and the other runs share a peak {peak}. If that is your internal standard, type its name."
    else:
        listed = " or ".join(f"NAME:{_written(candidate)}" for candidate in candidates)
        hint = (
            f"The blanks share several peaks, given here as base peak@minutes. Type {listed}, with its name."
        )
    prompt = "" if candidates is None and not earlier else "What is the internal standard?"
    question = Question("method", "internal standard", "Internal standard", prompt, "", hint)
    if earlier:
        answers.offer(question, f"{earlier.name}:{_written(earlier)}")
    return answers.ask(question, check)
