"""`scheme`: define the evidence that each conclusion needs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.lab.approvals import NameArgument, declare_approval, declare_upkeep
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import facts, next_step
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.conclusions.kinds import SchemeDefined


class _Rules(TypedDict):
    gcms_alone: Annotated[
        bool, "--gcms-alone  Matching retention time and spectrum are enough to conclude 'contains'."
    ]
    judgement: Annotated[
        bool,
        "--judgement  An analyst who gives a reason may conclude 'contains' from an inconclusive finding.",
    ]
    description: Annotated[
        OptionalText, "--description TEXT  A description, such as the SOP that the scheme follows."
    ]
    needs_blank: Annotated[
        bool,
        "--blank/--no-blank  Whether 'contains' needs a blank in which the compound is absent.",
        {"default": True},
    ]
    sampling_confidence: Annotated[
        float,
        "--sampling-confidence PERCENT  The confidence level of statements about units that were not tested.",
        {"default": 95.0},
    ]


@command(
    "scheme define",
    "drugs --gcms-alone --as qm",
    "drugs --second-technique FTIR --second-technique TLC --as qm",
)
def define(
    name: NameArgument,
    signer: Signer,
    rules: _Rules,
    techniques: Annotated[
        list[str],
        "--second-technique NAME  A second technique on which 'contains' may rest, or the word 'any'.",
    ],
    highest_limit: Annotated[
        float | None,
        "--highest-limit PERCENT  The highest detection limit that allows 'not detected', as a share of the "
        "standard's signal.",
    ],
) -> None:
    """Define a scheme. Labs differ on whether GC-MS alone is enough, so you must choose."""
    if not (rules["gcms_alone"] or techniques):
        raise InputError("Say what 'contains' needs: --gcms-alone, or --second-technique NAME (or 'any').")
    session = signer.unlock()
    entry = api.define_scheme(
        session,
        name,
        techniques=() if "any" in map(str.lower, techniques) else techniques,
        highest_limit=None if highest_limit is None else highest_limit / 100,
        **rules,
    )
    recorded(session, entry)
    facts(line for line in _details(entry.body) if line[1])
    next_step(f"spectraseal scheme approve {entry.body.title}")


def _details(body: "SchemeDefined", lab: object = None) -> Iterator[tuple[str, object]]:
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


declare_approval("scheme", "scheme", "drugs", "spectraseal conclude CASE")
declare_upkeep("scheme", "scheme", "drugs", _details)
