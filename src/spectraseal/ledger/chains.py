"""Find a path from a certificate to a trusted root (RFC 5280, section 6), or the reason that there is none.

No certificate policy is required, so the extensions that constrain policies are understood and decide nothing, as
in OpenSSL. The web's own rules, which allow few curves and extensions, do not bind a time-stamp authority.
"""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, TypeVar
from urllib.parse import urlsplit

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtensionOID as Oid

_UNDERSTOOD = (
    *(Oid.BASIC_CONSTRAINTS, Oid.KEY_USAGE, Oid.EXTENDED_KEY_USAGE, Oid.SUBJECT_ALTERNATIVE_NAME),
    *(Oid.NAME_CONSTRAINTS, Oid.CERTIFICATE_POLICIES, Oid.POLICY_CONSTRAINTS, Oid.POLICY_MAPPINGS),
    *(Oid.INHIBIT_ANY_POLICY, Oid.CRL_DISTRIBUTION_POINTS, Oid.OCSP_NO_CHECK),
)
_LONGEST_PATH = 9
_MOST_SIGNATURES = 200  # a reply could hold many certificates that all claim to have issued each other

_Path = Sequence[x509.Certificate]
_Extension = TypeVar("_Extension", bound=x509.ExtensionType)


def why_untrusted(certificate: x509.Certificate, others: _Path, roots: _Path, time: datetime) -> str | None:
    """Why `certificate` is not trusted, as the end of a sentence about it.

    Returns None if a chain from it to one of `roots` was valid at `time`.
    """
    search = _Search([*dict.fromkeys((*roots, *others))], roots)
    fault = None
    for path in search.paths([certificate]):
        if (first_fault := next(_faults(path, time), None)) is None:
            return None
        fault = fault or first_fault
    if fault:
        return f"has a chain to a trusted root, but {fault}"
    return f"is not under a trusted root: {search.dead_end}"


class _Search:
    def __init__(self, known: _Path, roots: _Path) -> None:
        self._known, self._roots, self._tried = known, roots, 0
        self.dead_end = "its chain is too long"

    def paths(self, path: _Path) -> Iterator[_Path]:
        last = path[-1]
        if last in self._roots:
            yield path
            return
        issuers = [known for known in self._known if known.subject == last.issuer and known not in path]
        if not issuers:
            self.dead_end = f"the certificate of {_name(last.issuer)} is not among the roots given"
        for issuer in issuers if len(path) < _LONGEST_PATH else ():
            self._tried += 1
            if self._tried > _MOST_SIGNATURES:
                return
            try:
                last.verify_directly_issued_by(issuer)
            except InvalidSignature:
                self.dead_end = f"the key of {_name(issuer.subject)} did not sign {_name(last.subject)}"
            except (UnsupportedAlgorithm, TypeError, ValueError) as error:
                self.dead_end = f"the signature on {_name(last.subject)} cannot be checked ({error})"
            else:
                yield from self.paths([*path, issuer])


def _faults(path: _Path, time: datetime) -> Iterator[str]:
    for depth, certificate in enumerate(path):
        name, key = _name(certificate.subject), certificate.public_key()
        if not certificate.not_valid_before_utc <= time <= certificate.not_valid_after_utc:
            yield f"the certificate of {name} was not valid at the time that was stamped"
        for extension in certificate.extensions:
            if extension.critical and extension.oid not in _UNDERSTOOD:
                yield f"{name} has the critical extension {extension.oid.dotted_string}, which is not known here"
        digest = certificate.signature_hash_algorithm if depth < len(path) - 1 else None
        if digest is not None and digest.digest_size < 28:
            yield f"the certificate of {name} is signed with {digest.name}, which can be forged"
        if depth and isinstance(key, rsa.RSAPublicKey) and key.key_size < 2048:
            yield f"{name} has an RSA key of only {key.key_size} bits"
        if depth:
            yield from _issuer_faults(certificate, path[:depth], is_root=depth == len(path) - 1)


def _issuer_faults(issuer: x509.Certificate, below: _Path, *, is_root: bool) -> Iterator[str]:
    name, basic, usage = _name(issuer.subject), _of(issuer, x509.BasicConstraints), _of(issuer, x509.KeyUsage)
    is_authority = basic.ca if basic else is_root and issuer.version == x509.Version.v1
    if not is_authority or (usage and not usage.key_cert_sign):
        yield f"{name} may not sign certificates"
    counted = [below[0], *(link for link in below[1:] if link.subject != link.issuer)]
    if basic and basic.path_length is not None and len(counted) - 1 > basic.path_length:
        yield f"{name} allows only {basic.path_length} issuers below it"
    if constraints := _of(issuer, x509.NameConstraints):
        for link in counted:
            names = [x509.DirectoryName(link.subject), *(_of(link, x509.SubjectAlternativeName) or ())]
            if not all(_is_allowed(general, constraints) for general in names):
                yield f"{name} may not certify the names of {_name(link.subject)}"


def _is_allowed(name: x509.GeneralName, constraints: x509.NameConstraints) -> bool:
    permitted, excluded = (
        [_is_within(name, tree.value) for tree in trees or () if type(tree) is type(name)]
        for trees in (constraints.permitted_subtrees, constraints.excluded_subtrees)
    )
    return (not permitted or any(permitted)) and all(is_excluded is False for is_excluded in excluded)


def _is_within(name: x509.GeneralName, tree: Any) -> bool | None:
    """Whether a name falls under a name constraint, or None if this kind of name cannot be compared."""
    if isinstance(name, x509.DirectoryName):
        own, start = (
            [" ".join(part.rfc4514_string().casefold().split()) for part in n.rdns]
            for n in (name.value, tree)
        )
        return own[: len(start)] == start
    if isinstance(name, x509.IPAddress):
        return name.value in tree
    if not isinstance(tree, str):
        return None
    text, tree = name.value.lower(), tree.lower()
    host = (urlsplit(text).hostname or "") if "://" in text else text.rpartition("@")[2]
    if tree.startswith("."):
        return bool(host.endswith(tree))
    return tree in (text, host) or (
        isinstance(name, x509.DNSName) and (not tree or host.endswith(f".{tree}"))
    )


def _of(certificate: x509.Certificate, kind: type[_Extension]) -> _Extension | None:
    return next(
        (extension.value for extension in certificate.extensions if isinstance(extension.value, kind)), None
    )


def _name(name: x509.Name) -> str:
    return repr(name.rfc4514_string())
