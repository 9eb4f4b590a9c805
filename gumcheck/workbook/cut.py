"""A few formulas, cut out of their workbook, to type numbers into."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values
from gumcheck.workbook.engines import engine_value, new_workbook
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook

UNKNOWN_NAME = ErrorValue("#NAME?")  # what the engine gives for a macro, or a function it lacks
_PROBES = "gumcheck probes"


class Cut:
    """The ``live`` formulas, and some ``probes`` of our own, in an engine by themselves.

    Every other cell that they use is ``held`` at its saved value unless a trial types there, so
    nothing further up needs to calculate. Some of those are ``named`` singly, and not in a range.
    Rounding is left out unless the cut is ``rounded``.
    """

    def __init__(
        self,
        sheets: LabelledBook,
        live: Collection[Address],
        probes: Sequence[Address | Node] = (),
        rounded: bool = False,
    ) -> None:
        self.sheets, graph = sheets, sheets.graph
        self.formulas = {cell: graph.trees[cell] for cell in live if cell in graph.trees}
        nodes = (probe for probe in probes if isinstance(probe, Node))
        self.probes = {node: Address(_PROBES, 2 * i + 1, 1) for i, node in enumerate(nodes)}
        self.formulas |= {cell: node for node, cell in self.probes.items()}
        self.nodes = list(chain.from_iterable(map(Node.walk, self.formulas.values())))
        self.held = {c: sheets[c] for c in graph.referenced(*self.nodes) if c not in self.formulas}
        singles = map(algebra.cell_of, self.nodes)
        self.named = list(dict.fromkeys(cell for cell in singles if cell and cell in self.held))
        self._engine, self._typed = new_workbook(), dict[Address, Value]()
        for title in dict.fromkeys(cell.sheet for cell in chain(self.formulas, self.held)):
            self._engine.add_sheet(title)
        for cell, value in sorted(self.held.items(), reverse=True):  # so that a sheet grows once
            if value is not None or cell in sheets.book.formulas:
                self._set(cell, value)
        for cell, node in self.formulas.items():
            text = f"={node if rounded else algebra.unrounded(node)}"
            self._engine.set_formula(cell.sheet, cell.row, cell.column, text)

    def run(self, typed: Values) -> "Trial":
        """Type these in, and recalculate. What an earlier trial typed is put back."""
        typed = {cell: value for cell, value in typed.items() if cell not in self.formulas}
        now = {cell: value for cell, value in typed.items() if cell in self.held}
        for cell in self._typed.keys() | now.keys():
            if cell not in self._typed or cell not in now or now[cell] != self._typed[cell]:
                self._set(cell, now.get(cell, self.held[cell]))
        self._typed = now
        try:
            self._engine.evaluate_all()
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException:  # a panic in Rust is no Exception
            return Trial(self, typed, dict.fromkeys(self.formulas, UNKNOWN_NAME))
        read = self._engine.get_value
        values = {c: engine_value(read(c.sheet, c.row, c.column)) for c in self.formulas}
        return Trial(self, typed, values)

    def settings(self) -> Iterator[Values]:
        """Yield other positions of its switches: cells compared with a text, or logical."""
        for node in self.nodes:
            if algebra.name_of(node) in ("=", "<>"):
                for side, other in (node.arguments, node.arguments[::-1]):
                    cell, text = algebra.cell_of(side), other.text
                    if cell in self.held and text[:1] == '"' and text != '""':
                        yield {cell: "other" if self.held[cell] == text[1:-1] else text[1:-1]}
        yield from ({c: not self.held[c]} for c in self.named if isinstance(self.held[c], bool))

    def _set(self, cell: Address, value: Value) -> None:
        raw: Any = value
        if isinstance(value, ErrorValue):
            raw = {"type": "Error", "kind": "Na"}
        elif value is None and cell in self.sheets.book.formulas:
            raw = ""  # a file stores nothing for it
        elif isinstance(value, str) and re.fullmatch(r"-?\d+,\d+", value):
            raw = float(value.replace(",", "."))  # as the program that wrote it would read it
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

    def is_evidence(self, part: Address | Node) -> bool:
        """Tell whether its value is the formula's own doing, and no gap of the engine or a form."""
        if not isinstance(value := self[part], ErrorValue | str):
            return True
        gaps = map(self.__getitem__, filter(self.cut.sheets.takes_number, self.cut.named))
        is_filled = not any(gap in (None, "") or isinstance(gap, ErrorValue) for gap in gaps)
        return value != UNKNOWN_NAME and is_filled

    def number(self, part: Address | Node) -> float:
        """Return it as arithmetic takes it: zero if it is empty, and NaN if it is no number."""
        return as_number(self[part])


def calculate_names(sheets: LabelledBook) -> None:
    """Work out the formulas with a name for a formula, which the engine alone does not know."""
    if not sheets.is_stored:
        unknown = [cell for cell in sheets.graph.trees if sheets[cell] == UNKNOWN_NAME]
        sheets.update(Cut(sheets, unknown, rounded=True).run({}).calculated)


def as_number(value: Value) -> float:
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value or 0)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return math.nan
