"""When one standard's run is taken for another standard under a wrong name."""

import numpy as np
import pytest

from spectraseal.casework.cautions.twins import NamedPeak, is_twin
from spectraseal.spectra.spectrum import Spectrum

MZ = np.array([58.0, 91, 119, 148, 176])
ONE_ION, MANY_IONS = [9000.0, 400, 300, 200, 100], [9000.0, 7000, 5000, 4000, 3000]


@pytest.mark.parametrize(
    ("abundance", "names", "suspect"),
    [
        (ONE_ION, ("3-Ethylmethcathinone", "2,4-Dimethylmethcathinone"), False),
        (ONE_ION, ("Heroin", "Methamphetamine"), True),
        (MANY_IONS, ("Alprazolam", "Etizolam"), True),
    ],
)
def test_related_amines_may_elute_together_though_their_files_name_neither(abundance, names, suspect):
    spectrum = Spectrum(MZ, np.array(abundance), retention_time=4.5)
    assert is_twin(*(NamedPeak(name, spectrum) for name in names)) is suspect
