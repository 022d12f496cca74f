"""`case`: the commands that add to a case. Those that only read it are in `views`."""

from pathlib import Path
from typing import Annotated

from spectraseal.cli.casework.case import details as case_details
from spectraseal.cli.casework.case import handover
from spectraseal.cli.casework.case import views as case_views
from spectraseal.cli.casework.case.details import ReceivedOption
from spectraseal.cli.casework.case.views import finish, point_on
from spectraseal.cli.options.intake import AcquiredOption, InstrumentOption, warn_of_intake
from spectraseal.cli.options.reading import MethodReading
from spectraseal.cli.options.search import Ranking
from spectraseal.cli.options.session import CaseArgument, ItemOption, ReasonOption, Signer, recorded
from spectraseal.cli.terminal.output import example, group, say, table
from spectraseal.cli.terminal.usage import argument, option
from spectraseal.errors import InputError

app = group()
case_app = group("Open a case, add spectra and details to it, or read it.", "case list")
app.add_typer(case_app, name="case")
case_app.add_typer(case_details.app)
case_app.add_typer(handover.app)


@case_app.command(
    "open",
    epilog=example(
        'case open 2026-001 --customer "City Police" --item "White powder" --condition Sealed --as analyst'
    ),
)
def open_case(
    case: CaseArgument,
    customer: Annotated[str, option("The customer's name, and how to reach them.")],
    signer: Signer,
    items: Annotated[
        list[str] | None, option("--item TEXT", "The description of an item. Items are numbered from 1.")
    ] = None,
    conditions: Annotated[
        list[str] | None,
        option(
            "--condition TEXT", "The condition on receipt. Give it once for all items, or once for each item."
        ),
    ] = None,
    request: Annotated[str, option("The examination that the customer asks for.")] = "",
    received: ReceivedOption = None,
    simulated: Annotated[
        bool, option("--simulated", "Mark the case's data as simulated. Its documents will say so.")
    ] = False,
) -> None:
    """Open a case."""
    from spectraseal import api

    items, conditions = items or [], conditions or [""]
    if len(conditions) not in (1, len(items)) or (any(conditions) and not items):
        raise InputError("Give --condition once for all items, or once for each --item.")
    described = [
        api.Item.parse(
            {"id": str(n + 1), "description": text, "condition": conditions[n % len(conditions)]}, "--item"
        )
        for n, text in enumerate(items)
    ]
    session = signer.unlock()
    entry = api.open_case(
        session,
        case,
        customer=customer,
        items=described,
        request=request,
        received=received,
        simulated=simulated,
    )
    finish(session, entry)


@case_app.command(
    "add",
    epilog=example(
        "case add 2026-001 -q item1.D -r standard.D --standard Etizolam --blank blank.D --as analyst",
        'case add 2026-001 -q "item1-*.D@8.05" -r "std-*.D@8.05" --standard Fentanyl --blank blank.D --as analyst',
    ),
)
def add(
    case: CaseArgument,
    reading: MethodReading,
    signer: Signer,
    questioned: Annotated[
        list[str] | None, option("--questioned -q SOURCE", "The injections of the item.")
    ] = None,
    reference: Annotated[
        list[str] | None, option("--reference -r SOURCE", "The injections of the reference standard.")
    ] = None,
    blank: Annotated[
        list[str] | None,
        option("--blank -b SOURCE", "A blank. It applies to every item unless you give --item."),
    ] = None,
    item: ItemOption = None,
    component: Annotated[str, option("NAME", "A name for this peak, if the item is a mixture.")] = "",
    standard: Annotated[str | None, option("NAME", "The reference standard's name.")] = None,
    lot: Annotated[str, option("TEXT", "The standard's supplier and lot.")] = "",
    molecular_ion: Annotated[int | None, option("MZ", "The m/z of the standard's molecular ion.")] = None,
    external: Annotated[bool, option("--external", "The reference was not measured in this lab.")] = False,
    instrument: InstrumentOption = None,
    acquired: AcquiredOption = None,
) -> None:
    """Add questioned, reference and blank spectra. The raw files are stored byte for byte.

    A source is a file, a folder or a quoted pattern. If you give whole runs, the item's run is searched for
    every standard, and a standard's peak is the largest peak in its run that is not in the blank. To pick a peak
    yourself, write FILE@2.26 for the peak nearest 2.26 min. Run this command once for each item, and
    once for each standard.
    """
    from spectraseal import api

    intake = reading.intake(acquired)
    session = signer.unlock()
    entry = api.add_spectra(
        session,
        case,
        questioned=questioned or (),
        reference=reference or (),
        blank=blank or (),
        item=item,
        component=component,
        standard=standard,
        lot=lot,
        molecular_ion=molecular_ion,
        instrument=instrument,
        external=external,
        intake=intake,
    )
    recorded(session, entry, details=lambda body: case_views.spectra_table(body.spectra))
    warn_of_intake(intake)
    point_on(session, case)


@case_app.command(
    "reject", epilog=example('case reject 2026-001 Q2 --reason "Autosampler fault" --as analyst')
)
def reject(
    case: CaseArgument,
    spectrum: Annotated[str, argument("SPECTRUM", "The spectrum's id in the case, such as Q2.")],
    reason: ReasonOption,
    signer: Signer,
) -> None:
    """Keep a spectrum out of analyses. It stays in the record, and the report lists it."""
    from spectraseal import api

    session = signer.unlock()
    finish(session, api.reject_spectrum(session, case, spectrum, reason))


@case_app.command(
    "technique", epilog=example('case technique 2026-001 FTIR "Agrees with the standard" --as analyst')
)
def technique(
    case: CaseArgument,
    name: Annotated[str, argument("TECHNIQUE", "The technique's name, such as FTIR.")],
    result: Annotated[str, argument("RESULT", "What the technique showed, in your own words.")],
    signer: Signer,
    item: ItemOption = None,
    location: Annotated[str, option("Where the technique's data is kept.")] = "",
    supports: Annotated[
        list[str] | None,
        option(
            "COMPOUND", "A compound that the technique showed. Give each one, even if GC-MS did not find it."
        ),
    ] = None,
    no_compound: Annotated[
        bool, option("--no-compound", "The technique showed no particular compound.")
    ] = False,
    files: Annotated[
        list[Path] | None, option("--file FILE", "A spectrum, printout or photograph to keep with the case.")
    ] = None,
) -> None:
    """Record the second technique that was used on an item."""
    from spectraseal import api

    session = signer.unlock()
    entry = api.record_technique(
        session,
        case,
        name,
        result,
        item=item,
        reference=location,
        supports=supports or (),
        no_compound=no_compound,
        files=files or (),
    )
    finish(session, entry)


@case_app.command("search", epilog=example("case search 2026-001 --library drugs --top 5 --as analyst"))
def search(
    case: CaseArgument,
    ranking: Ranking,
    signer: Signer,
    library: Annotated[
        str | None, option("NAME", "The approved library to search, if the lab has several.")
    ] = None,
    item: Annotated[str | None, option("ID", "Search for this item only.")] = None,
    component: Annotated[
        str | None, option("LABEL", "Search for this peak only: its label, or its time in a whole run.")
    ] = None,
    top: Annotated[int, option("K", "How many hits to record.", min=1, max=100)] = 10,
    retention_index: Annotated[float | None, option("RI", "The item's retention index.")] = None,
) -> None:
    """Search a library, and record the hits as the other candidates considered."""
    from spectraseal import api

    options = ranking.options(top)
    session = signer.unlock()
    for entry in api.search_case(
        session,
        case,
        library=library,
        item=item,
        component=component,
        options=options,
        retention_index=retention_index,
    ):
        recorded(session, entry)
        say(options.describe())
        table(
            ("Rank", "Score", "Name"),
            ((n, f"{hit.score:.4f}", hit.name) for n, hit in enumerate(entry.body.hits, 1)),
        )
        say()
    point_on(session, case)


case_app.command("list", epilog=example("case list --waiting-for review"))(case_views.list_cases)
case_app.command("show", epilog=example("case show 2026-001"))(case_views.show)
case_app.command("history", epilog=example("case history 2026-001"))(case_views.history)
