"""How every command reads its arguments and lays out its help."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import typer
from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from spectraseal.cli.terminal.declaring import DeclaredCommand, for_typer
from spectraseal.errors import InputError

COMPLETING = "_SPECTRASEAL_COMPLETE"  # the environment variable in which a shell asks for completions
_LISTED_LAST = frozenset(["--lab", "--json", "--help"])  # which nearly every command has


def _described(option: TyperOption) -> Iterator[str]:
    """Give an option's help in sentences, where Typer would add notes such as [default: 3; x>=1]."""
    yield option.help or ""
    if option.required:
        yield "It is required."
    if option.multiple:
        yield "It can be repeated."
    if limits := [
        f"at {end} {value:,}" for end, value in (("least", option.min), ("most", option.max)) if value
    ]:
        yield f"It must be {' and '.join(limits)}."
    if option.secondary_opts and option.default is not None:
        yield f"The default is {(option.opts if option.default else option.secondary_opts)[0]}."
    elif option.default and option.show_default:
        yield f"The default is {option.default}."
    if option.envvar:
        yield f"The variable {option.envvar} can give it instead."


def _explained(error: typer.BadParameter) -> str:
    """Say what is wrong with a value, where Typer would speak of integers and strings."""
    from pydantic import ValidationError

    from spectraseal.model import explain

    param = error.param
    if not isinstance(param, TyperOption | TyperArgument):
        return error.format_message()
    name = param.opts[0] if isinstance(param, TyperOption) else param.display_name_raw
    if not error.message:  # Typer has no message for a value that was left out
        about = param.help or ""
        return f"{name} is missing: {about[:1].lower()}{about[1:]}"
    cause = explain(error.__cause__) if isinstance(error.__cause__, ValidationError) else error.message
    return f"The value of {name} cannot be used: {cause.rstrip('.')}."


class Command(TyperCommand):
    # Words that belong to no option then reach `parse_args`, which explains their usual cause.
    allow_extra_args = True

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        names = [param.display_name_raw for param in self.params if isinstance(param, TyperArgument)]
        return [*names, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for param in sorted(
            self.get_params(ctx), key=lambda param: bool(_LISTED_LAST.intersection(param.opts))
        ):
            if isinstance(param, TyperArgument):
                sections["Arguments"].append((param.display_name_raw, param.help or ""))
            elif isinstance(param, TyperOption) and (record := param.get_help_record(ctx)):
                rows = sections.setdefault(param.rich_help_panel or "Options", [])
                usage = re.sub("[<>]", "", record[0])  # Typer puts angle brackets around a list of choices
                rows.append((usage, " ".join(_described(param))))
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        typed = list(args)
        try:
            left_over = super().parse_args(ctx, args)
        except typer.BadParameter as error:
            raise InputError(f"{_explained(error)} See: {ctx.command_path} --help") from None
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
        """Typer keeps only the last value, so `-r A --standard X -r B --standard Y` would sign both runs as Y."""
        for param, times in Counter(self.make_parser(ctx).parse_args(typed)[2]).items():
            if times > 1 and not param.multiple:
                raise InputError(
                    f"{param.opts[0]} is given {times} times, and takes one value. Run the command once for each."
                )


class Group(TyperGroup):
    def get_help_option(self, ctx: Any) -> Any:
        if option := super().get_help_option(ctx):
            # With a default of None, Typer loads pydantic, which doubles the wait for a command's help.
            option.default = False
        return option

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List each command with the whole first paragraph of its help, which Typer would cut short."""
        with formatter.section("Commands"):
            formatter.write_dl(
                [(name, (command.help or "").split("\n\n")[0]) for name, command in self.commands.items()]
            )


def example(*commands: str) -> str:
    """Make the last part of a command's help. The \\b keeps the lines from being rewrapped."""
    return "\b\nExample:\n" + "\n".join(f"  spectraseal {command}" for command in commands)


def build(name: str, summary: str, declared: Sequence[DeclaredCommand]) -> object:
    """Make the top-level command `name` from its declaration, or from those of its subcommands."""
    app = typer.Typer(
        name=name,
        cls=Group,
        help=summary,
        epilog=example(declared[0].examples[0]),
        rich_markup_mode=None,
        no_args_is_help=True,
        add_completion=False,
    )
    for each in declared:
        register = app.command(each.name.split()[-1], cls=Command, epilog=example(*each.examples))
        register(for_typer(each.function))
    group = typer.main.get_group(app)
    built = group.commands[name] if declared[0].name == name else group
    built.short_help = summary  # which shells show beside a completion
    return built
