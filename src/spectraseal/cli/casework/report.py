"""`report`: issue a case's report, print a draft, or copy an issued report."""

from spectraseal import api
from spectraseal.cli.casework import documents
from spectraseal.cli.options.session import CaseArgument
from spectraseal.cli.terminal.output import example, group

app = group()


@app.command(
    "report",
    epilog=example(
        "report 2026-0142 --draft",
        "report 2026-0142 --as expert --out reports/2026-0142.pdf",
        "report 2026-0142 --reprint 2026-0142-R1",
    ),
)
def report(case: CaseArgument, asked: documents.Asked) -> None:
    """Issue a reviewed case's report as a signed PDF, and record it. You need the expert role."""
    then = f"spectraseal witness prepare {case}, or for disclosure: spectraseal export {case}"
    calls = documents.Calls(
        "report", api.draft_report, api.issue_report, api.reprint_report, api.rebuild_report, then
    )
    documents.make(calls, case, asked)
