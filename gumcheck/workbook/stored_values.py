"""Whether an engine gives the numbers that the file stores."""

import math

from gumcheck.record.messages import Message, message
from gumcheck.workbook.cells import Address, Value, as_text, is_number
from gumcheck.workbook.engines import Engine
from gumcheck.workbook.recalculation import Recalculation

_SAME = 1e-7  # Excel's own quantiles of t can be out in their ninth digit
_NOISE = 1e-14  # of the largest number that a formula uses: what is left where they cancel
_SAVE_AGAIN = "Recalculate and save the workbook in its own program, or install LibreOffice"


class StoredValueCheck:
    """The stored numbers that an engine does not give again, and the ``doubts`` that they cast.

    Either the engine is wrong or the number is out of date. Only a ``second`` engine can say which.
    """

    def __init__(self, run: Recalculation, second: Engine | None) -> None:
        self._run, graph, stored = run, run.graph, run.graph.book.stored
        cells = [cell for cell in graph.book.formulas if is_number(stored.get(cell))]
        # Some programs store 0 for every formula, without calculating.
        self.compared = cells if run.untouched and any(map(stored.get, cells)) else []
        self.differing = {cell for cell in self.compared if not self._agrees(cell, stored[cell])}
        self.notes: list[Message] = []
        results = set(run.results) - run.gaps.keys()
        if (suspects := self.differing & graph.feeding(results)) and second:
            other = Recalculation(graph, second, run.results)
            if stale := {c for c in suspects if self._agrees(c, other.untouched.get(c))}:
                text = self._difference(min(stale))
                self.notes = [message("workbook.out-of-date", difference=text, engine=other.engine)]
                suspects -= stale
        remedy = "Try the other --engine" if second else _SAVE_AGAIN
        self.doubts = {
            result: f"{self._difference(min(behind))}. {remedy}"
            for result in results
            if (behind := suspects & graph.feeding([result]))
        }

    def _agrees(self, cell: Address, other: Value) -> bool:
        if not (is_number(ours := self._run.untouched.get(cell)) and is_number(other)):
            return False
        used = map(self._run.graph.book.stored.get, self._run.graph.precedents(cell))
        noise = _NOISE * max((abs(value) for value in used if is_number(value)), default=0)
        return math.isclose(ours, other, rel_tol=_SAME, abs_tol=noise if abs(other) < noise else 0)

    def _difference(self, cell: Address) -> str:
        ours = as_text(self._run.untouched.get(cell), 10) or "nothing"
        stored = as_text(self._run.graph.book.stored[cell], 10)
        return f"{self._run.engine} gives {cell} = {ours}, where the file stores {stored}"
