"""Every comparison test, by name. To add one, write its file and list it here."""

from typing import Any

from spectraseal.errors import InputError
from spectraseal.methods.base import ComparisonTest
from spectraseal.methods.calibrated import CalibratedTest
from spectraseal.methods.ion_ratio import IonRatio
from spectraseal.methods.minmax import MinMax
from spectraseal.methods.pca import Pca
from spectraseal.methods.score_threshold import ScoreThreshold
from spectraseal.methods.ten_percent import TenPercent
from spectraseal.methods.welch import Welch

_ALL: tuple[ComparisonTest[Any], ...] = (
    Welch(),
    MinMax(),
    ScoreThreshold(),
    Pca(),
    IonRatio(),
    TenPercent(),
    CalibratedTest(),
)
TESTS: dict[str, ComparisonTest[Any]] = {test.name: test for test in _ALL}


def get_test(name: str) -> ComparisonTest[Any]:
    if name not in TESTS:
        raise InputError(f"There is no test '{name}'. Choose from: {', '.join(TESTS)}.")
    return TESTS[name]
