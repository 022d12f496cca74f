"""Whole runs: peaks and components."""

from spectraseal.api._reading import PeakList as PeakList
from spectraseal.api._reading import list_peaks as list_peaks
from spectraseal.api._runs import ComponentList as ComponentList
from spectraseal.api._runs import list_components as list_components
from spectraseal.chromatography.extraction import Extraction as Extraction
