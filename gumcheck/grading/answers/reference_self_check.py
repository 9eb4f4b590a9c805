"""Whether this installation reproduces the references that a qualification used."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from gumcheck.files.errors import InputError
from gumcheck.grading import tolerances
from gumcheck.grading.checks import judge, planned_checks
from gumcheck.grading.refusals import judge_refusal
from gumcheck.loading.cases import Case, load_case
from gumcheck.loading.selection import bundled_files, is_systematic
from gumcheck.record.evidence import ReferenceSelfCheck
from gumcheck.record.schema import Check
from gumcheck.solving.case import Solution, solve_case
from gumcheck.solving.plan import Plan

# Our own simulation must add nothing to speak of to a correct tool's chance of a false alarm:
# this multiple gives a hundredth of it, for up to a thousand comparisons.
_MULTIPLE = tolerances.multiple(100 * 1000)


def check_references(used: Sequence[tuple[Case, Solution]], plan: Plan) -> ReferenceSelfCheck:
    """``used`` has each case with the run that gave its references.

    A case with no expected value of its own, such as a fresh one, rests on the bundled cases of
    its kind. Those are then checked too, analytically, but for the systematic ones.
    """
    judged = {case.file.id: list(_judged(case, run, plan)) for case, run in used if case.bundled}
    indirect = [case for case, _ in used if not (case.bundled and judged[case.file.id])]
    if kinds := {case.file.kind for case in indirect}:
        for name, path in bundled_files().items():
            if name not in judged and not is_systematic(path) and _loaded(path).file.kind in kinds:
                judged[name] = _judged_analytically(path)
    checks = [(name, check) for name, found in judged.items() for check in found]
    simulated = sum({c.of for c in check.comparisons} == {"monte-carlo"} for _, check in checks)
    unexplained = sum(check.status == "open" for _, check in checks)
    return ReferenceSelfCheck(
        cases=sum(map(bool, judged.values())),
        stated=len(checks) - simulated - unexplained,
        simulated=simulated,
        open=unexplained,
        indirect=len(indirect),
        failed=[f"{name}: {check.quantity}" for name, check in checks if _is_missed(check)],
    )


_loaded = cache(load_case)


@cache
def _judged_analytically(path: Path) -> list[Check]:
    """Once in a process: nothing is simulated, and the installation stays as it is."""
    return list(_judged(_loaded(path), solve_case(_loaded(path), 1, 0), Plan()))


def _judged(case: Case, run: Solution, plan: Plan) -> Iterator[Check]:
    """The case's own checks, as far as this run has their results."""
    if run.case.problem.model_dump() != case.problem.model_dump():  # it followed a convention
        run = solve_case(case, plan.seed, plan.trials if run.trials else 0, plan.workers)
    if case.file.refusal:
        yield judge_refusal(run)
    for check in case.file.checks:
        if run.trials or not check.is_of_simulation:
            alone = check if run.trials else check.model_copy(update={"disagreement": None})
            file = case.file.model_copy(update={"checks": [alone]})
            one = replace(run, case=replace(case, file=file, text=replace(case.text, text="")))
            try:
                yield judge(one, planned_checks(one)[0], _MULTIPLE)
            except InputError:  # it needs a simulation, or a longer one
                continue


def _is_missed(check: Check) -> bool:
    """A difference that the case expects may go unseen at this multiple, and is not asked for."""
    if not check.comparisons:
        return check.status == "fail"
    return any(found.must_agree and not found.agrees for found in check.comparisons)
