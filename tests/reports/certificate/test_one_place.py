"""A caution or a sentence that is added in one place reaches the documents with no other edit."""

from pathlib import Path

import pytest

from spectraseal import api
from spectraseal.casework.account.case import CaseAccount, CaseSentence
from spectraseal.casework.account.item import ItemAccount, Sentence
from spectraseal.casework.cautions import catalogue
from spectraseal.catalogue.entry import Effect
from spectraseal.errors import RefusedError
from tests.reports.labs import finish
from tests.reports.pages import pages_of, text_of

SECOND_TEMPLATES = Path(__file__).parents[1] / "court/second-templates"
PARTS = ("remark", "result", "method", "limitations")


def add_sentences(monkeypatch, account_class, added):
    """Do what further lines in the `sentences` of this class would do."""
    existing = account_class.sentences.func
    monkeypatch.setattr(account_class, "sentences", property(lambda self: [*existing(self), *added(self)]))


def counts_in_each_part(account):
    items = len(account.case.items)
    return [
        CaseSentence(part, f"the count under {part}", f"The {part} covers {items} items.") for part in PARTS
    ]


@pytest.fixture
def new_caution(monkeypatch):
    catalogue.declared_cautions()  # the real finders declare themselves in the real list
    monkeypatch.setattr(catalogue, "_DECLARED", list(catalogue._DECLARED))

    @catalogue.declare_caution(
        "many-items",
        Effect.WARNS,
        rank=95,
        headline="The case has many items.",
        detail="",
        remedy="Count them.",
    )
    def many_items(lab, case):
        yield catalogue.Cause(about="items", text=f"There are {len(case.items)} of them.")

    catalogue.declared_cautions.cache_clear()
    yield
    catalogue.declared_cautions.cache_clear()


def test_a_new_caution_and_a_new_sentence_on_an_item_reach_both_documents(
    certified, new_caution, monkeypatch
):
    lab = certified[0].lab
    add_sentences(
        monkeypatch, ItemAccount, lambda item: [Sentence("its seal", f"Seal {item.item.id} was cut.")]
    )
    for document in (api.draft_certificate(lab, "K/1"), api.draft_report(lab, "K/1")):
        assert "The case has many items. There are 3 of them." in pages_of(document.pdf)[0]
        assert "Seal 2 was cut." in text_of(document.pdf)


@pytest.mark.parametrize("templates", [None, SECOND_TEMPLATES], ids=["supplied", "release 2"])
def test_a_new_sentence_on_the_case_is_printed_and_its_change_is_listed(certified, monkeypatch, templates):
    bench, _ = certified
    add_sentences(monkeypatch, CaseAccount, counts_in_each_part)
    if templates:
        api.set_profile(bench["qm"], templates=templates)
    api.amend_case(bench["analyst"], "K/1", "An item was left out")
    api.add_item(bench["analyst"], "K/1", "A sealed bag")
    draft = api.draft_certificate(bench.lab, "K/1")
    text = text_of(draft.pdf)
    assert draft.warnings == ()
    for part in PARTS:
        assert f"The {part} covers 4 items." in text
        assert f"The count under {part} was “The {part} covers 3 items.”, and has changed." in text


def test_a_labs_template_with_no_place_for_a_new_sentence_is_refused(certified, monkeypatch):
    bench, _ = certified
    own = bench.folder / "own"
    own.mkdir()
    template = (SECOND_TEMPLATES / "certificate.html").read_text(encoding="utf-8")
    (own / "certificate.html").write_text(
        template.replace("{{ certificate.schedules }}", ""), encoding="utf-8"
    )
    api.set_profile(bench["qm"], templates=own)
    monkeypatch.setattr(CaseAccount, "legal_status", "A lab may leave out the legal status.")
    add_sentences(monkeypatch, CaseAccount, counts_in_each_part)
    api.amend_case(bench["analyst"], "K/1", "A new template")
    finish(bench, "K/1")
    with pytest.raises(RefusedError, match="every certificate must show: “The result covers 3 items"):
        api.issue_certificate(bench["analyst"], "K/1")
