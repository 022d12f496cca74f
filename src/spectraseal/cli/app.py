"""The `spectraseal` command. Each command's module is imported only when that command runs."""

import gc
import importlib
import os
import sys
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.completion import completion_init  # type: ignore[attr-defined]

from spectraseal.cli.index import DAILY, MEANT, SECTIONS
from spectraseal.cli.options.session import close_labs
from spectraseal.cli.terminal.console import set_encodings
from spectraseal.cli.terminal.declaring import DECLARED
from spectraseal.cli.terminal.output import one_line
from spectraseal.cli.terminal.secrecy import passwords_hidden
from spectraseal.cli.terminal.usage import COMPLETING, Group, build, example
from spectraseal.errors import InputError, SpectrasealError
from spectraseal.garbage import fewer_collections
from spectraseal.version import ENGINE, VERSION

_COMMANDS = {name: row for section in SECTIONS.values() for name, row in section.items()}
_SPELLINGS = {"analyze": "analyse", "enroll": "enrol"}


class _LazyGroup(Group):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in _COMMANDS:
            self.commands = dict.fromkeys(_COMMANDS, self)  # Typer suggests a near name from these keys
            return None
        summary, *modules = _COMMANDS[cmd_name]
        homes = [importlib.import_module(f"spectraseal.cli.{module}").__name__ for module in modules]
        declared = [each for each in DECLARED if each.name.split()[0] == cmd_name]
        # Subcommands are listed module by module. The shared ones, which `lab.approvals` defines, come last.
        declared.sort(key=lambda each: [*homes, each.function.__module__].index(each.function.__module__))
        return build(cmd_name, summary, declared)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in _COMMANDS and (meant := MEANT.get(args[0])) and not ctx.resilient_parsing:
            raise InputError(f"There is no command '{args[0]}'. You may mean: spectraseal {meant}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Daily work"):
            formatter.write_dl(list(DAILY.items()))
        for title, commands in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(name.ljust(11), row[0]) for name, row in commands.items() if name not in DAILY]
                )


app = typer.Typer(
    cls=_LazyGroup,
    rich_markup_mode=None,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    add_completion=False,  # the command `completion` does this
    context_settings={
        "help_option_names": ["--help", "-h"],
        "max_content_width": 100,
        "token_normalize_func": lambda word: _SPELLINGS.get(word, word),
    },
    epilog=example("demo first-try"),
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"spectraseal {VERSION}, engine {ENGINE}")
        raise typer.Exit


# An option here that takes a value would make Typer load pydantic for every command's help.
@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Compare GC-MS spectra statistically, keep signed records, and write reports for court.

    In a lab, type spectraseal with nothing after it to see what is waiting.

    The exit code is 0 if the command ran, whatever its verdict. It is 1 if a check failed, and 2 if the input
    was wrong or the step was refused.
    """


def run(arguments: Sequence[str]) -> int:
    """Run one command in this process and give its exit code."""
    if os.environ.get(COMPLETING):
        completion_init()
    with passwords_hidden(arguments):
        return _exit_code(arguments)


def _showed_overview() -> bool:
    from spectraseal.cli.start.overview import lab_at_hand, show_overview

    if location := lab_at_hand():
        show_overview(location)
    return location is not None


def _exit_code(arguments: Sequence[str]) -> int:
    try:
        if arguments or os.environ.get(COMPLETING) or not _showed_overview():
            app(list(arguments), prog_name="spectraseal")
    except SpectrasealError as error:
        print("Error: " + "\n".join(map(one_line, str(error).split("\n"))), file=sys.stderr)
        return 2
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(one_line(f"Error: {place}{error.strerror or error}."), file=sys.stderr)
        return 2
    except SystemExit as stop:
        return int(stop.code or 0)
    finally:
        close_labs()
    return 0


def main() -> None:
    set_encodings()
    # Most matrices here are small, so BLAS threads that wait for work would waste more time than they save.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    with fewer_collections():
        code = run(sys.argv[1:])
        # Everything is written and closed by now. Python's last collection would take longer than a library search.
        gc.freeze()
    sys.exit(code)
