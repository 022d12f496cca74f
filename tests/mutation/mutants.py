"""The mutants of one source file: copies of it that each have one small fault."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code


@dataclass(frozen=True)
class Mutant:
    line: int
    change: str
    source: str


def mutants(source: str, operators: Sequence[str]) -> list[Mutant]:
    return sorted([*_of_cosmic_ray(source, operators), *_without_a_check(source)], key=lambda m: m.line)


def _of_cosmic_ray(source: str, operators: Sequence[str]) -> Iterator[Mutant]:
    nodes = list(ast_nodes(get_ast(source)))
    for pattern in operators:
        names = [name for name in plugins.operator_names() if re.fullmatch(f"core/(?:{pattern})", name)]
        if not names:
            raise SystemExit(f"cosmic-ray has no operator like {pattern}. Correct it in config.toml.")
        for name in names:
            operator = plugins.get_operator(name)()
            starts = [start for node in nodes for start, _ in operator.mutation_positions(node)]
            for occurrence, (line, _) in enumerate(starts):
                mutated = mutate_code(source, operator, occurrence)
                if mutated is not None:
                    now = mutated.splitlines()[line - 1].strip()
                    yield Mutant(line, f"{name.removeprefix('core/')}: {now}", mutated)


def _without_a_check(source: str) -> Iterator[Mutant]:
    """Most of a rule is calls such as `require(...)`, and cosmic-ray has no operator that leaves a call out."""
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            kept = [*lines[: node.lineno - 1], " " * node.col_offset + "pass\n", *lines[node.end_lineno :]]
            yield Mutant(node.lineno, f"Left out: {ast.unparse(node)[:100]}", "".join(kept))
