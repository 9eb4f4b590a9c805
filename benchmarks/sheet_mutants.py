"""How many one-token mistakes in a right workbook does --fresh 50 catch? See docs/spreadsheets.md.

    python benchmarks/sheet_mutants.py [CASE WORKBOOK]…

With no argument it takes the example, and three budgets of budgets.py. A map lies beside its book.
"""

import random
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from budgets import STYLES, write_budget
from openpyxl.formula import Tokenizer
from openpyxl.utils import get_column_letter
from openpyxl.utils.cell import coordinate_to_tuple

from gumcheck.grading.answers.marking import Exchange
from gumcheck.loading.cases import load_cases
from gumcheck.record.protocol import Mishap
from gumcheck.runs.examiners.workbook import WorkbookExaminer
from gumcheck.runs.new import new
from gumcheck.solving.plan import Plan
from gumcheck.tools.workbook.mapped_cells import Block
from gumcheck.tools.workbook.tool import WorkbookTool
from gumcheck.workbook import engines
from gumcheck.workbook.cells import Values, is_number
from gumcheck.workbook.engines import Formualizer

_PAIRS = (
    "+ -, * /, SUM( SUMSQ(, STDEV( STDEVP(, AVERAGE( MEDIAN(, MIN( "
    "MAX(, TRUE FALSE, = <>, < >, <= >="
)
_SWAPS = {a: b for pair in _PAIRS.split(", ") for a, b in (pair.split(), pair.split()[::-1])}
_SWAPS |= {"^": "*", "SQRT(": "(", "ABS(": "(", "INT(": "(", "COUNT(": "ROWS("}
_WIDE_PROBLEMS = 40


def changed(token: str, subtype: str) -> Iterator[str]:
    """Swap an operator or function for its twin, a number or a reference for its neighbour."""
    if token in _SWAPS:
        yield _SWAPS[token]
    elif subtype == "NUMBER":
        yield repr(float(token) + 1 if float(token) >= 1 else 2 * float(token) or 1)
    elif subtype == "RANGE":
        for end in re.finditer(r"\$?\b[A-Z]{1,2}\$?\d+\b(?![!'])", token):
            row, column = coordinate_to_tuple(end[0].replace("$", ""))
            for r, c in ((row + 1, column), (row - 1, column), (row, column + 1)):
                if r:
                    yield f"{token[: end.start()]}{get_column_letter(c)}{r}{token[end.end() :]}"


def mutants(formula: str) -> Iterator[str]:
    tokens = Tokenizer(formula).items
    texts = [token.value for token in tokens]
    for index, token in enumerate(tokens):
        for other in changed(token.value, token.subtype):
            yield "=" + "".join([*texts[:index], other, *texts[index + 1 :]])


def wide(block: Block, problems: list[Values]) -> list[Values]:
    """Draw inputs apart from gumcheck's turns: any problem's values, with sizes made to jump."""
    dice, drawn = random.Random(1), []
    for _ in range(_WIDE_PROBLEMS):
        values = dict(dice.choice(problems))
        for entry in block.inputs:
            is_free = len(entry.addresses) == 1 and not entry.range and entry.path[-1] != "coverage"
            if is_number(value := values.get(entry.addresses[0])) and is_free and not entry.options:
                values[entry.addresses[0]] = (
                    max(2, value * 3)
                    if entry.path[-1] == "dof"
                    else value * 10 ** dice.uniform(-2, 2)
                )
        drawn.append(values)
    return drawn


def measure(case: Path, workbook: Path) -> tuple[int, int]:
    tool = WorkbookTool(workbook, None, 60)
    examiner = WorkbookExaminer(tool, load_cases([case]), Plan(seed=1, fresh=50))
    questions, tasks = examiner.questions()
    inputs = [tool.inputs_for(task) for task in tasks]
    graph, results, engine = tool.graph, tool.blocks[0].result_cells.values(), Formualizer(60)
    book, others = graph.book, wide(tool.blocks[0], inputs)
    content = book.copy_with({})

    def calculated(
        inputs: list[Values], cell: Any = None, formula: str = ""
    ) -> Iterator[Values | Mishap]:
        sheets = engine.loaded(content)
        for index, values in enumerate(inputs):
            try:
                if cell and not index:
                    sheets.set_formula(cell.sheet, cell.row, cell.column, formula)
                yield engines.calculated(sheets, book, values)
            except Exception as error:  # as for a circular reference
                yield Mishap("error", str(error))

    def is_wrong(calculations: Iterator[Values | Mishap]) -> bool:
        for question, task, written, values in zip(
            questions, tasks, inputs, calculations, strict=True
        ):
            reply = tool.reply(task, written, values, {})
            adjusted = examiner.calculation(question, task, reply).for_grading(reply)
            if Exchange(question, adjusted).graded(None, 0.0).having("fail", "error"):
                return True
        return False

    def differs(a: Values | Mishap, b: Values | Mishap) -> bool:
        if isinstance(a, Mishap) or isinstance(b, Mishap):
            return True
        pairs = ((a[cell], b[cell]) for cell in results if is_number(a[cell]))
        return any(not is_number(y) or abs(x - y) > 1e-7 * abs(x) for x, y in pairs)

    if is_wrong(calculated(inputs)):
        sys.exit(f"{workbook.name} does not pass as it is.")
    right, counted, caught = list(calculated(others)), 0, 0
    for cell in sorted(graph.feeding(results) & graph.trees.keys()):
        for formula in mutants(book.as_calculated(cell)):
            if any(map(differs, right, calculated(others, cell, formula))):
                counted += 1
                caught += (is_caught := is_wrong(calculated(inputs, cell, formula)))
                if not is_caught:
                    print(f"  missed: {cell} {formula}")
    print(f"{workbook.name}: {caught} of {counted}", flush=True)
    return caught, counted


def own(folder: Path) -> Iterator[tuple[Path, Path]]:
    example = Path(__file__).parents[1] / "examples/workbook"
    yield example / "shunt.toml", example / "budget.xlsx"
    for style in STYLES:
        new("map", None, workbook := write_budget(folder / f"{style}.xlsx", style))
        yield workbook.with_suffix(".toml"), workbook


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        paths = [Path(word) for word in sys.argv[1:]]
        pairs = zip(paths[::2], paths[1::2], strict=True) if paths else own(Path(scratch))
        caught, counted = map(sum, zip(*(measure(*pair) for pair in pairs), strict=True))
    print(f"{caught} of {counted} are caught: {caught / counted:.1%}")
