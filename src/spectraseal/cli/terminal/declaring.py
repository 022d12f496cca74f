"""How a function declares a command, its arguments and its options.

Each parameter is annotated with its type and with its line of `--help`, in which two spaces follow the usage:

    @command("case reject", '2026-001 Q2 --reason "Autosampler fault" --as analyst')
    def reject(
        spectrum: Annotated[str, "SPECTRUM  The spectrum's id in the case, such as Q2."],
        reason: Annotated[str, "--reason TEXT  Your reason, which is recorded."],
    ) -> None:

A usage that begins with a flag declares an option, and any other usage declares an argument. A dictionary in the
annotation gives Typer further settings, such as `{"min": 1}`.

The user must give a value unless the parameter has a default, or its type implies one: None for `X | None`, False
for `bool`, and no entries for a list, which is an option that can be repeated.

A parameter whose type is a dataclass or a TypedDict is a *group*, and each of its fields is declared in the same way.
A dataclass suits options that are worked on together. A TypedDict suits options that go unchanged into one call, as
`**group`, where mypy checks them against that call's arguments.
"""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from types import NoneType
from typing import Annotated, Any, TypeVar, get_args, get_origin, get_type_hints, is_typeddict

import typer

Function = TypeVar("Function", bound=Callable[..., None])
Class = TypeVar("Class", bound=type)

OptionalText = Annotated[str, {"default": ""}]
REQUIRED = {"default": ...}  # for an option that can be repeated, and must be given at least once

_HEADING = "rich_help_panel"  # the setting in which Typer keeps an option's heading


@dataclass(frozen=True)
class DeclaredCommand:
    name: str  # the words that call it, such as "case reject"
    examples: tuple[str, ...]
    function: Callable[..., None]


DECLARED: list[DeclaredCommand] = []  # the commands of every module that has been imported


def command(name: str, *examples: str) -> Callable[[Function], Function]:
    """Declare a command. Each example is what a user types after the command's name."""

    def declare(function: Function) -> Function:
        DECLARED.append(
            DeclaredCommand(name, tuple(f"{name} {rest}".strip() for rest in examples or [""]), function)
        )
        return function

    return declare


def listed_under(heading: str) -> Callable[[Class], Class]:
    """Have `--help` list a group's options under a heading. Inherited options keep the heading that they have."""

    def mark(group: Class) -> Class:
        for name, hint in group.__annotations__.items():
            if not _is_group(hint) and _HEADING not in _settings(hint):
                group.__annotations__[name] = Annotated[hint, {_HEADING: heading}]
        return group

    return mark


def for_typer(function: Callable[..., None]) -> Callable[..., None]:
    """The same command in the form that Typer reads, where each field of a group is a parameter of its own."""

    def run(**values: object) -> None:
        function(**_gathered(function, values))

    parameters = list(_parameters(function))
    run.__doc__ = function.__doc__
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    vars(run)["__signature__"] = inspect.Signature(parameters)
    return run


def _hints(owner: Callable[..., object]) -> dict[str, type]:
    return {
        name: hint for name, hint in get_type_hints(owner, include_extras=True).items() if name != "return"
    }


def _is_group(hint: type) -> bool:
    return is_dataclass(hint) or is_typeddict(hint)


def _is_list(hint: type) -> bool:
    return get_origin(get_args(hint)[0]) is list


def _settings(hint: type) -> dict[str, Any]:
    """Typer's keyword arguments, whose types differ from one to the next."""
    return {key: value for part in get_args(hint) if isinstance(part, dict) for key, value in part.items()}


def _parameters(owner: Callable[..., object]) -> Iterator[inspect.Parameter]:
    written = {} if is_typeddict(owner) else inspect.signature(owner).parameters
    for name, hint in _hints(owner).items():
        if _is_group(hint):
            yield from _parameters(hint)
            continue
        kind, *parts = get_args(hint)
        usage, _, help_text = [part for part in parts if isinstance(part, str)][-1].partition("  ")
        settings = _settings(hint) | {"help": help_text}
        default = settings.pop("default", _implied_default(hint, usage))
        if name in written and written[name].default is not inspect.Parameter.empty:
            default = written[name].default
        flags = [word for word in usage.split() if word.startswith("-")]
        metavar = next((word for word in usage.split() if word not in flags), None)
        if flags:
            declaration = typer.Option(default, *flags, metavar=metavar, **settings)
        else:
            declaration = typer.Argument(default, metavar=metavar, **settings)
        yield inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=declaration, annotation=kind)


def _implied_default(hint: type, usage: str) -> object:
    """Typer takes `...` to mean that a value is required. A list of arguments is optional only in brackets."""
    kind = get_args(hint)[0]
    if NoneType in get_args(kind) or (_is_list(hint) and usage.startswith(("-", "["))):
        return None
    return False if kind is bool else ...


def _gathered(owner: Callable[..., object], values: Mapping[str, object]) -> dict[str, object]:
    """The arguments of a command or of a group, from the values that Typer parsed."""
    gathered: dict[str, object] = {}
    for name, hint in _hints(owner).items():
        if _is_group(hint):
            gathered[name] = hint(**_gathered(hint, values))
        else:
            gathered[name] = values[name] or [] if _is_list(hint) else values[name]
    return gathered
