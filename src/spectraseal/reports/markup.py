"""Fill a template. Values are always text: none can add markup or run as template code."""

import re
from collections.abc import Mapping
from typing import Any

from markupsafe import Markup

from spectraseal.errors import InputError
from spectraseal.methods.base import Table
from spectraseal.reports.lettering import printable
from spectraseal.reports.plots import plot_svg
from spectraseal.resources import data_dir

_NUMBER = re.compile(r"[-−+<>≤≥±×\d.,%e ∞]{1,22}|[–—]?|infinite")


def render_html(template: str, values: Mapping[str, Any], overrides: Mapping[str, str]) -> str:
    """An override can reach the file that it replaces as "shipped/NAME"."""
    import jinja2
    from jinja2.sandbox import ImmutableSandboxedEnvironment

    class Sandbox(ImmutableSandboxedEnvironment):
        def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
            # A view's dossier leads to the lab's store, and so to other cases.
            return attr != "dossier" and super().is_safe_attribute(obj, attr, value)

    shipped = jinja2.FileSystemLoader(data_dir("templates"), encoding="utf-8")
    environment = Sandbox(
        loader=jinja2.ChoiceLoader(
            [jinja2.DictLoader(dict(overrides)), shipped, jinja2.PrefixLoader({"shipped": shipped})]
        ),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["svg"] = lambda plot, **size: Markup(plot_svg(plot, **size))
    environment.filters["scientific"] = scientific
    environment.filters["column_kinds"] = _column_kinds
    environment.filters["is_short"] = lambda table: sum(len(str(c)) for row in table.rows for c in row) < 1500
    try:
        return printable(environment.get_template(template).render(values))
    except Exception as error:
        if not overrides:
            raise
        # A lab's template is a program, and can fail in any way.
        place = (
            f", line {error.lineno} of {error.name}" if isinstance(error, jinja2.TemplateSyntaxError) else ""
        )
        raise InputError(
            f"The lab's templates ({', '.join(sorted(overrides))}) cannot be used{place}: {error}. "
            "A quality manager can correct or remove them."
        ) from None


def _column_kinds(table: Table) -> list[str]:
    """How each column is set: numbers and brief words stay on one line, and prose may break anywhere."""
    kinds = []
    for column in range(len(table.header)):
        cells = [str(row[column]) for row in table.rows]
        if all(_NUMBER.fullmatch(cell) for cell in cells):
            kinds.append("number")
        elif all(re.fullmatch("[0-9a-f]{32,}", cell) for cell in cells):
            kinds.append("hash")
        else:
            kinds.append("brief" if max(map(len, cells)) <= 110 // len(table.header) else "prose")
    return kinds


def scientific(number: str) -> Markup:
    """Sets "3.2e-41" with a raised exponent."""
    digits, exponent = number.split("e")
    return Markup("{}\u00a0×\u00a010<sup>{}</sup>").format(digits, exponent.replace("-", "−"))
