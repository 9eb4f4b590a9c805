"""A few formulas, cut out of their workbook, to type numbers into."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values
from gumcheck.workbook.engines import engine_value, new_workbook
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

_PROBES = "gumcheck probes"


class Cut:
    """The ``live`` formulas, and some ``probes`` of our own, in an engine by themselves.

    Every other cell that they use is ``held`` at its saved value unless a trial types there, so
    nothing further up needs to calculate. Rounding is left out unless they are ``rounded``.
    """

    def __init__(
        self,
        sheets: LabelledBook,
        live: Collection[Address],
        probes: Sequence[Node] = (),
        rounded: bool = False,
    ) -> None:
        self.sheets, graph = sheets, sheets.graph
        self.formulas = {cell: graph.trees[cell] for cell in live if cell in graph.trees}
        self.probes = {node: Address(_PROBES, 2 * i + 1, 1) for i, node in enumerate(probes)}
        self.formulas |= {cell: node for node, cell in self.probes.items()}
        used = graph.referenced(*chain.from_iterable(map(Node.walk, self.formulas.values())))
        self.held = {cell: sheets[cell] for cell in used if cell not in self.formulas}
        self._engine, self._typed = new_workbook(), set[Address]()
        for title in dict.fromkeys(cell.sheet for cell in chain(self.formulas, self.held)):
            self._engine.add_sheet(title)
        for cell, value in self.held.items():
            if value is not None:
                self._set(cell, value)
        for cell, node in self.formulas.items():
            text = f"={node if rounded else algebra.unrounded(node)}"
            self._engine.set_formula(cell.sheet, cell.row, cell.column, text)

    def run(self, typed: Values) -> "Trial":
        """Type these in, and recalculate. What an earlier trial typed is put back."""
        typed = {cell: value for cell, value in typed.items() if cell not in self.formulas}
        now = {cell for cell in typed if cell in self.held}
        for cell in self._typed | now:
            self._set(cell, typed.get(cell, self.held[cell]))
        self._typed = now
        try:
            self._engine.evaluate_all()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a panic in Rust is no Exception
            return Trial(self, typed, dict.fromkeys(self.formulas, ErrorValue("#NAME?")))
        read = self._engine.get_value
        values = {c: engine_value(read(c.sheet, c.row, c.column)) for c in self.formulas}
        return Trial(self, typed, values)

    def _set(self, cell: Address, value: Value) -> None:
        raw: Any = {"type": "Error", "kind": "Na"} if isinstance(value, ErrorValue) else value
        self._engine.set_value(cell.sheet, cell.row, cell.column, raw)


@dataclass(frozen=True)
class Trial:
    """What each cell and probe of a cut holds, once ``typed`` has been entered."""

    cut: Cut
    typed: Values
    calculated: Values

    def __getitem__(self, part: Address | Node) -> Value:
        cell = self.cut.probes[part] if isinstance(part, Node) else part
        for values in (self.calculated, self.typed):
            if cell in values:
                return values[cell]
        return self.cut.sheets[cell]

    def number(self, part: Address | Node) -> float:
        """Return it as arithmetic takes it: zero if it is empty, and NaN if it is no number."""
        value = self[part]
        try:
            return float(value.replace(",", ".") if isinstance(value, str) else value or 0)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return float("nan")
