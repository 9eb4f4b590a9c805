"""A qualification solves each problem once, and grades each answer once."""

from collections import Counter

import pytest

import gumcheck
from gumcheck.adapters.reference import Reference
from gumcheck.grading.answers import marking
from gumcheck.kinds import KINDS
from gumcheck.loading.cases import load_case
from gumcheck.solving.reuse import keeping_solutions, solve_once

FLAT = 'outputs.y = "x"\ninputs.x = { distribution = "rectangular", value = 0, half_width = 0.5 }'


class Work:
    def __init__(self):
        self.solved, self.graded = Counter(), Counter()


@pytest.fixture
def work(monkeypatch):
    """How often each model is solved, and each question graded."""
    done, solve, grade = Work(), KINDS["model"].solve, marking.grade

    def solving(problem, *arguments):
        done.solved[problem.model_dump_json()] += 1
        return solve(problem, *arguments)

    def grading(question, *arguments):
        done.graded[question.request.id] += 1
        return grade(question, *arguments)

    monkeypatch.setattr(KINDS["model"], "solve", solving)
    for module in ("marking", "digits"):
        monkeypatch.setattr(f"gumcheck.grading.answers.{module}.grade", grading)
    return done


@pytest.mark.parametrize(("name", "verdict"), [("budget", "pass"), ("budget-with-mistake", "fail")])
def test_a_workbook(name, verdict, root, work, alone):
    """Further problems are solved to make a term dominant, and for advice on the map."""
    folder = root / "examples/workbook"
    options = {"workbook": folder / f"{name}.xlsx", "map": folder / "budget.map.toml"}
    record = gumcheck.qualify(folder / "shunt.toml", fresh=5, seed=1, **options)
    assert record.verdict == verdict
    assert set(work.solved.values()) == {1}
    assert list(work.graded.values()) == [1] * 6


def test_the_self_check_takes_the_solutions_of_the_run(work, monkeypatch):
    """Detection is left out: it solves the problem as each mistake would misread it."""
    monkeypatch.setattr("gumcheck.runs.qualify.detection", lambda *_: None)
    [case] = gumcheck.evaluate("trap-model-arcsine", trials=0).cases
    work.solved.clear()

    class Analytic(Reference):
        methods = ("analytic",)

        def solve(self, request):
            return {value.name: value.analytic for value in case.results}

    record = gumcheck.qualify("trap-model-arcsine", adapter=Analytic())
    assert (record.standing.cases, record.standing.failed) == (1, [])
    assert work.solved.total() == 1


def test_a_solution_is_kept_for_the_same_problem_in_the_same_run_alone(case_file):
    def results(problem, head=""):
        return solve_once(load_case(case_file("model", problem, head))).results

    with keeping_solutions():
        first = results(FLAT)
        assert results(FLAT) is results(f'dof_rounding = "truncated"\n{FLAT}') is first
        assert results(FLAT.replace("0.5", "0.6")) is not first
        assert results(f'dof_rounding = "fractional"\n{FLAT}') is not first
        assert results(FLAT, 'units = { y = "V", x = "V" }') is not first
    assert results(FLAT) is not first
