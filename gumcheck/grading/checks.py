"""Which checks a case has, and the status of each."""

from collections.abc import Sequence
from dataclasses import dataclass

from gumcheck.files.errors import nearest
from gumcheck.grading import tolerances
from gumcheck.grading.comparison import compare, correct_digits
from gumcheck.grading.formulas import formula_value
from gumcheck.grading.published import PublishedValue
from gumcheck.grading.weak_checks import is_weak
from gumcheck.kinds.common.results import Expectation, Result
from gumcheck.loading import schema
from gumcheck.loading.printed_values import conversion, parse_printed
from gumcheck.record.schema import Check, Comparison, Scale, Status
from gumcheck.solving.case import Solution
from refimpl.errors import ProblemError, require


@dataclass(frozen=True)
class PlannedCheck:
    """A check, its result, and our value: analytic, or what a simulation should give."""

    index: int
    check: schema.Check
    result: Result
    analytic: float

    @property
    def expected(self) -> Expectation | None:
        """Where our value is what a simulation should give, how that is known."""
        simulated_only = self.result.analytic is None or self.check.is_of_simulation
        return self.result.expected if simulated_only else None


def planned_checks(run: Solution, own: bool = True) -> list[PlannedCheck]:
    """List the case's own checks or, failing those, one for each simulated analytic result."""
    if run.case.file.refusal:
        return []
    checks = run.case.file.checks if own else []
    if not checks:
        comparable = (result for result in run.results.by_name.values() if result.comparable)
        checks = [schema.Check(quantity=result.name) for result in comparable]
    return [_plan(run, index, check) for index, check in enumerate(checks)]


def simulated_comparisons(plan: Sequence[PlannedCheck]) -> int:
    """Count the different results that are compared with a simulation that has sampling error."""
    results = {planned.result.name: planned.result for planned in plan}.values()
    twins = (result.simulated for result in results if result.comparable)
    return sum(bool(twin and twin.statistic.standard_error) for twin in twins)


def judge(run: Solution, planned: PlannedCheck, multiple: float) -> Check:
    """Judge a check. It has the status that its case claims only if all comparisons are as due."""
    check, result = planned.check, planned.result
    status: Status = "pass"
    comparisons = []
    if check.published is not None:
        published = PublishedValue(run, planned.index, check, result, planned.analytic)
        status, comparisons = published.status, published.comparisons()
    comparisons += [
        *_with_simulation(planned, multiple),
        *_with_closed_form(run, planned, multiple),
    ]
    if any(comparison.agrees != comparison.must_agree for comparison in comparisons):
        status = "fail"
    value, (scale, digits) = result.as_value(), _scale(check, result.unit)
    first, explained = comparisons[0], check.erratum or check.open
    return Check(
        quantity=result.name,
        role=result.role,
        subject=list(result.subject),
        label=check.label or result.label,
        unit=result.unit,
        status=status,
        tolerance=first.tolerance,
        analytic=planned.analytic if planned.expected is None or planned.expected.exact else None,
        reference=planned.analytic,
        reference_origin=planned.expected.origin if planned.expected else "",
        correct_digits=correct_digits(planned.analytic, first.value) if check.certified else None,
        monte_carlo=value.monte_carlo,
        published=first.value if check.published else None,
        standard_error=value.standard_error,
        corners=value.corners,
        printed=f"({check.published}) − ({check.minus})" if check.minus else check.published,
        printed_digits=digits,
        correction=check.erratum.correction if check.erratum else None,
        where=check.where,
        explanation=explained.reason if explained else check.disagreement or "",
        note=check.note,
        weak=is_weak(status, comparisons, result.scale),
        shown=scale,
        comparisons=comparisons,
    )


def _plan(run: Solution, index: int, check: schema.Check) -> PlannedCheck:
    known, name = run.results.by_name, check.quantity
    if check.formula is None:
        if name not in known:
            remedy = nearest(name, list(known), "see the names with 'gumcheck evaluate'")
            cause = f"this problem has no result '{name}'"
            raise run.case.text.error(["checks", index, "quantity"], cause, remedy)
        result = known[name]
    else:
        with run.case.errors_at("checks", index, "formula"):
            cause = f"'{name}' is already the name of a result"
            require(name not in known, "", cause, "give the formula's quantity another name")
            value = formula_value(run, check.formula)
            result = Result(name, "formula", name, check.unit or "", value)
    with run.case.errors_at("checks", index):
        return PlannedCheck(index, check, result, _checkable(run, check, result))


def _checkable(run: Solution, check: schema.Check, result: Result) -> float:
    """Return the analytic value, if the check has something to hold it against."""
    if result.reference is None:
        remedy = "check another result; 'gumcheck evaluate' says why this one has none"
        raise ProblemError("quantity", f"'{result.name}' has no analytic value here", remedy)
    cause = f"'{result.name}' cannot be compared with the simulation here"
    remedy = "give a 'published' value or a 'closed_form', or use more trials"
    require(result.comparable or check.published or check.closed_form, "quantity", cause, remedy)
    require(result.comparable or not check.disagreement, "disagreement", cause, "remove this key")
    if result.analytic is None or check.is_of_simulation:
        return result.reference
    return result.analytic


def _with_simulation(planned: PlannedCheck, multiple: float) -> list[Comparison]:
    simulated = planned.result.simulated
    if simulated is None or not planned.result.comparable:
        return []
    comparison = compare(
        "monte-carlo",
        simulated.statistic.value,
        planned.result.reference or 0.0,
        tolerances.for_simulation(simulated, multiple),
        one_sided=simulated.at_most is not None,
        must_agree=planned.check.disagreement is None,
        detail=simulated.expected.origin if simulated.expected else "",
    )
    return [comparison]


def _with_closed_form(run: Solution, planned: PlannedCheck, multiple: float) -> list[Comparison]:
    if (text := planned.check.closed_form) is None:
        return []
    with run.case.errors_at("checks", planned.index, "closed_form"):
        value = formula_value(run, text)
    terms: tolerances.Terms = {"arithmetic": planned.result.rounding}
    if planned.expected and planned.result.simulated:
        terms = {
            "reference": multiple * planned.expected.error,
            "arithmetic": planned.result.simulated.rounding,
        }
    return [compare("closed-form", value, planned.analytic, terms, detail=text)]


def _scale(check: schema.Check, unit: str) -> tuple[Scale, str | None]:
    """Show a check in the printed unit and power of ten, or in those of its correction."""
    if check.published is None or check.minus:
        return Scale(unit=unit), None
    printed = parse_printed(check.published)
    model = parse_printed(check.erratum.correction) if check.erratum else printed
    factor = 1 / conversion(model.unit, unit)
    on_scale = (printed.unit, printed.exponent) == (model.unit, model.exponent)
    scale = Scale(unit=model.unit or unit, factor=factor, exponent=model.exponent)
    return scale, printed.digits if on_scale else None
