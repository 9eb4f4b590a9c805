"""What an answer sheet shows, as rows and as JSON."""

from collections.abc import Iterator, Sequence
from typing import Any

from gumcheck.files.sheets.writing import Row
from gumcheck.kinds import KINDS, all_conventions
from gumcheck.loading.stated_inputs import StatedInput, stated_inputs
from gumcheck.tools.answer_sheet.key import Key
from gumcheck.tools.base import Task
from refimpl import ProblemError

COLUMNS = ("case", "method", "quantity", "meaning", "unit", "answer", "given")
SOFTWARE, KEY = "(software)", "(key)"  # in the column of cases
TITLE = "gumcheck answer sheet"
INSTRUCTIONS = (
    "Put each problem to your software, and enter its results as the answers, in the unit shown.",
    "Give every digit that it shows. A blank answer counts as not run.",
    "Enter 'unsupported' where it has no such result, 'refused' where it rejects the problem as "
    "invalid, and 'error' where it breaks down. A reason may follow: 'unsupported: no dof'.",
    "Then run: gumcheck qualify --answers FILE. Add --digits 2 if it shows u to 2 digits.",
)
_WIDEST = 10_000  # values in a row

Tasks = Sequence[Sequence[Task]]  # for each case, one for each method


def rows(tasks: Tasks, key: Key) -> Iterator[Row]:
    """Yield the rows. Each names its case, so that sorting or filtering loses nothing."""
    yield [TITLE]
    yield from ([line] for line in INSTRUCTIONS)
    yield []
    yield COLUMNS
    yield [SOFTWARE, "", "name", "The software's name"]
    yield [SOFTWARE, "", "version", "Its version"]
    for name, choices in _conventions(tasks).items():
        yield [SOFTWARE, "", name, f"Its convention: {' or '.join(choices)}", "", choices[0]]
    for of_case in tasks:
        yield []
        yield from _case_rows(of_case)
    yield []
    for number, piece in enumerate(key.packed(), 1):
        yield [KEY, "", number, "The problems again, for gumcheck. Keep this row.", "", "", piece]


def as_json(tasks: Tasks, key: Key) -> dict[str, Any]:
    conventions = {name: choices[0] for name, choices in _conventions(tasks).items()}
    return {
        "format": 1,
        "instructions": list(INSTRUCTIONS),
        "software": {"name": "", "version": "", **conventions},
        "cases": [_case_json(of_case) for of_case in tasks],
        "key": key.packed(),
    }


def _conventions(tasks: Tasks) -> dict[str, tuple[str, ...]]:
    used = {key for of_case in tasks for key in KINDS[of_case[0].request.kind].conventions()}
    return {key: choices for key, choices in all_conventions().items() if key in used}


def _case_json(of_case: Sequence[Task]) -> dict[str, Any]:
    file = of_case[0].case.file
    return {
        "id": file.id,
        "title": file.title,
        "kind": file.kind,
        "units": file.units,
        "problem": of_case[0].request.problem,
        "trials": of_case[-1].request.trials,
        "answers": {t.request.method: dict.fromkeys(t.request.quantities) for t in of_case},
    }


def _case_rows(of_case: Sequence[Task]) -> Iterator[Row]:
    case = of_case[0].case
    name, problem = case.file.id, case.problem
    yield [name, "", "kind", case.file.title or name, "", "", case.file.kind]
    try:
        equations = [] if case.file.kind == "model" else problem.equations()
    except ProblemError:  # an invalid problem, which the software should refuse
        equations = []
    yield from ([name, "", "", "Method", "", "", equation.text] for equation in equations)
    stated = stated_inputs(case, of_case[0].request.problem)
    if not {"coverage", "k"} & problem.model_fields_set:
        stated.append(StatedInput(("coverage",), "Coverage probability", "", problem.coverage))
    for given in stated:
        for label, values in _lines(given.name, given.value):
            yield [name, "", label, given.meaning, given.unit, "", *values]
    for task in of_case:
        request, results = task.request, task.headings
        if request.trials:
            yield [name, "", "trials", "Monte Carlo trials: use this many", "", "", request.trials]
        for quantity in request.quantities:
            result = results.get(quantity)
            described = (result.label, result.unit) if result else ("", "")
            yield [name, request.method, quantity, *described]


def _lines(name: str, value: Any) -> Iterator[tuple[str, list[Any]]]:
    """Lay out one number in each cell, so that a series can be copied into the software."""
    if not isinstance(value, list):
        yield name, [("yes" if value else "no") if isinstance(value, bool) else value]
    elif value and isinstance(value[0], list):
        for number, row in enumerate(value, 1):
            yield from _lines(f"{name}, row {number}", row)
    else:
        for start in range(0, len(value), _WIDEST):
            yield name + ", continued" * bool(start), value[start : start + _WIDEST]
