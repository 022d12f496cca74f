"""The commands `checkpoint` and `timestamp`."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.proof import read_kept, read_roots
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, quoted, say, warn
from spectraseal.errors import InputError


@command("checkpoint", "--out checkpoint.txt --as qm")
def checkpoint(signer: Signer, as_json: shared.Json, out: shared.Out = Path()) -> None:
    """Sign a checkpoint of the log. Kept outside the lab, it shows if records are later removed or changed.

    It says nothing about any case, so it may be published.
    """
    from spectraseal.casework.proof.checkpoints import Kept, checkpoint_path

    session = signer.unlock()
    entry = api.checkpoint(session, out)
    path, size = checkpoint_path(entry.body.note, out), Kept(entry.body.note).claim.size
    if as_json:
        return emit_json({"file": str(path), "size": size, "note": entry.body.note, "seq": entry.record.seq})
    recorded(session, entry)
    say(f"Wrote {one_line(path)}. Keep it where the lab's staff cannot change it.")
    return next_step(f"spectraseal verify --checkpoint {quoted(path)}, at any later time")


@command(
    "timestamp",
    "checkpoint.txt --request checkpoint.tsq",
    "checkpoint.txt --request checkpoint.tsq --reply checkpoint.tsr --tsa-roots roots.pem --as qm",
    "checkpoint.txt --authority https://tsa.example --tsa-roots roots.pem --as qm",
)
def timestamp(
    file: Annotated[Path, "CHECKPOINT  A checkpoint, or an issued report."],
    signer: Signer,
    request: Annotated[
        Path | None,
        "--request FILE  The request file to write. With --reply, it is the request that the reply answers.",
    ],
    reply: Annotated[Path | None, "--reply FILE  The authority's reply, to be checked and recorded."],
    authority: Annotated[
        str | None,
        "--authority URL  Ask this authority directly, and save its reply as CHECKPOINT.tsr. Give no "
        "--request or --reply.",
        {"envvar": "SPECTRASEAL_TSA_URL"},
    ],
    roots: shared.Roots,
    as_json: shared.Json,
) -> None:
    """Have an RFC 3161 authority vouch that a checkpoint existed at a time. It sees only a hash.

    Offline, write a request, carry it to the authority, and come back with its reply.
    """
    from spectraseal.files import read_bytes, require_new, write_bytes
    from spectraseal.ledger.timestamp import TimestampError
    from spectraseal.operations.proof.proving import stamp_warnings

    [kept], trusted = read_kept([file]), read_roots(roots)
    if reply is not None:
        answer, asked = read_bytes(reply), read_bytes(request) if request else None
        session = signer.unlock()
        try:
            entry = api.file_stamp(session, kept, answer, request=asked, roots=trusted)
        except TimestampError as error:
            raise InputError(f"{reply}: {error}") from None
    elif request is not None:
        write_bytes(request, api.stamp_request(kept))
        if as_json:
            return emit_json({"request": str(request)})
        say(f"Wrote {one_line(request)}. Take it to a time-stamp authority.")
        return next_step(
            f"spectraseal timestamp {quoted(file)} --request {quoted(request)} --reply FILE --as PERSON"
        )
    elif authority:
        reply = file.with_name(f"{file.name}.tsr")
        require_new(reply)
        session = signer.unlock()
        entry = api.fetch_stamp(session, kept, authority, roots=trusted, out=reply)
    else:
        raise InputError(
            "Give --request FILE to write a request, --reply FILE to record one, or --authority URL."
        )
    for text in stamp_warnings(session, kept, entry, trusted=trusted is not None):
        warn(text)
    if as_json:
        stamp = {"time": entry.body.time, "authority": entry.body.authority, "trusted": trusted is not None}
        return emit_json({"reply": str(reply), "seq": entry.record.seq, **stamp})
    recorded(session, entry)
    return next_step(f"keep {one_line(reply)} with the checkpoint, outside the lab")
