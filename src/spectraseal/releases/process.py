"""The one call into a sealed release, which runs in a process of its own. `worker.py` lists the questions.

Only the archive's code and the installed libraries run there. The archive is checked against its pinned hash
and unpacked afresh for each process, so no copy of it lies on disk to be altered between two runs.
"""

import atexit
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, cast

from spectraseal.errors import RefusedError, SetupError, SpectrasealError
from spectraseal.releases import worker
from spectraseal.releases.sealed import Release, open_archive, release_of

Needs = Mapping[str, Callable[..., object]]  # what the release may ask for: "record", "stream" and "file"

# What Python and the numerical libraries need to start. Passphrases and database passwords are not among them.
_PASSED_ON = (
    "PATH",
    "SYSTEMROOT",
    "WINDIR",
    "LD_LIBRARY_PATH",
    "DYLD_",
    "OPENBLAS_",
    "OMP_",
    "MKL_",
    "LANG",
    "LC_",
)
_PRIVATE_FOLDERS = ("HOME", "USERPROFILE", "TMPDIR", "TEMP", "SPECTRASEAL_KEYS", "SPECTRASEAL_CACHE")


class _Process:
    def __init__(self, release: Release) -> None:
        self._release = release
        self._folder = tempfile.TemporaryDirectory(prefix="spectraseal-release-", ignore_cleanup_errors=True)
        folder = Path(self._folder.name)
        open_archive(release).extractall(folder)
        environment = {
            name: value for name, value in os.environ.items() if name.upper().startswith(_PASSED_ON)
        }
        # The working folder may be an unpacked bundle, so no library is looked for there.
        libraries = [place for place in sys.path if Path(place).is_absolute() and Path(place) != Path.cwd()]
        self._child = subprocess.Popen(
            [sys.executable, "-I", worker.__file__, str(folder / "src"), *libraries],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            env=environment | dict.fromkeys(_PRIVATE_FOLDERS, str(folder)),
        )

    def converse(self, question: worker.Message, needs: Needs) -> tuple[worker.Message, Exception | None]:
        """The release's reply, and the error if something that it needed could not be given."""
        reply, obstacle = self._exchange(question), None
        while "need" in reply:
            try:
                given: worker.Message = {"given": needs[reply["need"]](*reply["arguments"])}
            except SpectrasealError as error:
                given = {"refused": str(error)}
            except Exception as error:
                given, obstacle = {}, error
            reply = self._exchange(given)
        return reply, obstacle

    def _exchange(self, message: worker.Message) -> worker.Message:
        with suppress(OSError):  # a process that has ended gives no reply, which is reported below
            worker.send(cast("BinaryIO", self._child.stdin), message)
        reply = worker.receive(cast("BinaryIO", self._child.stdout))
        if reply is None or "cannot_run" in reply:
            cause = reply["cannot_run"] if reply else "its process ended"
            raise SetupError(
                f"Some of these records were made by spectraseal {self._release.version}, and its sealed copy "
                f"cannot run on this computer: {cause}. This says nothing against the records. Run "
                "spectraseal doctor, and see docs/releases.md for the libraries that it was tested with."
            )
        return reply

    def close(self) -> None:
        self._child.kill()
        self._child.communicate()
        self._folder.cleanup()


_lock = threading.Lock()
_running: dict[tuple[int, str], _Process] = {}  # by process id too: a forked program needs its own pipes


def ask(engine: int, question: str, needs: Needs, **arguments: object) -> Any:
    """Put a question to the release of this engine. Its process is kept for the next question."""
    release = release_of(engine)
    key = os.getpid(), release.sha256
    with _lock:
        if key not in _running:
            _running[key] = _Process(release)
        try:
            reply, obstacle = _running[key].converse({"question": question, "arguments": arguments}, needs)
        except BaseException:
            _running.pop(key).close()  # it was cut off in the middle of an answer
            raise
    if obstacle:
        raise obstacle
    if "failed" in reply:
        raise RefusedError(f"spectraseal {release.version}, which made it, stops with: {reply['failed']}")
    return reply["answer"]


@atexit.register
def _stop_all() -> None:
    for key in [key for key in _running if key[0] == os.getpid()]:
        _running.pop(key).close()
