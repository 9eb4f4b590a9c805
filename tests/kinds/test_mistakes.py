"""The catalogue of mistakes: each is caught, and named, for the right reason."""

import json

import pytest

from gumcheck.grading import tolerances
from gumcheck.grading.answers.detection import catches, detection, mistaken_answer
from gumcheck.grading.answers.questions import question_of
from gumcheck.kinds import KINDS
from gumcheck.kinds.catalogue import CATALOGUE
from gumcheck.kinds.common.fault import Fault
from gumcheck.kinds.model.mistakes.base import FirstOrder, MonteCarlo
from gumcheck.record.schema import METHODS
from gumcheck.rendering.html import render_html
from gumcheck.rendering.terminal import run_summary

Z = tolerances.multiple(1000)


@pytest.fixture(scope="module")
def questions(bundled_runs):
    return {
        (name, method): question_of(run, run.case.text.data["problem"], method, seed=1)
        for name, run in bundled_runs.items()
        for method in METHODS
    }


def test_the_catalogue_covers_every_kind_and_both_methods():
    faults = CATALOGUE.values()
    assert len({fault.title for fault in faults}) == len(faults) >= 50
    assert {fault.kind for fault in faults} == set(KINDS)
    assert {fault.methods for fault in faults} == {METHODS, METHODS[:1], METHODS[1:]}
    assert all(fault.fix and fault.clause and fault.title.endswith(".") for fault in faults)


@pytest.mark.parametrize("fault", CATALOGUE.values(), ids=CATALOGUE)
def test_its_witness_catches_it(fault, questions):
    assert any(catches(questions[fault.witness, m], fault, None, Z) for m in fault.methods)


@pytest.mark.parametrize(
    ("method", "compute"),
    [
        ("analytic", lambda data, _: FirstOrder(data).results()),
        ("monte-carlo", lambda data, settings: MonteCarlo(data, settings).results()),
    ],
    ids=METHODS,
)
def test_the_evaluations_that_mistakes_alter_pass_when_unaltered(method, compute, questions):
    """Otherwise a mistake could be caught for what it was built on."""
    sound = Fault("none", "", "", "", "", "model", (method,), compute)
    own = [q for q in questions.values() if q.asked and q.request.method == method]
    own = [q for q in own if q.request.kind == "model" and not q.followed.get("adaptive")]
    assert mistaken_answer(sound, own[0]).results
    assert [q.request.id for q in own if catches(q, sound, None, Z)] == []


def test_every_trap_says_what_its_mistake_costs(bundled_runs):
    traps = [run.case.file for name, run in bundled_runs.items() if name.startswith("trap-")]
    assert {trap.kind for trap in traps} == set(KINDS)
    assert all(trap.cost and trap.checks for trap in traps)


def test_the_count_in_a_report_is_of_the_checks_that_were_run(questions, graded):
    assert detection(list(questions.values()), None, Z).missed == []
    record = graded("unsupported arcsine", "trap-model-arcsine", "trap-model-triangular")
    assert "triangular-as-rectangular" in record.detection.caught
    assert "arcsine-halved" in {mistake.id for mistake in record.detection.missed}
    assert f"would catch {len(record.detection.caught)} of the {len(CATALOGUE)}" in render_html(
        record
    )


def test_a_mistake_made_by_other_code_is_named_with_its_clause_and_fix(graded):
    record = graded(
        "arcsine", "trap-model-arcsine", "tn1900-e11-attenuator", "trap-model-triangular"
    )
    failed = [check for case in record.cases for check in case.checks if check.status == "fail"]
    failed = [c for c in failed if "shortest" not in c.quantity]  # a rectangle's is anywhere
    assert {check.method for check in failed} == set(METHODS)
    assert {check.diagnosis[0] for check in failed} == {"arcsine-as-rectangular"}
    for text in ("\n".join(run_summary(record)), render_html(record)):
        assert "JCGM 101 6.4.6" in text
        assert "Its standard deviation is a/√2." in text


def test_a_mistake_outside_the_catalogue_is_not_given_a_name(graded):
    record = graded("scale-u=1.37", "trap-model-arcsine*", "trap-model-correlation-*", "gum-h1-*")
    assert not any(check.diagnosis for case in record.cases for check in case.checks)
    assert "no catalogued mistake matches" in "\n".join(run_summary(record))
    assert "No catalogued mistake matches" in render_html(record)


def test_a_mistake_as_an_adapter(cli):
    adapter = "gumcheck.faults.planted:shared-offset-independent"
    done = cli("qualify", "didenko-*", "--adapter", adapter, "--format", "json")
    assert done.returncode == 1
    assert "diagnosis  shared-offset-independent matches" in done.stdout


def test_selftest_fails_where_the_cases_miss_a_mistake(cli):
    done = cli("selftest", "trap-model-arcsine", "--json")
    faults = {fault["id"]: fault for fault in json.loads(done.stdout)["faults"]}
    assert done.returncode == 1
    assert (faults["arcsine-halved"]["caught"], faults["e-as-euler"]["caught"]) == (True, False)
    assert faults["arcsine-halved"]["cases"] == ["trap-model-arcsine"]
