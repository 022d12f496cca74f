"""`tolerance`: fit the tolerance test to the lab's own standards."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import Binning, settings_from_options
from spectraseal.cli.options.reading import Reading
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, facts, next_step, one_line, say, warn
from spectraseal.files import require_new, write_bytes

if TYPE_CHECKING:
    from spectraseal.methods.tolerance.fit import Count, ToleranceFit


_MOST_PAIRS = 8  # how many pairs of confused compounds the summary names


@command("tolerance fit", "--manifest standards.csv --out own.json")
def fit(
    out: Annotated[Path, "--out FILE.json  The file in which to write the limits."],
    binning: Binning,
    reading: Reading,
    sources: shared.Replicates,
    manifest: shared.Manifest,
    as_json: shared.Json,
    scans: shared.Scans = "fit",
) -> None:
    """Set the test's limits from at least five standards, with three injections or more of each.

    Use injections of several days and amounts. Nothing is recorded until a method is defined with the limits.
    """
    from spectraseal.operations.lab.tolerance import read_standards

    settings = settings_from_options(**binning)
    require_new(out)
    standards, warnings = read_standards(sources, manifest, reading.options, api.Extraction(scans))
    fitted = api.fit_tolerance(standards, one_line(out.stem)[:100], settings)
    write_bytes(out, json.dumps(fitted.to_json(), indent=1).encode("ascii"))
    if as_json:
        return emit_json({**fitted.to_json(), "warnings": warnings})
    _show(fitted)
    for text in (*warnings, *(note.text for note in fitted.notes)):
        warn(text)
    say(f"Wrote {one_line(out)}. These counts are not a validation: measure the method on other injections.")
    return next_step(
        f'spectraseal method define NAME --method tolerance --tolerance "{one_line(out)}" --retention standard'
    )


def _show(fitted: "ToleranceFit") -> None:
    def counted(count: "Count") -> str:
        return f"{count.associated:,} associated and {count.excluded:,} excluded, of {count.pairs:,} pairs"

    limits, shipped = fitted.choice.parameters, api.choose("tolerance").parameters
    confused = [f"{compound} with {other}" for compound, other in fitted.confused[:_MOST_PAIRS]]
    confused += [f"{len(fitted.confused) - _MOST_PAIRS} more"] * (len(fitted.confused) > _MOST_PAIRS)
    facts(
        [
            ("Fitted to", limits["fitted_to"]),
            ("Association limit", f"{limits['association']:g} (built in: {shipped['association']:g})"),
            ("Exclusion limit", f"{limits['exclusion']:g} (built in: {shipped['exclusion']:g})"),
            ("Same compound", f"{counted(fitted.same)}, each by limits fitted without its compound"),
            ("Different compounds", counted(fitted.different)),
            ("Confused", "; ".join(confused) or "none"),
        ]
    )
