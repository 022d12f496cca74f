import pytest

from spectraseal import api
from tests.casework.bench import new_bench
from tests.casework.sequences import nights
from tests.casework.sequences.nights import OTHER, A, blank, sample, scaled
from tests.reports.viewer.browser import Tab, chromium, find_chromium

HOSTILE = "</script><img src=x onerror=alert(1)><!-- {{ 7*7 }}"


@pytest.fixture(scope="session")
def signed(tmp_path_factory, _own_settings):
    """A night whose sound cases wait for review. K3 follows a blank with carry-over, and K1's text is hostile."""
    folder = tmp_path_factory.mktemp("viewer")
    first = sample("K1", A, OTHER, description=HOSTILE, customer=HOSTILE)
    second = sample("SECRET-2", OTHER, customer="Second Customer")
    vials = nights.bracketed(
        blank(stated={"sample_name": HOSTILE}),
        first,
        blank(),
        second,
        blank(scaled(A, 0.05)),
        sample("K3", A),
    )
    night = nights.write_night(folder / "night", vials)
    bench = new_bench(folder / "lab", folder / "files")
    with bench.lab:
        api.register_instrument(bench["qm"], "GCMS-1", "Simulated GC-MS")
        nights.enter(nights.equip(bench), night)
        api.correct_case(bench["analyst"], "K1", "A slip\u202e", request="None")
        nights.conclude(bench)
        api.export_case(bench["expert"], "K1", folder / "bundle.zip")
    return folder


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("playwright", reason="needs playwright, to drive the browser")
    if not find_chromium():
        pytest.skip("needs Chromium on the PATH, or named in SPECTRASEAL_TEST_CHROMIUM")
    with chromium() as running:
        yield running


@pytest.fixture
def opened(browser, cli, tmp_path):
    """Write a page and open it. None may log an error, or ask for anything but itself."""
    tabs = []

    def open_page(*arguments, code=0):
        file = tmp_path / f"page-{len(tabs)}.html"
        cli("view", *arguments, "--out", file, code=code)
        tabs.append(Tab(browser, file))
        return tabs[-1]

    yield open_page
    for tab in tabs:
        tab.context.close()
        assert tab.errors == []
        assert len([url for url in tab.requests if not url.startswith(("data:", "blob:"))]) == 1
