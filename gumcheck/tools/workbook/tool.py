"""A workbook as a tool."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from gumcheck.files.errors import bad_input
from gumcheck.files.hashes import sha256
from gumcheck.files.sheets.numbers import Convention
from gumcheck.loading.cases import Case
from gumcheck.record import schema
from gumcheck.record.protocol import Answer, Mishap
from gumcheck.record.replies import Entry, Reply
from gumcheck.tools.base import Task, step_of
from gumcheck.tools.workbook.cell_map import read_map
from gumcheck.tools.workbook.map_resolution import blocks_of
from gumcheck.tools.workbook.mapped_cells import Block, MappedResult, at
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values, as_text, is_number, scaled
from gumcheck.workbook.dependency_graph import DependencyGraph
from gumcheck.workbook.engines import choose_engines, open_book
from gumcheck.workbook.libreoffice import Progress, no_progress
from gumcheck.workbook.recalculation import Copy, Recalculation
from gumcheck.workbook.stored_values import StoredValueCheck

_STORED_DIGITS = 15  # a spreadsheet saves no more


@dataclass(frozen=True, kw_only=True)
class WorkbookReply(Reply):
    copy: Copy


class WorkbookTool:
    """A workbook with its map, which must be resolved before it answers."""

    stored: StoredValueCheck  # once it has answered

    def __init__(
        self, path: Path, map_path: Path | None, timeout: float, engine: str | None = None
    ) -> None:
        book, content = open_book(path, timeout)
        self._map, self._map_text = read_map(path, map_path)
        self.files = {path.name: content, self._map_text.path.name: self._map_text.content}
        self.engine, self.second_engine = choose_engines(engine, path, timeout)
        self.graph, self.conventions = DependencyGraph(book), self._map.followed()
        self.blocks: list[Block] = []
        self._kinds, self._calculated_by = list[str](), ""

    @property
    def result_cells(self) -> set[Address]:
        return {cell for block in self.blocks for cell in block.result_cells.values()}

    def resolve_map(self, tasks: Sequence[Task]) -> None:
        """Find the cells for these cases, and so every mistake in the map, before the run."""
        first = tasks[0].case
        for task in tasks:
            blocks = blocks_of(self._map, self._map_text, self.graph, task)
            self.blocks, self._kinds = self.blocks or blocks, [first.file.kind]
            if self._unmapped(task.case) != self._unmapped(first):
                cause = f"it differs from {first.file.id} in something that is not mapped"
                remedy = "map that too, or qualify each case alone"
                raise task.case.text.error(["problem"], cause, remedy)
        self.graph.overwrite(cell for block in self.blocks for cell in block.input_cells)

    def described(self) -> schema.Tool:
        name = self.graph.book.path.name
        return schema.Tool(
            name=self._map.name or name,
            version=self._map.version,
            invoked=f"--workbook {name}",
            medium="workbook",
            files={name: sha256(content) for name, content in self.files.items()},
            calculated_by=self._calculated_by,
            kinds=self._kinds,
            methods=["analytic"],
            conventions=self.conventions,
        )

    def answer(
        self, tasks: Sequence[Task], progress: Progress = no_progress
    ) -> list[WorkbookReply]:
        inputs = [self.inputs_for(task) for task in tasks]
        run = Recalculation(self.graph, self.engine, self.result_cells, inputs, progress)
        self.stored = StoredValueCheck(run, self.second_engine)
        self._calculated_by = run.engine if run.untouched else ""
        doubts = run.gaps | self.stored.doubts
        return [self.reply(*parts, doubts) for parts in zip(tasks, inputs, run.copies, strict=True)]

    def answer_again(self, tasks: Sequence[Task]) -> list[WorkbookReply]:
        """Answer by the second engine."""
        assert self.second_engine
        inputs = [self.inputs_for(task) for task in tasks]
        run = Recalculation(self.graph, self.second_engine, self.result_cells, inputs)
        return [
            self.reply(*parts, run.gaps) for parts in zip(tasks, inputs, run.copies, strict=True)
        ]

    def inputs_for(self, task: Task) -> Values:
        """Return what is typed into each mapped cell."""
        data, written = task.case.text.data["problem"], dict[Address, Value]()
        try:
            for mapped in self.blocks[task.point].inputs:
                stored = self.graph.book.stored.get(mapped.area[0][0])
                written |= mapped.cells(data, task.variation, stored)
        except ZeroDivisionError:
            cause = "a relative input is a fraction of zero in one of the problems"
            raise bad_input(self._map_text.path, "", cause, "keep zero out of that range") from None
        return written

    def reply(
        self,
        task: Task,
        written: Values,
        calculated: Values | Mishap,
        doubts: Mapping[Address, str],
    ) -> WorkbookReply:
        """Read the results from a copy. ``doubts`` say why a cell's value cannot be relied on."""
        typed = "; ".join(f"{cell} = {as_text(v)}" for cell, v in written.items() if v is not None)
        if isinstance(calculated, Mishap):
            return WorkbookReply(calculated, to_repeat=typed, copy=Copy(self.graph, written, {}))
        copy, errors, entries = Copy(self.graph, written, calculated), {}, {}
        values: dict[str, float | None] = {}
        for result in self.blocks[task.point].results:
            name, cell = result.name, result.address
            try:
                if cell in doubts:
                    raise ValueError(f"it is not graded, since {doubts[cell]}")
                values[name], entries[name] = _read(result, copy)
            except ValueError as error:
                errors[name] = f"{cell}: {error}."
                entries[name] = Entry(str(cell), doubted=cell in doubts)
        unmapped = {
            q: "the map has no cell for it" for q in task.request.quantities if q not in entries
        }
        answer = Answer(id=task.request.id, results=values, error=errors, unsupported=unmapped)
        return WorkbookReply(answer, entries=entries, to_repeat=typed, copy=copy)

    def _unmapped(self, case: Case) -> tuple[object, ...]:
        data = deepcopy(case.text.data["problem"])
        for mapped in self.blocks[0].inputs:
            at(data, mapped.path[:-1])[mapped.path[-1]] = None
        return case.file.kind, case.file.units, data


def _read(result: MappedResult, copy: Copy) -> tuple[float, Entry]:
    """Return a result in the case's unit or, if it is relative, as a fraction."""
    cell, held = result.address, copy[result.address]
    if isinstance(held, ErrorValue):
        origin = copy.error_origin(cell)
        raise ValueError(
            f"it holds the error {held}" + f", which arises in {origin}" * (origin != cell)
        )
    if is_number(held):
        value = scaled(held, result.shown_as)
        step = 10.0 ** (Decimal(value).adjusted() + 1 - _STORED_DIGITS) if value else 0.0
    elif abs(number := Convention().read(str(held or ""))) < Decimal("1e300"):
        value, step = float(number), step_of(number)
    else:
        raise ValueError(f"'{held}' is out of range")
    typed = f"{cell} holds a typed value, not a formula, so it is no evidence."
    no_evidence = "" if copy.graph.is_calculated(cell) else typed
    entry = Entry(str(cell), step * result.factor, no_evidence, fraction_of=result.of)
    return scaled(value, result.factor), entry
