"""When an analyst may conclude "contains" although the finding is inconclusive. Pure.

The judgement replaces the software's comparison of spectrum and retention time, and nothing else. The scheme's blank
and second technique are needed as usual.
"""

from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.conclusions.kinds import SchemeDefined

# The inconclusive findings in which the run shows a sign of the compound that an analyst could judge.
_WITH_A_SIGN = ("undecided", "trace", "saturated")


def why_not_judged(finding: ItemFinding, scheme: SchemeDefined) -> str | None:
    if not scheme.judgement:
        return (
            f"The scheme {scheme.title} does not allow a conclusion by the analyst's judgement. A manager can "
            "approve one that does: spectraseal scheme define NAME --judgement"
        )
    if finding.holds:
        return "A judgement is never allowed on a run that failed a quality check. Inject the item again."
    if finding.result == "detected":
        return "The compound was detected, so no judgement is needed. Leave out --judgement."
    if finding.result != "inconclusive":
        return f"The finding is: {finding.words}. A judgement is allowed only on an inconclusive finding."
    if finding.contradicted:
        return f"A judgement cannot choose between runs. {finding.reason}"
    surveyed = finding.surveyed
    if surveyed and (surveyed.cause not in _WITH_A_SIGN or surveyed.component is None):
        return f"The run shows no peak of the item's own that could be judged. {finding.reason}"
    return None
