"""Which of a library's compounds are named beside a standard. The spectra are made up."""

import numpy as np
import pytest

from spectraseal.methods.isomers import names
from spectraseal.methods.isomers.identity import Known
from spectraseal.methods.isomers.library import LookAlikeLibrary
from spectraseal.methods.isomers.results import LookAlike, reported_as
from spectraseal.spectra.spectrum import Spectrum

MZ = np.arange(41.0, 281.0, 6)
PATTERN = 999 * np.random.default_rng(1).permutation(0.85 ** np.arange(MZ.size))
FORMULA = "C22H27FN2O"


def entry(name, scatter=0.1, **fields):
    factor = np.random.default_rng(len(name)).lognormal(0, scatter, MZ.size)
    return Spectrum(MZ, PATTERN * factor, name, fields=fields)


def named(standard, *entries):
    known = Known(standard) if isinstance(standard, str) else standard
    screened = LookAlikeLibrary(entries, (40, 550)).screen(known, [Spectrum(MZ, 100 * PATTERN)])
    return {alike.name for alike in screened.alike}


@pytest.mark.parametrize(
    ("standard", "in_library"),
    [
        ("p-Fluorofentanyl", "para-Fluoro Fentanyl"),
        ("Fentanyl", "Fentanyl citrate"),
        ("Cocaine HCl", "COCAINE"),
        ("Cocaine", "Cocaine (hydrochloride)"),
        ("Fentanyl", "Fentanyl-d5"),
        ("Fentanyl", "Acetylfentanyl-13C6"),
        ("JWH-018", "JWH 018-D9 (CRM)"),
        ("Δ9-THC", "delta-9-Tetrahydrocannabinol"),
        ("α-PVP", ".alpha.-PVP"),
        ("Heroin", "Diacetylmorphine"),
        ("Methamphetamine", "(+)-Methamphetamine"),
        ("Methamphetamine", "d-Methamphetamine HCl"),
        ("Eutylone", "bk-EBDB (Eutylone)"),
    ],
)
def test_the_standard_itself_and_labelled_forms_are_no_look_alikes(standard, in_library):
    assert not named(standard, entry(in_library))


@pytest.mark.parametrize(
    ("standard", "in_library"),
    [
        ("p-Fluorofentanyl", "o-Fluorofentanyl"),
        ("m-Fluorofentanyl", "3-Fluorofentanyl"),
        ("2-Fluorofentanyl", "2'-Fluorofentanyl"),
        ("2,3-DMMC", "23-DMMC"),
        ("cis-3-Methylfentanyl", "trans-3-Methylfentanyl"),
        ("d-Methamphetamine", "l-Methamphetamine"),
        ("AB-FUBINACA", "AB-FUBINACA (isomer 1)"),
        ("Fluorofentanyl", "Fluorofentanyl (ortho)"),
        ("JWH-018", "JWH-018 (2-naphthyl)"),
        ("2C-B", "2C-D"),
        ("Diethyl maleate", "Diethyl fumarate"),
        ("Ephedrine", "Ephedrine (pseudo)"),
        ("Our name for it", "Fentanyl"),
    ],
)
def test_a_name_that_may_be_another_compound_is_listed(standard, in_library):
    assert named(standard, entry(in_library)) == {in_library}


def test_synonyms_and_numbers_show_the_standard_under_another_name():
    library = (
        entry("Ephylone base"),
        entry("bk-EBDP", Synon="N-Ethylpentylone\nOther"),
        entry("Dipentylone", cas="50-36-2"),
        entry("bk-DMBDP", cas="50-36-2"),
    )
    assert named("N-Ethylpentylone", *library) == {"Dipentylone"}
    assert named(Known("Ours", identifiers=("50-36-2",)), *library) == {"bk-EBDP"}


@pytest.mark.parametrize(
    "shared", [{"Synon": "Fluorofentanyl"}, {"cas": "50-36-2"}, {"Synon": "p-Fluorofentanyl"}]
)
def test_what_a_library_gives_to_two_isomers_joins_nothing(shared):
    library = [entry(f"{place}-Fluorofentanyl", **shared) for place in "op"]
    assert named("p-Fluorofentanyl", *library) == {"o-Fluorofentanyl"}
    assert len(named("Fluorofentanyl", *library)) == 2


def test_stereoisomers_share_only_the_first_block_of_an_inchikey():
    keys = {"Ephedrine": "KWGRBVOPPLSCSI-WPRPVWTQSA-N", "Pseudoephedrine": "KWGRBVOPPLSCSI-WCBMZHEXSA-N"}
    assert named("Ephedrine", *(entry(name, inchikey=key) for name, key in keys.items())) == {
        "Pseudoephedrine"
    }


def test_another_formula_needs_a_closer_spectrum():
    library = (
        entry("Drug", formula=FORMULA),
        entry("Isomer", 0.9, formula="C22 H27 F N2 O"),
        entry("Others", 0.9, formula="C23H29FN2O"),
        entry("Mistyped isomer", formula="C22N27FN2O"),
        entry("Ab HCl", 0.9, formula="C22H28ClFN2O"),
        entry("Unlike isomer", 3, formula=FORMULA),
    )
    assert named("Drug", *library) == {"Isomer", "Mistyped isomer", "Ab HCl"}


def test_an_empty_library_names_nothing():
    assert not named("Drug")


@pytest.mark.parametrize(
    ("standard", "others", "isomer", "expected"),
    [
        (
            "p-Fluorofentanyl",
            ["ortho-Fluorofentanyl", "3'-Fluoro fentanyl"],
            None,
            "fluorofentanyl (isomer not",
        ),
        ("Δ9-THC", ["delta-8-THC"], True, "THC (isomer not determined)"),
        ("Pentylone", ["Eutylone"], True, "Pentylone or an isomer (isomer not determined)"),
        ("Fentanyl", ["3-Fentanyl"], True, "Fentanyl or an isomer"),
        ("MDMA", ["Other"], False, "MDMA or a similar compound (not determined which)"),
    ],
)
def test_a_conclusion_claims_no_more_than_all_of_them_share(standard, others, isomer, expected):
    assert reported_as(standard, [LookAlike(name=name, isomer=isomer) for name in others]).startswith(
        expected
    )


def test_a_d_that_is_no_deuterium():
    assert not any(map(names.is_labelled, ("2C-D", "2,4-D", "d-Amphetamine", "25D-NBOMe", "D2PM")))
