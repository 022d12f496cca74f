"""Validation, quoting, tables, libraries and control checks."""

import pytest

from spectraseal.casework.cases import searching
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.intake import Intake
from spectraseal.casework.proof.replay import replay
from spectraseal.casework.resources import definitions, libraries, noise_models
from spectraseal.casework.resources import steps as resources
from spectraseal.casework.resources.replicates import read_groups
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.error_rates import Criteria
from spectraseal.methods.settings import Settings, choose
from spectraseal.validation.own.steps import plan_validation, run_validation
from tests.casework.bench import spectrum_text

LOOSE = Criteria(false_association=0.9, false_exclusion=0.9, inconclusive=0.1, compounds=4)


def validate(bench, method, criteria=LOOSE, injections=range(6), **options):
    plan = plan_validation(bench["qm"], method, criteria, draws=3)
    return run_validation(bench["qm"], plan.body.id, bench.manifest("v.csv", "cdef", injections), **options)


def use_method(bench, settings, **pins):
    definitions.define_method(bench["analyst"], "routine", settings, **pins)
    resources.approve(bench["qm"], "method", "routine", waiver="Simulated data")


def write_library(bench):
    entries = (
        f"Name: Simulated {name.upper()}\nNum Peaks: 25\n{spectrum_text(name, 'library')}\n"
        for name in "abcdef"
    )
    (path := bench.folder / "library.msp").write_text("".join(entries))
    return path


def test_approval_needs_a_passed_validation_or_a_waiver(bench):
    definitions.define_method(bench["qm"], "new")
    with pytest.raises(RefusedError, match="no validation that met its criteria"):
        resources.approve(bench["qm"], "method", "new")
    failed = validate(bench, "new", LOOSE.model_copy(update={"compounds": 30}))
    assert "needs at least 30" in failed.body.shortfalls[0]
    with pytest.raises(RefusedError, match="did not meet its criteria"):
        resources.approve(bench["qm"], "method", "new")
    with pytest.raises(RefusedError, match="has been run"):
        run_validation(bench["qm"], "V1", bench.folder / "v.csv")
    passed = validate(bench, "new", injections=range(6, 12))
    assert resources.approve(bench["qm"], "method", "new").body.validation == passed.hash


def test_a_validation_refuses_the_spectra_that_the_noise_model_was_fitted_on(bench):
    plan_validation(bench["qm"], "routine", LOOSE)
    manifest = bench.manifest("v.csv", "nopq", [0, 1, 2, 3, 4, "fit101-0"])
    with pytest.raises(RefusedError, match="was fitted on"):
        run_validation(bench["qm"], "V1", manifest)


def test_a_labs_table_and_library_are_pinned_used_and_replayed(bench):
    path = write_library(bench)
    definitions.add_table(bench["qm"], "own", definitions.table_from_library([path], "own"))
    libraries.add_library(bench["qm"], "drugs", path)
    with pytest.raises(RefusedError, match="frequency table own@1 is not approved"):
        use_method(bench, Settings(), table="own")
    resources.approve(bench["qm"], "table", "own")
    resources.approve(bench["qm"], "library", "drugs")
    use_method(bench, Settings(), table="own", library="drugs")
    result = bench.case(until="analysed").current()[0].body.result
    assert result.rmp.to_json()["total"] == 6
    assert (result.empirical.count, result.empirical.to_json()["compounds"]) == (0, 5)
    [search] = searching.search_case(bench["analyst"], "C-1")
    assert (search.body.hits[0].name, len(search.body.hits)) == ("Simulated A", 6)
    assert [(one.id, one.differences) for one in replay(bench.lab)] == [("A1", ()), ("S1", ())]
    resources.withdraw(bench["qm"], "table", "own", "Miscounted")
    assert [note.code for note in cautions(*bench.lab.case("C-1"))] == ["withdrawn"]


def test_a_labs_calibration_is_used_and_replayed(bench):
    definitions.add_calibration(bench["qm"], "own", bench.manifest("c.csv", "cdefgh", range(10, 16)))
    resources.approve(bench["qm"], "calibration", "own")
    use_method(bench, Settings(deciding=choose("calibrated")), calibration="own")
    body = bench.case(until="analysed", questioned="b").current()[0].body
    assert (body.result.verdict, len(body.basis.calibration), body.noise_model) == (
        "distinguishable",
        64,
        None,
    )
    assert replay(bench.lab)[0].differences == ()


def test_a_method_pins_its_procedure(bench):
    (sop := bench.folder / "sop.md").write_text("# Casework\n\n- Document: LAB-7\n- Version: 2b\n")
    procedure = definitions.define_method(bench["qm"], "own", sop=sop).body.procedure
    assert (procedure.document, procedure.version) == ("LAB-7", "2b")
    assert bench.lab.file(procedure.file.sha256) == sop.read_bytes()
    sop.write_text("No header")
    with pytest.raises(InputError, match="--sop-id"):
        definitions.define_method(bench["qm"], "own", sop=sop)


def test_control_checks_are_charted_in_the_order_measured(bench):
    noisy = bench.files("c", 7, 8, 9)
    noisy[0].write_text(
        "".join(
            f"{line.split()[0]} {int(line.split()[1]) * 3}\n" for line in noisy[0].read_text().splitlines()
        )
    )
    for files, day in ((noisy, "2026-02-11"), (bench.files("c", 1, 2, 3), "2026-02-01")):
        noise_models.check_noise(bench["analyst"], "noise", "Simulated C", files, intake=Intake(acquired=day))
    chart = noise_models.control_chart(
        [entry.body for entry in noise_models.noise_checks(bench.lab, "noise")]
    )
    assert [(series.label, series.x) for series in chart.series] == [("Fits", (0,)), ("Does not fit", (10,))]
    with pytest.raises(RefusedError, match="already used for the check of 2026-02-01"):
        noise_models.check_noise(bench["analyst"], "noise", "Simulated C", bench.files("c", 1, 2, 3))
    bench.case(until="signed")
    [analysis] = bench.lab.case("C-1")[1].current()
    assert "control-failed" in [note.code for note in analysis.body.notes]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("compound,source\nÉ,a-1.txt\né,a-2.txt\n", "utf-8-sig"),
        ("Standards of March\r\n\r\nName;File\r\nÉ;a-1.txt\r\n;\r\nÉ;.\\a-2.txt\r\n", "cp1252"),
        ("source\tcompound\tnote\na-[12].txt\tÉ\tweak\n", "utf-16"),
    ],
)
def test_a_manifest_reads_as_spreadsheets_save_it(bench, text, encoding):
    bench.files("a", 1, 2)
    (path := bench.folder / "m.csv").write_bytes(text.encode(encoding))
    [group] = read_groups(Intake(), manifest=path)
    assert (group.name, [one.label for one in group.spectra]) == ("É", ["a-1.txt", "a-2.txt"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("compound,source\n3,4-MDMA,a-1.txt\n", "line 2: .*has more cells"),
        ("compound,source\nA,a-1.txt\nB,\n", "line 3: the source is missing"),
        ("compound,source\nA,gone.txt\n", "line 2: .*gone.txt"),
        ("A,a-1.txt\n", "no header row"),
    ],
)
def test_a_bad_manifest_is_refused_with_its_line(bench, text, message):
    bench.files("a", 1)
    (path := bench.folder / "m.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_groups(Intake(), manifest=path)
