"""Find the public datasets, check them against the manifest, and read them with the product's readers."""

import csv
import hashlib
import io
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal

from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.text.decoding import first_few
from spectraseal.model import Model
from spectraseal.progress import Progress, silent
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.datasets import massbank_records
from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.suite.protocol_files import shipped_text, shipped_toml

NIST = "nist-minmax"
MASSBANK = "massbank"
NIST_DATA = "public NIST data (Moorthy and Sisco 2021)"
_MASSBANK_FILES = [f"massbank_ei_{licence}.msp" for licence in ("CC-BY", "CC-BY-SA", "CC-BY-NC-SA")]


class Dataset(Model):
    """A manifest entry, and what was found of it."""

    name: str
    folder: str
    title: str
    archive: str  # its address
    origin: str
    licence: str
    how_to_get: str
    files: int
    sha256: str  # of the manifest's list of checksums
    state: Literal["verified", "not supplied", "wrong"]
    missing: tuple[str, ...] = ()
    altered: tuple[str, ...] = ()

    @property
    def problem(self) -> str:
        """Why the dataset cannot be used, or nothing."""
        if self.state == "not supplied":
            return f"The dataset {self.name} was not supplied."
        faults = [
            f"{len(names)} of its {self.files} files {what} ({first_few(names)})"
            for names, what in ((self.altered, "failed the checksum"), (self.missing, "could not be found"))
            if names
        ]
        return f"The dataset {self.name} was not used: {' and '.join(faults)}." if faults else ""


@cache
def manifest() -> dict[str, dict[str, str]]:
    return shipped_toml("datasets.toml")


def folder_of(data: Path, name: str) -> Path:
    return data / manifest()[name]["folder"]


def check_datasets(data: Path | None) -> tuple[Dataset, ...]:
    if data is not None and not data.is_dir():
        raise InputError(f"{data} is not a folder. To make and fill one: spectraseal datasets {data}")
    return tuple(check_dataset(name, data) for name in manifest())


def check_dataset(name: str, data: Path | None) -> Dataset:
    folder, entry = folder_of(data or Path(), name), manifest()[name]
    original = data is not None and name == MASSBANK and massbank_records.is_original(folder)
    listing = shipped_text(massbank_records.LISTING if original else f"checksums/{name}.sha256")
    sums = checksums(name)
    files = list(massbank_records.listed()) if original else list(sums)
    how = f"spectraseal datasets DIR --download, or fetch {entry['archive']} and give it with --archive."
    known = {
        **entry,
        "name": name,
        "how_to_get": how,
        "files": len(files),
        "sha256": digest("", listing.encode()),
    }
    if data is None or not folder.exists():
        return Dataset.model_validate({**known, "state": "not supplied"})
    missing = [file for file in files if not (folder / file).is_file()]
    if original:
        altered = massbank_records.altered(folder)
    else:
        present = (file for file in files if (folder / file).is_file())
        altered = [file for file in present if digest(file, read_bytes(folder / file)) != sums[file]]
    state = "wrong" if missing or altered else "verified"
    return Dataset.model_validate({**known, "state": state, "missing": missing, "altered": altered})


def checksums(name: str) -> dict[str, str]:
    lines = (line.partition("  ") for line in shipped_text(f"checksums/{name}.sha256").splitlines())
    return {file: sha256 for sha256, _, file in lines}


def digest(file: str, data: bytes) -> str:
    # Git changes line ends when it checks a text file out on Windows.
    return hashlib.sha256(data if file.endswith(".ms") else data.replace(b"\r\n", b"\n")).hexdigest()


def read_spectra(path: Path) -> list[Spectrum]:
    from spectraseal.formats.read import read_document

    return list(read_document([RawFile(path.name, read_bytes(path))]).spectra)


def load_nist(data: Path, progress: Progress = silent) -> Standards:
    """The 144 standards in the order of their codes, each with its 10 replicates in order."""
    notes = shipped_toml("nist-standards.toml")
    compound = {code: codes[0] for codes in notes["same_compound"] for code in codes}
    family = nist_families()
    names = _names(data / NIST / "compounds.csv") | notes["names"]
    files = list(checksums(NIST))
    replicates = defaultdict(list)
    for done, file in enumerate(files, 1):
        replicates[file.rpartition("-")[0]].append(read_spectra(data / NIST / file)[0])
        progress("Reading the NIST standards", done, len(files))
    members = (
        Standard(
            code, names.get(code, code), tuple(spectra), compound.get(code, code), family.get(code, code)
        )
        for code, spectra in replicates.items()
    )
    return Standards(tuple(members), NIST_DATA)


def with_synonyms(standards: Standards) -> Standards:
    """The standards as error rates count them: two names of one compound are merged, and each has its series."""
    first = {code: codes[0] for codes in shipped_toml("nist-standards.toml")["synonyms"] for code in codes}
    members = (
        replace(
            member, compound=first.get(member.code, member.compound), series=member.code.rpartition("/")[0]
        )
        for member in standards.members
    )
    return replace(standards, members=tuple(members))


def nist_families() -> dict[str, str]:
    """The formula of each standard that has an isomer among the others, by its code. They are model-labelled."""
    isomers = shipped_toml("nist-standards.toml")["isomers"]
    return {code: formula for formula, codes in isomers.items() for code in codes}


def nist_compounds(folder: Path) -> dict[str, str]:
    """The name of each standard's compound, by its code. Two standards of one compound have one name."""
    notes = shipped_toml("nist-standards.toml")
    names: dict[str, str] = _names(folder / "compounds.csv") | notes["names"]
    return names | {code: names.get(codes[0], codes[0]) for codes in notes["synonyms"] for code in codes}


def _names(path: Path) -> dict[str, str]:
    if not path.is_file():
        return {}
    try:
        rows = csv.DictReader(io.StringIO(read_bytes(path).decode("utf-8-sig")))
        return {row["code"]: row["name"] for row in rows if row["name"]}
    except (UnicodeError, KeyError, csv.Error):
        raise InputError(
            f"{path}: expected UTF-8 CSV with the columns code and name. Mend or remove it."
        ) from None


def load_massbank(data: Path) -> list[Spectrum]:
    """The records in the order of their licences: CC BY, CC BY-SA, CC BY-NC-SA.

    From MassBank's own files, only those that the studies use are read: 70 eV, with an InChIKey.
    """
    folder = data / MASSBANK
    files = list(massbank_records.listed()) if massbank_records.is_original(folder) else _MASSBANK_FILES
    return [spectrum for file in files for spectrum in read_spectra(folder / file)]
