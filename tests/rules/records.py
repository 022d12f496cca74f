"""A lab and a case in memory, for testing rules in milliseconds.

Nothing is signed, stored or computed: a test states what each result was. A body holds only the fields that
the rules read, so a rule that reads another one fails with an AttributeError until it is added here.
"""

from contextlib import nullcontext
from hashlib import sha256
from itertools import count
from types import SimpleNamespace

import pytest

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import ItemMeasured, SchemeDefined, Units
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry, StoredFile
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.records.rule import RULES, Step
from spectraseal.casework.records.subjects import parts
from spectraseal.casework.resources.kinds import Approved, MethodDefined
from spectraseal.casework.sequences.kinds import InjectionsRecorded, ItemRun
from spectraseal.errors import RefusedError
from spectraseal.methods.base import Note
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Basis
from spectraseal.methods.retention import RetentionCheck
from spectraseal.methods.survey.results import Finding, Survey
from spectraseal.version import ENGINE

parts("rules")  # importing them registers their rules

DRUG = "Cocaine"
NOW = "2025-06-30T12:00:00.000000Z"
INJECTED = "2025-06-10T12:00:00Z"
NO_RULE = "the method has no retention rule"
FAILED_CONTROL = Note(code="control-failed", text="A control failed.")
_RESULT_OF_CAUSE = {"match": "detected", "no-peak": "not-detected", "other-compound": "not-detected"}
BASIS = Basis.model_construct(test="tolerance", engine=ENGINE)
_SEQ = count(1)


def refused(words):
    """Expect a refusal with these words, or none if `words` is None."""
    return nullcontext() if words is None else pytest.raises(RefusedError, match=words)


def digest(name):
    return sha256(name.encode()).hexdigest()


def stored(name):
    return StoredFile(name=name, sha256=digest(name))


def entry(body, **stated):
    seq = next(_SEQ)
    usual = {"signer": "analyst", "name": "Demo User", "time": NOW, "stream_previous": None}
    return Entry(SimpleNamespace(seq=seq, hash=digest(str(seq)), kind=body.kind, **usual | stated), body)


def evidence(name, **stated):
    """Of a whole run. As in a vendor's folder, a method file that all runs share follows the data file."""
    usual = {
        "label": name,
        "files": (stored(name), stored("method file")),
        "fingerprint": digest(name),
        "is_run": True,
        "index": None,
        "time": None,
        "extraction_options": None,
        "instrument": None,
        "run_name": None,
        "acquired": INJECTED,
        "acquired_declared": True,
    }
    return Evidence.model_construct(engine=ENGINE, **usual | stated)


def comparison(verdict, retention):
    check = None if retention == NO_RULE else RetentionCheck(passed=retention, text="")
    return Comparison.model_construct(verdict=verdict, reason="As compared.", retention=check)


def method(**stated):
    usual = {"name": "routine", "version": 1, "table": None, "calibration": None, "library": None}
    return MethodDefined.model_construct(**usual | stated)


def scheme(**stated):
    return SchemeDefined(**{"name": "drugs", "version": 1, "gcms_alone": True} | stated)


class Records:
    """The case C-1, with the items 1 and 2, and one run of the drug's standard, R1."""

    def __init__(self):
        self.lab = Governance()
        items = tuple(cases.Item(id=item, description="Powder") for item in "12")
        self.case = Case(entry(cases.CaseOpened(case="C-1", customer="Demo Customer", items=items)))
        self.spectrum("reference", standard=DRUG)

    def judge(self, body, signer="analyst"):
        """Apply the rules that are registered for the body's kind."""
        step = Step(signer, next(_SEQ), NOW, self.lab, self.case)
        for check in RULES[type(body)]:
            check(body, step)

    def govern(self, body):
        self.lab.apply(added := entry(body))
        return added.hash

    def approve(self, resource):
        subject = self.govern(resource)
        self.govern(Approved.model_construct(subject=subject))
        return subject

    def add(self, body, **stated):
        self.case.apply(added := entry(body, **stated))
        return added

    def void(self):
        self.add(cases.CaseVoided(case="C-1", reason="Opened by mistake"))

    def spectrum(self, role, run=None, **stated):
        """Add a spectrum, and return its id. Its file has that name, unless `run` gives other evidence."""
        number = 1 + sum(spectrum.role == role for spectrum in self.case.spectra.values())
        name = f"{role[0].upper()}{number}"
        spectrum = cases.CaseSpectrum.model_construct(
            id=name, role=role, evidence=run or evidence(name), **stated
        )
        self.add(cases.SpectraAdded.model_construct(spectra=(spectrum,)))
        return name

    def survey(
        self, cause="match", *, item="1", run=None, retention=True, components=(), held=False, **stated
    ):
        """A new whole run of an item, with a finding of this cause for each standard."""
        name = self.spectrum("questioned", run, item=item)
        result = _RESULT_OF_CAUSE.get(cause, "inconclusive")
        compared = comparison("indistinguishable", retention) if cause == "match" else None
        found = {"result": result, "cause": cause, "reason": "As surveyed.", "comparison": compared}
        findings = tuple(
            Finding.model_construct(compound=compound, **found | {"in_blank": False} | stated)
            for compound in dict.fromkeys(spectrum.standard for spectrum in self.case.active("reference"))
        )
        survey = Survey.model_construct(components=components, findings=findings)
        inputs = dict(zip(("questioned", "reference", "blanks"), self.case.survey_inputs(name), strict=True))
        self.add(
            cases.SurveyRecorded.model_construct(
                id=f"W{name[1:]}", item=item, result=survey, basis=BASIS, **inputs
            )
        )
        if held:
            self.hold(name)
        return self

    def pick(self, verdict="indistinguishable", *, retention=True, blanks=(False,), engine=ENGINE, taken=()):
        """A new picked peak of item 1, compared with the drug's standard."""
        peak = f"peak {len(self.case.spectra)}"
        name = self.spectrum("questioned", evidence(peak, time=5.0), item="1", component=peak)
        analysis = cases.AnalysisRecorded.model_construct(
            id=f"A{name[1:]}",
            item="1",
            component=peak,
            standard=DRUG,
            questioned=(name,),
            reference=("R1",),
            blanks=(),
            blank_checks=[cases.BlankCheck(blank="B1", found=found, ratio=None, text="") for found in blanks],
            result=comparison(verdict, retention),
            taken=taken,
            basis=BASIS if engine == ENGINE else BASIS.model_copy(update={"engine": engine}),
        )
        self.add(analysis)
        return self

    def hold(self, spectrum):
        run = ItemRun.model_construct(
            spectrum=spectrum, vial="", evidence=self.case.spectra[spectrum].evidence, holds=(FAILED_CONTROL,)
        )
        self.add(InjectionsRecorded.model_construct(sequence="", runs=(run,), set_aside=()))

    def technique(self, name, *supports, item="1"):
        self.add(
            cases.TechniqueRecorded(case="C-1", item=item, technique=name, result="Run", supports=supports)
        )
        return self

    def units(self, received, tested, *, at_random=True):
        units = Units(received=received, tested=tested, at_random=at_random)
        self.add(ItemMeasured(case="C-1", item="1", weight=None, units=units))
        return self
