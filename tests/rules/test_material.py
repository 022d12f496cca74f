"""Which spectra may be added to a case, and which results may be drawn from them."""

import pytest

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.resources import kinds as resources
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Basis
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.survey.results import Finding, Survey
from spectraseal.version import ENGINE
from tests.rules.records import DRUG, Records, digest, evidence, method, refused

RUN, PEAK = evidence("shared"), evidence("shared", time=5.0)
SEPARATE = "must be separate injections"
SETTINGS = Settings(deciding=choose("tolerance"))
BASIS = {
    "engine": ENGINE,
    "test": "tolerance",
    "parameters": SETTINGS.deciding.parameters,
    "bin_boundary": SETTINGS.bin_boundary,
    "mz_range": SETTINGS.mz_range,
}


def spectrum(name, run=RUN, **stated):
    usual = {
        "Q": {"role": "questioned", "item": "1"},
        "R": {"role": "reference", "standard": DRUG},
        "B": {"role": "blank"},
    }[name[0]]
    return cases.CaseSpectrum.model_construct(
        id=name, evidence=run, **{"instrument": "GCMS-1"} | usual | stated
    )


def added(*spectra):
    return cases.SpectraAdded.model_construct(spectra=spectra)


def rejected(name):
    return cases.SpectrumRejected(case="C-1", spectrum=name, reason="Leak")


class Material(Records):
    """Item 1 has a whole run, Q1, and a picked peak, Q2. Nothing is analysed yet."""

    def __init__(self):
        super().__init__()
        for name, in_files in (("GCMS-1", "Bench A"), ("GCMS-2", "")):
            self.govern(
                resources.InstrumentRegistered(instrument=name, description="GC", name_in_files=in_files)
            )
        self.method = self.approve(method(settings=SETTINGS))
        self.add(added(spectrum("Q1", evidence("Q1")), spectrum("Q2", evidence("Q2", time=5.0))))

    def result(self, name, **stated):
        """The survey W1 or the analysis A1, as a faultless program would write it."""
        finding = Finding.model_construct(compound=DRUG)
        kind, own = {
            "W": (
                cases.SurveyRecorded,
                {"questioned": ("Q1",), "result": Survey.model_construct(engine=ENGINE, findings=(finding,))},
            ),
            "A": (
                cases.AnalysisRecorded,
                {
                    "questioned": ("Q2",),
                    "component": "",
                    "standard": DRUG,
                    "passed_over": (),
                    "result": Comparison.model_construct(engine=ENGINE),
                },
            ),
        }[name[0]]
        usual = {"item": "1", "reference": ("R1",), "blanks": (), "method": self.method}
        usual |= dict.fromkeys(("noise_model", "supersedes", "reason", "library"))
        usual |= {
            "basis": Basis.model_construct(**BASIS),
            "spectra_records": self.case.records_of(("Q1", "R1")),
        }
        return kind.model_construct(id=name, **usual | own | stated)


@pytest.mark.parametrize(
    ("new", "why"),
    [
        (spectrum("Q3"), None),
        (spectrum("Q2"), "Someone else added spectra"),
        (spectrum("Q3", item=None), "needs an item"),
        (spectrum("Q3", item="3"), "has no item '3'"),
        (spectrum("Q3", standard=DRUG), "must name a standard"),
        (spectrum("R2", standard=None), "must name a standard"),
        (spectrum("R2", instrument=None), None),
        (spectrum("B1", instrument=None), "Only a reference can come from outside"),
        (spectrum("B1", serves=("Q1",)), None),
        (spectrum("B1", serves=("R1",)), "is not a questioned spectrum"),
        (spectrum("B1", serves=("Q9",)), "is not a questioned spectrum"),
        (spectrum("Q3", serves=("Q1",)), "Only a blank or a reference can be assigned"),
        (spectrum("Q3", evidence("typed", acquired="2026-06-01")), "in the future"),
        (spectrum("Q3", evidence("read", acquired="2026-06-01", acquired_declared=False)), None),
        (spectrum("Q3", evidence("here", instrument="BENCH A")), None),
        (spectrum("Q3", evidence("there", instrument="Bench B")), "acquired on 'Bench B'"),
        (spectrum("Q3", evidence("there", instrument="Bench B"), instrument="GCMS-2"), None),
    ],
)
def test_a_spectrum_must_be_described_as_its_role_and_its_file_demand(new, why):
    with refused(why):
        Material().judge(added(new))


@pytest.mark.parametrize(
    ("first", "second", "why"),
    [
        (spectrum("Q3"), spectrum("R2"), "The questioned and the reference spectra"),
        (spectrum("Q3"), spectrum("Q4", item="2"), "The spectra of two items"),
        (spectrum("Q3"), spectrum("Q4"), "Replicates"),
        (spectrum("Q3"), spectrum("Q4", PEAK), None),
        (spectrum("Q3", PEAK), spectrum("Q4", PEAK, component="second peak"), None),
        (spectrum("R2"), spectrum("R3", standard="Heroin"), "Standards that are given with no time"),
        (spectrum("R2"), spectrum("R3", PEAK, standard="Heroin"), None),
        (spectrum("R2"), spectrum("R3", PEAK), "Replicates"),
        (spectrum("B1"), spectrum("B2", item="1"), "Blanks"),
        (spectrum("B1", item="1"), spectrum("B2", item="1"), "Blanks"),
        (spectrum("B1", item="1"), spectrum("B2", item="2"), None),
        (spectrum("B1", serves=("Q1",)), spectrum("B2", serves=("Q2",)), None),
        (spectrum("B1", serves=("Q1",)), spectrum("B2", serves=("Q1", "Q2")), "Blanks"),
        (spectrum("B1", serves=("Q1",)), spectrum("B2"), "Blanks"),
        (spectrum("B1"), spectrum("B2", serves=("Q1",)), "Blanks"),
        (spectrum("R2", PEAK), spectrum("R3", standard="Heroin"), None),
    ],
)
def test_one_injection_cannot_count_twice_until_its_first_use_is_rejected(first, second, why):
    records = Material()
    with refused(why and f"{why} {SEPARATE}"):
        records.judge(added(first, second))
    records.add(added(first))
    with refused(why):
        records.judge(added(second))
    records.add(rejected(first.id))
    records.judge(added(second))


@pytest.mark.parametrize(
    ("name", "why"), [("Q1", None), ("Q2", "already rejected"), ("Q9", "no spectrum 'Q9'")]
)
def test_only_a_spectrum_that_is_in_use_can_be_rejected(name, why):
    records = Material()
    records.add(rejected("Q2"))
    with refused(why):
        records.judge(rejected(name))


@pytest.mark.parametrize(
    ("name", "stated", "why"),
    [
        ("A2", {}, "must use every spectrum"),
        ("A1", {"passed_over": None}, "must use every spectrum"),
        ("W2", {}, "must use every standard"),
        ("W1", {"item": "2"}, "must use every standard"),
        (
            "W1",
            {"result": Survey.model_construct(engine=ENGINE, findings=())},
            "one finding for each standard",
        ),
    ],
)
def test_a_result_has_the_next_id_and_leaves_nothing_out(name, stated, why):
    records = Material()
    with refused(why):
        records.judge(records.result(name, **stated))


@pytest.mark.parametrize("name", ["A1", "W1"])
@pytest.mark.parametrize(
    ("stated", "why"),
    [
        ({}, None),
        ({"blanks": ("B9",)}, "must use every"),
        ({"spectra_records": ()}, "does not cite the records"),
        ({"basis": Basis.model_construct(**BASIS | {"mz_range": (50, 60)})}, "not those of the method"),
        ({"basis": Basis.model_construct(**BASIS | {"parameters": {}})}, "not those of the method"),
        ({"noise_model": digest("a noise model")}, "must use a noise model if"),
        ({"supersedes": digest("an earlier result")}, "must cite the analysis that it repeats"),
    ],
)
def test_a_result_follows_its_method_on_the_cases_spectra(name, stated, why):
    records = Material()
    with refused(why):
        records.judge(records.result(name, **stated))


def test_a_result_rests_only_on_what_is_approved_for_its_instrument():
    records = Material()
    library = records.govern(resources.LibraryAdded.model_construct(name="drugs", version=1))
    foreign = {"name": "other", "version": 1, "instrument": "GCMS-2"}
    calibration = records.approve(resources.CalibrationAdded.model_construct(**foreign))
    noise = records.approve(resources.NoiseModelAdded.model_construct(**foreign))
    welch = Settings(deciding=SETTINGS.deciding, supporting=(choose("welch"),))
    for stated, why in (
        ({"library": library}, "drugs@1 is not approved"),
        ({"method": records.govern(method(name="draft"))}, "draft@1 is not approved"),
        ({"method": records.approve(method(name="a", library=library))}, "drugs@1 is not approved"),
        (
            {"method": records.approve(method(name="b", settings=SETTINGS, calibration=calibration))},
            "belongs to",
        ),
        ({"method": records.approve(method(name="c", settings=welch)), "noise_model": noise}, "belongs to"),
    ):
        with refused(why):
            records.judge(records.result("W1", **stated))


def test_replicates_from_two_instruments_are_not_analysed_together():
    records = Material()
    records.add(added(spectrum("Q3", PEAK, instrument="GCMS-2")))
    cited = records.case.records_of(("Q2", "Q3", "R1"))
    with refused(r"different instruments \(GCMS-1, GCMS-2\)"):
        records.judge(records.result("A1", questioned=("Q2", "Q3"), spectra_records=cited))


@pytest.mark.parametrize("letter", ["A", "W"])
def test_a_result_is_repeated_only_with_a_reason(letter):
    records = Material()
    first = records.add(records.result(f"{letter}1"))
    with refused("say why it is run again"):
        records.judge(records.result(f"{letter}2", supersedes=first.hash))
    records.judge(records.result(f"{letter}2", supersedes=first.hash, reason="A new method"))


@pytest.mark.parametrize(
    ("stated", "approved", "why"),
    [
        ({}, True, None),
        ({}, False, "is not approved"),
        ({"id": "S2"}, True, "A search must use"),
        ({"questioned": ("Q1",)}, True, "A search must use"),
        ({"spectra_records": ()}, True, "A search must use"),
    ],
)
def test_a_search_uses_the_items_peaks_and_an_approved_library(stated, approved, why):
    records = Material()
    enter = records.approve if approved else records.govern
    library = enter(resources.LibraryAdded.model_construct(name="drugs", version=1))
    usual = {"id": "S1", "item": "1", "component": "", "questioned": ("Q2",), "library": library}
    usual["spectra_records"] = records.case.records_of(("Q2",))
    with refused(why):
        records.judge(cases.SearchRecorded.model_construct(engine=ENGINE, **usual | stated))
