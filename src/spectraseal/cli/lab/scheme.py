"""`scheme`."""

from collections.abc import Iterator
from typing import Annotated, Any

from spectraseal.cli.lab.approvals import NameArgument, add_approval, add_upkeep
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.output import example, facts, group, next_step
from spectraseal.cli.terminal.usage import option
from spectraseal.errors import InputError

app = group()
scheme_app = group("Define the evidence that each conclusion needs.", "scheme list")
app.add_typer(scheme_app, name="scheme")


@scheme_app.command(
    "define",
    epilog=example(
        "scheme define drugs --gcms-alone --as qm",
        "scheme define drugs --second-technique FTIR --second-technique TLC --as qm",
    ),
)
def define(
    name: NameArgument,
    signer: Signer,
    gcms_alone: Annotated[
        bool,
        option("--gcms-alone", "Matching retention time and spectrum are enough to conclude 'contains'."),
    ] = False,
    techniques: Annotated[
        list[str] | None,
        option(
            "--second-technique NAME", "A second technique on which 'contains' may rest, or the word 'any'."
        ),
    ] = None,
    needs_blank: Annotated[
        bool,
        option("--blank/--no-blank", "Whether 'contains' needs a blank in which the compound is absent."),
    ] = True,
    highest_limit: Annotated[
        float | None,
        option(
            "PERCENT",
            "The highest detection limit that allows 'not detected', as a share of the standard's signal.",
        ),
    ] = None,
    sampling_confidence: Annotated[
        float, option("PERCENT", "The confidence level of statements about units that were not tested.")
    ] = 95.0,
    judgement: Annotated[
        bool,
        option(
            "--judgement",
            "An analyst who gives a reason may conclude 'contains' from an inconclusive finding.",
        ),
    ] = False,
    description: Annotated[str, option("A description, such as the SOP that the scheme follows.")] = "",
) -> None:
    """Define a scheme. Labs differ on whether GC-MS alone is enough, so you must choose."""
    from spectraseal import api

    if not (gcms_alone or techniques):
        raise InputError("Say what 'contains' needs: --gcms-alone, or --second-technique NAME (or 'any').")
    session = signer.unlock()
    entry = api.define_scheme(
        session,
        name,
        gcms_alone=gcms_alone,
        techniques=() if "any" in map(str.lower, techniques or ()) else techniques or (),
        needs_blank=needs_blank,
        highest_limit=None if highest_limit is None else highest_limit / 100,
        sampling_confidence=sampling_confidence,
        description=description,
        judgement=judgement,
    )
    recorded(session, entry)
    facts(line for line in _details(entry.body, None) if line[1])
    next_step(f"spectraseal scheme approve {entry.body.title}")


def _details(body: Any, lab: object) -> Iterator[tuple[str, object]]:
    second = "a second technique" + (f" ({' or '.join(body.techniques)})" if body.techniques else "")
    needs = f"either its retention time or {second}" if body.gcms_alone else second
    blank = ", with a blank that lacks it" if body.needs_blank else ""
    limit = f", down to {100 * body.highest_limit:g}% of the standard or less" if body.highest_limit else ""
    yield "Description", body.description
    yield "Contains", f"the standard's spectrum, and {needs}{blank}"
    yield (
        "Judgement",
        "may support 'contains' from an inconclusive finding" if body.judgement else "not allowed",
    )
    yield "Not detected", f"a search of the whole run that does not find it{limit}"
    yield (
        "Sampling",
        f"hypergeometric, at {body.sampling_confidence:g}% confidence, for units chosen at random",
    )


add_approval(scheme_app, "scheme", "scheme", "drugs", "spectraseal conclude CASE")
add_upkeep(scheme_app, "scheme", "scheme", "drugs", _details)
