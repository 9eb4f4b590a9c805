"""A formula's tree read as algebra: its constants, its factors and the elements of its arrays."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator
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
    product, powers, others = 1.0, dict[Address, float](), list[Factor]()
    for factor, exponent in factors(node):
        if cell := cell_of(factor):
            powers[cell] = powers.get(cell, 0) + exponent
        elif (number := constant(factor)) is None:
            others.append((factor, exponent))
        else:
            product *= abs(number) ** exponent if number else 0
    return product, powers, others


def exponents(node: Node) -> dict[Address, float]:
    """Return the exponent of each cell that is a factor of it."""
    return monomial(node)[1]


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


def with_references(node: Node, new: Callable[[Address, Address], Iterable[Address]]) -> Node:
    """Copy a formula, with each reference's corners replaced by the ``new`` ones."""
    if node.corners:
        return reference_to(*new(*node.corners))
    return replace(node, arguments=tuple(with_references(part, new) for part in node.arguments))


def contains(node: Node, part: Node) -> bool:
    return any(other is part for other in node.walk())


def root_of(node: Node) -> Node | None:
    """Return what stands under a square root, unless that is only a number."""
    power = as_power(node)
    return power[0] if power and power[1] == 0.5 and has_references(power[0]) else None


def with_part(node: Node, part: Node, number: float) -> Node:
    """Copy a formula, with a number in place of one of its parts."""
    if node is part:
        return Node("literal", repr(number), number=number)
    return replace(node, arguments=tuple(with_part(a, part, number) for a in node.arguments))
