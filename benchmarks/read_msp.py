"""How fast MSP libraries are read: against matchms, and at ten times the size.

    python benchmarks/read_msp.py [--data DIR] [--full-size]

Needs the `bench` extra. Times are CPU seconds, the best of three. Memory is the most that Python and NumPy
hold at once, beyond the file's own bytes. `--full-size` adds a library as large as NIST's.
"""

import argparse
import gc
import sys
import time
import tracemalloc
from collections.abc import Callable, Sized
from pathlib import Path

from spectraseal.formats.document import RawFile
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import load_spectra

LEAST_SPEEDUP = 5
MOST_GROWTH = 13  # at ten times the size, with room for noise
FULL_SIZE = 250_000


def best_time(read: Callable[[], Sized], repeats: int = 3) -> tuple[float, int]:
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.process_time()
        count = len(read())
        times.append(time.process_time() - start)
    return min(times), count


def cost(data: bytes, repeats: int) -> tuple[float, float]:
    """Print and give the seconds and megabytes that reading takes."""

    def read() -> Sized:
        return read_document([RawFile("library.msp", data)]).spectra

    seconds, count = best_time(read, repeats)
    tracemalloc.start()
    read()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"{count:>9,} {len(data) / 1e6:>9.1f} {seconds:>9.2f} {megabytes:>11.1f}")
    return seconds, megabytes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--full-size", action="store_true")
    arguments = parser.parse_args()
    files = sorted((arguments.data / "massbank").glob("*.msp"))
    if not files:
        parser.error(f"there is no MSP file in {arguments.data / 'massbank'}")

    import matchms
    from matchms.importing import load_from_msp

    matchms.set_matchms_logger_level("ERROR")
    ours, count = best_time(lambda: load_spectra(files))
    # Harmonising metadata is off, which is matchms's faster way.
    theirs, their_count = best_time(
        lambda: [
            spectrum for file in files for spectrum in load_from_msp(str(file), metadata_harmonization=False)
        ]
    )
    print(f"{'Reader':<16} {'Spectra':>8} {'Seconds':>8}")
    print(f"{'spectraseal':<16} {count:>8,} {ours:>8.2f}")
    print(f"{'matchms ' + matchms.__version__:<16} {their_count:>8,} {theirs:>8.2f}")
    print(f"Speed: {theirs / ours:.1f} times that of matchms (at least {LEAST_SPEEDUP} wanted)\n")

    print(f"{'Spectra':>9} {'File MB':>9} {'Seconds':>9} {'Memory MB':>11}")
    part = min((file.read_bytes() for file in files), key=lambda data: abs(len(data) - 3e6))
    small, large = cost(part, 3), cost(part * 10, 3)
    growth = [after / before for before, after in zip(small, large, strict=True)]
    if arguments.full_size:
        cost(b"".join(file.read_bytes() for file in files) * -(-FULL_SIZE // count), 1)
    print(f"At ten times the size: {growth[0]:.1f} times the time, {growth[1]:.1f} times the memory")
    return int(count != their_count or theirs / ours < LEAST_SPEEDUP or max(growth) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
