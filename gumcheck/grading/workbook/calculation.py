"""A workbook's answer to one problem, with what a spreadsheet cannot be blamed for set aside."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from gumcheck.grading.answers.questions import Question
from gumcheck.kinds.common.results import Result, Subject
from gumcheck.record.protocol import Answer
from gumcheck.record.replies import Reply
from gumcheck.record.roles import Role
from gumcheck.workbook.cells import Address, ErrorValue, is_number, scaled
from gumcheck.workbook.recalculation import Copy

_MOST_DOF = 1e6  # beyond this a spreadsheet's Student's factor loses digits, and then fails
_NO_QUANTILE = 1e10  # degrees of freedom, from which LibreOffice's is out in its first digits
_FOLLOWING_DOF = ("dof", "k", "U", "interval-end")
_BY_DIGITS = "a spreadsheet's quantile of t loses digits at so many degrees of freedom"
NO_NUMBER = (
    "the sheet gives an error, and no number, where the degrees of "
    "freedom are infinite or a term is zero"
)
_BY_NOISE = (
    "rounding leaves the sheet's degrees of freedom just below a whole number, which it truncates"
)


@dataclass(frozen=True)
class Calculation:
    """A question, and the copy of the workbook that answered it."""

    question: Question
    copy: Copy
    cells: Mapping[str, Address]  # of the results
    is_fresh: bool
    has_zero_term: bool  # which we set to zero

    @property
    def results(self) -> Mapping[str, Result]:
        return self.question.run.results.by_name

    def for_grading(self, reply: Reply) -> Reply:
        """Return the reply in the reference's terms, less what cannot fairly be graded."""
        if not isinstance(answer := reply.answer, Answer):
            return reply
        values, errors = dict(answer.results or {}), answer.reasons("error")
        entries, unsupported = {}, answer.reasons("unsupported")
        for name, entry in reply.entries.items():
            if name not in self.results:  # as the contribution of a term that is zero
                continue
            result, value = self.results[name], values.pop(name, None)
            if value is not None and self._may_be_signed(result):
                value = abs(value)
            if value is not None and (whole := self.results.get(entry.fraction_of or "")):
                size = abs(whole.analytic or 0.0)
                value, entry = scaled(value, size), replace(entry, step=entry.step * size)
            if not entry.doubted and (why := self._why_not_graded(result, value)):
                unsupported[name] = why
                errors.pop(name, None)
            else:
                values[name], entries[name] = value, entry
        parts = {"results": values, "error": errors or None, "unsupported": unsupported or None}
        return replace(reply, answer=answer.model_copy(update=parts), entries=entries)

    def _first(self, role: Role, subject: Subject) -> Result | None:
        results = self.results.values()
        return next((r for r in results if (r.role, r.subject) == (role, subject)), None)

    def _may_be_signed(self, result: Result) -> bool:
        """Tell whether it is a contribution that c·u would give with a minus sign."""
        if result.role != "contribution" or (result.analytic or 0) < 0:
            return False
        sensitivity = self._first("sensitivity", result.subject)
        return bool(sensitivity and (sensitivity.analytic or 0) < 0)

    def _why_not_graded(self, result: Result, value: float | None) -> str:
        cell, rounded = self.cells[result.name], f"{result.name}_rounded"
        if self.cells.get(rounded) == cell:
            return f"its cell holds the rounded value, which is graded as {rounded}"
        dof = self._dof_behind(result)
        unlimited = dof and (dof.infinite or (dof.analytic or 0) > _MOST_DOF)
        is_extreme = self.has_zero_term or (unlimited and self.is_fresh)
        if is_extreme and isinstance(self.copy[cell], ErrorValue):
            return NO_NUMBER
        if not (dof and dof.analytic) or result is dof:
            return ""
        if unlimited and self._is_blurred(result, value, dof.analytic):
            return _BY_DIGITS
        return _BY_NOISE if self._falls_short(cell, dof.analytic) else ""

    def _dof_behind(self, result: Result) -> Result | None:
        """Return the degrees of freedom that a result follows, as a rounded estimate does by U."""
        follows = result.role in _FOLLOWING_DOF or (result.role == "estimate" and result.exact)
        return self._first("dof", result.subject) if follows and result.subject else None

    def _is_blurred(self, result: Result, value: float | None, dof: float) -> bool:
        """Tell whether a quantile of t stands behind it, and may be all that is wrong with it."""
        graph, cell = self.copy.graph, self.cells[result.name]
        called = graph.functions(*graph.feeding([cell]))
        by_t = any("TINV" in function.replace(".", "") for function in called)
        if not (by_t and result.analytic and is_number(self.copy[cell])) or value is None:
            return False
        is_beyond = self.is_fresh and dof > _NO_QUANTILE
        return 1e-8 < abs(value / result.analytic - 1) < (math.inf if is_beyond else 1e-4)

    def _falls_short(self, cell: Address, dof: float) -> bool:
        whole = round(dof)
        if not math.isclose(dof, whole, rel_tol=1e-12):
            return False
        values = (self.copy[used] for used in self.copy.graph.feeding([cell]))
        return any(is_number(value) and 0 < whole - value < 1e-12 * whole for value in values)
