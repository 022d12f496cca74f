"""What the terminal shows of a sequence."""

from dataclasses import replace

from tests.casework.sequences import nights
from tests.casework.sequences.nights import A, E, Vial, blank


def test_a_mixed_standard_keeps_the_table_narrow_and_no_tune_is_not_called_a_failed_tune(tmp_path, cli):
    mixed = [
        replace(compound, name=f"Simulated compound {number}", time=2 + 0.3 * number)
        for number, compound in enumerate((A, E, nights.OTHER, nights.INTERNAL))
    ]
    row = {
        "compound": ";".join(compound.name for compound in mixed),
        "time": ";".join(f"{compound.time:.2f}" for compound in mixed),
    }
    night = nights.write_night(tmp_path / "night", [blank(), Vial("standard", mixed, row, internal=False)])
    shown = cli("sequence", "check", *night.arguments).out
    assert "Simulated compound 0 and 3 more  4 peaks, from " in shown
    assert "Tune: none was given." in shown
