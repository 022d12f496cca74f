"""Write docs/codes.md from the catalogue: python -m tests.manual.codes"""

from collections.abc import Iterable
from pathlib import Path

from spectraseal.casework.cautions.catalogue import declared_cautions
from spectraseal.catalogue.checks import CHECKS
from spectraseal.catalogue.entry import Declared
from spectraseal.catalogue.notes import NOTES

PAGE = Path(__file__).resolve().parents[2] / "docs" / "codes.md"

_TEXT = """<!-- Do not edit this page. `python -m tests.manual.codes` writes it from the catalogue in the source. -->
# Codes

Whatever spectraseal finds wrong has a code, such as `carry-over`, which is printed beside the message. Look the code
up here to see what it means and what to do. A code never changes, so a script or a LIMS can rely on it.

## The checks of a sequence

`sequence check` and `sequence enter` make these checks. A sample that fails one is put *on hold*: its result is
inconclusive until the item is injected again. See [Sequences](sequences.md).

{checks}

## Cautions

A caution is something that a case's readers should know, although every record is validly signed. A caution stops a
case only if the case came from a sequence, or if the laboratory's policy says so. Otherwise it warns. Where the cause
cannot be corrected, record why the work may go on: see [Cautions](cautions.md#policy-and-overrides).

{cautions}

## Notes on a result

A note is a limitation of one result, fit or study. It is printed with that result, and stops nothing.

{notes}
"""


def _table(lines: Iterable[Declared], *, with_effect: bool = True) -> str:
    rows = [["Code", "What it means", "Effect", "What to do"], ["---"] * 4]
    for line in lines:
        rows.append(
            [f"`{line.code}`", f"{line.headline} {line.detail}".strip(), line.effect.value, line.remedy]
        )
    return "\n".join(f"| {' | '.join(row if with_effect else row[:2] + row[3:])} |" for row in rows)


def page() -> str:
    return _TEXT.format(
        checks=_table(CHECKS.values()),
        cautions=_table(declared_cautions().values()),
        notes=_table((NOTES[code] for code in sorted(NOTES)), with_effect=False),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
