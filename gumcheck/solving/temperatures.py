"""Test that no result depends on whether an undeclared quantity is a temperature."""

import math
from collections.abc import Iterator

from gumcheck.kinds.common import Results
from gumcheck.loading.cases import Case
from gumcheck.record.messages import Message, message
from refimpl import ProblemError

_MOST_SHOWN, _MOST_ROWS = 4, 3  # interpretations, and the statements of each


def test_temperatures(case: Case, results: Results) -> None:
    """Solve the case under its other interpretations, and withhold green if any differs."""
    claim = message("units.temperatures-declared")
    for fault in case.converted.interpretation.faults[:1] if case.converted else ():
        results.assume(claim, fault)
    distinct = list(_distinct(case)) if case.otherwise else []
    if len(distinct) < 2:
        return
    interpretations = [other.converted.interpretation for other, _ in distinct if other.converted]
    shown = [
        interpretation.described(_result(own, distinct[0][1] if index else distinct[1][1]))
        for index, (interpretation, (_, own)) in enumerate(
            zip(interpretations[:_MOST_SHOWN], distinct, strict=False)
        )
    ]
    keys = dict.fromkeys(key for some in interpretations for key in some.answers)
    names = [k.name for k in keys if len({some.answers.get(k) for some in interpretations}) > 1]
    finding = message(
        "units.temperature-in-doubt",
        names=list(dict.fromkeys(names)),
        interpretations=shown,
        more=len(distinct) > _MOST_SHOWN,
    )
    results.assume(claim, finding)


def _distinct(case: Case) -> Iterator[tuple[Case, Results]]:
    """Yield the interpretations with results of their own, up to one more than are shown."""
    earlier: list[Results] = []
    for other in (case, *case.otherwise):
        try:
            results = other.problem.solve(other.units, None, document=True)
        except (ProblemError, ArithmeticError):
            continue
        results.derive_scales()
        if not any(_are_same(results, some) for some in earlier):
            earlier.append(results)
            yield other, results
        if len(earlier) > _MOST_SHOWN:
            return


def _are_same(first: Results, second: Results) -> bool:
    """Compare the analytic results, allowing for the rounding that an offset leaves."""
    if first.by_name.keys() != second.by_name.keys():
        return False
    return all(
        math.isclose(
            result.analytic or 0.0,
            second.by_name[name].analytic or 0.0,
            rel_tol=1e-9,
            abs_tol=1e-6 * result.scale + result.rounding,
        )
        for name, result in first.by_name.items()
    )


def _result(own: Results, other: Results) -> Message:
    """Quote the statements that differ from another interpretation's, or else the first."""
    rows = [row for row in own.statements if row.quoted not in (r.quoted for r in other.statements)]
    quoted = [[row.name, row.quoted] for row in (rows or own.statements)[:_MOST_ROWS]]
    return message("units.results", rows=quoted)
