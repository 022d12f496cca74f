"""The part that an injection plays in its sequence, and the words that labs and data systems have for it."""

import re
from collections.abc import Mapping
from typing import Literal, get_args

from spectraseal.formats.tables.headings import plain

RunRole = Literal["blank", "standard", "control", "sample", "set-aside"]
RUN_ROLES: tuple[RunRole, ...] = get_args(RunRole)

_WORDS: dict[RunRole, str] = {
    # A negative control holds no drug, so it does a blank's job and not a control's.
    "blank": "blank, blk, blnk, solvent blank, solvent, method blank, matrix blank, double blank, reagent blank, "
    "procedural blank, process blank, extraction blank, instrument blank, system blank, case blank, istd blank, "
    "is blank, meoh blank, methanol blank, blank run, wash, rinse, solvent wash, neg, negative, negative control, "
    "neg control, neg ctrl, neg ctl, negative ctrl, neg qc, negative qc, qc neg, qc negative, control neg, "
    "control negative, ctrl neg, qc blank, control blank, blank control, leerwert, leerprobe, blindprobe, "
    "blindwert, negativkontrolle, blanc, temoin negatif, controle negatif, blanco, control negativo, bianco, branco",
    "standard": "standard, std, stnd, ref, reference, reference standard, ref std, ref standard, "
    "reference material, crm, calibration, calibration standard, calibrator, calibrant, cal, calib, cal std, "
    "std bracket, std clear, std update, start bracket, end bracket, referenz, referenzstandard, kalibrierung, "
    "etalon, patron, estandar, padrao",
    "control": "control, ctrl, ctl, qc, qc sample, qc check, qc standard, qc std, check, check standard, check std, "
    "chk std, check sample, control sample, quality control, pos, positive, positive control, pos control, pos ctrl, "
    "pos ctl, positive ctrl, pos qc, positive qc, qc pos, qc positive, control pos, control positive, ctrl pos, cc, "
    "ccv, icv, lcs, continuing calibration, calibration check, cal check, kontrolle, kontrollprobe, "
    "positivkontrolle, controle, temoin positif, controle positif, control positivo, controllo",
    "sample": "sample, smp, smpl, unknown, unk, evidence, exhibit, item, case, case sample, casework, specimen, "
    "questioned, probe, unbekannt, asservat, echantillon, inconnu, muestra, campione, amostra",
    "set-aside": "set aside, aside, excluded, verworfen",
}
ROLE_WORDS: Mapping[str, RunRole] = {
    word: role for role, words in _WORDS.items() for word in words.split(", ")
}

_BY_SPELLING = {plain(word): role for word, role in ROLE_WORDS.items()}
# Shimadzu writes a type between its code and its options, as "1:Standard:(I)".
_CODED = re.compile(r"[0-9]+:([^:]+)(?::.*)?")
# A count or a level after the word, as in "Blank 2" and "QC-1".
_COUNTED = re.compile(r"(.+?)[\s_#-]*[0-9]{1,2}")
# "Control (-)" and "-ve control" are negative controls. `plain` would drop the sign.
_MINUS = re.compile(r"\(\s*[-−–]\s*\)|(?<![^\W_])[-−–]ve\b|^[-−–]\s*(?=\w)|(?<=\w)\s*[-−–]$", re.I)
_PLUS = re.compile(r"\+ve\b", re.I)


def role_of(word: str, own: Mapping[str, RunRole] | None = None) -> RunRole | None:
    """The role that a worklist's cell or a run's stated type means. The lab's `own` words are tried first."""
    theirs = {_spelling(their_word): role for their_word, role in (own or {}).items()}
    shortened = (match[1] for pattern in (_CODED, _COUNTED) if (match := pattern.fullmatch(word.strip())))
    for spelling in map(_spelling, (word, *shortened)):
        if role := theirs.get(spelling) or _BY_SPELLING.get(spelling):
            return role
    return None


def _spelling(word: str) -> str:
    if _BY_SPELLING.get(plain(word), "control") != "control":
        return plain(word)
    return plain(_PLUS.sub("pos", _MINUS.sub("neg", word.strip())))
