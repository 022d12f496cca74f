from tests.casework.conftest import _equipped, bench  # noqa: F401
