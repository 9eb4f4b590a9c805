import json

import pytest

from gumcheck.grading.records import build_record
from gumcheck.kinds import KINDS
from gumcheck.loading import solving
from gumcheck.loading.cases import load_cases
from gumcheck.loading.fresh import generated, varied
from gumcheck.loading.selection import select

# Answers from a stored run: by the request's id or, for a new id, those of the case that it varies.
REPLAY = """
import json

class Tool:
    name, version, kinds, methods = "replay", "1", ["model", "worst-case"], ["analytic"]

    def solve(self, request):
        with open("honest/record.json", encoding="utf-8") as file:
            cases = json.load(file)["cases"]
        [case] = [case for case in cases if request["id"].startswith(case["id"])]
        return {c["quantity"]: c["reported"] for c in case["checks"] if c["method"] == "analytic"}
"""


def problems(cases):
    return [case.text.data["problem"] for case in cases]


def test_a_tool_that_replays_stored_answers_is_caught(cli, tmp_path):
    (tmp_path / "replay.py").write_text(REPLAY)
    common = ("qualify", "quam-*", "didenko-mat*", "--format", "json", "--trials", 100_000)
    assert cli(*common, "--adapter", "reference", "--out", "honest").returncode == 0
    assert cli(*common, "--adapter", "replay:Tool").returncode == 0
    assert cli(*common, "--adapter", "replay:Tool", "--fresh", 2, "--out", "run").returncode == 1
    record = json.loads((tmp_path / "run/record.json").read_text("utf-8"))
    assert [case["checks"][0]["status"] for case in record["cases"]] == ["pass"] * 2 + ["fail"] * 4
    again = varied(
        load_cases(select(common[1:3])), record["qualification"]["fresh"], record["seed"]
    )
    assert problems(again) == [case["problem"] for case in record["cases"][2:]]


def test_the_seed_decides_the_problems():
    first = problems(generated(2, seed=5))
    assert first == problems(generated(2, seed=5))
    assert not any(problem in first for problem in problems(generated(2, seed=6)))
    assert [case.file.kind for case in generated(1, seed=5)] == list(KINDS)


@pytest.mark.slow
def test_simulation_confirms_the_references_of_generated_problems():
    record = build_record([solving.evaluate(c, 1, 50_000) for c in generated(4, seed=1)], seed=1)
    assert [(c.id, k.quantity) for c in record.cases for k in c.checks if k.status != "pass"] == []
    assert record.verdict == "pass"


@pytest.mark.parametrize("case", load_cases(select([])), ids=lambda case: case.file.id)
def test_every_bundled_case_can_be_varied(case):
    [variation] = varied([case], 1, seed=1)
    assert variation.text.data["problem"] != case.text.data["problem"]
    assert variation.text.data["problem"].keys() == case.text.data["problem"].keys()
