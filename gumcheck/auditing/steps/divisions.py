"""What a row's term is divided by."""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import combinations

from gumcheck.auditing.examination import (
    Examination,
    Typed,
    is_rounded,
    is_unit_change,
    power_of_ten,
)
from gumcheck.auditing.steps.responses import below_the_line, own_cells, response_of
from gumcheck.auditing.structure.readings import factor_paths
from gumcheck.auditing.structure.root_sums import is_square
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.cut import Cut
from refimpl.model import Arcsine, Rectangular, Triangular

BOUNDED: dict[str, type[Rectangular | Triangular | Arcsine]] = {
    "rectangular": Rectangular,
    "triangular": Triangular,
    "arcsine": Arcsine,
}
DIVISORS = {name: 1 / shape(0, 1).standard_uncertainty for name, shape in BOUNDED.items()}
_DEEPEST = 3  # cells behind a row's value, in which it may have been divided already
_MOST_FACTORS = 6


@lru_cache(maxsize=1000)
def fits(divisor: float, root: float) -> bool:
    """Tell whether it is that root, in any unit and to any digits: 1.73 is √3, and so is 1/0.6."""
    if not 0 < divisor < math.inf:
        return False
    divisor /= power_of_ten(divisor / root)
    return is_rounded(divisor, root) or is_rounded(1 / divisor, 1 / root, fewest=1 + (root > 2.5))


def fits_shape(divisor: float, shape: str) -> bool:
    """Tell whether it makes a standard uncertainty of a half-width, or of a whole width."""
    root = DIVISORS[shape]
    return fits(divisor, root) or fits(divisor / 2, root) or fits(divisor, 2 * root)


class Division:
    """A row's division, with its distribution as saved or with another ``choice`` of one.

    The term has ``degree`` 2 if it is a variance. ``constant`` is what its formulas divide by,
    and ``factors`` what each of their cells does, at its saved value.
    """

    def __init__(self, examination: Examination, table: Table, row: Row, choice: Value = None):
        sheets, term = examination.sheets, row.term
        self.sheets, self.table, self.row = sheets, table, row
        self.named_in = table.named_in(row.line)
        self.label = str(choice or sheets.text(self.named_in))
        self.k = vocabulary.stated_k(self.label)
        self.shape = vocabulary.distribution(self.label) or (self.k and "normal") or ""
        self.is_of_source = bool(self.named_in and table.line(self.named_in) != row.line)
        self.entered: Typed = {self.named_in: choice} if self.named_in and choice else {}
        output = term.cell if term.cell and term.weight == 1 else term.summand
        self.degree = 1 if output == term.cell and term.power == 2 else 2
        if isinstance(output, Address) and term.home in examination.findings:
            self.degree = 1 + is_square(sheets, algebra.reference(output))
        live = [c for c in row.inner if sheets.graph.is_calculated(c) or self._is_quotient(c)]
        own = own_cells(table, row)
        self.response = response = response_of(examination, output, own, live, self.entered)
        self.constant = (response.constant or 1.0) ** (-1 / self.degree)
        if len(live) > 1 and not response.is_product:
            self.constant = 1 / (response_of(examination, live[-1]).constant or 1.0)
        unknown = [cell for cell in response.exponents if choice or not sheets.has_number(cell)]
        saved = Cut(sheets, unknown).run(self.entered)
        self.factors = {
            cell: abs(saved.number(cell) or math.nan) ** (-exponent / self.degree)
            for cell, exponent in response.exponents.items()
        }
        self.cells = [cell for cell, exponent in response.exponents.items() if exponent < 0]

    def _is_quotient(self, cell: Address) -> bool:
        return any(exponent < 0 for _, exponent in algebra.factors(self.sheets.tree(cell)))

    @cached_property
    def shown_in(self) -> Address | None:
        """The row's cell under "Divisor"."""
        column = self.table.headed("divisor")
        return self.table.cell(self.row.line, column) if column else None

    @property
    def shown(self) -> float | None:
        """The divisor that the row shows there, as a number or as a text."""
        if self.entered:
            return None
        text = self.sheets.text(self.shown_in)
        return self.sheets.number(self.shown_in) or vocabulary.stated_divisor(text)

    @property
    def is_written(self) -> bool:
        """Tell whether its formulas divide by a number of their own."""
        return not is_unit_change(self.constant)

    @property
    def is_of_given_value(self) -> bool:
        """Tell whether what it divides is typed, so that nothing further up has divided it."""
        cells = [cell for cell, exponent in self.response.exponents.items() if exponent > 0]
        behind = (path[0] for path in factor_paths(self.sheets, cells))
        trees = (algebra.bare(self.sheets.tree(cell)) for cell in behind)
        return self.response.is_product and not any(tree.kind == "call" for tree in trees)

    @property
    def divides(self) -> bool:
        return bool(self.cells) or self.is_written

    @property
    def holder(self) -> Address | None:
        """The cell by which it most plainly divides."""
        if self.shown_in in self.cells:
            return self.shown_in
        return None if self.is_written else next(iter(self.cells), None)

    @property
    def divisor(self) -> float:
        """The divisor that it most plainly has, without any change of unit."""
        divisor: float = self.constant * (self.factors[self.holder] if self.holder else 1)
        return divisor / 10.0 ** math.floor(math.log10(divisor) + 1e-9) if divisor > 0 else divisor

    def candidates(self) -> Iterator[float]:
        """Yield each divisor that it may be said to have. A relative term has its estimate too."""
        shown_in = self.shown_in if self.shown_in in self.cells else None
        start = self.constant * (self.factors[shown_in] if shown_in else 1)
        others = [cell for cell in self.factors if cell != shown_in][:_MOST_FACTORS]
        multipliers = [cell for cell in others if self.response.exponents[cell] > 0]
        optional = [cell for cell in others if cell in self.cells]
        if len(multipliers) > 1 and not self.divides:  # 0.58 may multiply, in place of a divisor
            known = list(map(self.table.headed, ("value", "sensitivity", "standard")))
            optional += [cell for cell in multipliers if self.table.position(cell) not in known]
        for size in range(len(optional) + 1):
            for cells in combinations(optional, size):
                yield start * math.prod(self.factors[cell] for cell in cells)
        if not (
            self.shown_in or self.table.headed("distribution")
        ):  # its other numbers are the figures of its source
            yield from (1 / below_the_line(self.sheets.tree(cell)) for cell in self.row.inner)
        for cell in multipliers:
            yield from (start * divisor for divisor in self._behind(cell, _DEEPEST))

    def _behind(self, cell: Address, depth: int) -> Iterator[float]:
        """Yield what a value has been divided by, further up."""
        if depth and cell in self.sheets.graph.trees:
            exponents = algebra.exponents(tree := self.sheets.tree(cell))
            divisor = 1 / below_the_line(tree)
            divisor *= math.prod(self.sheets.number(c, 1) for c, e in exponents.items() if e == -1)
            yield divisor
            for used in (used for used, exponent in exponents.items() if exponent == 1):
                yield from (divisor * more for more in self._behind(used, depth - 1))
