"""Whole runs: peaks and components."""

from spectraseal.api._reading import PeakList as PeakList
from spectraseal.api._reading import list_peaks as list_peaks
from spectraseal.chromatography.extraction import Extraction as Extraction
