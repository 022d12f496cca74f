"""`witness`: the expert's disclosure statement, preparation sheet and jury exhibit."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.casework.documents import DraftFlag, Output, Pkcs12Option, agency_signer
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import warn
from spectraseal.errors import InputError


@command(
    "witness statement",
    "2026-0142 --qualifications cv.txt --as expert --draft",
    "2026-0142 --qualifications cv.txt --as expert",
)
def statement(
    case: shared.Case,
    qualifications: Annotated[
        Path, "--qualifications FILE  A text file of your qualifications, laid out as above."
    ],
    signer: Signer,
    draft: DraftFlag,
    output: Output,
    pkcs12: Pkcs12Option,
    encoding: shared.Encoding,
) -> None:
    """Sign and record a disclosure statement, after Fed. R. Crim. P. 16(a)(1)(G).

    The file has one entry a line, or the word none, under each heading. List the publications of the last
    ten years and the testimony of the last four. [Opinions] is optional.

    \b
      [Qualifications]
      MSc in analytical chemistry, 2015
      [Publications]
      none
      [Testimony]
      State v. Example, trial, 2025
    """
    from spectraseal.operations.casework.documents import check_statement

    supplied, warnings = api.read_qualifications(qualifications, encoding)
    for text in warnings:
        warn(text)
    if not draft:
        check_statement(open_lab(signer.lab), case, signer.person, output.out)
        agency = agency_signer(pkcs12)
        document = api.sign_statement(
            signer.unlock(), case, supplied, out=output.out, paper=output.paper, signer=agency
        )
        output.announce("Signed and recorded", document, f"spectraseal export {case}")
    elif not signer.person or pkcs12:
        raise InputError("A draft needs --as PERSON, to name the witness, and takes no --pkcs12.")
    else:
        document = api.draft_statement(
            open_lab(signer.lab), case, signer.person, supplied, paper=output.paper
        )
        output.save(document)
        output.announce("Drafted", document, "read it, then run this again without --draft")


@command("witness prepare", "2026-0142")
def prepare(case: shared.Case, output: Output, lab: shared.Lab) -> None:
    """Write the questions to expect in court, answered from this case's own numbers."""
    document = api.preparation_sheet(open_lab(lab), case, paper=output.paper)
    output.save(document)
    output.announce("Wrote", document, f"spectraseal witness exhibit {case}")


@command("witness exhibit", "2026-0142 --analysis A1")
def exhibit(
    case: shared.Case,
    analysis: Annotated[
        str | None,
        "--analysis ID  Show only the result with this id, such as A1. By default each result has a page.",
    ],
    output: Output,
    lab: shared.Lab,
) -> None:
    """Write a one-page exhibit of the spectra for the jury."""
    document = api.jury_exhibit(open_lab(lab), case, analysis, paper=output.paper)
    output.save(document)
    then = f"spectraseal witness statement {case} --qualifications FILE --as EXPERT --draft"
    output.announce("Wrote", document, then)
