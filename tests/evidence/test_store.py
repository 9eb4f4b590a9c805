"""An interrupted or failed run never damages an earlier run's files."""

import io
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from pypdf import PdfWriter

from gumcheck.evidence.manifest import files_in
from gumcheck.evidence.run_folder import write_folder
from gumcheck.files.errors import InputError


def files_of_run(word):
    """The least that marks each file as gumcheck's."""
    writer = PdfWriter()
    writer.add_metadata({"/Title": f"gumcheck: {word}"})
    writer.write(pdf := io.BytesIO())
    return {
        "report.html": f'<meta name="generator" content="gumcheck {word}">'.encode(),
        "report.pdf": pdf.getvalue(),
        "record.json": json.dumps({"environment": {"gumcheck": word}}).encode(),
        "as-run/cases/a.toml": word.encode(),
    }


OLD, NEW = files_of_run("old"), files_of_run("new")


def contents(folder):
    return {name: path.read_bytes() for name, path in files_in(folder).items()}


@pytest.mark.parametrize("error", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize(
    ("names", "step"), [(list(NEW), n) for n in range(6)] + [(["record.json"], n) for n in range(5)]
)
def test_a_failure_at_any_step_leaves_the_earlier_run(names, step, error, tmp_path, monkeypatch):
    write_folder(tmp_path, OLD)
    before = contents(tmp_path)
    replace, calls = Path.replace, iter(range(99))

    def failing(self, target):
        if next(calls) == step:
            raise error
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_folder(tmp_path, {name: NEW[name] for name in names})
    assert contents(tmp_path) == before


def test_an_earlier_report_is_not_left_to_pose_as_this_runs(tmp_path):
    write_folder(tmp_path, OLD)
    write_folder(tmp_path, {"record.json": b"new", "report.html": b"new", "as-run/b": b"new"})
    assert contents(tmp_path) | {"SHA256SUMS": b""} == {
        "SHA256SUMS": b"",
        "as-run/b": b"new",
        "record.json": b"new",
        "report.html": b"new",
        "superseded-1-report.pdf": OLD["report.pdf"],
    }


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_ctrl_c_during_a_simulation(tmp_path, root):
    write_folder(tmp_path, OLD)
    before = contents(tmp_path)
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
    assert contents(tmp_path) == before
