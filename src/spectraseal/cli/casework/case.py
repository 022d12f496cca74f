"""`case`: the commands that add to a case. Those that only read it are in `case_views`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal.cli.casework import case_views
from spectraseal.cli.options.intake import AcquiredOption, InstrumentOption, intake_of, warn_of_intake
from spectraseal.cli.options.reading import BackgroundOption, DecimalOption, EncodingOption, ScansOption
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
    LabOption,
    PersonOption,
    ReasonOption,
    open_session,
    recorded,
)
from spectraseal.cli.terminal.output import example, group, next_step, say, table
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.lab import Session
    from spectraseal.casework.records.body import Entry

app = group()
case_app = group("Open a case, add its spectra, and see where it stands.", "case list")
app.add_typer(case_app, name="case")

ItemOption = Annotated[
    str | None, typer.Option("--item", metavar="ID", help="The item, if the case has several.")
]
ReceivedOption = Annotated[
    str | None, typer.Option(metavar="DATE", help="When the items came, as 2026-03-14.")
]


def point_on(session: "Session", case_id: str) -> None:
    case_views.name_next_step(session.lab.case(case_id)[1])


def conclude(session: "Session", entry: "Entry[Any]") -> None:
    recorded(session, entry)
    point_on(session, entry.body.case)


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
    from spectraseal.casework.cases import steps as cases
    from spectraseal.casework.cases.kinds import Item

    items, conditions = items or [], conditions or [""]
    if len(conditions) not in (1, len(items)) or (any(conditions) and not items):
        raise InputError("Give --condition once for all items, or once for each --item.")
    described = [
        Item.parse(
            {"id": str(n + 1), "description": text, "condition": conditions[n % len(conditions)]}, "--item"
        )
        for n, text in enumerate(items)
    ]
    session = open_session(lab, person)
    entry = cases.open_case(
        session,
        case,
        customer=customer,
        items=described,
        request=request,
        received=received,
        simulated=simulated,
    )
    conclude(session, entry)


@case_app.command(
    "add",
    epilog=example(
        'case add 2026-001 -q "item1-*.D@8.05" -r "std-*.D@8.05" --standard Fentanyl --blank blank.D --as analyst'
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
    scans: ScansOption = "apex",
    background: BackgroundOption = True,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Add questioned, reference and blank spectra. The raw files are stored byte for byte.

    A source is a file, a folder or a quoted pattern. FILE@2.26 is a run's peak nearest 2.26 min. Give a blank
    as a whole run, with no time. Run this once for each item, and once for each standard.
    """
    from spectraseal.casework.cases.steps import add_spectra

    intake = intake_of(encoding, decimal, scans, background, acquired)
    session = open_session(lab, person)
    entry = add_spectra(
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
    recorded(session, entry)
    case_views.spectra_table(entry.body.spectra)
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
    from spectraseal.casework.cases.steps import reject_spectrum

    session = open_session(lab, person)
    conclude(session, reject_spectrum(session, case, spectrum, reason))


@case_app.command("item", epilog=example('case item 2026-001 "Blue tablet" --condition Broken --as analyst'))
def add_item(
    case: CaseArgument,
    description: Annotated[str, typer.Argument(metavar="DESCRIPTION", help="What the item is.")],
    condition: Annotated[str, typer.Option(help="Its condition on receipt.")] = "",
    item: Annotated[
        str | None, typer.Option("--id", metavar="ID", help="Its id, if not the next number.")
    ] = None,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Add an item to a case."""
    from spectraseal.casework.cases import steps as cases

    session = open_session(lab, person)
    entry = cases.add_item(session, case, description, condition=condition, item=item)
    recorded(session, entry)
    next_step(f"spectraseal case add {entry.body.case} --item {entry.body.item.id} -q SOURCE")


@case_app.command(
    "custody",
    epilog=example('case custody 2026-001 --from "Evidence store" --to "Demo Analyst" --as analyst'),
)
def custody(
    case: CaseArgument,
    released_by: Annotated[
        str, typer.Option("--from", metavar="NAME", help="Who or what released the items.")
    ],
    received_by: Annotated[str, typer.Option("--to", metavar="NAME", help="Who or what received them.")],
    items: Annotated[
        list[str] | None, typer.Option("--item", metavar="ID", help="Which, if not all. Repeatable.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="When, if not now: 2026-03-14T09:30.")
    ] = None,
    note: Annotated[str, typer.Option(help="The purpose, or the state of the seals.")] = "",
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Record a transfer of custody."""
    from spectraseal.casework.cases.steps import record_custody

    session = open_session(lab, person)
    entry = record_custody(
        session, case, released_by=released_by, received_by=received_by, items=items or (), at=at, note=note
    )
    conclude(session, entry)


@case_app.command(
    "correct",
    epilog=example('case correct 2026-001 --customer "County Police" --reason Misfiled --as analyst'),
)
def correct(
    case: CaseArgument,
    reason: ReasonOption,
    customer: Annotated[str | None, typer.Option(help="The right customer.")] = None,
    request: Annotated[str | None, typer.Option(help="The right request.")] = None,
    received: ReceivedOption = None,
    item: ItemOption = None,
    description: Annotated[str | None, typer.Option(help="The item's right description.")] = None,
    condition: Annotated[str | None, typer.Option(help="The item's right condition.")] = None,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Correct a case's details. The old values stay in its history."""
    from spectraseal.casework.cases.steps import correct_case

    session = open_session(lab, person)
    entry = correct_case(
        session,
        case,
        reason,
        customer=customer,
        request=request,
        received=received,
        item=item,
        description=description,
        condition=condition,
    )
    conclude(session, entry)


@case_app.command(
    "technique", epilog=example('case technique 2026-001 FTIR "Agrees with the standard" --as analyst')
)
def technique(
    case: CaseArgument,
    name: Annotated[str, typer.Argument(metavar="TECHNIQUE", help="Such as FTIR.")],
    result: Annotated[str, typer.Argument(metavar="RESULT", help="What it showed, in your words.")],
    item: ItemOption = None,
    location: Annotated[str, typer.Option(help="Where its data is kept.")] = "",
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Record the second technique that was used on an item."""
    from spectraseal.casework.cases.steps import record_technique

    session = open_session(lab, person)
    conclude(session, record_technique(session, case, name, result, item=item, reference=location))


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
    from spectraseal.casework.resources.libraries import search_case

    options = search_options(measure, top, weights, ri_window, bin_boundary, mz_range)
    session = open_session(lab, person)
    for entry in search_case(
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
