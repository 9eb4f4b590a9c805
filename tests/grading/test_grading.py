import json
from pathlib import Path

import jsonschema
import pytest

from gumcheck.adapters import evaluate_tree
from gumcheck.evidence.store import to_json
from gumcheck.files import resources
from gumcheck.files.text import read_toml
from gumcheck.grading.answers.trees import tree_of
from gumcheck.loading.selection import bundled_files
from gumcheck.schemas import generate
from refimpl.formula import parse

SUM = "jcgm101-9.2.2-additive-normal"


def statuses(record, method):
    checks = (check for case in record.cases for check in case.checks)
    return {check.quantity: check.status for check in checks if check.method == method}


def failed(record, method="analytic"):
    return [quantity for quantity, status in statuses(record, method).items() if status != "pass"]


def one_input(case_file, value, u):
    stated = f'{{ distribution = "normal", value = {value}, u = {u} }}'
    return case_file("model", f'outputs.y = "x"\ninputs.x = {stated}')


def shipped(name):
    return json.loads((resources.SCHEMAS / f"{name}.json").read_text("utf-8"))


def test_the_reference_passes_every_case_through_the_protocol_and_all_fits_the_schemas(graded):
    record = graded("none", own_process=True)
    assert record.verdict == "pass"
    assert record.counts["pass"] == sum(record.counts.values()) > 1500
    assert [traced.id for traced in record.traceability if traced.status != "pass"] == []
    assert record.standing.failed == []
    some = [case for case in record.cases if not case.packed or "outputs" in case.id]
    stored = to_json(record.model_copy(update={"cases": some}))
    jsonschema.validate(json.loads(stored), shipped("record"))
    protocol = jsonschema.Draft202012Validator(shipped("protocol"))
    for line in Path("requests").read_text().splitlines():
        if "systematic-operation" not in line:
            protocol.validate(json.loads(line))
        assert "published" not in line
    assert not protocol.is_valid({"id": "x", "results": {"y.u": "1"}})


def test_the_shipped_schemas_are_current_and_describe_the_cases():
    assert {name: shipped(name) for name in generate()} == generate(), "python -m gumcheck.schemas"
    cases = jsonschema.Draft202012Validator(shipped("case"))
    for path in (path for path in bundled_files().values() if "-operation-" not in path.name):
        cases.validate(data := read_toml(path).data)
    assert not cases.is_valid(data | {"problem": data["problem"] | {"spam": 1}})


def test_a_tool_is_graded_against_the_reference_and_not_a_misprint(graded):
    [case] = graded("none", "didenko-pci-6250-ranges").cases
    [check] = [check for check in case.checks if check.quantity == "two_ranges.limit"]
    assert (check.reference, check.reported) == pytest.approx((2.15e-3, 2.15e-3))
    assert (check.status, check.correct_digits, check.diagnosis) == ("pass", 15, [])


@pytest.mark.parametrize(("factor", "wrong"), [(1 + 1e-9, []), (1 + 1e-7, ["Y.u"])])
def test_tight_agreement(factor, wrong, graded):
    record = graded(f"scale-u={factor}", SUM)
    assert (failed(record), failed(record, "monte-carlo")) == (wrong, [])


def test_rounded_results_pass_at_their_own_digits_only(graded):
    verdicts = [graded("round", "tn1900-e2-temperature", digits=n).verdict for n in (2, 3, None)]
    assert verdicts == ["pass", "fail", "fail"]


@pytest.mark.parametrize(
    ("value", "u", "shift", "digits", "wrong"),
    [
        (1e7, 1e-4, 1e-5, None, True),  # right to 12 digits of its size, and off by u/10
        (1e7, 1e-4, 2e-9, None, False),  # one unit of rounding
        (0, 1, 1e-12, None, False),  # no digit of zero is right, and it does not matter
        (1, 1e3, 1e-3, None, True),
        (5, 0.023, 4e-4, 2, False),
        (5, 0.023, 6e-4, 2, True),
    ],
)
def test_an_estimate_is_judged_by_its_uncertainty_and_its_size(
    value, u, shift, digits, wrong, graded, case_file
):
    record = graded(f"shift={shift} analytic", one_input(case_file, value, u), digits=digits)
    assert failed(record) == ["y.estimate"] * wrong


def test_a_biased_simulation_fails_and_cannot_widen_its_tolerance(graded):
    assert failed(graded("scale-u=1.02 monte", SUM), "monte-carlo") == ["Y.u"]
    assert "Y.u" in failed(graded("widen monte", SUM), "monte-carlo")
    assert {
        json.loads(line).get("trials") for line in Path("requests").read_text().splitlines()
    } == {None, 100_000}


def test_declared_conventions_are_followed_and_undeclared_ones_fail(graded):
    record = graded("fractional", "ea402-s12-water-meter")
    assert record.verdict == "pass"
    assert record.qualification.tool.conventions["dof_rounding"] == "fractional"
    undeclared = graded("fractional-undeclared", "ea402-s12-water-meter")
    assert failed(undeclared) == ["e_av.dof_used", "e_av.k", "e_av.U"]


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        ("none", "pass"),
        ("accept", "fail"),
        ("unsupported", "unsupported"),
        ("empty", "not-run"),
        ("die", "error"),
    ],
)
def test_an_invalid_problem_passes_only_by_being_refused(fault, status, graded):
    assert {check.status for check in graded(fault, "refusal-cycle").cases[0].checks} == {status}


def test_refusing_everything_or_supporting_nothing_is_no_pass(graded):
    assert graded("refuse", SUM, "refusal-*").verdict == "fail"
    assert graded("unsupported jcgm", SUM, "refusal-*").verdict == "incomplete"
    assert graded("unsupported jcgm", SUM, "tn1900-e1-weighing").verdict == "pass"


def test_a_failure_is_cut_down_to_its_cause(graded):
    [case] = graded("arcsine analytic", "tn1900-e11-attenuator").cases
    [reproducer] = case.reproducers
    request = json.loads(reproducer.request)
    assert request["problem"] == {
        "outputs": {"L_X": "dL_D"},
        "inputs": {"dL_D": {"distribution": "arcsine", "value": 0, "half_width": 0.00198}},
    }
    assert request["quantities"] == ["L_X.u"]
    assert reproducer.check.reported / reproducer.check.reference == pytest.approx((2 / 3) ** 0.5)


def test_nist_files_are_cases_for_a_tool_too(graded, shared):
    folder = shared("nist-strd")
    record = graded("none", *(folder / f"{name}.dat" for name in ("Filip", "Longley", "NumAcc4")))
    assert record.verdict == "pass"
    analytic = [c for case in record.cases for c in case.checks if c.method == "analytic"]
    assert min(check.correct_digits for check in analytic) >= 13


def test_a_long_formula_gives_a_shallow_tree_of_the_same_value():
    text = "1" + "".join(f" {'+-'[i % 2]} x / {i} / 2" for i in range(1, 2000))
    tree = json.loads(json.dumps(tree_of(parse(text, ["x"]))))
    expected = 1 + sum((-1) ** i * 3 / i / 2 for i in range(1, 2000))
    assert evaluate_tree(tree, {"x": 3}, {}) == pytest.approx(expected, rel=1e-13)


def test_a_mean_that_one_rare_trial_can_throw_is_not_required(graded):
    """H.4 divides by a t with 4 degrees of freedom, which reaches zero once in a million trials."""
    [case] = graded("scale-u=1 monte", "gum-h4-radon").cases
    asked = {check.quantity for check in case.checks if check.method == "monte-carlo"}
    assert "A_x.low" in asked
    assert "A_x.estimate" not in asked
