import pytest

from spectraseal.validation.datasets.public import load_nist


@pytest.fixture(scope="package")
def nist(data_dir):
    return load_nist(data_dir)
