"""Root sums of squares, however they are written, and the terms under each root."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import product

from gumcheck.workbook import algebra
from gumcheck.workbook.algebra import applied, bare, cell_of, name_of
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

_MAY_HAVE_ROOT = re.compile(r"SQRT|\^|POWER", re.IGNORECASE)
_SUMS = ("SUM", "SUMSQ", "SUMPRODUCT", "SUBTOTAL")
_VARIANCES = ("SUMSQ", "VAR", "VAR.S", "VARP", "VAR.P", "DEVSQ")
_MOST_LINKS = 200


@dataclass(frozen=True, eq=False)
class Term:
    """One summand under a root, as the formula in ``home`` has it.

    Where it is ``weight`` times a ``power`` of one ``cell``, that cell holds the term.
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
    scales: list[algebra.Factor] = field(default_factory=list)  # of the whole sum, under the root
    skipped: list[Address] = field(default_factory=list)  # in a range, and holding no figure
    is_broken: bool = False  # it only stands where a root sum should


def root_sums(sheets: LabelledBook) -> Iterator[RootSum]:
    """Yield every root of a sum of variances."""
    for cell, formula in sorted(sheets.book.formulas.items()):
        if _MAY_HAVE_ROOT.search(formula):
            for root, radicand in roots_in(sheets.tree(cell)):
                if _is_combination(sheets, total := summed(sheets, cell, root, radicand)):
                    yield total


def roots_in(node: Node) -> Iterator[tuple[Node, Node]]:
    """Yield each outermost square root, with what stands under it."""
    if radicand := algebra.root_of(node):
        yield node, radicand
    else:
        for argument in node.arguments:
            yield from roots_in(argument)


def summed(sheets: LabelledBook, cell: Address, root: Node, radicand: Node) -> RootSum:
    """Take a sum apart, through the cells that hold parts of it."""
    total = RootSum(cell, root)
    _add(sheets, total, Term(radicand, cell), is_whole=True)
    squares = [term for term in total.terms if is_square(sheets, term.summand)]
    for term in [term for term in total.terms if term not in squares or not term.cell]:
        if len(paired(sheets, term, [other for other in squares if other is not term])) == 2:
            total.terms.remove(term)
            total.covariances.append(term)
    return total


def term_of(summand: Node, home: Address, is_subtracted: bool = False) -> Term:
    weight, exponents, others = algebra.monomial(summand)
    if len(exponents) != 1 or others or min(exponents.values()) < 0:
        return Term(summand, home, is_subtracted)
    [(cell, power)] = exponents.items()
    return Term(summand, home, is_subtracted, cell, power, weight)


def is_square(sheets: LabelledBook, node: Node, depth: int = 0) -> bool:
    """Tell whether it is a variance by its form: a product with a square, or a sum of those."""
    if not depth and (power := algebra.as_power(bare(node))) and power[1] == 2:
        return True
    if depth and _is_sum(plain := bare(node)):
        parts = list(_summands(sheets, RootSum(Address("", 0, 0), plain), plain))
        return depth < 5 and any(is_square(sheets, part, depth + 1) for part, _ in parts[:20])
    _, exponents, others = algebra.monomial(node)
    if not exponents and not others:
        return any(exponent == 2 for _, exponent in algebra.factors(node))
    powers = [e for e in [*exponents.values(), *(e for _, e in others)] if e > 0]
    if 2 in powers:  # c·L² in a cell of its own may be an uncertainty
        return depth == 0 or set(powers) == {2}
    trees = [sheets.tree(cell) for cell, exponent in exponents.items() if exponent == 1]
    return any(other.function in _VARIANCES and e == 1 for other, e in others) or (
        depth < 5 and bool(trees) and all(is_square(sheets, tree, depth + 1) for tree in trees)
    )


def product_of(sheets: LabelledBook, term: Term) -> Node:
    """Return the formula that works a summand out: its cell's, or its own."""
    return sheets.tree(term.cell) if term.cell else term.summand


def sources_of(sheets: LabelledBook, term: Term) -> set[Address]:
    """Collect the cells of a term, and those that they name in turn."""
    cells = algebra.single_cells(term.summand)
    return {*cells, *(used for cell in cells for used in sheets.named(cell))}


def paired(sheets: LabelledBook, summand: Term, terms: list[Term]) -> list[Term]:
    """List the terms of which a product has a factor. A covariance has two."""
    own = {c for c, e in algebra.exponents(product_of(sheets, summand)).items() if e == 1}
    if len(own) < 2:
        return []
    sources = {term: sources_of(sheets, term) for term in terms}
    shared = {cell for cell in own if sum(cell in cells for cells in sources.values()) > 1}
    return [term for term in terms if (own - shared) & sources[term]]


def _is_sum(node: Node) -> bool:
    return node.function in _SUMS or (name_of(node) in ("+", "-") and len(node.arguments) == 2)


def _add(sheets: LabelledBook, total: RootSum, part: Term, is_whole: bool = False) -> None:
    """Add the summands of a part. It ``is_whole`` if nothing else stands under the root."""
    if products := _quadratic_form(sheets, plain := bare(part.summand)):
        total.terms += [term_of(summand, part.home) for summand in products]
    elif _is_sum(plain):
        for summand, is_subtracted in _summands(sheets, total, plain):
            _add(sheets, total, Term(summand, part.home, part.is_subtracted != is_subtracted))
    elif not _add_inner_sum(sheets, total, part, is_whole):
        total.terms.append(term_of(part.summand, part.home, part.is_subtracted))


def _quadratic_form(sheets: LabelledBook, node: Node) -> list[Node]:
    """Write out cᵀVc, in which MMULT takes one vector twice, and a matrix that is not empty."""
    if not any(part.function == "MMULT" for part in node.walk()):
        return []
    ranges = [algebra.elements(part) for part in node.walk() if part.corners]
    if len(ranges) != 3:
        return []
    vector, again, matrix = sorted(ranges, key=len)
    if list(map(str, vector)) != list(map(str, again)) or len(matrix) != len(vector) ** 2:
        return []
    summands = list[Node]()
    for (first, second), entry in zip(product(vector, repeat=2), matrix, strict=True):
        if first is second and sheets[cell_of(entry)] == 1:  # of a matrix of correlations
            summands.append(applied("^", first, 2))
        elif sheets.number(cell_of(entry)):
            summands.append(applied("*", applied("*", first, second), entry))
    return summands


def _add_inner_sum(sheets: LabelledBook, total: RootSum, part: Term, is_whole: bool) -> bool:
    """Add a sum that another cell holds, or that is scaled as a whole, if there is one."""
    factors = list(algebra.factors(part.summand))
    if len(total.links) > _MOST_LINKS or not (is_whole or len(factors) == 1):
        return False
    for factor in (factor for factor, exponent in factors if exponent == 1):
        cell = cell_of(factor)
        if cell in total.links or not (cell in sheets.graph.trees or _is_sum(factor)):
            continue
        inner = replace(total, terms=[], scales=[], skipped=[], links=[*total.links])
        inner.links += [cell] if cell else []
        node = sheets.tree(cell) if cell else factor
        _add(sheets, inner, Term(node, cell or part.home, part.is_subtracted), is_whole)
        has_squares = any(is_square(sheets, term.summand) for term in inner.terms)
        is_of_cells = is_whole or (_has_range(sheets, inner) and all(t.cell for t in inner.terms))
        if len(inner.terms) > 1 and (has_squares or (is_of_cells and len(factors) == 1)):
            total.scales += [*inner.scales, *(other for other in factors if other[0] is not factor)]
            total.terms += inner.terms
            total.skipped += inner.skipped
            total.links = inner.links
            return True
    return False


def _has_range(sheets: LabelledBook, total: RootSum) -> bool:
    return any(term.cell not in sheets.named(term.home) for term in total.terms)


def _summands(sheets: LabelledBook, total: RootSum, node: Node) -> Iterator[tuple[Node, bool]]:
    """Yield a sum's parts, and whether each is subtracted. A range's empty cells are skipped."""
    if node.kind == "operator":
        yield from zip(node.arguments, (False, node.text == "-"), strict=True)
        return
    arguments = node.arguments[node.function == "SUBTOTAL" :]
    if node.function == "SUMPRODUCT" and arguments:
        arguments = (reduce(partial(applied, "*"), arguments),)
    for argument in arguments:
        parts = algebra.elements(argument)
        if len(parts) > 1:
            shared = set(algebra.single_cells(argument))
            own = {p: [c for c in algebra.single_cells(p) if c not in shared] for p in parts}
            visible = [p for p in parts if not any(map(sheets.book.is_hidden_by_merging, own[p]))]
            parts = [p for p in visible if all(map(sheets.is_figure, own[p]))] or visible
            total.skipped += [cell for part in set(visible) - set(parts) for cell in own[part]]
        for part in parts:
            yield applied("^", part, 2) if node.function == "SUMSQ" else part, False


def _is_combination(sheets: LabelledBook, total: RootSum) -> bool:
    """Tell a sum of variances from a standard deviation, and from other sums under a root."""
    terms = total.terms
    if len(terms) < 2 or _are_deviations(sheets, total):
        return False
    squares = sum(is_square(sheets, term.summand) for term in terms)
    rise = [max(algebra.exponents(term.summand).values(), default=0) > 0 for term in terms]
    return squares > 1 or (all(rise) and (squares > 0 or all(term.cell for term in terms)))


def _are_deviations(sheets: LabelledBook, total: RootSum) -> bool:
    """Tell whether every term is a difference: from one mean, or from a fitted line.

    Kragten's method takes its differences from the estimate, and does not average their squares.
    """
    subtracted, terms = set[Address | str](), total.terms
    for term in terms:
        node = next(algebra.factors(term.summand))[0]
        for _ in range(3):
            if (cell := cell_of(node)) and cell in sheets.graph.trees:
                node = next(algebra.factors(sheets.tree(cell)))[0]
        if name_of(node) != "-":
            return False
        subtracted.add(cell_of(node.arguments[-1]) or str(node.arguments[-1]))
    if len(subtracted) == 1 and isinstance(centre := subtracted.pop(), Address):
        is_mean = sheets.calls({"AVERAGE", "SUM", "MEDIAN"}, centre) or sheets.is_typed(centre)
        return is_mean or bool(total.scales)
    return len(terms) > 2 or len(subtracted) < 2
