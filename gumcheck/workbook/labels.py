"""A workbook as a person sees it: each cell's value, and the words near it."""

from pathlib import Path

from gumcheck.record.protocol import Mishap
from gumcheck.workbook.cells import Address, Value, Values, is_number
from gumcheck.workbook.dependency_graph import DependencyGraph
from gumcheck.workbook.engines import Formualizer, open_book

_TIMEOUT, _LONGEST = 120.0, 80


class LabelledBook:
    """The values that a file stores or, where it stores none, those that it calculates."""

    def __init__(self, path: Path) -> None:
        self.book = open_book(path, _TIMEOUT)[0]
        self.graph = DependencyGraph(self.book)
        calculated = self.calculate({})
        stored = {c: value for c, value in self.book.stored.items() if value or c not in calculated}
        self._values = {**calculated, **stored}

    def __getitem__(self, cell: Address | None) -> Value:
        return self._values.get(cell) if cell else None

    def has_number(self, cell: Address | None) -> bool:
        return is_number(self[cell])

    def number(self, cell: Address | None, otherwise: float = 0.0) -> float:
        return value if is_number(value := self[cell]) else otherwise

    def calculate(self, entries: Values) -> Values:
        """Return the formulas' values once these are typed in."""
        [values] = Formualizer(_TIMEOUT).calculate(self.book, [entries])
        return {} if isinstance(values, Mishap) else values

    def text(self, cell: Address | None) -> str:
        """Return the cell's words on one line, and fit for a comment."""
        text = _printable(value) if isinstance(value := self[cell], str) else ""
        return " ".join(text.split())[:_LONGEST]

    def label(self, cell: Address, above: int = 1) -> str:
        """Return the nearest words to its left or, with none, above it."""
        left = (self.text(cell.moved(columns=-n)) for n in range(1, min(cell.column, 12)))
        up = (self.text(cell.moved(rows=-n)) for n in range(1, min(cell.row, above + 1)))
        return " ".join([text for text in left if text][:2][::-1]) or next(filter(None, up), "")

    def formula(self, cell: Address) -> str:
        return _printable(self.book.formulas.get(cell, ""))[:_LONGEST]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
