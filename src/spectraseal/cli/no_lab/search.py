"""`search`: search a library for the spectra most like your own."""

from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.reading import PeakReading, warn_of
from spectraseal.cli.options.runs import Ladder
from spectraseal.cli.options.search import ShortlistRanking
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, facts, one_line, progress_bars, say, table, warn

if TYPE_CHECKING:
    from collections.abc import Sequence

    from spectraseal.search.ranking import Hit
    from spectraseal.spectra.spectrum import Spectrum


NOTICE = (
    "This is not a case record. A score is not a probability, and the first hit is not an identification: "
    "a search gives hits even when the compound is not in the library."
)


@command(
    "search",
    "item1.D@2.26 --library drugs.msp",
    "unknowns.msp --library drugs.msp --measure identity --top 5 --json",
    "item1.D@2.26 --library drugs.msp --ladder alkanes.D --ri-window 30",
)
def search_library(
    sources: Annotated[
        list[str], "QUERY...  The spectra to search for: files, folders, patterns, FILE@TIME or FILE#N."
    ],
    library: Annotated[
        str, "--library FILE  A library file, or the name of a library that is registered in the lab."
    ],
    ranking: ShortlistRanking,
    reading: PeakReading,
    retention_index: shared.RetentionIndex,
    ladder: Ladder,
    lab: shared.Lab,
    as_json: shared.Json,
    top: shared.Top = 10,
    cache: Annotated[
        bool, "--cache/--no-cache  Use the library's saved index, and save it for next time."
    ] = True,
) -> None:
    """Search a library for the entries that are most like each of your spectra."""
    from spectraseal.operations.no_lab.searching import load_queries

    settings = ranking.options(top)
    queries = load_queries(sources, reading.options, reading.extraction, retention_index, **ladder)
    with progress_bars() as progress:
        result = api.search(
            queries, library, settings, lab=lab, cache=cache, options=reading.options, progress=progress
        )
    warn_of(queries)
    for note in result.warnings:
        warn(note)
    if as_json:
        emit_json(_as_json(queries, result, settings))
        return
    vouched = "" if result.hashed_now else " (as last hashed; size and time are unchanged)"
    facts(
        [
            ("Library", f"{result.library_name}, {result.entries:,} entries"),
            ("SHA-256", f"{result.library_sha256}{vouched}"),
            ("Measure", settings.describe()),
        ]
    )
    for query, listed in zip(queries, result.hits, strict=True):
        _print_hits(query, listed)
    say(f"\n{NOTICE}")


def _as_json(
    queries: "Sequence[Spectrum]", result: "api.SearchResult", settings: "api.SearchOptions"
) -> dict[str, object]:
    from dataclasses import asdict

    return {
        "results": [
            {
                "query": query.name,
                "retention_index": query.retention_index,
                "warnings": query.warnings,
                "hits": [hit.to_json() for hit in listed],
            }
            for query, listed in zip(queries, result.hits, strict=True)
        ],
        "library": {
            "name": result.library_name,
            "sha256": result.library_sha256,
            "hashed_now": result.hashed_now,
            "entries": result.entries,
        },
        "options": asdict(settings.resolved()),
        "warnings": result.warnings,
        "notice": NOTICE,
    }


def _disagreements(hits: "Sequence[Hit]") -> dict[str, list[object]]:
    reasons = [hit.disagreements for hit in hits if hit.disagreements]
    return {
        "Pattern off": [f"{why.pattern:.3f}" for why in reasons],
        "Ratios off": [f"{why.ratios:.3f}" for why in reasons],
        "Last ion": ["differs" if why.last_ion else "agrees" for why in reasons],
    }


def _print_hits(query: "Spectrum", hits: "Sequence[Hit]") -> None:
    index = "" if query.retention_index is None else f", retention index {query.retention_index:.0f}"
    say(f"\n{one_line(query.name)}{index}")
    if not hits:
        say("No entry is inside the retention-index window.")
        return
    columns: dict[str, list[object]] = {
        "Rank": list(range(1, len(hits) + 1)),
        "Score": [f"{hit.score:.4f}" for hit in hits],
        **_disagreements(hits),
        "Entry": [f"#{hit.number}" for hit in hits],
        "RI": ["" if hit.retention_index is None else f"{hit.retention_index:.0f}" for hit in hits],
        "Formula": [hit.fields.get("formula", "") for hit in hits],
        "CAS": [hit.fields.get("cas", "") for hit in hits],
        "Name": [hit.name for hit in hits],
    }
    shown = {title: cells for title, cells in columns.items() if any(cells)}
    table(list(shown), zip(*shown.values(), strict=True))
    if len(hits) > 1 and hits[0].score == hits[1].score:
        say("The first hits tie, and are listed in the library's order.")
