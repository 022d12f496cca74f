"""Read a compound's name: which spellings mean one compound, and which must be kept apart.

The errors are not equal. Two names of one compound that are kept apart put a needless name on a certificate. Two
isomers that are taken for one hide the very thing that the reader must know. So every rule here errs to the first.
"""

import re
import unicodedata
from collections.abc import Sequence

_SALTS = (
    "(?:mono|di|hemi)?(?:hydrochloride|hydrobromide|hydroiodide|hcl|hbr|sulfate|sulphate|citrate|oxalate|"
    "(?:bi)?tartrate|maleate|fumarate|mesylate|phosphate|hydrate)|(?:free ?)?base|salt"
)
# "Diethyl maleate" is an ester, and no salt of something called diethyl.
_NO_ESTER = "".join(
    f"(?<!{stem}yl)" for stem in ("eth", "prop", "but", "pent", "am", "hex", "oct", "phen", "benz")
)
_SALT = re.compile(rf"{_NO_ESTER}(?<![\s,.·(\[-])(?:[\s,.·(\[-]+(?:{_SALTS})[)\]]?)+$")
# A column that is not chiral cannot part mirror images, and a name with no such prefix covers both.
_MIRROR = re.compile(
    r"^(?:(?:\((?:\+|-|±|\+/?-|[rs]|r,?s|d|l|dl)\)-? ?|(?:d|l|dl|d,l|rac|[rs](?=-?\())-?(?<=-)))+"
)
_LABEL = re.compile(r"(?:[-(\[]d[0-9]{1,2}|[-(\[]13c[0-9]{0,2})(?![\w-]*[a-z]{2})|^d[0-9]{1,2}-|deuter")
_POSITION = r"(?:ortho|meta|para|cis|trans|alpha|beta|[omp]|(?:delta[- ]?)?[0-9]{1,2}[a-z]?'*)"
_PLACES = re.compile(rf"^(?:{_POSITION}(?:, ?{_POSITION})*[- ])+", re.IGNORECASE)
_IN_FULL = {"o": "ortho", "m": "meta", "p": "para"}
_ALIAS = re.compile(r"(.+?) [(\[]([^()\[\]]{3,})[)\]]")
# In brackets after a name, these say which isomer or derivative is meant, and are no second name.
_QUALIFIER = re.compile(
    r"isomer|analog|homolog|metabol|epimer|deriv|\b(?:ortho|meta|para|cis|trans|iso|epi|threo|erythro)\b|yl$"
    r"|^[^a-z]*(?:alpha|beta|gamma|delta|pseudo|allo|nor|endo|exo|fluoro|chloro|bromo|methoxy|hydroxy)[^a-z]*$"
)

# Names by which drug chemists know one compound. Model-labelled, and only those with no second meaning.
_COMMON_NAMES = (
    ("heroin", "diacetylmorphine", "diamorphine"),
    ("6-MAM", "6-acetylmorphine", "6-monoacetylmorphine", "O6-monoacetylmorphine"),
    ("methamphetamine", "metamfetamine", "methylamphetamine", "N-methylamphetamine"),
    ("amphetamine", "amfetamine"),
    ("MDMA", "3,4-MDMA", "3,4-methylenedioxymethamphetamine"),
    ("MDA", "3,4-MDA", "3,4-methylenedioxyamphetamine"),
    ("MDEA", "3,4-MDEA", "3,4-methylenedioxyethylamphetamine", "3,4-methylenedioxy-N-ethylamphetamine"),
    ("mephedrone", "4-MMC", "4-methylmethcathinone"),
    ("flephedrone", "4-FMC", "4-fluoromethcathinone"),
    ("alpha-PVP", "alpha-pyrrolidinovalerophenone", "alpha-pyrrolidinopentiophenone"),
    ("N-ethylpentylone", "ephylone"),
    ("delta-9-THC", "delta-9-tetrahydrocannabinol", "dronabinol"),
    ("delta-8-THC", "delta-8-tetrahydrocannabinol"),
    ("cannabidiol", "CBD"),
    ("cannabinol", "CBN"),
    ("LSD", "lysergide", "lysergic acid diethylamide"),
    ("phencyclidine", "PCP"),
    ("4-ANPP", "despropionylfentanyl", "4-anilino-N-phenethylpiperidine"),
    ("paracetamol", "acetaminophen"),
    ("lidocaine", "lignocaine"),
    ("pethidine", "meperidine"),
)


def _plain(name: str) -> str:
    """In lower case, with Greek letters spelt out and one kind of hyphen and prime."""
    text = unicodedata.normalize("NFKC", re.sub("[’′`´]", "'", name).replace("∆", "Δ")).casefold()
    text = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), text)
    text = re.sub(r"\.(alpha|beta|delta)\.", r"\1", re.sub("[‐-―−]", "-", text))
    return " ".join(text.split())


def _spelling(plain: str) -> str:
    """Spaces and hyphens do not count, except between two numbers. "4-" is not "para-", which it may not mean."""
    text = re.sub(r"(?<![\w,])([omp])(?=-)", lambda letter: _IN_FULL[letter[1]], _SALT.sub("", plain))
    return re.sub(r"[\s_-]", "", re.sub(r"(?<=[0-9])[\s,-]+(?=[0-9])", ",", text))


_USUAL = {_spelling(_plain(name)): _spelling(_plain(names[0])) for names in _COMMON_NAMES for name in names}


def key_of(name: str) -> str:
    """Equal for two spellings of one name, and for a compound and its salts."""
    spelling = _spelling(_plain(name))
    return _USUAL.get(spelling, spelling)


def key_of_either_mirror_image(name: str) -> str:
    """The key of "methamphetamine" for "(+)-methamphetamine"."""
    return key_of(_MIRROR.sub("", _plain(name)))


def aliases_in(name: str) -> tuple[str, ...]:
    """Both names of "Mephedrone (4-MMC)", but neither part of "AB-FUBINACA (isomer 1)"."""
    parts = _ALIAS.fullmatch(_SALT.sub("", _plain(name)))
    if not parts or _QUALIFIER.search(parts[2]) or not re.search("[a-z]{2}", parts[2]):
        return ()
    return parts[1], parts[2]


def is_salt(name: str) -> bool:
    return _SALT.search(_plain(name)) is not None


def is_labelled(name: str) -> bool:
    """Whether it is made with heavy isotopes, as "Fentanyl-d5" is. Such a compound is no street drug."""
    return _LABEL.search(_SALT.sub("", _plain(name))) is not None


def differ_in_position(first: str, second: str) -> bool:
    """Whether two keys are alike but for a number, or but for ortho, meta and para, or cis and trans."""
    return first != second and any(
        re.sub(places, "#", first) == re.sub(places, "#", second)
        for places in ("[0-9][0-9,']*", "ortho|meta|para", "cis|trans")
    )


def shared_name(standard: str, others: Sequence[str]) -> str | None:
    """ "fluorofentanyl" for p-Fluorofentanyl and o-Fluorofentanyl. None unless all differ only in a prefix."""
    stems = [_PLACES.sub("", _plain(name)) for name in (standard, *others)]
    if len({key_of(stem) for stem in stems}) > 1 or stems[0] == _plain(standard):
        return None
    typed = " ".join(standard.split())
    stem = typed[-len(stems[0]) :] if _plain(typed[-len(stems[0]) :]) == stems[0] else stems[0]
    return re.sub(r"\b[A-Z][a-z]+", lambda word: word[0].lower(), stem)
