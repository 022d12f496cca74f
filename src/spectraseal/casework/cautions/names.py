"""Whether two names mean the same compound. Pure."""

import re
from functools import lru_cache

from spectraseal.casework.governance import Governance
from spectraseal.casework.standards.kinds import StandardRegistered

# A drug's salt and its free base give the same spectrum, so words for the salt are dropped from a name.
_FORM = re.compile(
    r"(?<=\S)[\s.,·(-]+(?:(?:di|mono)?(?:hcl|hbr|hydrochloride|hydrobromide|hydrate)|sul(?:f|ph)ate|citrate"
    r"|(?:bi)?tartrate|phosphate|oxalate|fumarate|maleate|(?:free\s?)?base|salt|standard|std)\b\)?"
)


@lru_cache(maxsize=4096)
def compound_key(name: str) -> str:
    """The name without letter case, punctuation or salt."""
    return "".join(filter(str.isalnum, _FORM.sub("", name.casefold())))[:100]


def keys_of(standard: StandardRegistered) -> set[str]:
    return {compound_key(name) for name in (standard.name, standard.compound, *standard.synonyms)}


def aliases(lab: Governance, name: str) -> set[str]:
    """The name's key, with those of its synonyms in the lab's register."""
    key = compound_key(name)
    registered = (keys_of(entry.body) for entry in lab.all(StandardRegistered))
    return {key}.union(*(keys for keys in registered if key in keys))
