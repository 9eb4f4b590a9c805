"""What a tool is asked about a case, with the reference's answers kept back."""

import hashlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gumcheck.files.messages import validated
from gumcheck.grading import tolerances
from gumcheck.grading.answers.trees import tree_of
from gumcheck.grading.comparison import compare
from gumcheck.kinds import TAKES
from gumcheck.kinds.common.results import Result
from gumcheck.loading.cases import Case
from gumcheck.record.protocol import Answer, Request
from gumcheck.record.replies import Reply
from gumcheck.record.schema import Method
from gumcheck.solving.case import Solution, solve_case
from gumcheck.solving.plan import Plan
from gumcheck.solving.reuse import solve_once

_CLEARLY_APART = 6.0  # standard errors


@dataclass(frozen=True)
class Question:
    """A request with its reference. ``asked`` is empty if there is no value to grade."""

    run: Solution
    request: Request
    asked: list[Result]
    followed: dict[str, Any]  # the problem with the tool's conventions put in
    left_out: Mapping[str, str] = field(default_factory=dict)  # why each is not put to the tool
    lacking: tuple[str, ...] = ()  # what the problem needs and the tool does not take

    @property
    def withheld(self) -> Reply | None:
        """What stands for the answer, if the question must not be put to the tool."""
        if not self.lacking:
            return None
        needs = ", ".join(f"'{word}'" for word in self.lacking)
        return Reply(Answer(id="", unsupported=f"the tool does not declare that it takes {needs}"))

    def only(self, quantity: str) -> "Question":
        asked = [result for result in self.asked if result.name == quantity]
        request = self.request.model_copy(update={"quantities": [quantity]})
        return replace(self, request=request, asked=asked)

    def parts(self) -> list["Question"]:
        """Split a packed question into its problems; into none if it has only one."""
        case, whole = self.run.case, self.request
        by_problem: dict[str, list[Result]] = {}
        for result in self.asked if case.file.packed else ():
            problem = case.problem.part(whole.problem, result.subject)
            by_problem.setdefault(repr(problem), []).append(result)
        return [self.part(asked) for asked in by_problem.values()] if len(by_problem) > 1 else []

    def part(self, asked: list[Result]) -> "Question":
        """Cut it to the least problem that gives the first of these results, and ask them all."""
        problem, whole, names = self.run.case.problem, self.request, [r.name for r in asked]
        data = problem.part(whole.problem, asked[0].subject)
        kept = type(problem).model_validate(data).formulas()
        update = {
            "id": f"{whole.id}:{names[0]}",
            "problem": data,
            "trees": {name: tree for name, tree in whole.trees.items() if name in kept},
            "quantities": [name for name in whole.quantities if name in names],
        }
        followed = problem.part(self.followed, asked[0].subject)
        return replace(
            self, request=whole.model_copy(update=update), asked=asked, followed=followed
        )


def build_question(
    case: Case,
    data: dict[str, Any],
    method: Method,
    conventions: Mapping[str, Any],
    plan: Plan,
    names: Collection[str] | None = None,
    takes: Collection[str] = TAKES,
) -> Question:
    """Solve the problem ``data``, and make the question about it.

    ``names`` are the results to ask for in place of the usual ones. The request has only what the
    tool ``takes``, if there is such a problem with the same results.
    """
    run = reference_for(case, data, conventions, plan if method == "monte-carlo" else None)
    followed = _followed(case, data, conventions)
    with case.errors_at("problem"):
        sent, needs = run.case.problem.restated(_followed(case, data, {}), takes, method)
    question = question_of(run, sent, method, plan.seed, names)
    if case.file.packed:
        needs = needs | {result.needs for result in question.asked if result.needs}
    return replace(question, followed=followed | sent, lacking=tuple(sorted(needs - set(takes))))


def reference_for(
    case: Case,
    data: dict[str, Any],
    conventions: Mapping[str, Any] | None = None,
    simulation: Plan | None = None,
) -> Solution:
    """Solve the problem ``data``, by a tool's conventions wherever it leaves them open."""
    followed = _followed(case, data, conventions or {})
    ours = replace(case, problem=validated(type(case.problem), followed, case.text, at=["problem"]))
    if simulation is None:
        return solve_once(ours, followed)
    return solve_case(ours, simulation.seed, simulation.trials, simulation.workers)


def _followed(case: Case, data: dict[str, Any], conventions: Mapping[str, Any]) -> dict[str, Any]:
    """Put the conventions in. The suite sets the number of trials, so nothing is adaptive."""
    own = {key: value for key, value in conventions.items() if key in case.problem.conventions()}
    return own | {key: value for key, value in data.items() if key != "adaptive"}


def question_of(
    run: Solution,
    data: dict[str, Any],
    method: Method,
    seed: int,
    names: Collection[str] | None = None,
) -> Question:
    """Make the question about a problem that has been solved already."""
    case, simulated, asked = run.case, method == "monte-carlo", _asked(run, method, names)
    with case.errors_at("problem"):
        trees = {name: tree_of(formula) for name, formula in case.problem.formulas().items()}
    digest = hashlib.sha256(f"{seed} {case.file.id}".encode()).digest()
    request = Request(
        id=f"{case.file.id}:{method}",
        kind=case.file.kind,
        method=method,
        problem=data,
        trees=trees,
        quantities=case.problem.main_quantities() if case.file.refusal else [r.name for r in asked],
        trials=run.trials if simulated else None,
        seed=int.from_bytes(digest[:4]) >> 1 if simulated else None,
    )
    return Question(run, request, asked, data)


def _asked(run: Solution, method: Method, names: Collection[str] | None) -> list[Result]:
    """List the kind's own choice of results, and any other that the case has a check on."""
    problem, checks = run.case.problem, run.case.file.checks
    checked = {c.quantity for c in checks if c.is_of_simulation == (method == "monte-carlo")}
    checked.update(problem.results_following(run.case.text.data["problem"]))
    results = run.results.by_name.values()
    usual = not run.case.file.packed
    wanted = (r for r in results if r.name in checked or (usual and r.feature_by(method)))
    if names is not None:
        wanted = (r for r in results if r.name in names)
    elif run.results.follows_certificate:
        return []
    if method == "analytic":
        return [result for result in wanted if result.analytic is not None]
    if any(
        r.role == "invalid-trials" and r.simulated and r.simulated.statistic.value for r in results
    ):
        return []  # tools may fairly differ in what they do with such trials
    fair = (r for r in wanted if _is_fair(r, even_if_constant=not usual))
    return [result for result in fair if result.name not in run.results.unsteady]


def _is_fair(result: Result, even_if_constant: bool) -> bool:
    """Tell whether a correct simulation can be held to the reference, as our own one shows.

    It cannot where the figure has no sampling error, or the reference is a poor approximation.
    """
    if not (result.comparable and result.simulated):
        return False
    if not (result.simulated.statistic.standard_error or even_if_constant):
        return False
    terms = tolerances.for_simulation(result.simulated, _CLEARLY_APART)
    return compare(
        "monte-carlo", result.simulated.statistic.value, result.reference or 0.0, terms
    ).agrees
