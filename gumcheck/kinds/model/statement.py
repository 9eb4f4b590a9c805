"""The result to quote for each output: first order's, unless Monte Carlo must stand in for it."""

import math
from decimal import Decimal

from gumcheck.kinds import statements
from gumcheck.kinds.model.schema import ModelTable
from gumcheck.kinds.results import Results
from gumcheck.kinds.statements import Statement, amount, percent
from gumcheck.kinds.units import Units
from refimpl.model import Budget, Output
from refimpl.model.budget import dof_used
from refimpl.model.shapes import student
from refimpl.model.simulation import SimulatedOutput
from refimpl.rounding import numerical_tolerance, round_result

_NO_INTERVAL = "The estimate alone: no k and no interval"
_MOST_DECIMALS = 9  # of a probability in percent


def add(
    results: Results,
    problem: ModelTable,
    budget: Budget,
    simulated: dict[str, SimulatedOutput],
    units: Units,
) -> None:
    rows, flags = [], results.monte_carlo
    for name in problem.outputs:
        first, output = budget[name], simulated.get(name)
        stated = _first_order(problem, name, first, units[name])
        if output and (first.U is None or flags.get(f"{name}.validated") == 0):
            stated = _monte_carlo(problem, stated, first, output, units[name])
        rows.append(stated)
    results.tables.append(statements.table(rows))


def _first_order(problem: ModelTable, name: str, found: Output, unit: str) -> Statement:
    if found.u is None:
        estimate = f"{found.estimate:.9g} {unit}".strip()
        basis = "First order gives no uncertainty here. Use Monte Carlo."
        return Statement(name, estimate, _NO_INTERVAL, basis)
    if not found.u and found.contributions:
        basis = "First order gives u = 0, although inputs are uncertain. See Monte Carlo."
        return Statement(name, f"{found.estimate:.9g} {unit}".strip(), _NO_INTERVAL, basis)
    u = amount(found.u, unit, problem.digits)
    if found.k is None:
        result = f"{_rounded(found.estimate, found.u, problem.digits)} {unit}".strip()
        coverage = "k is declined: no expanded uncertainty or coverage probability is stated"
        basis = "To first order. u is the combined standard uncertainty."
        return Statement(name, f"{result}, u = {u}", coverage, basis)
    result = statements.with_unit(found.rounded(problem.digits), unit)
    dof = None if found.dof is None else dof_used(found.dof, problem.dof_rounding)
    basis = f"To first order, u = {u}."
    if problem.k is not None:
        return Statement(name, result, _fixed(problem.k, dof), f"{basis} The case fixes k.")
    shape = statements.distribution(dof or math.inf)
    if problem.dominant:
        shape = f"the distribution due to {', '.join(problem.dominant)}"
    coverage = statements.covers(found.k, problem.coverage)
    return Statement(name, result, coverage, f"{basis} k is that of {shape}.")


def _fixed(k: float, dof: float | None) -> str:
    """A fixed k claims no probability; this is the one that the degrees of freedom give it."""
    if dof is None:
        return f"k = {k:g}; the coverage probability is not known"
    outside = 2 * float(student(1.0, dof).law().cdf(-k))
    decimals = min(_MOST_DECIMALS, max(0, -math.floor(math.log10(100 * outside or 1e-99))))
    inside = min(100 * (1 - outside), 100 - 10.0**-decimals)
    return (
        f"k = {k:g}, for a coverage probability of about {inside:.{decimals}f} % "
        f"under {statements.distribution(dof)}"
    )


def _monte_carlo(
    problem: ModelTable, instead: Statement, first: Output, output: SimulatedOutput, unit: str
) -> Statement:
    """JCGM 101 5.5: the estimate and the interval's ends stop where u does."""
    found, digits, settles = output.intervals, problem.digits, output.tail_index > 2
    shortest = problem.interval == "shortest"
    ends = (found.shortest_low, found.shortest_high) if shortest else (found.low, found.high)
    spread = min(output.sd.value if settles else math.inf, found.half_width.value)
    low, high = (_rounded(end.value, spread, digits) for end in ends)
    basis = ["By Monte Carlo."]
    if settles:
        mean = f"{_rounded(output.mean.value, output.sd.value, digits)} {unit}".strip()
        basis = [f"By Monte Carlo: estimate {mean}, u = {amount(output.sd.value, unit, digits)}."]
    noise = max(end.typical_error or 0.0 for end in ends)
    if 2 * noise > numerical_tolerance(spread, digits):
        basis.append(f"The ends have a standard error of up to {amount(noise, unit, 1)}.")
    if first.u == 0:
        basis.append("First order gives u = 0, which is not validated.")
    elif first.k is not None:
        k = statements.factor_text(first.k)
        basis.append(f"First order gives {instead.result} with k = {k}, which is not validated.")
    elif first.u is not None:
        basis.append(f"First order gives {instead.result}; k is declined.")
    which = "Shortest" if shortest else "Probabilistically symmetric"
    return Statement(
        instead.quantity,
        f"[{low}, {high}] {unit}".strip(),
        f"{which} interval, for a coverage probability of {percent(problem.coverage)}; no k",
        " ".join(basis),
    )


def _rounded(value: float, u: float, digits: int) -> str:
    found: Decimal = round_result(value, u, digits).estimate
    return f"{found:{'f' if -7 <= found.adjusted() < 10 else 'e'}}"
