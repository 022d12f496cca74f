"""What a sequence's page costs: its size, its time to write, and its time to first paint in Chromium.

    python -m benchmarks.view [--data ../shared/data/sequences]

The etizolam sequence's 46 runs, and then ten times as many: constructed copies of them, each with its own name and
start. Times to write are CPU time, beside that of `sequence check` on the same folder, which the page includes.
Times in the browser are by the clock, the least of three.
"""

import argparse
import csv
import tempfile
import time
from pathlib import Path

from benchmarks.claims import outcome
from spectraseal import api
from spectraseal.files import csv_bytes
from tests.reports.viewer.browser import Tab, chromium

MOST_BYTES = 15e6
MOST_GROWTH = 13  # at ten times the size, with room for noise
_SAMPLE_NAME = 0x18  # in data.ms


def tenfold(data, folder):
    """The later copies' standards serve as controls, so that each sample is compared with as many as before."""
    with (data / "etizolam-worklist.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    listed = []
    for copy in range(10):
        for row in rows:
            name = f"run{len(listed) + 1:03}.D"
            (folder / name).mkdir(parents=True)
            raw = bytearray((data / "etizolam" / row["file"] / "data.ms").read_bytes())
            raw[_SAMPLE_NAME + 2] = ord("0") + copy
            date = raw[0xB3 : 0xB3 + raw[0xB2]]
            raw[0xB3 : 0xB3 + len(date)] = date.replace(b"Feb 22", b"Feb %d" % (10 + copy))
            (folder / name / "data.ms").write_bytes(raw)
            role = "control" if copy and row["role"] == "standard" else row["role"]
            case = row["case"] and f"{row['case']}-{copy}"
            listed.append((name, role, case, row["item"], row["compound"]))
    worklist = folder.with_suffix(".csv")
    worklist.write_bytes(csv_bytes([("file", "role", "case", "item", "compound"), *listed]))
    return folder, worklist


def cpu(work):
    start = time.process_time()
    return work(), time.process_time() - start


def in_browser(browser, file):
    """Seconds to the table's first paint, and from a key to the next sample's plots."""
    tab = Tab(browser, file)
    painted = (
        "() => new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
    )
    first = tab.page.evaluate(painted)
    tab.page.wait_for_load_state("load")
    tab.press("n", "run-13")
    before = tab.page.evaluate(painted)
    tab.press("n", "run-15")
    step = tab.page.evaluate(painted) - before
    tab.context.close()
    if tab.errors:
        raise SystemExit(f"The page logged errors: {tab.errors}")
    return first / 1000, step / 1000


def measure(browser, folder, worklist, file):
    checked, checking = cpu(lambda: len(api.check_sequence(folder, worklist).runs))
    page, writing = cpu(lambda: api.view(folder, worklist=worklist))
    file.write_bytes(page.html)
    first, step = map(min, zip(*(in_browser(browser, file) for _ in range(3)), strict=True))
    print(
        f"{checked} runs: {len(page.html) / 1e6:.1f} MB, written in {writing:.1f} s ({writing / checking:.2f} times "
        f"the check), first paint in {first:.2f} s, next sample in {step:.2f} s"
    )
    return len(page.html), writing, first


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared/data/sequences"
    )
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        scratch = Path(name)
        api.view(data / "etizolam" / "220223005.D")  # so that neither size pays for the imports
        single = measure(browser, data / "etizolam", data / "etizolam-worklist.csv", scratch / "one.html")
        ten = measure(browser, *tenfold(data, scratch / "ten"), scratch / "ten.html")
    growth = [large / small for small, large in zip(single, ten, strict=True)]
    print("Ten times the runs: {:.1f} times the size, {:.1f} to write, {:.1f} to first paint".format(*growth))
    return outcome(
        {
            "the 46 runs take at most 15 MB": single[0] <= MOST_BYTES,
            "each cost grows no faster than the runs": max(growth) <= MOST_GROWTH,
        }
    )


if __name__ == "__main__":
    raise SystemExit(main())
