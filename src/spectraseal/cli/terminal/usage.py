"""How every command reads its arguments and lays out its help."""

import inspect
import re
from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import Any, ClassVar

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup

from spectraseal.errors import InputError

COMPLETING = "_SPECTRASEAL_COMPLETE"  # the variable in which a completion script asks
_REPEATABLE = " It can be repeated."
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
        headings = getattr(self.callback, "headings", {})
        for param in self.get_params(ctx):
            if record := param.get_help_record(ctx):
                if isinstance(param, TyperArgument):
                    sections["Arguments"].append((param.display_name_raw, param.help or ""))
                else:
                    rows = sections.setdefault(headings.get(param.name, "Options"), [])
                    text, gap, default = record[1].partition("  [")
                    rows.append((_in_words(record[0]), text + _REPEATABLE * param.multiple + gap + default))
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
        register = super().command(*args, **{"cls": Command, **options})
        return lambda function: register(_with_groups_spread(function))


class OptionGroup:
    """Options that several commands share, as the fields of a frozen dataclass.

    A command takes the whole group as one parameter. `--help` lists the fields under the class's `heading`.
    """

    headings: ClassVar[dict[str, str]] = {}

    def __init_subclass__(cls, heading: str = "Options") -> None:
        cls.headings = cls.headings | dict.fromkeys(inspect.get_annotations(cls), heading)


def _with_groups_spread(function: Callable[..., None]) -> Callable[..., None]:
    """The same command with each group's fields as parameters of their own, which is the form that Typer reads."""
    own = inspect.signature(function).parameters.values()
    groups = {
        p.name: p.annotation
        for p in own
        if isinstance(p.annotation, type) and issubclass(p.annotation, OptionGroup)
    }
    if not groups:
        return function
    spread = [parameter for parameter in own if parameter.name not in groups]
    for group in groups.values():
        spread += inspect.signature(group).parameters.values()

    @wraps(function)
    def command(**values: object) -> None:
        for name, group in groups.items():
            values[name] = group(**{field: values.pop(field) for field in group.headings})
        function(**values)

    command.__annotations__ = {parameter.name: parameter.annotation for parameter in spread}
    vars(command).update(
        __signature__=inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in spread]),
        headings={field: title for group in groups.values() for field, title in group.headings.items()},
    )
    return command


def option(usage: str, help_text: str | None = None, **settings: Any) -> Any:
    """An option, as in `option("--out -o FILE", "Write this file.")`.

    `usage` holds the flags and the word for the value. Without a flag, the option is named after its parameter.
    """
    words, text = ([], usage) if help_text is None else (usage.split(), help_text)
    metavar = next((word for word in words if not word.startswith("-")), None)
    return typer.Option(*(word for word in words if word != metavar), metavar=metavar, help=text, **settings)


def argument(metavar: str, help_text: str, **settings: Any) -> Any:
    return typer.Argument(metavar=metavar, help=help_text, **settings)
