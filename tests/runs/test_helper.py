"""The second process saves time, and changes nothing else."""

import os
import subprocess
import sys
import time

import psutil
import pytest

import gumcheck
from gumcheck.parallel import in_two_processes


def job(item):
    """The first job waits until the helper has begun the last."""
    number, folder, parent, mishap = item
    if os.getpid() != parent:
        (folder / "begun").touch()
        print("chatter")
        if mishap == "dies":
            os._exit(1)
    deadline = time.monotonic() + 60
    while not (folder / "begun").exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    if mishap == "raises" and number >= 2:
        raise ValueError(number)
    return number, os.getpid()


def jobs(folder, mishap=""):
    return in_two_processes(job, [(number, folder, os.getpid(), mishap) for number in range(5)])


@pytest.mark.parametrize("mishap", ["", "dies"])
def test_every_job_is_done_in_order_and_no_process_is_left(mishap, tmp_path):
    before = psutil.Process().children()
    numbers, processes = zip(*jobs(tmp_path, mishap), strict=True)
    assert numbers == (0, 1, 2, 3, 4)
    assert len(set(processes)) == (1 if mishap else 2)
    assert set(psutil.Process().children()) <= set(before)


def test_the_first_error_is_the_one_that_is_raised(tmp_path):
    with pytest.raises(ValueError, match="2"):
        list(jobs(tmp_path, "raises"))


def test_it_does_without_an_interpreter(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no-such-program")
    assert list(in_two_processes(abs, [-1, -2])) == [1, 2]


@pytest.mark.slow
def test_a_shared_run_has_the_same_numbers():
    alone, together = (
        gumcheck.validate(["trap-model-[a-f]*", "trap-window-*"], trials=300_000, workers=workers)
        for workers in (1, 2)
    )
    assert len(alone.cases) >= 20
    assert alone.cases == together.cases


def test_one_problem_loads_no_library_that_it_does_not_need():
    command = [
        "-X",
        "importtime",
        "-m",
        "gumcheck",
        "evaluate",
        "gum-h1-end-gauge",
        "--trials",
        "0",
    ]
    imports = subprocess.run([sys.executable, *command], capture_output=True).stderr.decode()
    assert "refimpl.model" in imports
    for slow in ("pint", "scipy.special", "scipy.optimize", "matplotlib", "refimpl.window"):
        assert f" {slow}" not in imports


def test_cases_of_one_stream_have_one_simulation_together_or_alone():
    together = gumcheck.validate(["jakubiec-example-7", "jakubiec-experiment-2"], trials=100_000)
    [alone] = gumcheck.validate(["jakubiec-table-1"], trials=100_000, workers=1).cases
    cases = (*together.cases, alone)
    assert len({v.monte_carlo for case in cases for v in case.results if v.name == "u"}) == 1
