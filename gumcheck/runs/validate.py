"""Analytic against Monte Carlo against published values."""

from collections.abc import Sequence
from functools import partial

from gumcheck.files.watcher import Watcher
from gumcheck.grading.answers.detection import detection
from gumcheck.grading.answers.questions import Plan, question_of
from gumcheck.grading.records import build_record
from gumcheck.loading import solving
from gumcheck.loading.cases import Case
from gumcheck.record.schema import METHODS
from gumcheck.runs.output import Finished, Output


def validate(cases: Sequence[Case], plan: Plan, output: Output) -> Finished:
    runs = solve_all(cases, plan, output.watcher)
    record = build_record(runs, plan.seed, trials=plan.trials)
    questions = [
        question_of(run, run.case.text.data["problem"], method, plan.seed)
        for run in runs
        for method in METHODS
    ]
    found = detection(questions, None, record.method.multiple)
    return output.file(record.model_copy(update={"detection": found}), cases)


def solve_all(cases: Sequence[Case], plan: Plan, watcher: Watcher) -> list[solving.Evaluated]:
    runs = []
    with watcher.progress(len(cases)) as advance:
        for index, case in enumerate(cases):
            report = partial(advance, index, case.file.id)
            report(0.0)
            runs.append(solving.evaluate(case, plan.seed, plan.trials, plan.workers, report))
    return runs
