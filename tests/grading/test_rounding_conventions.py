"""A tool is graded by its own rule of rounding, and gets no key that it has not declared."""

import json

import pytest

import gumcheck
from gumcheck.adapters.reference import Reference
from gumcheck.loading.cases import load_case
from gumcheck.loading.selection import bundled_files
from gumcheck.progress import Watcher
from gumcheck.runs.export import questions_of, sheet
from gumcheck.runs.verify import verify
from gumcheck.solving.plan import Plan
from gumcheck.tools.workbook.cell_map import CellMap

ONE_DIGIT = "trap-model-rounding-one-digit"  # U = 0.34
X = {"distribution": "normal", "value": 1.23456, "u": 0.00605}
MODEL = {"k": 2, "outputs": {"y": "x", "z": "10 * x"}, "inputs": {"x": X}}


class Tool(Reference):
    """It rounds by ``rule`` unless the problem has one, and keeps the requests."""

    methods = ("analytic",)

    def __init__(self, declared, rule="nearest", ignores=()):
        self.conventions = {key: value for key, value in declared.items() if key != "cmc"}
        self.takes = ["cmc"] if declared.get("cmc") else []
        self.rule, self.ignores, self.requests = rule, ignores, []

    def solve(self, request):
        self.requests.append(request)
        read = {key: value for key, value in request["problem"].items() if key not in self.ignores}
        return super().solve(request | {"problem": {"round_u": self.rule} | read})


def qualified(tool, kind="model", problem=MODEL, written=None, **keys):
    case = {"kind": kind, "problem": problem | keys}
    return gumcheck.qualify(case, adapter=tool, **written or {})


def having(record, status):
    return {check.quantity for check in record.cases[0].checks if check.status == status}


def rounded(outputs):
    return {f"{name}.{part}_rounded" for name in outputs for part in ("U", "estimate")}


@pytest.mark.parametrize("declared", ["nearest", "up", "up-over-5-percent"])
@pytest.mark.parametrize("rule", ["nearest", "up"])
def test_a_tool_is_held_to_the_rule_that_it_declares(declared, rule):
    record = gumcheck.qualify(ONE_DIGIT, adapter=Tool({"round_u": declared}, rule))
    agrees = (declared == "nearest") == (rule == "nearest")  # 0.3 is 12 % less than 0.34
    assert having(record, "fail") == (set() if agrees else {"y.U_rounded"})
    assert not record.standing.failed


@pytest.mark.parametrize(
    ("conventions", "keys", "sent", "withheld"),
    [
        ({}, {"round_u": "up"}, set(), "yz"),
        ({}, {"round_u": "nearest"}, set(), ""),
        ({"cmc": False}, {"cmc": {"z": 0.5}}, set(), "z"),
        ({"round_u": "up"}, {"round_u": "up", "cmc": {"z": 0.5}}, {"round_u"}, "z"),
        (
            {"round_u": "nearest", "cmc": True},
            {"round_u": "up", "cmc": 0.05},
            {"round_u", "cmc"},
            "",
        ),
    ],
)
def test_only_declared_keys_are_sent(tmp_path, conventions, keys, sent, withheld):
    tool, written = Tool(conventions), {"out": tmp_path, "formats": "csv"}
    record = qualified(tool, written=written, **keys)
    [request] = tool.requests
    assert request["problem"].keys() - MODEL.keys() == sent
    assert not rounded(withheld) & set(request["quantities"])
    assert (record.verdict, having(record, "unsupported")) == ("pass", rounded(withheld))
    assert verify(Watcher(), tmp_path, True, (), 1)


def test_another_kind_is_asked_as_if_it_had_no_such_keys():
    tool, problem = Tool({}), {"data": [1.0, 2.0, 4.0]}
    record = qualified(tool, "series", problem, round_u="up", cmc=9.0)
    assert tool.requests[0]["problem"] == problem
    assert record.verdict == "pass" and not having(record, "unsupported")


def test_a_tool_that_declares_the_cmc_and_ignores_it_fails():
    record = qualified(Tool({"cmc": True}, ignores=["cmc"]), cmc={"y": 0.25})
    assert having(record, "fail") == rounded("y")
    assert json.loads(record.cases[0].reproducers[0].request)["problem"]["cmc"] == {"y": 0.25}
    assert not record.qualification.tool.other_conventions


@pytest.mark.parametrize(("rule", "status"), [("up", "pass"), ("nearest", "fail")])
def test_an_answer_sheet_declares_its_rule(tmp_path, rule, status):
    questions = questions_of(load_case(bundled_files()[ONE_DIGIT]), ["analytic"], Plan())
    filled = json.loads(sheet([questions], Plan(), "json"))
    assert filled["software"]["round_u"] == "nearest"
    filled["software"]["round_u"] = rule
    filled["cases"][0]["answers"]["analytic"]["y.U_rounded"] = 0.4
    (path := tmp_path / "answers.json").write_text(json.dumps(filled))
    assert having(gumcheck.qualify(answers=path), status) == {"y.U_rounded"}


def test_a_map_declares_its_rule():
    cells = {"inputs": {"x": {"cell": "A1"}}, "results": {"y.U_rounded": {"cell": "A2"}}}
    stated = CellMap.model_validate({"format": 1, "conventions": {"round_u": "Up"}} | cells)
    assert stated.followed()["round_u"] == "up"
