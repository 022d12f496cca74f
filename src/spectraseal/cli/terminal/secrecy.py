"""Keep a database password out of errors that repeat an argument typed in the wrong place."""

import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from typing import Any, TextIO, cast

_PASSWORD = re.compile(
    r"postgres[^:]*:[/\\]*[^:/@]*(:.+@)|((?:password|client_secret|scram_\w+_key)=[^&]+)",
    re.IGNORECASE | re.DOTALL,
)


class _Masked:
    def __init__(self, stream: TextIO, secrets: Sequence[str]) -> None:
        self._stream, self._secrets = stream, secrets

    def write(self, text: str) -> int:
        for secret in self._secrets:
            text = text.replace(
                secret, ":***@" if secret.startswith(":") else f"{secret.partition('=')[0]}=***"
            )
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        if name == "buffer":  # Typer would write to it directly
            raise AttributeError(name)
        return getattr(self._stream, name)


@contextmanager
def passwords_hidden(arguments: Sequence[str]) -> Iterator[None]:
    found = [match[1] or match[2] for argument in arguments for match in _PASSWORD.finditer(argument)]
    secrets = [form for secret in found for form in (secret, repr(secret)[1:-1])]
    with redirect_stderr(cast("TextIO", _Masked(sys.stderr, secrets)) if secrets else sys.stderr):
        yield
