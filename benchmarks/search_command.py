"""The whole `spectraseal search` command on a large synthetic library: its memory, and one query's time.

Each figure is of a new process, with bytecode cached as in an installed package. Times are medians of CPU
seconds on one thread, with the commands taking turns. It needs Linux or macOS, which report peak memory.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from claims import outcome
from search_data import arguments, grown, massbank, nominal, print_table

from spectraseal.search.cache import SETTLED_SECONDS
from spectraseal.search.trial import search_split

IMPORT = "import numpy, scipy"
ROUNDS = 11
MOST_IMPORTS = 3  # one query's time
MOST_MEMORY = 2000  # MB
# A child's peak counts its parent's memory at the fork, so a small process starts the command and measures it.
MEASURED = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""


def write_msp(path, spectra):
    with path.open("w", encoding="utf-8") as out:
        for spectrum in spectra:
            peaks = zip(spectrum.mz.astype(int).tolist(), spectrum.abundance.tolist(), strict=True)
            out.write(f"Name: {spectrum.name}\nNum Peaks: {spectrum.mz.size}\n")
            out.write("".join([f"{mz} {abundance:g}\n" for mz, abundance in peaks]) + "\n")


def run(*command):
    """Seconds, and peak memory in MB."""
    whole = [sys.executable, "-c", MEASURED, sys.executable, *map(str, command)]
    return tuple(map(float, subprocess.run(whole, stdout=subprocess.PIPE, check=True).stdout.split()))


def measure(folder):
    def search(queries, *more):
        return "-m", "spectraseal", "search", folder / queries, "--library", folder / "synthetic.msp", *more

    once = {
        "First search: read the file and build the index": search("one.msp"),
        "First search by semi-partial: add its weights": search("one.msp", "--measure", "semi-partial"),
        "Every query of the split": search("all.msp", "--json"),
    }
    repeated = {
        f"`{IMPORT}`": ("-c", IMPORT),
        "One query": search("one.msp"),
        "One query, semi-partial": search("one.msp", "--measure", "semi-partial"),
        "One query, aligned": search("one.msp", "--measure", "aligned"),
    }
    results = {title: run(*command) for title, command in once.items()}
    rounds = [[run(*command) for command in repeated.values()] for _ in range(ROUNDS)]
    for title, tries in zip(repeated, zip(*rounds, strict=True), strict=True):
        results[title] = statistics.median(seconds for seconds, _ in tries), max(peak for _, peak in tries)
    return results


def main():
    given = arguments(__doc__).parse_args()
    references, queries = map(nominal, search_split(massbank(given.data)))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.update(
            SPECTRASEAL_CACHE=str(folder / "cache"),
            PYTHONPYCACHEPREFIX=str(folder / "bytecode"),
            OPENBLAS_NUM_THREADS="1",
        )
        write_msp(folder / "synthetic.msp", grown(references, given.size))
        write_msp(folder / "all.msp", queries)
        write_msp(
            folder / "one.msp", [sorted(queries, key=lambda spectrum: spectrum.mz.size)[len(queries) // 2]]
        )
        time.sleep(SETTLED_SECONDS)
        results = measure(folder)
        sizes = {path.name: path.stat().st_size / 1e6 for path in folder.rglob("*") if path.is_file()}
    floor = results[f"`{IMPORT}`"][0]
    print_table(
        (f"Synthetic library, {given.size:,} entries", "CPU seconds", "Times the import", "Peak memory, MB"),
        (
            (title, f"{took:.2f}", f"{took / floor:.1f}", f"{peak:,.0f}")
            for title, (took, peak) in results.items()
        ),
    )
    indexes = sorted(round(size) for name, size in sizes.items() if name.endswith(".index"))
    print(f"\nThe MSP file is {sizes['synthetic.msp']:.0f} MB. The index files, in MB: {indexes}")
    claims = {
        f"{title}: at most {MOST_IMPORTS} times the import": took <= MOST_IMPORTS * floor
        for title, (took, _) in results.items()
        if title.startswith("One query")
    }
    most = max(peak for _, peak in results.values())
    return outcome(claims | {f"no command takes over {MOST_MEMORY:,} MB": most <= MOST_MEMORY})


if __name__ == "__main__":
    sys.exit(main())
