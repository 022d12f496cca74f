"""When one standard's run is taken for another standard under a wrong name."""

import numpy as np
import pytest

from spectraseal.casework.cautions.twins import NamedPeak, is_twin
from spectraseal.spectra.spectrum import Spectrum
from tests.casework.sequences import nights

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


@pytest.mark.parametrize(
    ("beside_it", "warnings"), [(nights.OTHER, 0), (nights.E, 4)], ids=["isomer", "same vial"]
)
def test_a_mixture_is_suspected_only_if_all_its_peaks_are_another_vials(tmp_path, cli, beside_it, warnings):
    def mixture(names, *compounds):
        times = "; ".join(f"{compound.time:.3f}" for compound in compounds)
        return nights.Vial("standard", compounds, {"compound": names, "time": times}, {"sample_name": "Mix"})

    vials = [mixture("MDMA; Cocaine", nights.A, nights.E), mixture("Butylone; Heroin", nights.A, beside_it)]
    night = nights.write_night(tmp_path / "night", [nights.blank(), *vials])
    shown = cli("sequence", "check", *night.arguments, "--json").json["warnings"]
    assert sum("the retention time of the standard" in text for text in shown) == warnings
