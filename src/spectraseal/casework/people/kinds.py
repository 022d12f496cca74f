"""Records of the lab, its people and their keys."""

from typing import Annotated, Literal

from pydantic import Field

from spectraseal.casework.records.body import (
    ROLES,
    Body,
    Id,
    Label,
    Name,
    Remark,
    Role,
    Sha256,
    StoredFile,
    Text,
    When,
)
from spectraseal.model import Model
from spectraseal.version import UNSTATED_ENGINE

RECOVERY_SIGNER = "recovery"
RECOVERY_NAME = "Holder of the recovery code"

Roles = Annotated[tuple[Role, ...], Field(min_length=1)]
Paper = Literal["letter", "a4"]


class Credential(Model):
    """A person's public keys. The proof shows that the holder of the private key asked for this binding."""

    person: Id
    name: Name
    public_key: str  # Ed25519, base64
    certificate: str  # X.509 of the P-256 key that signs PDFs, base64 DER
    proof: str  # Ed25519 signature of `statement`, base64

    def statement(self) -> bytes:
        return "\n".join(("spectraseal credential v1", self.person, self.name, self.certificate)).encode()


class LabCreated(Body):
    """The first record. Its hash is the lab fingerprint, and its founder is the first manager."""

    kind = "lab.created"
    schema_version = 2
    meaning = "set up the lab"
    roles = ()

    name: Name
    founder: Credential
    founder_roles: Roles
    recovery_key: str
    engine: int = UNSTATED_ENGINE  # whose rules bind the records that follow


class LabUpgraded(Body):
    """The first record that a newer release writes in a lab. Its rules bind every record from here on."""

    kind = "lab.upgraded"
    meaning = "took a newer release of spectraseal into use"
    roles = ROLES

    engine: int
    software: str


class LabProfile(Body):
    """What reports print of the lab. Each profile replaces the one before it."""

    kind = "lab.profile"
    schema_version = 2
    meaning = "set the lab's details"

    name: Name
    address: Remark = ""
    accreditation: Remark = ""
    paper: Paper = "letter"
    logo: StoredFile | None = None
    templates: dict[str, Sha256] = Field(default_factory=dict)  # overrides, by template name
    time_zone: Label = ""  # its name in the IANA database, such as Europe/Berlin

    def cited_files(self) -> set[str]:
        return set(self.templates.values()) | ({self.logo.sha256} if self.logo else set())


class RecoveryReplaced(Body):
    """A new recovery code; the old one stops working."""

    kind = "lab.recovery-replaced"
    meaning = "replaced the recovery code"

    recovery_key: str
    reason: Text


class LabRecovered(Body):
    """The recovery code appoints a manager, and is itself replaced. It can sign nothing else."""

    kind = "lab.recovered"
    meaning = "appointed a manager with the recovery code"
    roles = ()

    credential: Credential
    recovery_key: str
    reason: Text


class PersonEnrolled(Body):
    kind = "person.enrolled"
    meaning = "enrolled a person"

    credential: Credential
    granted: Roles


class RolesChanged(Body):
    kind = "person.roles-changed"
    meaning = "changed a person's roles"

    person: Id
    granted: Roles
    reason: Text


class PersonRevoked(Body):
    """The person signs nothing more. What they signed before stands."""

    kind = "person.revoked"
    meaning = "revoked a person"

    person: Id
    reason: Text


class KeyRotated(Body):
    """A person's new key, signed with their old one."""

    kind = "key.rotated"
    meaning = "replaced their own key"
    roles = ()

    credential: Credential
    reason: Text


class KeyRecovered(Body):
    """A manager binds a new key to someone else, whose old one is lost or compromised."""

    kind = "key.recovered"
    meaning = "bound a new key to a person"

    credential: Credential
    reason: Text


class KeyCompromised(Body):
    """The key signs nothing more, and what it signed from `since` on is flagged."""

    kind = "key.compromised"
    meaning = "declared a key compromised"
    roles = ()

    person: Id
    key_id: str
    since: When
    reason: Text
