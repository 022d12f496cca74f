"""Every comparison test, by name. To add one, write its file and list it here."""

from typing import Any

from spectraseal.errors import InputError
from spectraseal.methods.base import ComparisonTest
from spectraseal.methods.calibrated.decision import CalibratedTest
from spectraseal.methods.published.ion_ratio import IonRatio
from spectraseal.methods.published.minmax import MinMax
from spectraseal.methods.published.pca import Pca
from spectraseal.methods.published.score_threshold import ScoreThreshold
from spectraseal.methods.published.ten_percent import TenPercent
from spectraseal.methods.published.welch.decision import Welch
from spectraseal.methods.tolerance.decision import Tolerance
from spectraseal.model import Model

_ALL: tuple[ComparisonTest[Any], ...] = (
    Welch(),
    MinMax(),
    ScoreThreshold(),
    Pca(),
    IonRatio(),
    TenPercent(),
    CalibratedTest(),
    Tolerance(),
)
# Each test takes only its own model of parameters, which `Choice.resolve` gives with it.
TESTS: dict[str, ComparisonTest[Model]] = {test.name: test for test in _ALL}


def get_test(name: str) -> ComparisonTest[Model]:
    if name not in TESTS:
        raise InputError(f"There is no test '{name}'. Choose from: {', '.join(TESTS)}.")
    return TESTS[name]
