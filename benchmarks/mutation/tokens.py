"""Every change of one token that is tried in a module's source."""

import ast
import io
import tokenize
from collections.abc import Iterator
from dataclasses import dataclass

_PAIRS = "+ -, * /, += -=, *= /=, == !=, and or, True False, min max, any all, break continue"
_FUNCTIONS = "sin cos, sinh cosh, tan tanh, asin acos, arcsin arccos, log log10, floor ceil"
_SWAPS = {
    a: [b]
    for pair in f"{_PAIRS}, {_FUNCTIONS}".split(", ")
    for a, b in (pair.split(), pair.split()[::-1])
} | {
    "**": ["*"],
    "//": ["/"],
    "%": ["*"],
    "<": ["<=", ">"],
    "<=": ["<", ">="],
    ">": [">=", "<"],
    ">=": [">", "<="],
    "not": [""],
    "abs": [""],
    "sqrt": ["exp"],
    "exp": ["sqrt"],
}


@dataclass(frozen=True)
class Mutant:
    """One changed token. ``lines`` are those of the statement that it stands in."""

    file: str
    line: int
    column: int
    old: str
    new: str
    lines: range

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column} {self.old} -> {self.new or 'nothing'}"

    def applied(self, source: str) -> str:
        lines = source.split("\n")
        text = lines[self.line - 1]
        lines[self.line - 1] = text[: self.column] + self.new + text[self.column + len(self.old) :]
        return "\n".join(lines)


def mutants(file: str, source: str) -> Iterator[Mutant]:
    """Change operators, numbers, keywords and functions; and in arithmetic, each variable."""
    tree = ast.parse(source)
    statements = _statements(tree)
    changes = [*_of_tokens(source), *_of_variables(tree, source.split("\n"))]
    for line, column, old, new in sorted(set(changes)):
        if line in statements:
            yield Mutant(file, line, column, old, new, statements[line])


def _of_tokens(source: str) -> Iterator[tuple[int, int, str, str]]:
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.NUMBER:
            yield *token.start, token.string, repr(ast.literal_eval(token.string) + 1)
        elif token.type in (tokenize.OP, tokenize.NAME):
            yield from ((*token.start, token.string, new) for new in _SWAPS.get(token.string, ()))


def _of_variables(tree: ast.AST, lines: list[str]) -> Iterator[tuple[int, int, str, str]]:
    for statement in ast.walk(tree):
        if not isinstance(statement, ast.Assign | ast.AugAssign | ast.Return):
            continue
        sums = (node for node in ast.walk(statement) if isinstance(node, ast.BinOp))
        operands = [side for node in sums for side in (node.left, node.right)]
        names = [node for node in operands if isinstance(node, ast.Name)]
        known = sorted({name.id for name in names})
        for name in names if len(known) > 1 else ():
            column = len(lines[name.lineno - 1].encode()[: name.col_offset].decode())
            yield name.lineno, column, name.id, known[(known.index(name.id) + 1) % len(known)]


def _statements(tree: ast.AST) -> dict[int, range]:
    """Map each line to the statement or the head of a block that it belongs to."""
    by_line: dict[int, range] = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.stmt) and not isinstance(node, ast.Import | ast.ImportFrom):
            body = getattr(node, "body", None)
            end = max(node.lineno, body[0].lineno - 1) if body else node.end_lineno or node.lineno
            by_line |= dict.fromkeys(lines := range(node.lineno, end + 1), lines)
    return by_line
