"""Mascot generic format: KEY=value lines and peaks, between BEGIN IONS and END IONS."""

import re
from collections.abc import Sequence

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.text.decoding import numbered_lines, preview, quoted
from spectraseal.formats.text.header import TANDEM, Header
from spectraseal.formats.text.numbers import Cell, read_peaks, repeated_mz
from spectraseal.spectra.spectrum import Spectrum

_FIELD = re.compile(r"([A-Za-z_][^=]{0,60}(?==)|(?i:num ?peaks)(?=:)).(.*)")
# A peak may be followed by its charge or by a note.
_PEAK = re.compile(r"""(\S+)\s+(\S+)(?:\s+(?:[0-9]{1,2}[-+]?|[-+][0-9]|["'#A-Za-z\[?].*))?""")


def recognises(data: bytes) -> bool:
    return bool(re.search(r"(?im)^[ \t]*BEGIN IONS[ \t]*$", preview(data)))


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    where = f"{files[0].name}, line"
    spectra: list[Spectrum] = []
    warnings: list[str] = []
    shared: dict[str, str] = {}  # a field outside any block applies to every block after it
    block: list[tuple[int, str]] = []
    has_comments = False
    for number, line in numbered_lines(files[0], options, warnings):
        mark = line.upper()
        if line[0] in "#;!/":
            if not has_comments:
                warnings.append(f"Comment lines, such as line {number}, were not read.")
            has_comments = True
        elif mark == "END IONS" and block:
            spectra.append(_spectrum(block, shared, options, where))
            limits.require_within(len(spectra), limits.MAX_SPECTRA, "spectra", files[0].name)
            block = []
        elif mark == "BEGIN IONS" and block:
            break
        elif mark == "BEGIN IONS" or block:
            block.append((number, line))
            limits.require_within(len(block), limits.MAX_PEAKS, "peaks in one spectrum", f"{where} {number}")
        elif match := _FIELD.fullmatch(line):
            shared[match[1].strip()] = match[2].strip()
            limits.require_within(
                len(shared), limits.MAX_FIELDS, "fields outside any spectrum", files[0].name
            )
        elif not spectra and line[0].isalpha() and mark != "END IONS":
            warnings.append(f"The text above the first spectrum, {quoted(line)}, was not read.")
            limits.require_within(
                len(warnings), limits.MAX_FIELDS, "lines above the first spectrum", files[0].name
            )
        else:
            raise InputError(
                f"{where} {number}: {quoted(line)} is outside BEGIN IONS and END IONS. "
                "The file may be cut short. Export it again."
            )
    if block:
        raise InputError(
            f"{where} {block[0][0]}: this spectrum has no END IONS, so the file is cut short. Export it "
            "again."
        )
    return Document("mgf", spectra, warnings=tuple(warnings))


def _spectrum(
    block: list[tuple[int, str]], shared: dict[str, str], options: ReadOptions, where: str
) -> Spectrum:
    pairs: list[tuple[str, str]] = []
    mz: list[Cell] = []
    abundance: list[Cell] = []
    for number, line in block[1:]:
        if match := _FIELD.fullmatch(line):
            pairs.append((match[1].strip(), match[2].strip()))
        elif match := _PEAK.fullmatch(line):
            mz.append((number, match[1]))
            abundance.append((number, match[2]))
        else:
            raise InputError(
                f"{where} {number}: {quoted(line)} is not an m/z and an abundance. Correct it, or export "
                "the file again."
            )
    own = {key for key, _ in pairs}
    pairs += [pair for pair in shared.items() if pair[0] not in own]
    given = {key.upper(): value for key, value in reversed(pairs)}
    header = Header().add(pairs)
    header.default(name=given.get("TITLE"))
    # GC-MS programs fill in MSLEVEL=2 and PEPMASS only because the format's other users expect them.
    header.values.pop("level_hint", None)
    precursor = re.match(r"[0.,]*[1-9]", given.get("PEPMASS", ""))
    if precursor and given.get("MSLEVEL") != "1" and not header.values.keys() & {"ionisation", "source_hint"}:
        header.default(ionisation=TANDEM)
        header.warnings.append(
            "The spectrum has a precursor ion (PEPMASS), so it is taken as MS/MS. "
            "If it is a full EI spectrum, add the line IONIZATION=EI."
        )
    peaks = read_peaks(mz, abundance, options, where)
    header.warnings += repeated_mz(peaks[0]) if mz else [f"The spectrum at line {block[0][0]} has no peaks."]
    if header.count not in (None, len(mz)):
        header.warnings.append(
            f"The spectrum at line {block[0][0]} declares {header.count} peaks but lists {len(mz)}."
        )
    return header.spectrum(*peaks)
