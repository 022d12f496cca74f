"""Run every protocol, and gather the checks, error rates and exhibits into one result.

The result holds no time and no path, so two runs of one installation give the same JSON.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Literal, get_args

from spectraseal.errors import InputError
from spectraseal.methods.base import Plot, Table
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.model import Model
from spectraseal.progress import Progress, silent
from spectraseal.validation.datasets.public import Dataset, check_datasets
from spectraseal.validation.studies import (
    coverage,
    error_rates,
    fixed_split,
    isomers,
    own_methods,
    raw_runs,
    worked,
)
from spectraseal.validation.studies.findings import study as street_findings
from spectraseal.validation.studies.overlaps import study as overlaps
from spectraseal.validation.studies.papers import (
    concentration,
    homologues,
    library_search,
    min_max,
    principal_component,
    printed,
)
from spectraseal.validation.suite.environment import Installation, check_installation
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials, OwnLibrary
from spectraseal.validation.suite.protocol import (
    CheckGroup,
    ExpectedValue,
    JudgedCheck,
    Status,
    judge,
    load_protocol,
    not_run,
)
from spectraseal.validation.suite.protocol_files import shipped_toml
from spectraseal.validation.suite.shipped_rates import IndependenceFigures, ShippedRates, shipped_checks
from spectraseal.validation.targets import Scored

PROTOCOLS = (
    "engine",
    "moorthy-sisco",
    "bodnar-willard",
    "samokhin-revelsky",
    "fixed-split",
    "koo",
    "raw-runs",
    "overlaps",
    "findings",
    "isomers",
    "error-rates",
    "own-methods",
)
STUDIES: dict[str, Callable[[Inputs, Materials], Observations]] = {
    "worked": worked.run,
    "min_max": min_max.run,
    "printed": printed.run,
    "concentration": concentration.run,
    "homologues": homologues.run,
    "drugs": fixed_split.run_design,
    "principal_component": principal_component.run,
    "fixed_split": fixed_split.run,
    "library_search": library_search.run,
    "own_library": library_search.run_own,
    "error_rates": error_rates.run,
    "raw_runs": raw_runs.run,
    "overlaps": overlaps.run,
    "findings": street_findings.run,
    "isomers": isomers.run,
    "coverage": coverage.run,
    "likelihood_ratio": own_methods.run_likelihood,
    "ion_dependence": own_methods.run_dependence,
}
_OWN_LIBRARY = "own-library"


class Section(Model):
    """One protocol. Its checks are those whose id starts with its own."""

    id: str
    title: str
    citation: str
    summary: str
    tables: tuple[Table, ...]
    plots: tuple[Plot, ...]


class Requirement(Model):
    id: str
    text: str
    checks: tuple[str, ...]
    outcome: Literal["met", "met, with known differences", "partly tested", "not tested", "failed"]


class SuiteResult(Model):
    ok: bool  # no check is a regression
    counts: dict[Status, int]
    regressions: tuple[str, ...]
    left_out: tuple[str, ...]  # protocols that this run was told not to run
    installation: Installation
    datasets: tuple[Dataset, ...]
    checks: tuple[JudgedCheck, ...]
    requirements: tuple[Requirement, ...]
    sections: tuple[Section, ...]
    error_rates: tuple[ErrorRates, ...]
    scores: tuple[Scored, ...]
    rmp: IndependenceFigures
    findings: FindingRates | None = None

    @property
    def figures(self) -> ShippedRates:
        """What validation/error-rates.json is written from."""
        return ShippedRates(rates=self.error_rates, scores=self.scores, rmp=self.rmp, findings=self.findings)


def run_suite(
    data: Path | None,
    progress: Progress = silent,
    *,
    only: Sequence[str] = (),
    library: OwnLibrary | None = None,
    datasets: tuple[Dataset, ...] = (),
) -> SuiteResult:
    """`data` holds the public datasets, and `datasets` is what `check_datasets` found there, if it has run.

    `only` names protocols: the checks of the others are skipped.
    """
    if unknown := [name for name in only if name not in PROTOCOLS]:
        raise InputError(f"There is no protocol '{unknown[0]}'. Choose from: {', '.join(PROTOCOLS)}.")
    installation, datasets = check_installation(), datasets or check_datasets(data)
    materials = Materials(data or Path(), progress, library)
    lacking = {dataset.name: dataset.problem for dataset in datasets if dataset.problem}
    if library is None:
        lacking[_OWN_LIBRARY] = "No library was given."
    left_out = tuple(name for name in PROTOCOLS if only and name not in only)

    checks, sections = list(_setup_checks(installation, datasets)), []
    for done, name in enumerate(PROTOCOLS):
        progress("Protocols", done, len(PROTOCOLS))
        section, its_checks = _run_protocol(name, materials, lacking, wanted=name not in left_out)
        sections.append(section)
        checks += its_checks
    progress("Protocols", len(PROTOCOLS), len(PROTOCOLS))

    regressions, statuses = tuple(c.id for c in checks if c.regression), Counter(c.status for c in checks)
    return SuiteResult(
        ok=not regressions,
        counts={status: statuses[status] for status in get_args(Status)},
        regressions=regressions,
        left_out=left_out,
        installation=installation,
        datasets=datasets,
        checks=tuple(checks),
        requirements=tuple(_trace(checks)),
        sections=tuple(sections),
        error_rates=tuple(materials.rates),
        scores=tuple(materials.scores),
        rmp=materials.rmp,
        findings=materials.findings,
    )


def _setup_checks(installation: Installation, datasets: Sequence[Dataset]) -> Iterator[JudgedCheck]:
    group = CheckGroup(source="The package's own requirements", requirement="installation", check=())
    item = ExpectedValue(id="libraries", title="Required libraries that are missing or too old", expected=[])
    yield judge("setup", group, item, {item.id: list(installation.missing)}, "Install spectraseal again.")
    group = CheckGroup(source="datasets.toml", requirement="data", check=())
    for dataset in datasets:
        title = f"Files of {dataset.name} that match their checksums"
        item = ExpectedValue(id=dataset.name, title=title, expected=dataset.files)
        if dataset.state == "not supplied":
            yield not_run("setup", group, item, dataset.problem)
        else:
            good = dataset.files - len(dataset.missing) - len(dataset.altered)
            yield judge("setup", group, item, {item.id: good}, f"{dataset.problem} Get it again.")


def _run_protocol(
    name: str, materials: Materials, lacking: dict[str, str], *, wanted: bool
) -> tuple[Section, list[JudgedCheck]]:
    protocol = load_protocol(name)
    groups = list(protocol.group)
    if taken := protocol.inputs.get("ships"):
        groups.append(shipped_checks(groups[-1], taken))
    ran: dict[str, tuple[Observations, str]] = {}
    checks = []
    for group in groups:
        why = " ".join(lacking[need] for need in (group.needs or "").split() if need in lacking)
        why = why if wanted else "This run was limited to other protocols."
        if why or group.study is None:
            checks += [not_run(name, group, item, why) for item in group.check]
            continue
        if group.study not in ran:
            ran[group.study] = _run_study(group, protocol.inputs, materials)
        observations, failure = ran[group.study]
        checks += [judge(name, group, item, observations.observed, failure) for item in group.check]
    section = Section(
        id=name,
        **protocol.model_dump(include={"title", "citation", "summary"}),
        tables=tuple(table for observed, _ in ran.values() for table in observed.tables),
        plots=tuple(plot for observed, _ in ran.values() for plot in observed.plots),
    )
    return section, checks


def _run_study(group: CheckGroup, inputs: Inputs, materials: Materials) -> tuple[Observations, str]:
    """The data have been checked, so a study can stop only through a fault in the software. That is reported too."""
    try:
        return STUDIES[group.study or ""](inputs, materials), ""
    except Exception as error:
        if group.needs == _OWN_LIBRARY:
            raise
        return Observations(), f"The study stopped ({type(error).__name__}: {error})."


def _trace(checks: Sequence[JudgedCheck]) -> Iterator[Requirement]:
    for name, text in shipped_toml("requirements.toml").items():
        own = [check for check in checks if check.requirement == name]
        statuses = {check.status for check in own} - {"not-replayable"}
        outcomes = {
            "failed": any(check.regression for check in own),
            "not tested": statuses <= {"skipped"},
            "partly tested": "skipped" in statuses,
            "met, with known differences": "differs" in statuses,
            "met": True,
        }
        outcome = next(word for word, holds in outcomes.items() if holds)
        yield Requirement.model_validate(
            {"id": name, "text": text, "checks": [c.id for c in own], "outcome": outcome}
        )
