import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.qualifying.questions import Plan
from gumcheck.qualifying.run import qualify
from gumcheck.qualifying.tool import Tool


@pytest.fixture
def broken(tmp_path, monkeypatch, root):
    """The command of a tool with one fault. It logs into the test's own folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(root))

    def command(*fault):
        words = [sys.executable, str(Path(__file__).with_name("broken_tool.py")), *fault]
        return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)

    return command


@pytest.fixture
def graded(broken):
    """The record of qualifying that tool."""

    def run(fault, *cases, timeout=60, **plan):
        command = broken(*fault.split())
        words = command if sys.platform == "win32" else shlex.split(command)
        with Tool(words, "broken", timeout) as tool:
            loaded = load_cases(select([str(case) for case in cases]))
            return qualify(tool, loaded, Plan(trials=100_000, **plan), lambda *_: None)

    return run
