"""A sum takes each of its terms once, as a variance."""

from collections import Counter
from collections.abc import Iterator

from gumcheck.auditing.examination import Examination, distinct_numbers, is_unit_change, written
from gumcheck.auditing.steps.omissions import TERMS, Fault, idle_column, is_over_a_root, omissions
from gumcheck.auditing.structure.budgets import names, role
from gumcheck.auditing.structure.readings import factor_paths
from gumcheck.auditing.structure.root_sums import Term, is_square, roots_in, summed
from gumcheck.auditing.structure.tables import Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.algebra import applied
from gumcheck.workbook.cells import Address
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

_PLAIN = {"SUM", "SUMSQ", "POWER", "IF", "IFERROR"}


def table_faults(examination: Examination, table: Table) -> Iterator[Fault]:
    terms = [row.term for row in table.rows]
    power, is_known = _intended_power(examination, table, terms)
    by_home = {
        home: _intended_power(examination, table, [term for term in terms if term.home == home])
        for home, count in Counter(term.home for term in terms).items()
        if 1 < count < len(terms)
    }
    for index, term in enumerate(terms):
        _state_conventions(examination, term)
        if term.cell and term.power == power == 2:
            _check_for_roots(examination, term.cell)
        is_repeated = any(term.cell and term.cell == other.cell for other in terms[:index])
        intended = by_home.get(term.home, (power, is_known))
        yield from _term_faults(examination, table, term, is_repeated, *intended)
    yield from omissions(examination, table, power)


def _state_conventions(examination: Examination, term: Term) -> None:
    sums = (f for f, e in algebra.factors(term.summand) if e == 2 and algebra.name_of(f) == "+")
    nodes = [*term.summand.walk(), algebra.bare(examination.sheets.tree(term.place))]
    if any(node.function == "MAX" for node in nodes):
        examination.state(term.place, "larger-of-two")
    elif any(all(map(algebra.cell_of, node.arguments)) for node in sums):
        examination.state(term.home, "added-linearly")


def _term_faults(
    examination: Examination,
    table: Table,
    term: Term,
    is_repeated: bool,
    power: float,
    is_known: bool,
) -> Iterator[Fault]:
    sheets, budget, cell = examination.sheets, examination.budget, term.cell
    terms, span = [row.term for row in table.rows], max(table.lines) - min(table.lines) + 1
    is_table = table.has_columns or (2 < len(terms) > span / 2 and all(t.cell for t in terms))
    right = applied("^", algebra.reference(cell), power) if cell else term.summand

    def fault(code: str, is_sure: bool, variance: Node = right, **details: object) -> Fault:
        details["term"] = cell or written(term.summand, term.home)
        return Fault(term.home, code, is_sure, {term: variance}, details)

    if term.is_subtracted and any(node.function == "MIN" for node in term.summand.walk()):
        examination.state(term.home, "larger-of-two")
    elif term.is_subtracted and (is_table or budget.expansions):
        yield fault("subtracted", is_table and len(terms) > 2)
    elif term.is_subtracted:
        examination.state(term.home, "subtracted")
    if not cell:
        if algebra.has_references(term.summand) and not is_square(sheets, term.summand):
            is_odd = sum(is_square(sheets, t.summand) for t in budget.total.terms) > 1
            if budget.expansions or (is_odd and budget.is_result):
                yield fault("not-squared", False, applied("^", term.summand, 2))
        elif len(cells := _multiplied_terms(examination, term)) == 2:
            squares = (applied("^", algebra.reference(other), 2) for other in cells)
            yield fault("multiplied", budget.is_result, applied("+", *squares))
    elif is_repeated or _is_inside_another(examination, cell):
        yield fault("twice", is_table or not is_repeated, applied("+", 0))
    elif term.power != power:
        is_own_square = is_square(sheets, sheets.tree(cell), 1)
        is_meant = sheets.graph.is_calculated(cell) and is_own_square == (term.power == 1)
        if (is_known or budget.expansions) and not (is_meant and term.power in (1, 2)):
            is_sure = is_table and term.power not in (1, 2)
            code = "not-squared" if term.power < power else "squared-again"
            yield fault(code, is_sure or (is_known and bool(terms[1:] or budget.total.links)))
    elif is_table and not is_unit_change(term.weight):
        is_alone = sum(other.weight != 1 for other in terms) == 1
        if is_alone and (table.has_columns or not table.named_in(table.line(cell))):
            yield fault("weighted", False, weight=term.weight)


def _check_for_roots(examination: Examination, term: Address) -> None:
    """Name a sum of squares that goes into a term as if its root had been taken."""
    sheets = examination.sheets
    for cell, *after in factor_paths(sheets, [term]):
        tree = algebra.bare(sheets.tree(cell))
        if (
            algebra.name_of(tree) in ("+", "SUM", "SUMSQ")
            and sheets.graph.functions(cell) <= _PLAIN
        ):
            terms = summed(sheets, cell, tree, tree).terms
            steps = zip([cell, *after], after, strict=False)
            is_linear = all(algebra.exponents(sheets.tree(b))[a] == 1 for a, b in steps)
            if (
                len(terms) > 1
                and is_linear
                and all(t.cell and is_square(sheets, t.summand) for t in terms)
            ):
                trial = Cut(sheets, [cell]).run(distinct_numbers(t.place for t in terms))
                departure = examination.departure(trial, cell, abs(trial.number(cell)) ** 0.5)
                is_sure = not after or "standard" in map(vocabulary.heading, names(sheets, cell))
                examination.report(cell, "combination.no-root", departure, is_sure)


def _multiplied_terms(examination: Examination, term: Term) -> list[Address]:
    """List the cells of a product of squares, if they stand among the sum's other terms."""
    exponents = algebra.exponents(term.summand)
    cells = [other.cell for other in examination.budget.total.terms if other.cell]
    rows, columns = ({cell[axis] for cell in [*cells, *exponents]} for axis in (1, 2))
    is_in_line = bool(cells) and 1 in (len(rows), len(columns)) and set(exponents.values()) == {2}
    is_each_divided = all(is_over_a_root(examination.sheets, cell) for cell in exponents)
    return list(exponents) if is_in_line and is_each_divided else []


def _intended_power(
    examination: Examination, table: Table, peers: list[Term]
) -> tuple[float, bool]:
    """Return 2 if the column holds uncertainties and 1 if variances, and whether that is known."""
    sheets, budget = examination.sheets, examination.budget
    terms = {term: term.cell for term in peers if term.cell}
    trees = [sheets.tree(cell) for cell in terms.values() if sheets.tree(cell).kind != "literal"]
    squares = sum(is_square(sheets, tree, 1) and not any(roots_in(tree)) for tree in trees)
    squared = sum(term.power == 2 for term in terms)
    heading, labels = table.headings.get(table.column, ""), map(table.label, table.lines)
    is_subtotal = bool(budget.total.links) and sheets.calls({"SUM"}, *terms.values())
    if 2 * squares > len(trees) > 1 or (squares == len(trees) > 0 and (is_subtotal or not squared)):
        return 1, True
    if 2 * squared >= len(terms) > 0 or idle_column(examination, table, 2):
        return 2, True
    if vocabulary.is_variance(heading) or all(map(vocabulary.is_variance, labels)):
        return 1, True
    roots = (e for tree in trees for f, e in algebra.factors(tree) if algebra.constant(f))
    is_divided = -0.5 in roots or (table.distributions and table.has_columns)
    is_named = vocabulary.heading(heading) in TERMS
    is_named |= budget.total.is_broken and role(sheets, budget.u) == "u"
    if is_divided or is_named or any(_has_fourth_power(sheets, cell) for cell in terms.values()):
        return 2, True
    others = (term.power == 2 for term in budget.total.terms if term not in terms)
    is_variance = any(vocabulary.is_variance(sheets.label(cell)) for cell in terms.values())
    return (2 if (budget.expansions or any(others)) and not is_variance else 1), False


def _has_fourth_power(sheets: LabelledBook, cell: Address) -> bool:
    powers = (node for node in sheets.graph.nodes(*sheets.users(cell)) if algebra.as_power(node))
    elements = (element for node in powers for element in algebra.elements(node))
    return any(algebra.exponents(element).get(cell) == 4 for element in elements)


def _is_inside_another(examination: Examination, cell: Address) -> bool:
    """Tell whether it is a subtotal of other terms, or a figure in another term's own row."""
    sheets, budget = examination.sheets, examination.budget
    cells = {term.cell for term in budget.total.terms}
    if len(cells.intersection(sheets.operands(cell))) > 1:
        return sheets.calls({"SUM", "SUMSQ", "SQRT"}, cell)
    main = max(budget.tables, key=lambda table: len(table.rows))
    term = main.cell(main.line(cell), main.column)
    return len(main.rows) > 2 and main.holds(cell) and cell in sheets.named(term)
