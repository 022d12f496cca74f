"""Second techniques, through the commands."""

import zipfile

from tests.casework.sequences import nights
from tests.casework.sequences.nights import OTHER, A, sample
from tests.casework.week.conftest import ANALYST, MANAGER

SPECTRUM = b"##TITLE=SIMULATED infrared spectrum\n"


def ftir(result, supports, **more):
    return {"technique": "FTIR", "technique result": result, "supports": supports, **more}


def test_a_worklist_and_a_table_record_techniques_with_their_files(desk):
    desk.run("scheme", "define", "gcms", "--second-technique", "FTIR", *MANAGER)
    desk.run("scheme", "approve", "gcms@2", *MANAGER)
    first = ftir("Agrees", "simulated a HCl", **{"technique file": r"night1\ir\first.jdx"})
    night = desk.inject(sample("K1", A, **first), sample("K2", A), sample("K3", A))
    assert "recorded without its files" in desk.enter(night, "--dry-run")
    (night.folder / "ir").mkdir()
    (night.folder / "ir" / "first.jdx").write_bytes(SPECTRUM)
    assert "K1 item 1: FTIR, Agrees" in desk.enter(night)

    table, rows = (
        desk.folder / "ftir.csv",
        "case,technique,result,supports,file\nK2,FTIR,Agrees,Simulated A,ir.pdf\n",
    )
    (desk.folder / "ir.pdf").write_bytes(b"A printout")
    table.write_text(f"{rows}K33,FTIR,Agrees,Simulated A,\n")
    assert "Nothing was recorded. ftir.csv, line 3" in desk.run(
        "sequence", "techniques", table, *ANALYST, code=2
    )
    table.write_text(f"{rows}K3,FTIR,Agrees,Simulated A,\n")
    assert "Recorded 2 results" in desk.run("sequence", "techniques", table, *ANALYST)
    assert "Concluded and signed 3 cases" in desk.conclude()
    for again in (table, night.worklist):
        assert "Nothing was recorded" in desk.run("sequence", "techniques", again, *ANALYST)
    assert desk.cautions("K1") == []

    desk.run("export", "K1", "--out", "K1.zip", *ANALYST)
    with zipfile.ZipFile(desk.folder / "K1.zip") as bundle:
        assert SPECTRUM in map(bundle.read, bundle.namelist())
    assert desk.cli("verify", "K1.zip", "--json").json["problems"] == []


def test_signer_and_reviewer_are_shown_a_technique_that_may_disagree(desk):
    nights.register(desk.bench["qm"], OTHER.name)
    night = desk.inject(
        sample("DRUG", A, **ftir("Another drug", OTHER.name)),
        sample("DILUENT", A, **ftir("Mostly sugar", "Lactose")),
        sample("UNSTATED", A, **ftir("Consistent with cocaine", "")),
        sample("NONE", A, **ftir("Too weak", "none")),
    )
    desk.enter(night)
    cases = ("DRUG", "DILUENT", "UNSTATED", "NONE")
    assert list(map(desk.cautions, cases)) == [
        ["technique-disagrees"],
        ["technique-other"],
        ["technique-unstated"],
        [],
    ]
    signing = desk.conclude()
    assert "Left out: DRUG" in signing and "Consistent with cocaine" in signing
    desk.run("override", "DRUG", "technique-disagrees", "--reason", "It is a mixture", *ANALYST)
    desk.conclude()
    assert f"FTIR showed {OTHER.name}, but GC-MS indicated Simulated A" in desk.review()
    assert "A second technique disagrees with GC-MS. For item 1, FTIR showed" in desk.draft("DRUG")


def test_a_file_that_was_missing_at_entry_is_added_from_the_same_worklist(desk):
    night = desk.inject(sample("K1", A, **ftir("Agrees", A.name, **{"technique file": "late.jdx"})))
    assert "line 6" in desk.enter(night)
    (desk.folder / "late.jdx").write_bytes(SPECTRUM)
    assert "Recorded 1 result" in desk.run("sequence", "techniques", night.worklist, *ANALYST)
    (counted,) = desk.bench.state("K1").techniques()
    assert [file.name for file in counted.body.files] == ["late.jdx"]


def test_stating_the_compounds_afterwards_lifts_the_warning(desk):
    desk.enter(desk.inject(sample("K1", A)))
    recording = ("case", "technique", "K1", "FTIR", "Agrees")
    desk.run(*recording, *ANALYST)
    assert desk.cautions("K1") == ["technique-unstated"]
    assert "not both" in desk.run(*recording, "--supports", A.name, "--no-compound", *ANALYST, code=2)
    desk.run(*recording, "--supports", A.name, *ANALYST)
    assert desk.cautions("K1") == []
    assert desk.conclude().count("as the analyst recorded it") == 1
