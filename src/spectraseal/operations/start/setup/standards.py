"""Standards that are about to be registered, checked as the register would check them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from spectraseal.casework.lab import Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.standards.kinds import StandardRegistered, folded
from spectraseal.casework.standards.steps import add_standard, name_for
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.text.dates import any_date

_NO_VALUE = ("", "-", "n/a", "na", "none")  # as people fill a cell that does not apply


@dataclass(frozen=True)
class NewStandard:
    place: str  # where it was given, for messages
    body: StandardRegistered
    certificate: Path | None

    def register(self, session: Session) -> Entry[StandardRegistered]:
        body = self.body
        return add_standard(
            session,
            body.compound,
            supplier=body.supplier,
            lot=body.lot,
            authenticated_by=body.authenticated_by,
            expires=body.expires,
            certificate=self.certificate,
            synonyms=body.synonyms,
            identifiers=body.identifiers,
            schedule=body.schedule,
            molecular_ion=body.molecular_ion,
        )


def new_standard(
    place: str, cells: Mapping[str, str], folder: Path, authenticated_by: str = ""
) -> NewStandard:
    """Check a row of the spreadsheet, whose `cells` are keyed by column. Its certificate is a file in `folder`."""
    given = {key: " ".join(text.split()) for key, text in cells.items()}
    given["authenticated by"] = given.get("authenticated by") or authenticated_by
    for key in ("compound", "supplier", "lot", "authenticated by"):
        if not given.get(key):
            raise InputError(f"{place}: '{key}' is missing.")
    extra = {key: text for key, text in given.items() if text.lower() not in _NO_VALUE}
    certificate = folder / cells["certificate"] if "certificate" in extra else None
    try:
        name, expires = name_for(given["compound"]), _expiry(extra.get("expires"))
        if certificate:
            read_bytes(certificate)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if not re.fullmatch("[0-9]{1,4}", extra.get("molecular ion", "1")):
        raise InputError(
            f"{place}: the molecular ion '{extra['molecular ion']}' is not a whole m/z, such as 342."
        )
    values = {
        "name": name,
        "version": 1,
        "compound": given["compound"],
        "supplier": given["supplier"],
        "lot": given["lot"],
        "authenticated_by": given["authenticated by"],
        "expires": expires,
        "schedule": given.get("schedule", ""),
        "synonyms": [name.strip() for name in extra.get("synonyms", "").split(";") if name.strip()],
        "identifiers": {"CAS": extra["cas"]} if "cas" in extra else {},
        "molecular_ion": extra.get("molecular ion"),
    }
    return NewStandard(place, StandardRegistered.parse(values, place), certificate)


def _expiry(text: str | None) -> str | None:
    if text is None:
        return None
    if (date := any_date(text)) is None:
        raise InputError(
            f"the expiry '{text}' is not a date, or could be either of two. Write it as 2027-05-31."
        )
    return date.removesuffix("T00:00:00")  # a spreadsheet's date comes with midnight


def not_yet_registered(
    standards: Iterable[NewStandard], registered: Iterable[StandardRegistered]
) -> tuple[list[NewStandard], list[str]]:
    """Pick the standards that are new to the lab, and warn of each other lot of a compound that it has."""
    known = {name: standard for standard in registered for name in standard.names}
    taken = dict.fromkeys(known, "the register")
    new, warnings = [], []
    for standard in standards:
        body = standard.body
        if same := known.get(folded(body.compound)):
            if same.lot != body.lot:
                warnings.append(
                    f"{standard.place}: the lab already has lot {same.lot} of {same.compound}, so lot {body.lot} "
                    "is left out. To register a new lot: spectraseal standard add"
                )
            continue
        for name in sorted(body.names & taken.keys()):
            raise InputError(
                f"{standard.place}: {body.compound} goes by the name '{name}', as does the standard of "
                f"{taken[name]}. List each compound once, with the lot that is in use."
            )
        taken |= dict.fromkeys(body.names, standard.place)
        new.append(standard)
    return new, warnings
