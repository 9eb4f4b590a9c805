"""NIST's Statistical Reference Datasets are read where they lie, and never copied here."""

import pytest

from gumcheck.files.errors import InputError
from gumcheck.grading.records import build_record
from gumcheck.loading.cases import load_case, load_cases
from gumcheck.loading.selection import select
from gumcheck.rendering.html import render_html
from gumcheck.solving.case import solve_case

# The layout of a univariate file, with data of our own.
OWN = """Dataset Name:  Own
Sample Mean                                ybar:  2.00000000000000
Sample Standard Deviation (denom. = n-1)      s:  1
Sample Autocorrelation Coefficient (lag 1) r(1):  -0.5
Number of Observations:                           3
Data: Y
---------
1
3
2
"""


def test_every_certified_value_to_13_digits(shared):
    cases = load_cases(select([str(shared("nist-strd"))]))
    record = build_record([solve_case(case, 1, 10_000) for case in cases], 1)
    assert len(record.cases) == 20
    assert record.verdict == "pass"
    assert {case.id: len(case.checks) for case in record.cases}["nist-filip"] == 2 * 11 + 1
    assert min(check.correct_digits for case in record.cases for check in case.checks) >= 13
    assert "Correct digits: 14.3" in render_html(record)


def test_every_analysis_of_variance_to_13_digits(shared):
    cases = load_cases(select([str(shared("nist-strd-anova"))]))
    record = build_record([solve_case(case, 1, 0) for case in cases], 1)
    assert (len(record.cases), record.counts["reproduced"], record.verdict) == (11, 99, "pass")
    assert min(check.correct_digits for case in record.cases for check in case.checks) >= 13


# The layout of an analysis of variance. The groups are 1, 3 and 5, 7.
GROUPS = """Dataset Name:   Own
Procedure:      Analysis of Variance
Data:           1 Factor
                4 Observations
Between Treatment  1 16 16 8
Within Treatment   2 4 2
                   Certified R-Squared 0.8
                   Standard Deviation  1.41421356237310
Data:  Treatment   Response
1 1
2 5
1 3
2 7
"""


def test_an_analysis_of_variance_is_read_by_its_treatments(tmp_path, validate):
    (path := tmp_path / "own.dat").write_text(GROUPS)
    assert load_case(path).problem.groups == [[1, 3], [5, 7]]
    assert validate(path, 0).counts["reproduced"] == 9
    path.write_text(GROUPS.replace("16 16 8", "16 16 8.1"))
    assert validate(path, 0).counts["fail"] == 1
    path.write_text(GROUPS.replace("16 16 8", "16 16"))
    with pytest.raises(InputError, match="lacks a certified F"):
        load_case(path)


def test_the_command_reports_correct_digits(cli, tmp_path):
    (tmp_path / "Own.DAT").write_bytes(OWN.replace("\n", "\r\n").encode())
    assert "nist-own: 15.0 correct digits" in cli("validate", "Own.DAT", "--format", "json").stdout
    (tmp_path / "Own.DAT").write_text(OWN.replace("s:  1", "s:  1.0001"))
    done = cli("validate", "Own.DAT", "--format", "json")
    assert done.returncode == 1
    assert "nist-own: 4.0 correct digits" in done.stdout


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("\n2\n", "\n", "2 rows of data, and its header says 3"),
        ("\n2\n", "\n2,0\n", "line 10: '2,0' is not 1 number"),
        ("ybar:", "", "lacks a certified mean"),
        ("Data: Y", "", "no StRD file"),
    ],
)
def test_a_damaged_file_is_refused(right, wrong, message, tmp_path):
    (tmp_path / "own.dat").write_text(OWN.replace(right, wrong))
    with pytest.raises(InputError, match=message):
        load_case(tmp_path / "own.dat")
