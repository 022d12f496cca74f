"""The report of the validation suite."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby
from typing import NamedTuple

from pydantic import TypeAdapter

from spectraseal.casework.account.wording import by_text, listed
from spectraseal.methods.base import Plot, Table
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.registry import TESTS
from spectraseal.reports.pdf.typesetting import EmbeddedFile, Paper, typeset
from spectraseal.reports.validation import tables
from spectraseal.reports.validation.tables import SuiteJson, shown, status_of
from spectraseal.validation.targets import Scored

_CONFUSIONS_LISTED = 8  # pairs of compounds, for each test


class SuiteSigner(NamedTuple):
    name: str
    lab: str
    fingerprint: str


def suite_pdf(
    result_json: bytes,
    *,
    signer: SuiteSigner | None = None,
    paper: Paper = "letter",
    created: datetime | None = None,
) -> bytes:
    """Make the report from the suite's JSON, which is attached to it. `signer` is the person who will sign it."""
    result, digest = json.loads(result_json), hashlib.sha256(result_json).hexdigest()
    created = created or datetime.now(UTC)
    measured = [ErrorRates.model_validate(rates) for rates in result["error_rates"]]
    installation = result["installation"]
    datasets = by_text((dataset["name"], dataset["state"]) for dataset in result["datasets"])
    view = {
        "title": "Validation of spectraseal against published data",
        "document_id": f"Validation {digest[:16]}",
        "running": f"Validation of spectraseal {installation['software']}",
        "result": result,
        "verdict": tables.verdict_sentence(result),
        "signer": signer,
        "digest": digest,
        "summary": [
            ("Software", f"spectraseal {installation['software']}, engine {installation['engine']}"),
            ("Run on", f"{created.astimezone(UTC):%Y-%m-%d %H:%M} UTC"),
            *((f"Datasets {state}", listed(names)) for state, names in datasets.items()),
            ("Signature", f"{signer.name}, {signer.lab}" if signer else "None: this report is unsigned."),
        ],
        "counts": _counts(result),
        "regressions": [
            {**check, "values": f"Expected {_wanted(check)}, observed {shown(check['observed'])}."}
            for check in result["checks"]
            if check["regression"]
        ],
        "differences": _differences(result["checks"]),
        "rates": _rates(measured, [Scored.model_validate(score) for score in result["scores"]])
        if measured
        else None,
        "sections": [_section(section, result["checks"]) for section in result["sections"]],
        "trace": _trace(result),
        "installation": _installation(installation),
    }
    attachment = EmbeddedFile("validation.json", result_json, "The suite's full result")
    return typeset("validation.html", view, created=created, paper=paper, attachments=[attachment]).data


def _counts(result: SuiteJson) -> Table:
    """The number of checks with each outcome, with each protocol's title beside its name."""
    titles = {section["id"]: f"{section['title']} ({section['id']})" for section in result["sections"]}
    table = tables.status_counts(result)
    return replace(table, rows=tuple((titles.get(name, name), *cells) for name, *cells in table.rows))


def _rates(measured: Sequence[ErrorRates], scores: Sequence[Scored]) -> dict[str, object]:
    triplicates = tables.three_against_three(measured)
    single = {rates.basis.test: rates for rates in reversed(triplicates)}  # each test's first setting
    firsts = [rates for rates in triplicates if single[rates.basis.test] is rates]
    return {
        "nist": triplicates[0] if triplicates else None,
        "tests": "; ".join(f"{name}, the {test.title}" for name, test in TESTS.items()),
        "headlines": tables.headline_tables(measured, scores),
        "tables": tables.rate_tables(measured),
        "abundance": tables.abundance_table(firsts) if firsts else None,
        "confusions": [
            tables.confusion_table(rates, _CONFUSIONS_LISTED) for rates in firsts if rates.confused
        ],
    }


def _differences(checks: Sequence[SuiteJson]) -> Table | None:
    """Each reason for a known difference once, with the numbers of its checks."""
    numbers = defaultdict(list)
    for number, check in enumerate(checks, 1):
        if check["status"] == "differs" and not check["regression"]:
            numbers[check["id"].partition(".")[0], check["reason"]].append(number)
    rows = tuple((protocol, _ranges(some), reason) for (protocol, reason), some in numbers.items())
    header = ("Protocol", "Checks", "Why the result differs from the source")
    return (
        Table("Results that differ from their source, for a reason that is on record.", header, rows)
        if rows
        else None
    )


def _wanted(check: SuiteJson) -> str:
    sign = {"equal": "", "at least": "≥ ", "at most": "≤ "}[check["compare"]]
    tolerance = f" (± {shown(check['tolerance'])})" if check["tolerance"] else ""
    return f"{sign}{shown(check['expected'])}{tolerance}"


def _section(section: SuiteJson, checks: Sequence[SuiteJson]) -> dict[str, object]:
    """Group a protocol's checks by their source, and give each reason once, as a numbered note."""
    own = [{**c, "number": n} for n, c in enumerate(checks, 1) if c["id"].startswith(f"{section['id']}.")]
    notes = list(dict.fromkeys(check["reason"] for check in own if check["reason"]))
    groups = [
        (
            f"{source}{' (simulated data)' if simulated else ''}",
            [
                {
                    **check,
                    "wanted": _wanted(check),
                    "found": shown(check["observed"]),
                    "outcome": status_of(check),
                    "note": notes.index(check["reason"]) + 1 if check["reason"] else None,
                }
                for check in members
            ],
        )
        for (source, simulated), members in groupby(own, lambda check: (check["source"], check["simulated"]))
    ]
    return {
        **section,
        "groups": groups,
        "notes": notes,
        "all_skipped": all(check["status"] == "skipped" for check in own),
        "numbers": _ranges([check["number"] for check in own]),
        "tables": TypeAdapter(list[Table]).validate_python(section["tables"]),
        "plots": TypeAdapter(list[Plot]).validate_python(section["plots"]),
    }


def _trace(result: SuiteJson) -> Table:
    numbers = {check["id"]: number for number, check in enumerate(result["checks"], 1)}
    requirements = result["requirements"]
    return Table(
        "Each requirement, and the numbers of the checks that test it.",
        ("Requirement", "Checks", "Outcome"),
        tuple(
            (
                requirement["text"],
                _ranges([numbers[c] for c in requirement["checks"]]),
                requirement["outcome"],
            )
            for requirement in requirements
        ),
        frozenset(row for row, requirement in enumerate(requirements) if requirement["outcome"] == "failed"),
    )


def _ranges(numbers: Sequence[int]) -> str:
    """Write numbers as ranges, such as "1–4, 9"."""
    runs = ([number for _, number in run] for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0]))
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _installation(installation: SuiteJson) -> list[tuple[str, str]]:
    return [
        ("Software", f"spectraseal {installation['software']}, engine {installation['engine']}"),
        ("Platform", installation["platform"]),
        ("Python", installation["python"]),
        ("Libraries", ", ".join(f"{name} {version}" for name, version in installation["libraries"].items())),
        ("Missing or too old", ", ".join(installation["missing"]) or "none"),
        ("SHA-256 of the code", installation["code_sha256"]),
        ("SHA-256 of the protocols", installation["protocols_sha256"]),
    ]
