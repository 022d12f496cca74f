"""A report quotes only rates that were measured under all that decided its verdict."""

import shutil
import zlib

import numpy as np
import pytest

from spectraseal import api
from spectraseal.casework.cases.findings import findings
from spectraseal.casework.computation import noise_model_of
from spectraseal.casework.documents.quotes import Use, quote_for_finding, quote_of
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.resources.studies import studies, study_caveats, to_validate_again
from spectraseal.errors import RefusedError
from spectraseal.methods.error_rates import Criteria, Rate
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.retention import InternalStandard, RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose
from tests.casework.bench import PASSPHRASE, new_bench, spectrum_text
from tests.casework.proof.test_lab_v1 import FIXTURE
from tests.reports.pages import pages_of, text_of

EASY = Criteria(false_association=1, false_exclusion=1, inconclusive=1, compounds=2)
TOLERANCE = Settings(deciding=choose("tolerance"))


@pytest.fixture
def bench(tmp_path, monkeypatch):
    bench = new_bench(tmp_path / "lab", tmp_path / "files").equip()
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.setenv("SPECTRASEAL_LAB", bench.location)
    yield bench
    bench.lab.close()


def write(bench, name, like, injections, change):
    """Injections of the compound `like`, with `change` applied to their counts."""
    for injection in injections:
        mz, counts = np.loadtxt(spectrum_text(like, f"{name}{injection}").splitlines()).T
        random = np.random.default_rng(zlib.crc32(f"{name}{injection}".encode()))
        np.savetxt(bench.folder / f"{name}-{injection}.txt", np.c_[mz, change(counts, random)], "%.0f")
    return f"{name}-*.txt"


def manifest(bench, name, **sources):
    """Each compound is given by its pattern, or with None by six plain injections."""
    for compound in (compound for compound, source in sources.items() if source is None):
        bench.files(compound, *range(10, 16))
    rows = (f"{compound},{source or f'{compound}-1?.txt'}" for compound, source in sources.items())
    (bench.folder / name).write_text("\n".join(["compound,source", *rows]))
    return bench.folder / name


def validate(bench, path=None, criteria=EASY, method="routine", simulated=True, **design):
    plan = api.plan_validation(bench["qm"], method, criteria, draws=2, **design)
    path = path or manifest(bench, "plain.csv", c=None, d=None)
    return api.run_validation(bench["qm"], plan.body.id, path, simulated=simulated)


def quoted(bench, case_id="C-1"):
    lab, case = bench.lab.case(case_id)
    return quote_for_finding(findings(case)[0], lab, case)


def use_method(bench, settings):
    api.define_method(bench["analyst"], "routine", settings)
    api.approve(bench["qm"], "method", "routine", waiver="Simulated data")


def public(bench, settings, **use):
    use_method(bench, settings)
    lab = bench.lab.governance()
    return quote_of(Use(basis_of(settings), lab.named(MethodDefined, "routine").hash, "GCMS-1", **use), lab)


def test_rates_are_not_quoted_under_a_noisier_model_until_they_are_measured_again(bench, cli):
    isomer = write(bench, "isomer", "a", range(6), lambda counts, _: counts * np.where(counts < 2e5, 0.7, 1))
    first = validate(bench, manifest(bench, "m.csv", a=None, isomer=isomer, c=None))
    assert first.body.rates.false_association.events == 0
    bench.case("OLD", until="analysed")

    def sloppy(counts, random):
        return counts * random.lognormal(0, 0.25, counts.size)

    api.fit_noise(
        bench["qm"], "noise", [bench.folder / write(bench, f"x{c}", c, range(3), sloppy) for c in "nopqr"]
    )
    api.approve(bench["qm"], "noise", "noise")
    bench.case("NEW", until="opened")
    sides = {"questioned": bench.folder / "isomer-[012].txt", "reference": bench.files("a", 7, 8, 9)}
    api.add_spectra(bench["analyst"], "NEW", standard="Simulated A", **sides)
    api.analyse(bench["analyst"], "NEW")
    assert findings(bench.state("NEW"))[0].result == "detected"  # wrongly
    assert quoted(bench, "NEW") is None
    assert "No error rate is given" in pages_of(api.draft_report(bench.lab, "NEW").pdf)[0]
    assert "validation repeat V1 --noise-model noise@2" in cli("validation", "list").err

    assert "Confused" in cli("validation", "repeat", "V1", "--as", "qm").out
    [pair] = quoted(bench, "NEW").rates.confused
    assert (pair.first, pair.second, pair.events, pair.comparisons) == ("a", "isomer", 4, 4)
    assert quoted(bench, "OLD").validation == first.hash
    assert not to_validate_again(bench.lab.governance())
    assert "so its rates still apply" in cli("validation", "repeat", "V1", "--as", "qm", code=2).err
    assert cli("verify", "--json").json["ok"]


def test_a_repeat_that_is_refused_leaves_no_plan_behind(bench):
    validate(bench, manifest(bench, "m.csv", **dict.fromkeys("cdefg")))
    api.fit_noise(bench["qm"], "noise", [bench.folder / f"{c}-1[012].txt" for c in "cdefg"])
    api.approve(bench["qm"], "noise", "noise")
    size = bench.size()
    with pytest.raises(RefusedError, match="was fitted on"):
        api.repeat_validation(bench["qm"], "V1")
    assert bench.size() == size


def test_a_released_lab_s_rates_are_bound_to_their_model_and_it_is_told_what_to_repeat(tmp_path):
    with api.Lab(shutil.copytree(FIXTURE / "lab", tmp_path / "lab")) as opened:
        lab = opened.governance()
    [study] = studies(lab)
    plan = study.plan

    def quote(basis, model):
        return quote_of(Use(basis, plan.method, plan.instrument, model, (3, 3), "exported", True), lab)

    assert quote(plan.basis, plan.noise_model).validation == study.result.hash
    assert quote(plan.basis, "0" * 64) is None
    assert (
        quote(basis_of(study.method.settings, noise_model_of(lab, plan.noise_model)), plan.noise_model)
        is None
    )
    [sentence] = to_validate_again(lab)
    assert "was run on engine 1" in sentence

    resampled = Rate(
        events=197, comparisons=2_058_800, units=142, upper=0.00047, bound="resampled by compound"
    )
    rates = study.result.body.rates.model_copy(update={"false_association": resampled})
    result = type(study.result)(study.result.record, study.result.body.model_copy(update={"rates": rates}))
    [note] = study_caveats(lab, type(study)(plan, study.method, result))
    assert "4.15% for false association" in note.text


def test_a_study_with_errors_never_passes_a_limit_that_one_without_them_missed(bench):
    twins = {
        f"t{n}": write(bench, f"t{n}", "abc"[n % 3], range(6), lambda counts, _: counts) for n in range(6)
    }
    flawless = manifest(bench, "flawless.csv", **dict.fromkeys("defghi"))
    strict = EASY.model_copy(update={"false_association": 0.6})
    clean, erring = (
        validate(bench, one, strict).body for one in (flawless, manifest(bench, "twins.csv", **twins))
    )
    assert clean.rates.false_association.events == 0 < erring.rates.false_association.events
    assert clean.rates.false_association.upper < erring.rates.false_association.upper
    assert "too few compounds" in clean.shortfalls[0]
    assert (
        "Associated with another compound, with the number of times: t0 (4), t3 (4)" in erring.shortfalls[0]
    )


def test_a_study_that_passed_by_dropping_compounds_says_so_wherever_it_is_quoted(bench, cli):
    weak = write(bench, "weak", "w", range(6), lambda counts, _: counts / 100)
    criteria = EASY.model_copy(update={"inconclusive": 0.1})
    failed = validate(bench, manifest(bench, "all.csv", c=None, d=None, Weakling=weak), criteria)
    assert "Inconclusive against itself, with the number of times: Weakling (2)." in failed.body.shortfalls[0]
    for path in bench.folder.glob("c-1?.txt"):
        shutil.copy(path, path.with_name(f"renamed{path.name}"))
    passed = validate(bench, manifest(bench, "some.csv", Other="renamedc-1?.txt", e=None), criteria)
    assert not passed.body.shortfalls

    bench.case(until="analysed")
    words = "shares runs with the study V1"
    assert "leaves out that study’s runs of d, Weakling" in quoted(bench).caveats[0].text
    assert words in pages_of(api.draft_report(bench.lab, "C-1").pdf)[0]
    assert words in pages_of(api.validation_pdf(bench.lab, "V2"))[0]
    assert "Weakling" in text_of(api.validation_pdf(bench.lab, "V1"))
    for command in (("show", "V2"), ("show", "V2", "--json"), ("list",)):
        assert words in " ".join(cli("validation", *command).out.split())

    validate(bench, manifest(bench, "new.csv", f=None, g=None), criteria)
    (note,) = quoted(bench).caveats  # new runs do not shed a failure of the same settings
    assert "V3, tested the same settings as the study V1" in note.text


def test_the_labs_own_rates_come_before_the_public_ones_but_never_with_more_injections(bench):
    use_method(bench, TOLERANCE)
    bench.case(until="analysed")
    assert (quoted(bench).source, quoted(bench).rates.design) == ("public", "3 against 3")
    validate(bench, questioned_injections=4, reference_injections=2)
    assert quoted(bench).source == "public"
    own = validate(bench, questioned_injections=None, reference_injections=None)
    assert (quoted(bench).validation, quoted(bench).same_injections) == (own.hash, False)
    assert (own.body.rates.design, own.body.rates.draws) == ("1 against 1", 2)


@pytest.mark.parametrize(
    "settings",
    [
        Settings(deciding=choose("welch", {"confidence": 99.8})),
        Settings(retention=RetentionRule()),
        Settings(supporting=(choose("minmax"),), agree=True),
    ],
)
def test_rates_of_another_method_are_never_quoted(bench, settings):
    validate(bench)
    use_method(bench, settings)
    bench.case(until="analysed")
    assert quoted(bench) is None


def test_a_real_case_never_quotes_a_simulated_study(bench):
    use_method(bench, TOLERANCE)
    validate(bench)
    lab = bench.lab.governance()
    use = {
        "basis": basis_of(TOLERANCE),
        "method": lab.named(MethodDefined, "routine").hash,
        "instrument": "GCMS-1",
    }
    sources = [quote_of(Use(**use, injections=(3, 3), simulated=kind), lab).source for kind in (True, False)]
    assert sources == ["lab", "public"]


def test_public_rates_are_those_of_the_case_s_own_design(bench):
    def design(settings=TOLERANCE, **use):
        quote = public(bench, settings, **use)
        rates = quote.rates
        return rates.design, rates.taken, bool(rates.retention), [note.code for note in quote.caveats]

    def timed(**rule):
        return TOLERANCE.model_copy(update={"retention": RetentionRule(**rule)})

    assert design(taken="exported", injections=(1, 7)) == ("1 against 3", "exported", False, [])
    assert design(taken="fit") == ("1 against 1", "fit", False, [])
    assert design(timed(internal_standard=InternalStandard(time=6.5))) == ("1 against 1", "fit", True, [])
    assert design(timed(rule="percent", tolerance=5)) == ("1 against 1", "fit", False, [])
    assert design(taken="mean") == ("1 against 1", "exported", False, ["other-spectra"])
    assert [rates.taken for rates in public(bench, TOLERANCE).beside] == ["exported"]


def test_public_rates_under_the_study_s_own_noise_models_are_quoted_for_no_lab_s(bench):
    lab = bench.lab.governance()
    method = lab.named(MethodDefined, "routine").hash
    model = published_model("alkanes").model_copy(update={"origin": "fitted"})
    assert quote_of(Use(basis_of(Settings(), model), method, "GCMS-1", None, (3, 3), "exported"), lab) is None


def test_a_deconvolved_spectrum_gets_the_rates_of_such_spectra_and_the_lab_s_failure_stays_in_sight(bench):
    use_method(bench, TOLERANCE)
    validate(
        bench,
        criteria=EASY.model_copy(update={"compounds": 9}),
        questioned_injections=1,
        reference_injections=1,
    )
    quote = public(bench, TOLERANCE, taken="deconvolved", simulated=True)
    assert [rates.taken for rates in (quote.rates, *quote.beside)] == ["deconvolved", "fit", "exported"]
    assert "constructed" in quote.rates.data
    assert [note.code for note in quote.caveats] == ["other-study-failed"]
