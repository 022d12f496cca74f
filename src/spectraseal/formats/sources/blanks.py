"""Blanks that a user names, checked for the questioned peak outside a case."""

from collections.abc import Sequence
from dataclasses import replace

from spectraseal.chromatography.blank import BlankFinding, check_blank
from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError
from spectraseal.formats.document import ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import Sources, each_source, select
from spectraseal.spectra.spectrum import Spectrum


def check_blanks(
    sources: Sources, targets: Sequence[Spectrum], options: ReadOptions, extraction: Extraction
) -> list[BlankFinding]:
    """Each blank against the strongest questioned injection. A run is searched whole: it may have no peak."""
    if not targets:
        raise InputError("There is no questioned spectrum. Give at least one.")
    strongest = max(targets, key=lambda spectrum: spectrum.base_abundance)
    findings: list[BlankFinding] = []
    for source in each_source(sources):
        document, selector = read_document(source.files, options), source.selector
        if document.run is not None and selector.index is None:
            target = strongest if selector.time is None else replace(strongest, retention_time=selector.time)
            found = [check_blank(document.run, target)]
        else:
            found = [
                check_blank(spectrum, strongest)
                for spectrum in select(document, selector, extraction, source.label)
            ]
        findings += (replace(finding, text=f"{source.label}: {finding.text}") for finding in found)
    return findings
