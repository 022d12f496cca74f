import pytest

from spectraseal import api
from spectraseal.casework.cases import analysis
from spectraseal.casework.cases import steps as cases
from spectraseal.casework.documents.kinds import Qualifications, StatementSigned
from spectraseal.casework.people import steps as people
from spectraseal.errors import InputError
from spectraseal.ledger.pades import check_pdf
from spectraseal.reports import wording
from spectraseal.reports.witness.qualifications import read_qualifications
from tests.reports.labs import validate
from tests.reports.pages import issued_report, pages_of, text_of

FILE = (
    "[Qualifications]\r\n- Diplôme in chemistry\r\n\r\n"
    "[publications]\r\nNone.\r\n[Testimony]\r\nState v. Example\r\n"
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_experts_file_is_read_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "cv.txt").write_bytes(FILE.encode(encoding))
    wanted = Qualifications(
        qualifications=("Diplôme in chemistry",), publications=(), testimony=("State v. Example",)
    )
    assert read_qualifications(tmp_path / "cv.txt")[0] == wanted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FILE.replace("None.", ""), r"says nothing under \[Publications\]"),
        (FILE.replace("[Testimony]", "[Trials]"), "line 6: .* is not a heading"),
        ("My life\n" + FILE, "line 1: there is text before"),
        (FILE.replace("- Diplôme in chemistry", "none"), "at least one entry"),
    ],
)
def test_an_empty_list_is_never_assumed(tmp_path, text, message):
    (tmp_path / "cv.txt").write_bytes(text.encode())
    with pytest.raises(InputError, match=message):
        read_qualifications(tmp_path / "cv.txt")


def test_the_witnesss_papers_from_the_command_line(bench, cli, tmp_path, monkeypatch, one_line_reports):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cv.txt").write_bytes((FILE + "[Opinions]\nAn opinion of my own").encode())
    statement = ("witness", "statement", "C-1", "--qualifications", "cv.txt", "--as", "expert")

    def written(*arguments):
        return (tmp_path / cli(*arguments, "--json").json["file"]).read_bytes()

    validate(bench)
    bench.case(until="added")
    assert "no analysis yet" in cli("witness", "prepare", "C-1", code=2).err
    cases.add_spectra(bench["analyst"], "C-1", reference=bench.files("b", 4, 5, 6), standard="Simulated B")
    analysis.analyse(bench["analyst"], "C-1")
    api.record_technique(bench["analyst"], "C-1", "GC-IR", "agrees with A")
    cases.sign_case(bench["analyst"], "C-1")
    cases.review_case(bench["reviewer"], "C-1", approve=True)
    assert "report in force" in cli(*statement, code=2).err
    assert "DRAFT" in text_of(written("witness", "exhibit", "C-1", "--analysis", "a2"))

    report = written("report", "C-1", "--as", "expert", "--paper", "a4")
    assert issued_report(bench.state()).body.issuance.paper == "a4"
    assert "already issued" in cli("report", "C-1", "--as", "expert", code=2).err
    assert "already exists" in cli("report", "C-1", "--reprint", "R1", code=2).err
    assert written("report", "C-1", "--reprint", "R1", "--out", "copy.pdf") == report
    assert "only one of" in cli("report", "C-1", "--draft", "--reprint", "R1", code=2).err

    assert "not approved and not signed" in text_of(written(*statement, "--draft"))
    assert not bench.state().all(StatementSigned)
    signed = written(*statement)
    assert bench.lab.file(bench.state().all(StatementSigned)[0].body.pdf.sha256) == signed
    assert not check_pdf(signed).problems
    for said in (
        "16(a)(1)(G)",
        "I did not run the comparisons myself",
        "An opinion of my own",
        "Diplôme",
        "v. Example",
    ):
        assert said in text_of(signed)

    people.declare_compromised(bench["qm"], "analyst", "2001-01-01", "Found out after the report")
    sheet = text_of(written("witness", "prepare", "C-1"))
    rates = issued_report(bench.state()).body.issuance.quotes["A1"].rates
    for said in (
        "What does “99.9% confidence for each ion” mean?",
        "Why is the random-match probability not the error rate?",
        f"called the same (a false association) in none of {rates.false_association.comparisons} trials",
        "78% for false associations",
        "reflect its size, and are not rates that were seen",
        "Which other compounds would also match?",
        "Who could have changed the record?",
        "declared compromised",
    ):
        assert said in sheet

    first, second = pages_of(written("witness", "exhibit", "C-1"))
    assert all(
        said in first for said in ("is indistinguishable", "agrees with A", "How often this test errs")
    )
    assert "Triangles mark" in second
    assert "It has: A1, A2" in cli("witness", "exhibit", "C-1", "--analysis", "A9", code=2).err
    assert not wording.OVERSTATED.search(sheet + first + second + text_of(signed))
