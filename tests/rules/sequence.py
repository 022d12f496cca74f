"""One faultless sequence, in memory. A test changes one thing in it."""

from spectraseal.casework.resources.kinds import InstrumentRegistered
from spectraseal.casework.sequences import kinds as sequences
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.standards.kinds import StandardRegistered
from tests.rules.records import DRUG, INJECTED, Records, digest, evidence, method, stored

KEY = digest("the case's key")
# Each injection's role and file, from position 1.
ORDER = (
    ("blank", "first blank"),
    ("standard", "R2"),
    ("control", "control 3"),
    ("blank", "B1"),
    ("sample", "Q1"),
    ("control", "control 6"),
    ("blank", "last blank"),
)


def changed(model, **changes):
    return model.model_copy(update=changes)


def control(position, *, passed=True):
    run = evidence(f"control {position}")
    return sequences.Control.model_construct(position=position, compound=DRUG, passed=passed, evidence=run)


def injection(position, role, file, key=KEY):
    data = file and digest(file)
    tag = sequences.tag_of(key, position, data) if role in ("sample", "set-aside") else None
    return sequences.Injection(role=role, acquired=INJECTED, data=data, tag=tag)


def set_aside(position, *files, **stated):
    usual = {"item": "1", "reason": "Leak", "files": tuple(map(stored, files))}
    return sequences.SetAside.model_construct(position=position, **usual | stated)


class Sequence(Records):
    def __init__(self, *, standard_injected=INJECTED, **routine):
        super().__init__()
        self.govern(InstrumentRegistered(instrument="GCMS-1", description="Simulated GC-MS"))
        asked = Routine(**routine) if routine else None
        approved = self.approve(method(routine=asked))
        self.standard = self.approve(StandardRegistered.model_construct(name="cocaine", version=1))
        self.spectrum("questioned", item="1")
        self.spectrum("blank", serves=("Q1",))
        self.spectrum("reference", evidence("R2", acquired=standard_injected), standard=DRUG, serves=("Q1",))
        shared = {"sequence": "S-1", "instrument": "GCMS-1", "method": approved}
        injections = tuple(injection(position, *row) for position, row in enumerate(ORDER, 1))
        self.account = sequences.SequenceEntered(injections=injections, **shared)
        self.run = sequences.ItemRun.model_construct(
            position=5,
            item="1",
            spectrum="Q1",
            evidence=evidence("Q1"),
            blank="B1",
            controls=(3, 6),
            holds=(),
        )
        self._injections = sequences.InjectionsRecorded.model_construct(
            case="C-1",
            key=KEY,
            standards=(self.standard,),
            earlier=(),
            tunes=(),
            controls=(control(3), control(6)),
            set_aside=(),
            **shared,
        )

    def injections(self, run=None, **changes):
        """The case's record, with changes to its one run and to the rest."""
        return changed(self._injections, **{"runs": (changed(self.run, **run or {}),)} | changes)
