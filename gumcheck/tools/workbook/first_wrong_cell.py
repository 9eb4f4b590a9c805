"""The first cell at which a sheet departs from the reference.

A cell is cleared if it equals some quantity of the reference in every problem, in whatever unit.
So is all that it rests on. The first cell behind a wrong result that is not cleared is named.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence

from gumcheck.files.tables import is_number as is_given
from gumcheck.record.workbook import FirstWrongCell
from gumcheck.tools.stated_inputs import stated_inputs
from gumcheck.tools.workbook.calculation import Calculation
from gumcheck.workbook.cells import Address, as_text, is_number

_MOST_PROBLEMS, _MOST_CELLS, _MOST_USES = 12, 3000, 6


def first_departure(
    wrong: Sequence[Calculation],
    right: Sequence[Calculation],
    results: Collection[Address],
    digits: int | None,
) -> tuple[Address, FirstWrongCell] | None:
    """``results`` are the cells that failed in the ``wrong`` problems."""
    graph, first = wrong[0].graph, wrong[0]
    cells = [c for c in graph.feeding(results) if graph.is_calculated(c) and c not in first.written]
    if len(cells) > _MOST_CELLS:
        return None
    problems = [*wrong[: _MOST_PROBLEMS - 2], *right[:2]]
    known = [dict(_quantities(one)) for one in problems]
    tolerance = 10.0 ** (1 - digits) / 2 if digits else 1e-7
    matches = {
        cell: _matches(cell, problems, known, tolerance)
        for cell in cells
        if graph.feeding([cell]).isdisjoint(results)
    }
    odd = set(_odd_ones_out(matches, first.question.request.problem.get("inputs", {})))
    cleared = (cell for cell, names in matches.items() if names and cell not in odd)
    suspects = set(cells) - graph.feeding(cleared)
    roots = sorted(cell for cell in suspects if suspects.isdisjoint(graph.precedents(cell)))
    if not roots:
        return None
    # One that is near to a quantity, or equals it sometimes, is likelier than a step of its own.
    roots.sort(key=lambda cell: not _matches(cell, problems[:1], known[:1], 0.02))
    uses = [
        f"{_beside(one, roots[0])} = {as_text(first[one], 6) or 'empty'}"
        for one in graph.precedents(roots[0])
    ]
    return roots[0], FirstWrongCell(
        cell=str(roots[0]),
        formula=graph.book.formulas[roots[0]],
        value=as_text(first[roots[0]], 6),
        uses=uses if len(uses) <= _MOST_USES else [],
        case=first.question.run.case.file.id,
        others=[str(cell) for cell in roots[1:]],
    )


def _beside(address: Address, other: Address) -> str:
    return address.local if address.sheet == other.sheet else str(address)


def _odd_ones_out(matches: dict[Address, list[str]], inputs: Collection[str]) -> Iterator[Address]:
    """In a column of contributions, a standard uncertainty is a right figure in the wrong place."""
    columns: dict[tuple[str, int], dict[Address, set[str]]] = defaultdict(dict)
    for cell, names in matches.items():
        sorts = (" ".join(w for w in re.split(r"[. ^]", name) if w not in inputs) for name in names)
        columns[cell.sheet, cell.column][cell] = set(sorts)
    for column in (column for column in columns.values() if len(column) > 2):
        counts = Counter(sort for sorts in column.values() for sort in sorts)
        if counts and (usual := counts.most_common(1)[0])[1] == len(column) - 1:
            yield from (cell for cell, sorts in column.items() if usual[0] not in sorts)


def _matches(
    cell: Address,
    problems: Sequence[Calculation],
    known: Sequence[dict[str, float]],
    tolerance: float,
) -> list[str]:
    """The quantities that it equals in every problem. Text has nothing to equal, and passes."""
    pairs = zip(problems, known, strict=True)
    values = [(value, some, one) for one, some in pairs if is_number(value := one[cell])]
    if not values:
        return ["text"] * all(isinstance(one[cell], str | bool | None) for one in problems)
    # Where a term is zero, a quantity such as its divisor may not exist.
    names = (n for n in values[0][1] if all(n in some or one.at_edge for _, some, one in values))
    return [n for n in names if _fits([(v, some.get(n)) for v, some, _ in values], tolerance)]


def _fits(pairs: Sequence[tuple[float, float | None]], tolerance: float) -> bool:
    """Whether they are equal, but for their sign and one power of ten."""
    sizes = [(abs(value), abs(other)) for value, other in pairs if other is not None]
    value, other = next(((a, b) for a, b in sizes if a and b), (1.0, 1.0))
    factor = 10.0 ** round(math.log10(value) - math.log10(other))
    noise = 1e-12 * max(size for size, _ in sizes)
    return all(math.isclose(a, b * factor, rel_tol=tolerance, abs_tol=noise) for a, b in sizes)


def _quantities(one: Calculation) -> Iterator[tuple[str, float]]:
    """The results and inputs, and the steps between them that a budget usually shows."""
    run = one.question.run
    found = {name: r.analytic for name, r in one.results.items() if r.analytic is not None}
    found |= {given.name: given.value for given in stated_inputs(run.case) if is_given(given.value)}
    found |= {
        f"cell {a}": value
        for a, value in one.written.items()
        if is_number(value) and len(one.written) < 200
    }
    found |= run.case.problem.steps(found)
    for name, value in found.items():
        yield name, value
        if abs(value) < 1e70:
            yield from ((f"{name}^{power}", value**power) for power in (2, 4))
