"""A formula's references in their plainest form, and those that leave the workbook."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from openpyxl.formula import Tokenizer
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.utils import column_index_from_string, get_column_letter

from gumcheck.workbook.cells import Address, Corners, absolute_text, quoted

# Another workbook, a web request, or DDE. Text in quotes is taken out first.
_OUTSIDE = re.compile(r"\[\d+\]|\.(xl\w{1,2}|ods)'?[\]#!]|\b(WEBSERVICE|DDE|RTD)\s*\(|\|.*!", re.I)
_THIS_BOOK = re.compile(r"^('?)\[0\]!?")
_STRUCTURED = re.compile(r"([^\[\]!]*)(\[.*\])?", re.DOTALL)
_ITEM = re.compile(r"\[((?:'.|[^\[\]'])*)\]")
_COLUMN = r"\$?(?i:[A-W][A-Z]{2}|X[A-E][A-Z]|XF[A-D]|[A-Z]{1,2})"
_ROW = r"\$?[1-9][0-9]{0,6}"
_LINE = re.compile(r"(\$?)(?:([A-Za-z]+)|([0-9]+))")
_LETTER = r"""[^\s!"'(),;:{}\[\]+\-*/^&=<>%#@]"""  # of a name; \w lacks the vowels of Thai
_SHEET = rf"(?:'(?:[^']|'')+'|{_LETTER}+(?::{_LETTER}+)?)!"
_CELLS = rf"{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}"
# Text and brackets are matched only to be passed over.
_REFERENCE, _OPERAND = (
    re.compile(rf'"[^"]*"|\[[^\[\]]*\]|(?<!{_LETTER})({_SHEET})?({body})(?!{_LETTER}|[(!\[])')
    for body in (_CELLS, f"{_CELLS}|{_LETTER}+")
)
_ACROSS_SHEETS = re.compile(rf":([^']*'|{_LETTER}+)!")
_AREA = re.compile(rf"(?:'(.+)'!|([^!]+)!)?({_CELLS})")


class Line(NamedTuple):
    """A row or a column in a reference. It is fixed if written with a $."""

    number: int
    is_column: bool
    is_fixed: bool


class Reference(NamedTuple):
    """The smallest range that holds these rows and columns."""

    sheet: str
    rows: tuple[Line, ...]
    columns: tuple[Line, ...]

    def corners(self, down: int = 0, right: int = 0) -> Corners:
        """Return where it points once its formula has been copied so far."""
        rows = [number if is_fixed else number + down for number, _, is_fixed in self.rows]
        columns = [number if is_fixed else number + right for number, _, is_fixed in self.columns]
        first = Address(self.sheet, min(rows), min(columns))
        return first, Address(self.sheet, max(rows), max(columns))

    def fixed(self) -> "Reference":
        rows = tuple(line._replace(is_fixed=True) for line in self.rows)
        columns = tuple(line._replace(is_fixed=True) for line in self.columns)
        return Reference(self.sheet, rows, columns)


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
        text = absolute_text(*(Address(self.sheet, end(rows), end(columns)) for end in (min, max)))
        is_own_row = "[@" in selector or "#this row" in selector.casefold()
        return re.sub(r"\$(?=\d+(:|$))", "", text) if is_own_row else text


def plain(formula: str, at: Address, tables: Mapping[str, SheetTable]) -> str:
    """Write tables as their cells, and drop the [0] by which a workbook names itself."""
    if "[" not in formula and not any(name in formula.casefold() for name in tables):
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


def sheet_by_sheet(formula: str, titles: Sequence[str]) -> str:
    """Write a reference across sheets, such as Jan:Dec!A1, as an argument for each sheet."""

    def listed(match: re.Match[str]) -> str:
        ends = (match[1] or "")[:-1].strip("'").replace("''", "'").casefold().split(":")
        places = [place for place, title in enumerate(titles) if title.casefold() in ends]
        if len(places) != 2:
            return match[0]
        return ",".join(f"{quoted(t)}!{match[2]}" for t in titles[places[0] : places[1] + 1])

    return _REFERENCE.sub(listed, formula) if _ACROSS_SHEETS.search(formula) else formula


def reaches_outside(formula: str) -> bool:
    return bool(_OUTSIDE.search(re.sub(r'"[^"]*"', "", formula)))


def operands(formula: str) -> list[str]:
    """List what may be a reference or a name, even in a formula that cannot be parsed."""
    return [sheet + body for sheet, body in _OPERAND.findall(formula) if body]


def split_reference(text: str) -> tuple[str, list[Line]] | None:
    """Return the sheet that a reference names, if any, and its lines; None for other text."""
    if not (match := _AREA.fullmatch(text)):
        return None
    return (match[1] or "").replace("''", "'") or match[2] or "", _lines(match[3])


def shape_of(formula: str, at: Address) -> str:
    """Write a formula in R1C1 form, without its own sheet's name, so that its copies are equal."""
    pattern, lines = _pattern(formula, at.sheet)
    texts = []
    for number, is_column, is_fixed in lines:
        letter, origin = ("C", at.column) if is_column else ("R", at.row)
        texts.append(f"{letter}{number}" if is_fixed else f"{letter}[{number - origin}]")
    return pattern.format(*texts)


def copied(formula: str, source: Address, target: Address) -> str:
    """Write a formula as it reads after it has been copied to another cell."""
    pattern, lines = _pattern(formula, "")
    down, right, texts = target.row - source.row, target.column - source.column, []
    for number, is_column, is_fixed in lines:
        moved = number if is_fixed else number + (right if is_column else down)
        if moved < 1:
            return "=#REF!"
        texts.append("$" * is_fixed + (get_column_letter(moved) if is_column else str(moved)))
    return pattern.format(*texts)


@lru_cache(maxsize=1024)
def _pattern(formula: str, home: str) -> tuple[str, list[Line]]:
    """Take the lines out of a formula, and the name of the sheet ``home``. Each line leaves {}."""
    lines, homes = list[Line](), (f"{home}!".casefold(), f"{quoted(home)}!".casefold())

    def blanked(match: re.Match[str]) -> str:
        if not match[2]:
            return match[0]
        lines.extend(own := _lines(match[2]))
        blanks = "{}" * (len(own) // 2)
        blanks += f":{blanks}" if ":" in match[2] else blanks
        return blanks if not match[1] or match[1].casefold() in homes else match[1] + blanks

    return _REFERENCE.sub(blanked, formula.replace("{", "{{").replace("}", "}}")), lines


@lru_cache(maxsize=1 << 14)
def _lines(cells: str) -> list[Line]:
    return [
        Line(column_index_from_string(column) if column else int(row), bool(column), bool(dollar))
        for dollar, column, row in _LINE.findall(cells)
    ]
