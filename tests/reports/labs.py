"""Steps that the documents' tests share."""

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.resources import definitions
from spectraseal.casework.resources import steps as resources
from spectraseal.methods.error_rates import Criteria
from spectraseal.validation.own.steps import plan_validation, run_validation

EASY = Criteria(false_association=1, false_exclusion=1, inconclusive=1, compounds=2)


def validate(bench, criteria=EASY, compounds="wxyz"):
    """A small study of the bench's method, so that its cases have rates to quote."""
    plan = plan_validation(bench["qm"], "routine", criteria, draws=2)
    manifest = bench.manifest(f"{plan.body.id}.csv", compounds, range(11, 17))
    return run_validation(bench["qm"], plan.body.id, manifest, simulated=True)


def use_method(bench, settings):
    definitions.define_method(bench["analyst"], "routine", settings)
    resources.approve(bench["qm"], "method", "routine", waiver="Simulated data")


def finish(bench, case="C-1", signer="analyst", **signing):
    cases.sign_case(bench[signer], case, **signing)
    cases.review_case(bench["reviewer"], case, approve=True, code=bench.state(case).code)
