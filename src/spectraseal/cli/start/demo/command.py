"""`demo`: run the real commands, one role after another, and print each."""

import os
import shlex
import shutil
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.start.demo import scripts as demo_scripts
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import next_step, quoted, say
from spectraseal.errors import InputError, SpectrasealError

PASSPHRASE = "demo passphrase"


_SETTINGS = {
    "LAB": "lab",
    "KEYS": "keys",
    "CACHE": "cache",
    "PASSPHRASE": PASSPHRASE,
    "NEW_PASSPHRASE": PASSPHRASE,
}
_SCRIPTS = {  # by whether it is a sequence, and whether the data is real
    (True, False): demo_scripts.SIMULATED_SEQUENCE,
    (True, True): demo_scripts.REAL_SEQUENCE,
    (False, False): demo_scripts.SIMULATED,
    (False, True): demo_scripts.REAL,
}


@command("demo", "first-try --sequence", "real --sequence --data sequences", "triplicates")
def demo(
    folder: Annotated[Path, "DIR  A new or empty folder."],
    sequence: Annotated[
        bool, "--sequence  Demonstrate a sequence of single injections, in place of a case of triplicates."
    ],
    data: Annotated[
        Path | None,
        "--data DATA_DIR  Use real public data. Give the nist-minmax folder, or with --sequence the sequences folder.",
    ],
    files_only: Annotated[
        bool, "--files-only  Write the simulated practice files into DIR, and do nothing else."
    ],
) -> None:
    """Play every role in a practice lab. It writes DIR/lab, a signed report, and a sequence's certificates."""
    from spectraseal.reports.pdf.libraries import load_weasyprint
    from spectraseal.validation.practice import write_practice_data, write_practice_sequences

    write_practice_files = write_practice_sequences if sequence else write_practice_data
    copy_real_files = demo_scripts.copy_real_sequence if sequence else demo_scripts.copy_nist_data
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not empty. Give a new folder.")
    if files_only and data:
        raise InputError("--files-only writes simulated files, so it takes no --data.")
    if files_only:
        with _whole_or_nothing(folder):
            write_practice_files(folder)
        say(f"Wrote simulated practice files to {folder}.")
        run = quoted(folder / ("night/250310012.cdf" if sequence else "item-1-a.cdf"))
        return next_step(f"spectraseal {'components' if sequence else 'peaks'} {run}")
    load_weasyprint()
    with _whole_or_nothing(folder):
        if data:
            copy_real_files(data, folder / "data")
        else:
            write_practice_files(folder / "data")
        say(f"In {folder}, with these set. In a real lab each person types a passphrase of their own.")
        for name, value in _SETTINGS.items():
            say(f"  SPECTRASEAL_{name}={quoted(value)}")
        with chdir(folder), _environment(_SETTINGS):
            _play(_SCRIPTS[sequence, data is not None])
    say(f"\nThe signed report is {folder / 'report.pdf'}{'' if data else '. Its data is simulated'}.")
    if sequence:
        say(
            f"The certificates are in {folder / 'certificates'}. To see the data, open {folder / 'sequence.html'}."
        )
    return next_step(
        f"spectraseal {'sequence show' if sequence else 'case show DEMO-1'} --lab {quoted(folder / 'lab')}"
    )


def _play(script: str) -> None:
    from spectraseal.cli.app import run

    for line in filter(None, script.splitlines()):
        if line.startswith("#"):
            say(f"\n{line}")
            continue
        if "{code}" in line:
            with api.Lab(_SETTINGS["LAB"]) as lab:
                line = line.format(code=api.read_sequence(lab).code)
        say(f"\n$ spectraseal {line}")
        if code := run(shlex.split(line)):
            raise SpectrasealError(
                f"The demo stopped, since its last command exited with {code}. Nothing was kept."
            )


@contextmanager
def _whole_or_nothing(folder: Path) -> Iterator[None]:
    existed = folder.exists()
    try:
        yield
    except BaseException:
        for path in list(folder.iterdir()) if existed else [folder]:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            elif path.exists():
                path.unlink()
        raise


@contextmanager
def _environment(settings: Mapping[str, str]) -> Iterator[None]:
    """Hide the user's own variables while the demo runs, so that it cannot touch their lab or their keys."""
    own = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("SPECTRASEAL_")}
    os.environ.update({f"SPECTRASEAL_{name}": value for name, value in settings.items()})
    try:
        yield
    finally:
        for name in settings:
            del os.environ[f"SPECTRASEAL_{name}"]
        os.environ.update(own)
