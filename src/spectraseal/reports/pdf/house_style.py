"""A lab's own look for its reports and certificates: its logo, and templates that replace shipped ones."""

import base64
import io
from collections.abc import Mapping
from pathlib import Path

import jinja2
from PIL import Image

from spectraseal.casework.intake import sha256
from spectraseal.casework.lab import Lab
from spectraseal.casework.people.kinds import LabProfile
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.reports.wording import OVERSTATED
from spectraseal.shipped import data_dir

# Every file that a report or a certificate is made from. A lab may replace any of them.
TEMPLATES = (
    "base.css",
    "base.html",
    "certificate.html",
    "court.css",
    "lab.css",
    "letterhead.html",
    "macros.html",
    "report.html",
    "report-summary.html",
)


def decode_templates(templates: Mapping[str, bytes]) -> dict[str, str]:
    """Decode a lab's templates as text. Raises InputError for a template that no document could use."""
    decoded = {}
    for name, data in templates.items():
        if name not in TEMPLATES:
            raise InputError(
                f"{name} is not a template of the report or the certificate. They are: {', '.join(TEMPLATES)}."
            )
        try:
            decoded[name] = data.decode("utf-8-sig")
            jinja2.Environment().parse(decoded[name])
        except UnicodeDecodeError:
            raise InputError(f"The template {name} is not UTF-8 text. Save it as UTF-8.") from None
        except jinja2.TemplateSyntaxError as error:
            raise InputError(f"The template {name}, line {error.lineno}: {error.message}") from None
        if claim := OVERSTATED.search(decoded[name]):
            raise InputError(
                f"The template {name} says '{claim[0]}', which overstates a comparison. Reword it."
            )
    return decoded


def read_templates(folder: str | Path) -> dict[str, bytes]:
    """Read a folder of a lab's templates, by name, and check them with `decode_templates`."""
    top = Path(folder)
    paths = [path for path in sorted(top.glob("*")) if path.is_file() and not path.name.startswith(".")]
    if not paths:
        raise InputError(
            f"{top}: contains no templates. Copy some from {data_dir('templates')} and edit them."
        )
    templates = {path.name: read_bytes(path) for path in paths}
    decode_templates(templates)
    return templates


def overrides_of(lab: Lab, profile: LabProfile) -> dict[str, str]:
    return decode_templates({name: lab.file(digest) for name, digest in profile.templates.items()})


def template_hashes(profile: LabProfile) -> dict[str, str]:
    folder = data_dir("templates")
    return {name: sha256(read_bytes(folder / name)) for name in TEMPLATES} | profile.templates


def logo_of(lab: Lab, profile: LabProfile) -> str:
    """The lab's logo as a data URL, or an empty string if the lab has none."""
    if profile.logo is None:
        return ""
    data = lab.file(profile.logo.sha256)
    with Image.open(io.BytesIO(data)) as picture:
        kind = (picture.format or "").lower()
        if picture.mode == "CMYK":  # PDF/A with an sRGB output intent does not allow CMYK
            picture.convert("RGB").save(converted := io.BytesIO(), kind := "png")
            data = converted.getvalue()
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
