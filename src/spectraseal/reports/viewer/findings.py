"""Findings and comparisons, in the engine's numbers and the report's words."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from spectraseal.casework.account.alternatives import with_look_alikes
from spectraseal.casework.account.applied import title_of
from spectraseal.casework.account.limits import comparison_limits, finding_limits
from spectraseal.casework.account.records import reason_of
from spectraseal.casework.account.wording import capital
from spectraseal.methods.base import Outcome
from spectraseal.methods.comparison import Comparison, SideSummary
from spectraseal.methods.retention import RetentionCheck
from spectraseal.methods.settings import Choice, Settings
from spectraseal.methods.survey.results import Finding
from spectraseal.model import JsonObject
from spectraseal.reports.viewer.page import DrawnFinding, table_json
from spectraseal.reports.viewer.runs import rounded
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Spectrum

_TRACED = 3  # how many of a standard's ions are drawn where nothing was found at its time


def surveyed(finding: Finding, settings: Settings, standard: Spectrum | None = None) -> DrawnFinding:
    largest = nominal_mz(standard.mz[np.argsort(-standard.abundance)[:_TRACED]]).tolist() if standard else []
    return DrawnFinding(
        standard=finding.compound,
        result=finding.result,
        reason=with_look_alikes(reason_of(finding), finding),
        time=finding.expected_time,
        component=finding.component - 1 if finding.component else None,
        comparison=_comparison(finding.comparison, settings) if finding.comparison else None,
        limits=finding_limits(finding),
        ions=largest,
        limit=finding.limit_counts,
    )


def compared(
    result: Comparison,
    settings: Settings,
    standard: str,
    *,
    time: float | None = None,
    component: int | None = None,
    candidates: Sequence[tuple[str, float]] = (),
) -> DrawnFinding:
    """The finding for a peak or a spectrum that the analyst picked."""
    return DrawnFinding(
        standard=standard,
        result=result.verdict,
        reason=result.reason,
        time=time,
        component=component,
        comparison=_comparison(result, settings),
        limits=comparison_limits(result),
        candidates=[(name, f"{score:.3f}") for name, score in candidates],
    )


def _comparison(result: Comparison, settings: Settings) -> JsonObject:
    outcomes = zip(settings.choices, (result.deciding, *result.supporting), strict=True)
    return {
        "questioned": _side(result.questioned),
        "reference": _side(result.reference),
        "differing": result.discriminating_mz,
        "retention": _retention(result.retention) if result.retention else None,
        "tests": [_test(choice, outcome) for choice, outcome in outcomes],
    }


def _retention(check: RetentionCheck) -> JsonObject:
    measured = check.questioned
    return {
        "text": check.text,
        "window": check.window,
        "reference": check.reference,
        "measured": measured,
        "corrected": measured and measured - (check.drift or 0) - (check.amount_shift or 0),
    }


def _side(side: SideSummary) -> JsonObject:
    abundance = np.array(side.abundance)
    return {
        "injections": side.injections,
        "mz": side.mz,
        "abundance": rounded(abundance, 7),
        "percent": rounded(100 * abundance / abundance.max(), 4),
    }


def _test(choice: Choice, outcome: Outcome) -> JsonObject:
    test, parameters = choice.resolve()
    explanation = test.explain(outcome, parameters)
    return {
        "name": f"The {test.name} test",
        "title": f"{capital(title_of(test))}: {outcome.verdict}",
        "facts": [("Rule", explanation.setting), ("Reason", outcome.reason), *explanation.facts],
        "meaning": explanation.meaning,
        "plots": [asdict(plot) for plot in explanation.plots],
        "tables": [table_json(table) for table in explanation.tables],
    }
