"""Ranges cut into aligned blocks, which overlapping ranges share.

A running sum down n rows covers n²/2 cells, but only 2n such blocks.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import product

from gumcheck.workbook.cells import Address, Corners

Span = tuple[int, int]  # first and last row or column; its length is 2ⁿ, and divides the first
Block = tuple[str, Span, Span]  # sheet, rows, columns


def blocks_of(first: Address, last: Address) -> Iterator[Block]:
    return product([first.sheet], _spans(first.row, last.row), _spans(first.column, last.column))


class RangeIndex:
    """The users of each range, such as formulas, looked up by any cell inside it."""

    def __init__(self, users: Mapping[Corners, list[Address]]) -> None:
        self._strips: dict[tuple[str, Span], dict[Span, list[list[Address]]]] = defaultdict(dict)
        for corners, formulas in users.items():
            for sheet, rows, columns in blocks_of(*corners):
                self._strips[sheet, columns].setdefault(rows, []).append(formulas)

    def users(self, cell: Address, visited: set[Block]) -> Iterator[Address]:
        """Yield its users through the blocks that are not yet ``visited``, and add those blocks."""
        for columns in _spans_around(cell.column):
            if strip := self._strips.get((cell.sheet, columns)):
                for rows in _spans_around(cell.row):
                    if (block := (cell.sheet, rows, columns)) in visited:
                        break  # and so are all the taller ones
                    visited.add(block)
                    for formulas in strip.get(rows, ()):
                        yield from formulas


@lru_cache(maxsize=4096)
def _spans(first: int, last: int) -> tuple[Span, ...]:
    if first > last:
        return ()
    length = min(first & -first, 1 << (last - first + 1).bit_length() - 1)
    return (first, first + length - 1), *_spans(first + length, last)


@lru_cache(maxsize=4096)
def _spans_around(line: int) -> list[Span]:
    """List the spans that hold this row or column, from the shortest."""
    return [(line >> n << n, line | (1 << n) - 1) for n in range(line.bit_length())]
