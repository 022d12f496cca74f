import hashlib
import math

import numpy as np
import pytest
import rfc8785

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.calibrated.calibration import (
    calibration_notes,
    read_calibration,
    shipped_calibration,
)
from spectraseal.methods.calibrated.fit import fit_calibration, fit_notes, limits_table
from spectraseal.methods.calibrated.likelihood import (
    LikelihoodCurve,
    cllr,
    describe_ratio,
    fit_curve,
    least_cllr,
)
from tests.methods.calibrated.simulated import MZ, changed, codes, compound, inject, run, spectra

RANGE = (40, 240)


def standards(count, injections=6):
    return [spectra(inject(compound(seed), injections, seed)) for seed in range(count)], [
        f"c{n}" for n in range(count)
    ]


@pytest.fixture(scope="module")
def own():
    return fit_calibration(*standards(40), mz_range=RANGE, draws=20)


def test_the_stated_rate_holds_for_new_compounds_of_the_same_instrument(own):
    calibration, parameters = own.to_json(), {"confidence": 90, "inconclusive": 0}
    outcomes = [
        run(*np.split(inject(compound(seed), 6, seed), 2), parameters, calibration=calibration)
        for seed in range(1000, 1300)
    ]
    assert np.mean([outcome.verdict != "indistinguishable" for outcome in outcomes]) == pytest.approx(
        0.1, abs=0.05
    )
    assert "shipped-calibration" not in codes(outcomes[0])


def test_a_calibration_without_look_alikes_gives_no_ratio_that_favours_an_excluded_pair(own):
    sides = inject(compound(99), 3, 1), inject(changed(compound(99), 1.2), 3, 2)
    outcome = run(*sides, calibration=own.to_json())
    assert own.limits[-1].likelihood.log10_ratio(np.array(outcome.statistic)) > 0
    assert (outcome.verdict, outcome.details["likelihood"]["log10_ratio"]) == ("distinguishable", None)


def test_a_fit_is_repeatable_and_survives_its_file(own):
    assert read_calibration(b"\xef\xbb\xbf" + own.to_bytes(), "own.json") == own
    assert fit_calibration(*standards(5), draws=5) == fit_calibration(*standards(5), draws=5)
    assert [row[0] for row in limits_table(own).rows][-1] == "3 against 3"
    assert own.limits[-1].likelihood.bound == pytest.approx(math.log10(41), abs=1e-4)


def test_a_small_calibration_says_what_it_lacks():
    small = fit_calibration(*standards(5, injections=3), mz_range=RANGE, draws=10)
    assert small.limits_for(3, 3).injections == (1, 2)
    assert {note.code for note in fit_notes(small)} == {
        "small-calibration",
        "few-replicates",
        "series-not-fitted",
    }
    outcome = run(*np.split(inject(compound(9), 6, 9), 2), calibration=small.to_json())
    assert "limit-extrapolated" in codes(outcome)
    assert outcome.details["likelihood"]["log10_ratio"] <= math.log10(6) + 1e-4


def test_compounds_from_several_series_let_the_test_associate_across_them():
    def on_another_day(seed):
        return compound(seed) * np.random.default_rng(seed + 500).lognormal(0, 0.07, 201)

    groups, names = standards(12)
    groups += [spectra(inject(on_another_day(seed), 6, seed + 100)) for seed in range(12)]
    fitted = fit_calibration(groups, names + [name.upper() for name in names], mz_range=RANGE, draws=5)
    assert (fitted.series.compounds, fitted.limits[-1].compounds) == (12, 12)

    def verdicts(**context):
        sides = ((inject(compound(seed), 3, 1), inject(on_another_day(seed), 3, 2)) for seed in range(50, 70))
        return [run(*pair, same_series=False, **context).verdict for pair in sides]

    assert (
        verdicts().count("indistinguishable")
        < 10
        < 15
        < verdicts(calibration=fitted.to_json()).count("indistinguishable")
    )
    isomer = run(
        inject(compound(50), 3, 1),
        inject(changed(compound(50), 2), 3, 2),
        same_series=False,
        calibration=fitted.to_json(),
    )
    assert isomer.verdict != "indistinguishable"
    assert "series-tolerance-fitted" in codes(isomer)


def test_standards_that_cannot_calibrate_are_refused():
    groups, names = standards(5)
    with pytest.raises(RefusedError, match="at least 5 different compounds"):
        fit_calibration(groups, [*names[:4], names[0]])
    with pytest.raises(InputError, match="one name a group"):
        fit_calibration(groups, names[:4])
    for group, message in (
        (groups[0][:2], "(?i)at least 3"),
        ([*groups[0], groups[0][0]], "same as"),
        (
            [*groups[0][:2], *spectra(inject(changed(compound(0), 8, [1]), 1, 1))],
            r"group 1 \(c0\) differ grossly",
        ),
        (spectra(compound(0) * [[1], [2], [3]]), "scaled copies"),
        (spectra([row / row.max() * 999 for row in inject(compound(0), 3, 1)], relative=True), "no counts"),
    ):
        with pytest.raises(RefusedError, match=message):
            fit_calibration([group, *groups[1:]], names)


@pytest.mark.parametrize(
    "edit",
    [
        lambda values: values["limits"].pop(0),
        lambda values: values["limits"][0]["statistic"].reverse(),
        lambda values: values["limits"][0]["statistic"].pop(),
        lambda values: values["limits"][0]["likelihood"].update(bound=9),
        lambda values: values.update(curve=[0, 0, 0]),
        lambda values: values.update(extra=1),
    ],
)
def test_a_damaged_calibration_is_refused(edit):
    values = shipped_calibration().to_json()
    edit(values)
    with pytest.raises(InputError, match=r"x\.json: not a calibration"):
        read_calibration(rfc8785.dumps(values), "x.json")


def test_other_binning_or_extraction_is_noted():
    usual = shipped_calibration().extraction
    assert calibration_notes(None, 0.649, (40, 550), [usual, "not stated"]) == ()
    notes = calibration_notes(None, 0.5, (40, 550), ["single scan, not subtracted"])
    assert [note.code for note in notes] == [
        "binning-differs-from-calibration",
        "extraction-differs-from-calibration",
    ]


def test_the_shipped_calibration_is_that_of_this_engine_version():
    """Stored analyses replay against it. Changing it takes a new engine version."""
    assert (
        hashlib.sha256(rfc8785.dumps(shipped_calibration().to_json())).hexdigest()[:16] == "bac780096956bb73"
    )


def test_the_curve_recovers_a_known_likelihood_ratio():
    rng = np.random.default_rng(1)
    same, different = 10 ** rng.normal(0.5, 0.3, 20_000), 10 ** rng.normal(1.0, 0.3, 5_000)
    curve = fit_curve(same, different, compounds=999)
    slope = -0.5 / 0.3**2 / math.log(10)  # for two normal distributions of equal width
    assert (curve.slope, curve.intercept) == pytest.approx((slope, -0.75 * slope), rel=0.05)
    assert curve.log10_ratio(np.array([0.0, 1e9])).tolist() == [3, -3]


def test_classes_that_part_or_run_backwards_still_give_a_curve():
    assert fit_curve(np.array([2.0, 3.0]), np.array([90.0, 99.0]), 5).log10_ratio(np.array([2.5]))[0] > 0.7
    assert fit_curve(np.array([90.0]), np.array([2.0]), 5) == LikelihoodCurve(
        intercept=0, slope=0, bound=0.7782
    )


def test_cllr_by_hand():
    assert cllr(np.zeros(3), np.zeros(5)) == pytest.approx(1)
    assert cllr(np.array([1.0]), np.array([-2.0])) == pytest.approx((math.log2(1.1) + math.log2(1.01)) / 2)
    assert least_cllr(np.array([0.2, 0.3]), np.array([0.1])) == 0
    assert least_cllr(np.array([0.0, 1.0]), np.array([0.0, -1.0])) == pytest.approx(0.5)


def test_a_ratio_is_worded_in_its_direction():
    assert "100 times as probable between injections of one compound" in describe_ratio(2, 2)
    assert "the most that" in describe_ratio(2, 2)
    assert "3.2 times as probable between a calibration standard" in describe_ratio(-0.5, 2)


def test_a_fitted_file_decides_a_comparison_and_the_shipped_limits_can_be_read(cli, tmp_path):
    for seed in range(6):
        for number, row in enumerate(inject(compound(seed), 3, seed)):
            np.savetxt(tmp_path / f"c{seed}-{number}.txt", np.c_[MZ, row][row > 0], "%.0f")
    manifest, out = tmp_path / "standards.csv", tmp_path / "own.json"
    manifest.write_text("compound,source\n" + "".join(f"c{n},c{n}-*.txt\n" for n in range(5)))
    assert "5 compounds" in cli("calibration", "fit", "own", "--manifest", manifest, "--out", out).err
    sides = "-q", tmp_path / "c5-0.txt", "-r", tmp_path / "c5-[12].txt"
    result = cli("compare", "--method", "calibrated", "--calibration", out, *sides, "--json").json
    assert (result["verdict"], result["deciding"]["details"]["calibration"]) == ("indistinguishable", "own")

    assert cli("calibration", "limits", "--json").json["calibration"] == shipped_calibration().to_json()
    assert "3 against 3  142" in cli("calibration", "limits").out
