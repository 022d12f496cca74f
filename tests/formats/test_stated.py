"""What files state in other words than the usual ones, libraries in SDF and ANDI form, and closed formats."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import netcdf_file

from spectraseal import api
from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.output.write import write_spectra
from spectraseal.formats.read import read_document
from spectraseal.formats.text.dates import any_date
from spectraseal.spectra.spectrum import Fit

PEAKS = "41\t310\n58\t9000\n91\t1200\n"


def read(data):
    return read_document([RawFile("item", data.encode() if isinstance(data, str) else data)])


def msp(fields):
    return read(f"Name: a\n{fields}\nNum Peaks: 3\n{PEAKS}").spectra[0]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("14 Mar 26  09:30 pm", "2026-03-14T21:30"),
        ("14-Mar-26, 09:30:05", "2026-03-14T09:30:05"),
        ("Sat Mar 14 09:30:05 CET 2026", "2026-03-14T09:30:05"),
        ("Saturday, March 14, 2026 9:30 AM (UTC+01:00)", "2026-03-14T09:30+01:00"),
        ("14. März 2026", "2026-03-14"),
        ("2026-Oct-14", "2026-10-14"),
        ("20260314093005+0100", "2026-03-14T09:30:05+01:00"),
        ("3/14/2026 1:05 pm", "2026-03-14T13:05"),
        ("3/4/2026 1:05 PM", None),
        ("31 Feb 2026", None),
        ("March 2026", None),
    ],
)
def test_dates(written, meant):
    assert any_date(written) == meant
    spectrum = msp(f"Injection date: {written}")
    assert (spectrum.acquisition.acquired, bool(spectrum.warnings)) == (meant, meant is None)


@pytest.mark.parametrize(
    ("line", "ionisation", "scan_range", "mode"),
    [
        ("+ c EI Q3MS [40.00-550.00]", "EI", (40, 550), "scan"),
        ("T: {0,0} - c CI Q1MS [ 40,00-550,00]", "CI", (40, 550), "scan"),
        ("- c Q1MS [40.00-550.00]", "negative ion", (40, 550), "scan"),
        ("+ c EI Q1MS [40.50-41.50, 57.50-58.50, 90.50-91.50]", "EI", None, "sim"),
        ("Mass range: (35.0, 450.0)", None, (35, 450), None),
        ("Mass range: (50.0, 450.0)", None, None, None),  # the spectrum has m/z 41
        ("Polarity: negative", "negative ion", None, None),
    ],
)
def test_ionisation_and_range_in_titles(line, ionisation, scan_range, mode):
    found = read(f"{line}\nMass\tIntensity\n{PEAKS}").spectra[0].acquisition
    assert (found.ionisation, found.scan_range, found.mode) == (ionisation, scan_range, mode)


@pytest.mark.parametrize(
    "text",
    [
        "m/z,Abund,Saturated\n41,310,\n58,9000,S\n",
        "m/z,Intensity,Flags\n41,310,F\n58,9000,FS\n",
        "41 9\n58 8388096\n",
    ],
)
def test_saturation_in_a_table(text):
    assert "saturated at m/z 58," in read(text).spectra[0].warnings[-1]


def test_a_long_table_gives_its_samples_and_its_unit_of_time():
    rows = "".join(
        f"{name},{time},{mz},500\n" for name, time in (("a", 120), ("b", 121)) for mz in (41, 58, 91)
    )
    text = f"Sample,RT[secs],m/z,Abundance\n{rows}"
    assert (read(text).spectra[0].retention_time, read(text).runs) == (2, ("a", "b"))


def test_dos_files_joined_end_to_end():
    assert len(read(f"Name: a\nNum Peaks: 3\n{PEAKS}\n\x1a" * 2 + "\x1a\r\n").spectra) == 2


SDF = (
    "Amine\n  program\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n    0.0000    0.0000    0.0000 N   0  0\nM  END\n"
    ">  <NAME>\nCocaine\n\n>  <SYNONYMS>\nA\nB\n\n>  <CASNO>\n50362\n\n>  <NUM PEAKS>\n3\n\n"
    f">  <MASS SPECTRAL PEAKS>\n{PEAKS}\n$$$$\n"
)


def test_an_sdf_library():
    bare = SDF.partition(">")[0] + "$$$$\n"
    document = read(SDF + bare + SDF.replace(">  <NAME>\nCocaine\n\n", ""))
    assert [(one.name, one.fields["cas"], one.base_mz) for one in document.spectra] == [
        ("Cocaine", "50-36-2", 58),
        ("Amine", "50-36-2", 58),
    ]
    assert "1 structures have no mass spectrum" in document.warnings[0]
    for text, cause in ((SDF[:-12], "cut short"), (SDF.replace("91\t1200\n", ""), "lists 2 peaks")):
        with pytest.raises(InputError, match=cause):
            read(text)


def andi(names=(), **numbers):
    stream = io.BytesIO()
    file = netcdf_file(stream, "w")
    for key, values in numbers.items():
        file.createDimension(f"of_{key}", len(values))
        file.createVariable(key, "d", (f"of_{key}",))[:] = values
    if names:
        file.createDimension("letters", 8)
        letters = np.array(names, "S8").view("S1").reshape(-1, 8)
        file.createVariable("entry_name", "c", ("of_point_count", "letters"))[:] = letters
    file.flush()
    return stream.getvalue()


def test_an_andi_library():
    data = andi(
        ["Oxygen", "Water"],
        point_count=[2, 1],
        scan_index=[0, 2],
        scan_acquisition_time=[-9999, -9999],
        mass_values=[16, 32, 18],
        intensity_values=[100, 999, 999],
        CAS_number=[7782447, -9999],
    )
    assert [(one.name, one.fields.get("cas"), one.retention_time) for one in read(data).spectra] == [
        ("Oxygen", "7782-44-7", None),
        ("Water", None, None),
    ]


def test_andi_flags_are_no_peaks_and_tell_saturation():
    data = andi(
        point_count=[2, 1],
        flag_count=[1, 0],
        total_intensity=[9100, 50],
        scan_index=[0, 3],
        scan_acquisition_time=[60, 61],
        mass_values=[41, 58, 1, 58],
        intensity_values=[100, 9000, 64 + 256, 50],
    )
    first, second = read(data).spectra
    assert (
        first.mz.tolist() == [41, 58] and "saturated at m/z 58," in first.warnings[0] and not second.warnings
    )


@pytest.mark.parametrize(
    ("folder", "inside", "what"),
    [
        ("SWGDRUG.L", "FULL.D", "Agilent .L library.*Lib2NIST"),
        ("mainlib", "ALPHANAM.IN6", "NIST MS Search library.*Lib2NIST"),
        ("day.rslt", "day.acaml", "OpenLab.*ANDI"),
    ],
)
def test_closed_folders_are_named(tmp_path, folder, inside, what):
    (tmp_path / folder).mkdir()
    (tmp_path / folder / inside).write_bytes(bytes(range(20)))
    with pytest.raises(InputError, match=what):
        api.inspect(tmp_path / folder)
    with pytest.raises(InputError, match=what):
        api.search([msp("MW: 91")], tmp_path / folder)


def test_other_closed_files_are_named():
    package = io.BytesIO()
    with zipfile.ZipFile(package, "w") as archive:
        archive.writestr("injection.acmd", "")
    masses, row = ",".join(map(str, range(40, 80))), ",5" * 40
    times = ",".join(f"{2 + scan / 200}" for scan in range(40))
    for data, what in (
        (package.getvalue(), "OpenLab"),
        (f"H\tExtractor\tProteoWizard\nS\t1\t1\nI\tRTime\t2.1\n{PEAKS}", "ProteoWizard .ms1.*mzML"),
        (f"Scan,{masses}\n1{row}\n2{row}\n", "table of time by m/z"),
        (f"RT(ms),RT(min),RI,{masses}\n1,2,0{row}\n2,3,0{row}\n", "table of time by m/z"),
        (f",{masses}\n1{row}\n2{row}\n", "table of time by m/z"),
        (f"m/z,{times}\n41{row}\n42{row}\n", "table of time by m/z"),
    ):
        with pytest.raises(InputError, match=what):
            read(data)


@pytest.mark.parametrize("to", ["msp", "jcamp", "csv"])
def test_an_export_keeps_the_fit(to):
    plain = msp("MW: 91")
    fit = Fit(
        plain.mz, np.array([1.5, 2, 3]), np.array([0, 2, 0]), 5, 9e3, 1e4, 0.02, 2.2, 1.1, 80, 0.9, True
    )
    data = write_spectra([replace(plain, fit=fit)], to)
    assert b"clipped 58" in data
    again = read(data).spectra[0].fit
    assert (again.error.tolist(), again.doubtful().tolist(), again.deconvolved) == ([1.5, 2, 3], [58], True)
    rescaled = read(data.replace(b"310", b"31")).spectra[0]
    assert rescaled.fit is None and "rescaled" in rescaled.warnings[0]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2025/10/22 下午 1:07:50", "2025-10-22T13:07:50"),
        ("2025-10-22 오후 1:07:50", "2025-10-22T13:07:50"),
        ("2025年10月22日 午前 1:07:50", "2025-10-22T01:07:50"),
        ("2025/10/22 בערב 1:07:50", None),
    ],
)
def test_an_afternoon_in_another_script_is_never_taken_for_a_morning(written, meant):
    assert any_date(written) == meant


def test_two_injections_under_one_name_are_two_runs(data_dir, tmp_path):
    batch = (data_dir / "formats/reported/shimadzu-batch.txt").read_bytes()
    (tmp_path / "twice.txt").write_bytes(batch.replace(b"standard", b"item-1"))
    with pytest.raises(InputError, match="2 runs"):
        api.load_spectra(f"{tmp_path / 'twice.txt'}@6.57")


def test_a_dos_file_that_is_padded_to_a_whole_block():
    data = b"Name: a\nNum Peaks: 2\n42 310\n82 9000\n\x1a\0\0\0"
    assert read_document([RawFile("a.msp", data)]).spectra[0].base_mz == 82


def test_an_sdf_record_may_hold_a_whole_msp_record():
    structure = SDF.partition(">")[0]
    text = f"{structure}>  <MASS SPECTRUM>\nName: Cocaine\nDB#: 7\nNum peaks: 3\n{PEAKS}\n$$$$\n"
    [spectrum] = read(text).spectra
    assert (spectrum.name, spectrum.fields["id"], spectrum.mz.tolist()) == ("Cocaine", "7", [41, 58, 91])
    with pytest.raises(InputError, match="lists 2 peaks"):
        read(text.replace("91\t1200\n", ""))
