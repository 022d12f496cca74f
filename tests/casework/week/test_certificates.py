"""What a certificate says of an item that did not go smoothly, through the commands."""

from dataclasses import replace

from tests.casework.sequences.nights import A, blank, bracketed, sample, scaled


def test_the_certificate_after_a_second_injection_discloses_the_first(desk):
    desk.enter(desk.night_of(bracketed(blank(scaled(A, 0.1)), sample("AGAIN", A))))
    assert "Another injection" not in desk.draft("AGAIN")
    desk.enter(desk.inject(sample("AGAIN", A)))
    text = desk.finish()["AGAIN-C1"]
    assert "Item 1 contains Simulated A." in text
    assert (
        "Another injection of the item failed a quality check, and no conclusion rests on it. The blank before the "
        "sample contains a compound that is searched for."
    ) in text


def test_a_peak_that_just_misses_its_window_is_said_to_be_one_peak(desk):
    late = replace(A, time=A.time + 0.055)  # its window is 0.04 min
    same = "The inconclusive result for Simulated A is about the unknown peak at"
    assert same in desk.enter(desk.inject(sample("LATE", late)))
    text = desk.finish()["LATE-C1"]
    assert "is inconclusive. These two statements are about the same peak." in text
    assert same in text
