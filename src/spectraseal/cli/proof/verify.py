"""`verify`: check a lab, a disclosure bundle or a report."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.proof import print_findings, read_kept, read_roots
from spectraseal.cli.options.session import lab_location, open_lab
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, progress_bars, say
from spectraseal.errors import InputError
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.casework.proof.checkpoints import Kept
    from spectraseal.casework.proof.outcome import Verification


class _Outside(TypedDict):
    """The evidence that was kept outside the lab."""

    fingerprint: str | None
    checkpoints: list["Kept"]


def _print(result: "Verification") -> None:
    subject = "PDF" if result.subject == "pdf" else result.subject
    outcome = "verifies" if result.ok else f"DOES NOT VERIFY: {count(len(result.problems), 'problem')}"
    about = f" ({one_line(result.about)})" if result.about else ""
    records = f" Records: {result.records:,}." if result.records else ""
    say(f"The {subject}{about} {outcome}.{records}")
    print_findings(result)
    if not result.ok and result.subject == "lab":
        next_step("change nothing, keep a copy, and follow SOP-10, When verification fails")
    elif not result.ok:
        next_step("keep the file as it is, and ask the lab about these problems and for a new copy")


@command(
    "verify",
    "--lab lab --fingerprint HASH --checkpoint checkpoint-120.txt",
    "2026-0142-R1.pdf --fingerprint HASH",
    "2026-0142-bundle-1.zip --fingerprint HASH --checkpoint 2026-0142-R1.pdf",
)
def verify(
    target: Annotated[
        str | None,
        "[BUNDLE_OR_PDF]  A bundle or a signed PDF. If you give neither, the whole lab is checked.",
    ],
    fingerprint: shared.Fingerprint,
    checkpoints: shared.Checkpoints,
    replay: Annotated[
        bool, "--replay  Also recompute the results. The results in a bundle are always recomputed."
    ],
    libraries: Annotated[list[Path], "--library FILE  Your copy of a library that a bundle withholds."],
    roots: shared.Roots,
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """Check a lab, a bundle or a signed PDF, and say what could not be checked.

    You need no key. A bundle is checked by itself. A PDF is also checked against the lab, if you name a lab.
    The exit code is 1 if anything fails.
    """
    from spectraseal.operations.proof.proving import subject_of, verify_at

    subject = "lab" if target is None else subject_of(target)
    if libraries and subject != "bundle":
        raise InputError("--library supplies a file that a bundle withholds. Leave it out here.")
    outside: _Outside = {"fingerprint": fingerprint, "checkpoints": read_kept(checkpoints)}
    with progress_bars() as progress:
        if target and subject == "pdf":
            result = api.verify_pdf(target, open_lab(lab) if lab else None, replay=replay, **outside)
        elif target and subject == "bundle":
            result = api.verify_bundle(
                target, libraries=libraries, tsa_roots=read_roots(roots), progress=progress, **outside
            )
        else:
            check = partial(
                api.verify_lab, replay=replay, tsa_roots=read_roots(roots), progress=progress, **outside
            )
            result = verify_at(lab_location(target or lab), check)
    if as_json:
        emit_json(result.to_json())
    else:
        _print(result)
    raise typer.Exit(0 if result.ok else 1)
