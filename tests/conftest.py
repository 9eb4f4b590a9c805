import contextlib
import gc
import os
import pickle
import random
import shlex
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings
from tools.broken_tool import OF_A_PROCESS, reply

from gumcheck.cli import commands
from gumcheck.grading.records import build_record
from gumcheck.loading.cases import load_cases
from gumcheck.loading.selection import select
from gumcheck.progress import Watcher
from gumcheck.rendering.image_cache import ImageCache
from gumcheck.rendering.worded import worded
from gumcheck.runs import qualify
from gumcheck.solving.case import solve_case
from gumcheck.solving.plan import Plan
from gumcheck.tools.process.served import Served
from gumcheck.tools.process.tool import ProcessTool

ROOT = Path(__file__).resolve().parents[1]
SLOW_FIXTURES = {"bundled_runs", "cli_process", "broken", "program", "pango", "render"}

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure():
    gc.set_threshold(100_000)  # as the command line does


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests live to the end


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """A folder of the reference material that is kept beside the project, not in it."""

    def folder(name):
        path = ROOT.parent / "shared" / name
        if not path.is_dir():
            pytest.skip(f"the reference material ../shared/{name} is not present")
        return path

    return folder


@pytest.fixture(scope="session")
def program():
    """An outside program's path. Its absence skips the test for a user, and fails it in CI."""

    def find(*names):
        for name in names:
            if path := shutil.which(name):
                return path
        return _missing(f"{names[0]} is not installed")

    return find


@pytest.fixture(scope="session")
def pango():
    try:
        import weasyprint  # noqa: F401
    except OSError:
        _missing("the Pango library is not installed")


@pytest.fixture(autouse=True)
def only_what_is_asked_for(request, monkeypatch):
    """Hide Pango, LibreOffice and the browsers from a test that would not skip without them."""
    if not {"pango", "render"}.intersection(request.fixturenames):
        monkeypatch.setitem(sys.modules, "weasyprint", None)
    if "program" not in request.fixturenames:
        monkeypatch.setenv("GUMCHECK_LIBREOFFICE", "absent")
        monkeypatch.setenv("GUMCHECK_BROWSER", "absent")


def _missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def bundled_cases():
    return {case.file.id: case for case in load_cases(select([]))}


@pytest.fixture(scope="session")
def bundled_runs(bundled_cases, tmp_path_factory):
    """Every bundled case, solved as `gumcheck validate` does by default.

    Workers pass the solutions to each other in files. Each takes the cases in an order of its own,
    so that those that arrive together share the work.
    """
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "solutions"
    folder.mkdir(exist_ok=True)
    for name in random.Random(own.name).sample(list(bundled_cases), len(bundled_cases)):
        if not (folder / name).exists():
            run = solve_case(bundled_cases[name], seed=1, workers=1)
            (own / "solution").write_bytes(pickle.dumps(replace(run, case=None)))
            with contextlib.suppress(PermissionError):  # Windows, while another reads its own
                (own / "solution").replace(folder / name)
    return {
        name: replace(pickle.loads((folder / name).read_bytes()), case=case)
        for name, case in bundled_cases.items()
    }


@pytest.fixture(scope="session")
def bundled_record(bundled_runs):
    return worded(build_record(list(bundled_runs.values()), seed=1))


@pytest.fixture(scope="session")
def pictures():
    """Lets the reports of the bundled record draw its figures once."""
    return ImageCache()


@pytest.fixture
def case_file(tmp_path):
    """Write a case of the given kind, from the text of its [problem] table and what follows."""

    def write(kind, problem, head="", name="own"):
        path = tmp_path / f"{name}.toml"
        text = f'format = 1\nid = "{name}"\nkind = "{kind}"\n{head}\n[problem]\n{problem}\n'
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def validate():
    """The record of one case file."""

    def run(path, trials=100_000, seed=1):
        return worded(build_record([solve_case(load_cases([path])[0], seed, trials)], seed))

    return run


@pytest.fixture
def cli(tmp_path):
    """Run the command in this process, in an empty folder."""

    def run(*arguments, **environment):
        words = [*map(str, arguments)]
        with contextlib.chdir(tmp_path):
            done = CliRunner().invoke(
                commands,
                words,
                env={"PYTHONPATH": str(ROOT)} | environment,  # for the tools that it starts
                catch_exceptions=False,
                prog_name="gumcheck",
            )
        assert "Traceback" not in done.stderr, done.stderr
        return subprocess.CompletedProcess(words, done.exit_code, done.stdout, done.stderr)

    on_termination = signal.getsignal(signal.SIGTERM)  # qualify replaces it
    yield run
    signal.signal(signal.SIGTERM, on_termination)


@pytest.fixture
def cli_process(tmp_path):
    """Run the command in a process of its own, for what depends on its start or its imports."""

    def run(*arguments, first_on_path=None, **environment):
        paths = os.pathsep.join(str(path) for path in (first_on_path, ROOT) if path)
        done = subprocess.run(
            [sys.executable, "-m", "gumcheck", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": paths} | environment,
            capture_output=True,
            encoding="utf-8",
            timeout=600,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture
def broken(tmp_path, monkeypatch, root):
    """The command of a tool with one fault. It logs into the test's own folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(root))

    def command(*fault):
        words = [sys.executable, str(root / "tests/tools/broken_tool.py"), *fault]
        return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)

    return command


class ServedBroken(Served):
    """That tool in this process, for the faults that only change an answer."""

    def __init__(self, fault, when):
        super().__init__(partial(reply, fault, when))

    def exchange(self, line, timeout):
        return self.adapter(line).encode()


@pytest.fixture
def graded(broken):
    """The record of qualifying that tool. A process of its own takes a second to start."""

    def run(fault, *cases, timeout=60, own_process=False, **plan):
        name, _, when = fault.partition(" ")
        if own_process or name in OF_A_PROCESS:
            command = broken(*fault.split())
            start = command if sys.platform == "win32" else shlex.split(command)
        else:
            start = partial(ServedBroken, name, when)
        with ProcessTool(start, "broken", timeout) as tool:
            loaded = load_cases(select([str(case) for case in cases]))
            examiner = qualify.examiner_for(tool, loaded, Plan(trials=100_000, **plan))
            return qualify.graded(examiner, Watcher())

    return run
