"""Put small faults into the rules, one at a time, and print those that no test notices.

The faults are made in a scratch copy of the project. Each mutant is tested in a fork of a process that has already
imported what the file needs, which is several times quicker than cosmic-ray's own runner. So it needs Linux or macOS.
"""

import argparse
import ast
import importlib
import importlib.util
import os
import shutil
import signal
import sys
import tempfile
import time
import tomllib
import traceback
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pytest

from tests.mutation.mutants import mutants

ROOT = Path(__file__).resolve().parents[2]
CONFIG = tomllib.loads(Path(__file__).with_name("config.toml").read_text(encoding="utf-8"))
COPIED = ("src", "tests", "templates", "schemas", "validation", "SOP")
# A mutant whose tests take this many times as long as the unchanged file's is in an endless loop.
PATIENCE = 10
SURVIVORS, BROKEN = 1, 2  # exit codes


def forked(work: Callable[[], int]) -> int:
    """The exit code of `work`, run in a process of its own."""
    sys.stdout.flush()
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    code = BROKEN
    try:
        code = work()
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(code)


def run_pytest(tests: str, seconds: int) -> int:
    with Path("pytest.log").open("w") as log:
        os.dup2(log.fileno(), sys.stdout.fileno())
        os.dup2(log.fileno(), sys.stderr.fileno())
    signal.alarm(seconds)
    options = ["-x", "-q", "--tb=line", "-p", "no:cacheprovider", "--basetemp=pytest-temp"]
    return int(pytest.main([*options, f"tests/{tests}"]))


def all_pass(tests: Sequence[str], seconds: int = 0) -> bool:
    return all(forked(partial(run_pytest, path, seconds)) == 0 for path in tests)


def import_what_it_needs(file: str, source: str) -> None:
    for node in ast.parse(source).body:
        if isinstance(node, ast.ImportFrom) and node.module:
            importlib.import_module(node.module)
    module = "spectraseal." + file.removesuffix(".py").replace("/", ".")
    if module in sys.modules or not Path(sys.modules["spectraseal"].__file__).is_relative_to(Path.cwd()):
        raise RuntimeError(f"The unchanged {module} would be tested in place of its mutants.")


def mutate(file: str, tests: Sequence[str]) -> int:
    path = Path("src/spectraseal", file)
    source = path.read_text(encoding="utf-8")
    import_what_it_needs(file, source)
    started = time.monotonic()
    if not all_pass(tests):
        print(f"{file}: its tests fail with nothing changed.\n{Path('pytest.log').read_text()}")
        return BROKEN
    seconds = PATIENCE * (1 + int(time.monotonic() - started))
    # Python could take one mutant's cached bytecode for the next one's.
    sys.dont_write_bytecode = True
    Path(importlib.util.cache_from_source(str(path))).unlink(missing_ok=True)
    made, survived = mutants(source, CONFIG["operators"]), 0
    try:
        for mutant in made:
            path.write_text(mutant.source, encoding="utf-8")
            if all_pass(tests, seconds):
                survived += 1
                print(f"{path}:{mutant.line}: {mutant.change}")
    finally:
        path.write_text(source, encoding="utf-8")
    print(f"{file}: {len(made) - survived} killed, {survived} survived")
    return SURVIVORS if survived else 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("only", nargs="*", help="the end of a file's path, such as conclusions/support.py")
    parser.add_argument("--tests", nargs="+", help="paths under tests/, in place of those in config.toml")
    given = parser.parse_args()
    files = []
    for ending in given.only or CONFIG["tests"]:
        matching = [file for file in CONFIG["tests"] if f"/src/spectraseal/{file}".endswith(f"/{ending}")]
        if not matching:
            parser.error(f"{ending} is not among the files that are mutated: {', '.join(CONFIG['tests'])}")
        files += matching
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    sys.dont_write_bytecode = False
    with tempfile.TemporaryDirectory(prefix="spectraseal-mutants-") as scratch:
        for folder in COPIED:
            shutil.copytree(
                ROOT / folder, Path(scratch, folder), ignore=shutil.ignore_patterns("__pycache__")
            )
        shutil.copy(ROOT / "pyproject.toml", scratch)
        os.chdir(scratch)
        sys.path[:0] = [str(Path.cwd() / "src"), str(Path.cwd())]
        del sys.modules["tests"]  # so that the tests' own helpers come from the copy too
        codes = [forked(partial(mutate, file, given.tests or CONFIG["tests"][file])) for file in files]
    return max(codes, key=abs)


if __name__ == "__main__":
    sys.exit(main())
