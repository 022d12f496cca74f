"""The commands `analyse`, `sign`, `review` and `amend`."""

from typing import Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.casework.case.views import finish, name_next_step, result_facts, show_preview
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.cautions import show_raised
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, say, warn
from spectraseal.errors import InputError


class _Analysis(TypedDict):
    method: shared.MethodName
    item: Annotated[str | None, "--item ID  Analyse this item only."]
    standard: Annotated[str | None, "--standard NAME  Compare with this standard only."]
    noise_model: shared.NoiseModelName
    other_series: Annotated[
        bool, "--other-series  The reference is from another day or tune, although the files do not say so."
    ]
    reason: Annotated[str | None, "--reason TEXT  Why you are running an analysis again."]
    library: shared.LibraryName


@command("analyse", "2026-001 --as analyst")
def analyse(case: shared.Case, signer: Signer, choices: _Analysis, as_json: shared.Json) -> None:
    """Compare each item with each standard by an approved method. Every result is kept and reported.

    A run that was added whole is searched for every standard. If you picked peaks yourself, the peak at the
    standard's retention time is compared.
    """
    from spectraseal.casework.cases import kinds
    from spectraseal.casework.resources.studies import to_validate_again
    from spectraseal.operations.casework.cases import finding_json, result_json

    session = signer.check(kinds.AnalysisRecorded).unlock()
    entries = api.analyse(session, case, **choices)
    for text in to_validate_again(session.lab.governance()):
        warn(text)
    if as_json:
        show_raised(session.lab, entries)
        groups = {"analyses": kinds.AnalysisRecorded, "surveys": kinds.SurveyRecorded}
        results = {
            key: [result_json(entry) for entry in entries if type(entry.body) is kind]
            for key, kind in groups.items()
        }
        return emit_json(
            results | {"findings": list(map(finding_json, api.read_case(session.lab, case).findings))}
        )
    recorded(session, *entries, details=result_facts)
    return name_next_step(*session.lab.case(case))


@command("sign", "2026-001 --as analyst")
def sign(
    case: shared.Case,
    signer: Signer,
    remarks: Annotated[
        OptionalText,
        "--remarks TEXT  A remark on the case, for the reviewer. The certificate and the report also print it.",
    ],
) -> None:
    """Take responsibility for a case's results and conclusions. It can then change only by amendment."""
    from spectraseal.casework.cases import kinds
    from spectraseal.operations.casework.cases import to_sign

    signing = signer.check(kinds.CaseSigned)
    shown, meaning = to_sign(signing.lab, case, signing.person)
    show_preview(shown, "You are signing")
    say(f"Your signature will say: {signing.name} {meaning}.")
    session = signing.unlock()
    finish(session, api.sign_case(session, case, remarks=remarks, shown=shown.code))


@command(
    "review",
    "2026-001 --approve --code 3F9A-07C2-B41E --as reviewer",
    '2026-001 --return --reason "No blank" --as reviewer',
)
def review(
    case: shared.Case,
    signer: Signer,
    approve: Annotated[
        bool, "--approve  Approve the case. Each result is first recomputed from the raw files."
    ],
    send_back: Annotated[bool, "--return  Return the case to its analyst. Give a reason too."],
    reason: Annotated[OptionalText, "--reason TEXT  Why you return the case, or a comment on your approval."],
    code: shared.Code,
) -> None:
    """Approve a signed case, or return it. Nobody reviews their own work."""
    from spectraseal.casework.cases import kinds
    from spectraseal.casework.sequences.remarks import remarks_for_reviewer
    from spectraseal.operations.casework.cases import to_review

    if approve == send_back:
        raise InputError(
            f"Give either --approve or --return. To read the case first: spectraseal report {case} --draft"
        )
    if send_back and not reason.strip():
        raise InputError("Say why the case is returned, with --reason.")
    signing = signer.check(kinds.CaseReviewed)
    shown = to_review(signing.lab, case, signing.person, approve=approve, code=code)
    show_preview(shown, "You are approving" if approve else "You are returning")
    for text in remarks_for_reviewer(signing.lab, [signing.lab.case(case)[1]]):
        say(one_line(text))
    if approve and code is None:
        say("You gave no --code. Check that the review code above is the same as that on your draft.")
    session = signing.unlock()
    entry = api.review_case(session, case, approve=approve, reason=reason, code=code, shown=shown.code)
    recorded(session, entry)
    if send_back:
        say("The case is open again, so that its analyst can correct it and sign it again.")
    name_next_step(*session.lab.case(case))


@command("amend", '2026-001 --reason "Item 1 was described wrongly" --as analyst')
def amend(
    case: shared.Case,
    reason: shared.Reason,
    signer: Signer,
    item: Annotated[
        str | None,
        "--item ID  In a case with a supplement, withdraw the certificate of this item, and every later one.",
    ],
    supplement: Annotated[
        bool, "--supplement  Reopen the case only for more items. Its certificates stay in force."
    ],
) -> None:
    """Reopen a signed case. It must then be signed, reviewed and reported again."""
    if supplement and item:
        raise InputError("Give --item to change an item, or --supplement to add items, but not both.")
    before = open_lab(signer.lab).case(case)[1].in_force
    session = signer.unlock()
    if supplement:
        recorded(session, api.supplement_case(session, case, reason))
        return next_step(f"spectraseal case item {case} DESCRIPTION")
    recorded(session, api.amend_case(session, case, reason, item=item))
    withdrawn = session.lab.case(case)[1].withdrawn_by
    for document in before:
        say(
            f"The {document.title} {'is withdrawn' if document.entry.hash in withdrawn else 'stays in force'}."
        )
    say(
        "Make the change, with a command such as `case correct`, `case measure` or `case add`, before signing."
    )
    return name_next_step(*session.lab.case(case))
