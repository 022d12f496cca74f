"""What holds for every command: help, examples, prompts and completion."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig

import pytest
import typer

from tests.manual.commands import COMMANDS, LEAVES, options_of, problem_with, split

# These neither sign nor report on anything: they make files or a lab.
_MAKERS = {"demo", "completion", "init", "key request", "lab recover", "lab rebuild"}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example_that_parses(cli, name):
    text = cli(*name.split(), "--help").out
    assert not re.search(r"<(str|int|float|path|list)|\{[A-Z]", text)
    examples = re.findall(r"^ +spectraseal (.+)", text.partition("Example:")[2], re.MULTILINE)
    assert any(example.startswith(name) for example in examples)
    for example in examples:
        assert "'" not in re.sub('".*?"', "", example), "the Command Prompt has no single quotes"
        called, rest = split(shlex.split(example))
        LEAVES[called].make_context(called, rest)


def test_help_opens_with_a_dozen_daily_commands_and_still_lists_every_other(cli):
    daily, _, rest = cli("--help").out.partition("Daily work:")[2].partition("\n\n")
    first, others = (re.findall(r"^  (\w+(?: \w+)?)  ", text, re.MULTILINE) for text in (daily, rest))
    assert len(first) == 12 and set(first) <= set(LEAVES)
    assert {name for name in COMMANDS if name and " " not in name} <= {*first, *others}


def test_every_command_that_does_not_sign_has_json():
    without = {name for name, command in LEAVES.items() if not {"--json", "--as"} & options_of(command)}
    assert without == _MAKERS


def test_every_option_is_explained_and_a_short_one_has_one_meaning():
    params = [(name, param) for name, command in LEAVES.items() for param in command.params]
    assert [(name, param.name) for name, param in params if not param.help] == []
    pairs = {(short, param.opts[0]) for _, param in params for short in param.opts[1:]}
    assert len(pairs) == len(dict(pairs))


def test_a_wrong_mention_is_noticed():
    assert problem_with(["case", "add", "CASE", "--standard", "NAME"]) is None
    for wrong in ("cases", "case shut", "case add --sample"):
        assert problem_with(wrong.split())


def test_help_loads_no_heavy_library():
    script = """
import sys
from spectraseal.cli.app import run
from spectraseal.cli.index import SECTIONS
assert run(["--help"]) == 0
assert not any(run([name, "--help"]) for section in SECTIONS.values() for name in section)
heavy = {"numpy", "scipy", "pydantic", "sqlalchemy", "cryptography", "weasyprint", "rich"} & set(sys.modules)
sys.exit(", ".join(heavy) or None)
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, check=False)
    assert (ran.returncode, ran.stderr) == (0, b"")


def test_words_that_a_shell_split_and_repeated_options_are_refused(cli):
    assert (
        "'Police' belongs to no option"
        in cli("case", "open", "1", "--customer", "City", "Police", code=2).err
    )
    assert "double quotes" in cli("compare", "-q", "a.cdf", "b.cdf", "-r", "c.cdf", code=2).err
    two_standards = ("-r", "a", "--standard", "A", "-r", "b", "--standard", "B")
    assert "--standard is given 2 times" in cli("case", "add", "1", *two_standards, code=2).err


def test_a_file_is_not_taken_for_a_name_that_was_left_out(cli, tmp_path):
    (tmp_path / "a.msp").touch()
    assert "Give a name first" in cli("table", "build", tmp_path / "a.msp", tmp_path / "b.msp", code=2).err


def test_american_spellings_are_understood(cli):
    assert cli("analyze", "--help").out == cli("analyse", "--help").out
    assert cli("person", "enroll", "--help").out == cli("person", "enrol", "--help").out


def test_a_terminal_asks_who_signs_and_again_for_a_short_or_wrong_passphrase(cli, tmp_path, monkeypatch):
    answers = ["short", "long enough", "qm", "mistyped", "long enough", typer.Abort(), "a", "b", "c"]

    def prompt(text, **options):
        assert options.get("hide_input", False) == ("passphrase" in text.lower())
        if isinstance(answer := answers.pop(0), Exception):
            raise answer
        return answer

    monkeypatch.setattr("spectraseal.cli.options.session.is_terminal", lambda _: True)
    monkeypatch.setattr(typer, "prompt", prompt)
    lab = ("--lab", tmp_path / "a lab")
    founded = cli(
        "init", "--name", "Demo Laboratory", "--manager", "qm", "--manager-name", "Demo Manager", *lab
    )
    assert "too short" in founded.err
    assert f'"{lab[1].resolve()}"' in founded.out
    assert "register --help" in cli("instrument", "list", *lab).out
    assert "passphrase is wrong" in cli("instrument", "register", "G1", "GC-MS", *lab).err
    assert "Cancelled" in cli("instrument", "register", "G2", "GC-MS", "--as", "qm", *lab, code=2).err
    assert (
        "Run the command again"
        in cli("instrument", "register", "G3", "GC-MS", "--as", "qm", *lab, code=2).err
    )
    assert [one["instrument"] for one in cli("instrument", "list", "--json", *lab).json["instruments"]] == [
        "G1"
    ]


@pytest.mark.parametrize("shell", ["powershell", "zsh", "fish"])
@pytest.mark.parametrize(("typed", "offered"), [("che", "checkpoint"), ("case add --st", "--standard")])
def test_a_completion_scripts_request_is_answered(cli, monkeypatch, shell, typed, offered):
    assert re.search(f"_SPECTRASEAL_COMPLETE\\W+complete_{shell}", cli("completion", shell).out)
    monkeypatch.setenv("_SPECTRASEAL_COMPLETE", f"complete_{shell}")
    monkeypatch.setenv("_TYPER_COMPLETE_ARGS", f"spectraseal {typed}")
    monkeypatch.setenv("_TYPER_COMPLETE_WORD_TO_COMPLETE", typed.split()[-1])
    monkeypatch.setenv("_TYPER_COMPLETE_FISH_ACTION", "get-args")
    answer = cli().out
    assert offered in answer and "backup" not in answer and "--lot" not in answer


@pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="needs bash")
def test_bash_completes_through_the_installed_command(monkeypatch):
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    script = """
eval "$(spectraseal completion bash)"
COMP_WORDS=(spectraseal case c) COMP_CWORD=2
_spectraseal_completion spectraseal
echo "${COMPREPLY[@]}"
"""
    ran = subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=True)
    assert sorted(ran.stdout.split()) == ["close", "correct", "custody"]
