"""Output files when Windows refuses a name, or a virus scanner holds one."""

import errno
import os
from pathlib import Path

import pytest

from spectraseal import files
from spectraseal.errors import InputError


@pytest.fixture
def scanner(monkeypatch):
    """Holds every temporary file until `seconds` have been slept."""
    state = {"seconds": 0.0}
    replace = Path.replace

    def held(self, target):
        if state["seconds"] > 0:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(files.time, "sleep", lambda pause: state.update(seconds=state["seconds"] - pause))
    return state


def test_a_file_held_for_three_seconds_gets_its_name(tmp_path, scanner):
    scanner["seconds"] = 3
    with files.staged(tmp_path / "a.pdf", b"signed"):
        assert not (tmp_path / "a.pdf").exists()
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("a.pdf", b"signed")]


def test_a_recorded_file_that_stays_held_is_kept_and_named(tmp_path, scanner):
    scanner["seconds"] = 600
    with (
        pytest.raises(InputError, match="The record was stored") as caught,
        files.staged(tmp_path / "a", b"x"),
    ):
        pass
    [kept] = tmp_path.iterdir()
    assert str(kept) in str(caught.value) and kept.read_bytes() == b"x"


def test_a_file_with_no_record_is_not_left_behind(tmp_path, scanner):
    scanner["seconds"] = 600
    with pytest.raises(InputError, match="cannot be written"):
        files.write_bytes(tmp_path / "a", b"x")
    assert not list(tmp_path.iterdir())


def test_a_file_that_appears_meanwhile_is_not_overwritten(tmp_path):
    with pytest.raises(InputError, match="The record was stored"), files.staged(tmp_path / "a", b"ours"):
        (tmp_path / "a").write_bytes(b"theirs")
    assert sorted(path.read_bytes() for path in tmp_path.iterdir()) == [b"ours", b"theirs"]


@pytest.mark.parametrize("name", ["a:b.zip", "what?.pdf", "NUL", "con.txt", "end.", "COM1/a.pdf", 'a"b'])
def test_a_name_that_windows_forbids_stores_no_record(tmp_path, monkeypatch, name):
    monkeypatch.setattr(files, "_ON_WINDOWS", True)
    with pytest.raises(InputError, match="Windows does not allow"), files.staged(tmp_path / name, b"x"):
        pytest.fail("the record was stored")
    assert not os.listdir(tmp_path)  # noqa: PTH208


def test_a_name_that_the_disk_refuses_stores_no_record(tmp_path, monkeypatch):
    opened = Path.open

    def refusing(self, *arguments):
        if self.name == "refused.zip":
            raise OSError(errno.EINVAL, "Invalid argument")
        return opened(self, *arguments)

    monkeypatch.setattr(Path, "open", refusing)
    with pytest.raises(InputError, match="cannot be written"), files.staged(tmp_path / "refused.zip", b"x"):
        pytest.fail("the record was stored")
    assert not list(tmp_path.iterdir())


def test_csv_holds_no_terminal_escape():
    assert files.csv_bytes([["a\x1b[2Jb\u202e", "=1"]]).decode("utf-8-sig") == "a\\x1b[2Jb\\u202e,'=1\r\n"
