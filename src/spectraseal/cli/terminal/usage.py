"""How every command reads its arguments and lays out its help."""

import re
from collections import Counter
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from spectraseal.errors import InputError

COMPLETING = "_SPECTRASEAL_COMPLETE"  # the variable in which a completion script asks
_TYPE_WORDS = {"str": "TEXT", "int": "N", "float": "NUMBER", "path": "FILE"}


def _in_words(term: str) -> str:
    """Typer names Python's types, as in `--customer <str>`. Choices stay as they are."""
    return re.sub(r"<(?:list\[)?([^>\]]+?)(?: range)?\]?>", lambda m: _TYPE_WORDS.get(m[1], m[1]), term)


class Command(TyperCommand):
    # Left-over words reach `parse_args`, which says how they usually come about.
    allow_extra_args = True

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        names = [p.display_name_raw for p in self.params if isinstance(p, TyperArgument)]
        return [*names, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for param in self.get_params(ctx):
            if record := param.get_help_record(ctx):
                if isinstance(param, TyperArgument):
                    sections["Arguments"].append((param.display_name_raw, param.help or ""))
                else:
                    sections["Options"].append((_in_words(record[0]), record[1]))
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        typed = list(args)
        left_over = super().parse_args(ctx, args)
        if ctx.resilient_parsing:  # the shell is completing a word
            return left_over
        if left_over:
            raise InputError(
                f"'{left_over[0]}' belongs to no option. Put double quotes around a pattern, as in "
                f'"item-*.cdf@2.26", and around text with spaces. See: {ctx.command_path} --help'
            )
        if any("--as" in param.opts for param in self.params):
            self._refuse_repeats(ctx, typed)
        return left_over

    def _refuse_repeats(self, ctx: Any, typed: list[str]) -> None:
        """In `-r A --standard X -r B --standard Y`, the last name would be signed for both, for ever."""
        for param, times in Counter(self.make_parser(ctx).parse_args(typed)[2]).items():
            if times > 1 and not param.multiple:
                raise InputError(
                    f"{param.opts[0]} is given {times} times, and takes one value. Run the command once for each."
                )


class Group(TyperGroup):
    def get_help_option(self, ctx: Any) -> Any:
        if option := super().get_help_option(ctx):
            option.default = (
                False  # for None, Typer loads pydantic, which doubles the wait for a command's help
            )
        return option

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Each command's first paragraph, whole."""
        with formatter.section("Commands"):
            formatter.write_dl([(name, (c.help or "").split("\n\n")[0]) for name, c in self.commands.items()])


class Commands(typer.Typer):
    def command(self, *args: Any, **options: Any) -> Any:
        return super().command(*args, **{"cls": Command, **options})
