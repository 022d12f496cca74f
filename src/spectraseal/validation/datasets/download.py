"""Download one file. This is the only use of a network outside a lab's own database and time-stamp service."""

from collections.abc import Iterator
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from spectraseal.errors import InputError
from spectraseal.progress import Progress

_MEGABYTE = 2**20
# These two limits are the project's own choices.
_LARGEST = 8192  # megabytes
_SILENCE = 60  # how many seconds a server may take to answer


def download(address: str, path: Path, task: str, progress: Progress) -> None:
    if not address.lower().startswith(("https://", "http://")):
        raise InputError(f"{address} is not an https or http address. For a file, use --archive.")
    with path.open("wb") as file:
        for block, size in _blocks(address):
            file.write(block)
            done = -(-file.tell() // _MEGABYTE)
            if done > _LARGEST:
                raise InputError(
                    f"{address} is over {_LARGEST:,} MB, which no dataset is. Check the address."
                )
            progress(task, done, max(done, -(-size // _MEGABYTE)))


def _blocks(address: str) -> Iterator[tuple[bytes, int]]:
    """Each block of the download, with the total size that the server states, or 0."""
    try:
        with urlopen(address, timeout=_SILENCE) as response:
            size = response.length or 0
            while block := response.read(_MEGABYTE):
                yield block, size
    except (OSError, HTTPException, ValueError) as error:
        cause = error.reason if isinstance(error, URLError) and not isinstance(error, HTTPError) else error
        raise InputError(
            f"{address} could not be downloaded ({cause}). On a computer with no network, fetch it elsewhere "
            "and give the zip file with --archive."
        ) from None
