"""A quality manager validates a method on the lab's own standards."""

import pytest

from spectraseal.casework.intake import Intake
from spectraseal.casework.resources import definitions
from spectraseal.casework.resources.replicates import read_groups
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.error_rates import Criteria
from spectraseal.validation.own.steps import plan_validation, run_validation
from tests.casework.bench import PASSPHRASE, new_bench
from tests.reports.pages import text_of

EASY = Criteria(false_association=1, false_exclusion=1, inconclusive=1, compounds=2)


@pytest.fixture
def bench(tmp_path):
    bench = new_bench(tmp_path / "lab", tmp_path / "files").equip()
    yield bench
    bench.lab.close()


def validate(bench, manifest, **options):
    plan = plan_validation(bench["qm"], "routine", EASY, draws=2, **options)
    return run_validation(bench["qm"], plan.body.id, manifest, simulated=True)


def test_criteria_eased_after_a_miss_need_new_injections_and_the_miss_stays_in_sight(
    bench, cli, monkeypatch, tmp_path
):
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.setenv("SPECTRASEAL_LAB", bench.location)
    definitions.define_method(bench["qm"], "new")
    first, second = (bench.manifest(f"{n}.csv", ["a", "b", "c", "d"], range(n, n + 6)) for n in (10, 20))

    def plan(limit):
        limits = "--false-association", limit, "--false-exclusion", 60, "--inconclusive", 0, "--compounds", 4
        return cli("validation", "plan", "new", *limits, "--draws", 2, "--as", "qm")

    def run(study, manifest, code):
        return cli("validation", "run", study, "--manifest", manifest, "--simulated", "--as", "qm", code=code)

    assert "needs 118 compounds" in plan(5).err
    assert "over the limit of 5%" in " ".join(run("V1", first, 1).out.split())
    assert "did not meet" in cli("method", "approve", "new", "--as", "qm", code=2).err
    assert not plan(80).err
    assert "missed criteria that V2 has eased" in run("V2", first, 2).err
    run("V2", second, 0)
    cli("method", "approve", "new", "--as", "qm")

    shown = cli("validation", "show", "V2", "--pdf", tmp_path / "V2.pdf", "--json").json
    assert (shown["status"], shown["rates"]["false_association"]["comparisons"]) == ("criteria met", 24)
    text = text_of((tmp_path / "V2.pdf").read_bytes())
    for words in ("Met: ", "SIMULATED", "V1 (new@1 on GCMS-1): not met", "78%", "approved for use"):
        assert words in text


def test_a_manifest_s_names_are_one_however_they_are_typed(bench):
    bench.files("a", 1, 2, 3)
    rows = "É-1 x,a-1.txt,,Day 1,7\ne\u0301\u20111  X,a-2.txt,,day 1,7\né-1 x,a-3.txt,Amines,Day 2,7\n"
    (path := bench.folder / "m.csv").write_text(
        f"Compound name,File,Isomer family,Series,Lot\n{rows}", "utf-8"
    )
    groups = read_groups(intake := Intake(), manifest=path)
    assert [(one.name, one.family, one.series, len(one.spectra)) for one in groups] == [
        ("É-1 x", "Amines", "Day 1", 2),
        ("É-1 x", "Amines", "Day 2", 1),
    ]
    assert "not read: 'Lot'" in intake.warnings[0]
    path.write_text("name,compound,source\nA,B,a-1.txt\n")
    with pytest.raises(InputError, match="'name', 'compound' could each be the compound"):
        read_groups(Intake(), manifest=path)


def test_standards_from_two_instruments_are_refused(bench, monkeypatch):
    manifest = bench.manifest("m.csv", ["a", "b"], range(10, 16))
    read = Intake.read

    def stating(self, sources):
        return [one.model_copy(update={"instrument": f"MS {one.label[0]}"}) for one in read(self, sources)]

    monkeypatch.setattr(Intake, "read", stating)
    with pytest.raises(RefusedError, match=r"b-10.txt says .* 'MS b', but a-10.txt says 'MS a'"):
        validate(bench, manifest)
