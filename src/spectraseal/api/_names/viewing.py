"""The interactive page."""

from spectraseal.api._no_lab.viewing import View as View
from spectraseal.api._no_lab.viewing import view as view
