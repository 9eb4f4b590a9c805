"""The combination takes every row of its table once, squared, with any covariances."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from gumcheck.auditing.examination import (
    UNKNOWN_NAME,
    Examination,
    distinct_numbers,
    is_close,
    is_unit_change,
)
from gumcheck.auditing.finding.budgets import role, upstream
from gumcheck.auditing.finding.root_sums import Term, is_square, paired
from gumcheck.auditing.finding.tables import Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, is_number
from gumcheck.workbook.cut import Cut, Trial
from gumcheck.workbook.labels import LabelledBook, reach

Variance = Callable[[Trial], float]


@dataclass
class _Fault:
    """Something amiss in the sum that ``cell`` holds. It is a question unless it ``is_sure``."""

    cell: Address
    code: str
    is_sure: bool
    details: dict[str, object]
    instead: dict[object, Variance] = field(default_factory=dict)  # by term, or by omitted cell
    inputs: list[Address] = field(default_factory=list)


def check_combination(examination: Examination) -> None:
    sheets, budget = examination.sheets, examination.budget
    total = budget.total
    terms = [*total.terms, *total.covariances]
    faults = [fault for table in budget.tables for fault in _faults(examination, table)]
    faults += _of_covariances(examination)
    faults.sort(key=lambda fault: not fault.is_sure)
    cut = Cut(sheets, [budget.u, *total.links], [total.root, *(term.summand for term in terms)])
    cells = (cell for term in terms for cell in algebra.single_cells(term.summand))
    inputs = [cell for cell in cells if not sheets.has_words(cell)]
    typed = distinct_numbers([*inputs, *(cell for fault in faults for cell in fault.inputs)])
    typed = examination.opened(cut, budget.u, typed)
    if cut.run(typed)[total.root] == UNKNOWN_NAME:
        examination.leave(budget.u, "combination")
        return
    examination.check("combination", budget.u, *total.links)
    outer = algebra.monomial(sheets.graph.trees[budget.u])
    is_plain = not total.scales and algebra.bare(sheets.graph.trees[budget.u]) is total.root and outer[0] == 1
    output = budget.u if is_plain else total.root

    def expected(instead: dict[object, Variance]) -> Variance:
        def root_sum(trial: Trial) -> float:
            kept = (trial.number(t.summand) * (1 - 2 * t.is_subtracted) for t in terms if t not in instead)
            variance = math.fsum([*kept, *(right(trial) for right in instead.values())])
            scale = math.prod(_size(trial, node) ** e for node, e in total.scales)
            return math.sqrt(variance * scale) if variance * scale >= 0 else math.nan

        return root_sum

    for fault in faults:
        related = (other for other in faults if other.is_sure == fault.is_sure and other.cell == fault.cell)
        instead = {key: right for other in related for key, right in other.instead.items()}
        departure = examination.judge(cut, output, [typed], expected(instead))
        if departure or not fault.is_sure:
            report = examination.report(fault.is_sure)
            report(fault.cell, "combination", departure, fault.code, **fault.details)
    if not faults and (departure := examination.judge(cut, output, [typed], expected({}))):
        code = "no-root" if total.lacks_root else "other-result"
        examination.report(total.lacks_root)(budget.u, "combination", departure, code)
    if budget.is_result and not total.lacks_root:
        _check_outside_root(examination, cut, typed)


def _size(trial: Trial, node: algebra.Node) -> float:
    number = algebra.constant(node)
    if number is None:
        number = Cut(trial.cut.sheets, [], [node]).run(trial.typed).number(node)
    return abs(number) or math.nan


def _check_outside_root(examination: Examination, cut: Cut, typed: "algebra.Typed") -> None:
    """Ask about what else the formula does to the root, other than to change its unit or give U."""
    budget, total = examination.budget, examination.budget.total
    if not budget.expansions or len([n for n in examination.sheets.graph.nodes(budget.u) if (algebra.as_power(n) or (0, 0))[1] == 0.5 and algebra.has_references(n)]) > 1:
        return
    large = [{cell: value * scale if is_number(value) else value for cell, value in typed.items()} for scale in (1e6, 2e6)]
    ratios = [trial.number(budget.u) / (trial.number(total.root) or math.nan) for trial in map(cut.run, large)]
    added = [node for node in examination.sheets.graph.nodes(budget.u) if algebra.name_of(node) in ("+", "-") and any(part is total.root for part in node.walk()) and node is not total.root]
    is_u = any(expansion.U == budget.u for expansion in budget.expansions)
    has_cells = len(algebra.single_cells(examination.sheets.graph.trees[budget.u])) > len(algebra.single_cells(total.root))
    scales = [node for node, _ in total.scales if algebra.constant(node) is None and (node.function or not algebra.cell_of(node))]
    constant = math.prod(abs(n) ** (e / 2) for node, e in total.scales if (n := algebra.constant(node)))
    is_scaled = not is_u and not has_cells and math.isfinite(ratios[0]) and not is_unit_change(ratios[0])
    is_divided = not is_unit_change(constant) and len(budget.tables[0].used) > 1
    if added or is_scaled or is_divided or any(node.function.startswith("COUNT") for node in scales):
        examination.ask(budget.u, "combination", None, "more-than-root")


def _faults(examination: Examination, table: Table) -> Iterator[_Fault]:
    sheets, budget = examination.sheets, examination.budget
    terms = [row.term for row in table.rows]
    power, is_known = _intended_power(examination, table)
    is_table = len(terms) > 2 or len(table.used) > 1

    def variance_of(cell: Address, power: float = power) -> Variance:
        return lambda trial: abs(trial.number(cell)) ** power

    seen = set[Address | None]()
    for term in terms:
        home, cell = term.home, term.cell
        if any(node.function == "MAX" for node in term.summand.walk()):
            examination.state(home, "larger-of-two")
        elif not cell and any(algebra.name_of(f) in ("+", "SUM") and all(map(algebra.cell_of, f.arguments)) for f, e in algebra.factors(term.summand) if e == 2):
            examination.state(home, "added-linearly")
        right = variance_of(cell) if cell else lambda trial, term=term: trial.number(term.summand)  # type: ignore[misc]
        details: dict[str, object] = {"term": cell or str(term.summand).replace("$", "")[:60]}
        if term.is_subtracted and (is_table or budget.expansions or budget.is_result):
            yield _Fault(home, "subtracted", is_table and len(terms) > 2, details, {term: right})
        elif term.is_subtracted:
            examination.state(home, "subtracted")
        if not cell:
            if not is_square(sheets, term.summand) and algebra.has_references(term.summand) and budget.is_result:
                yield _Fault(home, "not-squared", False, details, {term: lambda trial, term=term: trial.number(term.summand) ** 2})  # type: ignore[misc]
            continue
        if cell in seen or _is_inside_another(examination, cell):
            yield _Fault(home, "twice", is_table or cell not in seen, details, {term: lambda _: 0.0})
        elif term.power != power:
            code = "not-squared" if term.power < power else "squared-again"
            if is_known or len(terms) > 1 or budget.is_result:
                is_sure = is_known and len(terms) > 1 or term.power not in (1, 2)
                yield _Fault(home, code, is_sure, details, {term: right})
        elif term.weight != 1 and is_table and 2 * sum(t.weight == 1 for t in terms) > len(terms) and not is_unit_change(term.weight) and table.distributions is None is not table.used[1:]:
            yield _Fault(home, "weighted", False, details | {"weight": term.weight}, {term: right})
        seen.add(cell)
    home = Counter(term.home for term in terms).most_common(1)[0][0]
    for cell in table.neighbours:
        if (is_sure := _is_omitted(examination, table, cell)) is not None:
            yield _Fault(home, "omitted", is_sure, {"term": cell, "label": table.label(table.line(cell) or 0)}, {cell: variance_of(cell)}, [cell])
    for cell in budget.total.skipped:
        if table.line(cell) and table.position(cell) == table.column and _lacks_term(table, cell):
            examination.ask(cell, "combination", None, "no-term", label=table.label(table.line(cell) or 0))


def _intended_power(examination: Examination, table: Table) -> tuple[float, bool]:
    """Return 2 if the column holds uncertainties and 1 if variances, and whether that is known."""
    sheets, budget = examination.sheets, examination.budget
    terms = [row.term for row in table.rows if row.term.cell]
    cells = [term.cell for term in terms if term.cell]
    trees = [tree for tree in map(sheets.graph.trees.get, cells) if tree and algebra.has_references(tree)]
    squares = sum(is_square(sheets, tree) for tree in trees)
    squared = sum(term.power == 2 for term in terms)
    heading = table.headings.get(table.column, "")
    if 2 * squares > len(trees) > 1 or (squares and not squared and squares == len(trees)):
        return 1, True
    if 2 * squared >= len(terms) > 0:
        return 2, True
    if vocabulary.is_variance(heading) or all(vocabulary.is_variance(table.label(row.line)) for row in table.rows):
        return 1, True
    roots = (e for tree in trees for factor, e in algebra.factors(tree) if algebra.constant(factor))
    is_divided = -0.5 in roots or (table.distributions is not None and len(table.used) > 1)
    is_named = vocabulary.heading(heading) in ("standard", "contribution")
    to_the_fourth = any(algebra.as_power(n) and algebra.monomial(n)[1].get(cell) == 4 for cell in cells for user in sheets.users(cell) for n in sheets.graph.nodes(user))
    if is_divided or is_named or to_the_fourth or budget.total.lacks_root and role(sheets, budget.u) == "u":
        return 2, True
    others = [term for term in budget.total.terms if term not in terms]
    is_doubtful = bool(budget.expansions) or any(term.power == 2 for term in others)
    is_variance = any(vocabulary.is_variance(sheets.label(cell)) for cell in cells)
    return (2 if is_doubtful and not is_variance else 1), False


def _is_inside_another(examination: Examination, cell: Address) -> bool:
    """Tell whether it is a subtotal of other terms, or a figure in another term's own row."""
    sheets, budget = examination.sheets, examination.budget
    cells = {term.cell for term in budget.total.terms}
    is_subtotal = len(cells.intersection(sheets.operands(cell))) > 1 and bool(sheets.graph.functions(cell) & {"SUM", "SUMSQ", "SQRT"})
    main = max(budget.tables, key=lambda table: len(table.rows))
    is_input = main.holds(cell) and main.position(cell) != main.column and main.position(cell) in main.used and len(main.rows) > 2 and main.cell(main.line(cell) or 0, main.column) in cells
    return is_subtotal or (is_input and cell in sheets.operands(main.cell(main.line(cell) or 0, main.column)))


def _is_omitted(examination: Examination, table: Table, cell: Address) -> bool | None:
    """Tell whether a figure in the terms' column is surely a term left out; None if it is none."""
    sheets, budget, line = examination.sheets, examination.budget, table.line(cell) or 0
    lines, users = [row.line for row in table.rows], sheets.users(cell)
    if cell in budget.followers and cell not in budget.inner:
        return None
    if any(vocabulary.is_negligible(sheets[word]) for word in table.words(line)):
        examination.state(cell, "negligible")
        return None
    reached = reach([cell], sheets.users, 60)
    if budget.u in reached or any(_is_summed(sheets, user) for user in users if user not in budget.followers):
        return None  # it is an input of a term, or the term of another sum
    shapes = {sheets.graph.shape(row.term.place) for row in table.rows} - {""}
    own = [used for used in sheets.operands(cell) if table.line(used) == line and table.position(used) in table.used]
    is_alike = bool(own) or sheets.graph.shape(cell) in shapes and len(table.rows) > 1
    is_named = table.distributions is not None and vocabulary.distribution(sheets[table.named_in(line)])
    for_dof = budget.dof and cell in {used for c in upstream(sheets, budget.dof.cell, budget.followers) for used in sheets.operands(c)} and any(algebra.monomial(n)[1].get(cell) == 4 for user in users for n in sheets.graph.nodes(user))
    is_headed = vocabulary.heading(table.headings.get(table.column, "")) in ("standard", "contribution")
    if is_named or for_dof or (is_alike and table.is_down and len(table.used) > 1) or (is_headed and not users and table.is_down and role(sheets, cell) is None):
        return True
    if users or role(sheets, cell) or sheets.graph.dependents(cell):
        return None
    is_between = min(lines) < line < max(lines) and 2 * len(lines) > max(lines) - min(lines) + 1
    end = table.line(budget.u) or 0
    is_last = line - 1 in lines and line < end and table.position(budget.u) == table.column
    is_divided = any(e == -0.5 for _, e in algebra.factors(sheets.graph.trees[cell])) if cell in sheets.graph.trees else False
    if is_divided and (is_between or is_last or line + 1 in lines) and (table.is_down or is_alike or is_last):
        return True
    return False if is_between or is_last or is_alike else None


def _is_summed(sheets: LabelledBook, cell: Address) -> bool:
    cells = [cell, *sheets.users(cell)[:3]]
    powers = (algebra.as_power(node) for node in sheets.graph.nodes(*cells))
    return any(power and power[1] == 0.5 and algebra.has_references(power[0]) for power in powers)


def _lacks_term(table: Table, cell: Address) -> bool:
    """Tell whether a row in the sum's range has a value, and neither a term nor a reason."""
    sheets, line = table.sheets, table.line(cell) or 0
    inputs = [table.cell(line, column) for column in table.used if column != table.column]
    is_excused = any(vocabulary.is_negligible(sheets[word]) for word in table.words(line))
    is_filled = len(inputs) > 1 and all(sheets.number(c) or sheets.has_words(c) for c in inputs) and any(map(sheets.number, inputs))
    return is_filled and not is_excused and cell not in sheets.book.formulas


def _of_covariances(examination: Examination) -> Iterable[_Fault]:
    """Check that a covariance is twice a correlation times two contributions, with their signs."""
    sheets, total = examination.sheets, examination.budget.total
    pairs = Counter(frozenset(paired(sheets, term, total.terms)) for term in total.covariances)
    for term in total.covariances:
        node = sheets.graph.trees[term.cell] if term.cell else term.summand
        weight, exponents, _ = algebra.monomial(node)
        weight *= term.weight if term.cell else 1
        pair = paired(sheets, term, total.terms)
        sources = {c for t in pair for c in _sources(sheets, t)}
        coefficients = [cell for cell in exponents if cell not in sources]
        examination.check("combination", term.place)
        count = pairs[frozenset(pair)] * weight
        if (count != 2 if coefficients else count > 2) or term.power != 1:
            right: Variance = lambda trial, t=term, n=count: 2 / n * trial.number(t.summand)  # type: ignore[misc]
            yield _Fault(term.home if term.cell is None or term.weight != 1 else term.place, "covariance", bool(count), {}, {term: right})
        unsigned = [t.cell for t in pair if t.cell in exponents and "ABS" in sheets.graph.functions(t.cell) and any(sheets.number(c) < 0 for c in sheets.operands(t.cell))]
        if len(unsigned) == 1 and not term.is_subtracted:
            yield _Fault(term.place, "sign-lost", False, {"term": unsigned[0]}, {term: lambda trial, t=term: -trial.number(t.summand)})  # type: ignore[misc]
    cells = {term.cell for term in total.terms}
    for cell in examination.budget.followers:
        if (tree := sheets.graph.trees.get(cell)) and not sheets.graph.dependents(cell):
            weight, exponents, others = algebra.monomial(tree)
            if weight == 2 and not others and set(exponents.values()) == {1} and len(cells & exponents.keys()) == 2:
                yield _Fault(total.cell, "omitted", True, {"term": cell, "label": sheets.label(cell)}, {cell: lambda trial, c=cell: trial.number(c)}, [cell])  # type: ignore[misc]


def _sources(sheets: LabelledBook, term: Term) -> list[Address]:
    from gumcheck.auditing.finding.root_sums import sources_of

    return sources_of(sheets, term)
