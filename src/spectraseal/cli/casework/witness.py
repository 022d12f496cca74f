"""`witness`: the expert's disclosure statement, preparation sheet and jury exhibit."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.casework.documents import (
    OutOption,
    PaperOption,
    Pkcs12Option,
    agency_signer,
    announce,
    paper_named,
)
from spectraseal.cli.options.reading import EncodingOption
from spectraseal.cli.options.session import CaseArgument, LabOption, Signer, open_lab
from spectraseal.cli.terminal.output import JsonFlag, example, group, next_step, warn
from spectraseal.cli.terminal.usage import option
from spectraseal.errors import InputError

app = group()
witness = group("Write the expert witness's papers for a case.")
app.add_typer(witness, name="witness", epilog=example("witness prepare 2026-0142"))


@witness.command(
    "statement",
    epilog=example(
        "witness statement 2026-0142 --qualifications cv.txt --as expert --draft",
        "witness statement 2026-0142 --qualifications cv.txt --as expert",
    ),
)
def statement(
    case: CaseArgument,
    qualifications: Annotated[Path, option("FILE", "A text file of your qualifications, laid out as above.")],
    signer: Signer,
    draft: Annotated[bool, option("--draft", "Write a watermarked draft to read before you sign.")] = False,
    out: OutOption = Path(),
    paper: PaperOption = None,
    pkcs12: Pkcs12Option = None,
    encoding: EncodingOption = None,
    as_json: JsonFlag = False,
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
    from spectraseal.operations.casework.documents import check_statement, save

    supplied, warnings = api.read_qualifications(qualifications, encoding)
    for text in warnings:
        warn(text)
    if not draft:
        check_statement(open_lab(signer.lab), case, signer.person, out)
        agency = agency_signer(pkcs12)
        session = signer.unlock()
        document = api.sign_statement(
            session, case, supplied, out=out, paper=paper_named(paper), signer=agency
        )
    elif not signer.person or pkcs12:
        raise InputError("A draft needs --as PERSON, to name the witness, and takes no --pkcs12.")
    else:
        document = api.draft_statement(
            open_lab(signer.lab), case, signer.person, supplied, paper=paper_named(paper)
        )
        save(document, out)
    announce("Drafted" if draft else "Signed and recorded", document, out, as_json)
    if not as_json:
        next_step("read it, then run this again without --draft" if draft else f"spectraseal export {case}")


@witness.command("prepare", epilog=example("witness prepare 2026-0142"))
def prepare(
    case: CaseArgument,
    out: OutOption = Path(),
    paper: PaperOption = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write the questions to expect in court, answered from this case's own numbers."""
    from spectraseal.operations.casework.documents import save

    document = api.preparation_sheet(open_lab(lab), case, paper=paper_named(paper))
    save(document, out)
    announce("Wrote", document, out, as_json)
    if not as_json:
        next_step(f"spectraseal witness exhibit {case}")


@witness.command("exhibit", epilog=example("witness exhibit 2026-0142 --analysis A1"))
def exhibit(
    case: CaseArgument,
    analysis: Annotated[
        str | None,
        option("ID", "Show only the result with this id, such as A1. By default each result has a page."),
    ] = None,
    out: OutOption = Path(),
    paper: PaperOption = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write a one-page exhibit of the spectra for the jury."""
    from spectraseal.operations.casework.documents import save

    document = api.jury_exhibit(open_lab(lab), case, analysis, paper=paper_named(paper))
    save(document, out)
    announce("Wrote", document, out, as_json)
    if not as_json:
        next_step(f"spectraseal witness statement {case} --qualifications FILE --as EXPERT --draft")
