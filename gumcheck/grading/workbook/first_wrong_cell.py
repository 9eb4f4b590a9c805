"""The first cell at which a sheet departs from the reference.

A cell is cleared if it equals some quantity of the reference in every problem, in whatever unit.
So is all that it rests on. The first cell behind a wrong result that is not cleared is named.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from gumcheck.files import tables
from gumcheck.grading.workbook.calculation import Calculation
from gumcheck.loading.stated_inputs import stated_inputs
from gumcheck.record.workbook import FirstWrongCell
from gumcheck.workbook.cells import Address, as_text, is_number

_MOST_PROBLEMS, _MOST_CELLS, _MOST_USES, _MOST_WRITTEN = 12, 3000, 6, 200


class _Quantity(NamedTuple):
    """A figure of the reference. Those of one ``sort`` would stand in one column of a budget."""

    key: Hashable
    sort: Hashable
    power: int = 1


_TEXT = _Quantity("text", "text")
_Known = Mapping[_Quantity, float]


def first_wrong_cell(
    wrong: Sequence[Calculation],
    right: Sequence[Calculation],
    results: Collection[Address],
    digits: int | None,
) -> tuple[Address, FirstWrongCell] | None:
    """Find it behind the ``results`` that failed in the ``wrong`` problems."""
    copy, graph = wrong[0].copy, wrong[0].copy.graph
    cells = [c for c in graph.feeding(results) if graph.is_calculated(c) and c not in copy.written]
    if len(cells) > _MOST_CELLS:
        return None
    problems = [(p, _quantities(p)) for p in (*wrong[: _MOST_PROBLEMS - 2], *right[:2])]
    tolerance = 10.0 ** (1 - digits) / 2 if digits else 1e-7
    before_results = (cell for cell in cells if graph.feeding([cell]).isdisjoint(results))
    matches = {cell: _matches(cell, problems, tolerance) for cell in before_results}
    cleared = {cell for cell in matches if matches[cell]} - set(_misplaced(matches))
    suspects = set(cells) - graph.feeding(cleared)
    roots = sorted(cell for cell in suspects if suspects.isdisjoint(graph.precedents(cell)))
    if not roots:
        return None
    # One that is near to a quantity, or equals it sometimes, is likelier than a step of its own.
    first, *others = sorted(roots, key=lambda cell: not _matches(cell, problems[:1], 0.02))
    uses = [
        f"{cell.local if cell.sheet == first.sheet else cell} = {as_text(copy[cell], 6) or 'empty'}"
        for cell in graph.precedents(first)
    ]
    return first, FirstWrongCell(
        cell=str(first),
        formula=graph.book.formulas[first],
        value=as_text(copy[first], 6),
        uses=uses if len(uses) <= _MOST_USES else [],
        case=wrong[0].question.run.case.file.id,
        others=[str(cell) for cell in others],
    )


def _misplaced(matches: Mapping[Address, list[_Quantity]]) -> Iterator[Address]:
    """Yield right figures in the wrong place, such as a u in a column of contributions."""
    columns: dict[tuple[str, int], dict[Address, set[Hashable]]] = defaultdict(dict)
    for cell, quantities in matches.items():
        columns[cell.sheet, cell.column][cell] = {(q.sort, q.power) for q in quantities}
    for column in (column for column in columns.values() if len(column) > 2):
        counts = Counter(sort for sorts in column.values() for sort in sorts)
        if counts and (usual := counts.most_common(1)[0])[1] == len(column) - 1:
            yield from (cell for cell, sorts in column.items() if usual[0] not in sorts)


def _matches(
    cell: Address, problems: Sequence[tuple[Calculation, _Known]], tolerance: float
) -> list[_Quantity]:
    """List the quantities that it equals in every problem. Text has none to equal, and passes."""
    rows = [(value, known, p) for p, known in problems if is_number(value := p.copy[cell])]
    if not rows:
        return [_TEXT] * all(isinstance(p.copy[cell], str | bool | None) for p, _ in problems)
    # Where a term is zero, a quantity such as its divisor may not exist.
    shared = (q for q in rows[0][1] if all(q in known or p.has_zero_term for _, known, p in rows))
    return [q for q in shared if _fits([(v, known.get(q)) for v, known, _ in rows], tolerance)]


def _fits(pairs: Sequence[tuple[float, float | None]], tolerance: float) -> bool:
    """Tell whether they are equal, but for their sign and one power of ten."""
    sizes = [(abs(value), abs(other)) for value, other in pairs if other is not None]
    value, other = next(((a, b) for a, b in sizes if a and b), (1.0, 1.0))
    factor = 10.0 ** round(math.log10(value) - math.log10(other))
    noise = 1e-12 * max(size for size, _ in sizes)
    return all(math.isclose(a, b * factor, rel_tol=tolerance, abs_tol=noise) for a, b in sizes)


def _quantities(problem: Calculation) -> _Known:
    """Collect the results and inputs, the steps between them that a budget shows, and powers."""
    case, written = problem.question.run.case, problem.copy.written
    inputs = problem.question.request.problem.get("inputs", {})

    def sort_of(what: str, subject: Sequence[str]) -> Hashable:
        return what, *(name for name in subject if name not in inputs)

    results = {name: r.analytic for name, r in problem.results.items() if r.analytic is not None}
    known = {}
    for name, value in results.items():
        result = problem.results[name]
        known[_Quantity(name, sort_of(result.role, result.subject))] = value
    for (step, *subject), value in case.problem.steps(results).items():
        known[_Quantity(("step", step, *subject), sort_of(step, subject))] = value
    for stated in stated_inputs(case):
        if tables.is_number(stated.value):
            sort = ("inputs", *stated.path[2:]) if stated.path[0] == "inputs" else stated.path
            known[_Quantity(stated.path, sort)] = stated.value
    if len(written) < _MOST_WRITTEN:
        known |= {_Quantity(cell, cell): v for cell, v in written.items() if is_number(v)}
    small = [(quantity, value) for quantity, value in known.items() if abs(value) < 1e70]
    return known | {q._replace(power=n): value**n for q, value in small for n in (2, 4)}
