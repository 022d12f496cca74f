"""WeasyPrint and the system libraries that it needs, and the folder in which it keeps fonts."""

import contextlib
import io
import os
import re
import shutil
import sys
import tempfile
import time
import warnings
import weakref
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from spectraseal.errors import SetupError

_INSTALL = """Install Pango, which brings all the libraries that WeasyPrint needs:
  Windows:        pip install "spectraseal[windows]", which needs no administrator. With no network, add
                  --no-index --find-links wheels (SOP-01). Or install MSYS2, run
                  `pacman -S mingw-w64-ucrt-x86_64-pango` in its shell, and if it is not in C:\\msys64, set
                  WEASYPRINT_DLL_DIRECTORIES to its ucrt64\\bin folder
  Debian, Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  macOS:          brew install pango
Then run `spectraseal doctor`."""
_ON_WINDOWS = os.name == "nt"
_JUST_MADE = 2  # seconds, in which a new folder's process may not yet have marked it as in use
_FONT_FOLDERS = "spectraseal-fonts-"


@cache
def load_weasyprint() -> Any:
    if folder := wheel_libraries():
        if sys.platform == "win32":
            os.add_dll_directory(str(folder))
        # The libraries are first looked for on the PATH, where another program's copy of one may come first.
        os.environ["PATH"] = f"{folder}{os.pathsep}{os.environ.get('PATH', '')}"
        os.environ["WEASYPRINT_DLL_DIRECTORIES"] = str(folder)
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import weasyprint
    except ImportError as error:
        raise SetupError(f"PDFs need the Python package {error.name}. Install spectraseal again.") from None
    except OSError as error:
        named = re.search(r"library '([^']+)'", str(error))
        library = f"the system library {named[1]}" if named else f"a system library ({error})"
        raise SetupError(f"PDFs cannot be made: {library} is missing. {_INSTALL}") from None
    return weasyprint


def wheel_libraries() -> Path | None:
    """The folder in which the extra "windows" put Pango, unless the user has named other libraries."""
    package = find_spec("gstreamer_libs") if _ON_WINDOWS else None
    if package is None or package.origin is None:
        return None
    folder = Path(package.origin).parent / "bin"
    return folder if os.environ.get("WEASYPRINT_DLL_DIRECTORIES", "") in ("", str(folder)) else None


def font_configuration() -> Any:
    """WeasyPrint's store of fonts, which it copies to a temporary folder.

    Windows cannot delete a font that Pango has mapped, so the folder outlives the process. There it gets a name
    of our own, and the folders of processes that have ended are deleted.
    """
    configuration = load_weasyprint().text.fonts.FontConfiguration()
    if _ON_WINDOWS:
        _sweep()
    folder = configuration._folder = Path(tempfile.mkdtemp(prefix=_FONT_FOLDERS))
    if _ON_WINDOWS:
        configuration.in_use = (folder / "in-use").open("wb")
    # A store that is still in use at exit is never dropped, so it would not delete its folder itself.
    weakref.finalize(configuration, shutil.rmtree, folder, ignore_errors=True)
    return configuration


def _sweep() -> None:
    for old in Path(tempfile.gettempdir()).glob(f"{_FONT_FOLDERS}*"):
        with contextlib.suppress(OSError):
            if time.time() - old.stat().st_mtime > _JUST_MADE:
                # Windows refuses this while another process has the file open.
                (old / "in-use").unlink(missing_ok=True)
                shutil.rmtree(old)
