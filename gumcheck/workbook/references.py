"""A formula's references in their plainest form, and those that leave the workbook."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.utils import column_index_from_string

from gumcheck.workbook.cells import Address, absolute_text

# Another workbook, a web request, or DDE. Text in quotes is taken out first.
_OUTSIDE = re.compile(r"\[\d+\]|\.(xl\w{1,2}|ods)'?[\]#!]|\b(WEBSERVICE|DDE|RTD)\s*\(|\|.*!", re.I)
_THIS_BOOK = re.compile(r"^('?)\[0\]!?")
_STRUCTURED = re.compile(r"([^\[\]!]*)(\[.*\])?", re.DOTALL)
_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")
_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[0-9]{1,7}"
_LINE = re.compile(rf"({_COLUMN})|{_ROW}")
_REFERENCE = re.compile(
    rf"""\"[^"]*"|\[[^\[\]]*\]|(?<![\w.$])(?P<sheet>(?:'(?:[^']|'')+'|[\w.]+)!)?
    (?P<cells>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(!\[])
    |'[^']*' """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class SheetTable:
    """A named table. ``rows`` are those of its data, between any heading and any totals."""

    sheet: str
    left: int
    columns: list[str]
    rows: range
    whole: range

    def holds(self, at: Address) -> bool:
        inside = at.row in self.whole and 0 <= at.column - self.left < len(self.columns)
        return at.sheet == self.sheet and inside

    def cells(self, selector: str, row: int) -> str | None:
        """Resolve a selector such as [u] or [[#This Row],[a]:[b]]; None if it fits no column."""
        items = [item.strip() for item in _ITEM.findall(selector)]
        rows, top, end = list[int](), self.whole.start, self.whole.stop
        special = {"#all": self.whole, "#data": self.rows, "#this row": range(row, row + 1)}
        special |= {"#headers": range(top, self.rows.start), "#totals": range(self.rows.stop, end)}
        for item in [*(i for i in items if i[:1] == "#"), *["#this row"] * ("[@" in selector)]:
            rows += special.get(item.casefold(), ())
        escaped = (item.removeprefix("@") for item in items if item[:1] != "#")
        names = [re.sub("'(.)", r"\1", name).casefold() for name in escaped]
        known = [name.strip().casefold() for name in self.columns]
        if not set(names := [name for name in names if name] or known) <= set(known):
            return None
        columns, rows = [self.left + known.index(name) for name in names], rows or list(self.rows)
        return absolute_text(*(Address(self.sheet, end(rows), end(columns)) for end in (min, max)))


def plain(formula: str, at: Address, tables: Mapping[str, SheetTable]) -> str:
    """Write tables as their cells, and drop the [0] by which a workbook names itself."""
    if "[" not in formula and not tables:
        return formula
    try:
        tokens = Tokenizer(formula).items
    except (TokenizerError, IndexError):
        return formula
    texts = (_plain(t.value, at, tables) if t.subtype == t.RANGE else t.value for t in tokens)
    return "=" + "".join(texts) if formula.startswith("=") else formula


def _plain(reference: str, at: Address, tables: Mapping[str, SheetTable]) -> str:
    reference = _THIS_BOOK.sub(r"\1", reference)
    if not (match := _STRUCTURED.fullmatch(reference)):
        return reference
    around = next((table for table in tables.values() if table.holds(at)), None)
    table = tables.get(match[1].casefold()) if match[1] else around
    return (table and table.cells(match[2] or "", at.row)) or reference


def reaches_outside(formula: str) -> bool:
    return bool(_OUTSIDE.search(re.sub(r'"[^"]*"', "", formula)))


def shape_of(formula: str, at: Address) -> str:
    """Write a formula in R1C1 form, without its own sheet's name, so that its copies are equal."""

    def line(match: re.Match[str]) -> str:
        text = match[0].removeprefix("$")
        if match[1]:
            letter, number, origin = "C", column_index_from_string(text), at.column
        else:
            letter, number, origin = "R", int(text), at.row
        return f"{letter}{number}" if "$" in match[0] else f"{letter}[{number - origin}]"

    def relative(match: re.Match[str]) -> str:
        if not match["cells"]:
            return match[0]
        sheet = match["sheet"] or ""
        is_own = sheet[:-1].strip("'").replace("''", "'").casefold() == at.sheet.casefold()
        return ("" if is_own else sheet) + _LINE.sub(line, match["cells"])

    return _REFERENCE.sub(relative, formula)
