"""Comparisons with no lab, and what they rest on. Nothing here is recorded."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from spectraseal.chromatography.blank import BlankFinding, any_found
from spectraseal.chromatography.extraction import USUAL_EXTRACTION, Extraction
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.formats.sources import blanks as blank_files
from spectraseal.formats.sources.runs import find_runs, read_run
from spectraseal.formats.sources.spectra import Sources
from spectraseal.methods import defaults, engine, screening
from spectraseal.methods.calibrated import fit as calibration_fit
from spectraseal.methods.calibrated.calibration import Calibration, read_calibration
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.matching.frequency import FrequencyTable
from spectraseal.methods.noise import fit as noise_fit
from spectraseal.methods.noise import normality
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.settings import Settings
from spectraseal.operations.no_lab.reading import checked
from spectraseal.progress import Progress, silent
from spectraseal.reports.plots.charts import plot_svg
from spectraseal.spectra.spectrum import Spectrum


def compare(
    questioned: Sequence[Spectrum],
    reference: Sequence[Spectrum],
    settings: Settings | None = None,
    *,
    noise_model: NoiseModel | None = None,
    table: FrequencyTable | None = None,
    calibration: Calibration | None = None,
    library: Sequence[Spectrum] | None = None,
    blanks: Sequence[BlankFinding] = (),
    molecular_ion: int | None = None,
    other_series: bool = False,
) -> Comparison:
    """Compare two sets of replicate injections. Read the result's `notes` with its verdict.

    With no `table`, `calibration` or `library`, the built-in one is used. `blanks` are from `check_blanks`.
    Where the settings name no test, it is welch, or tolerance if welch lacks replicates and a noise model.
    Load runs for tolerance with `Extraction(scans="fit")`.
    """
    single = defaults.lacks_replicates(len(checked(questioned)), checked(reference), noise_model)
    uses_tolerance = single and defaults.names_no_test(settings)
    result = engine.compare(
        questioned,
        reference,
        defaults.with_tolerance(settings) if uses_tolerance else settings,
        noise_model=noise_model,
        table=table,
        calibration=None if calibration is None else calibration.to_json(),
        library=None if library is None else checked(library),
        molecular_ion=molecular_ion,
        same_series=False if other_series else None,
        in_blank=any_found(blank.found for blank in blanks),
    )
    return defaults.noted(result) if uses_tolerance else result


def plot_comparison(result: Comparison, settings: Settings | None = None) -> list[str]:
    """Draw the deciding test's plots, each as an SVG document. Pass the settings that the comparison had."""
    if defaults.BY_DEFAULT in result.notes and defaults.names_no_test(settings):
        settings = defaults.with_tolerance(settings)
    choice = (settings or Settings()).deciding
    if choice.test != result.deciding.test:
        raise InputError(
            f"This result is of {result.deciding.test}. Give the settings that it was made with."
        )
    test, parameters = choice.resolve()
    return [plot_svg(plot) for plot in test.explain(result.deciding, parameters).plots]


def check_blanks(
    source: Sources,
    questioned: Sequence[Spectrum],
    *,
    options: ReadOptions = NO_OPTIONS,
    extraction: Extraction = USUAL_EXTRACTION,
) -> list[BlankFinding]:
    """Look in each blank for the questioned peak."""
    return blank_files.check_blanks(source, checked(questioned), options, extraction)


def screen(
    runs: Sources,
    reference: Sequence[Spectrum],
    settings: Settings | None = None,
    *,
    time: float | None = None,
    window: float = screening.DEFAULT_WINDOW,
    noise_model: NoiseModel | None = None,
    table: FrequencyTable | None = None,
    calibration: Calibration | None = None,
    molecular_ion: int | None = None,
    other_series: bool = False,
    options: ReadOptions = NO_OPTIONS,
    extraction: Extraction = USUAL_EXTRACTION,
    progress: Progress = silent,
) -> screening.Screening:
    """Test every peak within `window` minutes of `time`, or of the reference's time, in every run.

    Where the settings name no test, it is welch with a noise model and tolerance without. With no `extraction`,
    tolerance fits each peak, and the other tests take its top scan.
    """
    uses_tolerance = noise_model is None and defaults.names_no_test(settings)
    settings = defaults.with_tolerance(settings) if uses_tolerance else settings or Settings()
    if extraction is USUAL_EXTRACTION:
        extraction = Extraction(settings.scans)
    paths, passed_over = find_runs(runs)
    result = screening.screen(
        [(str(path), partial(read_run, path, options)) for path in paths],
        checked(reference),
        settings,
        time=time,
        window=window,
        extraction=extraction,
        noise_model=noise_model,
        table=table,
        calibration=None if calibration is None else calibration.to_json(),
        molecular_ion=molecular_ion,
        same_series=False if other_series else None,
        passed_over=passed_over,
        progress=progress,
    )
    return defaults.noted(result) if uses_tolerance else result


def check_normality(
    replicates: Sequence[Spectrum],
    settings: Settings | None = None,
    *,
    confidence: float = 95.0,
    ions: int = 4,
    mz: Sequence[int] = (),
) -> normality.Normality:
    """Check the largest `ions`, or those at `mz`, in replicate injections of one solution."""
    settings = settings or Settings()
    chosen = normality.NormalityParameters.parse(
        {"confidence": confidence, "ions": ions, "mz": mz}, "Normality"
    )
    return normality.check_normality(checked(replicates), chosen, settings.mz_range, settings.bin_boundary)


def fit_noise_model(groups: Sequence[Sequence[Spectrum]], settings: Settings | None = None) -> NoiseModel:
    """Fit a noise model to groups of replicate injections. `settings` gives the threshold and the binning."""
    settings = settings or Settings()
    return noise_fit.fit_noise_model(
        [checked(group) for group in groups], settings.threshold, settings.mz_range, settings.bin_boundary
    )


def fit_calibration(
    standards: Mapping[str, Sequence[Spectrum]],
    name: str,
    settings: Settings | None = None,
    *,
    credit: str = "",
    progress: Progress = silent,
) -> Calibration:
    """Fit the `calibrated` test to each compound's replicate injections, all of one series."""
    settings = settings or Settings()
    return calibration_fit.fit_calibration(
        [checked(group) for group in standards.values()],
        list(standards),
        name=name,
        credit=credit,
        threshold=settings.threshold,
        mz_range=settings.mz_range,
        boundary=settings.bin_boundary,
        progress=progress,
    )


def load_calibration(path: str | Path) -> Calibration:
    """Load a calibration from the JSON file that `Calibration.to_bytes` wrote."""
    return read_calibration(read_bytes(Path(path)), Path(path).name)
