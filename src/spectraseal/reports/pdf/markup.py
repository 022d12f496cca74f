"""Fill a template. Values are always text: none can add markup or run as template code."""

import re
from collections.abc import Mapping
from functools import lru_cache

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.governance import Governance
from spectraseal.methods.base import Table
from spectraseal.reports.pdf.lettering import printable
from spectraseal.reports.plots.charts import plot_svg
from spectraseal.shipped import data_dir

_NUMBER = re.compile(
    r"(under )?[-−+<>≤≥±×\d.,%e ∞]{1,22}(µg/mL)?|[\d,]+ of [\d,]+|1 in [\d,]+|[–—]?|infinite|none seen"
)
_EXPONENT = re.compile(r"(?<![\w.-])(\d(?:\.\d+)?)e([-+])0*(\d+)(?![\w-]|\.\w)")
_MINUS = re.compile(r"(?<![^\s(])-(?=\d+\.\d|\d+$)")
_POSSESSIVE = re.compile(r"((?<!\S)[a-z]+)'(?=s\s|\s)")
# These lengths are in characters, and were chosen by looking at the printed pages.
_ROW_LENGTH = 110  # about the most that fits in a line of a table
_SHORT_TABLE = 1500  # a table with less text than this is kept on one page
_LONGEST_BRIEF = 32  # a longer cell wraps
_LONGEST_WORD = 22  # a longer word may be broken


class _Sandbox(ImmutableSandboxedEnvironment):
    def is_safe_attribute(self, obj: object, attr: str, value: object) -> bool:
        # These lead to the lab's store or to its index of runs, and so to other cases.
        return not isinstance(value, Dossier | Governance) and super().is_safe_attribute(obj, attr, value)


def render_html(template: str, values: Mapping[str, object], overrides: Mapping[str, str]) -> str:
    """An override can reach the file that it replaces as "shipped/NAME"."""
    return printable(_environment(tuple(overrides.items())).get_template(template).render(values))


@lru_cache(maxsize=4)
def _environment(overrides: tuple[tuple[str, str], ...]) -> jinja2.Environment:
    shipped = jinja2.FileSystemLoader(data_dir("templates"), encoding="utf-8")
    loaders = [jinja2.DictLoader(dict(overrides)), shipped, jinja2.PrefixLoader({"shipped": shipped})]
    environment = _Sandbox(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        svg=lambda plot, **size: Markup(plot_svg(plot, **size)),
        polished=polished,
        column_kinds=_column_kinds,
        is_short=lambda table: sum(len(str(cell)) for row in table.rows for cell in row) < _SHORT_TABLE,
    )
    environment.tests["fit_across"] = _fit_across
    return environment


def _fit_across(table: Table) -> bool:
    """Whether the table takes less room with its rows as columns, and still fits."""
    length = sum(max(map(len, row)) + 1 for row in table.rows)
    return len(table.header) <= 3 < len(table.rows) and not table.marked and length <= _ROW_LENGTH


def _column_kinds(table: Table) -> list[str]:
    """How each column is set: numbers and brief words stay on one line, and prose wraps.

    Breaking inside words is slow to lay out, so it is kept for columns with a word that needs it.
    """
    kinds, room = [], _ROW_LENGTH // len(table.header)
    for column in range(len(table.header)):
        cells = [str(row[column]) for row in table.rows]
        if all(_NUMBER.fullmatch(cell) for cell in cells):
            kinds.append("number")
        elif all(re.fullmatch("[0-9a-f]{32,}", cell) for cell in cells):
            kinds.append("hash")
        elif max(map(len, cells)) <= min(room, _LONGEST_BRIEF) and all(cell.isascii() for cell in cells):
            kinds.append("brief")
        else:
            longest = max((len(word) for cell in cells for word in cell.split()), default=0)
            kinds.append("prose unbroken" if longest > min(room, _LONGEST_WORD) else "prose")
    return kinds


def polished(text: str) -> Markup:
    """Give the software's own text raised exponents, minus signs and curly apostrophes."""
    text = _POSSESSIVE.sub(r"\1’", _MINUS.sub("−", str(text)))
    return Markup(
        _EXPONENT.sub(
            lambda found: f"{found[1]}\u00a0×\u00a010<sup>{'−' * (found[2] == '-')}{found[3]}</sup>",
            escape(text),
        )
    )
