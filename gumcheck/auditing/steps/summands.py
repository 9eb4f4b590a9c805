"""What a sum may do amiss with the rows of one table: omit one, take it twice, not square it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from gumcheck.auditing.examination import Examination, distinct_numbers, is_unit_change, written
from gumcheck.auditing.steps.divisions import fits
from gumcheck.auditing.structure.budgets import names, role, upstream
from gumcheck.auditing.structure.readings import factor_paths
from gumcheck.auditing.structure.root_sums import Term, is_square, roots_in, summed
from gumcheck.auditing.structure.tables import Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.algebra import applied
from gumcheck.workbook.cells import Address
from gumcheck.workbook.cut import Cut
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

_PLAIN = {"SUM", "SUMSQ", "POWER", "IF", "IFERROR"}
_TERMS = ("standard", "contribution")  # the headings of a column of standard uncertainties


@dataclass
class Fault:
    """Something amiss in the sum that ``cell`` holds. It is a question unless it ``is_sure``.

    ``instead`` has the variance that should be taken for a term, or for a cell that is left out.
    """

    cell: Address
    code: str
    is_sure: bool
    instead: dict[object, Node]
    details: Mapping[str, object] = field(default_factory=dict)


def table_faults(examination: Examination, table: Table) -> Iterator[Fault]:
    terms = [row.term for row in table.rows]
    [(home, _)] = Counter(term.home for term in terms).most_common(1)
    power, is_known = _intended_power(examination, table, terms)
    by_home = {
        place: _intended_power(examination, table, [term for term in terms if term.home == place])
        for place, count in Counter(term.home for term in terms).items()
        if 1 < count < len(terms)
    }
    for index, term in enumerate(terms):
        _state_conventions(examination, term)
        if term.cell and term.power == power == 2:
            _check_for_roots(examination, term.cell)
        is_repeated = any(term.cell and term.cell == other.cell for other in terms[:index])
        yield from _term_faults(
            examination, table, term, is_repeated, *by_home.get(term.home, (power, is_known))
        )
    # With no U and no distributions, the parts of a formula may only look like a table.
    budget = examination.budget
    is_established = bool(budget.expansions or table.distributions) or all(t.cell for t in terms)
    is_established &= len(terms) > 1 or len(budget.total.terms) < 3
    for cell in _own_neighbours(examination, table) if is_established else ():
        if (is_sure := _is_omitted(examination, table, cell)) is not None:
            details = {"term": cell, "label": table.label(table.line(cell))}
            variance = _in_row(table, terms[0], table.line(cell), power)
            yield Fault(home, "omitted", is_sure, {cell: variance}, details)
    if idle := _idle_column(examination, table, 1) or _headed_as_terms(examination, table):
        cells = {row.term: algebra.reference(table.cell(row.line, idle)) for row in table.rows}
        instead: dict[object, Node] = {t: applied("^", cell, 2) for t, cell in cells.items()}
        details = {"term": terms[0].place, "own": table.cell(table.rows[0].line, idle)}
        yield Fault(home, "other-column", True, instead, details)
    elif budget.expansions and (divided := _undivided(examination, table)):
        instead = {t: applied("^", algebra.reference(cell), 2) for t, cell in divided.items()}
        term, own = next(iter(divided.items()))
        is_sure = len(divided) > 1 or vocabulary.is_term(table.label(table.line(own)))
        yield Fault(home, "other-column", is_sure, instead, {"term": term.place, "own": own})
    beside = [table.cell(line, table.column) for line in _lines_beside(table)]
    for cell in [*budget.total.skipped, *beside]:
        if table.position(cell) == table.column and table.line(cell):
            _ask_of_missing_term(examination, table, cell)


def _in_row(table: Table, model: Term, line: int, power: float) -> Node:
    """Write the variance of a row that the sum does not take."""
    if model.cell:
        return applied("^", algebra.reference(table.cell(line, table.column)), power)

    def moved(*corners: Address) -> Iterator[Address]:
        return (table.cell(line, table.position(c)) if table.holds(c) else c for c in corners)

    return algebra.with_references(model.summand, moved)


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
            yield fault(code, is_sure or (is_known and len(terms) > 1))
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
            if len(terms) > 1 and is_linear and all(t.cell and t.power == 2 for t in terms):
                trial = Cut(sheets, [cell]).run(distinct_numbers(t.place for t in terms))
                departure = examination.departure(trial, cell, abs(trial.number(cell)) ** 0.5)
                is_sure = not after or "standard" in map(vocabulary.heading, names(sheets, cell))
                examination.report(cell, "combination.no-root", departure, is_sure)


def _multiplied_terms(examination: Examination, term: Term) -> list[Address]:
    """List the cells of a product of squares, if they stand among the sum's other terms."""
    exponents = algebra.exponents(term.summand)
    cells = [other.cell for other in examination.budget.total.terms if other.cell]
    rows, columns = ({cell[axis] for cell in [*cells, *exponents]} for axis in (1, 2))
    is_in_line = (
        len(cells) > 1 and 1 in (len(rows), len(columns)) and set(exponents.values()) == {2}
    )
    is_each_divided = all(_is_divided(examination.sheets, cell) for cell in exponents)
    return list(exponents) if is_in_line and is_each_divided else []


def _is_divided(sheets: LabelledBook, cell: Address) -> bool:
    """Tell whether it is one cell over a number, as a standard uncertainty of Type B is."""
    weight, exponents, others = algebra.monomial(sheets.tree(cell))
    is_single = list(exponents.values()) == [1] and not others
    return is_single and any(fits(1 / weight, n**0.5) for n in (2, 3, 4, 6, 12, 24) if weight)


def _undivided(examination: Examination, table: Table) -> dict[Term, Address]:
    """Find the terms that are taken as typed, though a cell that enters nothing divides them."""
    sheets, budget = examination.sheets, examination.budget
    divided: dict[Term, Address] = {}
    for row in table.rows:
        if (cell := row.term.cell) and row.term.weight == 1 and not _is_divided(sheets, cell):
            users = (user for user in sheets.users(cell) if _is_divided(sheets, user))
            idle = (
                user for user in users if all(c in budget.followers for c in sheets.users(user))
            )
            divided |= dict.fromkeys([row.term], next(idle, cell))
    return {term: cell for term, cell in divided.items() if cell != term.cell}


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
    if 2 * squares > len(trees) > 1 or (squares == len(trees) > 0 and not squared):
        return 1, True
    if 2 * squared >= len(terms) > 0 or _idle_column(examination, table, 2):
        return 2, True
    if vocabulary.is_variance(heading) or all(map(vocabulary.is_variance, labels)):
        return 1, True
    roots = (e for tree in trees for f, e in algebra.factors(tree) if algebra.constant(f))
    is_divided = -0.5 in roots or (table.distributions and table.has_columns)
    is_named = vocabulary.heading(heading) in _TERMS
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


def _idle_column(examination: Examination, table: Table, power: int) -> int | None:
    """Find a column that no sum takes, though each row works it out from the cell that is summed.

    At ``power`` 2 it holds their squares. At 1, it applies their divisors or sensitivities.
    """
    sheets, followers, first = table.sheets, examination.budget.followers, table.rows[0].term.cell
    factors = {table.headed("divisor"), table.headed("sensitivity")} - {*table.used}
    if not first or len(table.rows) < 2 or table.headed("contribution") == table.column:
        return None

    def is_idle(line: int, column: int) -> bool:
        exponents = algebra.exponents(sheets.tree(cell := table.cell(line, column)))
        is_later = exponents.pop(table.cell(line, table.column), 0) == power
        has_factor = not factors.isdisjoint(map(table.position, exponents))
        is_unsummed = all(user in followers for user in sheets.users(cell))
        return is_later and (has_factor if power == 1 else not exponents) and is_unsummed

    columns = map(table.position, filter(table.holds, sheets.users(first)))
    return next((c for c in columns if all(is_idle(line, c) for line in table.lines)), None)


def _headed_as_terms(examination: Examination, table: Table) -> int | None:
    """Find the column headed as the terms, if the sum takes one that is headed as something else."""
    sheets, column = table.sheets, table.headed("contribution") or table.headed("standard")
    if not column or vocabulary.heading(table.heading(table.column)) not in (
        "dof",
        "sensitivity",
        "divisor",
    ):
        return None
    users = (user for line in table.lines for user in sheets.users(table.cell(line, column)))
    return (
        column
        if all(user in examination.budget.followers or table.holds(user) for user in users)
        else None
    )


def _is_inside_another(examination: Examination, cell: Address) -> bool:
    """Tell whether it is a subtotal of other terms, or a figure in another term's own row."""
    sheets, budget = examination.sheets, examination.budget
    cells = {term.cell for term in budget.total.terms}
    if len(cells.intersection(sheets.operands(cell))) > 1:
        return sheets.calls({"SUM", "SUMSQ", "SQRT"}, cell)
    main = max(budget.tables, key=lambda table: len(table.rows))
    term = main.cell(main.line(cell), main.column)
    return len(main.rows) > 2 and main.holds(cell) and cell in sheets.named(term)


def _own_neighbours(examination: Examination, table: Table) -> list[Address]:
    """List the neighbours, unless they are a list from which several sums take their terms."""
    sheets, budget = examination.sheets, examination.budget
    first, last = min(table.lines), max(table.lines)
    beside = (cell for cell in table.neighbours if table.line(cell) in (first - 1, last + 1))
    users = (user for cell in beside for user in sheets.users(cell) if not budget.owns(user))
    is_shared = any(sheets.graph.shape(user) == sheets.graph.shape(budget.u) for user in users)
    return [c for c in table.neighbours if not is_shared or first < table.line(c) < last]


def _is_omitted(examination: Examination, table: Table, cell: Address) -> bool | None:
    """Tell whether a figure in the terms' column is surely a term left out; None if it is none."""
    sheets, budget, line = examination.sheets, examination.budget, table.line(cell)
    is_subtotal = any(roots_in(sheets.tree(cell))) and not table.has_columns
    if is_subtotal or cell in budget.followers or cell in algebra.exponents(sheets.tree(budget.u)):
        return None
    if table.is_negligible(line):
        examination.state(cell, "negligible")
        return None
    users = [user for user in sheets.users(cell) if not budget.owns(user)]
    taken = {c for term in budget.total.terms for c in algebra.single_cells(term.summand)}
    summed = (user for cell in users for user in [cell, *sheets.users(cell)[:3]])
    if not taken.isdisjoint(reach([cell], sheets.users, 60)):
        return None  # it is an input of a term
    beside = {table.cell(line + step, table.column) for step in (-1, 1)} - taken
    subtotals = {other for other in taken if any(roots_in(sheets.tree(other)))}
    if any(not subtotals.isdisjoint(sheets.users(other)) for other in beside):
        return None  # it stands among the terms of a subtotal, which is checked by itself
    if any(any(roots_in(sheets.tree(user))) for user in summed if not budget.owns(user)):
        return None  # it is a term of another sum
    chain = upstream(sheets, budget.dof.cell, budget.followers) if budget.dof else []
    is_for_dof = any(user in chain for user in reach([cell], sheets.users, 4))
    is_named = table.distributions and vocabulary.distribution(sheets[table.named_in(line)])
    is_idle = all(map(budget.owns, sheets.graph.dependents(cell)))
    shapes = {sheets.graph.shape(row.term.place) for row in table.rows} - {""}
    own = [
        c for c in sheets.named(cell) if table.line(c) == line and table.position(c) in table.used
    ]
    is_alike = bool(own and is_idle) or (sheets.graph.shape(cell) in shapes and len(table.rows) > 1)
    is_headed = vocabulary.heading(table.headings.get(table.column, "")) in _TERMS
    is_plain = is_idle and not role(sheets, cell)
    is_sure = (is_alike and table.has_columns) or (is_headed and is_plain)
    if is_named or is_for_dof or (is_sure and table.is_down):
        return True
    return _stands_among_terms(examination, table, cell, is_alike) if is_plain else None


def _stands_among_terms(
    examination: Examination, table: Table, cell: Address, is_alike: bool
) -> bool | None:
    """Judge an idle figure by its place. It is surely a term by its name, or by its root."""
    u, line, lines = examination.budget.u, table.line(cell), table.lines
    is_between = min(lines) < line < max(lines) and 2 * len(lines) > max(lines) - min(lines) + 1
    is_last = line - 1 in lines and line < table.line(u) and table.position(u) == table.column
    is_divided = any(e == -0.5 for _, e in algebra.factors(examination.sheets.tree(cell)))
    is_near = is_between or not lines.isdisjoint({line - 1, line + 1})
    if is_divided and is_near and (table.is_down or is_alike or is_last):
        return True
    is_within = is_near or min(lines) < line < max(lines)
    if is_within and all(vocabulary.is_term(table.label(other)) for other in (line, *lines)):
        return True
    if is_within and _is_divided(examination.sheets, cell):
        return False
    return False if is_between or is_last or is_alike else None


def _lines_beside(table: Table) -> list[int]:
    """List the rows just outside the terms that name a distribution, and have no figure there."""
    lines = {line + step for line in table.lines for step in (-1, 1)} - table.lines - table.ends
    return [
        line
        for line in sorted(lines - {0})
        if table.distributions and vocabulary.distribution(table.sheets[table.named_in(line)])
        if not table.sheets.is_figure(table.cell(line, table.column))
    ]


def _ask_of_missing_term(examination: Examination, table: Table, cell: Address) -> None:
    """Ask about a row that has its value and divisor, and neither a term nor a reason."""
    sheets, line = table.sheets, table.line(cell)
    inputs = [table.cell(line, column) for column in table.used[1:]]
    is_filled = all(sheets.number(c) or sheets.has_words(c) for c in inputs)
    if len(inputs) < 2 or not is_filled or not any(map(sheets.number, inputs)):
        return
    if table.is_negligible(line):
        examination.state(cell, "negligible")
    elif cell not in sheets.book.formulas:
        examination.report(cell, "combination.no-term", label=table.label(line))
