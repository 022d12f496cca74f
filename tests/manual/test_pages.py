"""The manual says what the product does: its commands run, and what it names exists."""

import re
import shlex
import shutil

import pytest
from pypdf import PdfReader

from spectraseal.casework.lab import Lab
from tests.ledger.test_timestamp import Authority
from tests.manual.commands import LEAVES, problem_with
from tests.manual.pages import PAGES, PROCEDURES, ROOT, Reader, blocks, prose

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def test_the_readmes_commands_run(tmp_path):
    reader = Reader(tmp_path)
    reader.follow(ROOT / "README.md")
    assert "The PDF" in "".join(reader.outputs.values())
    assert len(list(tmp_path.glob("*/certificates/*.pdf"))) == 5
    assert list(tmp_path.glob("*/sequence.html"))


def test_the_tutorial_and_then_the_analysts_tasks_run_and_print_what_they_show(tmp_path):
    reader = Reader(tmp_path)
    reader.follow(ROOT / "docs" / "tutorial.md")
    assert (tmp_path / "SIM-102-R1.pdf").is_file()

    reader.follow(ROOT / "docs" / "tasks.md")
    promised = {
        "SIM-106-C2": "SIM-106-C1",
        "SIM-201-C1": "contains Simulated E",
        "SIM-202-C1": "concentrated 20-fold",
        "SIM-203-C1": "Simulated M",
        "SIM-204-C1": "in 1 of the 2 units tested",
        "SIM-205-C1": "about 0.01 min outside the window",
        "SIM-206-C2": "was 12.50 g",
    }
    for certificate, words in promised.items():
        pages = PdfReader(tmp_path / "certificates" / f"{certificate}.pdf").pages
        assert words in " ".join(word for page in pages for word in page.extract_text().split()), certificate


def test_the_procedures_run_in_order_and_meet_their_criteria(tmp_path, cli):
    def prepare(words):
        if words[0] == "validate":  # the whole suite takes minutes, and has tests of its own
            (tmp_path / "datasets").mkdir()
            return [*words, "--only", "koo"]
        if "--reply" in words:
            if not shutil.which("openssl"):
                return [*words, "--help"]
            authority = Authority(tmp_path)
            (tmp_path / "monday.tsr").write_bytes(authority.answer((tmp_path / "monday.tsq").read_bytes()))
            (tmp_path / "roots.pem").write_bytes(authority.roots)
        return words

    reader = Reader(tmp_path, prepare)
    for page in (ROOT / "SOP" / "README.md", *PROCEDURES):
        reader.follow(page)

    signing = {line: output for line, output in reader.outputs.items() if " --as " in line}
    last = ("spectraseal validate ", "spectraseal replay ", "spectraseal case close ")
    assert [line for line in signing if "\nNext: " not in signing[line] and not line.startswith(last)] == []

    lab = ("--lab", tmp_path / "lab", "--json")
    case = cli("case", "show", "SIM-101", *lab).json
    assert [finding["result"] for finding in case["findings"]] == ["detected", "not-detected"]
    assert (case["certificates"], case["reports"]) == (["SIM-101-C1", "SIM-101-C2"], ["SIM-101-R1"])
    assert "SIM-101-C1" in (tmp_path / "notify.csv").read_text("utf-8")
    assert "key-compromised" in {caution["code"] for caution in case["cautions"]}
    procedure = cli("method", "show", "routine@1", *lab).json["procedure"]
    assert (procedure["document"], procedure["version"]) == ("SOP-06", "3")
    with Lab(tmp_path / "restored-lab") as restored:
        assert restored.governance().fingerprint == reader.noted["FINGERPRINT"]


def test_each_procedure_is_a_controlled_document_and_is_in_the_index(cli):
    index = (ROOT / "SOP" / "README.md").read_text("utf-8")
    listed = cli("sop", "--json").json["procedures"]
    assert [one["document"] for one in listed] == [f"SOP-{number:02}" for number in range(1, 11)]
    for page, one in zip(PROCEDURES, listed, strict=True):
        assert f"| [{one['document']}]({page.name}) | {one['title']} |" in index
        headings = re.findall(r"^## (.+)", one["text"], re.MULTILINE)
        assert headings == ["Purpose", "Roles", "Steps", "Acceptance criteria"]
        assert "console" in dict(blocks(page))


def test_procedures_are_printed_and_never_copied_over_a_labs_own(cli, tmp_path):
    assert cli("sop", "6").out == cli("sop", "sop-06").out == PROCEDURES[5].read_text("utf-8")
    assert "no procedure '11'" in cli("sop", "11", code=2).err
    own = tmp_path / PROCEDURES[5].name
    own.write_text("adapted")
    assert "already exists" in cli("sop", "--out", tmp_path, code=2).err
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(own, "adapted")]


@each_page
def test_every_command_and_option_that_a_page_names_exists(page):
    lines = [line for _, body in blocks(page) for line in body.splitlines()]
    lines += [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]
    typed = [shlex.split(line, comments=True)[1:] for line in lines if re.match("spectraseal [a-z]", line)]
    assert [problem for words in typed if (problem := problem_with(words))] == []


def _anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_resolve(page):
    text = prose(page)
    broken = [name for name in re.findall(r"`(docs/[\w-]+\.md)`", text) if not (ROOT / name).is_file()]
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text):
        name, _, anchor = link.partition("#")
        target = (page.parent / name).resolve() if name else page
        # The procedures ship, and are copied, without the rest of the manual.
        leaves_the_set = page.parent.name == "SOP" and target.parent != page.parent
        if leaves_the_set or not target.exists() or (anchor and anchor not in _anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_commands_page_lists_every_command_and_variable():
    text = (ROOT / "docs" / "commands.md").read_text("utf-8")
    cells = re.findall(r"^\| (`.+?) \|", text.partition("## Every command")[2], re.MULTILINE)
    assert sorted(re.findall("`(.+?)`", " ".join(cells))) == sorted(LEAVES)
    source = "".join(path.read_text("utf-8") for path in (ROOT / "src").rglob("*.py"))
    variables = set(re.findall(r'(?:"SPECTRASEAL_|secret\(\s*"|"(?=NEW_PASS))([A-Z0-9_]+)"', source))
    assert set(re.findall(r"^\| `SPECTRASEAL_(\w+)`", text, re.MULTILINE)) == variables


def test_the_standards_table_covers_each_clause_and_names_real_tests():
    text = (ROOT / "docs" / "standards.md").read_text("utf-8").partition("## Sources")[0]
    rows = [
        line.strip("| ").split(" | ")
        for line in text.splitlines()
        if re.match(r"\| (ISO|21 CFR|Rule) ", line)
    ]
    for clause in ("7.2.2", "7.5", "7.8", "7.11", "11.10", "11.50", "11.70", "11.200", "702"):
        assert any(f" {clause}" in row[0] for row in rows), clause
    for clause, _, feature, tests, duty in rows:
        named = re.findall(r"`([\w/]+\.py)::(\w+)`", tests)
        assert duty and len(named) == tests.count("`") / 2 and bool(named) == (feature != "Nothing"), clause
        for file, name in named:
            assert f"\ndef {name}(" in (ROOT / "tests" / file).read_text("utf-8"), f"{file}::{name}"
