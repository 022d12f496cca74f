"""`case`: the commands that add to a case. Those that only read it are in `case_views`."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spectraseal.cli.casework.case import details as case_details
from spectraseal.cli.casework.case import views as case_views
from spectraseal.cli.casework.case.details import ReceivedOption
from spectraseal.cli.casework.case.views import finish, point_on
from spectraseal.cli.options.intake import AcquiredOption, InstrumentOption, intake_of, warn_of_intake
from spectraseal.cli.options.reading import BackgroundOption, DecimalOption, EncodingOption
from spectraseal.cli.options.search import (
    BoundaryOption,
    MeasureOption,
    RangeOption,
    WeightsOption,
    WindowOption,
    search_options,
)
from spectraseal.cli.options.session import (
    CaseArgument,
    ItemOption,
    LabOption,
    PersonOption,
    ReasonOption,
    open_session,
    recorded,
)
from spectraseal.cli.terminal.output import example, group, say, table
from spectraseal.errors import InputError

if TYPE_CHECKING:
    pass

app = group()
case_app = group("Open a case, add its spectra, and see where it stands.", "case list")
app.add_typer(case_app, name="case")
case_app.add_typer(case_details.app)


@case_app.command(
    "open",
    epilog=example(
        'case open 2026-001 --customer "City Police" --item "White powder" --condition Sealed --as analyst'
    ),
)
def open_case(
    case: CaseArgument,
    customer: Annotated[str, typer.Option(help="Who asked, and how to reach them.")],
    items: Annotated[
        list[str] | None,
        typer.Option("--item", metavar="TEXT", help="An item's description. Repeatable; numbered from 1."),
    ] = None,
    conditions: Annotated[
        list[str] | None,
        typer.Option("--condition", metavar="TEXT", help="Condition on receipt: once, or for each item."),
    ] = None,
    request: Annotated[str, typer.Option(help="What the customer asks.")] = "",
    received: ReceivedOption = None,
    simulated: Annotated[
        bool, typer.Option("--simulated", help="Its data is simulated; reports say so.")
    ] = False,
    lab: LabOption = None,
    person: PersonOption = None,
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
    session = open_session(lab, person)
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
    questioned: Annotated[
        list[str] | None,
        typer.Option("--questioned", "-q", metavar="SOURCE", help="The item's runs. Repeatable."),
    ] = None,
    reference: Annotated[
        list[str] | None,
        typer.Option("--reference", "-r", metavar="SOURCE", help="The standard's runs. Repeatable."),
    ] = None,
    blank: Annotated[
        list[str] | None,
        typer.Option(
            "--blank", "-b", metavar="SOURCE", help="A blank, for every item unless --item is given."
        ),
    ] = None,
    item: ItemOption = None,
    component: Annotated[
        str, typer.Option(metavar="NAME", help="Which peak this is, in an item that is a mixture.")
    ] = "",
    standard: Annotated[
        str | None, typer.Option(metavar="NAME", help="The reference standard's name.")
    ] = None,
    lot: Annotated[str, typer.Option(metavar="TEXT", help="Its supplier and lot.")] = "",
    molecular_ion: Annotated[int | None, typer.Option(metavar="MZ", help="Its molecular ion.")] = None,
    external: Annotated[
        bool, typer.Option("--external", help="The reference was not measured in this lab.")
    ] = False,
    instrument: InstrumentOption = None,
    acquired: AcquiredOption = None,
    scans: Annotated[
        Literal["apex", "mean", "fit"] | None,
        typer.Option(help="For FILE@TIME, if not as the method takes them: fit under tolerance, else apex."),
    ] = None,
    background: BackgroundOption = True,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Add questioned, reference and blank spectra. The raw files are stored byte for byte.

    A source is a file, a folder or a quoted pattern. Give runs whole: an item's is then surveyed for every
    standard, and a standard's peak is its largest that the blank lacks. FILE@2.26 picks the peak nearest 2.26 min.
    Run this once for each item, and once for each standard.
    """
    from spectraseal import api

    intake = intake_of(encoding, decimal, scans, background, acquired)
    session = open_session(lab, person)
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
    spectrum: Annotated[str, typer.Argument(metavar="SPECTRUM", help="Its id in the case, such as Q2.")],
    reason: ReasonOption,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Keep a spectrum out of analyses. It stays in the record, and the report lists it."""
    from spectraseal import api

    session = open_session(lab, person)
    finish(session, api.reject_spectrum(session, case, spectrum, reason))


@case_app.command(
    "technique", epilog=example('case technique 2026-001 FTIR "Agrees with the standard" --as analyst')
)
def technique(
    case: CaseArgument,
    name: Annotated[str, typer.Argument(metavar="TECHNIQUE", help="Such as FTIR.")],
    result: Annotated[str, typer.Argument(metavar="RESULT", help="What it showed, in your words.")],
    item: ItemOption = None,
    location: Annotated[str, typer.Option(help="Where its data is kept.")] = "",
    supports: Annotated[
        list[str] | None,
        typer.Option(metavar="COMPOUND", help="A compound that it showed, for conclusions. Repeatable."),
    ] = None,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Record the second technique that was used on an item."""
    from spectraseal import api

    session = open_session(lab, person)
    entry = api.record_technique(
        session, case, name, result, item=item, reference=location, supports=supports or ()
    )
    finish(session, entry)


@case_app.command("search", epilog=example("case search 2026-001 --library drugs --top 5 --as analyst"))
def search(
    case: CaseArgument,
    library: Annotated[
        str | None, typer.Option(metavar="NAME", help="An approved library, if there are several.")
    ] = None,
    item: Annotated[str | None, typer.Option("--item", metavar="ID", help="Only this item.")] = None,
    component: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Only this peak of a mixture.")
    ] = None,
    measure: MeasureOption = "weighted-cosine",
    top: Annotated[int, typer.Option(min=1, max=100, metavar="K", help="How many hits to record.")] = 10,
    weights: WeightsOption = None,
    retention_index: Annotated[
        float | None, typer.Option("--retention-index", metavar="RI", help="The item's retention index.")
    ] = None,
    ri_window: WindowOption = None,
    bin_boundary: BoundaryOption = 0.649,
    mz_range: RangeOption = "1-1000",
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Search a library, and record the hits as the other candidates considered."""
    from spectraseal import api

    options = search_options(measure, top, weights, ri_window, bin_boundary, mz_range)
    session = open_session(lab, person)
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
