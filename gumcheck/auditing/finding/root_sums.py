"""Root sums of squares, however they are written, and the terms under each root."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import reduce

from gumcheck.workbook import algebra
from gumcheck.workbook.algebra import applied, bare, cell_of, name_of
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

_MAY_HAVE_ROOT = re.compile(r"SQRT|\^|POWER", re.IGNORECASE)
_SUMS = ("SUM", "SUMSQ", "SUMPRODUCT", "SUBTOTAL")
_VARIANCES = ("SUMSQ", "VAR", "VAR.S", "VARP", "VAR.P", "DEVSQ")
_DEEPEST = 12


@dataclass(frozen=True, eq=False)
class Term:
    """One summand under a root, as the formula in ``home`` has it.

    Where it is ``weight`` times a power of one ``cell``, that cell holds the term.
    """

    summand: Node
    home: Address
    is_subtracted: bool = False
    cell: Address | None = None
    power: float = 1.0
    weight: float = 1.0

    @property
    def place(self) -> Address:
        return self.cell or self.home


@dataclass(eq=False)
class RootSum:
    """A ``root`` in the formula of ``cell``. ``links`` hold its partial sums."""

    cell: Address
    root: Node
    terms: list[Term] = field(default_factory=list)
    covariances: list[Term] = field(default_factory=list)
    links: list[Address] = field(default_factory=list)
    scales: list[algebra.Factor] = field(default_factory=list)  # of a whole sum, under the root
    skipped: list[Address] = field(default_factory=list)  # in a range, and holding no number
    lacks_root: bool = False


def root_sums(sheets: LabelledBook) -> Iterator[RootSum]:
    """Yield every root of a sum of variances."""
    for cell, formula in sorted(sheets.book.formulas.items()):
        if _MAY_HAVE_ROOT.search(formula) and (tree := sheets.graph.trees.get(cell)):
            for root, radicand in _roots(tree):
                if _is_combination(sheets, total := summed(sheets, cell, root, radicand)):
                    yield total


def summed(sheets: LabelledBook, cell: Address, root: Node, radicand: Node) -> RootSum:
    """Take a sum apart, through the cells that hold parts of it."""
    total = RootSum(cell, root)
    _add(sheets, total, radicand, cell, is_subtracted=False, is_whole=True)
    squares = [term for term in total.terms if is_square(sheets, term.summand)]
    for term in [term for term in total.terms if term not in squares]:
        if len(paired(sheets, term, squares)) > 1:
            total.terms.remove(term)
            total.covariances.append(term)
    return total


def is_square(sheets: LabelledBook, node: Node, depth: int = 0) -> bool:
    """Tell whether it is a variance by its form: a product with a square in it."""
    _, exponents, others = algebra.monomial(node)
    if 2 in exponents.values() or any(
        e == 2 or (e == 1 and other.function in _VARIANCES) for other, e in others
    ):
        return True
    if not exponents and not others:
        return any(exponent == 2 for _, exponent in algebra.factors(node))
    trees = (sheets.graph.trees.get(cell) for cell, e in exponents.items() if e == 1)
    return depth < 2 and any(tree and is_square(sheets, tree, depth + 1) for tree in trees)


def paired(sheets: LabelledBook, product: Term, terms: list[Term]) -> list[Term]:
    """List the terms of which a product has a factor. A covariance has two."""
    node = sheets.graph.trees.get(product.cell) if product.cell else product.summand
    own = {c for c, e in algebra.monomial(node)[1].items() if e == 1} if node else set()
    if len(own) < 2:
        return []
    sources = {term: set(sources_of(sheets, term)) for term in terms}
    shared = {cell for cell in own if sum(cell in cells for cells in sources.values()) > 1}
    return [term for term in terms if (own - shared) & sources[term]]


def sources_of(sheets: LabelledBook, term: Term) -> list[Address]:
    """List the cells of a term, and those that they name in turn."""
    cells = algebra.single_cells(term.summand)
    trees = filter(None, map(sheets.graph.trees.get, cells))
    return [*cells, *(cell for tree in trees for cell in algebra.single_cells(tree))]


def term_of(summand: Node, home: Address, is_subtracted: bool = False) -> Term:
    weight, exponents, others = algebra.monomial(summand)
    if len(exponents) != 1 or others:
        return Term(summand, home, is_subtracted)
    [(cell, power)] = exponents.items()
    return Term(summand, home, is_subtracted, cell, power, weight)


def _roots(node: Node) -> Iterator[tuple[Node, Node]]:
    """Yield the outermost square roots of something other than a number."""
    power = algebra.as_power(node)
    if power and power[1] == 0.5 and algebra.has_references(power[0]):
        yield node, power[0]
    else:
        for argument in node.arguments:
            yield from _roots(argument)


def _is_sum(node: Node) -> bool:
    return node.function in _SUMS or (name_of(node) in ("+", "-") and len(node.arguments) == 2)


def _add(
    sheets: LabelledBook,
    total: RootSum,
    node: Node,
    home: Address,
    is_subtracted: bool,
    is_whole: bool = False,
) -> None:
    """Add the summands of ``node``. It ``is_whole`` if nothing else stands under the root."""
    plain = bare(node)
    if plain.function in _SUMS:
        for part in _parts(sheets, total, plain):
            _add(sheets, total, part, home, is_subtracted)
    elif _is_sum(plain):
        _add(sheets, total, plain.arguments[0], home, is_subtracted)
        _add(sheets, total, plain.arguments[1], home, is_subtracted != (plain.text == "-"))
    elif not _add_inner_sum(sheets, total, plain, home, is_subtracted, is_whole):
        total.terms.append(term_of(node, home, is_subtracted))


def _add_inner_sum(
    sheets: LabelledBook,
    total: RootSum,
    node: Node,
    home: Address,
    is_subtracted: bool,
    is_whole: bool,
) -> bool:
    """Add a sum that another cell holds, or that is multiplied by something, if there is one."""
    factors = list(algebra.factors(node))
    for factor in (factor for factor, exponent in factors if exponent == 1):
        cell = cell_of(factor)
        inner = sheets.graph.trees.get(cell) if cell else factor if _is_sum(factor) else None
        if not inner or cell in total.links or len(total.links) > _DEEPEST * 20:
            continue
        part = replace(total, terms=[], scales=[], skipped=[], links=[*total.links])
        part.links += [cell] if cell else []
        is_alone = is_whole and len(factors) == 1
        _add(sheets, part, inner, cell or home, is_subtracted, is_alone)
        squares = sum(is_square(sheets, term.summand) for term in part.terms)
        if len(part.terms) > 1 and (squares or is_alone):
            others = [(other, exponent) for other, exponent in factors if other is not factor]
            if is_whole:
                total.scales += [*others, *part.scales]
            elif others:
                scale = reduce(lambda a, b: applied("*", a, b), (applied("^", *f) for f in others))
                part.terms = [
                    term_of(applied("*", scale, t.summand), t.home, t.is_subtracted)
                    for t in part.terms
                ]
            total.terms += part.terms
            total.skipped += part.skipped
            total.links = part.links
            return True
    return False


def _parts(sheets: LabelledBook, total: RootSum, call: Node) -> Iterator[Node]:
    """Yield the summands of a function such as SUMSQ, without its ranges' empty cells."""
    arguments = call.arguments[call.function == "SUBTOTAL" :]
    if call.function == "SUMPRODUCT" and arguments:
        arguments = (reduce(lambda a, b: applied("*", a, b), arguments),)
    for argument in arguments:
        parts = algebra.elements(argument)
        if len(parts) > 1:
            shared = set(algebra.single_cells(argument))
            own = {p: [c for c in algebra.single_cells(p) if c not in shared] for p in parts}
            filled = [part for part in parts if all(map(sheets.is_figure, own[part]))]
            visible = (p for p in parts if not any(map(sheets.book.is_hidden_by_merging, own[p])))
            parts = filled or list(visible)
            total.skipped += [own[part][0] for part in own if part not in parts and own[part]]
        yield from (applied("^", part, 2) if call.function == "SUMSQ" else part for part in parts)


def _is_combination(sheets: LabelledBook, total: RootSum) -> bool:
    """Tell a sum of variances from a standard deviation, and from other sums under a root."""
    terms = total.terms
    squares = [term for term in terms if is_square(sheets, term.summand)]
    if len(terms) < 2 or _are_deviations(sheets, terms):
        return False
    are_cells = all(term.cell and term.power > 0 for term in terms)
    return len(squares) > 1 or are_cells or (bool(squares) and all(t.cell not in (t.home,) and min(algebra.monomial(t.summand)[1].values(), default=0) > 0 for t in terms))


def _are_deviations(sheets: LabelledBook, terms: list[Term]) -> bool:
    """Tell whether every term is a difference from one cell, or from a line fitted to them."""
    subtracted = set[str]()
    for term in terms:
        node = term.summand
        for _ in range(3):
            node = next(algebra.factors(node))[0]
            node = sheets.graph.trees.get(cell, node) if (cell := cell_of(node)) else node
        node = next(algebra.factors(node))[0]
        if name_of(node) != "-":
            return False
        subtracted.add(str(node.arguments[-1]))
    return len(subtracted) == 1 or len(terms) > 2
