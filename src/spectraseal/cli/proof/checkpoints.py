"""`checkpoint` and `timestamp`."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.options.proof import RootsOption, read_kept, read_roots
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    group,
    next_step,
    one_line,
    quoted,
    say,
    warn,
)
from spectraseal.cli.terminal.usage import argument, option
from spectraseal.errors import InputError

app = group()


@app.command("checkpoint", epilog=example("checkpoint --out checkpoint.txt --as qm"))
def checkpoint(
    signer: Signer,
    out: Annotated[
        Path,
        option(
            "--out -o FILE",
            "A new file or a folder. By default it is checkpoint-SIZE.txt in this folder.",
            show_default=False,
        ),
    ] = Path(),
    as_json: JsonFlag = False,
) -> None:
    """Sign a checkpoint of the log. Kept outside the lab, it shows if records are later removed or changed.

    It says nothing about any case, so it may be published.
    """
    from spectraseal.operations.proof.stamping import written_checkpoint

    session = signer.unlock()
    entry = api.checkpoint(session, out)
    path, size = written_checkpoint(entry, out)
    if as_json:
        return emit_json({"file": str(path), "size": size, "note": entry.body.note, "seq": entry.record.seq})
    recorded(session, entry)
    say(f"Wrote {one_line(path)}. Keep it where the lab's staff cannot change it.")
    return next_step(f"spectraseal verify --checkpoint {quoted(path)}, at any later time")


@app.command(
    "timestamp",
    epilog=example(
        "timestamp checkpoint.txt --request checkpoint.tsq",
        "timestamp checkpoint.txt --request checkpoint.tsq --reply checkpoint.tsr --tsa-roots roots.pem --as qm",
        "timestamp checkpoint.txt --authority https://tsa.example --tsa-roots roots.pem --as qm",
    ),
)
def timestamp(
    file: Annotated[Path, argument("CHECKPOINT", "A checkpoint, or an issued report.")],
    signer: Signer,
    request: Annotated[
        Path | None,
        option("FILE", "The request file to write. With --reply, it is the request that the reply answers."),
    ] = None,
    reply: Annotated[
        Path | None, option("FILE", "The authority's reply, to be checked and recorded.")
    ] = None,
    authority: Annotated[
        str | None,
        option(
            "URL",
            "Ask this authority directly, and save its reply as CHECKPOINT.tsr. Give no --request or --reply.",
            envvar="SPECTRASEAL_TSA_URL",
        ),
    ] = None,
    roots: RootsOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Have an RFC 3161 authority vouch that a checkpoint existed at a time. It sees only a hash.

    Offline, write a request, carry it to the authority, and come back with its reply.
    """
    from spectraseal.files import read_bytes, require_new, write_bytes
    from spectraseal.ledger.timestamp import TimestampError
    from spectraseal.operations.proof.stamping import stamp_warnings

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
