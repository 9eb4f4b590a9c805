import json

import pytest

from gumcheck import kinds
from gumcheck.solving import fresh
from gumcheck.solving.case import solve_case

KINDS = ["accuracy-class", "calibration", "impedance", "model", "window", "worst-case"]


@pytest.mark.parametrize("kind", KINDS)
def test_results_have_the_contracts_names_and_values(kind, shared, cli):
    folder = shared("contract")
    expected = json.loads((folder / "expected.json").read_text("utf-8"))[f"{kind}.toml"]
    done = cli("evaluate", folder / f"{kind}.toml", "--json", "--trials", 0)
    found = json.loads(done.stdout)
    assert found["monte_carlo"] == {}
    assert {name: found["analytic"][name] for name in expected} == pytest.approx(expected, 1e-11, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_case_without_checks_is_compared_with_its_simulation(kind, shared, validate):
    record = validate(shared("contract") / f"{kind}.toml")
    assert record.verdict == "pass"
    assert record.counts["pass"] >= 5


@pytest.mark.parametrize("kind", kinds.KINDS)
def test_every_kind_has_its_name_and_equations_and_needs_only_known_words(kind):
    case = fresh.plain(kind)
    assert kind == case.problem.KIND
    assert case.problem.equations()
    results = solve_case(case, seed=1, trials=0).results.by_name.values()
    assert {result.needs for result in results} <= {"", *kinds.TAKES}
