"""The most that a reader accepts, so that a damaged file cannot use up the memory or run for hours.

Each limit is the project's own choice, and is far above any real file. It is checked before the work is done.
"""

from spectraseal.errors import InputError

MAX_FILE_BYTES = 2 * 1024**3
MAX_SPECTRA = 2_000_000  # spectra or scans in one file
MAX_PEAKS = 1_000_000  # in one spectrum or scan
MAX_POINTS = 200_000_000  # peaks in one file
MAX_MZ = 100_000
MAX_ABUNDANCE = 1e30  # keeps sums of squares finite
MAX_XML_DEPTH = 64
MAX_RECORD_CHARACTERS = 32 * 1024**2  # one record, or one line, of a text file
MAX_TABLE_BYTES = 128 * 1024**2  # a table as text, or a workbook once unpacked
MAX_TYPED_BYTES = 5_000_000  # a ladder, a table of counts, a manifest or a worklist
MAX_TABLE_ROWS = 1_000_000
MAX_TITLE_LINES = 100_000  # between two tables
MAX_TABLE_COLUMNS = 5_000
MAX_TABLE_CELLS = 10_000_000
MAX_WORKBOOK_PARTS = 2_000
MAX_FIELDS = 1_000  # fields or lines of text that belong to a whole file, and not to one spectrum

# Longer text is not refused. It is just not searched for a heading or a label, which bounds the work of the patterns.
LONGEST_LABEL = 200
# A line of more characters than this has its size checked before it is split. Shorter lines skip the check, for speed.
LONG_LINE = 10_000


def require_within(count: int, limit: int, what: str, place: str) -> None:
    """Refuse `count` of `what` (a plural, such as "peaks") at `place` if that is past `limit`."""
    if count > limit:
        raise InputError(
            f"{place}: has more than the limit of {limit:,} {what}. "
            "Check that it is the right file, or export a smaller part of it."
        )
