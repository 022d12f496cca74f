"""Whole runs: peaks and components."""

from spectraseal.api._no_lab.components.listing import ComponentList as ComponentList
from spectraseal.api._no_lab.components.listing import list_components as list_components
from spectraseal.api._no_lab.reading import PeakList as PeakList
from spectraseal.api._no_lab.reading import list_peaks as list_peaks
from spectraseal.chromatography.extraction import Extraction as Extraction
