"""Read the manual's pages, and type their commands as a reader would.

A `console` block holds commands, and `# exits with 1` marks one that is meant to fail. A `text` block straight after it
holds lines of its output, in which `...` stands for anything. An `ini NAME` or `csv NAME` block is a file that
the reader writes.
"""

import io
import re
import shlex
import textwrap
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest

from spectraseal.cli.app import run

ROOT = Path(__file__).resolve().parents[2]
PROCEDURES = sorted((ROOT / "SOP").glob("[0-9]*.md"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), ROOT / "SOP" / "README.md", *PROCEDURES]
BLOCK = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)

# What a reader copies from an earlier output.
_NOTED = {
    "FINGERPRINT": r"Lab fingerprint: (\w{64})",
    "RECOVERY_CODE": r"Recovery code: (\S+)",
    "CODE": r"(?s).*[Rr]eview code[^\n]*?([0-9A-F]{4}-[0-9A-F]{4}-[0-9A-F]{4})",
}


def blocks(page):
    return [(info, textwrap.dedent(body)) for _, info, body in BLOCK.findall(page.read_text("utf-8"))]


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


class Reader:
    """Works in one folder. `prepare` may change a command's words, or do what the page leaves to the reader."""

    def __init__(self, folder, prepare=lambda words: words):
        self.folder, self.prepare = folder, prepare
        self.variables = {
            "SPECTRASEAL_PASSPHRASE": "a reader's passphrase",
            "SPECTRASEAL_NEW_PASSPHRASE": "a reader's passphrase",
        }
        self.noted, self.outputs = {}, {}

    def follow(self, page):
        output = None
        for info, body in blocks(page):
            if info == "console":
                output = "".join(self.type(line) for line in body.splitlines())
                continue
            if info == "text" and output is not None:
                for line in filter(None, map(str.split, body.splitlines())):
                    pattern = re.escape(" ".join(line)).replace(re.escape("..."), ".*")
                    assert re.search(pattern, " ".join(output.split())), f"{page.name}: {line}\n{output}"
            elif info.startswith(("ini ", "csv ")):
                (self.folder / info.split()[1]).write_text(body, "utf-8")
            output = None

    def type(self, line):
        program, *words = (self.noted.get(word, word) for word in shlex.split(line, comments=True))
        if program == "export":
            self.variables.update([words[0].split("=")])
            return ""
        assert program == "spectraseal", line
        stream = io.StringIO()
        with pytest.MonkeyPatch.context() as patch, redirect_stdout(stream), redirect_stderr(stream):
            patch.chdir(self.folder)
            for name, value in self.variables.items():
                patch.setenv(name, value)
            patch.setenv("SPECTRASEAL_RECOVERY_CODE", self.noted.get("RECOVERY_CODE", ""))
            code = run(self.prepare(words))
        output = self.outputs[line] = stream.getvalue()
        expected = re.search(r"# exits with (\d)$", line)
        assert code == (int(expected[1]) if expected else 0), f"{line}\n{output}"
        for name, pattern in _NOTED.items():
            if found := re.search(pattern, output):
                self.noted[name] = found[1]
        return output
