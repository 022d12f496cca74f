"""Survey a run. Pure: the same input gives the same `Survey`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from spectraseal.chromatography.blank import any_found
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.methods.base import Note
from spectraseal.methods.engine import MethodData, compare_each
from spectraseal.methods.isomers.naming import Naming
from spectraseal.methods.matching.frequency import FrequencyTable
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.retention import InternalStandard
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.absence import Absence, KnownPeak, conclude_absences
from spectraseal.methods.survey.column_change import across_a_column_change
from spectraseal.methods.survey.contests import Contest, best_claim, contests
from spectraseal.methods.survey.coverage import Coverage
from spectraseal.methods.survey.look_alikes import with_look_alikes
from spectraseal.methods.survey.results import UNKNOWN_SHARE, Candidate, Finding, ListedComponent, Survey
from spectraseal.methods.survey.searched_run import SearchedRun
from spectraseal.methods.survey.standards import Standard, find_internal_standard
from spectraseal.methods.survey.targets import Search, Target
from spectraseal.model import JsonObject
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.version import ENGINE

# For each spectrum, the library's best entries.
LibrarySearch = Callable[[Sequence[Spectrum]], Sequence[Sequence[Candidate]]]

_MAIN_IONS = 8  # that a record lists for each component, as an eight-peak index does


def survey_run(
    run: Run,
    standards: Sequence[Standard],
    settings: Settings,
    *,
    blanks: Sequence[Run] = (),
    internal_standard: InternalStandard | None = None,
    search: LibrarySearch | None = None,
    naming: Naming | None = None,
    unknown_share: float = UNKNOWN_SHARE,
    noise_model: NoiseModel | None = None,
    table: FrequencyTable | None = None,
    calibration: JsonObject | None = None,
    library: Sequence[Spectrum] | None = None,
    brief: bool = False,
) -> Survey:
    """List the run's components, and look for each standard at its own time.

    With no `internal_standard`, that of the method's retention rule is used. `search` and `naming` consult a library,
    and change no result. The last five arguments go to `compare_each`.
    """
    if len({standard.name for standard in standards}) < len(standards):
        raise InputError("Two standards have one name. Give each compound once, with all its injections.")

    data: MethodData = {
        "noise_model": noise_model,
        "table": table,
        "calibration": calibration,
        "library": library,
    }
    named = internal_standard or settings.internal_standard
    marker = find_internal_standard(run, named) if named else None
    missing = named is not None and marker is None
    searched = SearchedRun(run, settings.mz_range, blanks)
    comparer = partial(compare_each, settings=settings, brief=brief, **data)
    targets = Search(searched, settings, comparer).targets(standards)
    findings = _findings(searched, targets, marker, marker_missing=missing)
    findings = with_look_alikes(findings, targets, naming)
    note = Note(code="internal-standard-missing", text="The run has no peak of the internal standard.")
    return Survey(
        engine=ENGINE,
        components=tuple(_with_candidates(_list(searched, findings, marker), run, search)),
        findings=tuple(findings),
        internal_standard_time=marker.time if marker else None,
        notes=(note,) if missing else (),
        unknown_share=unknown_share,
    )


def _findings(
    searched: SearchedRun, targets: Sequence[Target], marker: Component | None, *, marker_missing: bool
) -> list[Finding]:
    """Every match is made first, since a peak that one standard explains is no open question for another."""
    explained: dict[int, KnownPeak] = {}
    if marker is not None:
        explained[searched.components.index(marker) + 1] = KnownPeak("the internal standard")
    contested = contests([target for target in targets if not target.standard.column_change])
    for number, contest in contested.items():
        best = contest.winner or min(
            contest.matched, key=lambda target: target.attempt(number).statistic or 0
        )
        explained[number] = KnownPeak(best.standard.name, best.spectrum, best.attempt(number).statistic)
    findings: dict[Target, Finding] = {}
    unmatched = []
    for target in targets:
        if target.standard.column_change:
            findings[target] = across_a_column_change(target)
        elif target.nearby and (claim := best_claim(target, contested)):
            findings[target] = claim.finding(target)
        else:
            unmatched.append(target)
    coverage = Coverage(searched, searched.noise) if searched.noise and unmatched else None
    absences = [
        Absence(target, coverage, _known_to(target, explained, contested), marker_missing=marker_missing)
        for target in unmatched
    ]
    for target, absent in zip(unmatched, conclude_absences(absences, coverage), strict=True):
        findings[target] = absent
        if target.nearby and (lost := [c.why_lost(target) for c in contested.values() if c.loses(target)]):
            findings[target] = absent.model_copy(update={"reason": " ".join([*lost, absent.reason])})
    return [findings[target] for target in targets]


def _known_to(
    target: Target, explained: dict[int, KnownPeak], contested: dict[int, Contest]
) -> dict[int, KnownPeak]:
    """The components that count as other compounds for this standard. A peak that it could still be is not one."""
    if not target.nearby:
        return explained
    known = dict(explained)
    for number, contest in contested.items():
        if contest.loses(target):
            known[number] = replace(known[number], statistic=None)  # settled, however well it fits
        elif target in contest.left:
            del known[number]
    return known


def _list(
    searched: SearchedRun, findings: Sequence[Finding], marker: Component | None
) -> Iterator[ListedComponent]:
    components, explaining = searched.components, [finding for finding in findings if finding.component]
    total = sum(component.fit.area for component in components)
    for number, component in enumerate(components, 1):
        main = (-component.spectrum.abundance).argsort(kind="stable")[:_MAIN_IONS]
        in_blanks = searched.in_blanks[number - 1]
        ratios = [blank.ratio for blank in in_blanks if blank.found]
        yield ListedComponent(
            number=number,
            retention_time=component.time,
            width=component.fit.width,
            height=component.fit.height,
            area=component.fit.area,
            area_percent=100 * component.fit.area / total,
            signal_to_noise=component.fit.signal_to_noise,
            purity=component.fit.purity,
            mz=nominal_mz(component.spectrum.mz[main]).tolist(),
            abundance=component.spectrum.abundance[main].tolist(),
            deconvolved=component.fit.deconvolved,
            saturated=component.saturated,
            bleed=component.bleed,
            in_blank=any_found(blank.found for blank in in_blanks),
            blank_ratio=None if None in ratios else max(filter(None, ratios), default=None),
            internal_standard=component is marker,
            standards=tuple(
                finding.compound
                for finding in explaining
                if finding.component == number and finding.explains_its_component
            ),
        )


def _with_candidates(
    listed: Iterable[ListedComponent], run: Run, search: LibrarySearch | None
) -> list[ListedComponent]:
    """For the components that nothing explains."""
    components = list(listed)
    wanted = [place for place, component in enumerate(components) if not component.explained]
    if search is not None and wanted:
        spectra = [find_components(run)[place].spectrum for place in wanted]
        for place, candidates in zip(wanted, search(spectra), strict=True):
            components[place] = components[place].model_copy(update={"candidates": tuple(candidates)})
    return components
