"""The account of a whole case. Pure.

To say something new about a case, add a line to `CaseAccount.sentences`. The certificate then prints it, and an
amendment says when it has changed.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from spectraseal.casework.account import limits
from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.item import ItemAccount
from spectraseal.casework.account.runs import set_aside
from spectraseal.casework.account.wording import (
    LONGEST_TYPED,
    NOTHING_COMPARED,
    brief,
    items_named,
    legal_status_of,
    listed,
    sentence,
    versioned,
)
from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.conclusions.kinds import ItemConcluded, SchemeDefined
from spectraseal.casework.documents.kinds import Quote
from spectraseal.casework.documents.standing import each_finding, quote_key
from spectraseal.casework.governance import Governance
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.catalogue.notes import NOTES
from spectraseal.methods.wording import count

HOW_A_RUN_IS_READ = (
    "Gas chromatography–mass spectrometry (GC-MS) shows each compound in a mixture as a peak. It records how long the "
    "compound takes to pass through the instrument (retention time) and the pattern of its fragments (mass spectrum)."
)
_OF_CHECKS_NOT_MADE = ("checks-not-made", "facts-not-stated")  # notes that a certificate prints in full
_REMARKS_APART = 3  # the first engine to give a sequence's remarks a record of their own

# The parts of a certificate, in order. "remark" and "result" are paragraphs below the table of items.
CertificatePart = Literal["remark", "result", "method", "limitations"]


@dataclass(frozen=True)
class CaseSentence:
    part: CertificatePart
    name: str  # an amendment says "{name} is new", or gives the old text under this name
    text: str  # is for the customer. It is empty if there is nothing to say
    required: bool = True  # no certificate is issued if a lab's template leaves out a required sentence


@dataclass(frozen=True)
class CaseAccount:
    lab: Governance
    case: Case
    drafts: Sequence[ItemConcluded] = ()  # conclusions that are about to be signed
    quotes: Mapping[str, Quote | None] = field(default_factory=dict)  # a document's error rates
    left_out: Collection[str] = ()  # items that an earlier certificate, which stays in force, reports

    def _finding(self, found: ItemFinding, concluded: ItemConcluded | None = None) -> FindingAccount:
        statements = concluded.statements if concluded else ()
        statement = next((stated for stated in statements if stated.compound == found.standard), None)
        return FindingAccount(self.lab, self.case, found, self.quotes.get(quote_key(found)), statement)

    @cached_property
    def items(self) -> list[ItemAccount]:
        """Every item, examined or not. An item's several runs are taken together."""
        case = self.case
        concluded = {
            body.item: body for body in (*(entry.body for entry in case.conclusions()), *self.drafts)
        }
        return [
            ItemAccount(
                case,
                item,
                [self._finding(found, concluded.get(item.id)) for found in findings(case, item.id)],
                concluded.get(item.id),
            )
            for item in case.items.values()
            if item.id not in self.left_out
        ]

    @property
    def examined(self) -> list[ItemAccount]:
        return [item for item in self.items if item.findings]

    @cached_property
    def results(self) -> list[FindingAccount]:
        """A finding for each standard of each current analysis. An item's runs are not taken together here."""
        return [self._finding(found) for found in each_finding(self.case) if found.item not in self.left_out]

    @cached_property
    def cautions(self) -> list[Caution]:
        return cautions(self.lab, self.case)

    @cached_property
    def sentences(self) -> list[CaseSentence]:
        """What a certificate states about the whole case."""
        said = (
            CaseSentence("result", "the statement of legal status", self.legal_status, required=False),
            CaseSentence("method", "the statement of the method", self.method),
            CaseSentence("limitations", "the statement of limitations", weaknesses(self.case, self.results)),
            CaseSentence("remark", "the analyst’s remark on the case", self.remark),
        )
        return [stated for stated in said if stated.text]

    def _concluded(self, outcome: str) -> list[FindingAccount]:
        return [finding for item in self.items if item.concluded for finding in item.with_outcome(outcome)]

    @property
    def schemes(self) -> list[SchemeDefined]:
        pins = dict.fromkeys(item.concluded.scheme for item in self.items if item.concluded)
        return [self.lab.get(SchemeDefined, pin).body for pin in pins]

    @property
    def registered(self) -> list[StandardRegistered]:
        """The case's standards, as the lab's register describes them."""
        pins = (pin for entry in self.case.all(InjectionsRecorded) for pin in entry.body.standards)
        return [self.lab.get(StandardRegistered, pin).body for pin in dict.fromkeys(pins)]

    @property
    def injected(self) -> str:
        """The day or the period in which the items were injected. This is empty if no file states it."""
        spectra = (
            spectrum for result in self.results for spectrum in result.spectra(result.found.questioned)
        )
        return period([spectrum.evidence.acquired or "" for spectrum in spectra])

    @property
    def remark(self) -> str:
        """The signer's own words on the whole case.

        Release 2 put a sequence's remarks for the reviewer into the signature of each of its cases. They may name
        another case, so a certificate leaves out the remarks of such a signature.
        """
        signature = self.case.signature
        if signature is None or (
            self.case.all(InjectionsRecorded) and self.lab.engine_at(signature.record.seq) < _REMARKS_APART
        ):
            return ""
        typed = signature.body.remarks.strip()
        return typed and f"The analyst’s remarks on the case: {brief(typed, LONGEST_TYPED)}"

    @property
    def legal_status(self) -> str:
        """The legal status of each compound that an item is said to contain, where the register states one."""
        present = {finding.found.standard for finding in self._concluded("contains")}
        uncertain = {
            finding.found.standard for finding in self._concluded("contains") if finding.found.not_ruled_out
        }
        stated = dict.fromkeys(
            f"{brief(standard.compound)}, {brief(standard.schedule, 120)}"
            + " (which may not be true of the compounds that were not ruled out)"
            * (standard.compound in uncertain)
            for standard in self.registered
            if standard.compound in present and standard.schedule
        )
        return sentence(legal_status_of("; ".join(stated))) if stated else ""

    @property
    def method(self) -> str:
        if not self.results:
            return NOTHING_COMPARED
        methods = listed(versioned(result.method) for result in self.results)
        outside = ", or an outside reference" * any(result.is_outside for result in self.results)
        text = (
            f"{HOW_A_RUN_IS_READ} The peaks were compared with reference standards{outside}, by the laboratory’s "
            f"method {methods}."
        )
        if self.schemes:
            criteria = listed(map(versioned, self.schemes))
            text += (
                f" Each conclusion is the analyst’s opinion, under the criteria for reporting ({criteria})."
            )
        return f"{text} {unpublished(self.results)}".strip()

    @cached_property
    def does_not_mean(self) -> list[str]:
        """What the case's results do not mean, as page 1, the certificate and the viewer say it."""
        found = [finding.found for item in self.items for finding in item.findings]
        points = list(limits.meanings(found))
        if self._concluded("inconclusive") and all(finding.result != "inconclusive" for finding in found):
            points.append(limits.UNDECIDED)
        judged = any(finding.judgement for finding in self._concluded("contains"))
        points += [
            "The error rates are the method’s. They do not apply to a conclusion by the analyst’s judgement."
        ] * judged
        if not found or judged or any(finding.result == "detected" or finding.picked for finding in found):
            points.append(f"{limits.NO_IDENTIFICATION} {self._second_technique}")
        searched = any(finding.surveyed for finding in found)
        return [*points, limits.ONLY_THE_ITEMS + f" {limits.ONLY_THE_STANDARDS}" * searched]

    @property
    def checks_not_made(self) -> list[str]:
        """Say which checks of a sequence could not be made, in the words that were recorded with the results."""
        notes = (note for result in self.results for note in result.analysis.notes)
        return list(dict.fromkeys(note.text for note in notes if note.code in _OF_CHECKS_NOT_MADE))

    @property
    def limits_mean(self) -> str:
        """Explain the units of the case's detection limits."""
        return " ".join(sorted({result.limit.meaning for result in self.results if result.limit})).strip()

    @property
    def _second_technique(self) -> str:
        """Say what "contains" rests on besides a spectral match, or else which techniques are on record."""
        present = [(finding.found.item, finding.statement) for finding in self._concluded("contains")]
        used = [(item, name) for item, stated in present if stated for name in stated.techniques]
        alone = [item for item, stated in present if stated and not (stated.techniques or stated.judgement)]
        judged = [item for item, stated in present if stated and stated.judgement]
        if present:
            grounds = [_techniques_for(used)] if used else []
            if alone:
                grounds.append("the retention time" + f" for {brief(items_named(alone), 60)}" * bool(used))
            grounds += [f"the analyst’s judgement for {brief(items_named(judged), 60)}"] * bool(judged)
            rests = f"So the opinion “contains” also rests on {', and on '.join(grounds)}."
            return rests + f" {limits.GCMS_ALONE}" * bool(alone)
        techniques = (entry.body for entry in self.case.techniques())
        recorded = [(body.item, body.technique) for body in techniques if body.item not in self.left_out]
        if not recorded:
            return "No second technique is recorded in this case."
        only = " only" * any(item.item.id not in dict(recorded) for item in self.examined)
        return f"The laboratory recorded {_techniques_for(recorded)}{only}."


def _techniques_for(used: Sequence[tuple[str, str]]) -> str:
    """Word pairs of an item and a technique, as in "FTIR for items 1 and 2"."""
    items, techniques = zip(*used, strict=True)
    return f"{brief(listed(techniques), 100)} for {brief(items_named(items), 60)}"


def period(moments: Sequence[str]) -> str:
    days = sorted(moment[:10] for moment in moments if moment)
    return " to ".join(dict.fromkeys((days[0], days[-1]))) if days else ""


def unpublished(results: Sequence[FindingAccount]) -> str:
    """Say that a deciding test is unpublished. This is empty if every deciding test is published."""
    if not (novel := [result.found.item for result in results if result.unpublished]):
        return ""
    which = "" if len(novel) == len(results) else f" for some results of {brief(items_named(novel), 60)}"
    return f"The statistical test{which} {limits.UNPUBLISHED}."


def weaknesses(case: Case, results: Sequence[FindingAccount]) -> str:
    """The limitations of these results that a reader who is not a chemist needs to know, a sentence for each."""
    compared = [(result, result.found.comparison) for result in results if result.found.comparison]
    codes = {note.code for result in results for note in result.analysis.notes}
    codes |= {note.code for _, comparison in compared for note in comparison.notes}
    texts = list(dict.fromkeys(note.lay for code, note in NOTES.items() if note.lay and code in codes))
    if any(result.found.component and result.found.component.deconvolved for result, _ in compared):
        texts.append("A spectrum had to be separated by calculation from an overlapping peak.")
    if any(result.is_match and not comparison.retention for result, comparison in compared):
        texts.append("A match was made without comparing retention times.")
    if alike := max(
        (comparison.empirical.count for _, comparison in compared if comparison.empirical), default=0
    ):
        texts.append(f"A rough search of a library found {count(alike, 'compound')} with a similar spectrum.")
    if levels := [level for result in results for level in result.contrary_levels]:
        texts.append(
            f"A comparison would have had a different result at the {max(levels):g}% confidence level."
        )
    if any(result.waived for result in results):
        texts.append(limits.WAIVED)
    if rejected := len(case.rejections):
        texts.append(
            f"The analyst rejected {rejected} {'spectrum' if rejected == 1 else 'spectra'} in this case."
        )
    if aside := len(set_aside(case)):
        texts.append(f"The analyst set aside {count(aside, 'injection')} in this case.")
    return " ".join(texts)
