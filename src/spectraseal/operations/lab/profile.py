"""The lab's details, with its templates read from a folder."""

from pathlib import Path

from spectraseal.casework.lab import Session
from spectraseal.casework.people.kinds import LabProfile
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources import steps as resources
from spectraseal.reports.pdf.house_style import read_templates
from spectraseal.reports.pdf.typesetting import Paper


def set_profile(
    session: Session,
    *,
    name: str | None = None,
    address: str | None = None,
    accreditation: str | None = None,
    paper: Paper | None = None,
    logo: str | Path | None = None,
    remove_logo: bool = False,
    templates: str | Path | None = None,
    remove_templates: bool = False,
    time_zone: str | None = None,
) -> Entry[LabProfile]:
    """Change what reports print of the lab. None keeps a value. `templates` is a folder of overrides."""
    overrides = {} if remove_templates else read_templates(templates) if templates else None
    return resources.set_profile(
        session,
        name=name,
        address=address,
        accreditation=accreditation,
        paper=paper,
        logo=logo,
        templates=overrides,
        remove_logo=remove_logo,
        time_zone=time_zone,
    )
