"""A bundle's index: one page that any browser shows offline. It runs no script and fetches nothing."""

import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.finders.reliance import relied_on
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.documents.kinds import CaseDisclosed, Issued, StatementSigned
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.proof.bundle.contents import documents_in_force, file_names
from spectraseal.casework.proof.bundle.manifest import Member
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.records.registry import body_of

_HEAD = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.4 sans-serif; max-width: 70em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .3em .6em; border-bottom: 1px solid #ccc }
code { word-break: break-all; font-size: 85% }
</style>"""
# Control characters, and those that reorder the text around them.
_HIDDEN = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


class _Markup(str):
    """HTML of our own. Any other value is a user's text."""


def index_page(
    lab: Governance, case: Case, entries: Sequence[Entry[Body]], files: Mapping[str, Member]
) -> str:
    """`entries` are all of the bundle's records, and `files` its raw files by SHA-256."""
    disclosure, relied = case.entries[-1].record, relied_on(lab, case)
    shown = {entry.hash for entry in (*case.entries, *relied)}
    title = _text(f"Disclosure bundle of case {case.id}")
    facts = [
        ("Laboratory", lab.profile.name),
        ("Lab fingerprint", _code(lab.fingerprint)),
        ("Customer", case.customer),
        *((f"Item {item.id}", item.description) for item in case.items.values()),
        ("State of the case", case.status),
        ("Disclosed", f"by {disclosure.name} on {times.shown(disclosure.time, lab.profile.time_zone)}"),
    ]
    notes = [note.text for note in cautions(lab, case)]
    parts = [
        _HEAD,
        f"<title>{title}</title>\n<h1>{title}</h1>",
        "<p><strong>The data of this case is SIMULATED.</strong></p>" if case.simulated else "",
        _table((), facts),
        "<h2>How to check it</h2>",
        "<p>This page is a guide, and proves nothing until the bundle is verified. Get the lab fingerprint "
        "from a source other than this bundle. The command needs no key and no network, and recomputes the "
        "results from the raw files. The bundle says nothing of what was recorded after its date.</p>",
        "<pre>spectraseal verify BUNDLE --fingerprint FINGERPRINT --checkpoint REPORT.pdf</pre>",
        _section("Cautions", (), [(note,) for note in notes]),
        _section(
            "Certificates, reports and statements",
            ("Document", "Signed", "Status"),
            _documents(lab, case, files),
        ),
        _records("The case's records", case.entries, lab),
        _records("What the case relies on", relied, lab),
        _section(
            "Raw files",
            ("File", "Record", "SHA-256"),
            _files(entries, files, body_of(disclosure, CaseDisclosed).withheld),
        ),
        _records("The lab's other records", (entry for entry in entries if entry.hash not in shown), lab),
        "</html>\n",
    ]
    return "\n".join(filter(None, parts))


def _documents(lab: Governance, case: Case, files: Mapping[str, Member]) -> list[tuple[str, ...]]:
    in_force = documents_in_force(case)
    rows: list[tuple[str, ...]] = []
    for entry in case.entries:
        if isinstance(body := entry.body, Issued | StatementSigned):
            report = entry.hash if isinstance(body, Issued) else body.report
            rows.append(
                (
                    _link(files[body.pdf.sha256].path, body.pdf.name),
                    f"{entry.record.name}, {times.shown(entry.record.time, lab.profile.time_zone)}",
                    "In force" if report in in_force else "Not in force: the case was amended afterwards",
                )
            )
    return rows


def _files(
    entries: Sequence[Entry[Body]], files: Mapping[str, Member], withheld: Sequence[str]
) -> list[tuple[str, ...]]:
    return [
        (
            _link(files[digest].path, name) if digest in files else f"{name} (withheld)",
            str(entry.record.seq),
            _code(digest),
        )
        for entry in entries
        for digest, name in file_names(entry).items()
        if digest in files or digest in withheld
    ]


def _records(title: str, entries: Iterable[Entry[Body]], lab: Governance) -> str:
    rows = [
        (
            _link(f"records/{entry.record.seq:08}.json", str(entry.record.seq)),
            times.shown(entry.record.time, lab.profile.time_zone),
            entry.record.name,
            describe(entry.body, lab),
        )
        for entry in entries
    ]
    return _section(title, ("Record", "Time", "Signed by", "What"), rows)


def _section(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return f"<h2>{title}</h2>\n{_table(header, rows)}" if rows else ""


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{_text(cell)}</{tag}>" for cell in cells) + "</tr>\n"

    return (
        f"<table>\n{line('th', header) if header else ''}{''.join(line('td', row) for row in rows)}</table>"
    )


def _text(value: str) -> str:
    if isinstance(value, _Markup):
        return value
    return escape(_HIDDEN.sub(lambda match: match[0].encode("unicode_escape").decode(), value))


def _code(value: str) -> _Markup:
    return _Markup(f"<code>{_text(value)}</code>")


def _link(path: str, label: str) -> _Markup:
    return _Markup(f'<a href="{_text(path)}">{_text(label)}</a>')
