"""``gumcheck new`` writes a case that runs, and overwrites nothing."""

import re
import shlex
import tomllib

import pytest

from gumcheck.grading.records import build_record
from gumcheck.kinds import KINDS
from gumcheck.loading.cases import load_case
from gumcheck.runs.new import new, starters
from gumcheck.solving.case import solve_case

STARTERS = starters()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_starter_passes_without_a_warning(kind):
    case = load_case(STARTERS[kind])
    run = solve_case(case, seed=1)
    assert case.file.kind == kind
    assert case.file.units or not case.problem.unit_roles()
    assert run.results.warnings == solve_case(case, 1, trials=0).results.warnings == []
    assert build_record([run], seed=1).verdict == "pass"


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"worst-case", "impedance", "conformity"}))
def test_a_starter_shows_how_a_series_comes_from_a_file(kind):
    text = (STARTERS[kind]).read_text("utf-8")
    examples = re.findall(r"^# (\w+ = \{ file.*)$", text, re.MULTILINE)
    assert examples
    for example in examples:
        [(key, table)] = tomllib.loads(example).items()
        assert table.keys() in ({"file", "column"}, {"file", "columns"})
        assert re.search(rf"^{key} = \[", text, re.MULTILINE)


def test_the_command_that_it_suggests_works(cli, tmp_path):
    done = cli("new", "Series", "--out", "my cases/a.toml")
    program, *arguments = shlex.split(done.stdout.splitlines()[-1])
    assert (program, arguments[0]) == ("gumcheck", "evaluate")
    assert cli(*arguments, "--trials", 0, "--format", "json").returncode == 0
    assert (tmp_path / "reports/a/record.json").is_file()


def test_nothing_is_overwritten(cli, tmp_path):
    assert cli("new", "WORST-CASE").returncode == 0
    (tmp_path / "worst-case.toml").write_text("mine")
    done = cli("new", "worst-case")
    assert (done.returncode, (tmp_path / "worst-case.toml").read_text()) == (2, "mine")
    assert "exists already" in done.stderr
    assert "cannot write here" in cli("new", "model", "--out", "worst-case.toml/a.toml").stderr


def test_a_dash_prints_the_case_alone(cli, tmp_path):
    assert cli("new", "model", "--out", "-").stdout == (STARTERS["model"]).read_text("utf-8")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "remedy"), [("calibraton", "did you mean 'calibration'"), ("../x", "use one of")]
)
def test_an_unknown_kind(kind, remedy, cli):
    done = cli("new", kind)
    assert done.returncode == 2
    assert remedy in done.stderr


def test_a_starter_that_is_no_case_is_not_sent_to_evaluate(tmp_path):
    assert "gumcheck evaluate" not in "".join(new("lab", tmp_path / "written.toml"))
    assert (tmp_path / "written.toml").read_text("utf-8") == STARTERS["lab"].read_text("utf-8")
