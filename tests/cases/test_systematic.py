"""The systematic cases: as the script writes them, fair to a correct tool, and without holes."""

import subprocess
import sys
from collections import defaultdict
from itertools import islice

import pytest
from dual_tool import Dual

import gumcheck
from gumcheck.adapters.serve import respond
from gumcheck.grading.answers.marking import grade
from gumcheck.grading.answers.questions import build_question
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.record.protocol import Answer
from gumcheck.solving import fresh
from gumcheck.solving.plan import Plan
from refimpl.formula.operations import OPERATIONS

pytestmark = pytest.mark.slow


def questions_of(cases):
    return [build_question(c, c.text.data["problem"], "analytic", {}, Plan()) for c in cases]


@pytest.fixture(scope="module")
def questions():
    return questions_of(load_cases(select(["systematic-operation-*", "systematic-correlation-*"])))


def statuses(tool, question):
    answer = Answer(**respond(tool, question.request.model_dump_json().encode()))
    return {check.status for check in grade(question, answer, None, 5.0)}


def test_the_files_are_what_the_script_writes(root, tmp_path):
    script = root / "scripts/write_systematic.py"
    subprocess.run([sys.executable, script, tmp_path], check=True)
    written, bundled = (
        {path.name: path.read_text("utf-8") for path in folder.iterdir()}
        for folder in (tmp_path, root / "cases/systematic")
    )
    assert written == bundled


def test_the_script_shares_no_code_with_the_reference(root):
    for path in (root / "scripts").rglob("*.py"):
        imports = [line for line in path.read_text("utf-8").splitlines() if "import " in line]
        assert not [line for line in imports if "refimpl" in line or "gumcheck" in line]


def test_a_correct_tool_passes_them_and_random_formulas(questions):
    formulas = islice(fresh.further(300, seed=1), 300)
    for question in [*questions, *questions_of(formulas)]:
        assert statuses(Dual(), question) - {"unsupported"} == {"pass"}, question.request.id


def sort_of(argument):
    value, slopes = argument
    special = value if value in (0, 1, -1) else "whole" if value % 1 == 0 else "fractional"
    return bool(slopes), value < 0, special


def test_no_short_cut_can_be_wrong_unnoticed(questions):
    """For each operation and each sort of input that it meets, spoil the value or one slope."""
    met, unnoticed = defaultdict(dict), []
    for question in (q for q in questions if "-operation-" in q.request.id):

        def note(op, arguments, _, question=question):
            if all(list(slopes.values()) in ([], [1]) for _, slopes in arguments):
                met[op, tuple(map(sort_of, arguments))][question.request.id] = question

        statuses(Dual(note), question)
    assert {op for op, _ in met} == OPERATIONS.keys() - {"log", "if"}
    for op in "+-*/^":
        for number in (0, 1, -1, "whole", "fractional"):
            assert any(key[1][1][::2] == (False, number) for key in met if key[0] == op) or (
                op == "/" and number == 0
            )
    for (op, sorts), some in met.items():
        if op in ("min", "max") and (True, False, "whole") in sorts:
            continue  # the first pair of three arguments, whose result may be discarded
        for place in range(len(sorts) + 1):
            if op[0] in "<>" or (place and not sorts[place - 1][0]):
                continue

            def spoil(name, arguments, result, key=(op, sorts), place=place):
                if (name, tuple(map(sort_of, arguments))) == key:
                    result[place] = -result[place] or 1
                return result

            if not any(statuses(Dual(spoil), q) & {"fail", "error"} for q in some.values()):
                unnoticed.append((op, sorts, place))
    assert not unnoticed, str(unnoticed)


def test_a_failure_names_the_formula_and_is_reproduced_by_it_alone():
    def literal_over_x(op, arguments, result):
        return [result[0], 0, -result[2]] if op == "/" and not arguments[0][1] else result

    record = gumcheck.qualify(
        ["systematic-operation-divide-literal-*"], adapter=Dual(literal_over_x)
    )
    left, right = record.cases
    assert (left.verdict, right.verdict, record.verdict) == ("fail", "pass", "fail")
    [found] = left.reproducers
    assert found.check.label == "1 / a + a: standard uncertainty"
    assert '"outputs": {"y_1_a": "1 / a + a"}' in found.request
    assert {one.id: one.status for one in record.traceability}["gum-propagation"] == "fail"


def test_a_catalogued_mistake_is_named_in_every_problem_of_a_pack():
    tool = "gumcheck.faults.planted:half-width-as-u"
    [case] = gumcheck.qualify(["systematic-input-rectangular"], adapter=tool, trials=100_000).cases
    failed = [c for c in case.checks if c.status == "fail" and c.method == "analytic"]
    assert len(failed) >= 4
    assert all("half-width-as-u" in check.diagnosis for check in failed)
