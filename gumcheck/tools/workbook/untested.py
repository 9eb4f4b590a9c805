"""What a run did to the cells behind the results, and what it left alone."""

from collections.abc import Collection, Iterator, Sequence

from gumcheck.record import schema
from gumcheck.record.workbook import Untested
from gumcheck.tools.workbook.calculation import Calculation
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
from gumcheck.workbook.dependency_graph import DependencyGraph


def held(address: Address, done: Sequence[Calculation]) -> set[Value]:
    return {one[address] for one in done}


def never_varied(
    graph: DependencyGraph, feeding: Collection[Address], done: Sequence[Calculation]
) -> list[Address]:
    typed = (cell for cell in feeding if not graph.is_calculated(cell))
    return [cell for cell in typed if len(values := held(cell, done)) == 1 and None not in values]


def unexercised(
    graph: DependencyGraph, blocks: Sequence[Block], done: Sequence[Calculation], is_whole: bool
) -> Iterator[Untested]:
    """``is_whole`` says that every formula could be followed, so that an unused cell is known."""
    found: dict[tuple[str, Address], None] = {}
    for block in blocks:
        if not (own := [one for one in done if one.block is block]):
            continue
        written = [address for one in block.inputs for address in one.addresses]
        overwritten = [address for address in written if address in graph.overwritten]
        feeding = graph.feeding(block.result_cells)
        found |= dict.fromkeys(("typed", cell) for cell in never_varied(graph, feeding, own))
        found |= dict.fromkeys(("empty", cell) for cell in written if held(cell, own) == {None})
        found |= dict.fromkeys(("unused", c) for c in written if c not in feeding and is_whole)
        found |= dict.fromkeys(("overwritten", cell) for cell in overwritten)
        for cell in sorted(feeding):
            tried = {as_text(value).casefold() for value in held(cell, own)}
            if left := [
                c for c in map(as_text, graph.book.choices(cell)) if c.casefold() not in tried
            ]:
                yield Untested(what="choice", where=str(cell), text=", ".join(left))
    for what in ("unused", "overwritten", "empty", "typed"):
        for area in rectangles(cell for kind, cell in found if kind == what):
            values = (as_text(done[0][cell], 6)[:30] for cell in cells_of(area))
            text = ", ".join(values) if what == "typed" and len(cells_of(area)) <= 4 else ""
            yield Untested.model_validate({"what": what, "where": area_text(area), "text": text})


def mapped_cells(
    blocks: Sequence[Block], done: Sequence[Calculation]
) -> Iterator[schema.MappedCell]:
    for block in blocks:
        own = [one for one in done if one.block is block]
        yield from (_of_input(one, own) for one in block.inputs if own)
        for result in block.results:
            yield schema.MappedCell(name=result.name, cell=str(result.address), unit=result.unit)


def _of_input(one: MappedInput, done: Sequence[Calculation]) -> schema.MappedCell:
    """Only the cells that held a value are named."""
    cells = [cell for cell in cells_of(one.area) if held(cell, done) != {None}] or one.addresses
    numbers = [v * one.shown_as for cell in cells for v in held(cell, done) if is_number(v)]
    return schema.MappedCell(
        name=one.name,
        cell=area_text([[cells[0], cells[-1]]]),
        unit=one.unit,
        lowest=min(numbers, default=None),
        highest=max(numbers, default=None),
        varied=any(len(held(cell, done)) > 1 for cell in cells),
    )
