"""Every caution. Each is declared on the function that finds it, in any module of `finders/`. Pure."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from importlib import import_module
from typing import NamedTuple

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions import finders
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.governance import Governance
from spectraseal.catalogue.entry import Declared, Effect, by_code


class Cause(NamedTuple):
    """What a finder gives: a `Caution` that lacks only its code."""

    about: str
    text: str
    records: tuple[int, ...] = ()
    inside: str = ""
    override: str | None = None


class Scope(Enum):
    """Where the cause lies, which tells `verify` how to look for it in a large log."""

    CASE = auto()  # in the case's own records, and the governance that came before them
    ELSEWHERE = auto()  # in other cases or later governance, so `Watch` notes the cases it may affect
    LAB = auto()  # in a record that many cases rely on, so `verify` reports it once, for the lab


Finder = Callable[[Governance, Case], Iterable[Cause | Caution]]


@dataclass(frozen=True, kw_only=True)
class DeclaredCaution(Declared):
    find: Finder
    rank: int  # the lowest is the gravest, and is shown first
    scope: Scope
    split_from: str | None  # the code that an earlier release gave to this caution's causes

    def caution(self, cause: Cause | Caution) -> Caution:
        return Caution(
            code=self.code,
            about=cause.about,
            text=cause.text,
            records=cause.records,
            inside=cause.inside,
            override=cause.override,
        )

    @property
    def codes(self) -> set[str]:
        """The codes by which a policy or an override may name it."""
        return {self.code, self.split_from or self.code}


_DECLARED: list[DeclaredCaution] = []


def declare_caution(
    code: str,
    effect: Effect,
    *,
    rank: int,
    headline: str,
    detail: str,
    remedy: str,
    scope: Scope = Scope.CASE,
    split_from: str | None = None,
) -> Callable[[Finder], DeclaredCaution]:
    """Decorates a finder. Every screen, document and policy then knows the caution, and runs its finder."""
    if effect not in (Effect.STOPS_CASE, Effect.WARNS):
        raise ValueError(f"The caution '{code}' must either stop a case or warn.")

    def declare(find: Finder) -> DeclaredCaution:
        declared = DeclaredCaution(
            code, effect, headline, remedy, detail, find=find, rank=rank, scope=scope, split_from=split_from
        )
        _DECLARED.append(declared)
        return declared

    return declare


@cache
def declared_cautions() -> Mapping[str, DeclaredCaution]:
    """By code, the gravest first."""
    for module in pkgutil.iter_modules(finders.__path__):
        import_module(f"{finders.__name__}.{module.name}")
    return by_code(*sorted(_DECLARED, key=lambda declared: (declared.rank, declared.code)))


def headline_of(code: str) -> str:
    """A caution's headline. A later release's record may have a code that this release does not know."""
    declared = declared_cautions().get(code)
    return declared.headline if declared else "Caution."
