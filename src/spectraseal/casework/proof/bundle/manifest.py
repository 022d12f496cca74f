"""A bundle's list of contents. Whoever disclosed the case signs it, so no byte of a bundle is unsigned."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from spectraseal.casework.proof.merkle_paths import Proof
from spectraseal.casework.records.body import Count, Id, Sha256
from spectraseal.model import Model

FORMAT = "spectraseal-bundle/1"
MANIFEST = "manifest.json"
SIGNATURE = "manifest.sig"
INDEX = "index.html"
CHECKPOINT = "checkpoint.txt"

# No part starts with a dot, so no path leads out of the bundle.
_PART = "[A-Za-z0-9_][A-Za-z0-9._-]{0,127}"
MemberPath = Annotated[str, StringConstraints(pattern=f"^{_PART}(/{_PART}){{0,3}}$")]


class Member(Model):
    path: MemberPath
    sha256: Sha256
    size: Annotated[int, Field(ge=0, description="In bytes.")]


class RecordMember(Member):
    seq: Annotated[int, Field(ge=0)]
    proof: Proof = Field(
        description="The RFC 6962 inclusion proof to the checkpoint, nearest the leaf first."
    )


class Consistency(Model):
    size: Count = Field(description="The size of an earlier checkpoint.")
    proof: Proof = Field(description="The RFC 6962 consistency proof from it to the bundle's checkpoint.")


class Manifest(Model):
    """The file manifest.json of a disclosure bundle."""

    format: Literal["spectraseal-bundle/1"]
    lab_fingerprint: Sha256
    case: Id
    checkpoint: str = Field(description="A C2SP signed note of the log up to the disclosure, by its signer.")
    records: tuple[RecordMember, ...] = Field(min_length=1, description="In the order of the log.")
    files: tuple[Member, ...] = Field(description="The raw files and PDFs that the records cite.")
    documents: tuple[Member, ...] = Field(description="Aids to the reader, such as index.html.")
    consistency: tuple[Consistency, ...]


def signed_bytes(manifest: bytes) -> bytes:
    """What the signature is over. The prefix keeps it apart from all else that the key signs."""
    return FORMAT.encode() + b"\n" + manifest
