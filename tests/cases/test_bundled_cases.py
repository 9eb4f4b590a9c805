"""Every bundled case is a test, and none of its published values can change unnoticed."""

from dataclasses import replace
from decimal import Decimal

import pytest
from pypdf import PdfReader

from gumcheck import read_record
from gumcheck.grading.checks import judge, planned_checks
from gumcheck.loading.printed_values import parse_printed
from gumcheck.loading.selection import bundled_files
from gumcheck.record.seal import is_unedited
from gumcheck.rendering.terminal import failure_lines

IDS = list(bundled_files())


@pytest.mark.parametrize("case_id", IDS)
def test_case_passes(case_id, bundled_record):
    [case] = [case for case in bundled_record.cases if case.id == case_id]
    alone = bundled_record.model_copy(update={"cases": [case]})
    assert case.verdict == "pass", "\n".join(failure_lines(alone))


@pytest.mark.parametrize("case_id", IDS)
def test_case_is_documented(case_id, bundled_cases):
    case = bundled_cases[case_id]
    assert case.file.title
    assert case.file.source.reference
    assert case.file.source.clause
    assert case.file.units or case.file.packed or not case.problem.unit_roles()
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


def test_the_sample_report_shows_what_a_validation_gives(root, tmp_path, bundled_record):
    """It is renewed once for a release, so a case that has been edited since is passed over."""
    [stored] = PdfReader(root / "reports/sample/report.pdf").attachments["record.json"]
    (tmp_path / "record.json").write_bytes(stored)
    sample = read_record(tmp_path)
    assert is_unedited(stored) and sample.verdict == "pass"
    assert sample.id in (root / "reports/sample/report.html").read_text("utf-8")
    today = {case.sha256: case for case in bundled_record.cases}
    unedited = [case for case in sample.cases if case.sha256 in today]
    assert len(unedited) > len(today) / 2, "renew the sample with tox -e sample"
    for case in unedited:
        for shown, check in zip(case.checks, today[case.sha256].checks, strict=True):
            assert (check.quantity, check.status) == (shown.quantity, shown.status), case.id
            if shown.analytic is not None:
                expected = pytest.approx(shown.analytic, rel=1e-9, abs=shown.tolerance or 0)
                assert check.analytic == expected, (case.id, check.quantity)
