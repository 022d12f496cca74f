import pytest

from spectraseal.chromatography.retention_index import find_ladder
from spectraseal.errors import InputError
from tests.chromatography.builders import AROMATIC, Elution, alkane, simulate


def ladder_run(carbons, unseen=(), others=()):
    """Each alkane elutes 0.3 min after the one before it, from C10 at 1.7 min."""
    peaks = [Elution(1.7 + 0.3 * (n - 10), alkane(n, molecular_ion=n not in unseen)) for n in carbons]
    return simulate([*peaks, *others], end=4)


def numbers(ladder):
    return [alkane.carbons for alkane in ladder.alkanes]


def test_indices_are_linear_between_alkanes_and_never_extrapolated():
    ladder = find_ladder(
        ladder_run([10, 11, 12], others=[Elution(1.85, AROMATIC), Elution(2.15, alkane(12, 2000))])
    )
    assert (numbers(ladder), ladder.warnings) == ([10, 11, 12], ())
    assert ladder.index(2.075) == pytest.approx(1125, abs=2)
    assert ladder.index(1.6) is ladder.index(2.4) is None


def test_a_skipped_alkane_does_not_shift_the_numbers():
    ladder = find_ladder(ladder_run([10, 12, 14]))
    assert numbers(ladder) == [10, 12, 14]
    assert ladder.index(2.0) == pytest.approx(1100, abs=2)
    assert "skips" in ladder.warnings[0]


def test_counted_alkanes_are_named_and_counting_stops_at_a_gap():
    ladder = find_ladder(ladder_run([10, 11, 12, 13, 15], unseen={11, 13, 15}))
    assert numbers(ladder) == [10, 11, 12, 13]
    assert "confirms C11, C13" in ladder.warnings[0]
    assert "3.200 min could not be numbered" in ladder.warnings[1]


def test_one_molecular_ion_is_not_enough_to_count_from_unasked():
    run = ladder_run([10, 12, 14], unseen={12, 14})
    with pytest.raises(InputError, match="--first-carbon"):
        find_ladder(run)


def test_with_no_molecular_ion_the_first_carbon_must_be_given():
    run = ladder_run([10, 11, 12], unseen={10, 11, 12})
    with pytest.raises(InputError, match="--first-carbon"):
        find_ladder(run)
    ladder = find_ladder(run, first_carbon=10)
    assert numbers(ladder) == [10, 11, 12]
    assert "No molecular ion confirms" in ladder.warnings[0]


@pytest.mark.parametrize("unseen", [(), {10}])
@pytest.mark.parametrize("first", [9, 11])
def test_a_wrong_first_carbon_is_refused(first, unseen):
    with pytest.raises(InputError, match=f"cannot be C{first}"):
        find_ladder(ladder_run([10, 11, 12], unseen), first_carbon=first)


def test_a_branched_isomer_is_passed_over():
    ladder = find_ladder(ladder_run([10, 11, 12], others=[Elution(2.15, alkane(12, 50_000))]))
    assert ladder.alkanes[-1].time == pytest.approx(2.3, abs=0.006)
    assert "both C12" in ladder.warnings[0]


def test_a_run_that_is_no_ladder():
    with pytest.raises(InputError, match="shows 0"):
        find_ladder(simulate([Elution(2.0, AROMATIC), Elution(3.0, AROMATIC)]))
    with pytest.raises(InputError, match="out of order"):
        find_ladder(simulate([Elution(2.0, alkane(14)), Elution(3.0, alkane(12))]))
