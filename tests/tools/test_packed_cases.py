"""One problem of a packed case does not hide the others."""

import pytest

import gumcheck
from gumcheck.adapters import Refused, Unsupported
from gumcheck.adapters.reference import Reference
from gumcheck.files.errors import InputError
from gumcheck.grading.answers.marking import Exchange
from gumcheck.grading.answers.questions import build_question
from gumcheck.loading.cases import load_case
from gumcheck.loading.selection import bundled_files
from gumcheck.record.protocol import Mishap
from gumcheck.record.replies import Reply
from gumcheck.runs.examiners.packed_cases import unpacked
from gumcheck.solving.plan import Plan

HEAD = """packed = true
checks = [{ quantity = "p.u" }, { quantity = "q.u" }, { quantity = "s.u" }]
"""
PROBLEM = """outputs = { p = "2 * a", q = "3 * b", s = "4 * p" }
inputs.a = { distribution = "normal", value = 1, u = 1 }
inputs.b = { distribution = "normal", value = 1, u = 2 }
"""


class Tool:
    name, version, kinds, methods = "tool", "1", ("model",), ("analytic",)

    def __init__(self, breaks, error=ZeroDivisionError):
        self.breaks, self.error, self.asked = breaks, error, []

    def solve(self, request):
        self.asked.append(sorted(request["trees"]))
        if self.breaks(request["trees"]):
            raise self.error("no")
        return {"p.u": 2, "q.u": 6, "s.u": 8.5}


@pytest.fixture
def statuses(case_file):
    def of(tool):
        [case] = gumcheck.qualify([case_file("model", PROBLEM, HEAD)], adapter=tool).cases
        return {check.quantity: check.status for check in case.checks}

    return of


def test_only_what_is_checked_is_asked_and_in_one_request(statuses):
    tool = Tool(lambda _: False)
    assert statuses(tool) == {"p.u": "pass", "q.u": "pass", "s.u": "fail"}
    assert tool.asked == [["p", "q", "s"], ["p", "s"]]  # the second reproduces the failure


@pytest.mark.parametrize(
    ("error", "status"), [(KeyError, "error"), (Unsupported, "unsupported"), (Refused, "fail")]
)
def test_the_neighbours_of_a_crash_are_graded(error, status, statuses):
    by_name = statuses(Tool(lambda trees: "q" in trees, error))
    assert by_name == {"p.u": "pass", "q.u": status, "s.u": "fail"}


def test_a_crash_on_the_whole_alone_is_not_lost(statuses):
    assert statuses(Tool(lambda trees: len(trees) > 2))["p.u"] == "error"
    assert statuses(Tool(lambda trees: len(trees) > 2, Unsupported))["p.u"] == "pass"


@pytest.mark.parametrize(("status", "most"), [("timeout", 2), ("error", 8)])
def test_a_tool_that_never_answers_is_not_asked_every_problem(status, most):
    case, asked = load_case(bundled_files()["systematic-operation-add-exact"]), []

    def ask(question):
        asked.append(question)
        return Exchange(question, Reply(Mishap(status, "gone")))

    whole = build_question(case, case.text.data["problem"], "analytic", {}, Plan())
    exchanges = unpacked(ask(whole), ask)
    assert len(asked) == 1 + most
    assert [r for exchange in exchanges for r in exchange.question.asked] == whole.asked


def test_a_packed_case_needs_something_to_ask(case_file):
    with pytest.raises(InputError, match="add a check of an analytic result"):
        load_case(case_file("model", PROBLEM, "packed = true"))


def test_evaluate_gives_every_result_of_a_packed_case(case_file):
    [case] = gumcheck.evaluate(case_file("model", PROBLEM, HEAD), trials=0).cases
    assert {value.name: value.analytic for value in case.results}["r.p.s"] == 1


@pytest.mark.parametrize("name", ["outputs", "freedom-joint", "correlation-covariance-exact"])
def test_each_problem_alone_has_the_same_results(name):
    case = load_case(bundled_files()[f"systematic-{name}"])
    for part in build_question(case, case.text.data["problem"], "analytic", {}, Plan()).parts():
        alone = Reference().solve(part.request.model_dump())
        assert [alone[r.name] for r in part.asked] == [r.analytic for r in part.asked]
