"""`sequence`: a day's work, from the instrument's folder to signed certificates."""

from spectraseal.cli.casework.sequence import entering, reading, signing, techniques
from spectraseal.cli.terminal.output import example, group

_ENTER = "sequence enter 22FEB --worklist 22FEB.csv --tune tune.pdf --tuned 2026-03-14T08:30 --as analyst"
_COMMANDS = (
    ("worklist", entering.worklist, ["sequence worklist 22FEB --out 22FEB.csv"]),
    ("check", entering.check, ["sequence check 22FEB --worklist 22FEB.csv"]),
    ("enter", entering.enter, [_ENTER]),
    ("techniques", techniques.techniques, ["sequence techniques ftir.csv --as analyst"]),
    ("conclude", signing.conclude, ["sequence conclude --as analyst"]),
    ("review", signing.review, ["sequence review --approve --code 3F9A-07C2-B41E --as reviewer"]),
    ("issue", signing.issue, ["sequence issue --out certificates --as analyst"]),
    ("results", reading.results, ["sequence results --out results.csv"]),
    ("list", reading.list_all, ["sequence list"]),
    ("show", reading.show, ["sequence show 20260314-0915"]),
)

app = group()
_sequence = group("Enter, conclude, review and issue all the cases of a sequence together.", _ENTER)
app.add_typer(_sequence, name="sequence")
for _name, _command, _examples in _COMMANDS:
    _sequence.command(_name, epilog=example(*_examples))(_command)
