import json
import math
from itertools import islice

import pytest

import gumcheck
from gumcheck.adapters.reference import Reference
from gumcheck.files.text import read_toml
from gumcheck.grading.records import build_record
from gumcheck.kinds import KINDS
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import bundled_files, is_systematic, select
from gumcheck.solving.case import solve_case
from gumcheck.solving.fresh import further, generated, restated, varied
from refimpl.formula.operations import OPERATIONS

FILES = {name: path for name, path in bundled_files().items() if not is_systematic(path)}
VALID = [name for name, path in FILES.items() if "refusal" not in read_toml(path).data]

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


@pytest.mark.slow
def test_a_tool_that_replays_stored_answers_is_caught(cli, tmp_path):
    (tmp_path / "replay.py").write_text(REPLAY)
    common = ("qualify", "quam-a1-*", "didenko-mat*", "--format", "json", "--trials", 100_000)
    assert cli(*common, "--adapter", "reference", "--out", "honest").returncode == 0
    assert cli(*common, "--adapter", "replay:Tool").returncode == 0
    assert cli(*common, "--adapter", "replay:Tool", "--fresh", 2, "--out", "run").returncode == 1
    record = json.loads((tmp_path / "run/record.json").read_text("utf-8"))
    assert [case["checks"][0]["status"] for case in record["cases"]][:6] == ["pass"] * 2 + [
        "fail"
    ] * 4
    again = varied(
        load_cases(select(common[1:3])), record["qualification"]["fresh"], record["seed"]
    )
    assert problems(again) == [case["problem"] for case in record["cases"][2:6]]


def test_the_seed_decides_the_problems():
    first = problems(generated(2, seed=5))
    assert first == problems(generated(2, seed=5))
    assert not any(problem in first for problem in problems(generated(2, seed=6)))
    assert [case.file.kind for case in generated(1, seed=5)] == list(KINDS)


@pytest.mark.slow
def test_simulation_confirms_the_references_of_generated_problems():
    record = build_record([solve_case(c, 1, 50_000) for c in generated(4, seed=1)], seed=1)
    assert [(c.id, k.quantity) for c in record.cases for k in c.checks if k.status != "pass"] == []
    assert record.verdict == "pass"


@pytest.mark.parametrize("case_id", FILES)
def test_every_bundled_case_can_be_varied(case_id, bundled_cases):
    case = bundled_cases[case_id]
    [variation] = varied([case], 1, seed=1)
    assert variation.text.data["problem"] != case.text.data["problem"]
    assert variation.text.data["problem"].keys() == case.text.data["problem"].keys()


@pytest.mark.slow
@pytest.mark.parametrize("case_id", VALID)
def test_a_restated_case_has_the_same_answer(case_id, bundled_cases):
    """A model's outputs keep their values. Any other kind's are scaled by one power of ten."""
    case = bundled_cases[case_id]
    [again] = restated([case], 1, seed=1)
    assert json.dumps(again.text.data["problem"]) != json.dumps(case.text.data["problem"])
    old, new = (solve_case(either, seed=1, trials=0).results for either in (case, again))
    if case.file.kind == "model":
        for part in ("estimate", "u", "U"):
            before, after = (
                sorted(results.analytic[f"{y}.{part}"] or 0 for y in problem.outputs)
                for problem, results in ((case.problem, old), (again.problem, new))
            )
            assert after == pytest.approx(before, rel=1e-9, abs=0)
        assert not case.problem.inputs.keys() >= again.problem.inputs.keys()
        assert len(again.problem.inputs) == len(case.problem.inputs) + 1
    else:
        for name, result in old.by_name.items():
            least = 1e-9 if result.role == "correlation" else 0
            if not result.feature or abs(result.analytic or 0) <= least:
                continue
            ratio = new.by_name[name].analytic / result.analytic
            assert ratio == pytest.approx(10 ** round(math.log10(ratio)), rel=1e-6, abs=0), name


@pytest.mark.slow
def test_random_formulas_use_the_whole_grammar():
    models = islice(further(400, seed=1), 400)
    formulas = [f for case in models for f in case.problem.formulas().values()]
    used = {step.operation for formula in formulas for step in formula.steps}
    assert used == OPERATIONS.keys() | {"name", "number", "pi"}


@pytest.mark.slow
def test_simulation_confirms_the_references_of_random_formulas():
    record = build_record([solve_case(c, 1, 50_000) for c in further(8, seed=1)], seed=1)
    assert record.verdict == "pass"


class Analytic(Reference):
    kinds, methods = ("model",), ("analytic",)


class DropsSmallInputs(Analytic):
    def solve(self, request):
        for stated in request["problem"]["inputs"].values():
            stated["u"] *= stated["u"] > 1e-4
        return super().solve(request)


class WrittenForOneCase(Analytic):
    def solve(self, request):
        a = request["problem"]["inputs"]["a"]
        own = {"outputs": {"y": "2 * a"}, "inputs": {"a": a}}
        return super().solve(request | {"problem": own})


OWN = 'outputs.y = "2 * a"\ninputs.a = { distribution = "normal", value = 3.0, u = 0.1 }'


@pytest.mark.slow
def test_a_threshold_that_no_variation_reaches_is_caught(case_file):
    record = gumcheck.qualify(
        [case_file("model", OWN)], adapter=DropsSmallInputs(), fresh=12, seed=1
    )
    assert {"restated" in case.id for case in record.cases if case.verdict != "pass"} == {True}


@pytest.mark.slow
def test_a_tool_for_one_case_is_not_blamed_for_other_words(case_file):
    record = gumcheck.qualify(
        [case_file("model", OWN)], adapter=WrittenForOneCase(), fresh=3, seed=1
    )
    assert (record.verdict, len(record.cases)) == ("pass", 4)
    assert record.qualification.note_codes[0].code == "qualify.written-for-case"
