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
    """In the order of their lines. One that does not compile would count as killed, so it is left out."""
    made = [*_of_cosmic_ray(source, operators), *_without_a_check(source)]
    return sorted(filter(_compiles, made), key=lambda mutant: mutant.line)


def _compiles(mutant: Mutant) -> bool:
    try:
        compile(mutant.source, "mutant", "exec")
    except SyntaxError:
        return False
    return True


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
                    shown = source if name == "core/RemoveDecorator" else mutated
                    now = shown.splitlines()[line - 1].strip()
                    yield Mutant(line, f"{name.removeprefix('core/')}: {now}", mutated)


def _without_a_check(source: str) -> Iterator[Mutant]:
    """cosmic-ray cannot leave anything out, and a rule most often fails by a check that is missing.

    Left out here are a call such as `require(...)`, an `if` that returns or raises, and one side of `and` or `or`.
    """
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Expr(value=ast.Call()) | ast.If(body=[*_, ast.Return() | ast.Raise()], orelse=[]):
                first_line = ast.unparse(node).splitlines()[0]
                yield Mutant(node.lineno, f"Left out: {first_line[:100]}", _replaced(source, node, "pass"))
            case ast.BoolOp():
                for dropped in node.values:
                    rest = ast.BoolOp(node.op, [value for value in node.values if value is not dropped])
                    mutated = _replaced(source, node, f"({ast.unparse(rest)})")
                    yield Mutant(dropped.lineno, f"Left out: {ast.unparse(dropped)[:100]}", mutated)


def _replaced(source: str, node: ast.AST, text: str) -> str:
    lines = source.encode().splitlines(keepends=True)  # a node's columns count bytes
    before = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
    after = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
    return before.decode() + text + after.decode()
