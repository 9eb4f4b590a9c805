"""A tool is sent only what it declares that it takes."""

import json

import pytest

from gumcheck.adapters import evaluate_tree
from gumcheck.adapters.reference import Reference
from gumcheck.faults.planted import Planted
from gumcheck.grading.answers.detection import mistaken_values
from gumcheck.grading.answers.trees import tree_of
from gumcheck.kinds.catalogue import CATALOGUE
from gumcheck.loading.cases import case_of_data
from gumcheck.loading.stated_inputs import stated_inputs
from gumcheck.progress import Watcher
from gumcheck.runs import qualify
from gumcheck.runs.export import questions_of, sheet
from gumcheck.solving.plan import Plan
from gumcheck.tools.answer_sheet.tool import SheetTool
from gumcheck.tools.process.served import Served
from gumcheck.tools.process.tool import ProcessTool
from refimpl.formula import parse

PLAN = Plan(trials=20_000)
INPUTS = {
    "a": {"distribution": "Gaussian", "value": 1, "U": 0.2, "coverage": 0.95, "dof": 12},
    "b": {"value": 2, "resolution": 0.1, "doubt": 0.1},
    "c": {"data": [1.0, 1.1, 1.3], "sd": 0.2, "dof": 30},
    "d": {"components": [{"distribution": "triangle", "low": 0.1, "mode": 0.2, "high": 0.3}]},
}
UNEQUAL = {"distribution": "uniform", "value": 2.0, "low": 1.95, "high": 2.1}
TRIANGLE = {"distribution": "triangular", "low": 0.5, "mode": 1.0, "high": 5.0}


def case(y="a + b + c + d", name="own", head=None, **inputs):
    problem = {"outputs": {"y": y}, "inputs": inputs or INPUTS}
    data = {"format": 1, "id": name, "kind": "model", "problem": problem}
    return case_of_data(data | (head or {}))


class Listening(Reference):
    def __init__(self, *takes):
        self.takes, self.heard = takes, []

    def solve(self, request):
        self.heard.append(request["problem"])
        return super().solve(request)


def checks(adapter, loaded):
    with ProcessTool(lambda: Served(adapter), "tool") as tool:
        return qualify.graded(qualify.examiner_for(tool, [loaded], PLAN), Watcher()).cases[0].checks


def statuses(adapter, loaded):
    return {(check.method, check.status) for check in checks(adapter, loaded)}


def test_a_tool_that_declares_nothing_gets_an_equivalent_problem():
    assert statuses(tool := Listening(), case()) == {("analytic", "pass"), ("monte-carlo", "pass")}
    approx = pytest.approx
    assert tool.heard[0]["inputs"] == {
        "a": {"distribution": "normal", "value": 1, "U": 0.2, "k": approx(2.178813), "dof": 12},
        "b": {"distribution": "rectangular", "value": 2, "half_width": 0.05, "dof": 50},
        "c": {
            "distribution": "normal",
            "value": approx(3.4 / 3),
            "u": approx(0.2 / 3**0.5),
            "dof": 30,
        },
        "d": {"components": [{"distribution": "triangular", "low": 0.1, "high": 0.3}]},
    }


def test_a_tool_gets_what_it_declares():
    tool = Listening("resolution", "max")
    assert {status for _, status in statuses(tool, case("max(b, 1)", b=INPUTS["b"]))} == {"pass"}
    expected = {"distribution": "rectangular", "value": 2, "resolution": 0.1, "dof": 50}
    assert tool.heard[0]["inputs"]["b"] == expected


def test_unequal_limits_have_an_equivalent_only_to_first_order():
    by_method = statuses(tool := Listening(), case("x", x=UNEQUAL))
    assert by_method == {("analytic", "pass"), ("monte-carlo", "unsupported")}
    [sent] = tool.heard
    assert sent["inputs"]["x"] == {"distribution": "rectangular", "value": 2, "half_width": 0.075}


@pytest.mark.parametrize(
    "loaded",
    [
        case("x", x=TRIANGLE),
        case("if(b < 9, b, 0)", b=INPUTS["b"]),
        case("x", head={"refusal": "negative"}, x={"value": 0, "resolution": -1}),
    ],
)
def test_what_has_no_equivalent_is_not_sent(loaded):
    tool = Listening("min")
    assert {status for _, status in statuses(tool, loaded)} == {"unsupported"}
    assert tool.heard == []


def test_an_answer_sheet_shows_the_equivalent_and_counts_the_rest_as_unsupported(tmp_path):
    questions = [questions_of(c, ["analytic"], PLAN) for c in (case(), case("min(a, b)", "other"))]
    table = sheet(questions, PLAN, "csv").decode()
    assert "inputs.b.half_width" in table
    assert not any(word in table for word in ("resolution", "Gaussian", "min("))
    filled = json.loads(sheet(questions, PLAN, "json"))
    [shown] = filled["cases"]
    request = {"kind": "model", "method": "analytic", "problem": shown["problem"]}
    answers, right = shown["answers"]["analytic"], Reference().solve(request)
    answers |= {name: right[name] for name in answers}
    (path := tmp_path / "answers.json").write_text(json.dumps(filled))
    tool = SheetTool(path, {})
    record = qualify.graded(qualify.examiner_for(tool, [], PLAN), Watcher())
    assert [graded.verdict for graded in record.cases] == ["pass", "unsupported"]


def test_the_new_keys_have_their_inputs_unit():
    loaded = case(head={"units": dict.fromkeys("abcd", "V")})
    units = {given.path[-1]: given.unit for given in stated_inputs(loaded)}
    assert [units[k] for k in ("resolution", "sd", "mode", "doubt", "coverage")] == [*"VVV", "", ""]


@pytest.mark.parametrize(
    ("mistake", "x", "y"),
    [
        ("half-width-as-u", {"value": 2, "resolution": 0.1}, "x"),
        ("width-as-half-width", UNEQUAL, "x"),
        ("certificate-k-assumed", INPUTS["a"], "x"),
        ("sd-for-sd-of-mean", {"value": 1, "sd": 1, "count": 4}, "x"),
        ("triangular-as-rectangular", TRIANGLE, "x"),
        ("log-as-decimal", UNEQUAL, "if(x >= 1, max(ln(x), 0), 0)"),
    ],
)
def test_a_mistake_is_diagnosed_in_the_new_terms(mistake, x, y):
    tool = Planted(CATALOGUE[mistake])
    tool.methods = ("analytic",)
    assert any(mistake in check.diagnosis for check in checks(tool, case(y, x=x)))


def test_no_mistake_breaks_down_on_the_new_terms():
    inputs = INPUTS | {"e": UNEQUAL, "f": TRIANGLE}
    data = case("if(a > 0, sqrt(a), ln(-a)) + min(b, c, d) + e*f", **inputs).text.data["problem"]
    usable = [f for f in CATALOGUE.values() if f.kind == "model" and "analytic" in f.methods]
    assert sum(bool(mistaken_values(fault, data, None)) for fault in usable) > len(usable) / 2


def test_a_tree_is_evaluated_in_the_branch_taken_alone():
    tree = tree_of(parse("if(x <= 0, max(x, -1, -2), 1/x)", ["x"]))
    assert [evaluate_tree(tree, {"x": x}, {}) for x in (-3.0, 0.0, 4.0)] == [-1, 0, 0.25]
