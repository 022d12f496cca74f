"""`demo`: run the real commands, one role after another, and print each."""

import os
import shlex
import shutil
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from spectraseal.cli.start import demo_scripts
from spectraseal.cli.terminal.output import example, group, next_step, quoted, say
from spectraseal.errors import InputError, SpectrasealError

app = group()

PASSPHRASE = "demo passphrase"


@app.command("demo", epilog=example("demo first-try", "demo real-data --data nist-minmax"))
def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    data: Annotated[
        Path | None,
        typer.Option(metavar="NIST_DIR", help="Use NIST's real drug spectra, not simulated ones."),
    ] = None,
    files_only: Annotated[
        bool, typer.Option("--files-only", help="Only write the simulated practice files, into DIR.")
    ] = False,
) -> None:
    """Walk every role through a case. Writes the lab DIR/lab, and a signed report in DIR."""
    from spectraseal.reports.pdf.typesetting import load_weasyprint
    from spectraseal.validation.practice.replicates import write_practice_data

    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not empty. Give a new folder.")
    if files_only and data:
        raise InputError("--files-only writes simulated files, so it takes no --data.")
    if files_only:
        with _whole_or_nothing(folder):
            write_practice_data(folder)
        say(f"Wrote simulated practice files to {folder}.")
        next_step(f"spectraseal peaks {quoted(folder / 'item-1-a.cdf')}")
        return
    load_weasyprint()
    with _whole_or_nothing(folder):
        if data:
            demo_scripts.copy_nist_data(data, folder / "data")
        else:
            write_practice_data(folder / "data")
        settings = {
            "LAB": "lab",
            "KEYS": "keys",
            "CACHE": "cache",
            "PASSPHRASE": PASSPHRASE,
            "NEW_PASSPHRASE": PASSPHRASE,
        }
        say(f"In {folder}, with these set. In a real lab each person types a passphrase of their own.")
        for name, value in settings.items():
            say(f"  SPECTRASEAL_{name}={quoted(value)}")
        with chdir(folder), _environment(settings):
            _play(demo_scripts.REAL if data else demo_scripts.SIMULATED)
    say(f"\nThe signed report is {folder / 'report.pdf'}{'' if data else '. Its data is simulated'}.")
    next_step(f"spectraseal case show DEMO-1 --lab {quoted(folder / 'lab')}")


def _play(script: str) -> None:
    from spectraseal.cli.app import run

    for line in filter(None, script.splitlines()):
        if line.startswith("#"):
            say(f"\n{line}")
            continue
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
    """Only these settings, so that the demo cannot touch the user's own lab or keys."""
    own = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("SPECTRASEAL_")}
    os.environ.update({f"SPECTRASEAL_{name}": value for name, value in settings.items()})
    try:
        yield
    finally:
        for name in settings:
            del os.environ[f"SPECTRASEAL_{name}"]
        os.environ.update(own)
