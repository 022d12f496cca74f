"""Reading, converting and searching files; errors and the installation."""

from spectraseal.api._no_lab.reading import convert as convert
from spectraseal.api._no_lab.reading import inspect as inspect
from spectraseal.api._no_lab.reading import load_spectra as load_spectra
from spectraseal.api._no_lab.reading import make_spectrum as make_spectrum
from spectraseal.api._no_lab.searching import SearchResult as SearchResult
from spectraseal.api._no_lab.searching import evaluate_library as evaluate_library
from spectraseal.api._no_lab.searching import search as search
from spectraseal.api._start.installation import check_installation as check_installation
from spectraseal.errors import InputError as InputError
from spectraseal.errors import RefusedError as RefusedError
from spectraseal.errors import SetupError as SetupError
from spectraseal.errors import SpectrasealError as SpectrasealError
from spectraseal.errors import StoreError as StoreError
from spectraseal.formats.document import ReadOptions as ReadOptions
from spectraseal.search.options import SearchOptions as SearchOptions
from spectraseal.spectra.spectrum import Spectrum as Spectrum
from spectraseal.version import VERSION as VERSION
