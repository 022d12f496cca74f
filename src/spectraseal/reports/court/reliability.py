"""Parts 5 and 6 of the court report: the Daubert factors, and the limitations that apply to this case."""

from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.account.applied import AppliedTest, publication_of
from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.limits import NO_IDENTIFICATION, NO_RETENTION, WAIVED
from spectraseal.casework.account.wording import versioned
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined, ValidationPlanned, ValidationRecorded
from spectraseal.casework.resources.studies import same_settings
from spectraseal.methods.wording import count
from spectraseal.reports.findings.compared import Compared, compared_of, shared
from spectraseal.reports.findings.rates import QuotedRates

ACCEPTANCE = (
    "Comparing GC-MS spectra with those of a standard is the usual practice of forensic drug laboratories, "
    "where it is commonly done by eye (Bodnar Willard, Waddell Smith and McGuffin, Rapid Commun. Mass Spectrom. "
    "2014, 28, 83–95). That is not acceptance of the statistical tests used here. This report claims no general "
    "acceptance for them, because it has no source to cite for it."
)
SURVEY = (
    "The separation of a run into components follows the outline of Stein (J. Am. Soc. Mass Spectrom. 1999, 10, 770). "
    "This form of it, and the calculation of the detection limit, are this software’s own and are unpublished."
)
_BY_NAME = (
    "The validation’s list of confused compounds is matched to a standard by name only, and may contain just the "
    "commonest pairs. A standard’s absence from it does not show that it has no look-alike."
)
ISOMERS = (
    "Isomers, which have the same atoms arranged differently, can give nearly the same spectrum. A compound "
    "that was neither in the validation nor in the library has not been ruled out by either."
)


@dataclass(frozen=True)
class Reliability:
    dossier: Dossier
    rates: list[QuotedRates]

    @property
    def results(self) -> list[FindingAccount]:
        return self.dossier.account.results

    @cached_property
    def findings(self) -> list[Compared]:
        return compared_of(self.results)

    @property
    def tests(self) -> list[AppliedTest]:
        """Each test and setting that was used, once."""
        found: dict[tuple[str, str], AppliedTest] = {}
        for applied in (test for finding in self.findings for test in finding.tests):
            found.setdefault((applied.test.name, applied.explanation.setting), applied)
        return list(found.values())

    @property
    def independence(self) -> str:
        """What was measured of the assumption behind the random-match probability."""
        measured = self.dossier.independence()
        if not measured:
            return "No measurement of how far that assumption fails is available."
        return (
            f"This was measured on {measured['compounds']:,} {measured['library']} compounds, a fifth held out at a "
            f"time. A held-out compound had exactly the ion pattern of another compound "
            f"{measured['observed_matches']:,} times, where independent ions predicted "
            f"{measured['independent']['predicted_matches']:g} such matches."
        )

    @property
    def factors(self) -> list[tuple[str, list[str]]]:
        error_rates = [
            (
                result,
                f"{group.line} {group.bounds} Part 4 says whose data these are, and what their limitations are."
                if group.quote
                else group.grounds,
            )
            for group in self.rates
            for result in group.findings
        ]
        return [
            ("Testing", self.testing),
            ("Peer review and publication", self.publication),
            ("Error rate", shared(error_rates, self.results)),
            ("Controlling standards", self.standards),
            ("General acceptance", [ACCEPTANCE]),
        ]

    def _methods(self) -> dict[str, MethodDefined]:
        return {f.analysis.method: f.method for f in self.results}

    @property
    def testing(self) -> list[str]:
        lab = self.dossier.governance
        texts = [
            "The method can be tested, by applying it to compounds that are known to be the same or different. "
            "Anyone can also recompute this case’s results from the raw files (part 8)."
        ]
        for record, method in self._methods().items():
            studies = []
            for plan in lab.all(ValidationPlanned):
                planned = lab.get(MethodDefined, plan.body.method).body
                if same_settings(planned, method):
                    under = f", of the same settings under the name {versioned(planned)}," * (
                        planned != method
                    )
                    outcome = _outcome(lab.validation_of(plan.hash))
                    studies.append(f"study {plan.body.id} on {plan.body.instrument}{under} {outcome}")
            said = f"The laboratory has recorded no validation of its method {versioned(method)}."
            if studies:
                said = (
                    f"The laboratory’s validations of its method {versioned(method)}: {'; '.join(studies)}."
                )
            if waiver := lab.approvals[record].body.waiver:
                said += f" The method was approved under a waiver of validation, for this reason: “{waiver}”."
            texts.append(said)
        if any(group.quote and group.quote.source == "public" for group in self.rates):
            texts.append(
                "The software’s own validation suite tested the deciding test on public data (part 4)."
            )
        return texts

    @property
    def publication(self) -> list[str]:
        tests = (
            choice.resolve()[0] for method in self._methods().values() for choice in method.settings.choices
        )
        texts = list(dict.fromkeys(f"The {test.title}: {publication_of(test)}" for test in tests))
        texts += [SURVEY] * any(result.found.surveyed for result in self.results)
        if any(finding.rmp for finding in self.findings):
            texts.append(
                "The random-match probability: published by Bodnar Willard, Waddell Smith and McGuffin (Rapid "
                "Commun. Mass Spectrom. 2014, 28, 83–95), who used another frequency table. The count of "
                "library matches is this software’s own, and unpublished."
            )
        return [
            *texts,
            "This report cites no peer review of the software, or of the error rates that it quotes.",
        ]

    @property
    def standards(self) -> list[str]:
        texts = [
            f"The method {versioned(method)}, follows the procedure {method.procedure.document}, version "
            f"{method.procedure.version}. It fixes the tests and their settings, and was approved before it was "
            "used here."
            for method in self._methods().values()
        ]
        review = (
            "A second person reviewed the case."
            if self.dossier.case.review
            else "The case is not yet reviewed."
        )
        texts.append(
            f"The software refuses an unapproved method and a review of one’s own work, and keeps every analysis "
            f"of the case (part 7). {review} Any accreditation named in this report is the laboratory’s "
            "statement, and is not a certification of the software."
        )
        return texts

    @property
    def limits(self) -> list[str]:
        """The limitations of this case's own results."""
        pairs = []
        for finding in self.findings:
            texts = [
                finding.disagreement,
                finding.confused_with,
                finding.outranked,
                finding.other_levels * bool(finding.contrary_levels),
            ]
            texts += [finding.overruled, *(note.text for note in finding.result.notes)]
            if finding.result.verdict == "indistinguishable":
                if finding.result.retention is None:
                    texts.append(NO_RETENTION)
                if not finding.techniques:
                    texts.append("No second technique is recorded for the item.")
            pairs += [(finding, text) for text in texts]
        of_all = [
            (result, text)
            for result in self.results
            for text in (*(n.text for n in result.analysis.notes), f"{WAIVED} See part 5." * result.waived)
        ]
        return [*shared(pairs, self.findings), *shared(of_all, self.results)]

    @property
    def general_limits(self) -> list[str]:
        return [
            f"{NO_IDENTIFICATION} The source is its Recommendations, revision 6, 2011.",
            ISOMERS,
            *[_BY_NAME] * any(finding.quote for finding in self.findings),
            self._scope,
        ]

    @property
    def _scope(self) -> str:
        kinds = {result.found.surveyed is not None for result in self.results} or {False}
        said = {
            False: "Only the peak or spectrum that the analyst chose was compared.",
            True: "A whole-run analysis searches only for the named standards, and sees only "
            "what dissolves and passes through the instrument’s column.",
        }
        return " ".join((*(said[kind] for kind in sorted(kinds)), "An item may contain other compounds."))


def _outcome(study: Entry[ValidationRecorded] | None) -> str:
    if study is None:
        return "was planned and has no result"
    body = study.body
    data = count(body.rates.compounds, "simulated compound" if body.rates.simulated else "compound")
    return f"({data}) {'did not meet' if body.shortfalls else 'met'} its criteria"
