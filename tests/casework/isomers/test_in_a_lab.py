from datetime import timedelta

import pytest

from spectraseal import api
from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.changes import changes, visible
from spectraseal.casework.cases.findings import findings
from spectraseal.errors import RefusedError
from spectraseal.reports.viewer.sequences import sequence_page
from tests.casework.isomers.conftest import ISOMER
from tests.casework.sequences import nights
from tests.casework.sequences.nights import OTHER, A


def item_of(lab, case):
    return CaseAccount(*lab.lab.case(case)).items[0]


def open_names(lab, case):
    return [compound.name for compound in findings(lab.lab.case(case)[1])[0].not_ruled_out]


def replays(lab):
    return not any(outcome.differences for outcome in api.replay(lab.lab))


def test_a_check_with_no_lab_names_isomers_and_unknowns(night_and_library):
    night, library = night_and_library
    view = api.check_sequence(night.folder, night.worklist, nights.settings(), library=library)
    first, second, third = (run for run in view.to_json()["runs"] if run["role"] == "sample")
    assert [(found["result"], found["not_ruled_out"]) for found in first["findings"]] == [
        ("detected", [ISOMER.name])
    ]
    (unknown,) = second["unexplained"]
    assert (unknown["candidates"][0]["name"], unknown["also_in"]) == (OTHER.name, [third["file"]])
    assert 0.5 < unknown["share"] < 1
    assert first["unexplained"] == third["unexplained"] == []
    (flag,) = sequence_page("night", view, {}).sequence["attention"]
    assert flag["text"].startswith("K-2 item 1: Unknown peak at 5.0")
    assert flag["text"].endswith("The same unknown peak is in K-3 item 1.")


def test_conclusions_say_what_else_it_could_be_and_nothing_of_other_cases(lab):
    nights.conclude(lab)
    isomer, unknown = item_of(lab, "K-1"), item_of(lab, "K-2")
    assert isomer.opinion() == f"Item 1 contains {A.name} or an isomer (isomer not determined)."
    assert f"{ISOMER.name}, an isomer of {A.name}, was not ruled out." in " ".join(isomer.details)
    headline = unknown.opinion()
    assert headline.index("was not identified") < headline.index("not detected")
    assert not any(word in " ".join([headline, *unknown.details]) for word in ("K-3", OTHER.name))


def test_a_look_alike_is_set_aside_only_for_later_results(lab, cli):
    with pytest.raises(RefusedError, match="No approved library has"):
        api.set_aside_look_alike(lab["qm"], A.name, "Simulated isomr", "A typing error")
    with pytest.raises(RefusedError, match="manager"):
        api.set_aside_look_alike(lab["analyst"], A.name, ISOMER.name, "Not mine to decide")
    assert [(row.name, row.settles, row.unknown_in) for row in api.wanted_standards(lab.lab)] == [
        (ISOMER.name, ("K-1", "K-3"), ()),
        (OTHER.name, (), ("K-2",)),
    ]
    api.set_aside_look_alike(lab["qm"], A.name, ISOMER.name.upper(), "It has never been made")
    assert "It has never been made" in cli("standard", "look-alikes").out
    api.analyse(lab["analyst"], "K-3", reason="The isomer was set aside")
    api.set_aside_look_alike(lab["qm"], A.name, ISOMER.name, "It has now been seized", restore=True)
    assert (open_names(lab, "K-1"), open_names(lab, "K-3")) == ([ISOMER.name], [])
    assert (
        f"could mistake {ISOMER.name} for {A.name}. The quality manager set that possibility aside"
        in " ".join(item_of(lab, "K-3").details)
    )
    assert replays(lab)


def test_an_unknown_is_named_tentatively_and_keeps_its_name(lab):
    def conclude(**said):
        return (
            api.conclude(lab["analyst"], "K-2", item="1", as_found=True, **said)[0].body.unknowns[0].tentative
        )

    (search,) = api.search_case(lab["analyst"], "K-2")
    assert search.body.hits[0].name == OTHER.name
    for typed, words in ((A.name, "did not match the lab's standard"), ("X@1.0", "no unknown peak at 1.0")):
        with pytest.raises(RefusedError, match=words):
            conclude(tentative=[typed])
    assert conclude(tentative=[OTHER.name]) == conclude() == OTHER.name
    assert f"may be {OTHER.name} (tentative" in item_of(lab, "K-2").opinion()
    with pytest.raises(RefusedError, match="say why it changes"):
        conclude(tentative=[f"@{OTHER.time}"])
    assert conclude(tentative=[f"@{OTHER.time}"], reason="The library match is poor") is None
    assert replays(lab)


def test_an_amendment_gives_the_tentative_name_that_was_replaced(lab):
    def seen_with(name):
        api.conclude(lab["analyst"], "K-2", item="1", as_found=True, tentative=[name], reason="A better hit")
        return visible(CaseAccount(*lab.lab.case("K-2")))

    (change,) = changes(seen_with("First name"), seen_with("Second name"))
    assert str(change).endswith("in item 1 was “First name”, and is now “Second name”.")


@pytest.mark.parametrize("column_changed", [False, True])
def test_a_new_standard_is_sought_in_old_runs_and_added(lab, cli, column_changed):
    api.conclude(lab["analyst"], "K-2", as_found=True, tentative=[OTHER.name])
    nights.conclude(lab)
    nights.register(lab["qm"], OTHER.name)
    with pytest.raises(RefusedError, match="has not been run"):
        api.seek_standard(lab.lab, OTHER.name)
    if column_changed:
        api.record_maintenance(lab["qm"], "GCMS-1", "New column", at="2025-03-15", column_changed=True)
    later = nights.START + timedelta(days=10)
    nights.enter(
        lab, nights.write_night(lab.folder / "later", [nights.blank(), nights.standard(OTHER)], later)
    )

    result = "inconclusive" if column_changed else "detected"
    assert api.seek_standard(lab.lab, OTHER.name, until="2025-03-09") == []
    sought = api.seek_standard(lab.lab, OTHER.name, since="2025-03-10")
    assert [(run.case, run.result) for run in sought if run.share] == [("K-2", result), ("K-3", result)]

    listed = cli("standard", "seek", OTHER.name).out
    assert "--add K-2 --add K-3" in listed
    assert ("retention proves nothing" in listed) == column_changed
    cli("standard", "seek", OTHER.name, "--add", "K-2", "--as", "analyst")
    case = lab.lab.case("K-2")[1]
    added = findings(case)[1]
    assert (case.status, added.standard, added.result) == ("open", OTHER.name, result)
    assert ("retention proves nothing" in added.reason) == column_changed
    (concluded,) = api.conclude(lab["analyst"], "K-2", as_found=True)
    assert concluded.body.unknowns == ()
    with pytest.raises(RefusedError, match="Nothing was added"):
        api.add_standard_to_cases(lab["analyst"], OTHER.name, ["K-3", "K-2"])
    api.record_maintenance(lab["qm"], "GCMS-1", "Recorded late", at="2025-03-14", column_changed=True)
    assert replays(lab)


def test_a_bundle_that_withholds_the_library_still_replays_its_findings(lab):
    nights.conclude(lab)
    api.export_case(lab["analyst"], "K-1", "bundle.zip", withhold=["drugs"])
    result = api.verify_bundle("bundle.zip")
    assert result.ok
    assert "The look-alikes that W1 names, for the same reason." in result.not_checked
    assert not any("was not recomputed" in text for text in result.not_checked)


def test_a_picked_peak_has_look_alikes_too(lab, night_and_library):
    night, _ = night_and_library
    api.open_case(
        lab["analyst"], "K-9", customer="Demo Customer", items=[api.Item(id="1", description="Powder")]
    )
    peaks = {"questioned": f"{night.file(3)}@{A.time}", "reference": f"{night.file(2)}@{A.time}"}
    api.add_spectra(lab["analyst"], "K-9", standard=A.name, **peaks)
    api.analyse(lab["analyst"], "K-9")
    assert open_names(lab, "K-9") == [ISOMER.name]
    assert not api.replay(lab.lab, "K-9")[0].differences
