"""A workbook as a tool."""

import copy
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from gumcheck.files.errors import InputError, bad_input
from gumcheck.files.hashes import sha256
from gumcheck.files.notation import listed
from gumcheck.files.tables import Data
from gumcheck.files.watcher import Advance
from gumcheck.grading.answers.grader import Exchange
from gumcheck.grading.answers.questions import Plan, Question, pose, question_of
from gumcheck.kinds import module_of
from gumcheck.loading.cases import Case
from gumcheck.loading.fresh import varied
from gumcheck.record import schema
from gumcheck.record.protocol import Mishap
from gumcheck.tools.base import Answers
from gumcheck.tools.givens import givens
from gumcheck.tools.workbook import libreoffice
from gumcheck.tools.workbook.binding import Binder, BoundInput, at, is_numeric
from gumcheck.tools.workbook.book import Address, Book, area_text
from gumcheck.tools.workbook.cell_map import read_map
from gumcheck.tools.workbook.readback import Recalculated
from gumcheck.tools.workbook.variation import vary_mapped

Values = dict[Address, float | None]


@dataclass(frozen=True)
class _Problem:
    question: Question
    values: Values


class WorkbookTool:
    """A workbook, its map and its cases, with every mistake in the map found before the run."""

    def __init__(
        self, path: Path, map_path: Path | None, cases: Sequence[Case], timeout: float
    ) -> None:
        self._book, self._timeout = Book(path), timeout
        self._map, self._map_text = read_map(path, map_path)
        self._program, self._first = libreoffice.find_program(), cases[0]
        binder = Binder(self._map, self._map_text, self._book)
        self._inputs = binder.inputs(self._first)
        for case in cases:
            if case.file.refusal:
                raise case.text.error(
                    ["refusal"], "a workbook cannot refuse", "leave this case out"
                )
            binder.inputs(case)
            if self._unmapped(case) != self._unmapped(self._first):
                cause = f"it differs from {self._first.file.id} in something that is not mapped"
                remedy = "map that too, or qualify each case alone"
                raise case.text.error(["problem"], cause, remedy)
        self._results = binder.results(self._pose(self._first, Plan()).run.results.by_name)

    @property
    def files(self) -> dict[str, bytes]:
        return {
            self._book.path.name: self._book.content,
            self._map_text.path.name: self._map_text.content,
        }

    def problems(self, named: Sequence[Case], plan: Plan) -> tuple[list[Case], Plan]:
        how = partial(vary_mapped, module_of(self._first.file.kind, "fresh").VARIED, self._inputs)
        return [*named, *varied(named, plan.fresh, plan.seed, how)], plan

    def answer(self, cases: Sequence[Case], plan: Plan, advance: Advance) -> Answers:
        problems = [self._problem(case, plan) for case in cases]
        with tempfile.TemporaryDirectory(prefix="gumcheck-", ignore_cleanup_errors=True) as folder:
            copies = [Path(folder, f"{number}.xlsx") for number in range(len(cases))]
            for number, (path, problem) in enumerate(zip(copies, problems, strict=True)):
                path.write_bytes(self._book.copy_with(problem.values, number))
            twins = libreoffice.recalculate(
                self._program,
                copies,
                self._timeout,
                lambda n: advance(n - 1, cases[n - 1].file.id, 1.0),
            )
            found = [self._exchange(problems[n], twin, n) for n, twin in enumerate(twins)]
        tool = schema.Tool(
            name=self._map.name or self._book.path.name,
            version=self._map.version,
            invoked=f"--workbook {self._book.path.name}",
            medium="workbook",
            files={name: sha256(content) for name, content in self.files.items()},
            calculated_by=next((program for _, program in found if program), ""),
            kinds=[self._first.file.kind],
            methods=["analytic"],
            conventions=self._map.followed(),
        )
        cells = list(self._cells(problems))
        asked = [[exchange] for exchange, _ in found]
        return Answers(asked, tool, cells=cells, notes=list(self._notes(cells)))

    def _unmapped(self, case: Case) -> tuple[object, ...]:
        data = copy.deepcopy(case.text.data["problem"])
        for one in self._inputs:
            at(data, one.path[:-1])[one.path[-1]] = None
        return case.file.kind, case.file.units, data

    def _pose(self, case: Case, plan: Plan) -> Question:
        return pose(case, case.text.data["problem"], "analytic", self._map.followed(), plan)

    def _problem(self, case: Case, plan: Plan) -> _Problem:
        """The results that every tool is asked for, and whatever else the map has a cell for."""
        usual = self._pose(case, plan)
        names = {*usual.request.quantities, *(one.name for one in self._results)}
        wider = question_of(usual.run, usual.request.problem, "analytic", plan.seed, names)
        values = self._values(case.text.data["problem"])
        return _Problem(replace(wider, followed=usual.followed), values)

    def _values(self, data: Data) -> Values:
        try:
            return {a: v for one in self._inputs for a, v in one.cells(data).items()}
        except ZeroDivisionError:
            cause = "a relative input is a fraction of zero in one of the problems"
            raise bad_input(self._map_text.path, "", cause, "keep zero out of that range") from None

    def _exchange(
        self, problem: _Problem, twin: Path | Mishap, number: int
    ) -> tuple[Exchange, str]:
        """With the program that calculated."""
        typed = (f"{a} = {v:.15g}" for a, v in problem.values.items() if v is not None)
        exchange = partial(Exchange, problem.question, to_repeat="; ".join(typed))
        if isinstance(twin, Mishap):
            return exchange(twin), ""
        try:
            read = Recalculated(self._book, twin)
        except InputError:
            return exchange(Mishap("error", "LibreOffice wrote a file that cannot be read.")), ""
        if not read.is_proven(number):
            return exchange(Mishap("error", "LibreOffice did not recalculate the copy.")), ""
        answer, entries = read.answer(problem.question, self._results)
        return exchange(answer, entries=entries), read.program

    def _cells(self, problems: Sequence[_Problem]) -> Iterator[schema.MappedCell]:
        for one in self._inputs:
            written = [_written(one, problem) for problem in problems]
            yield schema.MappedCell(
                name=one.name,
                cell=area_text(one.area),
                unit=one.unit,
                lowest=min(map(min, written)),
                highest=max(map(max, written)),
                varied=len(set(written)) > 1,
            )
        for result in self._results:
            yield schema.MappedCell(name=result.name, cell=str(result.address), unit=result.unit)

    def _notes(self, cells: Sequence[schema.MappedCell]) -> Iterator[str]:
        if not any(cell.varied for cell in cells):
            yield (
                "One set of inputs was tried. A pasted constant passes there: add --fresh 50 to "
                "test the formulas."
            )
        elif fixed := [cell.name for cell in cells if cell.varied is False]:
            yield f"Never varied, for want of a range in the map: {listed(fixed)}."
        mapped = {one.path for one in self._inputs}
        if left := [
            given.name.removeprefix("inputs.")
            for given in filter(is_numeric, givens(self._first))
            if not any(path[: len(given.path)] == given.path for path in mapped)
        ]:
            yield f"Not in the map, and so tested at the case's value alone: {listed(left)}."
        if self._book.outside:
            yield f"Links to the outside were replaced by #N/A: {listed(self._book.outside)}."
        if self._book.has_pivots:
            yield "The workbook has a pivot table, which was not refreshed."


def _written(one: BoundInput, problem: _Problem) -> tuple[float, ...]:
    values = (problem.values[address] for row in one.area for address in row)
    return tuple(value for value in values if value is not None)
