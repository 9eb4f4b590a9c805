"""Analytic against Monte Carlo against published values."""

from collections.abc import Sequence

from gumcheck.grading.answers.detection import detection
from gumcheck.grading.answers.questions import question_of
from gumcheck.grading.records import build_record
from gumcheck.loading.cases import Case
from gumcheck.record.schema import METHODS
from gumcheck.rendering.worded import worded
from gumcheck.runs.output import Finished, Output
from gumcheck.solving.batch import solve_all
from gumcheck.solving.plan import Plan


def validate(cases: Sequence[Case], plan: Plan, output: Output) -> Finished:
    runs = solve_all(cases, plan, output.watcher)
    record = worded(build_record(runs, plan.seed, trials=plan.trials))
    questions = [
        question_of(run, run.case.text.data["problem"], method, plan.seed)
        for run in runs
        for method in METHODS
    ]
    caught = detection(questions, None, record.method.multiple)
    return output.file(record.model_copy(update={"detection": caught}), cases)
