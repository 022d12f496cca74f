"""Read any sources, and write their spectra into one file."""

from dataclasses import replace
from pathlib import Path

from spectraseal.arguments import as_list
from spectraseal.chromatography.extraction import USUAL_EXTRACTION, Extraction
from spectraseal.errors import InputError
from spectraseal.files import require_new, write_bytes
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.formats.output.write import OutputFormat, format_for, write_spectra
from spectraseal.formats.sources.spectra import Sources, load_spectra, locate
from spectraseal.spectra.spectrum import Spectrum


def convert_files(
    sources: Sources,
    out: Path,
    to: OutputFormat | None = None,
    options: ReadOptions = NO_OPTIONS,
    extraction: Extraction = USUAL_EXTRACTION,
    *,
    overwrite: bool = False,
) -> tuple[OutputFormat, list[Spectrum]]:
    """Give the format written and the spectra in it. A run with no selector gives every scan."""
    to = to or format_for(str(out))
    if not overwrite:
        require_new(out)
    elif out.exists():
        inputs = {path.resolve() for source in as_list(sources) for path in locate(source)[0]}
        if not inputs.isdisjoint((out.resolve(), *out.resolve().parents)):
            raise InputError(
                f"{out} is one of the sources, and a source is never replaced. Choose another name."
            )
    spectra = load_spectra(sources, options, extraction, whole_runs=True)
    write_bytes(out, write_spectra(spectra, to), overwrite=overwrite)
    return to, [_with_msp_warning(spectrum) for spectrum in spectra] if to == "msp" else spectra


def _with_msp_warning(spectrum: Spectrum) -> Spectrum:
    if not spectrum.mz.size or spectrum.mz[0] >= 1:
        return spectrum
    text = (
        f"The spectrum has a peak at m/z {spectrum.mz[0]:g}. NIST's Lib2NIST stops at an m/z under 1, so "
        "remove that peak before you give it this file."
    )
    return replace(spectrum, warnings=(*spectrum.warnings, text))
