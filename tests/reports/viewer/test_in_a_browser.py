import shlex
import shutil

import pytest

from spectraseal import api
from spectraseal.formats.sources.runs import load_run
from tests.casework.bench import PASSPHRASE, spectrum_text
from tests.reports.viewer.conftest import HOSTILE


def test_a_reviewer_goes_through_a_sequence_by_keyboard(opened, signed):
    tab = opened("--lab", signed / "lab")
    text = tab.shows("sequence-0")
    assert text.index("carry-over") < text.index("Every injection")
    assert tab.page.locator("tbody tr").count() == 10
    assert "Simulated A: detected" in tab.press("n", "run-4")
    assert {"Head to tail", "Ions against the fitted shape", "Retention against its window"} <= {
        title.removesuffix(" (* shared)") for title in tab.page.locator("figcaption b").all_inner_texts()
    }
    assert "does not mean identical" in tab.text
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 1366
    assert "Simulated A: not detected" in tab.press("n", "run-6")
    held = tab.press("n", "run-8")
    assert "Simulated A: inconclusive" in held and "It is on hold" in held
    assert "Sample 3 of 3" in tab.press("n", "run-8")
    tab.press("k", "run-7")
    tab.press("p", "run-6")
    assert "Case SECRET-2" in tab.press("c", "case-1")


def test_a_run_is_zoomed_picked_and_read_in_the_files_own_numbers(opened, signed):
    night = signed / "night"
    file, standard = night / "run005.cdf", f"A={night / 'run002.cdf'}@2.0"
    tab = opened(file, "--blank", night / "run004.cdf", "--standard", standard)
    assert all(name in tab.shows("run-0") for name in ("NOT ON RECORD", "Blank run004", "A run002"))
    whole, box = tab.range, tab.chromatogram.bounding_box()
    tab.page.mouse.move(box["x"] + 80, box["y"] + 50)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 50)
    tab.page.mouse.up()
    low, high = tab.range
    assert whole[0] < low < 2 < high < 3
    tab.page.keyboard.press("ArrowRight")
    assert tab.range[0] > low and tab.range[1] - tab.range[0] == pytest.approx(high - low)
    tab.page.keyboard.press("0")
    assert tab.range == whole

    tab.page.locator("aside tbody button").nth(1).click()
    assert "Component at 5.00" in tab.text or "Component at 4.99" in tab.text
    assert tab.range[0] < 5 < tab.range[1] < 5.5

    run = load_run(file)[0]
    apex = run.scan(int(abs(run.times - 5).argmin()))
    tab.page.keyboard.press("m")
    tab.page.keyboard.type(f"{apex.base_mz:.0f}\n")
    tab.page.keyboard.press(".")
    readout = tab.page.locator(".readout").first.inner_text()
    scan = int(abs(run.times - float(readout.split(" · ")[1].split()[0])).argmin())
    assert (
        readout == f"m/z {apex.base_mz:.0f} · {run.times[scan]:.3f} min: {run.scan(scan).base_abundance:,.0f}"
    )
    tab.page.keyboard.press("Enter")
    assert f"Scan {scan + 1} at" in tab.text
    tab.chromatogram.click(position={"x": 100, "y": 60})
    assert "Scan " in tab.text and f"Scan {scan + 1} at" not in tab.text


def test_hostile_text_stays_text_and_nothing_can_be_loaded(opened, signed):
    tab = opened("--lab", signed / "lab")
    for view in ("run-3", "run-4", "case-0"):
        assert HOSTILE in tab.go(view)
        assert tab.page.locator("img").count() == 0
    assert "[U+202E]" in tab.text
    assert tab.errors == []
    barred = """() => new Promise((resolve) => {
        document.addEventListener("securitypolicyviolation", (event) => resolve(event.violatedDirective));
        document.body.append(Object.assign(document.createElement("script"), { src: "beside.js" }));
    })"""
    assert tab.page.evaluate(barred) == "script-src-elem"
    tab.errors.clear()
    tab.requests[:] = [url for url in tab.requests if not url.endswith("beside.js")]


def test_a_cases_page_gives_the_command_that_approves_what_it_shows(
    opened, signed, cli, tmp_path, monkeypatch
):
    lab = shutil.copytree(signed / "lab", tmp_path / "lab")
    tab = opened("K1", "--lab", lab)
    assert "Item 1 contains Simulated A" in tab.shows("case-0")
    assert "performed the analyses" in tab.page.inner_text(".history")
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    cli(*shlex.split(tab.page.inner_text(".command"))[1:], "--lab", lab, "--as", "reviewer")
    with api.Lab(lab) as opened_lab:
        case = opened_lab.case("K1")[1]
    assert case.status == "approved"
    assert case.entries[0].hash in tab.go("source-0")


def test_a_bundles_page_says_how_it_verified(opened, signed):
    tab = opened(signed / "bundle.zip")
    assert "passed verification" in tab.shows("case-0")
    assert "Simulated A: detected" in tab.press("n", "run-0")
    failed = opened(signed / "bundle.zip", "--fingerprint", "0" * 64, code=1).shows("source-0")
    assert "FAILED verification" in failed and "is not that lab's" in failed and "Simulated A" not in failed


@pytest.mark.parametrize("test", ["tolerance", "welch", "minmax", "pca", "calibrated", "ion-ratio"])
def test_a_comparison_of_exported_spectra_shows_every_test(opened, tmp_path, test):
    for name in ("a1", "a2", "a3", "b1", "b2", "b3"):
        (tmp_path / f"{name}.txt").write_text(spectrum_text(*name))
    tab = opened("-q", tmp_path / "a?.txt", "-r", tmp_path / "b?.txt", "--method", test)
    assert "Reference: distinguishable" in tab.shows("run-0")
    box = tab.page.locator(".canvas").first.bounding_box()
    tab.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 100)
    assert "m/z" in tab.page.locator(".readout").first.inner_text()
    assert "NaN" not in tab.page.inner_html("main")


def test_the_real_sequence_is_small_and_every_sample_shows(opened, data_dir, tmp_path):
    folder = data_dir / "sequences"
    tab = opened(folder / "etizolam", "--worklist", folder / "etizolam-worklist.csv")
    assert (tmp_path / "page-0.html").stat().st_size <= 15e6
    shown = [tab.press("n", f"run-{index}") for index in range(13, 42, 2)]
    assert ["Etizolam: detected" in text for text in shown] == [True, False, *[True] * 13]
