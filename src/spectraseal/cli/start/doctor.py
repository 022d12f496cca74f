"""`doctor`: check the installation."""

from dataclasses import asdict

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, say
from spectraseal.version import ENGINE, VERSION


@command("doctor", "", "--json")
def doctor(as_json: shared.Json) -> None:
    """Check Python, libraries, fonts, built-in data, PDFs and the key folder. The exit code is 1 if any fails."""
    checks = api.check_installation()
    ok = all(check.status != "failed" for check in checks)
    if as_json:
        emit_json({"ok": ok, "version": VERSION, "engine": ENGINE, "checks": list(map(asdict, checks))})
    else:
        say(f"spectraseal {VERSION}, engine {ENGINE}")
        for check in checks:
            say(f"  {'FAILED' if check.status == 'failed' else check.status:6}  {check.name}: {check.detail}")
        say("The installation is in order." if ok else "Fix what failed, then run this again.")
        if ok:
            next_step("spectraseal demo first-try, or to set up a lab: spectraseal setup --lab FOLDER")
    if not ok:
        raise typer.Exit(1)
