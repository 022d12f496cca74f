"""Where a lab is: a folder or a PostgreSQL database. A password is split off here and never shown."""

import difflib
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from spectraseal.errors import StoreError

DATABASE_FILE = "lab.sqlite"

_URL = re.compile(
    r"postgres(?:ql)?(?:\+psycopg)?://"
    r"(?:(?P<user>[^:@/?]*)(?::(?P<password>[^@/]*))?@)?"
    r"(?P<host>\[[0-9a-f:.]+\]|[^:@/?\[\]]*)(?::(?P<port>[0-9]{1,5}))?"
    r"(?:/(?P<dbname>[^:@/?]*))?(?:\?(?P<query>[^@]*))?",
    re.IGNORECASE,
)
# A mistyped address must not become a folder's name, which messages would print, password and all.
_MEANT_AS_ADDRESS = re.compile(
    r"\w\w:[/\\]{2}|^\W*postgres[\w+]*:|password\s*=|^(?![a-z]:[/\\])[^/\\]*:.*@", re.IGNORECASE
)
_SECRET_OPTIONS = ("password", "sslpassword", "oauth_client_secret", "scram_client_key", "scram_server_key")
_OPTIONS = (
    *("host", "hostaddr", "port", "dbname", "user", "passfile", "service", "options", "application_name"),
    *("connect_timeout", "keepalives", "keepalives_idle", "keepalives_interval", "keepalives_count"),
    *("sslmode", "sslcert", "sslkey", "sslrootcert", "sslcrl", "sslnegotiation", "channel_binding"),
    *("gssencmode", "gsslib", "krbsrvname", "require_auth", "target_session_attrs", "tcp_user_timeout"),
    *("ssl_min_protocol_version", "ssl_max_protocol_version", "sslcertmode", "sslcompression", "sslcrldir"),
    *("sslsni", "sslkeylogfile", "requiressl", "requirepeer", "gssdelegation", "load_balance_hosts"),
    *("client_encoding", "fallback_application_name", "min_protocol_version", "max_protocol_version"),
    *("oauth_issuer", "oauth_client_id", "oauth_scope"),
)


@dataclass(frozen=True)
class Location:
    shown: str
    folder: Path | None = None
    options: dict[str, str] = field(default_factory=dict, repr=False)  # libpq's, with the password


def parse_location(location: str | Path) -> Location:
    text = str(location)
    if not text.strip() or "\0" in text:
        raise StoreError("The lab's location is empty or unreadable. Give a folder or postgresql://…")
    if not _MEANT_AS_ADDRESS.search(text):
        folder = Path(text)
        if folder.name == DATABASE_FILE:
            folder = folder.parent
        return Location(str(folder), folder.absolute())
    match = _URL.fullmatch(text.strip())
    if match is None or not text.strip().isprintable():
        raise _malformed()
    parts = match.groupdict("")
    query = _query(parts.pop("query"))
    options = {name: unquote(value) for name, value in parts.items() if value}
    if "host" in options:
        options["host"] = options["host"].strip("[]")
    options |= {name: unquote(value) for name, _, value in query}
    public = "&".join("".join(pair) for pair in query if pair[0] not in _SECRET_OPTIONS)
    shown = "postgresql://" + (parts["user"] and parts["user"] + "@") + parts["host"]
    shown += (parts["port"] and ":" + parts["port"]) + "/" + parts["dbname"] + (public and "?" + public)
    return Location(shown, options=options)


def _query(text: str) -> list[tuple[str, str, str]]:
    query = [
        ("sslmode=require" if pair == "ssl=true" else pair).partition("=") for pair in text.split("&") if pair
    ]
    for name, equals, _ in query:
        if name in _OPTIONS + _SECRET_OPTIONS and equals:
            continue
        # What follows an & in a password looks like an option, and must not be repeated.
        if re.search("(?i)pass|pwd|secret|key", text) or not re.fullmatch("[a-z_]{1,30}", name):
            raise _malformed()
        near = difflib.get_close_matches(name, _OPTIONS, 1)
        hint = f" Write it as {near[0]}=VALUE, if you meant that." if near else ""
        raise StoreError(f"The lab's address has the option {name}, which libpq does not take so.{hint}")
    return query


def _malformed() -> StoreError:
    return StoreError(
        "The lab's address cannot be read (it is not repeated here, in case it contains a password). Write it "
        "as postgresql://USER@HOST:PORT/DATABASE. In a password, write @ as %40, / as %2F and & as %26."
    )
