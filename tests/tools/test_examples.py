"""The example adapters, run in Octave and R themselves."""

import json
import shlex
import subprocess
import sys

import pytest

from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select

OCTAVE = ("octave-cli", "--norc", "--quiet", "--no-history", "examples/octave/adapter.m")
R = ("Rscript", "--vanilla", "examples/r/adapter.R")
SIMULATED = (
    "jcgm101-9.2.4-additive-dominant",
    "jcgm101-9.4-loss-x010-r09",
    "trap-model-arcsine",
    "trap-model-student-t",
)


@pytest.fixture(scope="module")
def models():
    """Of the many cases of operations, those of powers: the examples are slow."""
    paths = [p for p in select([]) if "-operation-" not in p.name or "-power-" in p.name]
    return [case.file for case in load_cases(paths) if case.file.kind == "model"]


@pytest.fixture
def qualified(program, cli, root, tmp_path):
    """The checks of a run with the verdict pass, by case."""

    def run(command, cases, script=None):
        words = [program(command[0]), *command[1:-1], str(script or root / command[-1])]
        line = subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
        options = ("--trials", 100_000, "--format", "json", "--out", "run")
        done = cli("qualify", "--command", line, *options, *cases)
        assert done.returncode == 0, done.stdout + done.stderr
        record = json.loads((tmp_path / "run" / "record.json").read_text("utf-8"))
        assert record["verdict"] == "pass"
        return {case["id"]: case["checks"] for case in record["cases"]}

    return run


def passes(checks, method):
    return sum(check["status"] == "pass" and check["method"] == method for check in checks)


def assert_first_order(by_case, models, least):
    assert sum(passes(checks, "analytic") for checks in by_case.values()) >= least
    invalid = [model.id for model in models if model.refusal]
    assert len(invalid) >= 5
    for name in invalid:
        assert [check["status"] for check in by_case[name]] == ["pass"], name


@pytest.mark.parametrize("command", [OCTAVE, R], ids=["octave", "r"])
def test_the_header_gives_the_command_that_is_tested(command, root):
    assert f'--command "{" ".join(command)}"' in (root / command[-1]).read_text("utf-8")


def test_octave_propagates_and_refuses(qualified, models):
    assert_first_order(qualified(OCTAVE, [model.id for model in models]), models, least=350)


def test_r_propagates_and_refuses(qualified, models, root, tmp_path):
    """Simulating every case is slow, so this copy declares first order alone."""
    script = tmp_path / "first_order.R"
    text = (root / R[-1]).read_text("utf-8")
    script.write_text(text.replace('list("analytic", "monte-carlo")', 'list("analytic")'), "utf-8")
    assert_first_order(qualified(R, [model.id for model in models], script), models, least=450)


def test_r_simulates(qualified):
    by_case = qualified(R, [*SIMULATED, "refusal-indefinite-matrix"])
    for name in SIMULATED:
        simulated = [check for check in by_case[name] if check["method"] == "monte-carlo"]
        passed = {c["quantity"].partition(".")[2] for c in simulated if c["status"] == "pass"}
        assert {"estimate", "low", "high"} <= passed, name
        # One rare trial can throw the u of that t, so no tool is asked for it.
        assert ("u" in passed) == (name != "trap-model-student-t")
    assert passes(by_case["refusal-indefinite-matrix"], "monte-carlo") == 1
