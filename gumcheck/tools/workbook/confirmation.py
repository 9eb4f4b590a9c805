"""Problems put through a workbook: by one engine, with the other to confirm what goes wrong."""

from dataclasses import dataclass, replace

from gumcheck.grading.answers.entries import as_entered
from gumcheck.grading.answers.grader import Exchange
from gumcheck.grading.answers.marking import grade
from gumcheck.record.protocol import Answer, Mishap
from gumcheck.tools.workbook.calculation import Calculation
from gumcheck.workbook.cells import Address, Values, as_text
from gumcheck.workbook.recalculation import Recalculation
from gumcheck.workbook.stored_values import StoredValueCheck


@dataclass(frozen=True)
class Outcome:
    """``calculation`` is None if the engine gave nothing."""

    exchange: Exchange
    calculation: Calculation | None

    def having(self, digits: int | None, *statuses: str) -> set[str]:
        """The names of the results with one of these statuses."""
        question, entries = self.exchange.question, self.exchange.entries
        checks = (
            as_entered(
                check, entries[check.quantity], question.run.results.by_name[check.quantity].exact
            )
            for check in grade(question, self.exchange.answer, digits, 0.0)
            if check.quantity in entries
        )
        return {check.quantity for check in checks if check.status in statuses}


class Confirmation:
    def __init__(self, graph, engines, problems, progress) -> None:
        self._graph, self._problems = graph, problems
        first, self._second = engines
        self._results = {cell for one in problems for cell in one.block.result_cells}
        self.run = Recalculation(
            graph, first, self._results, [p.written for p in problems], progress
        )
        self.stored = StoredValueCheck(self.run, self._second)
        self.confirmed_by, self.notes = "", self.stored.notes

    def outcomes(self, digits: int | None) -> list[Outcome]:
        doubts = self.run.gaps | self.stored.doubts
        found = [
            outcome_of(*pair, doubts) for pair in zip(self._problems, self.run.copies, strict=True)
        ]
        wrong = {i: names for i, one in enumerate(found) if (names := one.having(digits, "fail"))}
        if not wrong:
            return found
        if self._second is None:
            self.notes.append(
                "LibreOffice is not installed, so no second engine confirmed the failures."
            )
            return found
        other = Recalculation(
            self._graph, self._second, self._results, [self._problems[i].written for i in wrong]
        )
        for (index, names), values in zip(wrong.items(), other.copies, strict=True):
            second = outcome_of(self._problems[index], values, other.gaps)
            if names & second.having(digits, "fail"):
                self.confirmed_by = other.engine
            found[index] = self._disputed(
                found[index], second, names & second.having(digits, "pass"), other
            )
        if not self.confirmed_by and any(one.having(digits, "fail") for one in found):
            self.notes.append(
                f"{other.engine} could not calculate this, and so confirmed no failure."
            )
        return found

    def _disputed(
        self, first: Outcome, second: Outcome, names: set[str], other: Recalculation
    ) -> Outcome:
        """A result that the second engine finds right is no failure of the workbook."""
        ours, theirs = first.exchange.answer, second.exchange.answer
        if not (names and isinstance(ours, Answer) and isinstance(theirs, Answer)):
            return first
        values, others = dict(ours.results or {}), theirs.results or {}
        errors = {
            name: f"{first.exchange.entries[name].where}: the engines "
            f"disagree. {self.run.engine} "
            f"gives {as_text(values.pop(name), 10)}; {other.engine} gives "
            f"{as_text(others[name], 10)}, which is right."
            for name in names
        }
        errors |= ours.error if isinstance(ours.error, dict) else {}
        answer = ours.model_copy(update={"results": values, "error": errors})
        return replace(first, exchange=replace(first.exchange, answer=answer))


def outcome_of(
    problem: Calculation, values: Values | Mishap, doubts: dict[Address, str]
) -> Outcome:
    typed = "; ".join(
        f"{cell} = {as_text(v)}" for cell, v in problem.written.items() if v is not None
    )
    if isinstance(values, Mishap):
        return Outcome(Exchange(problem.question, values, to_repeat=typed), None)
    done = replace(problem, calculated=values)
    answer, entries = done.answer(
        {c: f"it is not graded, since {why}" for c, why in doubts.items()}
    )
    return Outcome(Exchange(problem.question, answer, entries=entries, to_repeat=typed), done)
