import pytest

from spectraseal.errors import InputError
from spectraseal.formats.sources.spectra import Selector, load_spectra, resolve
from tests.formats.samples import PEAKS, TEXTS, peaks, xcalibur_run

TWO = "Name: a\nRT: 4.10\n41 310\n58 9000\n\nName: b\nRT: 4.80\n44 8000\n91 900\n"


@pytest.fixture
def make(tmp_path, monkeypatch):
    """Write files into an empty working folder."""
    monkeypatch.chdir(tmp_path)

    def write(*names, content=TWO):
        for name in names:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(content, encoding="utf-8")

    return write


def names(source):
    return [[file.name for file in one.files] for one in resolve(source)]


@pytest.mark.parametrize(
    ("typed", "picked"), [("", "ab"), ("#2", "b"), ("@4.12", "a"), ("@4,8", "b"), ("@4.8min", "b")]
)
@pytest.mark.parametrize("name", ["x.msp", "x#1", "x@2.5", "item [7] #2@lab.msp"])
def test_selectors_work_on_any_file_name(make, name, typed, picked):
    make(name)
    assert "".join(one.name for one in load_spectra([name + typed])) == picked


def test_a_name_that_exists_is_taken_as_typed(make):
    make("x", "x#2")
    assert [(one.label, one.selector) for one in resolve("x#2")] == [("x#2", Selector())]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("x.msp#3", "no spectrum 3. Choose from #1 to #2"),
        ("x.msp#0", "no spectrum 0"),
        ("x.msp@9", "nearest is at 4.8"),
        ("x.msp@soon", "@soon is not understood"),
        ("x.msp@-1", "not understood"),
        ("y.msp", "no such file"),
        ("y" * 5000, "no such file"),
        ("*.jdx", "no file matches"),
        ("", "no usable name"),
        ("run.txt", r'whole run.*"run.txt@2.26"'),
        ("bare.csv@4.1", "states no retention time"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_source_says_what_to_type(make, typed, message):
    make("x.msp")
    make("run.txt", content=xcalibur_run(12))
    make("bare.csv", content="41,310\n58,9000\n")
    with pytest.raises(InputError, match=message):
        load_spectra([typed])


def test_patterns_are_sorted_and_brackets_are_first_taken_as_letters(make):
    make("set [2]/b.msp", "set [2]/a.msp", "set 2/c.msp", "r1.msp", "r2.msp", "r3.msp")
    assert names("set [2]/*.msp") == [["a.msp"], ["b.msp"]]
    assert names("r[13].msp#1") == [["r1.msp"], ["r3.msp"]]


def test_a_folder_gives_files_and_runs_and_names_what_it_passes_over(make):
    make("f/b.msp", "f/A.d/DATA.MS", "f/A.d/AcqData/Sample_Info.xml", "f/A.d/acqmeth.txt", "f/A.d/tic.csv")
    make("f/.DS_Store", "f/Thumbs.db", "f/~$book.xlsx", "f/old/c.msp")
    run = ["A.d/DATA.MS", "A.d/acqmeth.txt", "A.d/AcqData/Sample_Info.xml"]
    assert names("f") == [run, ["b.msp"]]
    assert names("f/A.d") == names("f/A.d/DATA.MS") == [run]
    assert names("f/**/*.msp") == [["b.msp"], ["c.msp"]]
    assert names("f/**") == [run, ["b.msp"], ["c.msp"]]
    assert ".DS_Store, Thumbs.db, old, ~$book.xlsx" in load_spectra(["f"])[0].warnings[0]


def test_an_unreadable_file_in_a_folder_stops_the_whole_folder(make):
    make("f/a.msp")
    make("f/notes.txt", content="Remember the blank.\n")
    with pytest.raises(InputError, match=r"notes\.txt"):
        load_spectra(["f"])


def test_the_sim_part_of_a_run_is_mentioned(make):
    make("a.D/data.ms", "a.D/dataSim.ms")
    assert "dataSim.ms" in resolve("a.D")[0].warnings[0]


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("a.D/AcqData/MSScan.bin", "MassHunter.*mzML"),
        ("a.raw/_HEADER.TXT", "Waters.*netCDF"),
        ("a.d/analysis.baf", "Bruker"),
        ("a.D/FID1A.ch", "only a chromatogram"),
        ("a.D/report.txt", "no data.ms"),
        ("a/deeper/x.msp", "only sub-folders"),
    ],
)
def test_folders_that_cannot_be_read_say_why(make, file, message):
    make(file)
    with pytest.raises(InputError, match=message):
        resolve(file.partition("/")[0])


def test_a_spectrum_with_no_name_gets_its_files(make):
    make("item.csv", content="41,310\n58,9000\n")
    assert load_spectra(["item.csv"])[0].name == "item.csv"


def test_inspect_has_its_fixed_keys(make, cli):
    make("x.msp")
    found = cli("inspect", "x.msp", "--json").json
    assert found["format"] == "msp"
    assert [(one["name"], one["base_mz"], one["base_abundance"]) for one in found["spectra"]] == [
        ("a", 58, 9000),
        ("b", 44, 8000),
    ]
    assert cli("inspect", "x.msp#2", "--json", "--peaks").json["spectra"][0]["peaks"] == [
        [44, 8000],
        [91, 900],
    ]


def test_inspect_gives_a_run_one_entry_a_scan(make, cli):
    make("run.txt", content=xcalibur_run(12))
    assert [one["base_abundance"] for one in cli("inspect", "run.txt", "--json").json["spectra"]] == [
        9000 * scan for scan in range(1, 13)
    ]
    assert "12 scans" in cli("inspect", "run.txt").out


def test_inspect_shows_fields_and_warnings_as_plain_text(make, cli):
    make(
        "x.msp",
        content="Name: a\x1b[2J\nInstrument: MSD 2\nNum Peaks: 1\n41 310\n58 9000\n" + "Note: x\n" * 9,
    )
    ran = cli("inspect", "x.msp", "--peaks")
    assert "MSD 2" in ran.out and "\x1b" not in ran.out + ran.err
    assert "declares 1 peaks but lists 2" in ran.err


def test_inspect_takes_a_peak_from_a_real_run(data_dir, cli):
    (dodecane,) = cli("inspect", f"{data_dir}/runs/FKB-FA-059-II-C12.D@2.26", "--json").json["spectra"]
    assert round(dodecane["base_mz"]) == 57
    assert dodecane["retention_time"] == pytest.approx(2.26, abs=0.02)


@pytest.mark.parametrize("out", ["out.msp", "out.JDX", "out.csv"])
def test_convert_keeps_numbers_and_never_replaces_a_file_unasked(make, cli, out):
    make("a.txt", content=TEXTS["masshunter"])
    assert cli("convert", "a.txt", "a.txt", "--out", out, "--json").json["spectra"] == 2
    assert [peaks(one) for one in load_spectra([out])] == [PEAKS, PEAKS]
    assert "already exists" in cli("convert", "a.txt", "--out", out, code=2).err
    assert "one of the sources" in cli("convert", out, "--out", out, "--overwrite", code=2).err


def test_convert_writes_nothing_when_a_source_is_bad(make, cli, tmp_path):
    make("a.msp")
    cli("convert", "a.msp", "missing.msp", "--out", "out.msp", code=2)
    assert "--to" in cli("convert", "a.msp", "--out", "out.txt", code=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["a.msp"]


def test_a_set_of_letters_in_a_folder_with_brackets_in_its_name(tmp_path):
    folder = tmp_path / "lab [old]"
    folder.mkdir()
    for number in "123":
        (folder / f"item-{number}.txt").write_text("41 310\n58 9000\n")
    assert [one.name for one in load_spectra([folder / "item-[12].txt"])] == ["item-1.txt", "item-2.txt"]
