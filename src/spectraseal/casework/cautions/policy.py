"""Which cautions stop work, in the whole lab and in one case. Pure."""

from typing import NamedTuple

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import declared_cautions
from spectraseal.casework.cautions.kinds import PolicySet
from spectraseal.casework.governance import Governance
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.catalogue.entry import Effect


class Policy(NamedTuple):
    refuse: frozenset[str] = frozenset()
    review_code: bool = False

    def refuses(self, code: str) -> bool:
        return not declared_cautions()[code].codes.isdisjoint(self.refuse)


def strict_policy() -> Policy:
    """The policy of every case that a sequence entered, and what `policy set` chooses by default."""
    stopping = (
        code for code, declared in declared_cautions().items() if declared.effect is Effect.STOPS_CASE
    )
    return Policy(frozenset(stopping), review_code=True)


def lab_policy(lab: Governance) -> Policy:
    policies = lab.all(PolicySet)
    if not policies:
        return Policy()
    return Policy(frozenset(policies[-1].body.refuse), policies[-1].body.review_code)


def policy_for(lab: Governance, case: Case) -> Policy:
    """The policy that applies to a case: the lab's, with the strict policy added if a sequence entered its runs."""
    policy = lab_policy(lab)
    if case.all(InjectionsRecorded):
        return Policy(policy.refuse | strict_policy().refuse, review_code=True)
    return policy
