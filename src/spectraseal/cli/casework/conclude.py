"""`conclude`."""

import sys
from contextlib import redirect_stdout
from typing import TYPE_CHECKING, Annotated, Any

from spectraseal.cli.casework.case.views import finish, show_preview
from spectraseal.cli.options.session import CaseArgument, ItemOption, Signer, open_lab
from spectraseal.cli.terminal.explanations import show_facts
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, group, next_step, one_line, say
from spectraseal.cli.terminal.usage import option

if TYPE_CHECKING:
    from spectraseal.operations.casework.conclusions import Supported

app = group()


def _compounds(flag: str, says: str) -> Any:
    return option(f"{flag} COMPOUND", says)


@app.command(
    "conclude",
    epilog=example(
        "conclude 2026-001",
        "conclude 2026-001 --item 1 --contains Etizolam --not-detected Fentanyl --as analyst",
        "conclude 2026-001 --as-found --as analyst",
        "conclude 2026-001 --item 2 --as-found --tentative N-Ethylpentylone --as analyst",
    ),
)
def conclude(
    case: CaseArgument,
    signer: Signer,
    item: ItemOption = None,
    contains: Annotated[
        list[str] | None, _compounds("--contains", "The item contains this compound.")
    ] = None,
    not_detected: Annotated[
        list[str] | None, _compounds("--not-detected", "This compound was not detected.")
    ] = None,
    inconclusive: Annotated[
        list[str] | None, _compounds("--inconclusive", "The result for this compound is inconclusive.")
    ] = None,
    tentative: Annotated[
        list[str] | None,
        option(
            "--tentative NAME[@TIME]",
            "Name an unknown peak tentatively, with no standard. Give its time in minutes if the item has several. "
            "A peak that you do not name is reported as not identified, and @TIME alone takes a name back.",
        ),
    ] = None,
    judgement: Annotated[
        str | None,
        option(
            "REASON",
            "Why you conclude --contains although the finding is inconclusive. The certificate states this reason. "
            "The lab's scheme must allow it.",
        ),
    ] = None,
    as_found: Annotated[
        bool,
        option(
            "--as-found",
            "For each compound that you do not name, adopt the conclusion that the records support.",
        ),
    ] = False,
    scheme: Annotated[
        str | None, option("NAME", "The approved scheme to use, if the lab has several.")
    ] = None,
    remarks: Annotated[str, option("A remark on the item, which the certificate will print.")] = "",
    reason: Annotated[str | None, option("TEXT", "Why you are changing an earlier conclusion.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """State your opinion on an item. A conclusion that the records do not support is refused.

    If you give no conclusion, the command lists what the records support under the lab's scheme, and signs nothing.
    """
    from spectraseal import api
    from spectraseal.casework.conclusions.kinds import ItemConcluded
    from spectraseal.operations.casework.conclusions import Said, judged, supported, to_conclude

    if not (contains or not_detected or inconclusive or tentative or as_found or judgement):
        return _list(case, list(supported(open_lab(signer.lab), case, item, scheme)), as_json)
    signing = signer.check(ItemConcluded)
    said: Said = {
        "item": item,
        "contains": contains or (),
        "not_detected": not_detected or (),
        "inconclusive": inconclusive or (),
        "tentative": tentative or (),
        "as_found": as_found,
        "scheme": scheme,
        "remarks": remarks,
        "reason": reason,
        "judgements": {} if judgement is None else judged(signing.lab, case, item, contains or (), judgement),
    }
    shown = to_conclude(signing.lab, case, said)
    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        show_preview(shown, "You are concluding on")
        session = signing.unlock()
        entries = api.conclude(session, case, shown=shown.code, **said)
        finish(session, *entries)
    return emit_json({"conclusions": [entry.body.to_json() for entry in entries]}) if as_json else None


def _list(case: str, rows: list["Supported"], as_json: bool) -> None:
    if as_json:
        return emit_json({"supported": rows})
    say("These are the strongest conclusions that the records support. Nothing has been concluded yet.")
    show_facts(
        (f"Item {row['item']}", one_line(f"{row['text']}. {row['reason'] or ''}").strip()) for row in rows
    )
    return next_step(f"spectraseal conclude {case} --as-found, or --item ID --contains COMPOUND")
