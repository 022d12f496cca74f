"""Every command, by the words that call it."""

import typer

from spectraseal.cli.app import app

ROOT_COMMAND = typer.main.get_command(app)


def _walk(words, command):
    yield " ".join(words), command
    if hasattr(command, "list_commands"):
        for name in command.list_commands(None):
            yield from _walk([*words, name], command.get_command(None, name))


COMMANDS = dict(_walk([], ROOT_COMMAND))
LEAVES = {name: command for name, command in COMMANDS.items() if not hasattr(command, "list_commands")}


def options_of(command):
    return {name for param in command.params for name in (*param.opts, *param.secondary_opts)}


def split(words):
    """The name of the command that these words call, and the words after it."""
    length = 2 if " ".join(words[:2]) in COMMANDS else 1
    return " ".join(words[:length]), words[length:]


def problem_with(words):
    """Why a mention of a command, which may leave out its arguments, is wrong."""
    name, rest = split(words)
    if name not in COMMANDS or (name not in LEAVES and rest and rest[0].isalpha()):
        return f"no such command: {' '.join(words[:2])}"
    given = {word.partition("=")[0] for word in rest if word.startswith("--")}
    unknown = given - options_of(COMMANDS[name]) - {"--help"}
    return f"{name} has no {', '.join(sorted(unknown))}" if unknown else None
