"""Each status has to be earned. Here u_a_repeats is 0.4, U_repeats 0.8 and index 1.0 %."""

import pytest

from gumcheck.files.errors import InputError

PROBLEM = "span = 100\nu_a_corrections = 0.3\nu_a_repeats = 0.4004\nrepeats_count = 5\n[[checks]]\n"
U = 'quantity = "U_repeats"\n'  # 0.8008 V
ROUNDED = 'rounding = {{ formula = "{}", intermediates = {{ u_a_repeats = "{}" }} }}'
ERRATUM = 'erratum = {{ correction = "{}", reason = "why", cause = "{}" }}'
OPEN = 'open = {{ ours = "{}", gap = "{}", reason = "why" }}'


@pytest.fixture
def status(case_file, validate):
    def of(check):
        path = case_file("accuracy-class", PROBLEM + check, 'units = { indication = "V" }')
        record = validate(path, trials=10_000)
        [judged] = record.cases[0].checks
        assert (record.verdict == "fail") == (judged.status == "fail")
        return judged.status

    return of


@pytest.mark.parametrize(
    ("published", "claim", "expected"),
    [
        ("0.801 V", "", "reproduced"),
        ("801 mV", "", "reproduced"),
        ("8.01e5 µV", "", "reproduced"),
        ("0.80", "", "reproduced"),
        ("0.800", "", "fail"),
        ("0.801 mV", "", "fail"),
        ("−0.801", "", "fail"),
        ("0.800", ROUNDED.format("2 * u_a_repeats", "0.400"), "rounding"),
        ("0.801", ROUNDED.format("2 * u_a_repeats", "0.4004"), "fail"),  # needs no explanation
        ("0.820", ROUNDED.format("2 * u_a_repeats", "0.41"), "fail"),  # not a rounding of ours
        ("0.900", ROUNDED.format("0.5 + u_a_repeats", "0.400"), "fail"),  # not our formula
        ("0.799", ROUNDED.format("2 * u_a_repeats", "0.400"), "fail"),
        ("0.400", ERRATUM.format("0.801", "u_a_repeats"), "erratum"),
        ("0.400", ERRATUM.format("0.802", "u_a_repeats"), "fail"),
        ("0.400", ERRATUM.format("0.801", "u_a_corrections"), "fail"),
        ("0.801", ERRATUM.format("0.801", "U_repeats"), "fail"),  # now agrees
        ("0.900", OPEN.format("0.8008", "0.099"), "open"),
        ("0.900", OPEN.format("0.8007", "0.099"), "fail"),
        ("0.901", OPEN.format("0.8008", "0.099"), "fail"),
        ("0.801", OPEN.format("0.8008", "0.0002"), "fail"),  # now agrees
        ("0.83", "source_trials = 1000", "reproduced"),  # 1.6 of its standard errors
        ("0.83", "source_trials = 100000", "fail"),
        ("0.801", 'closed_form = "0.8"', "fail"),
    ],
)
def test_published_values(published, claim, expected, status):
    assert status(f'{U}published = "{published}"\n{claim}') == expected


def test_checks_with_nothing_published(status):
    assert status(U) == "pass"
    assert status(U + 'closed_form = "2 * problem.u_a_repeats"') == "pass"
    assert status(U + 'disagreement = "it should not"') == "fail"


def test_a_class_earns_no_tolerance_from_its_last_digit(status):
    assert status('quantity = "class"\npublished = "2"') == "reproduced"
    assert status('quantity = "dof_repeats"\npublished = "0e1"') == "fail"


@pytest.mark.parametrize(
    ("check", "cause"),
    [
        ('quantity = "U_repeat"', "did you mean 'U_repeats'"),
        ('quantity = "limit"', "cannot be compared"),
        ('quantity = "exceeding"\npublished = "1"', "no analytic value"),
        (U + 'published = "0.8 kg"', "cannot be converted"),
        (U + 'published = "0.8 V^9^9^9"', "cannot be converted"),
        (U + 'published = "0,8"', "not a printed value"),
        (U + "published = 0.8", "is not text"),
        (U + 'formula = "1"\npublished = "1"', "already the name"),
        ('quantity = "limit"\npublished = "2"\nsource_trials = 10', "no standard error"),
    ],
)
def test_a_check_that_cannot_be_made_is_bad_input_and_never_a_pass(check, cause, status):
    with pytest.raises(InputError, match=cause):
        status(check)


def test_the_lattice_of_experiment_2_admits_029_but_not_031(root, tmp_path, validate):
    text = (root / "cases/jakubiec/jakubiec-experiment-2.toml").read_text("utf-8")
    verdicts = {}
    for digits in ("0.28", "0.29", "0.31"):
        (tmp_path / "c.toml").write_text(text.replace('"0.30 mV"', f'"{digits} mV"'), "utf-8")
        verdicts[digits] = validate(tmp_path / "c.toml").verdict
    assert verdicts == {"0.28": "fail", "0.29": "pass", "0.31": "fail"}
