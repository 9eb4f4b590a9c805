"""What a run did to the cells behind the results, and what it left alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gumcheck.loading.cases import Case
from gumcheck.loading.stated_inputs import stated_inputs
from gumcheck.record import schema
from gumcheck.record.messages import Message, message
from gumcheck.record.workbook import CellRole, Untested
from gumcheck.tools.workbook.mapped_cells import Block, MappedInput
from gumcheck.workbook.cells import (
    Address,
    Value,
    area_text,
    as_text,
    cells_of,
    is_number,
    rectangles,
)
from gumcheck.workbook.recalculation import Copy

Copies = Sequence[tuple[Block, Copy]]  # each with the block that was filled in


def cell_roles(block: Block, copies: Sequence[Copy]) -> dict[Address, CellRole]:
    """Give each cell that feeds the block's results its role in a drawing."""
    graph, results = copies[0].graph, block.result_cells.values()
    roles: dict[Address, CellRole] = dict.fromkeys(graph.feeding(results), "")
    roles |= dict.fromkeys(_never_varied(block, copies), "typed")
    roles |= dict.fromkeys(block.input_cells, "input")
    return roles | dict.fromkeys(results, "result")


def untested_cells(blocks: Sequence[Block], copies: Copies, is_whole: bool) -> Iterator[Untested]:
    """Yield what these copies did not try. Unused cells are known if the graph ``is_whole``."""
    first, cells = copies[0][1], defaultdict[str, list[Address]](list)
    for block in blocks:
        if not (own := [copy for other, copy in copies if other is block]):
            continue
        feeding, written = first.graph.feeding(block.result_cells.values()), block.input_cells
        cells["unused"] += (cell for cell in written if cell not in feeding and is_whole)
        cells["overwritten"] += (cell for cell in written if cell in first.graph.overwritten)
        cells["empty"] += (cell for cell in written if _held(cell, own) == {None})
        cells["typed"] += _never_varied(block, own)
        for cell in sorted(feeding):
            tried = {as_text(value).casefold() for value in _held(cell, own)}
            choices = map(as_text, first.graph.book.choices(cell))
            if left := [choice for choice in choices if choice.casefold() not in tried]:
                yield Untested(what="choice", where=str(cell), text=", ".join(left))
    for what, addresses in cells.items():
        for area in rectangles(addresses):
            values = [as_text(first[cell], 6)[:30] for cell in cells_of(area)]
            text = ", ".join(values) if what == "typed" and len(values) <= 4 else ""
            yield Untested.model_validate({"what": what, "where": area_text(area), "text": text})


def unvaried_inputs(block: Block, case: Case, copies: Sequence[Copy]) -> Iterator[Message]:
    """Yield a note on each series that kept its length, and one on the inputs that are unmapped."""
    for series in (mapped for mapped in block.inputs if mapped.path[-1] == "data"):
        cells = cells_of(series.area)
        counts = {sum(copy.written.get(cell) is not None for cell in cells) for copy in copies}
        if len(counts) == 1:
            yield message("workbook.fixed-length", name=series.name, count=min(counts))
    if left := [
        stated.name.removeprefix("inputs.")
        for stated in stated_inputs(case)
        if stated.is_numeric
        and not any(mapped.path[: len(stated.path)] == stated.path for mapped in block.inputs)
        and not (stated.path[-1] == "value" and stated.value == 0)
    ]:
        yield message("workbook.unmapped", names=left)


def mapped_cells(blocks: Sequence[Block], copies: Copies) -> Iterator[schema.MappedCell]:
    for block in blocks:
        own = [copy for other, copy in copies if other is block]
        yield from (_of_input(mapped, own) for mapped in block.inputs)
        for result in block.results:
            yield schema.MappedCell(name=result.name, cell=str(result.address), unit=result.unit)


def _of_input(mapped: MappedInput, copies: Sequence[Copy]) -> schema.MappedCell:
    """Describe an input by those of its cells that held a value."""
    cells = [c for c in cells_of(mapped.area) if _held(c, copies) != {None}] or mapped.addresses
    numbers = [v * mapped.shown_as for cell in cells for v in _held(cell, copies) if is_number(v)]
    return schema.MappedCell(
        name=mapped.name,
        cell=area_text([[cells[0], cells[-1]]]),
        unit=mapped.unit,
        lowest=min(numbers, default=None),
        highest=max(numbers, default=None),
        varied=any(len(_held(cell, copies)) > 1 for cell in cells),
    )


def _held(cell: Address, copies: Sequence[Copy]) -> set[Value]:
    return {copy[cell] for copy in copies}


def _never_varied(block: Block, copies: Sequence[Copy]) -> list[Address]:
    graph = copies[0].graph
    typed = (c for c in graph.feeding(block.result_cells.values()) if not graph.is_calculated(c))
    return [c for c in typed if len(values := _held(c, copies)) == 1 and None not in values]
