"""The result to quote for each output."""

import math
from decimal import Decimal
from functools import partial

from gumcheck.files.notation import measure
from gumcheck.kinds.common import statements
from gumcheck.kinds.common.certificate import Certificate
from gumcheck.kinds.common.statements import Quoted, Statement, amount, percent
from gumcheck.kinds.model.basis import Basis
from gumcheck.kinds.model.propagated import Propagated
from gumcheck.kinds.model.schema import ModelTable
from refimpl.model import Output
from refimpl.model.budget import dof_used
from refimpl.model.shapes import student
from refimpl.rounding import is_below, numerical_tolerance, round_result

_NO_INTERVAL = "The estimate alone: no k and no interval"
_MOST_DECIMALS = 9  # of a probability in percent
_SUREST = 0.999  # the highest probability that a count of trials is trusted to show


def of(problem: ModelTable, name: str, first: Output, basis: Basis, unit: str) -> Statement:
    certificate = problem.certificate_of(name)
    if basis.constant:
        value = float(f"{first.estimate:.15g}")
        result = Quoted(f"{measure(value, unit, 15)}, u = 0", value, (value, value))
        why = (
            "Its inputs' spread does not change it."
            if first.contributions
            else "No input is uncertain."
        )
        coverage = "An exact value, with no k and no coverage probability"
        if certificate.cmc:
            return certificate.statement(name, value, 0.0, unit, coverage, why)
        return Statement(name, result, coverage, why)
    found = basis.propagated
    if found and problem.k is None:
        computed = Certificate(digits=problem.digits)
        instead = _first_order(problem, name, first, basis.within, unit, computed)
        return _interval(problem, instead, first, found, basis.widening, unit)
    if found and problem.k and found.settles:
        how = f"By Monte Carlo, u = {amount(found.sd, unit, problem.digits)}. The case fixes k."
        coverage = _fixed(problem.k, None)
        return certificate.statement(name, found.mean, problem.k * found.sd, unit, coverage, how)
    return _first_order(problem, name, first, basis.within, unit, certificate)


def _first_order(
    problem: ModelTable,
    name: str,
    found: Output,
    within: float | None,
    unit: str,
    certificate: Certificate,
) -> Statement:
    if not found.u:
        basis = "First order gives u = 0, although inputs are uncertain. See Monte Carlo."
        if found.u is None:
            basis = "First order gives no uncertainty here. Use Monte Carlo."
        return Statement(name, statements.alone(found.estimate, unit), _NO_INTERVAL, basis)
    u = amount(found.u, unit, problem.digits)
    if found.k is None:
        estimate = _rounded(found.estimate, found.u, problem.digits)
        text = f"{f'{_text(estimate)} {unit}'.strip()}, u = {u}"
        coverage = "k is declined: no expanded uncertainty or coverage probability is stated"
        basis = "To first order. u is the combined standard uncertainty."
        return Statement(name, Quoted(text, estimate), coverage, basis)
    stated = partial(certificate.statement, name, found.estimate, found.k * found.u, unit)
    dof = None if found.dof is None else dof_used(found.dof, problem.dof_rounding)
    basis = f"To first order, u = {u}."
    if problem.k is not None:
        return stated(_fixed(problem.k, dof, within), f"{basis} The case fixes k.")
    shape = statements.distribution(dof or math.inf)
    if problem.dominant:
        shape = f"the distribution due to {', '.join(problem.dominant)}"
    coverage = statements.covers(found.k, problem.coverage)
    return stated(coverage, f"{basis} k is that of {shape}.")


def _fixed(k: float, dof: float | None, within: float | None = None) -> str:
    """A fixed k claims no probability; this is the one that the distribution gives it."""
    if dof is None:
        return f"k = {k:g}; the coverage probability is not known"
    under = statements.distribution(dof) if within is None else "the propagated distribution"
    outside = 2 * float(student(1.0, dof).law().cdf(-k)) if within is None else 1 - within
    if within is not None and within > _SUREST:
        return f"k = {k:g}, for a coverage probability of over {percent(_SUREST)} under {under}"
    decimals = min(_MOST_DECIMALS, max(0, -math.floor(math.log10(100 * outside or 1e-99))))
    inside = min(100 * (1 - outside), 100 - 10.0**-decimals)
    return f"k = {k:g}, for a coverage probability of about {inside:.{decimals}f} % under {under}"


def _interval(
    problem: ModelTable,
    instead: Statement,
    first: Output,
    found: Propagated,
    widening: float,
    unit: str,
) -> Statement:
    """JCGM 101 5.5: the estimate and the interval's ends stop where u does."""
    digits, ends = problem.digits, (found.low.best, found.high.best)
    spread = min(found.sd if found.settles else math.inf, (ends[1].value - ends[0].value) / 2)
    spread = spread or found.sd  # most trials give one value
    lower, upper = (end.value + (widening - 1) * (end.value - first.estimate) for end in ends)
    certificate, half = problem.certificate_of(instead.quantity), (upper - lower) / 2
    low, high = certificate.ends(lower, upper, spread)
    if is_below(half, certificate.cmc):
        spread = certificate.cmc
    estimate = _rounded(found.mean if found.settles else first.estimate, spread, digits)
    u = f", u = {amount(found.sd, unit, digits)}" if found.settles else ""
    basis = [
        f"Estimate {f'{_text(estimate)} {unit}'.strip()}{u}.",
        "The interval is by propagating the distributions.",
    ]
    if widening > 1:
        basis.append(
            f"It is widened {widening:.3f} times for degrees of freedom that no trial shows."
        )
    noise = max(end.typical_error or 0.0 for end in ends)
    if 2 * noise > numerical_tolerance(spread, digits):
        basis.append(f"The ends have a standard error of up to {amount(noise, unit, 1)}.")
    if first.u == 0:
        basis.append("First order gives u = 0, which is not validated.")
    elif first.k is not None:
        k = statements.factor_text(first.k)
        basis.append(
            f"First order gives {instead.result.text} with k = {k}, which is not validated."
        )
    elif first.u is not None:
        basis.append(f"First order gives {instead.result.text}; k is declined.")
    which = "Shortest" if problem.interval == "shortest" else "Probabilistically symmetric"
    return Statement(
        instead.quantity,
        Quoted(f"[{_text(low)}, {_text(high)}] {unit}".strip(), estimate, (low, high)),
        f"{which} interval, for a coverage probability of {percent(problem.coverage)}; no k",
        " ".join(basis) + certificate.remark(half, unit, of_ends=True),
    )


def _rounded(value: float, u: float, digits: int) -> Decimal:
    return round_result(value, u, digits).estimate


def _text(value: Decimal) -> str:
    return f"{value:{'f' if -7 <= value.adjusted() < 10 else 'e'}}"
