"""Findings on real runs, and on real runs that were altered as a method or a fault would alter them."""

from dataclasses import replace

import numpy as np
import pytest

from spectraseal import api
from spectraseal.chromatography.extraction import Extraction, extract
from spectraseal.formats.document import NO_OPTIONS
from spectraseal.formats.sources.runs import read_run
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.survey.standards import Standard
from spectraseal.methods.survey.surveying import survey_run

SETTINGS = Settings(deciding=choose("tolerance"), retention=RetentionRule())


@pytest.fixture(scope="module")
def faults(data_dir):
    return data_dir / "faults" / "runs"


def surveyed(faults, run, standard):
    (listed,) = api.list_components(faults / run, {"X": f"{faults / standard}"})
    return listed.survey


@pytest.mark.parametrize(
    ("run", "blind"),
    [("sim-segment.cdf", "masses"), ("filament-off.cdf", "detector-off"), ("gap-ghost.cdf", "scans-missing")],
)
def test_a_run_that_was_not_looking_says_how(faults, run, blind):
    (found,) = surveyed(faults, run, "etizolam-standard.cdf@10.26").findings
    assert (found.result, found.blind) == ("inconclusive", blind)
    assert found.remedy != "more-sample"


def test_a_peak_in_a_segment_with_a_shorter_scan_range_is_compared_over_that_range(faults):
    (found,) = surveyed(faults, "scan-segment.cdf", "etizolam-standard.cdf@10.26").findings
    assert (found.result, found.comparison.mz_range, found.amount) == ("detected", (40, 220), None)


def test_an_ester_whose_molecular_ion_lies_at_the_threshold_is_detected(faults):
    assert surveyed(faults, "ester-1.D", "ester-2.D@5.107").findings[0].result == "detected"


def test_a_constructed_mephedrone_powder_is_detected_and_marked_as_saturated(faults):
    survey = surveyed(faults, "mephedrone-sample.cdf", "mephedrone-standard.cdf@5.10")
    (found,) = survey.findings
    assert (found.result, survey.components[found.component - 1].saturated) == ("detected", True)
    assert "saturated" in found.reason


def test_times_by_different_gc_methods_do_not_tell_an_alkene_from_itself(faults, cli):
    sides = ("-q", faults / "alkene-september.D@9.155", "-r", faults / "alkene-january.D@10.626")
    result = cli("compare", *sides, "--method", "tolerance", "--retention", "standard", "--json").json
    assert (result["verdict"], "different GC methods" in result["reason"]) == ("inconclusive", True)


@pytest.fixture(scope="module")
def etizolam(data_dir):
    """A blank, a sample that holds etizolam at 10.26 min, and the standard."""
    folder = data_dir / "sequences" / "etizolam"
    blank, sample, run = (read_run(folder / f"220223{n:03}.D", NO_OPTIONS)[0] for n in (9, 30, 5))
    return blank, sample, Standard("Etizolam", [extract(run, 10.26, Extraction(scans="fit"))])


def without(run, start, end, lost):
    """The run less the points from `start` to `end` minutes for whose m/z and abundance `lost` holds."""
    times = np.repeat(run.times, np.diff(run.offsets))
    kept = ~((times >= start) & (times <= end) & lost(run.mz, run.abundance))
    offsets = np.r_[0, np.cumsum(kept)][run.offsets]
    return replace(run, offsets=offsets, mz=run.mz[kept], abundance=run.abundance[kept])


ALTERATIONS = {
    "scans end at m/z 220": lambda mz, abundance: mz > 220,
    "scans end at m/z 150": lambda mz, abundance: mz > 150,
    "selected ions": lambda mz, abundance: ~np.isin(mz.round(), (73, 207, 281, 308)),
    "selected ions with air": lambda mz, abundance: ~np.isin(mz.round(), (44, 91, 182)),
    "stray counts": lambda mz, abundance: np.random.default_rng(1).random(mz.size) > 0.02,
    "nothing": lambda mz, abundance: mz > 0,
}


@pytest.mark.parametrize("minutes", [(10.0, 10.5), (3.0, 10.6), (9.0, 15.0)])
@pytest.mark.parametrize("alteration", ALTERATIONS)
def test_a_change_that_no_file_states_never_gives_not_detected(etizolam, alteration, minutes):
    *runs, standard = etizolam
    for run in runs:
        altered = without(run, *minutes, ALTERATIONS[alteration])
        assert survey_run(altered, [standard], SETTINGS).findings[0].result != "not-detected"


@pytest.mark.parametrize("alteration", ALTERATIONS)
def test_a_change_elsewhere_in_the_run_does_not_stop_not_detected(etizolam, alteration):
    blank, _, standard = etizolam
    altered = without(blank, 8.0, 9.0, ALTERATIONS[alteration])
    assert survey_run(altered, [standard], SETTINGS).findings[0].result == "not-detected"


def test_scans_that_start_higher_after_the_solvent_still_show_an_absence(etizolam):
    blank, _, standard = etizolam
    altered = without(blank, 5.0, 15.0, lambda mz, abundance: mz < 50)
    assert survey_run(altered, [standard], SETTINGS).findings[0].result == "not-detected"
