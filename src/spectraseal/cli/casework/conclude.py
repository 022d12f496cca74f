"""`conclude`: state what the items of a single case contain."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.casework.case.views import finish, show_preview
from spectraseal.cli.options import shared
from spectraseal.cli.options.sequences import shown_beside_json
from spectraseal.cli.options.session import Signer, open_lab
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import emit_json, facts, next_step, say

if TYPE_CHECKING:
    from spectraseal.operations.casework.conclusions import Supported


class _Opinion(TypedDict):
    item: shared.Item
    contains: Annotated[list[str], "--contains COMPOUND  The item contains this compound."]
    not_detected: Annotated[list[str], "--not-detected COMPOUND  This compound was not detected."]
    inconclusive: Annotated[
        list[str], "--inconclusive COMPOUND  The result for this compound is inconclusive."
    ]
    tentative: Annotated[
        list[str],
        "--tentative NAME[@TIME]  Name an unknown peak tentatively, with no standard. Give its time in "
        "minutes if the item has several. A peak that you do not name is reported as not identified, and "
        "@TIME alone takes a name back.",
    ]
    as_found: Annotated[
        bool,
        "--as-found  For each compound that you do not name, adopt the conclusion that the records support.",
    ]
    scheme: shared.SchemeName
    remarks: Annotated[
        OptionalText, "--remarks TEXT  A remark on the item, which the certificate will print."
    ]
    reason: shared.ChangeReason


@command(
    "conclude",
    "2026-001",
    "2026-001 --item 1 --contains Etizolam --not-detected Fentanyl --as analyst",
    "2026-001 --as-found --as analyst",
    "2026-001 --item 2 --as-found --tentative N-Ethylpentylone --as analyst",
)
def conclude(
    case: shared.Case,
    signer: Signer,
    opinion: _Opinion,
    judgement: Annotated[
        str | None,
        "--judgement REASON  Why you conclude --contains although the finding is inconclusive. The "
        "certificate states this reason. The lab's scheme must allow it.",
    ],
    as_json: shared.Json,
) -> None:
    """State your opinion on an item. A conclusion that the records do not support is refused.

    If you give no conclusion, the command lists what the records support under the lab's scheme, and signs nothing.
    """
    from spectraseal.casework.conclusions.kinds import ItemConcluded
    from spectraseal.operations.casework.conclusions import judged, supported, to_conclude

    item, contains = opinion["item"], opinion["contains"]
    names_more = opinion["not_detected"] or opinion["inconclusive"] or opinion["tentative"]
    if not (contains or names_more or opinion["as_found"] or judgement):
        return _list(case, list(supported(open_lab(signer.lab), case, item, opinion["scheme"])), as_json)
    signing = signer.check(ItemConcluded)
    judgements = {} if judgement is None else judged(signing.lab, case, item, contains, judgement)
    shown = to_conclude(signing.lab, case, judgements=judgements, **opinion)
    with shown_beside_json(as_json):
        show_preview(shown, "You are concluding on")
        session = signing.unlock()
        entries = api.conclude(session, case, shown=shown.code, judgements=judgements, **opinion)
        finish(session, *entries)
    return emit_json({"conclusions": [entry.body.to_json() for entry in entries]}) if as_json else None


def _list(case: str, rows: list["Supported"], as_json: bool) -> None:
    if as_json:
        return emit_json({"supported": rows})
    say("These are the strongest conclusions that the records support. Nothing has been concluded yet.")
    facts((f"Item {row['item']}", f"{row['text']}. {row['reason'] or ''}".strip()) for row in rows)
    return next_step(f"spectraseal conclude {case} --as-found, or --item ID --contains COMPOUND")
