"""Reading a workbook, its dependency graph, and the functions that gumcheck gives the engine."""

import io
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.table import Table

from gumcheck.files.errors import InputError
from gumcheck.workbook import contents
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, ErrorValue
from gumcheck.workbook.dependency_graph import DependencyGraph
from gumcheck.workbook.engines import Formualizer, engine_value, new_workbook


def at(local, sheet="Sheet"):
    return Address(sheet, *openpyxl.utils.coordinate_to_tuple(local))


def cells(text):
    return [at(local) for local in text.split()]


def filled(**values):
    workbook = openpyxl.Workbook()
    for local, value in values.items():
        workbook.active[local] = value
    return workbook


def opened(workbook, *replacements):
    """Read it, after replacing some text in its XML."""
    saved, edited = io.BytesIO(), io.BytesIO()
    workbook.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode().replace(" />", "/>")
            for old, new in replacements:
                text = text.replace(old, new)
            target.writestr(name, text)
    return Book(Path("book.xlsx"), edited.getvalue())


def with_rows(rows, workbook=None):
    empty = ("<sheetData></sheetData>", "<sheetData/>")
    return opened(workbook or filled(), empty, ("<sheetData/>", f"<sheetData>{rows}</sheetData>"))


def calculated(book):
    return Formualizer(10).calculate(book, [{}])[0]


def test_every_kind_of_cell_with_and_without_addresses():
    book = with_rows(
        '<row hidden="1"><c><v>1.5</v></c><c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c></row>'
        '<row><c r="B2" t="inlineStr"><is><r><t>u</t></r><r><t>c</t></r><rPh><t>x</t></rPh></is>'
        '</c><c t="d"><v>2008-01-01T12:00:00</v></c><c/><c t="str"><f>B2</f><v>uc</v></c></row>'
    )
    values = [1.5, True, ErrorValue("#N/A"), "uc", 39448.5, "uc"]
    assert book.stored == dict(zip(cells("A1 B1 C1 B2 C2 E2"), values, strict=True))
    assert (book.formulas, book.hidden_rows) == ({at("E2"): "=B2"}, {("Sheet", 1)})


def test_a_shared_formula_moves_only_its_relative_references():
    formula = 'LOG10(A1)+$A1+A$1+SUM(A:A,2:2)+LEN("A1")+1E5+u0'
    book = with_rows(
        f'<row r="5"><c r="C5"><f t="shared" si="0" ref="C5:D6">{formula}</f></c></row>'
        '<row r="6"><c r="D6"><f t="shared" si="0"/></c></row>'
    )
    assert book.formulas[at("D6")] == '=LOG10(B2)+$A2+B$1+SUM(B:B,3:3)+LEN("A1")+1E5+u0'


def test_strict_open_xml_is_read_and_calculated():
    kinds = ("spreadsheetml", "officeDocument")
    strict = [(f"schemas.openxmlformats.org/{k}/2006/", f"purl.oclc.org/ooxml/{k}/") for k in kinds]
    assert calculated(opened(filled(A1=2, B1="=A1*3"), *strict)) == {at("B1"): 6}


def test_a_date_is_its_serial_number_in_the_1904_system_too():
    workbook = filled(A1=100, B1="=A1+1")
    workbook.epoch = openpyxl.utils.datetime.MAC_EPOCH
    workbook.active["A1"].number_format = "yyyy-mm-dd"
    book = opened(workbook)
    assert (book.stored[at("A1")], calculated(book)[at("B1")]) == (100, 101)


def test_formats_lists_and_what_a_merge_hides():
    workbook = filled(A1=1, B1=2, C1="=SUM(A1:B1)")
    workbook.active["D9"].number_format = "0.0%"
    workbook.active.add_data_validation(DataValidation("list", '"a,2"', sqref="E1:E3"))
    workbook.calculation.fullPrecision = False
    merge = '</sheetData><mergeCells><mergeCell ref="A1:B2"/></mergeCells>'
    book = opened(workbook, ("</sheetData>", merge))
    assert list(map(book.is_hidden_by_merging, cells("A1 B1 A2 C1"))) == [False, True, True, False]
    assert (book.is_percentage(at("D9")), book.is_percentage(at("A1"))) == (True, False)
    assert (book.choices(at("E2")), book.precision_as_displayed) == (["a", 2], True)
    assert calculated(book) == {at("C1"): 3}


def test_a_name_that_reaches_outside_is_a_link_only_if_it_is_used():
    workbook = filled(A1="=Twice", A2='="Stale"')
    for name, formula in {"Stale": "[1]S!$A$1", "Far": "[1]S!$A$2", "Twice": "2*Far"}.items():
        workbook.defined_names[name] = DefinedName(name, attr_text=formula)
    graph = DependencyGraph(opened(workbook))
    assert graph.book.outside == ["Far"]
    assert list(map(graph.links_outside, cells("A1 A2"))) == [True, False]


def test_too_many_cells_are_refused_though_empty(monkeypatch):
    monkeypatch.setattr(contents, "MOST_CELLS", 3)
    assert with_rows("<row>" + '<c s="0"/>' * 3 + "</row>").stored == {}
    with pytest.raises(InputError, match="over 3 cells"):
        with_rows("<row>" + '<c s="0"/>' * 4 + "</row>")


def test_a_sheet_that_declares_entities_is_refused():
    with pytest.raises(InputError):
        opened(filled(A1=1), ("<worksheet", '<!DOCTYPE w [<!ENTITY a "b">]><worksheet'))


def test_copies_share_a_shape_and_have_their_own_trees():
    workbook = filled(B1="=A1*$C$1*Gain", B2="=Sheet!A2*$C$1*Gain", B3="=A2*$C$1*Gain")
    workbook.defined_names["Gain"] = DefinedName("Gain", attr_text="Sheet!$D$1")
    workbook.create_sheet("ข้อมูล")["B7"] = "=ข้อมูล!A7*$C$1*Gain"
    workbook.active["B4"] = ArrayFormula("B4", "=A4*$C$1*Gain")
    graph = DependencyGraph(opened(workbook))
    first, second, odd, array, empty = map(graph.shape, cells("B1 B2 B3 B4 B5"))
    assert first == second == graph.shape(at("B7", "ข้อมูล"))
    assert (len({first, odd, array}), empty) == (3, "")
    assert graph.precedents(at("B2")) == cells("A2 C1 D1")
    assert list(graph.referenced(*graph.nodes(at("B2")))) == cells("A2 C1 D1")


def test_the_rows_of_a_table_share_a_shape():
    formula = "=Terms[[#This Row],[u]]/SUM(Terms[u])"
    workbook = filled(A1="u", B1="share", A2=1, A3=3, B2=formula, B3=formula)
    workbook.active.add_table(Table(displayName="Terms", ref="A1:B3"))
    graph = DependencyGraph(opened(workbook))
    assert graph.shape(at("B2")) == graph.shape(at("B3"))
    assert graph.precedents(at("B3")) == cells("A3 A2")
    assert calculated(graph.book) == {at("B2"): 0.25, at("B3"): 0.75}


@pytest.mark.parametrize(
    ("formula", "used", "is_readable"),
    [
        ("=SUM(A1:INDEX(A3:A4,B1))", "A1 A2 A3 A4 B1", True),
        ("=SUM(Sheet!A1:Sheet!A3)", "A1 A2 A3", True),
        ("=A1*Undefined+B1", "A1 B1", False),
        ("=SUM(A1:A2)+(", "A1 A2", False),
        ("=SUM(Sheet:Gone!A1)+B1", "B1", False),
        ("=" + "+".join(["A1"] * 1000), "A1", False),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_precedents_of_awkward_formulas(formula, used, is_readable):
    graph = DependencyGraph(opened(filled(C9=formula)))
    assert sorted(graph.precedents(at("C9"))) == sorted(cells(used))
    assert (at("C9") in graph.trees, at("C9") not in graph.unreadable) == (is_readable,) * 2
    assert all(graph.dependents(cell) == [at("C9")] for cell in cells(used))


def test_a_sum_across_sheets():
    workbook = filled(A1="=SUMSQ('Day 1:Day 3'!B2)")
    for day in (1, 2, 3, 4):
        workbook.create_sheet(f"Day {day}")["B2"] = day
    graph = DependencyGraph(opened(workbook))
    assert graph.precedents(at("A1")) == [at("B2", f"Day {day}") for day in (1, 2, 3)]
    assert calculated(graph.book) == {at("A1"): 14}


def test_walks_through_ranges_agree_with_a_walk_cell_by_cell():
    draw = random.Random(0)
    grid = [Address("Sheet", row, column) for row in range(1, 41) for column in range(1, 20)]
    uses = {}
    for cell in draw.sample(grid, 60):
        first = draw.choice(grid)
        height, width = draw.randint(1, 9), draw.randint(1, 5)
        uses[cell] = [first.moved(r, c) for r in range(height) for c in range(width)]
    formulas = {
        cell.local: f"=SUM({used[0].local}:{used[-1].local})" for cell, used in uses.items()
    }
    graph = DependencyGraph(opened(filled(**formulas)))
    graph.overwrite([gone := min(uses)])
    del uses[gone]
    behind = {}
    for cell in uses:
        behind[cell] = {cell}
        while new := {c for other in behind[cell] for c in uses.get(other, ())} - behind[cell]:
            behind[cell] |= new
        assert graph.feeding([cell]) == behind[cell]
    for cell in grid:
        assert graph.dependents(cell) == sorted(c for c in uses if cell in uses[c])
        assert graph.following([cell]) == {cell} | {c for c in uses if cell in behind[c]}


def test_of_a_large_range_only_the_cells_in_use_feed_but_all_are_followed():
    graph = DependencyGraph(opened(filled(A5=1, B900=2, D1="=SUM(A1:B1048576)")))
    assert graph.feeding(cells("D1")) == set(cells("D1 A5 B900"))
    assert graph.dependents(at("B70000")) == cells("D1")


VALUE, NUM = ErrorValue("#VALUE!"), ErrorValue("#NUM!")
# From Microsoft's examples, or worked by hand. A1:B3 holds 2, 1; 4, 3; "∞", 0.5.
FUNCTIONS = {
    'TINV(0.05,"inf")': VALUE,
    "_xlfn.T.INV.2T(0.05,A3)": VALUE,
    'TINV("50%","1")': 1,
    "TINV(1,4)": 0,
    "TINV(0.05,16-4E-15)-TINV(0.05,16)": 0,
    "TINV(0.05,0.9)": NUM,
    "NORMSINV(0.5)": 0,
    "CEILING(0.07,0.01)": 0.07,
    "CEILING(-2.5,2)": -2,
    "CEILING(-2.5,-2)": -4,
    "CEILING(2.5,-2)": NUM,
    "CEILING(2.5,0)": 0,
    "FLOOR(0.3,0.1)": 0.3,
    "FLOOR(-2.5,-2)": -2,
    "FLOOR(2.5,0)": ErrorValue("#DIV/0!"),
    "_xlfn.CEILING.MATH(-5.5,2,-1)": -6,
    "_xlfn.FLOOR.MATH(-5.5,,1)": -5,
    "_xlfn.FLOOR.PRECISE(-3.2,-1)": -4,
    "MROUND(1.3,0.2)": 1.4,
    "ROUNDUP(0.1+0.2,1)": 0.3,
    "TRUNC(0.29,2)": 0.29,
    "FIXED(1234.567,-1)": "1,230",
    "INT(LOG(1000))": 3,
    "LOG(8,2)": 3,
    "LOG(0)": NUM,
    'TEXT(0.0996,"0.0E+00")': "1.0E-01",
    'TEXT(-25,"0E+0")': "-3E+1",
    'TEXT(0.125,"0.00")': "0.13",
    "SUMPRODUCT(MMULT(A1:B2,A1:A2),A1:A2)": 96,
    "MMULT(TRANSPOSE(A1:A2),B1:B2)": 14,
    "MMULT(A1:B1,A1:B1)": VALUE,
    "MMULT(A1:B1,A2:A3)": VALUE,
    "SUM(IF(ISNUMBER(A1:A4),B1:B4^4/A1:A4,0))": 20.75,
    "SUM(IF(ISERROR(1/A1:A4),1,0),IF(ISERR(1/A1:A4),1,0),IF(ISNA(1/A1:A4),1,0))": 4,
    "SUM(IF(ISTEXT(A1:A4),1,0),IF(ISBLANK(A1:A4),10,0))": 11,
    "MAX(ABS(A1:A2-3.5))": 1.5,
    "SUMPRODUCT(SQRT(POWER(A1:A2,2)))": 6,
}


@pytest.mark.parametrize(("formula", "right"), FUNCTIONS.items())
def test_functions_are_as_excel_documents_them(formula, right):
    sheets = new_workbook()
    sheets.add_sheet("S")
    for cell, value in zip(cells("A1 B1 A2 B2 A3 B3"), [2, 1, 4, 3, "∞", 0.5], strict=True):
        sheets.set_value("S", cell.row, cell.column, value)
    sheets.set_formula("S", 9, 9, f"={formula}")
    expected = pytest.approx(right, rel=1e-12) if isinstance(right, int | float) else right
    assert engine_value(sheets.evaluate_cell("S", 9, 9)) == expected
