"""Validation."""

from spectraseal.api._no_lab.validating import validate as validate
from spectraseal.api._no_lab.validating import validation_pdf as validation_pdf
from spectraseal.methods.error_rates import Criteria as Criteria
from spectraseal.validation.datasets.archives import get_datasets as get_datasets
from spectraseal.validation.own.steps import plan_validation as plan_validation
from spectraseal.validation.own.steps import repeat_validation as repeat_validation
from spectraseal.validation.own.steps import run_validation as run_validation
