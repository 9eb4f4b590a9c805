"""A divisor fits the distribution that its row names."""

import math
from collections.abc import Iterator
from itertools import combinations

from gumcheck.auditing.examination import Departure, Examination, is_close, power_of_ten
from gumcheck.auditing.finding.root_sums import is_square
from gumcheck.auditing.finding.tables import Row, Table
from gumcheck.auditing.steps.responses import Response, own_cells, response_of
from gumcheck.auditing.steps.terms import is_rounded
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value, is_number
from gumcheck.workbook.cut import Cut
from refimpl.model import Arcsine, Rectangular, Triangular

DIVISORS = {
    name: 1 / shape(0, 1).standard_uncertainty
    for name, shape in {"rectangular": Rectangular, "triangular": Triangular, "arcsine": Arcsine}.items()
}
_DEEPEST = 3  # cells behind a row's value, in which it may have been divided already


def fits(divisor: float, root: float) -> bool:
    """Tell whether it is that root, in any unit and to any digits: 1.73 is √3, and so is 1/0.58."""
    if not 0 < divisor < math.inf:
        return False
    divisor /= power_of_ten(divisor / root)
    return is_rounded(divisor, root) or is_rounded(1 / divisor, 1 / root, fewest=1)


def fits_shape(divisor: float, shape: str) -> bool:
    """Tell whether it makes a standard uncertainty of a half-width, or of a whole width."""
    root = DIVISORS[shape]
    return fits(divisor, root) or fits(divisor / 2, root) or fits(divisor, 2 * root)


def check_divisors(examination: Examination, table: Table) -> None:
    sheets = examination.sheets
    rows = [row for row in table.rows if not examination.is_mistaken(*row.inner)]
    divisions = {row: _Division(examination, table, row) for row in rows if table.named_in(row.line) or _shown(table, row)}
    is_divided = table.headed("divisor") is not None or any(
        division.divides for division in divisions.values() if division.shape in DIVISORS
    )
    for row, division in divisions.items():
        if not is_number(division.response.value) or not division.response.value:
            continue
        if not division.divides and not (is_divided and sheets.graph.is_calculated(row.term.place)):
            if division.shape in DIVISORS:
                examination.state(row.term.place, "taken-as-standard")
            continue
        examination.check("divisor", *division.cells)
        _check(examination, division)
        for choice in _choices(examination, table, row):
            _check(examination, _Division(examination, table, row, choice))


class _Division:
    """What a row's term is divided by, with its label as saved or with another ``choice``."""

    def __init__(self, examination: Examination, table: Table, row: Row, choice: Value = None) -> None:
        sheets = self.sheets = examination.sheets
        self.examination, self.table, self.row = examination, table, row
        self.named_in = table.named_in(row.line)
        self.label = str(choice or sheets.text(self.named_in))
        self.shape = vocabulary.distribution(self.label)
        self.entered: dict[Address, Value] = {self.named_in: choice} if self.named_in and choice else {}
        own = own_cells(examination, table, row)
        live = [cell for cell in row.inner if sheets.graph.is_calculated(cell) or _is_divided(sheets.graph.trees.get(cell))]
        self.output = row.term.cell or row.term.summand
        self.degree = 1 if row.term.cell and not is_square(sheets, algebra.reference(row.term.cell)) else 2
        self.response = response_of(examination, self.output, own, live, self.entered)
        self.cells = [cell for cell, e in self.response.exponents.items() if e < 0]
        self.multipliers = [cell for cell, e in self.response.exponents.items() if e > 0]
        looked_up = Cut(sheets, [*self.cells, *self.multipliers]).run(self.entered) if choice else None
        self.saved = {cell: looked_up.number(cell) if looked_up else sheets.number(cell, math.nan) for cell in self.response.exponents}
        self.constant = self._constant(live)
        self.shown = None if choice else _shown(table, row)

    def _constant(self, live: list[Address]) -> float:
        """Return what the row's formulas themselves divide by."""
        if self.response.is_product or len(live) < 2:
            return float(self.response.constant ** (-1 / self.degree)) if self.response.constant else 1.0
        responses = [response_of(self.examination, cell) for cell in live]
        last = responses[-1].constant or 1.0
        return float(1 / last)

    @property
    def column_cell(self) -> Address | None:
        """The row's cell under "Divisor", or else its only one that divides, if the term takes it."""
        column = self.table.headed("divisor")
        headed = self.table.cell(self.row.line, column) if column else None
        return headed if headed in self.cells else None

    @property
    def divides(self) -> bool:
        return bool(self.cells) or not is_close(self.constant, power_of_ten(self.constant))

    @property
    def divisor(self) -> float:
        """The divisor that the row most plainly has, without any change of unit."""
        cells = [self.column_cell] if self.column_cell else self.cells * is_close(self.constant, power_of_ten(self.constant))
        divisor = self.constant * math.prod(self._factor(cell) for cell in cells[:1])
        return divisor / 10 ** math.floor(math.log10(divisor) + 1e-9) if divisor > 0 else divisor

    def candidates(self) -> Iterator[float]:
        """Yield each divisor that it may be said to have: an estimate divides a relative term too."""
        optional = [cell for cell in self.saved if cell != self.column_cell][:6]
        start = self.constant * (self._factor(self.column_cell) if self.column_cell else 1)
        factor_column = [c for c in optional if c in self.cells or self._is_factor(c)]
        for size in range(len(factor_column) + 1):
            for cells in combinations(factor_column, size):
                yield start * math.prod(map(self._factor, cells))
        for cell in self.multipliers:
            yield from (start * divisor for divisor in self._behind(cell, _DEEPEST))

    def _is_factor(self, cell: Address) -> bool:
        """Tell whether it may multiply in place of a divisor, as 0.58 does."""
        role = vocabulary.heading(self.table.headings.get(self.table.position(cell), ""))
        return len(self.multipliers) > 1 and role not in ("value", "sensitivity", "standard") and not self.divides

    def _factor(self, cell: Address) -> float:
        number, exponent = abs(self.saved[cell]), self.response.exponents[cell]
        return float(number ** (-exponent / self.degree)) if number else math.nan

    def _behind(self, cell: Address, depth: int) -> Iterator[float]:
        """Yield what a value has been divided by, further up."""
        if depth and (tree := self.sheets.graph.trees.get(cell)):
            numbers = ((algebra.constant(f), e) for f, e in algebra.factors(tree) if e != 1)
            divisor = math.prod(abs(number) ** -e for number, e in numbers if number)
            exponents = algebra.monomial(tree)[1]
            divisor *= math.prod(self.sheets.number(c, 1) for c, e in exponents.items() if e == -1)
            yield divisor
            for used in (used for used, exponent in exponents.items() if exponent == 1):
                yield from (divisor * more for more in self._behind(used, depth - 1))


def _is_divided(tree: "algebra.Node | None") -> bool:
    return tree is not None and any(e < 0 for _, e in algebra.factors(tree))


def _shown(table: Table, row: Row) -> float | None:
    """Return the divisor that a row shows under that heading, as a number or as a text."""
    if (column := table.headed("divisor")) is None:
        return None
    cell = table.cell(row.line, column)
    return table.sheets.number(cell) or vocabulary.stated_divisor(table.sheets.text(cell))


def _choices(examination: Examination, table: Table, row: Row) -> list[Value]:
    """List the other distributions that a row can be given, if its formulas read the name."""
    sheets, named_in = examination.sheets, table.named_in(row.line)
    cells = [*row.inner, *own_cells(examination, table, row)]
    readers = [cell for cell in cells if named_in in sheets.operands(cell)]
    if not named_in or not readers or named_in in sheets.book.formulas:
        return []
    literals = (n.text[1:-1] for n in sheets.graph.nodes(*readers) if n.text.startswith('"'))
    tabulated = (sheets.text(c) for cell in readers for c in sheets.graph.precedents(cell)[:200])
    choices = dict.fromkeys([*sheets.book.choices(named_in), *literals, *tabulated])
    return [c for c in choices if c != sheets[named_in] and vocabulary.distribution(c)]


def _check(examination: Examination, division: _Division) -> None:
    shape, response, cell = division.shape, division.response, division.row.term.place
    candidates = [divisor for divisor in division.candidates() if math.isfinite(divisor)]
    if not candidates or not is_number(response.value) or not response.value:
        return
    stated = vocabulary.stated_k(division.label) if shape == "normal" else None
    is_student = shape == "triangular" and len(division.label) == 1  # "T" may be either
    if shape in DIVISORS and not is_student:
        fitting = [divisor for divisor in candidates if fits_shape(divisor, shape)]
        if not fitting:
            _report(examination, division, DIVISORS[shape], "misfit")
            return
        if not any(is_close(d / power_of_ten(d / r), r) for d in fitting for r in (DIVISORS[shape], 2 * DIVISORS[shape])):
            examination.state(cell, "rounded-root")
        if not any(fits(divisor, DIVISORS[shape]) for divisor in fitting):
            examination.state(cell, "whole-width")
    elif stated and not any(fits(divisor, stated) for divisor in candidates):
        _report(examination, division, stated, "misfit")
        return
    is_type_a = any(e == -0.5 for e in response.exponents.values()) or not response.is_product
    if (shown := division.shown) and not is_type_a:
        halves = (1, 2) if shape in DIVISORS else (1,)
        if not any(fits(d / n, shown) or fits(shown, d / n) for d in candidates for n in halves):
            _report(examination, division, shown, "not-as-shown")
            return
    if shape == "normal" and not stated and not is_type_a and division.table.distributions:
        if named := [name for name, root in DIVISORS.items() if fits(division.divisor, root) and not is_close(division.divisor, round(division.divisor, 1))]:
            if not _has_readings(examination, division):
                examination.ask(division.column_cell or cell, "divisor", None, "normal", divisor=division.divisor, shape=named[0])


def _has_readings(examination: Examination, division: _Division) -> bool:
    """Tell whether the root may be that of a number of readings."""
    table, sheets = division.table, examination.sheets
    column = table.headed("dof")
    dof = sheets.number(table.cell(division.row.line, column), math.inf) if column else math.inf
    cells = [*division.saved, *(used for cell in division.saved for used in sheets.operands(cell))]
    functions = sheets.graph.functions(*cells)
    return dof < 50 or any(name.startswith(("STDEV", "COUNT")) for name in functions)


def _report(examination: Examination, division: _Division, right: float, code: str) -> None:
    """Name the cell that holds the divisor, with numbers that show what it does."""
    sheets, response, divisor = examination.sheets, division.response, division.divisor
    row, holder = division.row, division.column_cell
    nodes = [(cell, node) for cell in row.inner for node in sheets.graph.nodes(cell) if not node.corners]
    roots = [(cell, number) for cell, node in nodes if (number := algebra.constant(node))]
    if not is_close(division.constant, power_of_ten(division.constant)):
        holder = next((cell for cell, number in reversed(roots) if number != 2 or division.degree == 1), None)
    elif not holder:
        holder = next(iter(division.cells), None)
    if fits(1 / divisor, right) if divisor else False:
        divisor = 1 / (1 / divisor / power_of_ten(1 / divisor / right))
    # The right divisor is there, with a further factor that the sheet does not explain.
    has_more = not fits(1 / (divisor or 1), right) and (
        any(fits(number, right) for _, number in roots) and right != 1
        or bool(division.column_cell and fits(division.saved[division.column_cell], right) and not is_close(division.constant, power_of_ten(division.constant)))
    )
    typed = {cell: value for cell, value in response.typed.items() if cell not in division.cells}
    live = [*response.cut.formulas, *division.cells * bool(division.entered)]
    probes = [] if isinstance(division.output, Address) else [division.output]
    gives = Cut(sheets, [cell for cell in live if cell in sheets.book.formulas], probes).run(typed).number(division.output)
    ratio = (divisor / right) ** division.degree
    proof = examination.proof(typed, row.term.place, gives, gives * ratio)
    saved = sheets.number(row.term.cell, math.nan) * ratio
    right_value = (row.term.place, saved) if math.isfinite(saved) and not division.entered else None
    if division.entered and division.named_in:
        harmless = examination.proof({division.named_in: sheets[division.named_in]}, row.term.place, 0, 0).typed
        departure = Departure("latent", proof, harmless)
    else:
        departure = Departure("wrong", proof, right=right_value)
    details = {"divisor": divisor, "right": right, "label": division.label, "shape": division.shape}
    is_sure = not has_more and (code != "misfit" or division.table.distributions is not None or division.divides)
    examination.report(is_sure)(holder or row.term.place, "divisor", departure, code, **details)
