"""What `spectraseal --help` costs, as a multiple of a bare `import typer`. Exit 1 if that is above 3.

python benchmarks/startup.py
"""

import shutil
import statistics
import subprocess
import sys
import sysconfig
import time

ROUNDS, LIMIT = 15, 3.0


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> int:
    program = shutil.which("spectraseal", path=sysconfig.get_path("scripts"))
    if program is None:
        sys.exit("Install spectraseal in this Python first.")
    commands = {"import typer": [sys.executable, "-c", "import typer"]}
    for words in ("--help", "compare --help", "case add --help", "report --help", "verify --help"):
        commands[f"spectraseal {words}"] = [program, *words.split()]
    # In turns, so that a busy moment falls on all alike. The first round only fills the caches.
    rounds = [[seconds(command) for command in commands.values()] for _ in range(1 + ROUNDS)][1:]
    medians = [statistics.median(times) for times in zip(*rounds, strict=True)]
    for name, median in zip(commands, medians, strict=True):
        print(f"{name:30} {1000 * median:5.0f} ms  {median / medians[0]:.2f}x")
    return int(max(medians) > LIMIT * medians[0])


if __name__ == "__main__":
    sys.exit(main())
