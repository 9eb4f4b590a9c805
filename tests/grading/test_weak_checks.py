"""A check that could hardly fail keeps its status, and is marked and counted apart."""

import pytest

from gumcheck.loading.selection import bundled_files
from gumcheck.rendering.html import render_html
from gumcheck.rendering.terminal import run_summary

MODEL = """outputs.y = "x"
inputs.x = {{ distribution = "normal", value = {}, u = {} }}
[[checks]]
quantity = "y.{}"
published = "{}"
"""


@pytest.mark.parametrize(
    ("value", "u", "quantity", "printed", "weak"),
    [
        (1, 0.004, "u", "0.00", True),  # any u up to 0.005 would agree
        (1, 0.004, "u", "0.004", False),
        (0, 2, "estimate", "0.00", False),  # a zero, known to a four-hundredth of u
        (0, 0.002, "estimate", "0.0", True),
        (100, 0.002, "estimate", "100", False),
    ],
)
def test_the_rule(value, u, quantity, printed, weak, case_file, validate):
    record = validate(case_file("model", MODEL.format(value, u, quantity, printed)))
    [check] = record.cases[0].checks
    assert (record.verdict, check.status, check.weak) == ("pass", "reproduced", weak)
    assert ("†" in "".join(run_summary(record))) is weak
    assert ("Nothing needs attention" in render_html(record, brief=True)) is not weak


def test_the_remainders_are_marked_and_counted_apart(validate):
    record = validate(bundled_files()["dorozhovets-stage-1"])
    printed = [check for check in record.cases[0].checks if check.printed]
    assert [check for check in record.cases[0].checks if check.weak] == printed
    assert "0 reproduced, 18 reproduced†" in "\n".join(run_summary(record))  # 6 draws of 3
    html = render_html(record)
    assert html.count("reproduced†") == 18
    assert "That leaves 0." in html
    assert "† It could hardly have failed" in html


def test_a_tools_pass_can_be_weak_too(graded):
    record = graded("none", "dorozhovets-stage-1", "jcgm101-9.2.2-additive-normal")
    weak = [check for case in record.cases for check in case.checks if check.weak]
    assert {(check.quantity, check.status) for check in weak} == {("b1.remainder", "pass")}
