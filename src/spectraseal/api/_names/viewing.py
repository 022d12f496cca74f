"""The interactive page."""

from spectraseal.api._viewing import View as View
from spectraseal.api._viewing import view as view
