"""Every verdict: of a case, an evaluation, a feature, a requirement, an audit, and a whole run.

Nothing else decides one. The record holds what is decided here, and all else only shows it.
"""

from collections.abc import Collection, Iterable, Sequence

from gumcheck.grading.changes import Difference, Outcomes
from gumcheck.record.audit import Audit
from gumcheck.record.evidence import Coverage, Traced
from gumcheck.record.schema import (
    WRONG,
    Case,
    CaseVerdict,
    Check,
    MonteCarloCheck,
    Record,
    Status,
    Verdict,
)
from gumcheck.record.statements import Stated

_EVIDENCE: frozenset[Status] = frozenset(("pass", "reproduced", "rounding", "erratum"))
_FEW_TRIALS = 10_000


def decided(record: Record) -> Record:
    """Return the record with the verdicts that follow from its checks.

    A suite that misses its own references can neither pass a tool nor fail it.
    """
    cases = [_decided(case, record.command == "evaluate") for case in record.cases]
    verdict = of_audit(record.audit) if record.audit else of_cases(cases)
    if (record.standing and record.standing.failed) or (verdict == "pass" and record.unmet):
        verdict = "incomplete"
    partial = verdict == "pass" and _is_partial(record)
    return record.model_copy(update={"cases": cases, "verdict": verdict, "partial": partial})


def _decided(case: Case, is_evaluation: bool) -> Case:
    check = _monte_carlo_check(case) if is_evaluation else None
    sound = check == "agrees" if check else None
    update = {"verdict": of_case(case.checks), "monte_carlo_check": check, "sound": sound}
    return case.model_copy(update=update)


def of_case(checks: Iterable[Check]) -> CaseVerdict:
    """Decide a case: one failed check fails it, and one missing result leaves it incomplete."""
    statuses = {check.status for check in checks}
    if "fail" in statuses:
        return "fail"
    if not statuses or statuses.intersection(WRONG):
        return "incomplete"
    return "unsupported" if statuses == {"unsupported"} else "pass"


def of_cases(cases: Sequence[Case]) -> Verdict:
    """Decide a run by its cases alone.

    A pass needs evidence. Refusals are none by themselves, unless they are all that was asked for.
    """
    verdicts = {case.verdict for case in cases}
    if "fail" in verdicts:
        return "fail"
    valid = [case for case in cases if not case.invalid] or cases
    evidence = any(case.verdict == "pass" for case in valid)
    return "pass" if evidence and "incomplete" not in verdicts else "incomplete"


def of_audit(audit: Audit) -> Verdict:
    """Decide an audit: a mistake fails it, even one that the saved values hide.

    A pass needs a budget, every essential step, and an answer wherever one could change a result.
    """
    if any(finding.severity != "question" for finding in audit.findings):
        return "fail"
    is_undecided = any(finding.is_open and finding.changes_result for finding in audit.findings)
    is_whole = audit.budgets and not any(gap.essential for gap in audit.gaps)
    return "pass" if is_whole and not is_undecided else "incomplete"


def lacks_evidence(cases: Sequence[Case]) -> bool:
    """Tell whether nothing went wrong in these cases, and yet they make no pass."""
    is_clean = all(case.verdict in ("pass", "unsupported") for case in cases)
    return bool(cases) and is_clean and of_cases(cases) != "pass"


def _is_partial(record: Record) -> bool:
    """Tell whether a tool declined, or redefined, a part of the run."""
    if not (qualification := record.qualification):
        return False
    undeclared = qualification.not_simulated and qualification.tool.medium == "process"
    redefined = contradicted(record.traceability)
    untried = qualification.workbook and qualification.workbook.has_untested_branches
    return bool(record.counts["unsupported"] or undeclared or redefined or untried)


def _monte_carlo_check(case: Case) -> MonteCarloCheck:
    """Decide an evaluation, which is sound only if this is "agrees".

    First order that is not validated is allowed for, or fails, among the assumptions. It decides
    by itself only in an early record, which has none.
    """
    if not case.trials:
        return "not-made"
    if any(check.status == "fail" for check in case.checks):
        return "disagrees"
    if not case.assumptions and set(case.first_order.values()) - {"validated"}:
        return "first-order-doubted"
    if not case.checks:
        return "inconclusive"
    if any(assumption.outcome == "fails" for assumption in case.assumptions):
        return "assumption-fails"
    if case.trials < _FEW_TRIALS:
        return "few-trials"
    return "warned" if case.warnings or case.warning_codes else "agrees"


def of_statuses(statuses: Collection[Status]) -> Coverage:
    """Return the worst that happened among some checks; "untested" if none is evidence."""
    if "fail" in statuses:
        return "fail"
    if any(status in WRONG for status in statuses):
        return "incomplete"
    return "pass" if _EVIDENCE.intersection(statuses) else "untested"


def of_requirement(by_result: Sequence[set[Status]], is_contradicted: bool = False) -> Coverage:
    """Decide a requirement: a pass needs evidence for every result, and no check declined.

    Checks that were graded by a convention which contradicts it leave it untested at best.
    """
    statuses = set().union(*by_result)
    if (worst := of_statuses(statuses)) != "pass":
        return worst
    if is_contradicted:
        return "untested"
    whole = "unsupported" not in statuses and all(some & _EVIDENCE for some in by_result)
    return "pass" if whole else "partial"


def of_feature(checks: Iterable[Check]) -> Coverage:
    """Decide a feature of a tool. A pass that could hardly have failed is no evidence."""
    return of_requirement([{check.status for check in checks if not check.weak}])


def is_reliable(checks: Sequence[Check]) -> bool:
    """Tell whether these checks vouch for a kind and method. One result feeds the next."""
    has_evidence = any(check.status == "pass" and not check.weak for check in checks)
    return has_evidence and all(check.status != "fail" for check in checks)


def of_selftest(failures: Iterable[int]) -> Verdict:
    """Decide a self-test by the failed checks of each planted mistake: all must be caught."""
    return "pass" if all(failures) else "fail"


def contradicted(traceability: Iterable[Traced]) -> list[Traced]:
    """List the requirements whose cases were graded by a convention that contradicts them."""
    return [traced for traced in traceability if traced.contradicted_by and traced.cases]


def objections(run: Outcomes, difference: Difference) -> list[str]:
    """List what ``--strict`` does not accept, although nothing of it is worse than before."""
    wrong = difference.new_and_wrong
    lines = [f"the new check {c.key[2]} of {c.key[0]} is '{c.new}'" for c in wrong]
    unmet = (traced for traced in run.traceability if traced.is_unmet)
    lines += (f"the needed requirement {traced.id} is not met" for traced in unmet)
    if run.standing and run.standing.failed:
        lines.append("this installation did not reproduce its own references")
    return lines


def is_rejection(stated: Stated) -> bool:
    """Tell whether a statement decides against an item. Its evaluation can still be sound."""
    return stated.role == "decision" and not stated.estimate


def is_accepted(record: Record, strict: bool = False) -> bool:
    """Tell whether a run ends with exit code 0. Only a ``strict`` evaluation must be sound."""
    if record.command == "evaluate":
        return not strict or all(case.sound for case in record.cases)
    return record.verdict == "pass"


def is_no_worse(difference: Difference, objected: Sequence[str]) -> bool:
    """Tell the same of a run against a baseline, which decides in place of the verdict."""
    return not (difference.worse or objected)
