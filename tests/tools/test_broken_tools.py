"""Whatever a tool does wrong costs that case alone, and leaves no process behind."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

CASES = ["didenko-pci-6250-converters", "didenko-pci-6250-ranges", "didenko-specifications"]


def survivors():
    pids = Path("pids").read_text().split() if Path("pids").exists() else []
    processes = [psutil.Process(int(pid)) for pid in pids if psutil.pid_exists(int(pid))]
    _, alive = psutil.wait_procs(processes, timeout=0.5)
    return [process for process in alive if process.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(
    ("fault", "status", "message"),
    [
        ("die", "error", "ended with exit code 3"),
        ("hang", "timeout", "no answer within 8 s"),
        ("chatter", "error", "'Loading module 3 of 7', which is not one line of JSON"),
        ("garble", "error", "not one line of JSON"),
        ("flood", "error", "a line of over 16 MB"),
        ("flood-lines", "error", "not one line of JSON"),
        ("flood-stderr", "timeout", "no answer"),
        ("nan", "error", "NaN, which is no JSON number"),
        ("text", "error", "results.estimate is wrong"),
        ("wrong-id", "error", "the id 'another'"),
        ("nothing", "error", "give 'results'"),
    ],
)
def test_a_mishap_costs_one_case_and_the_tool_is_restarted(fault, status, message, graded):
    timeout = 8 if status == "timeout" else 60
    record = graded(f"{fault} ranges", *CASES, timeout=timeout, own_process=True)
    assert [case.verdict for case in record.cases] == ["pass", "incomplete", "pass"]
    assert record.verdict == "incomplete"
    assert {check.status for check in record.cases[1].checks} == {status}
    [reproducer] = record.cases[1].reproducers
    assert message in reproducer.check.explanation
    assert ("xxx" if fault == "flood-stderr" else f"about to {fault}") in reproducer.stderr
    assert len(reproducer.stderr) <= 4000
    assert Path("requests").read_text().count('"hello"') == 2
    assert survivors() == []


@pytest.mark.parametrize(
    ("fault", "status"), [("empty", "not-run"), ("null", "not-run"), ("huge", "error")]
)
def test_a_missing_result_is_never_a_pass(fault, status, graded):
    record = graded(f"{fault} ranges", *CASES)
    assert {check.status for check in record.cases[1].checks} == {status}
    assert record.verdict == "incomplete"


def test_children_of_a_well_behaved_tool_end_with_the_run(graded):
    assert graded("daemonise ranges", *CASES).verdict == "pass"
    assert len(Path("pids").read_text().split()) == 3
    assert survivors() == []


def test_a_tool_that_will_not_start_is_tried_three_times(graded):
    record = graded("die hello", "didenko-*")
    assert [case.checks[0].status for case in record.cases] == ["error"] * 3 + ["not-run"]
    assert "about to die" in record.cases[0].reproducers[0].stderr
    assert survivors() == []


def test_a_command_that_does_not_exist_still_gives_a_report(cli, tmp_path):
    done = cli(
        "qualify", CASES[0], "--command", "no-such-tool --x", "--out", "run", "--format", "html"
    )
    assert done.returncode == 1
    assert "could not be started" in done.stdout
    assert json.loads((tmp_path / "run/record.json").read_text("utf-8"))["verdict"] == "incomplete"


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_terminating_gumcheck_takes_the_tool_along(broken):
    command = [sys.executable, "-m", "gumcheck", "qualify", CASES[0], "--command", broken("hang")]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        deadline = time.monotonic() + 60
        while not (Path("pids").exists() and Path("pids").read_text()):
            assert time.monotonic() < deadline
            time.sleep(0.1)
        process.send_signal(signal.SIGTERM)
        assert process.wait(30) == 130
    assert survivors() == []


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (["chatter", "hello"], "print anything else to standard error"),
        (["convention"], "dof_rounding = 'up' is not known"),
        (["scale-u=2"], "The tool gave 4; the reference is 2"),
        (["empty"], "left this result out"),
    ],
)
def test_the_handshake_explains_what_is_wrong(fault, message, broken, cli):
    done = cli("qualify", "--handshake", "--command", broken(*fault))
    assert done.returncode == 1
    assert message in done.stdout
