"""`normality`: are replicate abundances normally distributed?"""

from typing import Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import settings_from_options
from spectraseal.cli.options.reading import PeakReading, warn_of
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.explanations import require_outputs, show_notes, show_table, write_plot
from spectraseal.cli.terminal.output import emit_json, one_line, paragraph, say
from spectraseal.errors import InputError


@command("normality", '"decane/*.D@2.26" --mz 43,57,71,85 --plot normal.svg')
def normality(
    sources: Annotated[list[str], "SOURCE...  Replicate injections of the same solution."],
    reading: PeakReading,
    mz: Annotated[str | None, "--mz MZ,MZ  The ions to check."],
    ions: Annotated[int | None, "--ions N  Check the N largest ions, if you give no --mz. The default is 4."],
    confidence: Annotated[float | None, "--confidence PERCENT  The confidence level. The default is 95."],
    plot: shared.Plot,
    mz_range: shared.MzRange,
    bin_boundary: shared.BinBoundary,
    as_json: shared.Json,
) -> None:
    """Check that replicate abundances are normally distributed, as the t-tests assume.

    Runs the Shapiro-Wilk, Anderson-Darling, Lilliefors and Jarque-Bera checks on each ion's counts. They need
    about 20 replicates to find much. The exit code is 0 whatever they find.
    """
    from spectraseal.methods.noise.normality import NormalityParameters

    if mz is not None and ions is not None:
        raise InputError("--mz names the ions and --ions takes the largest. Give one of them.")
    typed = {"mz": mz, "ions": ions, "confidence": confidence}
    chosen = NormalityParameters.parse(
        {key: value for key, value in typed.items() if value is not None}, "Normality"
    )
    settings = settings_from_options(mz_range=mz_range, bin_boundary=bin_boundary)
    require_outputs(plot)
    spectra = api.load_spectra(sources, options=reading.options, extraction=reading.extraction)
    warn_of(spectra)
    result = api.check_normality(
        spectra, settings, confidence=chosen.confidence, ions=chosen.ions, mz=chosen.mz
    )
    if plot is not None:
        write_plot(plot, result.plot())
    if as_json:
        return emit_json(result.to_json())
    paragraph(result.text, f"{result.replicates} replicates. ", indent=0)
    show_table(result.table())
    show_notes(result.notes)
    if plot is not None:
        say(f"\nWrote {one_line(plot)}")
    return None
