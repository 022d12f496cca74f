"""`certificate`: issue a case's certificate, print a draft, or copy an issued one."""

from pathlib import Path

from spectraseal import api
from spectraseal.cli.casework import documents
from spectraseal.cli.options.session import CaseArgument, LabOption, PersonOption
from spectraseal.cli.terminal.output import JsonFlag, example, group

app = group()


@app.command(
    "certificate",
    epilog=example(
        "certificate 2026-0142 --draft",
        "certificate 2026-0142 --as analyst --out certificates",
        "certificate 2026-0142 --reprint 2026-0142-C1",
    ),
)
def certificate(
    case: CaseArgument,
    draft: documents.DraftFlag = False,
    reprint: documents.ReprintOption = None,
    rebuild: documents.RebuildOption = None,
    out: documents.OutOption = Path(),
    paper: documents.PaperOption = None,
    pkcs12: documents.Pkcs12Option = None,
    lab: LabOption = None,
    person: PersonOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Issue a reviewed case's certificate as a signed PDF, and record it. For the analyst who signed the case."""
    then = f"spectraseal case close {case}, or for a hearing: spectraseal report {case}"
    calls = documents.Calls(
        "certificate",
        api.draft_certificate,
        api.issue_certificate,
        api.reprint_certificate,
        api.rebuild_certificate,
        then,
    )
    documents.make(
        calls, documents.Asked(case, draft, reprint, rebuild, out, paper, pkcs12, lab, person, as_json)
    )
