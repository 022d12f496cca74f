"""Standard streams that are not a console."""

import ctypes
import io
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from spectraseal.cli.terminal import console


@pytest.mark.parametrize("is_console", [True, False])
def test_on_windows_only_a_console_is_a_terminal(monkeypatch, is_console):
    kernel = SimpleNamespace(GetConsoleMode=lambda *_: is_console)
    monkeypatch.setattr(console, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=int))
    device = SimpleNamespace(closed=False, isatty=lambda: True, fileno=lambda: 0)  # as NUL is
    assert console.is_terminal(device) is is_console


def test_redirected_output_is_utf8(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(console, "sys", SimpleNamespace(stdout=stream, stderr=None))
    console.set_encodings()
    print("≤", end="", file=stream, flush=True)
    assert stream.buffer.getvalue() == "≤".encode()


def test_a_chosen_code_page_gets_plain_signs():
    script = "from spectraseal.cli.terminal.console import *; set_encodings(); print('\\u2264 1', end='')"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment) == b"<= 1"
