"""Read recorded evidence into the runs that a panel shows, and list the files that a page was made from."""

import math
from collections.abc import Iterable, Mapping, Sequence

from spectraseal.casework.account.wording import brief
from spectraseal.casework.intake import Reader
from spectraseal.casework.records import times
from spectraseal.casework.records.evidence import Evidence
from spectraseal.methods.base import Table
from spectraseal.methods.survey.results import Survey
from spectraseal.reports.viewer.runs import Shown
from spectraseal.spectra.spectrum import Spectrum

_MOST_STANDARDS = 3  # standards' runs that are drawn over one sample's run


def run_name(evidence: Evidence) -> str:
    return evidence.label.partition("@")[0] if evidence.time is not None else evidence.label


def shown_run(evidence: Evidence | None, reader: Reader, kind: str = "") -> Shown | None:
    """Read a run for a panel, with `kind` before its name. An exported spectrum has no run."""
    if evidence is None or not evidence.is_run or len(run := reader.run(evidence)) < 2:
        return None
    return Shown(f"{brief(kind, 24)} {brief(run_name(evidence), 32)}".strip(), evidence.files[0].sha256, run)


def nearest_in_size(
    references: Mapping[str, Sequence[Evidence]], survey: Survey | None
) -> dict[str, Evidence]:
    """Choose each standard's injection that is closest in size to the item's peak. Standards with a peak go first."""
    heights = {
        name: peak.abundance[0] for peak in (survey.components if survey else ()) for name in peak.standards
    }
    return {
        name: min(
            references[name], key=lambda run: abs(math.log((run.base_abundance or 1) / heights.get(name, 1)))
        )
        for name in sorted(references, key=lambda name: name not in heights)
        if references[name]
    }


def standard_runs(standards: Mapping[str, Evidence], reader: Reader) -> list[Shown]:
    chosen = list(standards.items())[:_MOST_STANDARDS]
    return [shown for name, evidence in chosen if (shown := shown_run(evidence, reader, name))]


def spectrum_of(evidence: Evidence | None, reader: Reader) -> Spectrum | None:
    return None if evidence is None or evidence.is_whole_run else reader.spectrum(evidence)


def acquired(when: str | None) -> str:
    return times.shown(when) if when else ""


def files_table(evidence: Iterable[Evidence]) -> Table:
    rows = dict.fromkeys((piece.files[0].name, piece.files[0].sha256) for piece in evidence)
    return Table("Data files", ("File", "SHA-256"), tuple(rows))
