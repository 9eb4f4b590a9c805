"""An answer stays with its question, and every formula is accounted for."""

import json

import pytest
from auditing.layouts import GAUGE, LAYOUTS
from auditing.sketches import Sketch

import gumcheck

ASKED = GAUGE + "D2 1.73"  # a normal distribution with the divisor of a rectangular one
ROW_INSERTED = """
    copy A2:F5 A12
    copy A12:F15 A3
    A12 ~ | ~ | ~ | ~ | ~ | ~
    copy A12:F12 A13 A14 A15
    A2 Head correction | 0.1 | Rectangular | =SQRT(3) | 1
    A7 ~ | ~
    A8 Combined standard uncertainty | =SQRT(SUMSQ(F2:F6))
    A9 Coverage factor | 2
    A10 Expanded uncertainty | =B9*B8
"""


@pytest.fixture
def answered(tmp_path):
    """Answer the one question of ASKED, and then audit it with these changes."""

    def audit(answer, changes):
        record = gumcheck.audit(path := Sketch(ASKED).save(tmp_path / "book.xlsx"))
        [question] = record.audit.findings
        assert (record.verdict, question.cell) == ("incomplete", "Budget!D2")
        lines = ["format = 1", f"[{json.dumps(question.key)}]", f'answer = "{answer}"']
        path.with_suffix(".answers.toml").write_text("\n".join([*lines, 'reason = "As certified"']))
        return gumcheck.audit(Sketch(f"{ASKED}\n{changes}").save(path))

    return audit


@pytest.mark.parametrize(("answer", "verdict"), [("intended", "pass"), ("mistake", "fail")])
def test_an_answer_survives_an_inserted_row(answered, answer, verdict):
    record = answered(answer, ROW_INSERTED)
    assert [(f.cell, f.answered.answer) for f in record.audit.findings] == [("Budget!D3", answer)]
    assert record.verdict == verdict


@pytest.mark.parametrize(
    ("changes", "cell"),
    [("D2 2.45", "Budget!D2"), ("C3 Normal | 1.73", "Budget!D3")],
    ids=["another-divisor", "another-row"],
)
def test_an_answer_settles_no_other_question(answered, changes, cell):
    record = answered("intended", changes)
    assert [f.cell for f in record.audit.findings if f.is_open] == [cell]
    assert record.verdict == "incomplete"


def test_each_formula_is_checked_a_copy_or_listed(tmp_path):
    sketch = LAYOUTS["a-sheet-for-each-point"].sketch + "[Budget]\n B3 =H1*3\n H1 0.1 | =1+H2"
    audit = gumcheck.audit(Sketch(sketch).save(tmp_path / "book.xlsx")).audit
    scope = {s.sheet: (s.checked + s.copies, s.not_checked_cells, s.unrelated) for s in audit.scope}
    assert scope == {
        "Budget": (9, ["B3"], 1),  # three divisors, four terms, u and U
        "500 kPa": (9, [], 0),
        "1000 kPa": (9, [], 0),
        "Certificate": (3, [], 0),  # each shows a U as it is
    }


def test_a_copy_that_is_written_differently_is_shown_and_tested(tmp_path):
    sketch = LAYOUTS["a-sheet-for-each-point"].sketch + "[1000 kPa]\n F3 =B3*E3/D3"
    record = gumcheck.audit(Sketch(sketch).save(tmp_path / "book.xlsx"))
    first, same, other = record.audit.budgets
    assert (record.verdict, same.copy_of, other.copy_of) == ("pass", first.u, "")
    assert (other.differs_from, other.differences) == (first.u, ["1000 kPa!F3"])
