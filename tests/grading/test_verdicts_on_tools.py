"""A verdict claims no more than the tool showed: conventions, extent, digits and baselines."""

import csv
import os
import runpy
import subprocess
import sys
import xml.etree.ElementTree as ET

import pytest

from gumcheck.adapters.reference import Reference
from gumcheck.evidence.store import read_outcomes, read_record
from gumcheck.grading.changes import Outcomes, compare_runs
from gumcheck.grading.requirements import contradicted_passes, requirements, trace
from gumcheck.grading.verdicts import objections
from gumcheck.kinds import all_conventions
from gumcheck.loading.cases import load_case
from gumcheck.loading.selection import bundled_files
from gumcheck.rendering.html import render_html
from gumcheck.rendering.junit import render_junit
from gumcheck.tools.process.served import Served

TOOL = """
from gumcheck.adapters import Unsupported
from gumcheck.adapters.reference import Reference

class Tool(Reference):
    conventions, methods = {conventions}, {methods}

    def solve(self, request):
        known = self.conventions if request["kind"] == "model" else {{}}
        right = super().solve(request | {{"problem": known | request["problem"]}})
        return {{name: {value} for name, v in right.items()}}
"""
LAB = 'format = 1\nreport_number = "R-1"\nscope = ["mc-student"]\n[laboratory]\nname = "Bench"\n'
STUDENT = ("trap-model-student-t", "trap-model-observations")
NORMAL = {"sampling": "normal"}
# JCGM 101 6.4.9.2 assigns observations a t, and JCGM 102 5.3.2 one with n - N degrees of freedom.
STATED = ["line-weighted", "line-both-axes", "line-correlated"]  # take each u as known
CONTRADICTED = {
    "dof_rounding": {"truncated": [], "fractional": []},
    "sampling": {"as-stated": [], "student-t": [], "normal": ["mc-student", "multi-mc-student"]},
    "joint_dof": {"n-N": [], "n-1": ["multi-mc-student"]},
    "copula": {"matched": [], "plain": []},
    "round_u": {"nearest": [], "up": [], "up-over-5-percent": []},
    "rescale": {"never": [], "always": STATED, "if-larger": STATED},
    "fit_covariance": {"normal-matrix": [], "propagated": []},
    "robust_factors": {"iso": [], "exact": []},
}


@pytest.fixture
def tool(tmp_path):
    """Write the reference as an adapter, with each value ``v`` changed."""

    def write(value="v", conventions=None, methods=("analytic", "monte-carlo")):
        name = f"tool_{len(list(tmp_path.glob('tool_*.py')))}"
        text = TOOL.format(value=value, conventions=conventions or {}, methods=methods)
        (tmp_path / f"{name}.py").write_text(text)
        return f"{name}:Tool"

    return write


@pytest.fixture
def qualify(cli, tmp_path, monkeypatch):
    def served(command):
        """Host the adapter in this process, which saves a second at each start."""
        module, _, name = command[-1].partition(":")
        return Served(runpy.run_path(tmp_path / f"{module}.py")[name]() if name else Reference())

    monkeypatch.setattr("gumcheck.tools.process.tool.Process", served)

    def run(adapter, *more, out="run"):
        options = ("--trials", 100_000, "--format", "json", "--out", out)
        done = cli("qualify", "--adapter", adapter, *options, *more)
        return done, read_record(tmp_path / out / "record.json")

    return run


@pytest.fixture
def plugin(tmp_path, root):
    def run(adapter, cases, *more):
        command = [sys.executable, "-m", "pytest", "-p", "gumcheck.pytest_plugin", *more]
        command += [f"--gumcheck-adapter={adapter}", f"--gumcheck-cases={' '.join(cases)}"]
        environment = {"PYTHONPATH": str(root), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        return subprocess.run(
            [*command, "--gumcheck-trials=100000"],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
        )

    return run


def page_one(record):
    return render_html(record, brief=True).partition("<header")[2].partition("</header>")[0]


def test_every_convention_is_weighed_against_every_requirement():
    contradicted = {
        key: {
            v: [traced.id for traced in trace([], {key: v}) if traced.contradicted_by]
            for v in values
        }
        for key, values in all_conventions().items()
    }
    assert contradicted == CONTRADICTED


def test_no_requirement_rests_on_a_case_that_contradicts_it():
    for requirement in requirements().values():
        for key, values in (requirement.contradicted_by | requirement.diverted_by).items():
            assert set(values) <= set(all_conventions()[key])
            for path in (path for name, path in bundled_files().items() if requirement.names(name)):
                assert getattr(load_case(path).problem, key) not in values


def test_a_contradicted_requirement_is_met_nowhere(tool, qualify, tmp_path):
    (tmp_path / "lab.toml").write_text(LAB)
    done, record = qualify(tool(conventions=NORMAL), *STUDENT, "--lab", "lab.toml")
    assert (done.returncode, record.verdict, record.counts["fail"]) == (1, "incomplete", 0)
    assert [(traced.id, traced.outcome) for traced in record.unmet] == [
        ("mc-student", "contradicted")
    ]
    for text in (done.stdout, page_one(record)):
        assert "sampling = normal departs from JCGM 101" in text
    junit = ET.fromstring(render_junit(record))
    assert junit.find(".//testcase[@name='mc-student']/failure") is not None
    assert junit.find(".//testcase[@name='multi-mc-student']/skipped") is not None


def test_a_stored_record_that_credits_one_is_warned_of(tool, qualify):
    _, record = qualify(tool(conventions=NORMAL), *STUDENT)
    assert contradicted_passes(record) == []
    [warning] = contradicted_passes(record.model_copy(update={"traceability": trace(record.cases)}))
    assert "credits mc-student, which sampling = normal contradicts" in warning


def test_an_open_choice_is_not_accused(tool, qualify):
    chosen = {"dof_rounding": "fractional", "sampling": "student-t", "copula": "plain"}
    done, record = qualify(tool(conventions=chosen), *STUDENT, "trap-model-coverage-90")
    assert done.stdout.splitlines()[-1].startswith("PASS: ")
    assert "depart" not in done.stdout + page_one(record)
    statuses = {traced.id: traced.status for traced in record.traceability}
    assert (statuses["mc-student"], statuses["mc-normal"]) == ("pass", "untested")  # only t drawn


def test_an_answer_sheet_declares_a_departure_too(cli, tmp_path):
    cli("export", STUDENT[1], "--out", "sheet.csv")
    path = tmp_path / "sheet.csv"
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([{"n-N": "N-1"}.get(c, c) for c in row] for row in rows)
    done = cli("qualify", "--answers", path, "--format", "json")
    assert "joint_dof = n-1 departs from JCGM 102" in done.stdout


@pytest.mark.slow
def test_a_new_departure_is_worse_and_an_old_one_is_not(tool, qualify, plugin, cli):
    qualify(tool(), *STUDENT, out="good")
    done, _ = qualify(departing := tool(conventions=NORMAL), *STUDENT, "--baseline", "good")
    assert done.returncode == 1
    assert "worse  (requirement)  mc-student" in done.stdout
    assert done.stdout.count("PARTIAL PASS") == 1
    assert cli("diff", "run", "run").returncode == 0
    alone = plugin(departing, STUDENT)
    assert (alone.returncode, "1 passed, 2 xfailed" in alone.stdout) == (0, True)
    assert "does not meet mc-student" in alone.stdout
    assert plugin(departing, STUDENT, "--gumcheck-baseline=good").returncode == 1


def test_the_banner_says_how_much_was_answered(tool, qualify):
    full, record = qualify(tool(), "basics-series")
    assert full.stdout.splitlines()[-1].startswith("PASS: 5 of 5 checks answered.")
    assert 'class="banner pass"' in page_one(record)
    done, record = qualify(tool("v if name == 'mean' else Unsupported('no')"), "basics-series")
    assert (done.returncode, record.verdict) == (0, "pass")
    assert done.stdout.splitlines()[-1].startswith("PARTIAL PASS: 1 of 5 checks answered.")
    assert 'class="banner partial"' in page_one(record)
    assert "1 of 5 checks answered" in page_one(record)


def test_a_method_that_was_never_asked_for_makes_a_pass_partial(tool, qualify):
    analytic = tool(methods=["analytic"])
    last = qualify(analytic, STUDENT[0])[0].stdout.splitlines()[-1]
    assert last.startswith("PARTIAL PASS") and "no Monte Carlo" in last
    assert qualify(analytic, "basics-series")[0].stdout.splitlines()[-1].startswith("PASS")


@pytest.mark.slow
@pytest.mark.parametrize("digits", [5, 6])
def test_a_tool_that_rounds_is_told_the_digits_that_fit(digits, tool, qualify):
    rounding, case = tool(f"float(f'{{v:.{digits}g}}')"), "trap-model-rectangular"
    done, record = qualify(rounding, case)
    for text in (done.stdout, page_one(record)):
        assert f"--digits {digits}," in text
    assert qualify(rounding, case, "--digits", digits)[0].returncode == 0
    assert qualify(rounding, case, "--digits", digits + 1)[0].returncode == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "case"),
    [
        ("v * 1.001", "trap-model-rectangular"),
        ("v * (1 + 1e-6 if name == 'y.U' else 1.1)", "trap-model-rectangular"),
        ("v * (1 + 1e-6 * name.endswith('estimate'))", "trap-model-offset"),  # by very many u
    ],
)
def test_a_wrong_tool_is_not_told(value, case, tool, qualify):
    done, _ = qualify(tool(value), case)
    assert (done.returncode, "--digits" in done.stdout) == (1, False)


@pytest.mark.slow
def test_one_mistake_does_not_hide_the_rounding_of_the_rest(tool, qualify):
    flawed = tool("float(f'{v:.6g}') * (1.1 if name == 'l.k' else 1)")
    both = (flawed, "gum-h1-end-gauge")
    done, record = qualify(*both)
    advice = record.qualification.fewer_digits
    assert (done.returncode, advice.far, "1 more missed by over" in done.stdout) == (1, 1, True)
    _, again = qualify(*both, "--digits", advice.digits)
    assert again.counts["fail"] == record.counts["fail"] - advice.passing
    assert [c.status for c in again.cases[0].checks if c.quantity == "l.k"] == ["fail"]


def failing(error, method="analytic", tolerance=1e-8, reference=1.0, sha256="", **more):
    numbers = {"reported": reference + error, "reference": reference, "tolerance": tolerance}
    check = {"quantity": "u", "method": method, "status": "fail", **numbers}
    case = {"id": "a", "sha256": sha256, "checks": [check]}
    return Outcomes(format=1, command="qualify", cases=[case], **more)


@pytest.mark.parametrize(
    ("old", "new", "worse", "better"),
    [
        (failing(1e-6), failing(99), 1, 0),
        (failing(1e-6), failing(-1e-5), 1, 0),
        (failing(1e-6), failing(2e-6), 0, 0),
        (failing(0.1), failing(1e-3), 0, 1),
        (failing(-0.5), failing(-0.99), 1, 0),  # too small by a factor of 2, then of 100
        (failing(-0.5), failing(-1), 1, 0),
        (failing(-0.5), failing(-0.6), 0, 0),
        (failing(-1), failing(-1), 0, 0),
        (failing(-0.99), failing(-0.5), 0, 1),
        (failing(-0.99, "monte-carlo", 0.01), failing(-0.999, "monte-carlo", 0.01), 0, 0),
        # A bias of 0.02 can show as either, within these sampling tolerances.
        (failing(0.011, "monte-carlo", 0.01), failing(0.05, "monte-carlo", 0.03), 0, 0),
        (failing(0.011, "monte-carlo", 0.01), failing(0.5, "monte-carlo", 0.01), 1, 0),
        (failing(0.1, sha256="V"), failing(100, reference=1000, sha256="mV"), 0, 0),
    ],
)
def test_an_error_that_grew_markedly_is_worse(old, new, worse, better):
    difference = compare_runs(old, new)
    assert (len(difference.worse), len(difference.better)) == (worse, better)
    assert difference.unchanged == 1 - worse - better


def test_a_baseline_of_statuses_alone_still_compares(root):
    for path in (root / "tests/libraries").glob("*.json"):
        difference = compare_runs(read_outcomes(path), read_outcomes(path))
        assert (difference.worse, difference.unchanged > 1000) == ([], True)


@pytest.mark.slow
def test_a_grown_error_fails_every_comparison(tool, qualify, cli, plugin):
    slight, gross, cases = tool("v * (1 + 1e-6)"), tool("v * 100"), ["trap-model-rectangular"]
    qualify(slight, *cases, out="old")
    assert qualify(slight, *cases, "--baseline", "old", "--strict", "--seed", 2)[0].returncode == 0
    done, record = qualify(gross, *cases, "--baseline", "old")
    assert (done.returncode, cli("diff", "old", "run").returncode) == (1, 1)
    assert "its error grew" in done.stdout
    assert "its error grew" in render_html(record)
    same = plugin(slight, cases, "--gumcheck-baseline=old", "--gumcheck-strict")
    assert (same.returncode, "--gumcheck-digits" in same.stdout) == (0, True)
    assert plugin(gross, cases, "--gumcheck-baseline=old").returncode == 1


@pytest.mark.slow
def test_strict_refuses_a_new_failure_and_an_unmet_scope(tool, qualify, cli, plugin, tmp_path):
    (tmp_path / "lab.toml").write_text(LAB)
    adapter, cases = tool("v * (1 + (name == 'y.u'))"), ["basics-series", "trap-model-rectangular"]
    qualify(adapter, cases[0], out="old")
    for more in (cases, [cases[0], "--lab", "lab.toml"]):
        assert qualify(adapter, *more, "--baseline", "old")[0].returncode == 0
        assert qualify(adapter, *more, "--baseline", "old", "--strict")[0].returncode == 1
        assert [cli("diff", "old", "run", *s).returncode for s in ([], ["--strict"])] == [0, 1]
    runs = (
        plugin(adapter, cases, "--gumcheck-baseline=old", s) for s in ("-q", "--gumcheck-strict")
    )
    assert [done.returncode for done in runs] == [0, 1]


def test_strict_refuses_a_failed_standing():
    standing = dict.fromkeys(("cases", "stated", "simulated", "open", "indirect"), 1)
    for failed in ([], ["a: u"]):
        run = failing(1, standing=standing | {"failed": failed})
        assert len(objections(run, compare_runs(run, run))) == len(failed)
