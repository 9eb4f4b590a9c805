"""The statement of a decision, its rule and its risks, and the measurement's budget."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from gumcheck.kinds.common import Results, budget
from gumcheck.kinds.common.statements import Meaning, Quoted, statement, with_unit
from gumcheck.kinds.conformity import rounding
from gumcheck.kinds.conformity.assessment import Assessment
from gumcheck.kinds.conformity.schema import ConformityTable, Rule
from gumcheck.record.messages import Message, message
from gumcheck.record.statements import Budget, Entry, Stated, Term, Total
from refimpl.conformity import Production, conformance

_ROUNDED_UP = message("conformity.rounded-up")
_RULES: dict[Rule, str] = {
    "simple": "conformity.rule-simple",
    "multiple": "conformity.rule-multiple",
    "specific-risk": "conformity.rule-specific-risk",
    "guarded-rejection": "conformity.rule-guarded-rejection",
    "global-risk": "conformity.rule-global-risk",
    "root-sum-square": "conformity.rule-root-sum-square",
    "dobbert": "conformity.rule-dobbert",
}


def add(results: Results, problem: ConformityTable, case: Assessment, unit: str) -> None:
    if case.value is not None:
        results.statements += _of_item(problem, case, case.value, unit)
    if (inside := results.analytic.get("posterior.p_conform")) is not None:
        quoted = rounding.conformance(inside, results.analytic["posterior.p_nonconform"] or 0.0)
        meaning, basis = Meaning(message("conformity.posterior")), message("conformity.by-bayes")
        results.statements.append(
            statement("The same, knowing the process", quoted, meaning, basis)
        )
    results.statements.append(_of_rule(results, problem, case, unit))
    if case.production:
        results.statements += _of_production(results, case.production, unit)
    if not problem.model:
        results.budgets.append(_budget(problem, case, unit))
    results.budgets = [_as_decided(computed, case) for computed in results.budgets]


def _of_item(
    problem: ConformityTable, case: Assessment, value: float, unit: str
) -> Iterator[Stated]:
    accepted = case.acceptance.holds(value)
    decision = message("conformity.accepted" if accepted else "conformity.rejected")
    measured = with_unit(case.certificate.rounded(value, _computed_U(case)), unit).text
    yield statement(
        "Decision",
        Quoted(decision, int(accepted), role="decision"),
        Meaning(message("conformity.decision", accepted=accepted)),
        message("conformity.measured", value=measured, k=case.k),
        case.certificate.remark(_computed_U(case), unit),
        _tolerance(case, unit),
    )
    chances = conformance(case.tolerance, value, case.measurement)
    yield statement(
        "Risk of this decision",
        rounding.risk(chances.outside if accepted else chances.inside, chances.error),
        Meaning(message("conformity.specific-risk", accepted=accepted)),
        message("conformity.by-measurement", accepted=accepted),
        _ROUNDED_UP,
    )
    is_logarithmic, dof = case.measurement.form == "logarithmic", case.measurement.shape.dof
    basis = message("conformity.from-distribution", dof=dof, logarithmic=is_logarithmic)
    yield statement(
        "Conformance probability",
        rounding.conformance(chances.inside, chances.outside, chances.error),
        Meaning(message("conformity.conformance")),
        message("conformity.from-model") if problem.model else basis,
        message("conformity.widened") if case.is_widened else None,
    )


def _place(case: Assessment) -> Fraction | float:
    """Return the measured value; with none, the limit at which a relative u is shown."""
    return max(case.tolerance.sides.values(), key=abs) if case.value is None else case.value


def _computed_U(case: Assessment) -> float:
    return case.k * float(case.computed.u_at(_place(case)))


def _tolerance(case: Assessment, unit: str) -> Message:
    limits = rounding.interval(rounding.as_given(case.tolerance), unit)
    return message("conformity.tolerance", limits=limits)


def _of_rule(results: Results, problem: ConformityTable, case: Assessment, unit: str) -> Stated:
    limits, worst = rounding.acceptance_limits(case), results.by_name["limit_risk"]
    error = worst.rounding if problem.model and problem.risk is None else 0.0
    ends = (limits[-1], limits[1]) if len(limits) == 2 else None
    centre, index = (
        sum(limits.values(), Decimal()) / len(limits),
        results.analytic.get("capability"),
    )
    code = "conformity.rule-agreed" if problem.acceptance else _RULES[problem.decision_rule]
    rule = message(code, risk=problem.risk, multiple=problem.multiple, k=case.k)
    return statement(
        "Acceptance limits",
        Quoted(rounding.interval(limits, unit), centre, ends, unit, "acceptance-limit"),
        Meaning(rule, "limits" if ends else "at-most" if 1 in limits else "at-least"),
        message("conformity.limit-risk", risk=rounding.risk(worst.analytic or 0.0, error).text),
        case.certificate.remark(_computed_U(case), unit) if case.value is None else None,
        _tolerance(case, unit) if case.value is None else None,
        message("conformity.capability", index=index) if index else None,
    )


def _of_production(results: Results, production: Production, unit: str) -> Iterator[Stated]:
    def risk(name: str) -> Quoted:
        return rounding.risk(results.analytic.get(name) or 0.0)

    before, after = risk("process.p_nonconform").text, risk("conditional_risk").text
    sd, meaning = production.process.sd, Meaning(message("conformity.consumer-risk"))
    basis = message("conformity.process", sd=sd, unit=unit, before=before, after=after)
    yield statement("Global consumer's risk", risk("consumer_risk"), meaning, basis, _ROUNDED_UP)
    meaning = Meaning(message("conformity.producer-risk"))
    yield statement("Global producer's risk", risk("producer_risk"), meaning, _ROUNDED_UP)


def _budget(problem: ConformityTable, case: Assessment, unit: str) -> Budget:
    place = _place(case)
    u, dof = float(case.computed.u_at(place)), case.measurement.shape.dof
    shape = "Student's t" if problem.dof else "normal"
    if problem.distribution == "lognormal":
        shape = "lognormal"
    estimate: Entry = "" if case.value is None and problem.u_relative is None else float(place)
    term = Term("Measurement", shape, u, unit, 1.0, u, dof, estimate)
    return budget("the measurement", [term], Total(estimate, u, unit, case.k, case.k * u, dof))


def _as_decided(computed: Budget, case: Assessment) -> Budget:
    """End a budget with the decision's k and U. What the CMC adds is a term of its own."""
    terms, place = computed.terms, _place(case)
    total = replace(computed.total, k=case.k, U=case.expanded_near(place))
    if case.is_widened:
        total = replace(total, u=(u := case.u_near(place)))
        added = math.sqrt(max(u**2 - (computed.total.u or 0.0) ** 2, 0.0))
        terms = [*terms, Term("Up to the CMC", "", added, total.unit, 1.0, added, "", "")]
    return budget(computed.name, terms, total, correlated=computed.correlation != "")
