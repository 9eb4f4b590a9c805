"""An interrupted or failed run never damages an earlier run's files."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from gumcheck.errors import InputError
from gumcheck.record.store import write_run

OLD = {"report.html": b"old html", "report.pdf": b"old pdf", "record.json": b"old record"}
NEW = dict.fromkeys(OLD, b"new")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("error", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("step", range(3))
@pytest.mark.parametrize("names", [list(NEW), ["record.json"]])
def test_a_failure_at_any_step_leaves_the_earlier_run(names, step, error, tmp_path, monkeypatch):
    write_run(tmp_path, OLD)
    replace, calls = Path.replace, iter(range(99))

    def failing(self, target):
        if next(calls) == step:
            raise error
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_run(tmp_path, {name: NEW[name] for name in names})
    assert contents(tmp_path) == OLD


def test_an_earlier_report_is_not_left_to_pose_as_this_runs(tmp_path):
    write_run(tmp_path, OLD)
    write_run(tmp_path, {"record.json": b"new", "report.html": b"new"})
    assert contents(tmp_path) == {
        "record.json": b"new",
        "report.html": b"new",
        "superseded-1-report.pdf": b"old pdf",
    }


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_during_a_simulation(tmp_path, root):
    write_run(tmp_path, OLD)
    command = [sys.executable, "-m", "gumcheck", "validate", "jakubiec-*", "--out", tmp_path]
    with subprocess.Popen(
        command,
        cwd=root,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert "[1/" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert contents(tmp_path) == OLD
