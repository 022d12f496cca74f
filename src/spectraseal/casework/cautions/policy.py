"""Which cautions are refusals, for the lab and for one case. Pure."""

from typing import NamedTuple

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.kinds import PolicySet
from spectraseal.casework.governance import Governance
from spectraseal.casework.sequences.kinds import InjectionsRecorded


class Policy(NamedTuple):
    refuse: frozenset[str] = frozenset()
    review_code: bool = False


STRICT = Policy(
    frozenset(
        {
            "run-reused",
            "standard-renamed",
            "blank-not-before",
            "run-before-receipt",
            "earlier-result",
            "withdrawn",
            "venting-recorded-late",
            "key-compromised",
            "self-approved",
            "worked-in-backup",
        }
    ),
    review_code=True,
)


def lab_policy(lab: Governance) -> Policy:
    policies = lab.all(PolicySet)
    if not policies:
        return Policy()
    return Policy(frozenset(policies[-1].body.refuse), policies[-1].body.review_code)


def policy_for(lab: Governance, case: Case) -> Policy:
    """The lab's policy. A case with runs that a sequence entered is under the strict one as well."""
    policy = lab_policy(lab)
    if case.all(InjectionsRecorded):
        return Policy(policy.refuse | STRICT.refuse, review_code=True)
    return policy
