"""The screens that tell an analyst what to do next never lead to more than the records support."""

from tests.casework.sequences.nights import OTHER, A, sample, scaled


def test_a_weak_case_is_sent_for_a_new_injection_and_not_to_be_concluded(desk, cli):
    desk.enter(desk.inject(sample("W-1", A), sample("W-2", scaled(A, 0.002))))
    waiting = cli().out
    assert "has 1 case (W-1) of 'analyst' to be concluded" in waiting
    assert " --without W-2 --as analyst" in waiting

    cli("sequence", "conclude", "--as-found", "--without", "W-2", "--as", "analyst")
    waiting = cli().out
    assert "sequence conclude" not in waiting
    assert "Case W-2 of 'analyst' has an inconclusive finding. Item 1: Inject a stronger solution" in waiting
    assert "Inconclusive: item 1. Inject a stronger solution" in cli("case", "show", "W-2").out


def test_the_table_of_results_keeps_the_qualifier_of_a_conclusion(desk, cli):
    desk.enter(desk.inject(sample("W-1", A, unit="A"), sample("W-1", OTHER, unit="B")))
    cli("sequence", "conclude", "--as-found", "--as", "analyst")
    assert "contains in 1 of the 2 units tested" in cli("sequence", "results").out


def test_entering_with_no_worklist_points_to_the_proposal_each_time_and_keeps_its_corrections(
    desk, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    folder = desk.inject(sample("W-1", A)).folder
    proposal = tmp_path / f"{folder.name}-worklist.csv"
    advice = f"Check each row of {proposal.name}, and give it with --worklist."
    assert advice in cli("sequence", "enter", folder, "--as", "analyst", code=2).err
    proposal.write_text("corrected")
    assert advice in cli("sequence", "enter", folder, "--as", "analyst", code=2).err
    assert proposal.read_text() == "corrected"
