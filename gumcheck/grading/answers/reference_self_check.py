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
from gumcheck.loading.selection import bundled_files, is_systematic, read_case_file
from gumcheck.record.evidence import ReferenceSelfCheck
from gumcheck.record.schema import Check
from gumcheck.solving.case import Solution, solve_case
from gumcheck.solving.fresh import plain
from gumcheck.solving.plan import Plan
from gumcheck.solving.reuse import solve_once

# Our own simulation must add nothing to speak of to a correct tool's chance of a false alarm:
# this multiple gives a hundredth of it, for up to a thousand comparisons.
_MULTIPLE = tolerances.multiple(100 * 1000)


def check_references(used: Sequence[tuple[Case, Solution]], plan: Plan) -> ReferenceSelfCheck:
    """Check the solutions that gave each case's references against its own expected values.

    A case with none, such as a fresh one, rests on bundled cases like it, which are checked too.
    """
    judged = {case.file.id: list(_judged(case, run, plan)) for case, run in used if case.bundled}
    indirect = [case for case, _ in used if not (case.bundled and judged[case.file.id])]
    for kind in dict.fromkeys(case.file.kind for case in indirect):
        alike = _alike(kind, [case for case in indirect if case.file.kind == kind])
        judged |= {p.stem: _judged_analytically(p) for p in alike if p.stem not in judged}
    checks = [(name, check) for name, own in judged.items() for check in own]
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


def _alike(kind: str, cases: Sequence[Case]) -> list[Path]:
    """Choose the bundled cases within the features of these, and those that show the rest."""
    features = {feature for case in (plain(kind), *cases) for feature in case.problem.features()}
    bundled = _features_of_bundled(kind)
    within = [path for path, own in bundled.items() if own <= features]
    if not (shown := [bundled[path] for path in within if _judged_analytically(path)]):
        return list(bundled)
    lacking = features.difference(*shown)
    return [path for path, own in bundled.items() if path in within or own & lacking]


@cache
def _features_of_bundled(kind: str) -> dict[Path, set[str]]:
    paths = (path for path in bundled_files().values() if not is_systematic(path))
    own = (path for path in paths if read_case_file(path).data["kind"] == kind)
    return {path: set(load_case(path).problem.features()) for path in own}


@cache
def _judged_analytically(path: Path) -> list[Check]:
    """Judge a bundled case once in a process, since the installation stays as it is."""
    case = load_case(path)
    if not case.file.refusal and all(check.is_of_simulation for check in case.file.checks):
        return []
    return list(_judged(case, solve_once(case), Plan()))


def _judged(case: Case, run: Solution, plan: Plan) -> Iterator[Check]:
    """Judge the case's own checks, as far as this solution has their results."""
    if run.case.problem.model_dump() != case.problem.model_dump():  # it followed a convention
        settings = plan.seed, plan.trials, plan.workers
        run = solve_case(case, *settings) if run.trials else solve_once(case)
    if case.file.refusal:
        yield judge_refusal(run)
    for check in case.file.checks:
        if run.trials or not check.is_of_simulation:
            alone = check if run.trials else check.model_copy(update={"disagreement": None})
            file = case.file.model_copy(update={"checks": [alone]})
            single = replace(run, case=replace(case, file=file, text=replace(case.text, text="")))
            try:
                yield judge(single, planned_checks(single)[0], _MULTIPLE)
            except InputError:  # it needs a simulation, or a longer one
                continue


def _is_missed(check: Check) -> bool:
    """Tell whether a check missed. An expected difference may go unseen at this multiple."""
    if not check.comparisons:
        return check.status == "fail"
    return any(c.must_agree and not c.agrees for c in check.comparisons)
