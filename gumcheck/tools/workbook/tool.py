"""A workbook as a tool."""

import copy
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from gumcheck.files.errors import InputError, bad_input
from gumcheck.files.hashes import sha256
from gumcheck.files.notation import listed
from gumcheck.files.tables import Data
from gumcheck.grading.answers.questions import Question, build_question, question_of
from gumcheck.kinds import module_of
from gumcheck.loading.cases import Case
from gumcheck.progress import Advance
from gumcheck.record import schema
from gumcheck.record.protocol import Answer
from gumcheck.solving.fresh import again, varied
from gumcheck.solving.plan import Plan
from gumcheck.tools.base import Answers
from gumcheck.tools.stated_inputs import stated_inputs
from gumcheck.tools.workbook.calculation import NO_NUMBER, Calculation
from gumcheck.tools.workbook.cell_map import read_map
from gumcheck.tools.workbook.confirmation import Confirmation, Outcome
from gumcheck.tools.workbook.findings import findings
from gumcheck.tools.workbook.map_resolution import blocks_of, is_numeric
from gumcheck.tools.workbook.mapped_cells import Block, at
from gumcheck.tools.workbook.untested import mapped_cells
from gumcheck.tools.workbook.variation import Variations
from gumcheck.workbook.branch_coverage import BranchCoverage
from gumcheck.workbook.cells import Address, Value
from gumcheck.workbook.dependency_graph import DependencyGraph
from gumcheck.workbook.engines import choose_engines, open_book

_UNCERTAINTY = re.compile(r"(\w+\.)?(u|limit|index)")


class WorkbookTool:
    """A workbook, its map and its cases, with every mistake in the map found before the run."""

    def __init__(
        self,
        path: Path,
        map_path: Path | None,
        cases: Sequence[Case],
        timeout: float,
        engine: str | None = None,
    ) -> None:
        self._book, content = open_book(path, timeout)
        self._map, self._map_text = read_map(path, map_path)
        self.files = {path.name: content, self._map_text.path.name: self._map_text.content}
        self._engines, self._graph = (
            choose_engines(engine, path, timeout),
            DependencyGraph(self._book),
        )
        self._first = cases[0]
        self._blocks = self._bound(self._first)
        for case in cases[1:]:
            self._bound(case)
            if self._unmapped(case) != self._unmapped(self._first):
                cause = f"it differs from {self._first.file.id} in something that is not mapped"
                raise case.text.error(
                    ["problem"], cause, "map that too, or qualify each case alone"
                )
        self._graph.overwrite(
            a for block in self._blocks for one in block.inputs for a in one.addresses
        )
        results = (cell for block in self._blocks for cell in block.result_cells)
        self._branches = BranchCoverage(self._graph, self._graph.feeding(results))
        self._places: dict[str, tuple[Block, int]] = {}  # of each problem: its block, and its turn

    def problems(self, named: Sequence[Case], plan: Plan) -> tuple[list[Case], Plan]:
        """Every block gets each case, and fresh problems of its own."""
        found: list[Case] = []
        for point, block in enumerate(self._blocks, 1):
            own = [again(case, f"point-{point}") if point > 1 else case for case in named]
            fresh = list(varied(own, plan.fresh, plan.seed, self._variations(block)))
            self._places |= {case.file.id: (block, -1) for case in own}
            self._places |= {c.file.id: (block, i % plan.fresh + 1) for i, c in enumerate(fresh)}
            found += [*own, *fresh]
        return found, plan

    def answer(self, cases: Sequence[Case], plan: Plan, advance: Advance) -> Answers:
        def progress(count: int) -> None:
            advance(done := max(0, count - 2), cases[done].file.id, 1.0)

        problems = [self.calculation(case, plan) for case in cases]
        run = Confirmation(self._graph, self._engines, problems, progress)
        outcomes = run.outcomes(plan.digits)
        tool = schema.Tool(
            name=self._map.name or self._book.path.name,
            version=self._map.version,
            invoked=f"--workbook {self._book.path.name}",
            medium="workbook",
            files={name: sha256(content) for name, content in self.files.items()},
            calculated_by=run.run.engine if run.run.untouched else "",
            kinds=[self._first.file.kind],
            methods=["analytic"],
            conventions=self._map.followed(),
        )
        return Answers(
            [[one.exchange] for one in outcomes],
            tool,
            cells=list(mapped_cells(self._blocks, problems)),
            notes=[*run.notes, *self._notes(problems, outcomes, plan)],
            workbook=findings(run, outcomes, self._blocks, self._branches, plan.digits),
        )

    def _bound(self, case: Case) -> list[Block]:
        if case.file.refusal:
            raise case.text.error(["refusal"], "a workbook cannot refuse", "leave this case out")
        results = self._pose(case, case.text.data["problem"], Plan()).run.results.by_name
        return blocks_of(self._map, self._map_text, self._graph, case, results)

    def _unmapped(self, case: Case) -> tuple[object, ...]:
        data = copy.deepcopy(case.text.data["problem"])
        for one in self._blocks[0].inputs:
            at(data, one.path[:-1])[one.path[-1]] = None
        return case.file.kind, case.file.units, data

    def _pose(self, case: Case, data: Data, plan: Plan) -> Question:
        whole = replace(case, file=case.file.model_copy(update={"packed": False}))
        return build_question(whole, data, "analytic", self._map.followed(), plan)

    def _variations(self, block: Block) -> Variations:
        def spread(data: Data) -> list[float]:
            try:
                results = self._pose(self._first, data, Plan()).run.results.analytic
            except InputError:
                return []
            main = (name for name in results if _UNCERTAINTY.fullmatch(name))
            inputs = data.get("inputs", {})
            return [results[name] or 0.0 for name in main if name.split(".")[0] not in inputs]

        keys = module_of(self._first.file.kind, "fresh").VARIED
        return Variations(keys, block.inputs, self._branches.thresholds(), spread)

    def calculation(self, case: Case, plan: Plan) -> Calculation:
        """The results that every tool is asked for, and whatever else the map has a cell for."""
        block, turn = self._places.get(case.file.id, (self._blocks[0], -1))
        usual = self._pose(case, data := case.text.data["problem"], plan)
        names = {*usual.request.quantities, *(one.name for one in block.results)}
        wider = question_of(usual.run, usual.request.problem, "analytic", plan.seed, names)
        written: dict[Address, Value] = {}
        try:
            for one in block.inputs:
                written |= one.cells(data, turn, self._book.stored.get(one.area[0][0]))
        except ZeroDivisionError:
            cause = "a relative input is a fraction of zero in one of the problems"
            raise bad_input(self._map_text.path, "", cause, "keep zero out of that range") from None
        sizes = (one.value(data) for one in self._variations(block).terms if turn > 0)
        at_edge = any(not (np.ptp(size) if isinstance(size, list) else size) for size in sizes)
        question = replace(wider, followed=usual.followed)
        return Calculation(self._graph, block, question, written, {}, turn > 0, at_edge)

    def _notes(
        self, problems: Sequence[Calculation], outcomes: Sequence[Outcome], plan: Plan
    ) -> Iterator[str]:
        block = self._blocks[0]
        if all(one.written == problems[0].written for one in problems if one.block is block):
            yield (
                "One set of inputs was tried. A pasted constant passes there: add --fresh 50 to "
                "test the formulas."
            )
        elif plan.fresh < (turns := self._variations(block).turns):
            yield f"Not every term was made dominant, and zero: that takes --fresh {turns}."
        for one in (one for one in block.inputs if one.path[-1] == "data" and len(problems) > 1):
            counts = {
                sum(p.written.get(a) is not None for r in one.area for a in r)
                for p in problems
                if p.block is block
            }
            if len(counts) == 1:
                yield (
                    f"{one.name} always had {min(counts)} readings. For other numbers, add "
                    "readings = [fewest, most] to its entry in the map."
                )
        mapped = {one.path for one in block.inputs}
        if left := [
            given.name.removeprefix("inputs.")
            for given in filter(is_numeric, stated_inputs(self._first))
            if not any(path[: len(given.path)] == given.path for path in mapped)
            and not (given.path[-1] == "value" and given.value == 0)
        ]:
            yield f"Not in the map, and so tested at the case's value alone: {listed(left)}."
        answers = (one.exchange.answer for one in outcomes)
        reasons = (a.unsupported for a in answers if isinstance(a, Answer))
        if count := sum(isinstance(r, dict) and NO_NUMBER in r.values() for r in reasons):
            yield f"In {count} of the problems {NO_NUMBER}. Those results count as unsupported."
        if self._book.outside:
            yield f"Links to the outside were switched off: {listed(self._book.outside)}."
        if self._book.has_pivots:
            yield "The workbook has a pivot table, which was not refreshed."
