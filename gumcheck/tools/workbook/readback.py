"""The results in a recalculated copy."""

import re
import zipfile
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from gumcheck.files.sheets.numbers import Convention
from gumcheck.files.sheets.reading import Cell, Percent, Unusable, read_grids
from gumcheck.grading.answers.entries import Entry, step_of
from gumcheck.grading.answers.questions import Question
from gumcheck.record.protocol import Answer
from gumcheck.tools.workbook.binding import BoundResult, scaled
from gumcheck.tools.workbook.book import Address, Book

_STORED_DIGITS = 15  # LibreOffice saves no more


class Recalculated:
    def __init__(self, book: Book, path: Path) -> None:
        self._book = book
        self._grids = {g.sheet: g for g in read_grids(path, path.read_bytes(), lambda _: True)}
        with zipfile.ZipFile(path) as archive:
            about = (
                archive.read("docProps/app.xml")
                if "docProps/app.xml" in archive.namelist()
                else b""
            )
        named = re.search(rb"<Application>([^<$]+)", about)
        self.program = named[1].decode(errors="replace").replace("/", " ") if named else ""

    def is_proven(self, number: int) -> bool:
        return self._cell(self._book.proof) == number + 0.5

    def answer(
        self, question: Question, mapped: Sequence[BoundResult]
    ) -> tuple[Answer, dict[str, Entry]]:
        results: dict[str, float | None] = {}
        errors, entries = {}, {}
        for one in mapped:
            of = question.run.results.by_name.get(one.of or "")
            factor, where = one.factor * (abs(of.analytic or 0.0) if of else 1), str(one.address)
            try:
                value, step = self._number(one.address, one.unit)
            except ValueError as error:
                errors[one.name], entries[one.name] = f"{where}: {error}.", Entry(where)
                continue
            typed = f"{where} holds a typed value, not a formula, so it is no evidence."
            results[one.name] = scaled(value, factor)
            entries[one.name] = Entry(
                where, step * factor, typed * (one.address not in self._book.formulas)
            )
        unmapped = dict.fromkeys(question.request.quantities, "the map has no cell for it")
        answer = Answer(
            id=question.request.id,
            results=results,
            error=errors or None,
            unsupported={name: why for name, why in unmapped.items() if name not in entries}
            or None,
        )
        return answer, entries

    def _cell(self, address: Address) -> Cell:
        grid = self._grids.get(address.sheet)
        inside = grid and address.row <= len(grid.rows)
        return grid.cell(address.row - 1, address.column - 1) if grid and inside else ""

    def _number(self, address: Address, unit: str) -> tuple[float, float]:
        """The value, and one unit of its last digit."""
        cell = self._cell(address)
        if isinstance(cell, Unusable):
            origin = self._origin(address)
            outside = ", a link that is switched off" * (str(origin) in self._book.outside)
            raise ValueError(
                cell.cause + f", which arises in {origin}" * (origin != address) + outside
            )
        if isinstance(cell, str):
            number = Convention().read(cell)
            if not abs(number) < Decimal("1e300"):
                raise ValueError(f"'{cell}' is out of range")
            return float(number), step_of(number)
        if isinstance(cell, Percent):  # it shows 5 % and holds 0.05
            cell = scaled(cell.fraction, 100 if unit == "%" else 1)
        return cell, 10.0 ** (Decimal(cell).adjusted() + 1 - _STORED_DIGITS) if cell else 0.0

    def _origin(self, address: Address) -> Address:
        """Follow an error back through the formulas to the first cell that has it."""
        seen = {address}
        while earlier := next(
            (
                one
                for one in self._book.precedents(address)
                if one not in seen and getattr(self._cell(one), "is_error", False)
            ),
            None,
        ):
            seen.add(address := earlier)
        return address
