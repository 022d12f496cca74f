"""Ordinary steps around the four commands, each of which once led to a signed statement with no caution."""

import csv
import io
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from spectraseal import api
from spectraseal.casework.sequences.checks.names import reads_as_a_case, roles_in
from spectraseal.ledger import record
from tests.casework.sequences import nights
from tests.casework.sequences.nights import INTERNAL, OTHER, A, E, blank, bracketed, control, sample, standard
from tests.casework.sequences.test_checks import swap
from tests.reports.pages import text_of

ANALYST, MANAGER = ("--as", "analyst"), ("--as", "qm")
CHECK_STANDARD = {"sample_name": "40ug/mL Simulated A Check standard"}


@pytest.fixture
def enter(ready, cli):
    def call(night, *more, code=0):
        method = () if "--method" in more else ("--method", "sequences")
        return cli("sequence", "enter", *night.arguments, *method, *more, *ANALYST, "--json", code=code)

    return call


def written(bench, vials, name="night", **delay):
    return nights.write_night(bench.folder / name, vials, nights.START + timedelta(**delay))


def problems(result):
    return [(problem["code"], problem["file"], problem["holds"]) for problem in result.json["problems"]]


def cautions(cli, case):
    return {
        caution["code"]: caution["text"] for caution in cli("case", "show", case, "--json").json["cautions"]
    }


def by_hand(cli, night, case, sample_at, blank_at):
    cli("case", "open", case, "--customer", "Demo Customer", "--item", "Powder", "--simulated", *ANALYST)
    runs = ("-q", night.file(sample_at), "--blank", night.file(blank_at), "-r", night.file(2))
    cli("case", "add", case, *runs, "--standard", A.name, *ANALYST)
    return cli("analyse", case, "--method", "sequences", *ANALYST)


@pytest.mark.parametrize(
    ("position", "words"), [(5, "sample name is that of another case"), (3, "says that it is a control")]
)
def test_a_case_that_is_worked_by_hand_meets_the_checks_of_a_sequence(ready, night, cli, position, words):
    cli("policy", "set", "--reason", "SOP-01", *MANAGER)
    shown = by_hand(cli, night, "K22/0049", position, 1)
    assert words in shown.err and words in cautions(cli, "K22/0049")["check-failed"]
    assert "K22/009" not in cautions(cli, "K22/0049")["check-failed"]
    cli("conclude", "K22/0049", "--as-found", *ANALYST)
    assert "check-failed" in cli("sign", "K22/0049", *ANALYST, code=2).err


def test_the_documents_of_a_case_worked_by_hand_say_which_checks_were_not_made(ready, night, cli):
    cli("policy", "set", "--reason", "SOP-01", *MANAGER)
    by_hand(cli, night, "K22/0049", 7, 6)
    assert list(cautions(cli, "K22/0049")) == ["controls-not-shown"]
    cli("conclude", "K22/0049", "--as-found", *ANALYST)
    cli("sign", "K22/0049", *ANALYST)
    for document in ("certificate", "report"):
        cli(document, "K22/0049", "--draft", "--out", f"{document}.pdf")
        text = pdf_text(ready.folder / f"{document}.pdf")
        assert "The method requires controls" in text
        assert "not as part of a sequence, so these were not checked" in text


def pdf_text(path):
    return " ".join(text_of(path.read_bytes()).split())


def test_a_standard_from_before_a_column_change_fails_by_hand_too(ready, night, cli):
    api.record_maintenance(ready["qm"], "GCMS-1", "Trim", at="2025-03-10T23:30+00:00", column_changed=True)
    by_hand(cli, night, "K22/0049", 7, 6)
    assert "had its column changed" in cautions(cli, "K22/0049")["check-failed"]


@pytest.mark.parametrize("sample_column", ["", "K22/0049-1"])
def test_a_transposed_case_number_is_held_whatever_the_sample_column_says(
    ready, night, cli, enter, sample_column
):
    cli("sequence", "worklist", night.folder, "--out", "proposed.csv")
    rows = list(csv.DictReader(io.StringIO((ready.folder / "proposed.csv").read_text("utf-8-sig"))))
    assert {row["sample"] for row in rows} == {""}
    rows[6] |= {"case": "K22/0094", "sample": sample_column}
    result = enter(nights.Night(night.folder, ready.folder / "corrected.csv", rows).save(), "--dry-run")
    assert problems(result) == [("sample-name-differs", "run007.cdf", [7])]
    assert "were not used" not in result.err


def test_the_sample_column_still_vouches_for_a_name_that_is_no_cases(own_night, enter):
    swap(own_night, 7, sample("K22/0049", OTHER, stated={"sample_name": "LIMS 88231"}))
    own_night.rows[6]["sample"] = "LIMS 88231"
    assert problems(enter(own_night.save(), "--dry-run")) == []


def test_a_check_standard_that_is_entered_as_an_item_is_held(ready, enter):
    night = written(ready, bracketed(blank(), control(stated=CHECK_STANDARD)))
    night.rows[4] = {
        "file": "run005.cdf",
        "role": "sample",
        "case": "K-100",
        "sample": CHECK_STANDARD["sample_name"],
    }
    assert problems(enter(night.save())) == [("role-differs", "run005.cdf", [5])]


@pytest.mark.parametrize("role", ["blank", "standard"])
def test_a_failed_control_under_another_role_holds_the_samples_beside_it(ready, cli, enter, role):
    failed = replace(control(stated=CHECK_STANDARD), holds=())
    vials = bracketed(blank(), sample("K-100", A), failed, control(), blank(), sample("K-200", A), control())
    night = written(ready, [*vials[:-1], blank(), sample("K-300", A), control()])
    night.rows[5] |= {"role": role, "compound": A.name * (role == "standard")}
    assert ("role-differs", "run006.cdf", [5, 9]) in problems(enter(night.save()))
    assert "says that it is a control" in cautions(cli, "K-100")["sample-held"]
    assert cautions(cli, "K-300") == {}


def test_a_misnamed_blank_can_be_explained_and_the_case_says_so(ready, cli, enter):
    night = written(
        ready, bracketed(blank(stated={"sample_name": "50ug/mL Simulated A"}), sample("K-100", A))
    )
    assert problems(enter(night, "--dry-run")) == [("role-differs", "run004.cdf", [5])]
    night.rows[3]["explanation"] = "The name was copied down"
    assert problems(enter(night.save())) == [("role-differs", "run004.cdf", [])]
    assert "The name was copied down" in cautions(cli, "K-100")["sample-explained"]


@pytest.mark.parametrize(
    ("name", "roles"),
    [
        ("MEOH BLK", "blank"),
        ("MeOH", "blank"),
        ("Blank after check standard", "blank control"),
        ("Neg control", "blank control"),
        ("MeOH + IS 100ug/mL", "blank standard"),
        ("Etizolam check std in MeOH", "control"),
        ("FL22/009", ""),
    ],
)
def test_the_roles_that_a_name_could_mean(name, roles):
    assert roles_in(name) == set(roles.split())


@pytest.mark.parametrize(
    ("name", "case", "expected"),
    [
        ("FL22/090 rerun", "FL22/009", True),
        ("FK22/009", "FL22/009", True),
        ("12354", "12345", True),
        ("220223014", "12345", False),
        ("white powder 1", "FL22/009", False),
    ],
)
def test_whether_a_name_reads_as_a_case(name, case, expected):
    assert reads_as_a_case(name, case) == expected


def new_lot(cli, lot, *more):
    details = ("--supplier", "Demo Supplier", "--authenticated-by", "Demo Manager")
    cli("standard", "add", A.name, "--lot", lot, *details, *more, *MANAGER)


def lots(bench, case):
    return [spectrum.lot for spectrum in bench.state(case).active("reference")]


def test_a_run_is_credited_to_the_lot_of_its_own_day(ready, cli, enter, monkeypatch):
    today = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    new_lot(cli, "OLD", "--expires", f"{today + timedelta(days=1):%Y-%m-%d}")
    night = nights.write_night(
        ready.folder / "night", bracketed(blank(), sample("K-100", A)), today + timedelta(days=3)
    )
    monkeypatch.setattr(record, "now", lambda: f"{today + timedelta(days=5):%Y-%m-%dT%H:%M:%S.%fZ}")
    new_lot(cli, "NEW")
    assert "credited to Demo Supplier, lot OLD" in enter(night).err
    assert (lots(ready, "K-100"), list(cautions(cli, "K-100"))) == (
        ["Demo Supplier, lot OLD"],
        ["standard-expired"],
    )


def test_the_worklist_gives_each_runs_lot(ready, cli, enter):
    new_lot(cli, "0512", "--expires", "2025-01-31")
    new_lot(cli, "L10")
    night = written(
        ready, [blank(), standard(), standard(), control(), blank(), sample("K-100", A), control()]
    )
    night.rows[1]["lot"], night.rows[2]["lot"] = "L10", "512"
    assert "renamed" not in enter(night.save()).err
    assert lots(ready, "K-100") == ["Demo Supplier, lot L10", "Demo Supplier, lot 0512"]
    assert "run003.cdf" in cautions(cli, "K-100")["standard-expired"]
    assert cli("verify", "--json").json["problems"] == []


def test_a_lot_that_is_not_registered_is_warned_of_and_no_other_lot_is_named(ready, cli, enter):
    """Release 2 entered such a worklist, so it is still entered."""
    night = written(ready, [blank(), standard(), control(), blank(), sample("K-100", A), control()])
    night.rows[1]["lot"] = "L2"
    assert "line 3: The lot 'L2' names no single approved lot" in enter(night.save()).err
    assert (lots(ready, "K-100"), list(cautions(cli, "K-100"))) == ([""], ["lot-unknown"])
    assert cli("verify", "--json").json["problems"] == []


def test_no_lot_is_named_when_all_were_registered_after_the_run(ready, cli, enter):
    new_lot(cli, "L2")
    enter(written(ready, bracketed(blank(), sample("K-100", A))))
    enter(written(ready, [control(), blank(), sample("K-200", A), control()], "next", days=1))
    for case in ("K-100", "K-200"):
        assert (lots(ready, case), list(cautions(cli, case))) == ([""], ["lot-unknown"])
    cli("report", "K-100", "--draft", "--out", "report.pdf")
    assert "lot L2" not in pdf_text(ready.folder / "report.pdf")


def test_a_nameless_run_of_one_standard_is_not_accepted_as_another(entered, cli):
    nights.register(entered["qm"], "Heroin")
    nameless = {"stated": {"sample_name": "", "experiment_title": ""}, "row": {"compound": "Heroin"}}
    night = written(
        entered,
        [blank(), standard(A, **nameless), standard(replace(A, time=A.time + 0.3), **nameless)],
        days=1,
    )
    for case, position, expected in (("K-100", 2, True), ("K-200", 3, False)):
        cli("case", "open", case, "--customer", "Demo Customer", "--item", "Powder", *ANALYST)
        time = A.time + 0.3 * (position - 2)
        shown = cli(
            "case", "add", case, "-r", f"{night.file(position)}@{time:.2f}", "--standard", "Heroin", *ANALYST
        )
        assert ("the retention time of the standard Simulated A" in shown.err) == expected
    night.file(3).unlink()
    shown = cli("sequence", "enter", *night.save(night.rows[:2]).arguments, "--method", "sequences", *ANALYST)
    assert "the retention time of the standard Simulated A" in shown.err


def test_two_names_for_one_peak_are_noticed_with_no_lab(tmp_path, cli):
    nameless = standard(stated={"sample_name": "", "experiment_title": ""}, row={"compound": "Heroin"})
    night = nights.write_night(tmp_path / "night", [blank(), standard(), nameless])
    [warning] = cli("sequence", "check", *night.arguments, "--json").json["warnings"]
    assert "standard Heroin (run003.cdf@" in warning


def test_a_case_on_hold_is_told_to_inject_again_before_it_is_told_to_conclude(ready, cli, enter):
    enter(written(ready, bracketed(blank(A), sample("K-100", A), blank(), sample("K-200", A))))
    assert "On hold: item 1. Inject it again" in cli("case", "show", "K-100").out
    assert "On hold" not in cli("case", "show", "K-200").out


def test_a_column_change_that_is_recorded_late_is_called_what_it_is(entered, cli):
    api.record_maintenance(entered["qm"], "GCMS-1", "Trim", at="2025-03-10T23:30+00:00", column_changed=True)
    cli("certificate", "K22/009", "--draft", "--out", "draft.pdf")
    text = pdf_text(entered.folder / "draft.pdf")
    assert "Maintenance of the instrument was recorded late" in text and "had its column changed" in text
    assert "noise model" not in text


def test_a_trimmed_column_is_diagnosed_and_a_new_version_of_the_method_mends_it(ready, cli, enter):
    def trimmed(vial):
        moved = tuple(replace(compound, time=0.94 * compound.time) for compound in (*vial.holds, INTERNAL))
        return replace(vial, holds=moved, internal=False)

    night = written(ready, list(map(trimmed, bracketed(blank(), sample("K-100", A)))))
    shown = enter(night, code=2).err
    option = shown.rpartition("Nothing was entered")[2].partition("--internal-standard ")[2].split('"')[1]
    assert option.endswith(f"@{0.94 * INTERNAL.time:.2f}")
    assert shown.count("Problem (") == 2 and "has no run of the standard" not in shown
    method = ("--method", "tolerance", "--retention", "standard", "--standard", A.name)
    cli("method", "define", "sequences", *method, "--internal-standard", option, *ANALYST)
    api.approve(ready["qm"], "method", "sequences", waiver="Simulated data")
    assert problems(enter(night)) == []


def test_a_dry_run_shows_the_cautions_of_the_real_entry(ready, cli, enter):
    new_lot(cli, "L2", "--expires", "2025-01-31")
    vials = bracketed(
        blank(), sample("K-100", A, received="2025-04-01"), sample("K-200", A), blank(), sample("K-300", A)
    )
    night = written(ready, vials)
    night.rows[1]["lot"] = "L2"
    cli("case", "open", "K-900", "--customer", "Demo Customer", "--item", "Powder", *ANALYST)
    cli("case", "add", "K-900", "-q", night.file(8), *ANALYST)
    size = ready.size()
    dry = enter(night.save(), "--dry-run")
    assert ready.size() == size
    lines = [
        [line for line in result.err.splitlines() if line.startswith("Caution (")]
        for result in (dry, enter(night))
    ]
    assert lines[0] == lines[1]
    codes = {caution["code"] for found in dry.json["cautions"].values() for caution in found}
    assert codes == {"standard-expired", "run-before-receipt", "sample-held", "run-reused"}


@pytest.mark.parametrize(
    "wrong", [(E,), (replace(A, time=A.time + 0.2),)], ids=["another compound", "an isomer"]
)
def test_one_run_of_a_standard_that_disagrees_with_five_is_the_one_blamed(tmp_path, cli, wrong):
    standards = [replace(standard(), holds=wrong), *[standard()] * 5]
    night = nights.write_night(
        tmp_path / "night", [blank(), *standards, control(), blank(), sample("K-100", A), control()]
    )
    result = cli("sequence", "check", *night.arguments, "--json", code=1)
    assert problems(result) == [("standard-disagrees", "run002.cdf", [])]
    assert "the 5 other runs" in result.json["problems"][0]["text"]


@pytest.mark.parametrize(
    ("own", "code"), [({}, "source-unknown"), ({"external_file_ref_0": "other.M"}, "other-method")]
)
def test_a_standard_whose_file_does_not_name_the_samples_method_holds_them(tmp_path, cli, own, code):
    usual = {"external_file_ref_0": "drugs.M"}
    vials = [replace(vial, stated=vial.stated | usual) for vial in bracketed(blank(), sample("K-100", A))]
    vials[1] = standard(stated=own)
    night = nights.write_night(tmp_path / "night", vials)
    assert (code, "run005.cdf", [5]) in problems(cli("sequence", "check", *night.arguments, "--json", code=1))


def test_documents_say_what_a_sequences_files_left_unstated_and_name_no_lot_registered_later(entered, cli):
    for document in ("certificate", "report"):
        cli(document, "K22/009", "--draft", "--out", f"{document}.pdf")
        text = pdf_text(entered.folder / f"{document}.pdf")
        assert "does not state its instrument or GC-MS method" in text
    assert "Supplier and lot: not stated" in text and "lot L1" not in text


def test_a_warning_about_a_standards_peak_shows_on_every_route(ready, cli, enter):
    crowded = replace(standard(), holds=(A, replace(nights.scaled(E, 0.5), time=A.time + 0.02)))
    night = written(ready, [blank(), crowded, control(), blank(), sample("K-100", OTHER), control()])
    words = "The standard Simulated A (run002.cdf"
    assert words in " ".join(api.check_sequence(night.folder, night.worklist, nights.settings()).warnings)
    assert words in " ".join(by_hand(cli, night, "K-200", 3, 1).out.split())
    cli("case", "void", "K-200", "--reason", "A trial", *ANALYST)
    assert words in enter(night).err
    assert words in " ".join(note.text for note in ready.state("K-100").surveys()[0].body.notes)
