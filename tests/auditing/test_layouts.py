"""A right workbook passes in any layout, and a mistake in it is named at its own cell."""

import re

import pytest
from auditing.layouts import BATH, GAUGE, LAYOUTS, NO_BUDGET
from auditing.sketches import Sketch, agrees, check_proofs
from scipy.stats import t

import gumcheck

STEPS = ("u", "dof", "k", "U", "reported", "decision")


def on_sheet(layout, text):
    """Split off the sheet that a text starts with, which by default is the workbook's first."""
    sheet, rest = re.fullmatch(r"(?:([\w ]+)!)?(.*)", text, re.DOTALL).groups()
    return sheet or re.search(r"\[(.+?)\]", layout.sketch)[1], rest


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_right_workbook_passes(name, tmp_path):
    layout = LAYOUTS[name]
    record = gumcheck.audit(Sketch(layout.sketch).save(tmp_path / "book.xlsx"))
    audit, expected = record.audit, []
    assert [(f.severity, f.cell, f.message.code) for f in audit.findings] == []
    for budget in layout.budgets:
        sheet, cells = on_sheet(layout, budget)
        named = re.findall(r"(\w+)=(?:(\w+)!)?(\w+)", cells)
        expected.append({step: f"{other or sheet}!{cell}" for step, other, cell in named})
    assert [b.model_dump(include=set(STEPS), exclude_none=True) for b in audit.budgets] == expected
    for step, value in layout.values.items():
        assert agrees(audit.budgets[0].values[step], value), step
    assert (record.verdict, audit.gaps) == ("pass", [])
    stated = {convention.message.code.rpartition(".")[2] for convention in audit.conventions}
    assert stated >= set(layout.conventions)


@pytest.mark.parametrize(
    "name", [f"{name}/{slip}" for name in LAYOUTS for slip in LAYOUTS[name].mistakes]
)
def test_a_mistake_is_named(name, tmp_path):
    layout = LAYOUTS[name.partition("/")[0]]
    severity, change = layout.mistakes[name.partition("/")[2]].split(" ", 1)
    sheet, lines = on_sheet(layout, change)
    sketch, cell = Sketch(f"{layout.sketch}\n[{sheet}]\n{lines}"), f"{sheet}!{lines.split()[0]}"
    record = gumcheck.audit(path := sketch.save(tmp_path / "book.xlsx"))
    findings = record.audit.findings
    check_proofs(path, findings, sketch.saved)
    told = {f.severity for f in findings if cell in [f.cell, *f.copies]}
    assert {f.cell for f in findings if f.severity != "question"} <= {cell}
    assert told.intersection(severity.split("|"))
    assert record.verdict == ("incomplete" if told == {"question"} else "fail")
    assert severity != "question" or told == {"question"}


def test_a_regression_is_no_budget(tmp_path):
    record = gumcheck.audit(Sketch(NO_BUDGET).save(tmp_path / "book.xlsx"))
    assert (record.verdict, record.audit.budgets, record.audit.findings) == ("incomplete", [], [])


def test_several_mistakes_in_one_budget_are_each_named(tmp_path):
    changes = "F5 =B5/D5/E5\n D6 =SQRT(2)\n B10 =SQRT(SUMSQ(F5:F8))\n B13 =B12+B10"
    record = gumcheck.audit(path := Sketch(BATH + changes).save(tmp_path / "book.xlsx"))
    named = {finding.cell for finding in record.audit.findings if finding.severity == "wrong"}
    assert named == {f"Budget!{cell}" for cell in ("F5", "D6", "B10", "B13")}
    check_proofs(path, record.audit.findings)


def test_a_mistake_in_one_row_does_not_hide_one_in_the_degrees_of_freedom(tmp_path):
    changes = "G4 ∞\n G5 ∞\n G6 ∞\n G7 ∞\n F5 =B5/D5/E5\n B11 =B10^4/(F8^4*G8)"
    record = gumcheck.audit(Sketch(BATH + changes).save(tmp_path / "book.xlsx"))
    assert {finding.cell for finding in record.audit.findings} == {"Budget!F5", "Budget!B11"}


@pytest.mark.parametrize(
    ("sketch", "covered", "verdict", "code"),
    [
        (GAUGE + "B3 300", 1.0, "pass", "convention.covers-more"),
        (
            GAUGE + "H1 10 | 90 | 40\n A5 Repeatability | =STDEV(H1:J1) | Normal | =SQRT(3)",
            2 * t.cdf(2, 2) - 1,
            "incomplete",
            "coverage.less",
        ),
    ],
    ids=["one-rectangle", "three-readings"],
)
def test_k_2_does_not_cover_95_percent_of_a_dominant_term(sketch, covered, verdict, code, tmp_path):
    record = gumcheck.audit(Sketch(sketch).save(tmp_path / "book.xlsx"))
    [budget], said = record.audit.budgets, [*record.audit.findings, *record.audit.conventions]
    assert budget.simulated_coverage == pytest.approx(covered, abs=0.015)  # 4 σ at 10⁴ trials
    assert record.verdict == verdict
    assert f"audit.{code}" in [remark.message.code for remark in said]
