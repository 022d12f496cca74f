"""A new version of a method starts from the last version."""

from spectraseal import api
from tests.casework.sequences import nights

DEFINE = ("method", "define", "sequences", "--as", "analyst")


def shown(cli, version):
    method = cli("method", "show", f"sequences@{version}", "--json").json
    return {key: method[key] for key in ("settings", "routine", "procedure", "description", "library")}


def test_only_what_is_typed_changes_and_two_commands_put_it_to_use(ready, cli, tmp_path):
    nights.register(ready["qm"], nights.E.name)
    (tmp_path / "sop.md").write_text("Document: OWN-1\nVersion: 4\n")
    own = ("--sop", "sop.md", "--tune-hours", "24", "--confidence", "99", "--description", "Own")
    cli(*DEFINE, "--from", "sequences", *own)
    (tmp_path / "sop.md").unlink()
    before = shown(cli, 2)
    said = cli(*DEFINE, "--from", "sequences", "--standard", nights.E.name, "--retention", "0.2min").out
    cli("method", "approve", "sequences", "--waiver", "Simulated data", "--as", "qm")
    before["routine"]["standards"].append("simulated-e")
    before["settings"]["retention"] |= {"rule": "minutes", "tolerance": 0.2}
    assert shown(cli, 3) == before
    assert before["settings"]["retention"]["internal_standard"]["name"] == nights.INTERNAL.name
    assert "Searches for, now" in said and "Tune, now" not in said

    drops = [word for name in (nights.A.name, "tune-hours", "internal-standard") for word in ("--drop", name)]
    cli(*DEFINE, "--from", "sequences@3", *drops)
    before["routine"] |= {"standards": ["simulated-e"], "tune_hours": None}
    before["settings"]["retention"]["internal_standard"] = None
    assert shown(cli, 4) == before
    assert "is not a standard of" in cli(*DEFINE, "--from", "sequences", "--drop", "heroin", code=2).err


def test_without_from_the_defaults_apply_as_they_always_did_and_the_losses_are_shown(ready, cli):
    said = cli(*DEFINE).out
    assert (shown(cli, 2)["settings"]["deciding"]["test"], shown(cli, 2)["routine"]) == ("welch", None)
    assert "Searches for, before" in said and "--from sequences@1" in said
    assert (
        "validation plan" in cli("method", "approve", "sequences", "--revalidate", "--as", "qm", code=2).err
    )


def test_a_validated_method_is_changed_and_validated_again_in_two_commands(ready, cli, tmp_path):
    vials = [nights.blank(), *map(nights.standard, (nights.A, nights.E, nights.OTHER) * 2)]
    night = nights.write_night(tmp_path / "standards", vials)
    criteria = api.Criteria(false_association=1, false_exclusion=1, inconclusive=1, compounds=3)
    api.plan_validation(ready["qm"], "sequences", criteria, questioned_injections=1, reference_injections=1)
    api.run_validation(ready["qm"], "V1", None, sequences=[(night.folder, night.worklist)], simulated=True)
    assert "--revalidate" in cli(*DEFINE, "--from", "sequences", "--retention", "0.2min").out
    cli("method", "approve", "sequences", "--revalidate", "--as", "qm")
    assert cli("method", "show", "sequences@2", "--json").json["status"] == "approved"
    study = cli("validation", "list", "--json").json["validations"][-1]
    assert (study["method"], study["status"]) == ("sequences@2", "criteria met")
