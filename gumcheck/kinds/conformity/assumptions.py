"""What a decision and its risks assume of the measurement and the process."""

from gumcheck.kinds.common import Results, fixed_k
from gumcheck.kinds.conformity import rounding
from gumcheck.kinds.conformity.assessment import Assessment
from gumcheck.kinds.conformity.schema import ConformityTable
from gumcheck.kinds.model import ModelProblem
from gumcheck.record.messages import message
from refimpl.model import freedom

_FOREIGN = 5e-4  # the share of a process's readings, on either side, that is taken as not its own
_DOBBERT_RISK = 0.02


def test(results: Results, problem: ConformityTable, case: Assessment) -> None:
    if not problem.model:
        results.leave_untested(message("conformity.measurement-as-stated"))
    if problem.distribution != "lognormal" and (share := problem.u_relative or 0) > 1 / 3:
        wrong_sign = message("conformity.wrong-sign", u_relative=share)
        results.assume(message("conformity.normal-holds"), wrong_sign)
    if not case.production:
        return
    results.leave_untested(message("conformity.process-as-stated"))
    if case.value is not None:
        is_foreign = case.production.read_beyond(case.value) < _FOREIGN
        finding = message("conformity.foreign-item", share=_FOREIGN) if is_foreign else None
        results.assume(message("conformity.item-of-process"), finding)
    risk = results.analytic["consumer_risk"] or 0
    if problem.rule == "dobbert" and risk > _DOBBERT_RISK:
        results.warn("conformity.dobbert-exceeded", risk=rounding.risk(risk).text)


def test_fixed_k(results: Results, problem: ConformityTable, case: Assessment) -> None:
    """Test what k covers of Student's t, where page one states U or the rule rests on it."""
    by_U = problem.decision_rule != "simple" and problem.risk is None
    if (
        problem.dof
        and "coverage" not in problem.model_fields_set
        and (by_U or case.value is not None)
    ):
        reach = case.k * float(case.measurement.u / case.computed.u)
        coverage = fixed_k.coverage_of(reach, problem.dof)
        fixed_k.test(results, message("conformity.the-measurement"), case.k, coverage)


def add_of_model(results: Results, model: ModelProblem, of_model: Results) -> None:
    """Take over the model's assumptions, except that on first order, which no risk rests on."""
    for assumption in of_model.assumptions:
        code = assumption.claim_code and assumption.claim_code.code
        if assumption.outcome != "allowed for" and code != "model.first-order-adequate":
            results.assumptions.append(assumption)
    results.warnings += of_model.warnings
    if inputs := list(freedom.unsampled(model.model(), next(iter(model.outputs)))):
        finding = message("conformity.dof-uncounted", inputs=inputs)
        results.assume(message("conformity.dof-counted"), finding)
