"""The results in a recalculated copy."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from gumcheck.files.sheets.numbers import Convention
from gumcheck.grading.answers.entries import Entry, step_of
from gumcheck.grading.answers.questions import Question
from gumcheck.kinds.common.results import Result
from gumcheck.record.protocol import Answer
from gumcheck.tools.workbook.mapped_cells import Block, MappedResult, scaled
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values, is_number
from gumcheck.workbook.dependency_graph import DependencyGraph

_STORED_DIGITS = 15  # a spreadsheet saves no more
_MOST_DOF = 1e6  # beyond this a spreadsheet's Student's factor loses digits, and then fails
_NO_QUANTILE = 1e10  # degrees of freedom, from which LibreOffice's is out in its first digits
_BY_DIGITS = "a spreadsheet's quantile of t loses digits at so many degrees of freedom"
_BY_DOF = re.compile(r"(.*)\.(dof\w*|k|U\w*|first_order_\w+|estimate_rounded)")
NO_NUMBER = (
    "the sheet gives an error, and no number, where the degrees of "
    "freedom are infinite or a term is zero"
)
_BY_NOISE = (
    "rounding leaves the sheet's degrees of freedom just below a whole number, which it truncates"
)


@dataclass(frozen=True)
class Calculation:
    """One problem in one block of cells. ``at_edge`` marks one in which we set a term to zero."""

    graph: DependencyGraph
    block: Block
    question: Question
    written: Values
    calculated: Values
    is_fresh: bool
    at_edge: bool

    def __getitem__(self, address: Address) -> Value:
        for values in (self.written, self.calculated):
            if address in values:
                return values[address]
        return self.graph.book.stored.get(address)

    @property
    def results(self) -> Mapping[str, Result]:
        return self.question.run.results.by_name

    def answer(self, doubts: Mapping[Address, str]) -> tuple[Answer, dict[str, Entry]]:
        """``doubts`` say why a cell's value cannot be trusted."""
        results: dict[str, float | None] = {}
        errors, entries = {}, {}
        unsupported = dict.fromkeys(self.question.request.quantities, "the map has no cell for it")
        for one in self.block.results:
            where = str(one.address)
            if one.address not in doubts and (why := self._why_not_graded(one)):
                unsupported[one.name] = why
                continue
            unsupported.pop(one.name, None)
            try:
                if one.address in doubts:
                    raise ValueError(doubts[one.address])
                results[one.name], step = self.number(one)
            except ValueError as error:
                errors[one.name], entries[one.name] = f"{where}: {error}.", Entry(where)
                continue
            typed = f"{where} holds a typed value, not a formula, so it is no evidence."
            entries[one.name] = Entry(
                where, step, typed * (not self.graph.is_calculated(one.address))
            )
        found = {"results": results, "error": errors or None, "unsupported": unsupported or None}
        return Answer.model_validate({"id": self.question.request.id} | found), entries

    def number(self, one: MappedResult) -> tuple[float, float]:
        """The result in the case's unit, and one unit of its last digit."""
        of, cell = self.results.get(one.of or ""), self[one.address]
        factor = one.factor * (abs(of.analytic or 0.0) if of else 1)
        if isinstance(cell, ErrorValue):
            origin = self._origin(one.address)
            raise ValueError(
                f"it holds the error {cell}"
                + f", which arises in {origin}" * (origin != one.address)
            )
        if is_number(cell):
            value = scaled(cell, one.shown_as)
            step = 10.0 ** (Decimal(value).adjusted() + 1 - _STORED_DIGITS) if value else 0.0
        elif abs(number := Convention().read(str(cell or ""))) < Decimal("1e300"):
            value, step = float(number), step_of(number)
        else:
            raise ValueError(f"'{cell}' is out of range")
        # A contribution may be given as c·u, with the sign of its sensitivity.
        slope = self.results.get(one.name.replace(".contribution.", ".c."))
        is_signed = ".contribution." in one.name and slope and (slope.analytic or 0) < 0
        return scaled(abs(value) if is_signed else value, factor), step * factor

    def _why_not_graded(self, one: MappedResult) -> str:
        others = {other.name for other in self.block.results if other.address == one.address}
        if f"{one.name}_rounded" in others:
            return f"its cell holds the rounded value, which is graded as {one.name}_rounded"
        match = _BY_DOF.fullmatch(one.name)
        dof = self.results.get(f"{match[1]}.dof") if match else None
        unlimited = dof and (dof.infinite or (dof.analytic or 0) > _MOST_DOF)
        if isinstance(self[one.address], ErrorValue) and (
            self.at_edge or (unlimited and self.is_fresh)
        ):
            return NO_NUMBER
        if (
            dof
            and dof.analytic
            and unlimited
            and one.name != dof.name
            and self._is_blurred(one, dof.analytic)
        ):
            return _BY_DIGITS
        if dof and dof.analytic and one.name != dof.name and self._falls_short(one, dof.analytic):
            return _BY_NOISE
        return ""

    def _is_blurred(self, one: MappedResult, dof: float) -> bool:
        """Whether a quantile of t stands behind it, and may be all that is wrong with it."""
        cells, right = self.graph.feeding([one.address]), self.results[one.name].analytic
        called = (name for cell in cells for name in self.graph.functions(cell))
        by_t = any("TINV" in name.replace(".", "") for name in called)
        if not (by_t and right and is_number(self[one.address])):
            return False
        is_beyond = self.is_fresh and dof > _NO_QUANTILE
        return 1e-8 < abs(self.number(one)[0] / right - 1) < (math.inf if is_beyond else 1e-4)

    def _falls_short(self, one: MappedResult, dof: float) -> bool:
        whole = round(dof)
        if not math.isclose(dof, whole, rel_tol=1e-12):
            return False
        values = (self[cell] for cell in self.graph.feeding([one.address]))
        return any(is_number(value) and 0 < whole - value < 1e-12 * whole for value in values)

    def _origin(self, address: Address) -> Address:
        """Follow an error back through the formulas to the first cell that has it."""
        seen = {address}
        while earlier := [
            one
            for one in self.graph.precedents(address)
            if one not in seen and isinstance(self[one], ErrorValue)
        ]:
            seen.add(address := earlier[0])
        return address
