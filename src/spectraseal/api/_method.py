"""What the commands that compare need besides the public calls."""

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
