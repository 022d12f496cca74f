"""Terminal output. Users' text is printed as text: no markup is read and control characters are shown."""

import json
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from spectraseal.cli.terminal.console import is_terminal
from spectraseal.progress import Progress, silent

_NARROWEST, _WIDEST = 60, 110  # characters in a line of wrapped text: a choice, for ease of reading
# Control characters, and those that reorder the text around them.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def one_line(value: object) -> str:
    """Make a user's value safe to print inside a line, where a line break could pass for the program's own output."""
    return printable("" if value is None else str(value)).replace("\n", "\\n")


def say(text: str = "") -> None:
    print(printable(text))


def warn(text: str) -> None:
    print(f"Warning: {one_line(text)}", file=sys.stderr)


def next_step(command: str) -> None:
    say(f"Next: {command}")


def quoted(value: object) -> str:
    """Give a value as it is typed in a command. Double quotes mean the same in every common shell."""
    text = one_line(value)
    return text if re.fullmatch(r"[\w./:-]+", text) else f'"{text}"'


def emit_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns. Nothing is cut to fit the window."""
    cells = [list(header), *([one_line(cell) for cell in row] for row in rows)]
    widths = [max(len(row[column]) for row in cells) for column in range(len(header))]
    for row in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def listing(header: Sequence[str], rows: Iterable[Sequence[object]], if_none: str) -> None:
    """Print a table, or the sentence `if_none` if it has no rows."""
    if rows := list(rows):
        table(header, rows)
    else:
        say(if_none)


def paragraph(text: str, first: str = "", indent: int | None = None) -> None:
    """Print text that is wrapped to the window. `first` begins its first line, and the other lines are indented."""
    width = max(_NARROWEST, min(shutil.get_terminal_size((_WIDEST, 0)).columns - 1, _WIDEST))
    hanging = " " * (len(first) if indent is None else indent)
    say(
        textwrap.fill(
            one_line(text),
            width,
            initial_indent=first,
            subsequent_indent=hanging,
            break_on_hyphens=False,
            break_long_words=False,
        )
    )


def facts(pairs: Iterable[tuple[str, object]]) -> None:
    """Print labels and their values, with the values aligned and wrapped."""
    lines = [(f"{one_line(label)}:", value) for label, value in pairs]
    width = max((len(label) for label, _ in lines), default=0)
    for label, value in lines:
        paragraph(one_line(value), f"  {label.ljust(width)} ")


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """Give a progress callback that draws a bar for each task on standard error, if that is a terminal."""
    if not is_terminal(sys.stderr):
        yield silent
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
    )
    with bars.Progress(
        *columns, bars.TimeElapsedColumn(), console=Console(stderr=True), transient=True
    ) as live:
        tasks: dict[str, bars.TaskID] = {}

        def update(task: str, done: int, total: int) -> None:
            if task not in tasks:
                tasks[task] = live.add_task(one_line(task), total=total)
            live.update(tasks[task], completed=done, total=total)

        yield update
