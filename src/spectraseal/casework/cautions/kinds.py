"""Records of the lab's policy on cautions, and of the reasons that override it."""

from typing import Annotated

from pydantic import Field

from spectraseal.casework.cases.kinds import CaseBody
from spectraseal.casework.records.body import Body, Id, Text
from spectraseal.model import Model


class PolicySet(Body):
    """Each policy replaces the one before it. It binds every later record, whatever its schema."""

    kind = "policy.set"
    meaning = "set the lab's policy on cautions"

    refuse: tuple[Id, ...]  # the codes that stop the work until a reason is recorded
    review_code: bool  # whether an approval must cite the code of the state that was read
    reason: Text


class Overridden(Model):
    code: Id
    about: str
    text: Text  # as the signer was shown it


class CautionsOverridden(CaseBody):
    """Lets a case go on despite these cautions. They still show, with the reason."""

    kind = "case.override"
    meaning = "gave a reason to go on despite a caution"
    roles = ("analyst", "manager")

    cautions: Annotated[tuple[Overridden, ...], Field(min_length=1)]
    reason: Text


class StandardDoubted(CaseBody):
    """Written with reference spectra that the lab's library or earlier runs of their name contradict."""

    kind = "case.standard-doubted"
    meaning = "added a standard that the lab's records contradict"

    spectra: Annotated[tuple[Id, ...], Field(min_length=1)]
    text: Text
