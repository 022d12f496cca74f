"""`spectraseal search`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal.cli.output import (
    JsonFlag,
    emit_json,
    example,
    facts,
    group,
    one_line,
    progress_bars,
    say,
    table,
    warn,
)
from spectraseal.cli.reading import BackgroundOption, DecimalOption, EncodingOption, ScansOption, warn_of
from spectraseal.cli.search_options import (
    BoundaryOption,
    ControlsOption,
    MeasureOption,
    RangeOption,
    ShortlistOption,
    TopOption,
    WeightsOption,
    WindowOption,
    describe_measure,
    search_options,
)
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from collections.abc import Sequence

    from spectraseal.formats.document import ReadOptions
    from spectraseal.search.index import Index
    from spectraseal.search.options import SearchOptions
    from spectraseal.search.ranking import Hit
    from spectraseal.spectra.spectrum import Spectrum

app = group()

NOTICE = (
    "This is not a case record. A score is not a probability, and the first hit is not an identification: "
    "a search gives hits even when the compound is not in the library."
)


@app.command(
    "search",
    epilog=example(
        "search item1.D@2.26 --library drugs.msp",
        "search unknowns.msp --library drugs.msp --measure identity --top 5 --json",
        "search item1.D@2.26 --library drugs.msp --ladder alkanes.D --ri-window 30",
    ),
)
def search_library(
    sources: Annotated[
        list[str], typer.Argument(metavar="QUERY...", help="Files, folders, patterns, FILE@TIME or FILE#N.")
    ],
    library: Annotated[
        str,
        typer.Option(
            "--library", metavar="FILE", help="A library file, or the name of one registered in the lab."
        ),
    ],
    measure: MeasureOption = "weighted-cosine",
    top: TopOption = 10,
    weights: WeightsOption = None,
    ri_window: WindowOption = None,
    retention_index: Annotated[
        float | None, typer.Option("--retention-index", metavar="RI", help="The queries' retention index.")
    ] = None,
    ladder: Annotated[
        str | None,
        typer.Option(
            "--ladder", metavar="RUN", help="An n-alkane run that gives the queries' retention indices."
        ),
    ] = None,
    bin_boundary: BoundaryOption = 0.649,
    mz_range: RangeOption = "1-1000",
    shortlist: ShortlistOption = None,
    controls: ControlsOption = 50,
    cache: Annotated[
        bool, typer.Option("--cache/--no-cache", help="Keep a library file's index for next time.")
    ] = True,
    lab: Annotated[
        str | None,
        typer.Option(
            "--lab", envvar="SPECTRASEAL_LAB", metavar="LAB", help="The lab of a registered library."
        ),
    ] = None,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    scans: ScansOption = "apex",
    background: BackgroundOption = True,
    as_json: JsonFlag = False,
) -> None:
    """Rank a library against one query spectrum or many."""
    from dataclasses import asdict

    from spectraseal.formats.document import ReadOptions
    from spectraseal.formats.sources import load_spectra
    from spectraseal.search.ranking import check_queries, search
    from spectraseal.spectra.extraction import Extraction

    options = search_options(measure, top, weights, ri_window, bin_boundary, mz_range, shortlist, controls)
    reading = ReadOptions(encoding=encoding, decimal=decimal)
    queries = _with_indices(
        load_spectra(sources, reading, Extraction(scans, background)), retention_index, ladder
    )
    check_queries(queries, options)  # before a large library is read
    index, hashed = _open(library, lab, options, reading, cache)
    with progress_bars() as progress:
        hits = search(queries, index, options, progress)

    warn_of(queries)
    for note in (notes := (*index.notes, *index.cache_notes)):
        warn(note)
    about: dict[str, Any] = {
        "name": library,
        "sha256": index.sha256,
        "hashed_now": hashed,
        "entries": len(index),
    }
    if as_json:
        results = [
            {
                "query": query.name,
                "retention_index": query.retention_index,
                "warnings": query.warnings,
                "hits": [hit.to_json() for hit in listed],
            }
            for query, listed in zip(queries, hits, strict=True)
        ]
        settings = asdict(options.resolved())
        emit_json(
            {"results": results, "library": about, "options": settings, "warnings": notes, "notice": NOTICE}
        )
        return
    vouched = "" if hashed else " (as last hashed; size and time are unchanged)"
    facts(
        [
            ("Library", f"{library}, {len(index):,} entries"),
            ("SHA-256", f"{index.sha256}{vouched}"),
            ("Measure", describe_measure(options)),
        ]
    )
    for query, listed in zip(queries, hits, strict=True):
        _print_hits(query, listed)
    say(f"\n{NOTICE}")


def _open(
    library: str, lab: str | None, options: "SearchOptions", reading: "ReadOptions", cache: bool
) -> "tuple[Index, bool]":
    import os.path

    from spectraseal.formats.document import RawFile
    from spectraseal.formats.read import read_document
    from spectraseal.search.cache import open_library_file

    def parse(data: bytes) -> "Sequence[Spectrum]":
        from dataclasses import replace

        document = read_document([RawFile(library, data)], reading)
        if document.run is not None:
            raise InputError(
                f"{library}: is a GC-MS run, not a library. Give a file of named spectra, such as MSP."
            )
        first = document.spectra[0]
        return [replace(first, warnings=document.warnings + first.warnings), *document.spectra[1:]]

    path = os.path.expanduser(library)  # noqa: PTH111 (these answer where Path raises)
    if os.path.isfile(path):  # noqa: PTH113
        return open_library_file(Path(path), parse, options, reading=repr(reading), cache=cache)
    if lab:
        from spectraseal.casework.libraries import registered_index

        return registered_index(lab, library, options), True
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(
            f"{library}: is a folder. A library is one file, which `spectraseal convert` can make from it."
        )
    raise InputError(f"{library}: there is no such file. For a library registered in a lab, add --lab.")


def _with_indices(queries: "list[Spectrum]", index: float | None, ladder: str | None) -> "list[Spectrum]":
    from dataclasses import replace

    if index is not None and ladder is not None:
        raise InputError("Give --retention-index or --ladder, not both.")
    if index is not None:
        if not 0 < index < 100_000:
            raise InputError(f"--retention-index {index}: give a number above 0, such as 1200 for dodecane.")
        return [replace(query, retention_index=index) for query in queries]
    if ladder is None:
        return queries
    raise NotImplementedError


def _print_hits(query: "Spectrum", hits: "Sequence[Hit]") -> None:
    index = "" if query.retention_index is None else f", retention index {query.retention_index:.0f}"
    say(f"\n{one_line(query.name)}{index}")
    if not hits:
        say("No entry is inside the retention-index window.")
        return
    columns: dict[str, list[object]] = {
        "Rank": list(range(1, len(hits) + 1)),
        "Score": [f"{hit.score:.4f}" for hit in hits],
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
