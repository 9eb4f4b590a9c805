"""The result to quote for each output."""

import math
from decimal import Decimal
from functools import partial

from gumcheck.files.notation import measure
from gumcheck.kinds.common import Certificate, statements
from gumcheck.kinds.common.statements import Meaning, Quoted, amount, statement
from gumcheck.kinds.model.basis import Basis
from gumcheck.kinds.model.propagated import Propagated
from gumcheck.kinds.model.schema import ModelTable
from gumcheck.record.messages import Message, message
from gumcheck.record.statements import Stated
from refimpl.model import Output
from refimpl.model.budget import dof_used
from refimpl.model.shapes import student
from refimpl.rounding import is_below, numerical_tolerance, round_result

_FIXES_K = message("model.fixes-k")
_MOST_DECIMALS = 9  # of a probability in percent
_SUREST = 0.999  # the highest probability that a count of trials is trusted to show


def of(problem: ModelTable, name: str, first: Output, basis: Basis, unit: str) -> Stated:
    """State an output on the basis that was chosen for it."""
    certificate, propagated, k = problem.certificate_of(name), basis.propagated, problem.k
    if basis.constant:
        return _constant(name, first, unit, certificate)
    if propagated and k is None:
        computed = Certificate(digits=problem.digits)
        instead = _first_order(problem, name, first, basis.within, unit, computed)
        return _interval(problem, instead, first, propagated, basis.widening, unit)
    if propagated and k and propagated.settles:
        u = propagated.sd
        how = message("model.by-monte-carlo", u=u, unit=unit, digits=problem.digits)
        meaning = _fixed(k, None)
        return certificate.statement(name, propagated.mean, k * u, unit, meaning, how, _FIXES_K)
    return _first_order(problem, name, first, basis.within, unit, certificate)


def _constant(name: str, first: Output, unit: str, certificate: Certificate) -> Stated:
    value, meaning = float(f"{first.estimate:.15g}"), Meaning(message("model.exact"), "exact")
    why = message("model.unchanged" if first.contributions else "model.no-uncertain-input")
    if certificate.cmc:
        return certificate.statement(name, value, 0.0, unit, meaning, why)
    quoted = Quoted(f"{measure(value, unit, 15)}, u = 0", value, (value, value), unit)
    return statement(name, quoted, meaning, why)


def _first_order(
    problem: ModelTable,
    name: str,
    first: Output,
    within: float | None,
    unit: str,
    certificate: Certificate,
) -> Stated:
    if not first.u:
        why = message("model.gives-no-u" if first.u is None else "model.gives-zero-u")
        meaning = Meaning(message("model.estimate-alone"))
        return statement(name, statements.alone(first.estimate, unit), meaning, why)
    if first.k is None:
        estimate = _rounded(first.estimate, first.u, problem.digits)
        text = f"{_with_unit(estimate, unit)}, u = {amount(first.u, unit, problem.digits)}"
        quoted, meaning = Quoted(text, estimate, None, unit), Meaning(message("model.k-declined"))
        return statement(name, quoted, meaning, message("model.u-alone"))
    stated = partial(certificate.statement, name, first.estimate, first.k * first.u, unit)
    dof = None if first.dof is None else dof_used(first.dof, problem.dof_rounding)
    how = message("model.to-first-order", u=first.u, unit=unit, digits=problem.digits)
    if problem.k is not None:
        return stated(_fixed(problem.k, dof, within), how, _FIXES_K)
    origin = message("model.origin-of-k", dof=dof or math.inf, dominant=problem.dominant)
    return stated(statements.expanded(first.k, problem.coverage), how, origin)


def _fixed(k: float, dof: float | None, within: float | None = None) -> Meaning:
    """Describe a fixed k. It claims no probability, so this is what the distribution gives it."""
    if dof is None:
        return Meaning(message("model.k-covers-unknown", k=k), "expanded", None, k)
    if within is not None and within > _SUREST:
        words = message("model.k-covers-over", k=k, coverage=_SUREST)
        return Meaning(words, "expanded", _SUREST, k)
    outside = 2 * float(student(1.0, dof).law().cdf(-k)) if within is None else 1 - within
    decimals = min(_MOST_DECIMALS, max(0, -math.floor(math.log10(100 * outside or 1e-99))))
    words = message(
        "model.k-covers-about",
        k=k,
        in_percent=min(100 * (1 - outside), 100 - 10.0**-decimals),
        decimals=decimals,
        dof=dof if within is None else None,
    )
    return Meaning(words, "expanded", 1 - outside, k)


def _interval(
    problem: ModelTable,
    instead: Stated,
    first: Output,
    propagated: Propagated,
    widening: float,
    unit: str,
) -> Stated:
    """State a propagated interval. Its ends and the estimate stop where u does (JCGM 101 5.5)."""
    digits, ends = problem.digits, (propagated.low.best, propagated.high.best)
    u = propagated.sd if propagated.settles else None
    spread = min(math.inf if u is None else u, (ends[1].value - ends[0].value) / 2)
    spread = spread or propagated.sd  # most trials give one value
    lower, upper = (end.value + (widening - 1) * (end.value - first.estimate) for end in ends)
    certificate, half = problem.certificate_of(instead.name), (upper - lower) / 2
    low, high = certificate.ends(lower, upper, spread)
    if is_below(half, certificate.cmc):
        spread = certificate.cmc
    estimate = _rounded(first.estimate if u is None else propagated.mean, spread, digits)
    shown = _with_unit(estimate, unit)
    basis: list[Message | None] = [
        message("model.by-propagation", estimate=shown, u=u, unit=unit, digits=digits)
    ]
    if widening > 1:
        basis.append(message("model.widened", times=widening))
    noise = max(end.typical_error or 0.0 for end in ends)
    if 2 * noise > numerical_tolerance(spread, digits):
        basis.append(message("model.noisy-ends", standard_error=noise, unit=unit))
    if first.u == 0:
        basis.append(message("model.instead-of-zero-u"))
    elif first.u is not None:
        basis.append(message("model.instead-of-first-order", result=instead.quoted, k=first.k))
    basis.append(certificate.remark(half, unit, of_ends=True))
    quoted = Quoted(f"[{_text(low)}, {_text(high)}] {unit}".strip(), estimate, (low, high), unit)
    words = message("model.interval", interval=problem.interval, coverage=problem.coverage)
    meaning = Meaning(words, problem.interval, problem.coverage)
    return statement(instead.name, quoted, meaning, *basis)


def _with_unit(value: Decimal, unit: str) -> str:
    return f"{_text(value)} {unit}".strip()


def _rounded(value: float, u: float, digits: int) -> Decimal:
    return round_result(value, u, digits).estimate


def _text(value: Decimal) -> str:
    return f"{value:{'f' if -7 <= value.adjusted() < 10 else 'e'}}"
