"""Every bundled case is a test, and none of its published values can change unnoticed."""

import json
from dataclasses import replace
from decimal import Decimal

import pytest

from gumcheck.grading.checks import judge, planned_checks
from gumcheck.loading.printed import parse_printed
from gumcheck.loading.selection import bundled_files
from gumcheck.rendering.terminal import failure_lines

IDS = list(bundled_files())


@pytest.mark.parametrize("case_id", IDS)
def test_case_passes(case_id, bundled_record):
    [case] = [case for case in bundled_record.cases if case.id == case_id]
    alone = bundled_record.model_copy(update={"cases": [case]})
    assert case.verdict == "pass", "\n".join(failure_lines(alone))


@pytest.mark.parametrize("case_id", IDS)
def test_case_is_documented(case_id, bundled_runs):
    case = bundled_runs[case_id].case
    assert case.file.title
    assert case.file.source.reference
    assert case.file.source.clause
    assert case.file.units or not case.problem.unit_roles()
    for check in case.file.checks:
        assert check.where or not check.published
        assert not check.erratum or check.erratum.cause


@pytest.mark.parametrize(
    "case_id", [i for i in IDS if "published" in bundled_files()[i].read_text("utf-8")]
)
def test_a_changed_digit_fails(case_id, bundled_runs, bundled_record):
    """The last digit, by one; or, where the source simulated, by the least beyond its noise."""
    run, multiple = bundled_runs[case_id], bundled_record.method.multiple
    for planned in planned_checks(run):
        if planned.check.published is None:
            continue
        printed, original = parse_printed(planned.check.published), judge(run, planned, multiple)
        _, last_digit = printed.in_unit(original.unit)
        steps = int(2 * original.tolerance / last_digit) + 1 if planned.check.source_trials else 1
        last = Decimal(1).scaleb(-len(printed.digits.partition(".")[2]))
        for sign in (1, -1):
            digits = Decimal(printed.digits) + sign * steps * last
            text = f"{digits:f}e{printed.exponent} {printed.unit}"
            changed = replace(planned, check=planned.check.model_copy(update={"published": text}))
            outcome = judge(run, changed, multiple)
            off = abs(outcome.published - outcome.reference)
            is_a_tie = off == pytest.approx(last_digit / 2, rel=1e-9, abs=0)  # 7.3125 to 4 digits
            assert outcome.status == "fail" or is_a_tie, (planned.check.quantity, text)


def test_the_sample_report_is_of_these_cases(root, bundled_record):
    sample = json.loads((root / "reports/sample/record.json").read_text("utf-8"))
    assert sample["cases_sha256"] == bundled_record.cases_sha256, "run: tox -e sample"
    statuses = [[check["status"] for check in case["checks"]] for case in sample["cases"]]
    assert statuses == [[check.status for check in case.checks] for case in bundled_record.cases]
