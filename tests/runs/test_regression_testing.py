"""Baselines, diff, JUnit, the reports of a qualification, adapters in Python, and the plugin."""

import io
import json
import os
import subprocess
import sys
import venv
import xml.etree.ElementTree as ET

import pypdf
import pytest

from gumcheck.grading.changes import Outcomes, compare_runs
from gumcheck.rendering.html import render_html
from gumcheck.rendering.junit import render_junit
from gumcheck.rendering.pdf import render_pdf

CASES = ["didenko-pci-6250-converters", "didenko-pci-6250-ranges"]
OWN_ADAPTER = """
from statistics import mean, stdev
from gumcheck.adapters import Unsupported

class Tool:
    name, version, kinds, methods = "own", "1", ["series"], ["analytic"]

    def solve(self, request):
        print("a library that talks")
        data = request["problem"]["data"]
        lacking = dict.fromkeys(request["quantities"], Unsupported("not yet"))
        return lacking | {"mean": mean(data), "sd": stdev(data) * FACTOR}
"""


def outcomes(status, case="a"):
    checks = [{"quantity": "u", "method": "analytic", "status": status}] if status else []
    return Outcomes(format=1, command="qualify", cases=[{"id": case, "checks": checks}])


@pytest.mark.parametrize(
    ("old", "new", "worse"),
    [
        *(
            ("pass", new, True)
            for new in ("unsupported", "fail", "error", "timeout", "not-run", None)
        ),
        ("unsupported", "fail", True),
        ("error", "fail", True),
        ("fail", "fail", False),
        ("fail", "pass", False),
        ("error", "timeout", False),
        (None, "fail", False),
    ],
)
def test_what_counts_as_worse(old, new, worse):
    assert bool(compare_runs(outcomes(old), outcomes(new)).worse) is worse


def test_a_baseline_decides_the_exit_code_and_never_the_verdict(cli, broken, tmp_path):
    def run(out, fault, *more):
        command = broken(fault, "ranges")
        return cli("qualify", *CASES, "--command", command, "--out", out, "--format", "json", *more)

    assert (run("good", "none").returncode, run("bad", "accept").returncode) == (0, 1)
    assert run("same", "accept", "--baseline", "bad/record.json").returncode == 0
    assert json.loads((tmp_path / "same/record.json").read_text("utf-8"))["verdict"] == "fail"
    dropped = run("less", "unsupported", "--baseline", "good/record.json")
    assert dropped.returncode == 1
    assert "PASS:" in dropped.stdout
    assert f"worse  {CASES[1]}  limit (analytic): pass -> unsupported" in dropped.stdout
    assert (cli("diff", "good", "bad").returncode, cli("diff", "bad", "good").returncode) == (1, 0)
    apart = cli("qualify", "didenko-spec*", "--adapter", "reference", "--baseline", "good")
    assert apart.returncode == 2
    assert "no case in common" in apart.stderr
    compared = cli("report", "good", "bad", "less", "--out", "all", "--format", "html")
    assert compared.stdout.splitlines()[-1].split() == ["Verdict", "pass", "fail", "pass"]
    assert (tmp_path / "all/report.html").read_text("utf-8").count("<table") == 1


@pytest.mark.parametrize(
    ("fault", "tag"), [("accept", "failure"), ("die", "error"), ("unsupported", "skipped")]
)
def test_junit(fault, tag, graded):
    record = graded(fault, *CASES)
    root = ET.fromstring(render_junit(record))
    assert int(root.get("tests")) == sum(record.counts.values()) + 1
    assert all(test.find(tag) is not None for suite in root[:2] for test in suite.iter("testcase"))
    assert root[2].find("testcase/failure").get("type") == record.verdict


def test_the_report_puts_failures_first_and_says_what_was_not_tested(graded, pango):
    record = graded("arcsine analytic", "tn1900-e1-weighing", "tn1900-e11-attenuator", digits=3)
    pdf = pypdf.PdfReader(io.BytesIO(render_pdf(render_html(record))))
    pages = [page.extract_text() for page in pdf.pages]
    for text in ("gumcheck reference", "Verdict: fail", "3 significant digit"):
        assert text in pages[0]
    assert "dof_rounding" in pages[0] + pages[1]
    detail = next(page for page in pages if "Contents of the detail" in page)
    assert "The smallest problem found that fails" in detail
    html = render_html(graded("unsupported ranges", "didenko-*-ranges", "tokarska-*-1"))
    assert "It gave no evidence on worst-case limits." in html
    assert "not today &lt;b&gt;" in html


@pytest.fixture
def own_tool(tmp_path, case_file):
    def write(factor):
        (tmp_path / "mine.py").write_text(OWN_ADAPTER.replace("FACTOR", factor))
        return case_file("series", "data = [1, 2, 4]")

    return write


def test_an_adapter_runs_in_a_python_that_lacks_gumcheck(own_tool, cli, tmp_path):
    venv.create(tmp_path / "bare")
    python = tmp_path / "bare" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    command = ["qualify", own_tool("1"), "--adapter", "mine:Tool", "--python", python]
    done = cli(*command, "--format", "json")
    assert done.returncode == 0
    assert "2 pass, 0 fail, 3 unsupported" in done.stdout
    lacking = cli("qualify", "--adapter", "gtc", "--python", python, "--handshake")
    assert "No module named 'GTC'" in lacking.stdout


def test_an_adapter_by_entry_point(own_tool, cli_process, tmp_path):
    (info := tmp_path / "mine-1.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[gumcheck.adapters]\nmy-tool = mine:Tool\n")
    command = ["qualify", own_tool("1"), "--adapter", "my-tool", "--format", "json"]
    assert cli_process(*command, first_on_path=tmp_path).returncode == 0
    assert "did you mean 'reference'" in cli_process("qualify", "--adapter", "refrence").stderr


@pytest.mark.parametrize(
    ("factor", "cases", "code", "outcome"),
    [
        ("1", "own.toml didenko-spec*", 0, "3 passed, 1 skipped"),
        ("1.01", "own.toml", 1, "1 failed, 2 passed"),
        ("1", "didenko-spec*", 1, "1 failed, 1 passed, 1 skipped"),
    ],
)
@pytest.mark.slow
def test_the_plugin_makes_each_case_a_test(factor, cases, code, outcome, own_tool, tmp_path, root):
    own_tool(factor)
    (tmp_path / "test_theirs.py").write_text("def test_one(): assert 1 + 1 == 2")
    (tmp_path / "pytest.ini").write_text(
        f"[pytest]\ngumcheck_adapter = mine:Tool\ngumcheck_cases = {cases}"
    )
    environment = os.environ | {"PYTHONPATH": str(root), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-p", "gumcheck.pytest_plugin"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert outcome in done.stdout
    assert done.returncode == code


def test_fresh_problems_are_the_baselines_own_so_that_they_can_get_worse(cli, broken):
    def run(fault, *more):
        options = ("--fresh", 2, "--trials", 100_000, "--format", "json", "--out", fault[:4])
        return cli("qualify", "trap-model-certificate", "--command", broken(fault), *options, *more)

    run("none")
    done = run("scale-u=1.1", "--baseline", "none")
    assert done.returncode == 1
    assert "worse  trap-model-certificate-fresh-" in done.stdout
