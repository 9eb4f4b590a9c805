"""Workbooks from a few lines of text, and the experiment that a finding's proof describes.

    [Budget]                    starts or returns to a sheet; [Hot] Budget starts it as a copy
    A4 Drift | 0.3 | =B4/2      fills a row from that cell. An empty place is left as it is
    ^  <  ~  '2                 the formula above, or to the left, copied; an emptied cell; a text
    =[1]Cert!B2 → 0.04          a formula with its saved value; all others are then saved too
    {=SUM(A1:A3^2)}             an array formula
    copy B1:B9 C1 D1            copies a block to each of these cells
    merge A1:C1 A2:C2;  name k Budget!$B$9;  table Sources A1:F6;  list C2:C6 Normal,Triangular

A later line overwrites an earlier one, so that a variant or a mistake is a few more lines.
"""

import io
import math
import re
import zipfile
from xml.sax.saxutils import escape

from openpyxl import Workbook
from openpyxl.formula.translate import Translator
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, ErrorValue
from gumcheck.workbook.engines import Formualizer


class Sketch:
    def __init__(self, text):
        self.workbook, self.saved = Workbook(), {}
        self.workbook.remove(self.workbook.active)
        for line in filter(None, map(str.strip, text.splitlines())):
            first, _, rest = line.partition(" ")
            if line.startswith("["):
                self.turn_to(*map(str.strip, line[1:].split("]")))
            elif first.islower():
                getattr(self, first)(*rest.split(" "))
            else:
                for step, entry in enumerate(map(str.strip, rest.split("|"))):
                    self.enter(self.sheet[first].offset(0, step), entry)

    def turn_to(self, title, original):
        if original:
            self.workbook.copy_worksheet(self.workbook[original]).title = title
        elif title not in self.workbook:
            self.workbook.create_sheet(title)
        self.sheet = self.workbook[title]

    def enter(self, cell, entry):
        entry, _, saved = entry.partition(" → ")
        if saved:
            self.saved[Address(self.sheet.title, cell.row, cell.column)] = float(saved)
        if entry in ("^", "<"):
            _copy(cell.offset(-1, 0) if entry == "^" else cell.offset(0, -1), cell)
        elif entry.startswith("{="):
            cell.value = ArrayFormula(cell.coordinate, entry[1:-1])
        elif re.fullmatch(r"-?[\d.]+(e-?\d+)?", entry):
            cell.value = float(entry)
        elif entry:
            cell.value = None if entry == "~" else entry.removeprefix("'")

    def copy(self, block, *targets):
        for target in targets:
            for down, row in enumerate(self.sheet[block]):
                for right, cell in enumerate(row):
                    _copy(cell, self.sheet[target].offset(down, right))

    def merge(self, *blocks):
        for block in blocks:
            self.sheet.merge_cells(block)

    def name(self, name, cells):
        self.workbook.defined_names[name] = DefinedName(name, attr_text=cells)

    def table(self, name, block):
        self.sheet.add_table(Table(displayName=name, ref=block))

    def list(self, block, entries):
        self.sheet.add_data_validation(DataValidation("list", f'"{entries}"', sqref=block))

    def save(self, path):
        self.workbook.save(path)
        if self.saved:
            _store(path, calculated(Book(path, path.read_bytes()), self.saved))
        return path


def _copy(source, target):
    target.value = source.value
    if source.data_type == "f":
        formula = Translator(source.value, source.coordinate)
        target.value = formula.translate_formula(target.coordinate)


def _store(path, values):
    """Put the formulas' values in the file, as a spreadsheet program does and openpyxl cannot."""
    book, source = Book(path, path.read_bytes()), zipfile.ZipFile(io.BytesIO(path.read_bytes()))
    parts = {name: source.read(name).decode() for name in source.namelist()}
    for cell in book.formulas:
        name = f"xl/worksheets/sheet{book.sheet_titles.index(cell.sheet) + 1}.xml"
        kind = {float: "n", str: "str", ErrorValue: "e"}[type(values[cell])]
        parts[name], count = re.subn(
            rf'<c r="{cell.local}"[^>]*>(<f[^<]*</f>)<v ?(/>|></v>)',
            rf'<c r="{cell.local}" t="{kind}">\1<v>{escape(str(values[cell]))}</v>',
            parts[name],
        )
        assert count == 1
    with zipfile.ZipFile(path, "w") as target:
        for name, text in parts.items():
            target.writestr(name, text)


def calculated(book, typed):
    [values] = Formualizer(60).calculate(book, [typed])
    return book.stored | values | typed


def agrees(shown, other, tolerance=1e-9):
    if isinstance(shown, float) and isinstance(other, int | float):
        return math.isclose(shown, other, rel_tol=tolerance)
    return shown == other


def check_proofs(path, findings, links=None):
    """Type each proof into the whole workbook. ``links`` has the values that come from outside."""
    accusations = [finding for finding in findings if finding.severity != "question"]
    book = Book(path, path.read_bytes()) if accusations else None

    def address(text):
        sheet, _, local = text.rpartition("!")
        return book.area(local, sheet)[0][0]

    for finding in accusations:
        proof = finding.proof
        assert proof, f"{finding.cell} is accused without a proof"
        typed = {address(cell): value for cell, value in proof.typed.items()}
        assert not any(map(book.is_hidden_by_merging, typed)), f"{proof} cannot be typed"
        gives = calculated(book, (links or {}) | typed).get(address(proof.cell))
        if isinstance(gives, ErrorValue):
            assert str(proof.gives).startswith("#"), f"{proof} is an error in the workbook"
        else:
            assert agrees(proof.gives, gives, 1e-7), f"{proof} is {gives} in the workbook"
        assert not agrees(proof.gives, proof.should), f"{proof} shows no difference"
