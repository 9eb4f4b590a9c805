"""A divisor fits the distribution that its row names."""

import math

from gumcheck.auditing.examination import Examination, is_close, is_unit_change, power_of_ten
from gumcheck.auditing.steps.divisions import DIVISORS, Division, fits, fits_shape
from gumcheck.auditing.steps.responses import below_the_line, own_cells
from gumcheck.auditing.structure.readings import COUNTS, DEVIATIONS
from gumcheck.auditing.structure.root_sums import roots_in
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.cut import Cut

_LONGEST_LIST = 200  # cells, of distributions and their divisors


def check_divisors(examination: Examination, table: Table) -> None:
    sheets, is_shown = examination.sheets, table.headed("divisor") is not None
    rows = (row for row in table.rows if examination.findings.keys().isdisjoint(row.inner))
    named = (row for row in rows if is_shown or table.named_in(row.line))
    divisions = [Division(examination, table, row) for row in named]
    is_divided = is_shown or any(d.divides for d in divisions if d.shape in DIVISORS)
    others = list[Division]()
    for division in (division for division in divisions if division.response.is_working):
        row = division.row
        is_worked_out = sheets.graph.is_calculated(row.term.place) or not is_shown
        is_due = (is_divided and is_worked_out) or (
            division.k and examination.budget.expansions and not is_shown
        )
        if division.divides or (is_due and not _is_standard(table, row)):
            fixed = (cell for cell in division.cells if not sheets.graph.is_calculated(cell))
            examination.check("divisor", *fixed)
            _check(examination, division)
            others += [Division(examination, table, row, c) for c in _choices(table, row)]
        elif division.shape in DIVISORS:
            _check_undivided(examination, division)
    for division in others:
        if division.response.is_working:
            _check(examination, division)


def _check_undivided(examination: Examination, division: Division) -> None:
    """Ask about a bounded term that nothing divides, unless a heading says that it is standard."""
    table, row, term = division.table, division.row, division.row.term
    is_typed_out = term.place in table.sheets.book.formulas and not table.sheets.named(term.place)
    if _is_misdivided(examination, division):
        return
    if _is_standard(table, row) or is_typed_out or not table.distributions:
        examination.state(term.place, "taken-as-standard")
    elif not any(fits_shape(divisor, division.shape) for divisor in division.candidates()):
        examination.report(term.home, "divisor.undivided", term=term.place, label=division.label)


def _is_misdivided(examination: Examination, division: Division) -> bool:
    """Name a row's value that has a divisor of its own, as 30/SQRT(3) has, if that does not fit."""
    sheets, root = examination.sheets, DIVISORS[division.shape]
    if any(fits_shape(divisor, division.shape) for divisor in division.candidates()):
        return False
    for cell in (cell for cell, exponent in division.response.exponents.items() if exponent > 0):
        numbers = (
            (algebra.constant(f), e) for f, e in algebra.factors(sheets.tree(cell)) if e != 1
        )
        divisor = math.prod(abs(number) ** -e for number, e in numbers if number)
        is_other = any(fits_shape(divisor, shape) for shape in DIVISORS)
        is_slip = is_other or any(is_close(divisor, root**power) for power in (2, -1))
        is_factor = division.table.position(cell) == division.table.headed("sensitivity")
        if is_slip and not is_factor and cell != division.shown_in:
            cut = Cut(sheets, [cell])
            trial = cut.run(examination.opened(cut, cell, {}))
            departure = examination.scaled(trial, cell, divisor / root)
            details = {
                "divisor": divisor,
                "right": root,
                "label": division.label,
                "shape": division.shape,
            }
            examination.report(
                cell, "divisor.misfit", departure, len(division.label) > 1, **details
            )
            return True
    return False


def _is_standard(table: Table, row: Row) -> bool:
    """Tell whether a term is given under the heading of standard uncertainties."""
    headings = {vocabulary.heading(table.headings.get(column, "")) for column in table.used}
    is_given = not table.has_columns or not table.sheets.graph.is_calculated(row.term.place)
    is_undivided = "standard" in headings and table.headed("value") is None
    if any(roots_in(table.sheets.tree(row.term.place))):
        return True
    return (is_given and bool(headings & {"standard", "contribution"})) or is_undivided


def _choices(table: Table, row: Row) -> list[Value]:
    """List the other distributions that a row can be given, if its formulas read the name."""
    sheets, named_in = table.sheets, table.named_in(row.line)
    readers = [c for c in [*row.inner, *own_cells(table, row)] if named_in in sheets.operands(c)]
    if not named_in or not readers or named_in in sheets.book.formulas:
        return []
    literals = (node.text[1:-1] for node in sheets.graph.nodes(*readers) if node.text[:1] == '"')
    listed = (c for cell in readers for c in sheets.graph.precedents(cell)[:_LONGEST_LIST])
    choices = dict.fromkeys([*sheets.book.choices(named_in), *literals, *map(sheets.text, listed)])
    return [c for c in choices if c != sheets[named_in] and vocabulary.distribution(c)]


def _check(examination: Examination, division: Division) -> None:
    sheets = examination.sheets
    shape, response, cell = division.shape, division.response, division.row.term.place
    if not (candidates := list(filter(math.isfinite, division.candidates()))):
        if shape in DIVISORS and division.holder in examination.sheets.book.formulas:
            examination.leave(division.holder, "divisor")
        return None
    is_student = shape == "triangular" and len(division.label) == 1  # "T" may be either
    if shape in DIVISORS and not is_student:
        root = DIVISORS[shape]
        if not (fitting := [divisor for divisor in candidates if fits_shape(divisor, shape)]):
            return _report(examination, division, root, "misfit")
        if not any(is_unit_change(divisor / (n * root)) for divisor in fitting for n in (1, 2)):
            examination.state(cell, "rounded-root")
        if not any(fits(divisor, root) for divisor in fitting):
            examination.state(cell, "whole-width")
    elif shape == "normal" and (k := division.k) and not any(fits(d, k) for d in candidates):
        # A certificate's U may bound the drift too, beside the term that divides it by k.
        users = (u for c in division.factors for u in sheets.users(c) if division.is_of_source)
        divisors = (1 / below_the_line(sheets.tree(user)) for user in users)
        if not any(fits(divisor, k) or fits(divisor**0.5, k) for divisor in divisors):
            _report(examination, division, k, "misfit")
        return None
    if -division.degree / 2 in response.exponents.values() or not response.is_product:
        return None  # it may be the root of a number of readings
    if shown := division.shown:
        halved = [divisor / 2 for divisor in candidates if shape in DIVISORS]
        if not any(fits(d, shown) or fits(shown, d) for d in [*candidates, *halved]):
            return _report(examination, division, shown, "not-as-shown")
    if shape == "normal" and not division.k and division.table.distributions:
        _ask_of_normal(examination, division)
    return None


def _ask_of_normal(examination: Examination, division: Division) -> None:
    """Ask about a normal row with the root of a bounded one, unless that is of its readings."""
    table, sheets, divisor = division.table, examination.sheets, division.divisor
    shapes = [name for name, root in DIVISORS.items() if fits(divisor, root)]
    column = table.headed("dof")
    dof = sheets.number(table.cell(division.row.line, column), math.inf) if column else math.inf
    cells = [*division.factors, *(used for c in division.factors for used in sheets.named(c))]
    has_readings = fits(divisor, math.sqrt(abs(dof) + 1)) or sheets.calls(
        DEVIATIONS | COUNTS, *cells
    )
    has_readings |= any(map(sheets.graph.is_calculated, division.cells))  # as SQRT(n) is
    cell, words = division.holder or division.row.term.place, table.label(division.row.line)
    is_expanded = (
        vocabulary.stated_coverages(division.label) or (vocabulary.stated_k(words) or 1) > 1
    )
    if shapes and not has_readings and not is_unit_change(divisor / round(divisor, 1)):
        examination.report(cell, "divisor.normal", divisor=divisor, shape=shapes[0])
    elif is_expanded and all(map(is_unit_change, division.candidates())):
        label = division.label if vocabulary.stated_coverages(division.label) else words
        examination.report(cell, "divisor.expanded", label=label)


def _report(examination: Examination, division: Division, right: float, code: str) -> None:
    """Name the cell that holds the divisor, with numbers that show what it does."""
    sheets, response, row = examination.sheets, division.response, division.row
    divisor, holder = division.divisor, division.holder
    trees = [(row.term.home, row.term.summand), *((cell, sheets.tree(cell)) for cell in row.inner)]
    written = [
        (cell, number)
        for cell, tree in trees
        for node in tree.walk()
        if (number := algebra.constant(node)) and number != 2 and cell in sheets.book.formulas
    ]
    if is_inverted := divisor > 0 and fits(1 / divisor, right):
        divisor *= power_of_ten(1 / divisor / right)
    # The right divisor may be there, with a further factor that the sheet does not explain.
    has_more = right not in (1, 2) and any(fits(number, right) for _, number in written)
    has_more |= bool(holder and division.is_written and fits(division.factors[holder], right))
    has_more |= division.shape in DIVISORS and fits(divisor, 4 * right)  # a half of a half
    is_plain = not is_unit_change(divisor) or division.is_of_given_value
    is_named = (
        code != "misfit" or division.divides or bool(division.table.distributions or division.k)
    )
    if division.is_written:
        dividing = (cell for cell, tree in trees if not is_unit_change(algebra.monomial(tree)[0]))
        holder = [row.term.place, *dividing][-1]
    elif holder:
        holder = _entry(examination, division, holder)
    elif not sheets.graph.is_calculated(row.term.place):
        holder = row.term.home
    typed = {c: value for c, value in response.typed.items() if c not in division.cells}
    live = [*response.cut.formulas, *division.cells * bool(division.entered)]
    cut, excess = Cut(sheets, live, [response.output]), (divisor / right) ** division.degree
    hiding = list(division.entered)
    departure = examination.scaled(cut.run(typed), response.output, excess, hiding)
    details = {"divisor": divisor, "right": right, "label": division.label, "shape": division.shape}
    is_sure = is_named and is_plain and (is_inverted or not has_more)
    examination.report(holder or row.term.place, f"divisor.{code}", departure, is_sure, **details)


def _entry(examination: Examination, division: Division, cell: Address) -> Address:
    """Return the entry for the row's distribution in a list that a cell reads, or that cell."""
    sheets = examination.sheets
    listed = sheets.graph.precedents(cell)[:_LONGEST_LIST]
    cut = Cut(sheets, [cell])
    for entry in filter(sheets.has_number, listed):
        names = [*sheets.words_before(entry)[:1], *sheets.words_before(entry, in_row=False)[:1]]
        is_named = division.shape in (vocabulary.distribution(sheets[name]) for name in names)
        if is_named and cut.run(division.entered | {entry: 7.25})[cell] == 7.25:
            return entry
    return cell
