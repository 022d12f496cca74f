"""MassBank in its own form, with a file for each record, for users who do not have its conversion to MSP.

The listing names the records that the studies use, in order. Each has a short digest of all that the studies read
from it, which shows that the two forms have the same content.
"""

import hashlib
from pathlib import Path

from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.search.trial import STANDARD_EV
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.suite.protocol_files import shipped_text

LISTING = "checksums/massbank-records.txt"
_DIGEST_DIGITS = 16  # as many as the listing has


def digest(record: Spectrum) -> str:
    stated = f"{record.fields.get('inchikey')} {record.acquisition.electron_energy == STANDARD_EV}"
    peaks = record.mz.astype("<f8").tobytes() + record.abundance.astype("<f8").tobytes()
    return hashlib.sha256(stated.encode() + peaks).hexdigest()[:_DIGEST_DIGITS]


def listed() -> dict[str, str]:
    """Each record's file, and its digest. A line that ends in a colon names the contributor of those below."""
    records, contributor = {}, ""
    for line in shipped_text(LISTING).splitlines():
        if line.endswith(":"):
            contributor = line[:-1]
        else:
            number, short = line.split()
            records[f"{contributor}/MSBNK-{contributor}-{number}.txt"] = short
    return records


def is_original(folder: Path) -> bool:
    return not any(folder.glob("*.msp")) and any(folder.glob("*/MSBNK-*.txt"))


def digest_of_file(name: str, data: bytes) -> str:
    """Empty for a file that cannot be read as one record."""
    from spectraseal.formats.document import RawFile
    from spectraseal.formats.read import read_document

    try:
        return " ".join(map(digest, read_document([RawFile(name, data)]).spectra))
    except InputError:
        return ""


def altered(folder: Path) -> list[str]:
    present = {file: short for file, short in listed().items() if (folder / file).is_file()}
    return [
        file for file, short in present.items() if digest_of_file(file, read_bytes(folder / file)) != short
    ]
