"""No tolerance, status or verdict depends on what anything is called."""

import json
import random
from dataclasses import replace

import pytest

import gumcheck
from gumcheck.adapters.reference import Reference
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import question_of
from gumcheck.grading.records import build_record
from gumcheck.kinds import KINDS, module_of
from gumcheck.kinds.model.reductions import substituted
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.record.protocol import Answer
from gumcheck.solving import fresh
from gumcheck.solving.case import Solution
from refimpl.montecarlo import Settings

# Each of these is also a part of the name of some result.
MISLEADING = ["r", "u", "cov", "b0", "low", "mean"]
MORE = ["U", "k", "dof", "high", "estimate", "limit", "sd", "u_a", "r_a", "region", "validated"]
MORE += ["weighted", "dl", "result", "bound", "chi2", "shortest_low", "invalid_trials", "ratio"]
WITH_MORE_STRUCTURE = [
    "gum-h2-impedance",
    "gum-h4-radon",
    "ea402-s9-multimeter",
    "jcgm102-7.7.2-regions",
    "jcgm102-9.3-polar-x001-r00",
    "didenko-pci-6250-ranges",
    "trap-comparison-excluded",
    "trap-conformity-model",
]
ERRORS = (0, 1e-10, 1e-7, 1e-4, 0.03, 9)  # relative, in a tool's answers
TRIALS = 20_000


def drawn(kind):
    return next(fresh.drawn(kind, kind, module_of(kind, "fresh").generate, 1, seed=21))


def chosen_names(kind, problem):
    """Return the names that the user chose. The other kinds name everything themselves."""
    if kind == "conformity":
        return chosen_names("model", problem.get("model", {}))
    keys = ("outputs", "intermediates", "inputs", "arrangements", "devices", "readings", "names")
    has_names = kind in ("model", "worst-case", "comparison")
    return [name for key in keys if has_names for name in problem.get(key, ())]


def renamed(value, new, key=""):
    """Rename the keys of the tables of names, the members of lists, and what formulas use."""
    if isinstance(value, list):
        return [renamed(member, new, key) for member in value]
    if isinstance(value, str):
        is_word = key in ("distribution", "rule", "reference", "interval", "sampling")
        return value if is_word else new.get(value) or substituted(value, new)
    if not isinstance(value, dict):
        return value
    if key == "arrangements":
        return {new[name]: renamed(moved, new, "readings") for name, moved in value.items()}
    if key in ("outputs", "intermediates", "inputs", "devices", "readings", "cmc"):
        return {new[name]: renamed(member, new) for name, member in value.items()}
    return {name: renamed(member, new, name) for name, member in value.items()}


def misleading(count, rng):
    """Draw that many names. The first, which an output gets, is among the most misleading."""
    return [*rng.sample(MISLEADING, len(MISLEADING)), *rng.sample(MORE, len(MORE))][:count]


def versions(case, seed):
    """Return a case's problem with harmless names, and with misleading ones."""
    kind, problem = case.file.kind, case.text.data["problem"]
    if kind == "comparison" and "names" not in problem:
        problem = problem | {"names": [f"L{i}" for i in range(len(problem["values"]))]}
    old = list(dict.fromkeys(chosen_names(kind, problem)))
    harmless = [f"quantity_{i:02}" for i in range(len(old))]
    head = {"id": case.file.id, "kind": kind, "trials": TRIALS}
    return [
        head | {"problem": renamed(problem, dict(zip(old, names, strict=True)))}
        for names in (harmless, misleading(len(old), random.Random(f"{seed} {case.file.id}")))
    ]


def spoiled(values, seed):
    """Put an error into each value, by its place and not by its name."""
    rng = random.Random(seed)
    return {name: value + rng.choice(ERRORS) * (value or 1e-6) for name, value in values.items()}


class Sloppy(Reference):
    def solve(self, request):
        right = super().solve(request)
        return spoiled({name: right[name] for name in request["quantities"]}, request["id"])


def judged(checks):
    return [(c.role, c.feature, c.status, c.tolerance, c.weak, c.diagnosis) for c in checks]


def outcomes(record):
    cases = {
        case.id: (
            judged(case.checks),
            case.verdict,
            case.sound,
            [(row.estimate, row.low, row.high, row.coverage) for row in case.statements],
            [(row.claim_code.code, row.outcome) for row in case.assumptions],
            [message.code for message in (*case.note_codes, *case.warning_codes)],
            list(case.first_order.values()),
        )
        for case in record.cases
    }
    requirements = {traced.id: traced.status for traced in record.traceability}
    return cases, requirements, record.verdict, record.partial


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_renaming_inputs_and_outputs_changes_nothing(seed, monkeypatch):
    """Both versions get a coarser reference and no smaller reproducers, which only saves time."""
    monkeypatch.setattr("refimpl.model.large_run._MOST_POINTS", 2**13)
    monkeypatch.setattr("gumcheck.grading.answers.grader._MOST_SIMULATIONS_SHRUNK", 0)
    cases = [*map(drawn, KINDS), *load_cases(select(WITH_MORE_STRUCTURE))]
    pairs = [pair for pair in (versions(case, seed) for case in cases) if pair[0] != pair[1]]
    assert {plain["kind"] for plain, _ in pairs} == {
        *("model", "worst-case", "comparison", "conformity")
    }
    for plain, hostile in pairs:
        assert outcomes(gumcheck.evaluate(hostile)) == outcomes(gumcheck.evaluate(plain))
    plain, hostile = zip(*pairs, strict=True)
    assert outcomes(gumcheck.validate(hostile)) == outcomes(gumcheck.validate(plain))
    graded = gumcheck.qualify(Sloppy(), hostile)
    assert min(graded.counts["pass"], graded.counts["fail"]) > 50
    assert outcomes(graded) == outcomes(gumcheck.qualify(Sloppy(), plain))


def with_other_names(results, rng):
    """Give every result a name that would suit another role."""
    pool = [f"{a}.{b}" for a in MISLEADING + MORE for b in MISLEADING + MORE] + MISLEADING
    new = dict(zip(results.by_name, rng.sample(pool, len(results.by_name)), strict=True))
    return replace(
        results,
        by_name={new[name]: replace(r, name=new[name]) for name, r in results.by_name.items()},
        simulated_only={new[name] for name in results.simulated_only},
        unsteady={new[name] for name in results.unsteady if name in new},
    )


def gradings(case, results):
    results.derive_scales()
    solution = Solution(case, results, TRIALS)
    record = build_record([solution], seed=1, command="evaluate")
    yield judged(record.cases[0].checks), record.cases[0].sound
    for method in ("analytic", "monte-carlo"):
        question = question_of(solution, case.text.data["problem"], method, seed=1)
        right = {
            r.name: r.analytic if method == "analytic" else r.reference for r in question.asked
        }
        for digits in (None, 2):
            answer = Answer(id="", results=spoiled(right, 1))
            yield judged(grade(question, answer, digits, 4.0))


@pytest.mark.parametrize("kind", KINDS)
def test_renaming_results_changes_nothing(kind):
    case = drawn(kind)
    results = case.problem.solve(case.units, Settings(TRIALS, seed=1), document=True)
    misnamed = with_other_names(results, random.Random(kind))
    expected = list(gradings(case, results))
    assert expected[1]
    assert list(gradings(case, misnamed)) == expected


@pytest.mark.parametrize("name", ["R", *MISLEADING])
def test_a_tenfold_u_fails_whatever_the_output_is_called(name):
    class Tenfold:
        name, version, kinds, methods = "Tenfold", "1", ["model"], ["analytic"]

        def solve(self, request):
            return {f"{name}.estimate": 1e-6, f"{name}.u": 7e-9}

    x = {"distribution": "normal", "value": 1e-6, "u": 7e-10}
    case = {"kind": "model", "problem": {"outputs": {name: "x"}, "inputs": {"x": x}}}
    statuses = {c.quantity: c.status for c in gumcheck.qualify(Tenfold(), case).cases[0].checks}
    assert (statuses[f"{name}.estimate"], statuses[f"{name}.u"]) == ("pass", "fail")


@pytest.mark.parametrize("name", ["V", "result", "reading"])
def test_a_reading_keeps_its_unit_whatever_it_is_called(name):
    readings = {name: {"value": "9 V", "device": "v"}, "I": {"value": "2 A", "device": "i"}}
    readings["gain"] = {"value": 2, "device": "g"}
    devices = {"v": {"a": "1 mV"}, "i": {"a": "1 mA"}, "g": {"a": 0.01}}
    problem = {"formula": f"{name} * I * gain", "devices": devices, "readings": readings}
    [budget] = (
        gumcheck.evaluate({"kind": "worst-case", "problem": problem}, trials=0).cases[0].budgets
    )
    assert ([term.unit for term in budget.terms], budget.total.unit) == (["V", "A", ""], "W")


def test_a_baseline_that_took_a_contribution_for_a_correlation_shows_nothing_worse(tmp_path):
    x = {"distribution": "normal", "value": 2, "u": 0.1}
    case = {"id": "radius", "kind": "model", "problem": {"outputs": {"r": "x"}, "inputs": {"x": x}}}
    for quantity, worse in (("r.contribution.x", 0), ("r.other", 1)):
        checks = [{"quantity": quantity, "method": "analytic", "status": "pass"}]
        baseline = {
            "format": 1,
            "command": "qualify",
            "cases": [{"id": "radius", "checks": checks}],
        }
        (tmp_path / "record.json").write_text(json.dumps(baseline))
        record = gumcheck.qualify(Reference(), case, baseline=tmp_path, trials=100_000)
        assert len(record.baseline.worse) == worse
