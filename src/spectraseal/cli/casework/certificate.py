"""`certificate`: issue a case's certificate, print a draft, or copy an issued certificate."""

from spectraseal import api
from spectraseal.cli.casework import documents
from spectraseal.cli.options.session import CaseArgument
from spectraseal.cli.terminal.output import example, group

app = group()


@app.command(
    "certificate",
    epilog=example(
        "certificate 2026-0142 --draft",
        "certificate 2026-0142 --as analyst --out certificates",
        "certificate 2026-0142 --reprint 2026-0142-C1",
    ),
)
def certificate(case: CaseArgument, asked: documents.Asked) -> None:
    """Issue a reviewed case's certificate as a signed PDF. The analyst who signed the case does this."""
    then = f"spectraseal case close {case}, or for a hearing: spectraseal report {case}"
    calls = documents.Calls(
        "certificate",
        api.draft_certificate,
        api.issue_certificate,
        api.reprint_certificate,
        api.rebuild_certificate,
        then,
    )
    documents.make(calls, case, asked)
