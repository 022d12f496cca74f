import pytest

from spectraseal.errors import InputError
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.registry import TESTS
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.shipped import data_dir
from spectraseal.validation.suite.protocol import CheckGroup, ExpectedValue, agrees, judge, load_protocol
from spectraseal.validation.suite.protocol_files import shipped_toml
from spectraseal.validation.suite.runner import PROTOCOLS, STUDIES
from spectraseal.validation.suite.shipped_rates import key_of, load_shipped

GROUP = CheckGroup(source="A paper", requirement="welch", check=())
PLAIN = ExpectedValue(id="x", title="X", expected=1.0, tolerance=0.1)
KNOWN = PLAIN.model_copy(update={"recorded": 2.0, "reason": "Explained."})


@pytest.mark.parametrize(
    ("item", "observed", "status", "regression"),
    [
        (PLAIN, 1.1, "reproduced", False),
        (PLAIN, 1.2, "differs", True),
        (PLAIN, "none", "differs", True),
        (PLAIN, float("nan"), "differs", True),
        (PLAIN, [1.0, float("inf")], "differs", True),
        (KNOWN, 2.0, "differs", False),
        (KNOWN, 2.01, "differs", True),
        (KNOWN, 1.0, "differs", True),  # the engine changed, even though it now fits the paper
    ],
)
def test_only_the_recorded_difference_is_a_known_one(item, observed, status, regression):
    check = judge("p", GROUP, item, {"x": observed}, "")
    assert (check.status, check.regression) == (status, regression)


def test_a_value_that_the_study_did_not_give_is_a_regression():
    check = judge("p", GROUP, PLAIN, {}, "The study stopped.")
    assert (check.regression, check.observed, check.reason) == (True, None, "The study stopped.")


def test_a_difference_cannot_be_recorded_without_a_reason():
    with pytest.raises(InputError, match="gives no reason"):
        ExpectedValue.parse({**PLAIN.to_json(), "recorded": 2.0}, "A check")


def test_how_values_are_compared():
    assert agrees(5, 3, compare="at least")
    assert not agrees(5, 3, compare="at most")
    assert not agrees([1], [1, 2])
    assert not agrees(True, 1)
    assert not agrees(100_001, 100_000, relative=1e-4)


def test_every_protocol_is_run_and_every_requirement_has_a_check():
    assert {path.stem for path in (data_dir("validation") / "protocols").iterdir()} == set(PROTOCOLS)
    groups = {name: load_protocol(name).group for name in PROTOCOLS}
    every = [group for some in groups.values() for group in some]
    assert {group.study for group in every} == {*STUDIES, None}
    assert all(group.not_replayable for group in every if group.study is None)
    traced = {group.requirement for group in every} | {"installation", "data"}
    assert traced == set(shipped_toml("requirements.toml"))
    ids = [(name, item.id) for name, some in groups.items() for group in some for item in group.check]
    assert len(ids) == len(set(ids))


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("model", [None, NoiseModel(slope=0.7, intercept=0, origin="fitted")])
def test_every_test_ships_with_rates_for_its_defaults(test, model):
    basis = basis_of(Settings(deciding=choose(test)), model).model_copy(update={"noise_values": None})
    assert "3 against 3" in [rates.design for rates in load_shipped().rates if rates.basis == basis]


def test_the_shipped_file_is_whole():
    shipped = load_shipped()
    assert shipped.to_bytes() == (data_dir("validation") / "error-rates.json").read_bytes()
    assert len({key_of(rates) for rates in shipped.rates}) == len(shipped.rates)
    assert shipped.rmp["text"]
    for rates in shipped.rates:
        assert sum(pair.events for pair in rates.confused) == rates.false_association.events
        if rates.taken == "exported" and not rates.retention:
            assert sum(band.false_exclusion.comparisons for band in rates.by_abundance) == 146 * rates.draws
            assert rates.false_association.comparisons == (144 * 143 - 6) * rates.draws
