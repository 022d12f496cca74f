"""`case`: the commands that add to a case. Those that only read it are in `views`."""

from pathlib import Path
from typing import Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.casework.case.details import ReceivedOption
from spectraseal.cli.casework.case.views import finish, name_next_step, spectra_table
from spectraseal.cli.options import shared
from spectraseal.cli.options.reading import MethodReading, warn_of_intake
from spectraseal.cli.options.search import Ranking
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import say, table
from spectraseal.errors import InputError


class _Details(TypedDict):
    customer: Annotated[str, "--customer TEXT  The customer's name, and how to reach them."]
    request: Annotated[OptionalText, "--request TEXT  The examination that the customer asks for."]
    received: ReceivedOption
    simulated: shared.Simulated


@command(
    "case open", '2026-001 --customer "City Police" --item "White powder" --condition Sealed --as analyst'
)
def open_case(
    case: shared.Case,
    details: _Details,
    signer: Signer,
    items: Annotated[list[str], "--item TEXT  The description of an item. Items are numbered from 1."],
    conditions: Annotated[
        list[str],
        "--condition TEXT  The condition on receipt. Give it once for all items, or once for each item.",
    ],
) -> None:
    """Open a case."""
    conditions = conditions or [""]
    if len(conditions) not in (1, len(items)) or (any(conditions) and not items):
        raise InputError("Give --condition once for all items, or once for each --item.")
    described = [
        api.Item.parse(
            {"id": str(number + 1), "description": text, "condition": conditions[number % len(conditions)]},
            "--item",
        )
        for number, text in enumerate(items)
    ]
    session = signer.unlock()
    entry = api.open_case(session, case, items=described, **details)
    finish(session, entry)


class _Spectra(TypedDict):
    questioned: shared.Questioned
    reference: shared.Reference
    blank: Annotated[
        list[str], "--blank -b SOURCE  A blank. It applies to every item unless you give --item."
    ]
    item: shared.Item
    component: Annotated[OptionalText, "--component NAME  A name for this peak, if the item is a mixture."]
    standard: Annotated[str | None, "--standard NAME  The reference standard's name."]
    lot: Annotated[OptionalText, "--lot TEXT  The standard's supplier and lot."]
    molecular_ion: shared.MolecularIon
    external: Annotated[bool, "--external  The reference was not measured in this lab."]
    instrument: shared.Instrument


@command(
    "case add",
    "2026-001 -q item1.D -r standard.D --standard Etizolam --blank blank.D --as analyst",
    '2026-001 -q "item1-*.D@8.05" -r "std-*.D@8.05" --standard Fentanyl --blank blank.D --as analyst',
)
def add(
    case: shared.Case, reading: MethodReading, signer: Signer, spectra: _Spectra, acquired: shared.Acquired
) -> None:
    """Add questioned, reference and blank spectra. The raw files are stored byte for byte.

    A source is a file, a folder or a quoted pattern. If you give whole runs, the item's run is searched for
    every standard, and a standard's peak is the largest peak in its run that is not in the blank. To pick a peak
    yourself, write FILE@2.26 for the peak nearest 2.26 min. Run this command once for each item, and
    once for each standard.
    """
    intake = reading.intake(acquired)
    session = signer.unlock()
    entry = api.add_spectra(session, case, intake=intake, **spectra)
    recorded(session, entry, details=lambda body: spectra_table(body.spectra))
    warn_of_intake(intake)
    name_next_step(*session.lab.case(case))


@command("case reject", '2026-001 Q2 --reason "Autosampler fault" --as analyst')
def reject(
    case: shared.Case,
    spectrum: Annotated[str, "SPECTRUM  The spectrum's id in the case, such as Q2."],
    reason: shared.Reason,
    signer: Signer,
) -> None:
    """Keep a spectrum out of analyses. It stays in the record, and the report lists it."""
    session = signer.unlock()
    finish(session, api.reject_spectrum(session, case, spectrum, reason))


class _Technique(TypedDict):
    item: shared.Item
    reference: Annotated[OptionalText, "--location TEXT  Where the technique's data is kept."]
    supports: Annotated[
        list[str],
        "--supports COMPOUND  A compound that the technique showed. Give each one, even if GC-MS did not find it.",
    ]
    no_compound: Annotated[bool, "--no-compound  The technique showed no particular compound."]
    files: Annotated[list[Path], "--file FILE  A spectrum, printout or photograph to keep with the case."]


@command("case technique", '2026-001 FTIR "Agrees with the standard" --as analyst')
def technique(
    case: shared.Case,
    name: Annotated[str, "TECHNIQUE  The technique's name, such as FTIR."],
    result: Annotated[str, "RESULT  What the technique showed, in your own words."],
    signer: Signer,
    details: _Technique,
) -> None:
    """Record the second technique that was used on an item."""
    session = signer.unlock()
    entry = api.record_technique(session, case, name, result, **details)
    finish(session, entry)


class _Search(TypedDict):
    library: shared.LibraryName
    item: Annotated[str | None, "--item ID  Search for this item only."]
    component: Annotated[
        str | None, "--component LABEL  Search for this peak only: its label, or its time in a whole run."
    ]
    retention_index: shared.RetentionIndex


@command("case search", "2026-001 --library drugs --top 5 --as analyst")
def search_case(
    case: shared.Case,
    ranking: Ranking,
    signer: Signer,
    search: _Search,
    top: Annotated[int, "--top K  How many hits to record.", {"min": 1, "max": 100}] = 10,
) -> None:
    """Search a library, and record the hits as the other candidates considered."""
    options = ranking.options(top)
    session = signer.unlock()
    for entry in api.search_case(session, case, options=options, **search):
        recorded(session, entry)
        say(f"Measure: {options.describe()}")
        table(
            ("Rank", "Score", "Name"),
            ((number, f"{hit.score:.4f}", hit.name) for number, hit in enumerate(entry.body.hits, 1)),
        )
        say()
    name_next_step(*session.lab.case(case))
