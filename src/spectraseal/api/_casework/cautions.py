"""What only the commands need of cautions."""

from spectraseal.casework.cautions.caution import CODES as CODES
from spectraseal.casework.cautions.policy import STRICT as STRICT
from spectraseal.casework.cautions.policy import lab_policy as lab_policy
from spectraseal.casework.cautions.rules import blocking as blocking
from spectraseal.casework.cautions.steps import copy_warning as copy_warning
from spectraseal.casework.cautions.steps import known_codes as known_codes
from spectraseal.casework.cautions.steps import raised_by as raised_by
from spectraseal.casework.cautions.steps import to_override as to_override
