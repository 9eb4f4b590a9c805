"""Solve a run's cases, and tell of the progress."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from gumcheck.loading.cases import Case
from gumcheck.parallel import in_two_processes
from gumcheck.progress import Watcher
from gumcheck.solving.case import Solution, solve_case
from gumcheck.solving.plan import Plan
from refimpl.montecarlo.threads import cores

_WORTH_SHARING = 20  # cases


def solve_all(cases: Sequence[Case], plan: Plan, watcher: Watcher) -> list[Solution]:
    """Solve cases in order. Many are shared with a second process: a reference uses one thread."""
    workers = plan.workers or cores()
    if is_shared := workers > 1 and len(cases) >= _WORTH_SHARING:
        workers = (workers + 1) // 2
    with watcher.progress(len(cases)) as advance:

        def here(numbered: tuple[int, Case]) -> Solution:
            index, case = numbered
            report = partial(advance, index, case.file.id)
            report(0.0)
            return solve_case(case, plan.seed, plan.trials, workers, report)

        numbered = list(enumerate(cases))
        if not is_shared:
            return list(map(here, numbered))
        there, runs = partial(_elsewhere, plan.seed, plan.trials, workers), []
        for index, run in enumerate(in_two_processes(there, numbered, here)):
            advance(index, cases[index].file.id, 1.0)
            runs.append(replace(run, case=cases[index]))
        return runs


def _elsewhere(seed: int, trials: int | None, workers: int, numbered: tuple[int, Case]) -> Solution:
    return solve_case(numbered[1], seed, trials, workers)
