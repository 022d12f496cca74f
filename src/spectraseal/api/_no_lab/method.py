"""What the commands that compare need besides the public calls."""

from typing import TYPE_CHECKING

from spectraseal.chromatography.peak_list import ListedPeak as ListedPeak
from spectraseal.methods.base import Plot as Plot
from spectraseal.methods.base import Series as Series
from spectraseal.methods.defaults import BY_DEFAULT as BY_DEFAULT
from spectraseal.methods.defaults import lacks_replicates as lacks_replicates
from spectraseal.methods.defaults import noted as noted
from spectraseal.methods.matching.rmp import CAVEAT as CAVEAT
from spectraseal.methods.matching.rmp import RmpParameters as RmpParameters
from spectraseal.methods.matching.rmp import format_rmp as format_rmp
from spectraseal.methods.registry import get_test as get_test
from spectraseal.reports.plots.charts import plot_svg as plot_svg

if TYPE_CHECKING:
    from spectraseal.methods.settings import Settings


def welch_alone(settings: "Settings") -> str | None:
    """The warning for a method in which no other test checks the t-test, with the suite's rates."""
    from spectraseal.casework.documents.quotes import public_rates
    from spectraseal.methods import advice

    return advice.welch_alone(settings, public_rates())
