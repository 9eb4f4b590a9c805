"""What laboratories' sheets do: the right ones pass, the wrong ones fail, and a pass is true."""

import pytest
from openpyxl.worksheet.table import Table

from gumcheck.rendering.html import render_html
from gumcheck.rendering.terminal import run_summary

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("alone")]

FLAT = 'outputs.y = "x"\ninputs.x = { distribution = "rectangular", value = 0, half_width = 0.5 }'
SERIES = (
    'outputs.y = "x"\ninputs.x = { distribution = "observations", data = [1.1, 1.2, 1.4, 1.0] }'
)
WIDTH = 'inputs."x.half_width" = "A1"\nresults."y.u" = "B1"'


def untested(record, what):
    return [
        (part.where, part.text)
        for part in record.qualification.workbook.unexercised
        if part.what == what
    ]


@pytest.mark.parametrize("name", ["percent", "signed", "xlookup", "typed-formula", "samebook"])
def test_a_right_sheet_passes(name, known):
    assert known(name).verdict == "pass"


def test_a_typed_root_of_the_count_fails_and_unused_cells_are_named(known):
    record = known("count")
    assert (record.verdict, untested(record, "unused")) == ("fail", [("S!A6:A20", "")])
    once = known("count", fresh=0)
    assert (once.qualification.cells[0].cell, untested(once, "empty")) == (
        "S!A1:A5",
        [("S!A6:A20", "")],
    )


def test_a_small_term_outside_the_root_fails_at_two_digits(known):
    record = known("bracket", digits=2)
    assert (record.verdict, record.qualification.workbook.departure.formula) == (
        "fail",
        "=SQRT(A1^2)+A2^2",
    )


def test_branches_that_were_never_reached_are_on_page_one_and_in_the_terminal(known):
    record = known("branch")
    assert untested(record, "branch") == [
        ("S!A2", "where A1<=1 is true"),
        ("S!A2", "where A1<=10 is false"),
    ]
    assert "where A1&lt;=10 is false" in render_html(record, brief=True)
    assert "where A1<=10 is false" in "\n".join(run_summary(record))


def test_a_drop_down_is_listed_until_it_is_mapped_and_then_every_choice_is_tried(known):
    assert untested(known("dropdown"), "choice") == [("S!B1", "Normal, Triangular")]
    choices = 'Normal = { distribution = "normal", k = 2 }, Rectangular = "rectangular"'
    line = '"x.distribution" = {{ cell = "B1", choices = {{ {} }} }}'.format
    assert known("dropdown", inputs=line(choices)).verdict == "pass"
    record = known("dropdown", inputs=line(f'{choices}, Triangular = "triangular"'))
    assert (record.verdict, untested(record, "choice"), untested(record, "branch")) == (
        "fail",
        [],
        [],
    )


def test_rows_of_a_lookup(known):
    assert untested(known("xlookup"), "row") == [("S!E1", "Normal")]


def test_rounding_up_passes_once_it_is_declared(known):
    record = known("roundup", digits=2)
    assert record.verdict == "fail"
    assert 'round_u = "up"' in record.qualification.workbook.advice[0]
    assert known("roundup", head='conventions.round_u = "up"', digits=2).verdict == "pass"


def test_kragten_is_recognised(known):
    record = known("kragten")
    assert "Map it as y.u_differences" in record.qualification.workbook.advice[0]
    checks = [c for case in record.cases for c in case.checks if c.quantity == "y.u_differences"]
    assert {check.status for check in checks} == {"pass"}


@pytest.mark.parametrize(
    ("formula", "verdict"), [("=-A1/SQRT(3)", "fail"), ("=A1/SQRT(3)", "pass")]
)
def test_a_contribution_may_not_have_the_opposite_sign(formula, verdict, sheet):
    assert (
        sheet({"A1": 0.5, "B1": formula}, FLAT, WIDTH.replace("y.u", "y.contribution.x")).verdict
        == verdict
    )


@pytest.mark.parametrize(("root", "verdict"), [("C1", "pass"), ("4", "fail")])
def test_a_count_cell(root, verdict, sheet):
    cells = {"C1": 4, "B1": f"=STDEV(A1:A4)/SQRT({root})"}
    assert (
        sheet(
            cells, SERIES, 'inputs = { x = "A1:A4", "x.count" = "C1" }\nresults."y.u" = "B1"'
        ).verdict
        == verdict
    )


def test_a_series_that_fills_its_cells_keeps_its_length_and_says_so(sheet):
    record = sheet({"B1": "=STDEV(A1:A4)/2"}, SERIES, 'inputs.x = "A1:A4"\nresults."y.u" = "B1"')
    assert record.verdict == "pass"
    notes = {note.code: note.parameters for note in record.qualification.note_codes}
    assert notes["workbook.fixed-length"]["count"] == 4


@pytest.mark.parametrize(("last", "verdict"), [("B4", "pass"), ("B3", "fail")])
def test_readings_less_their_references(last, verdict, sheet):
    cells = {f"B{r}": 10.0 for r in range(1, 5)} | {f"C{r}": f"=A{r}-B{r}" for r in range(1, 4)}
    cells |= {"C4": f"=A4-{last}", "D1": "=STDEV(C1:C4)/2"}
    mapped = 'inputs.x = { cell = "A1:A4", less = "B1:B4" }\nresults."y.u" = "D1"'
    assert sheet(cells, SERIES, mapped).verdict == verdict


def test_one_quantity_in_two_places(sheet):
    cells, mapped = {"A1": 0.5, "A2": 50, "B1": "=SQRT(A1*A2/300)"}, WIDTH
    assert sheet(cells, FLAT, mapped).verdict == "fail"
    assert (
        sheet(cells, FLAT, mapped.replace('"A1"', '["A1", { cell = "A2", unit = "%" }]')).verdict
        == "pass"
    )


@pytest.mark.parametrize("column", ["T[1]", "T[[#Data],[1]]", "T[[1]:[1]]"])
def test_a_table_of_the_same_workbook(column, sheet):
    cells = {"D1": "1", "D2": "=A1/SQRT(6)", "D3": "=A1/SQRT(6)", "B1": f"=SQRT(SUMSQ({column}))"}
    record = sheet(
        cells, FLAT, WIDTH, edit=lambda s: s.add_table(Table(displayName="T", ref="D1:D3"))
    )
    assert record.verdict == "pass"


@pytest.mark.parametrize(
    ("formula", "verdict"), [("MAX(2*A1/SQRT(3),A2)", "pass"), ("2*A1/SQRT(3)", "fail")]
)
def test_a_floor(formula, verdict, sheet):
    mapped = 'inputs = { "x.half_width" = "A1", cmc = "A2" }\nresults."y.U_floored" = "B1"'
    assert sheet({"B1": f"={formula}"}, f"k = 2\ncmc = 0.1\n{FLAT}", mapped).verdict == verdict


def test_a_list_of_coverages(sheet):
    cells = {"A2": "95 %", "B1": '=A1/SQRT(3)*NORMSINV(IF(A2="95 %",0.975,0.99))'}
    mapped = 'inputs = { "x.half_width" = "A1", coverage = "A2" }\nresults."y.U" = "B1"'
    assert sheet(cells, FLAT, mapped, {"A2": "95 %,98 %"}).verdict == "pass"
    assert sheet(cells, FLAT, mapped, {"A2": "95 %,99 %"}).verdict == "fail"


@pytest.mark.parametrize(("third", "wrong"), [("A5", None), ("A3", "Sheet!B5")])
def test_a_block_for_each_point(third, wrong, sheet):
    cells = {f"A{r}": 0.5 for r in (1, 3, 5)} | {"B1": "=A1/SQRT(3)", "B3": "=A3/SQRT(3)"}
    mapped = f"repeat = {{ times = 3, rows = 2 }}\n{WIDTH}"
    record = sheet(cells | {"B5": f"={third}/SQRT(3)"}, FLAT, mapped, fresh=2)
    departure = record.qualification.workbook.departure
    assert (len(record.cases), departure and departure.cell) == (9, wrong)


def test_a_range_is_tried_on_both_sides_of_the_sheets_own_thresholds(sheet):
    problem = (
        FLAT.replace('"x"', '"x * if(V <= 10, 1, 2)"', 1)
        + '\ninputs.V = { distribution = "constant", value = 5 }'
    )
    mapped = f'{WIDTH}\ninputs.V = {{ cell = "A2", range = [1, 900] }}'
    for sign, verdict in (("<=", "pass"), ("<", "fail")):
        cells = {"B1": f"=A1/SQRT(3)*IF(A2{sign}10,1,2)"}
        assert sheet(cells, problem, mapped, fresh=20).verdict == verdict


def test_a_sheet_that_cannot_divide_by_a_zero_term_is_not_failed(sheet):
    problem = (
        FLAT.replace('"x"', '"x + a"', 1)
        + '\ninputs.a = { distribution = "normal", value = 0, u = 0.2, dof = 4 }'
    )
    cells = {"B1": "=SQRT(A1^2/3+A2^2)", "B2": "=B1*TINV(0.05,B1^4/(A2^4/4))"}
    record = sheet(cells, problem, f'{WIDTH}\ninputs."a.u" = "A2"\nresults."y.U" = "B2"')
    assert record.verdict == "pass"
    assert "workbook.no-number" in [note.code for note in record.qualification.note_codes]


def test_a_sheets_text_stays_text_in_the_drawing(sheet):
    record = sheet({"A1": 0.5, "C1": "<script>", "B1": "=A1/3"}, FLAT, WIDTH)
    html = render_html(record)
    assert ("&lt;script&gt;" in html, "<script>" in html, 'class="departure"' in html) == (
        True,
        False,
        True,
    )


def test_an_expanded_uncertainty_by_kragten(sheet):
    problem = "k = 2\ndifferences = true\n" + FLAT.replace('"x"', '"1 / (1 + x)"', 1)
    cells = {"B1": "=2*ABS(1/(1+A1/SQRT(3))-1)"}
    assert sheet(cells, problem, WIDTH.replace("y.u", "y.U_differences")).verdict == "pass"
