"""Run a method on questioned and reference spectra. Pure: the same input gives the same `Comparison`."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypedDict, TypeVar, Unpack

import numpy as np

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods import notes as noting
from spectraseal.methods.base import HIGHEST_MZ, Context, Note, Outcome, Trial, Verdict
from spectraseal.methods.calibrated.calibration import calibration_notes
from spectraseal.methods.calibrated.vetting import vet_ratio
from spectraseal.methods.comparison import Comparison, SideSummary
from spectraseal.methods.gross import GrossDifference, gross_difference
from spectraseal.methods.homologues import homologue_sign
from spectraseal.methods.matching.empirical import empirical_match
from spectraseal.methods.matching.frequency import FrequencyTable, shipped_table
from spectraseal.methods.matching.rmp import Rmp, random_match_probability
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.noise.normality import Normality, check_normality
from spectraseal.methods.published.welch.decision import WEAK_BASE_PEAK
from spectraseal.methods.retention import RetentionCheck, compare_retention
from spectraseal.methods.series import series_of
from spectraseal.methods.settings import Choice, Settings
from spectraseal.methods.sides import Injections, Side, require_full_scan, scanned_range
from spectraseal.methods.tolerance.rule import LEAST_IONS
from spectraseal.methods.verdict import spectral_verdict, with_retention
from spectraseal.model import JsonObject
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.version import ENGINE

Answer = TypeVar("Answer", Outcome, Comparison)


class MethodData(TypedDict, total=False):
    """The data that a method uses besides its settings. Where one is not given, the shipped one is used."""

    noise_model: NoiseModel | None
    table: FrequencyTable | None
    calibration: JsonObject | None  # a JSON file, which the test that uses it validates
    library: Sequence[Spectrum] | None


class SidesToCompare(NamedTuple):
    """Two sides, with what is known of them besides their spectra. The fields are arguments of `compare`."""

    questioned: Side
    reference: Side
    molecular_ion: int | None = None
    same_series: bool | None = None
    in_blank: bool | None = None

    @classmethod
    def of(
        cls, questioned: Sequence[Spectrum], reference: Sequence[Spectrum], same_series: bool | None = None
    ) -> "SidesToCompare":
        return cls(Side("questioned", questioned), Side("reference", reference), same_series=same_series)


class BinnedSides(NamedTuple):
    questioned: Injections
    reference: Injections
    context: Context
    series_notes: list[Note]


def compare(
    questioned: Sequence[Spectrum],
    reference: Sequence[Spectrum],
    settings: Settings | None = None,
    *,
    noise_model: NoiseModel | None = None,
    table: FrequencyTable | None = None,
    calibration: JsonObject | None = None,
    library: Sequence[Spectrum] | None = None,
    molecular_ion: int | None = None,
    same_series: bool | None = None,
    in_blank: bool | None = None,
) -> Comparison:
    """Compare two sets of replicate injections.

    With no `table`, `calibration` or `library`, the shipped one is used. With no `same_series`, the files'
    instruments and dates decide. `in_blank` is None where no blank was checked. Raises RefusedError where
    the spectra cannot be compared, or the deciding test cannot be applied to them.
    """
    sides = Side("questioned", questioned), Side("reference", reference)
    (result,) = compare_each(
        [SidesToCompare(*sides, molecular_ion, same_series, in_blank)],
        settings or Settings(),
        noise_model=noise_model,
        table=table,
        calibration=calibration,
        library=library,
    )
    return _unless_refused(result)


def compare_each(
    pairs: Sequence[SidesToCompare], settings: Settings, *, brief: bool = False, **data: Unpack[MethodData]
) -> list[Comparison | RefusedError]:
    """`compare` for each pair, or its refusal. The deciding test takes the pairs together, which can be faster.

    A `brief` comparison has the same verdict, reason, statistic and retention check, and is much quicker to make. It
    lacks what only a document quotes: the notes, the spectra, the table of ions and the rarity of a match. So it must
    never be recorded or shown.
    """
    results: dict[int, Comparison | RefusedError] = {}
    prepared: dict[int, BinnedSides] = {}
    for place, pair in enumerate(pairs):
        try:
            prepared[place] = prepare(
                pair, settings, data.get("noise_model"), data.get("calibration"), brief=brief
            )
        except RefusedError as refusal:
            results[place] = refusal
    outcomes = _run_each(settings.deciding, list(prepared.values()))
    for (place, sides), outcome in zip(prepared.items(), outcomes, strict=True):
        try:
            result = _comparison(sides, _unless_refused(outcome), settings)
            is_rated = not brief and result.verdict == "indistinguishable"
            results[place] = _with_rarity(result, sides, settings, data) if is_rated else result
        except RefusedError as refusal:
            results[place] = refusal
    return [results[place] for place in range(len(pairs))]


def _comparison(sides: BinnedSides, decided: Outcome, settings: Settings) -> Comparison:
    first, second, context, series_notes = sides
    outcomes = [decided, *(_support(choice, sides) for choice in settings.supporting)]
    deciding, *supporting = (vet_ratio(outcome, first, second, context) for outcome in outcomes)
    retention = None
    if settings.retention is not None:
        same_instrument = all(note.code != "other-instrument" for note in series_notes)
        retention = compare_retention(
            first.spectra, second.spectra, settings.retention, same_instrument=same_instrument
        )
    associated = deciding.verdict == "indistinguishable"
    gross = gross_difference(first.matrix, second.matrix, context) if associated else None
    spectral = spectral_verdict(deciding, supporting if settings.agree else (), gross)
    if spectral[0] == "distinguishable" and deciding.test == "tolerance":
        spectral = _unless_unscanned(first, second, settings, context) or spectral
    verdict, reason = with_retention(*spectral, retention)

    normality: dict[str, Normality] = {}
    notes = []
    if not context.brief:
        normality, normality_notes = _normality((first, second) if settings.normality else (), settings)
        by_spectra_alone = verdict == "indistinguishable" and retention is None
        notes = [
            *_check_notes(retention, gross, context),
            *(_homologue_notes(first, second) if by_spectra_alone else ()),
            *series_notes,
            *_spectrum_notes(first, second, settings, context),
            *(note for outcome in (deciding, *supporting) for note in outcome.notes),
            *normality_notes,
        ]
    return Comparison(
        engine=ENGINE,
        verdict=verdict,
        reason=reason,
        discriminating_mz=deciding.discriminating_mz,
        deciding=deciding,
        supporting=tuple(supporting),
        disagreeing=tuple(o.test for o in supporting if o.verdict not in (deciding.verdict, "inconclusive")),
        mz_range=(int(context.mz[0]), int(context.mz[-1])),
        same_series=context.same_series,
        questioned=_summary(first, with_spectrum=not context.brief),
        reference=_summary(second, with_spectrum=not context.brief),
        retention=retention,
        normality=normality,
        notes=tuple(notes),
        must_agree=settings.agree,
        gross=gross,
    )


def prepare(
    pair: SidesToCompare,
    settings: Settings,
    noise_model: NoiseModel | None = None,
    calibration: JsonObject | None = None,
    *,
    brief: bool = False,
) -> BinnedSides:
    """The binned sides and the context, exactly as `compare` gives them to each test."""
    questioned, reference, molecular_ion, same_series, in_blank = pair
    if molecular_ion is not None and not 1 <= molecular_ion <= HIGHEST_MZ:
        raise InputError(
            f"The molecular ion must be a nominal m/z from 1 to {HIGHEST_MZ}, not {molecular_ion}."
        )
    for side in (questioned, reference):
        require_full_scan(side.role, side.spectra)
    mz_range = scanned_range([*questioned.spectra, *reference.spectra], settings.mz_range)
    first, second = (side.binned(mz_range, settings.bin_boundary) for side in (questioned, reference))
    same_series, series_notes = series_of(first, second, same_series)
    context = Context(
        mz=first.mz,
        threshold=settings.threshold_with(noise_model),
        noise_model=noise_model,
        calibration=calibration,
        questioned_has_counts=first.has_counts,
        reference_has_counts=second.has_counts,
        molecular_ion=molecular_ion,
        same_series=same_series,
        in_blank=in_blank,
        fits=(first.fits, second.fits),
        brief=brief,
    )
    return BinnedSides(first, second, context, series_notes)


def _with_rarity(result: Comparison, sides: BinnedSides, settings: Settings, data: MethodData) -> Comparison:
    """An association, with its random-match probability and the library's compounds that also match."""
    first, second, context, _ = sides
    table, library = data.get("table") or shipped_table(), data.get("library")
    rmp = random_match_probability(first.mean, second.mean, table, settings.rmp, context)
    empirical = empirical_match(
        first.mean, first.mz, library=library, reference=second.spectra, boundary=settings.bin_boundary
    )
    notes = (*result.notes, *_rmp_notes(rmp, table))
    return result.model_copy(update={"rmp": rmp, "empirical": empirical, "notes": notes})


def _run_each(choice: Choice, prepared: Sequence[BinnedSides]) -> list[Outcome | RefusedError]:
    test, parameters = choice.resolve()
    trials = [Trial(first.matrix, second.matrix, context) for first, second, context, _ in prepared]
    return test.run_each(trials, parameters)


def _run(choice: Choice, sides: BinnedSides) -> Outcome:
    return _unless_refused(_run_each(choice, [sides])[0])


def _unless_refused(result: Answer | RefusedError) -> Answer:
    if isinstance(result, RefusedError):
        raise result
    return result


def _support(choice: Choice, sides: BinnedSides) -> Outcome:
    try:
        return _run(choice, sides)
    except RefusedError as refusal:
        note = Note(code="test-not-applied", text=f"The supporting {choice.test} test could not be applied.")
        return Outcome(test=choice.test, verdict="inconclusive", reason=str(refusal), notes=(note,))


def _unless_unscanned(
    first: Injections, second: Injections, settings: Settings, context: Context
) -> tuple[Verdict, str] | None:
    """An exclusion must not rest on ions that a side which states no scan range may never have scanned."""
    for side, other in ((first, second), (second, first)):
        start = noting.unstated_start(side, other, settings.bin_boundary)
        unstated = any(spectrum.acquisition.scan_range is None for spectrum in side.spectra)
        if unstated and np.count_nonzero(side.mean) < LEAST_IONS <= np.count_nonzero(other.mean):
            return "inconclusive", (
                f"The {side.role} side has under {LEAST_IONS} ions and states no scan range, so it may have monitored "
                "only those. Give a full scan."
            )
        if start is None:
            continue
        if start < context.mz[-1] and other.mean[other.mz >= start].any():
            narrowed = settings.model_copy(update={"mz_range": (start, int(context.mz[-1]))})
            above = prepare(SidesToCompare.of(first.spectra, second.spectra, context.same_series), narrowed)
            if _run(settings.deciding, above).verdict == "distinguishable":
                continue
        return "inconclusive", (
            f"The spectra differ in ions that the {side.role} side may not have scanned: it starts at m/z {start}, "
            "and states no scan range. Give the instrument's own file, or narrow the m/z range."
        )
    return None


def _check_notes(
    retention: RetentionCheck | None, gross: GrossDifference | None, context: Context
) -> Iterator[Note]:
    if gross is not None:
        yield Note(code="gross-difference", text=gross.text)
    if retention is not None and not retention.passed:
        yield Note(
            code="retention-unchecked" if retention.passed is None else "retention-differs",
            text=retention.text,
        )
    if context.in_blank:
        text = (
            "The same peak is in the blank, so it may be carry-over or contamination and not from the item."
        )
        yield Note(code="peak-in-blank", text=text)


def _homologue_notes(first: Injections, second: Injections) -> Iterator[Note]:
    if sign := homologue_sign(first.spectra, second.spectra, (int(first.mz[0]), int(first.mz[-1]))):
        text = f"{sign} A homologue could pass as the reference, and no retention time was checked."
        yield Note(code="homologue-possible", text=text)


def _spectrum_notes(
    first: Injections, second: Injections, settings: Settings, context: Context
) -> Iterator[Note]:
    stated = settings.deciding.parameters.get("weak_limit")
    weak_limit = stated if stated and isinstance(stated, int | float) else WEAK_BASE_PEAK
    by_scatter = any(choice.test != "tolerance" for choice in settings.choices)
    yield from noting.side_notes(first, weak_limit, by_scatter=by_scatter)
    yield from noting.side_notes(second, weak_limit, by_scatter=by_scatter)
    yield from noting.pair_notes(first, second)
    yield from noting.range_notes(first, second, context.mz, settings.mz_range, settings.bin_boundary)
    if settings.uses_calibration():
        ways = [spectrum.extraction for side in (first, second) for spectrum in side.spectra]
        compared = int(context.mz[0]), int(context.mz[-1])
        yield from calibration_notes(context.calibration, settings.bin_boundary, compared, ways)
    if (model := context.noise_model) is not None and settings.uses_noise_model(available=True):
        yield from noting.noise_notes(model, first, second)
        if model.threshold != settings.threshold:
            text = (
                f"The method's instrument threshold is {settings.threshold:g} counts, but the "
                "noise model's is "
                f"{model.threshold:g}. The model's was used wherever the model was."
            )
            yield Note(code="threshold-differs", text=text)


def _normality(sides: Sequence[Injections], settings: Settings) -> tuple[dict[str, Normality], list[Note]]:
    results, notes = {}, []
    for side in sides:
        try:
            result = check_normality(side.spectra, None, (side.mz[0], side.mz[-1]), settings.bin_boundary)
        except RefusedError as refusal:
            text = f"The {side.role} side could not be checked for normality. {refusal}"
            notes.append(Note(code="normality-unchecked", text=text))
            continue
        results[side.role] = result
        if not result.passed:
            notes.append(Note(code="not-normal", text=f"The {side.role} replicates: {result.text}"))
    return results, notes


def _rmp_notes(rmp: Rmp | None, table: FrequencyTable) -> Iterator[Note]:
    if rmp is None:
        text = (
            "There is no random-match probability: no ion that is present on both sides is covered by the "
            f"frequency table ({table.name})."
        )
        yield Note(code="rmp-unavailable", text=text)
    elif rmp.uncovered:
        text = (
            f"The frequency table ({table.name}) has no count for {len(rmp.uncovered)} of the compared m/z "
            "values. They are left out of the random-match probability, which makes it larger."
        )
        yield Note(code="table-incomplete", text=text)


def _summary(side: Injections, *, with_spectrum: bool) -> SideSummary:
    mz, mean = side.mz, side.mean
    return SideSummary(
        injections=len(side.spectra),
        has_counts=side.has_counts,
        base_mz=int(mz[mean.argmax()]),
        base_abundance=side.base_peak,
        mz=mz[mean > 0].tolist() if with_spectrum else (),
        abundance=mean[mean > 0].tolist() if with_spectrum else (),
        deconvolved=any(spectrum.fit is not None and spectrum.fit.deconvolved for spectrum in side.spectra),
    )
