"""A trap can spring only if what it is about reaches the tool."""

import json
import math

import pytest

import gumcheck
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import build_question, question_of
from gumcheck.loading.cases import load_case
from gumcheck.loading.selection import bundled_files
from gumcheck.record.protocol import Answer
from gumcheck.record.schema import METHODS
from gumcheck.solving.plan import Plan

ONLY_OURS = "No tool is asked"


def sent(path):
    case = load_case(path).for_tools
    request = build_question(case, case.text.data["problem"], "analytic", {}, Plan()).request
    return json.loads(json.dumps(request.model_dump()))


def test_the_base_of_the_integer_trap_is_whole():
    base = sent(bundled_files()["trap-model-integer-base"])["trees"]["y"]["args"][0]["number"]
    assert repr(base) == "10"


@pytest.mark.parametrize(
    ("text", "number"),
    [("7", "7"), ("007", "7"), ("7.0", "7.0"), ("7.", "7.0"), ("7e0", "7.0"), ("9" * 20, "1e+20")],
)
def test_a_number_in_a_formula_is_sent_as_written(text, number, case_file):
    problem = (
        f'outputs.y = "{text} * a"\ninputs.a = {{ distribution = "normal", value = 1, u = 1 }}'
    )
    assert repr(sent(case_file("model", problem))["trees"]["y"]["args"][0]["number"]) == number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("2", "2"),
        ("2.0", "2.0"),
        ('"2"', "2"),
        ('"2.0"', "2.0"),
        ('"2 V"', "2"),
        ('"2.0 V"', "2.0"),
    ],
)
def test_a_value_is_sent_as_written(text, number, case_file):
    stated = f'{{ distribution = "normal", value = {text}, u = {text} }}'
    inputs = sent(case_file("model", f'outputs.y = "a"\ninputs.a = {stated}'))["problem"]["inputs"]
    assert (repr(inputs["a"]["value"]), repr(inputs["a"]["u"])) == (number, number)


def test_a_trap_asks_a_tool_what_it_checks_or_says_that_it_does_not(bundled_runs):
    for name, run in bundled_runs.items():
        if name.startswith("trap-"):
            data = run.case.text.data["problem"]
            asked = {r.name for m in METHODS for r in question_of(run, data, m, 1).asked}
            unasked = {check.quantity for check in run.case.file.checks} - asked
            assert bool(unasked) == (ONLY_OURS in run.case.file.description), (name, unasked)


@pytest.mark.parametrize(
    ("name", "quantity", "right"),
    [
        ("correlated-scales", "d.u", 2.1e-35 * math.sqrt(2 * (1 - 0.9992))),
        ("estimate-carry", "y.estimate_rounded", 1000),
        ("integer-base", "y.u", math.log(10)),
        ("integer-u", "y.u", math.sqrt(5)),
        ("power-both", "z.u", math.hypot(12 * 0.01, 8 * math.log(2) * 0.03)),
        ("zero-variance-correlated", "y.u", math.sqrt(0.142)),
    ],
)
def test_the_holes_have_their_right_values(name, quantity, right, shared):
    path = shared("failing-inputs/detection") / f"{name}.toml"
    [case] = gumcheck.evaluate(path, trials=0).cases
    values = {value.name: value.analytic for value in case.results}
    assert values[quantity] == pytest.approx(right, rel=1e-12, abs=0)


def test_zero_to_an_uncertain_power_has_no_slope(case_file):
    problem = 'outputs.y = "0^a"\ninputs.a = { distribution = "normal", value = 2, u = 0.1 }'
    [case] = gumcheck.evaluate(case_file("model", problem), trials=0).cases
    assert {value.name: value.analytic for value in case.results}["y.u"] == 0


@pytest.mark.parametrize(("u", "status"), [(0.0, "pass"), (1e-17, "pass"), (1e-12, "fail")])
def test_an_uncertainty_of_zero_may_be_given_as_rounding_noise(u, status, case_file):
    problem = 'outputs.y = "a / a"\ninputs.a = { distribution = "normal", value = 3, u = 0.1 }'
    case = load_case(case_file("model", problem))
    question = build_question(case, case.text.data["problem"], "analytic", {}, Plan()).only("y.u")
    [check] = grade(question, Answer(id="", results={"y.u": u}), None, 5.0)
    assert check.status == status
