"""A formula's tree read as algebra: its constants, its factors and the elements of its arrays."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import replace

from gumcheck.workbook.cells import Address, area_between, cells_of
from gumcheck.workbook.formula_tree import Node, reference_to

ROUNDINGS = frozenset(
    {"ROUND", "ROUNDUP", "ROUNDDOWN", "MROUND", "TRUNC", "INT", "FIXED", "TEXT", "CEILING", "FLOOR"}
    | {f"{name}.{variant}" for name in ("CEILING", "FLOOR") for variant in ("MATH", "PRECISE")}
)
LOOKUPS = frozenset(
    {"VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "INDEX", "MATCH", "XMATCH", "OFFSET"}
    | {"SUMIF", "SUMIFS", "COUNTIF", "COUNTIFS"}
)
COMPARISONS = frozenset({"<", "<=", ">", ">="})
_TRANSPARENT = ROUNDINGS | {"IFERROR", "IFNA", "N", "VALUE"}
_ELEMENTWISE = _TRANSPARENT | {"", "ABS", "SQRT", "POWER", "IF", "ISNUMBER"}
_MOST_ELEMENTS = 5000
_ARITHMETIC: dict[tuple[str, int], Callable[..., float]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): operator.truediv,
    ("^", 2): math.pow,
    ("POWER", 2): math.pow,
    ("+", 1): operator.pos,
    ("-", 1): operator.neg,
    ("%", 1): lambda number: number / 100,
    ("SQRT", 1): math.sqrt,
    ("PI", 0): lambda: math.pi,
}

Factor = tuple[Node, float]  # and its exponent


def name_of(node: Node) -> str:
    """Return a call's function or an operator's sign; "" for anything else."""
    return node.text if node.kind == "operator" else node.function


def cell_of(node: Node) -> Address | None:
    """Return the cell that a reference to a single cell names."""
    return node.corners[0] if node.corners and node.corners[0] == node.corners[1] else None


def reference(cell: Address) -> Node:
    return reference_to(cell, cell)


def single_cells(node: Node) -> list[Address]:
    """List the cells that it names one by one, and not within a range."""
    return list(dict.fromkeys(filter(None, map(cell_of, node.walk()))))


def has_references(node: Node) -> bool:
    return any(part.corners for part in node.walk())


def operands(node: Node) -> Iterator[Node]:
    """Yield the references that it calculates with. The table of a lookup is none."""
    if node.corners:
        yield node
    for argument in node.arguments:
        if not (argument.corners and not cell_of(argument) and node.function in LOOKUPS):
            yield from operands(argument)


def constant(node: Node) -> float | None:
    """Return the value of plain arithmetic on numbers, such as 2*SQRT(3)."""
    if node.kind in ("literal", "cells"):
        return node.number
    if (function := _ARITHMETIC.get((name_of(node), len(node.arguments)))) is None:
        return None
    numbers = [constant(argument) for argument in node.arguments]
    try:
        return None if None in numbers else function(*numbers)
    except (ArithmeticError, ValueError):
        return None


def bare(node: Node) -> Node:
    """Strip rounding, and the guards that give a constant or a text in place of a result."""
    name, arguments = name_of(node), node.arguments
    if (name in _TRANSPARENT and arguments) or (name in ("+", "@") and len(arguments) == 1):
        return bare(arguments[0])
    if name == "LET":
        return bare(arguments[-1])
    if name == "IF" and len(branches := list(filter(has_references, arguments[1:]))) == 1:
        return bare(branches[0])
    return node


def unrounded(node: Node) -> Node:
    """Return the formula without its rounding."""
    if not node.arguments:
        return node
    if node.function in ROUNDINGS:
        return unrounded(node.arguments[0])
    return replace(node, arguments=tuple(map(unrounded, node.arguments)))


def as_power(node: Node) -> Factor | None:
    """Split a square root, or a power with a constant exponent."""
    name, arguments = name_of(node), node.arguments
    if name == "SQRT" and arguments:
        return arguments[0], 0.5
    if name in ("^", "POWER") and len(arguments) == 2 and (exponent := constant(arguments[1])):
        return arguments[0], exponent
    return None


def factors(node: Node, exponent: float = 1.0) -> Iterator[Factor]:
    """Yield what is multiplied and divided, whatever its sign. SQRT(3) is 3 to the power 1/2."""
    name, arguments = name_of(node := bare(node)), node.arguments
    if power := as_power(node):
        yield from factors(power[0], exponent * power[1])
    elif name in ("*", "/", "PRODUCT", "ABS") or (name == "-" and len(arguments) == 1):
        for index, argument in enumerate(arguments):
            yield from factors(argument, -exponent if index and name == "/" else exponent)
    elif name == "%":
        yield from factors(arguments[0], exponent)
        yield Node("literal", "100", number=100), -exponent
    else:
        yield node, exponent


def monomial(node: Node) -> tuple[float, dict[Address, float], list[Factor]]:
    """Return a product's constant, the exponent of each of its cells, and its other factors."""
    product, exponents, others = 1.0, dict[Address, float](), list[Factor]()
    for factor, exponent in factors(node):
        if cell := cell_of(factor):
            exponents[cell] = exponents.get(cell, 0) + exponent
        elif (number := constant(factor)) is None:
            others.append((factor, exponent))
        else:
            product *= abs(number) ** exponent if number else 0
    return product, exponents, others


def elements(node: Node) -> list[Node]:
    """Write an expression on ranges once for each of their cells, as an array formula works."""
    if node.corners and not cell_of(node):
        first, last = node.corners
        size = (last.row - first.row + 1) * (last.column - first.column + 1)
        cells = cells_of(area_between(first, last)) if size <= _MOST_ELEMENTS else []
        return list(map(reference, cells)) or [node]
    if not node.arguments or node.function not in _ELEMENTWISE:
        return [node]
    columns = list(map(elements, node.arguments))
    size = max(map(len, columns))
    if size == 1 or any(len(column) not in (1, size) for column in columns):
        return [node]
    rows = zip(*(column * (size // len(column)) for column in columns), strict=True)
    return [replace(node, arguments=arguments) for arguments in rows]


def applied(sign: str, *arguments: Node | float) -> Node:
    """Make the node of an operator."""
    nodes = (a if isinstance(a, Node) else Node("literal", repr(a), number=a) for a in arguments)
    return Node("operator", sign, tuple(nodes))


def moved(node: Node, start: Address, end: Address, moves: Callable[[Address], bool]) -> Node:
    """Copy a formula from ``start`` to ``end``. Those of its references that ``moves`` go along."""
    if node.corners and node.corners[0].sheet == start.sheet:
        rows, columns = end.row - start.row, end.column - start.column
        corners = (
            Address(end.sheet, max(1, c.row + rows), max(1, c.column + columns)) if moves(c) else c
            for c in node.corners
        )
        first, last = corners
        return reference_to(first, Address(first.sheet, last.row, last.column))
    return replace(node, arguments=tuple(moved(part, start, end, moves) for part in node.arguments))
