"""Odd file names, too little memory, and the user's own files in the way."""

import json
import os
import shutil
import sys

import numpy as np
import pytest

from gumcheck.solving import case as solving

ODD = os.fsdecode(b"caf\xe9") if sys.platform == "linux" else "café"


@pytest.mark.slow
def test_names_that_are_not_utf_8_work(cli, root, tmp_path):
    shutil.copytree(root / "tests/formats/1", folder := tmp_path / ODD)
    for name in ("shunt.toml", "lab.toml", "answers.csv"):
        (folder / name).rename(folder / f"{ODD}{name}")
    written = ("--lab", folder / f"{ODD}lab.toml", "--format", "html,junit,csv,xlsx", "--out")
    for number, command in enumerate(
        [
            ("evaluate", folder / f"{ODD}shunt.toml", "--trials", 0),
            ("qualify", "--answers", folder / f"{ODD}answers.csv"),
        ]
    ):
        assert cli(*command, *written, f"{ODD}{number}").returncode in (0, 1)
        assert cli("verify", f"{ODD}{number}", "--rerun").returncode == 0


def test_trials_that_cannot_fit_are_refused_beforehand(cli, monkeypatch):
    monkeypatch.setattr(solving, "machine_memory", lambda: 10**6)
    done = cli("evaluate", "gum-h1-end-gauge", "--trials", 10**6)
    assert (done.returncode, "cannot hold 1000000 trials" in done.stderr) == (2, True)


@pytest.mark.parametrize("workers", [1, 2])
def test_memory_that_runs_out_in_any_thread_is_a_message(cli, monkeypatch, workers):
    monkeypatch.setattr("refimpl.montecarlo.engine.moments", lambda _: np.empty(2**58))
    done = cli("evaluate", "gum-h1-end-gauge", "--trials", 10**5, "--workers", workers)
    assert (done.returncode, "memory" in done.stderr) == (2, True)


@pytest.mark.parametrize(
    "name", ["report.html", "report.pdf", "record.json", "junit.xml", "SHA256SUMS", "checks.csv"]
)
def test_a_file_of_the_users_is_refused_before_the_run(cli, tmp_path, name):
    (tmp_path / name).write_bytes(b'{"mine": 1}')
    done = cli("validate", "basics-series", "--out", ".", "--format", "html,pdf,junit,csv")
    assert (done.returncode, name in done.stderr, "[1/1]" in done.stderr) == (2, True, False)
    assert (tmp_path / name).read_bytes() == b'{"mine": 1}'


def test_one_that_is_not_in_the_way_stays_as_it_is(cli, tmp_path):
    (tmp_path / "report.pdf").write_bytes(b"mine")
    done = cli("evaluate", "basics-series", "--trials", 0, "--out", ".", "--format", "json")
    assert (done.returncode, (tmp_path / "report.pdf").read_bytes()) == (0, b"mine")
    assert json.loads((tmp_path / "record.json").read_bytes())
