"""The Python interface gives what the commands give."""

import csv
import json
import math
import statistics
import subprocess
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gumcheck
from gumcheck.adapters import Unsupported

QUICK = {"trials": 100_000}
READINGS = [5.1, 4.9, 5.3, 5.0]


def series(data, **head):
    return {"kind": "series", "problem": {"data": data}, **head}


class Statistics:
    name, version, kinds, methods = "statistics", "3", ["series"], ["analytic"]
    deviation = staticmethod(statistics.stdev)

    def solve(self, request):
        data, rest = request["problem"]["data"], Unsupported("no")
        results = {"mean": statistics.mean(data), "sd": self.deviation(data)}
        return {name: results.get(name, rest) for name in request["quantities"]}


class Population(Statistics):
    name, deviation = "=1+1", staticmethod(statistics.pstdev)


def test_the_record_is_that_of_the_command(cli, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")
    cli("validate", "gum-h5-*", "--trials", 100_000, "--seed", 3, "--format", "json", "--out", "a")
    monkeypatch.chdir(tmp_path)
    assert gumcheck.validate("gum-h5-*", seed=3, **QUICK) == gumcheck.read_record("a")
    assert ([path.name for path in tmp_path.iterdir()], capsys.readouterr()) == (["a"], ("", ""))


@pytest.mark.parametrize(
    "data",
    [
        np.array(READINGS),
        np.array(READINGS, dtype=np.float32),
        pd.Series(READINGS, index=[9, 7, 5, 3]),
        pd.Series(READINGS, dtype="Float64"),
        pd.Series(READINGS, dtype="float32"),
        pd.Series(map(str, READINGS)),
        tuple(READINGS),
    ],
)
def test_a_series_in_any_container(data):
    [case] = gumcheck.evaluate(series(data), trials=10_000).cases
    assert (case.problem["data"], case.sound) == (READINGS, True)
    assert case.results[0].analytic == statistics.mean(READINGS)


def test_a_frame_is_a_list_of_its_columns():
    groups = pd.DataFrame({"Monday": [1, 2, 3], "Tuesday": [4.5, 6, 8]})
    [case] = gumcheck.evaluate({"kind": "anova", "problem": {"groups": groups}}, trials=0).cases
    assert case.problem["groups"] == [[1, 2, 3], [4.5, 6, 8]]


@pytest.mark.parametrize(
    "data",
    [
        pd.Series([1.0, math.nan, 2]),
        pd.Series([1, None, 2], dtype="Int64"),
        np.ma.array([1.0, 9e37, 2], mask=[0, 1, 0]),
        [1, None, 2],
        [1, 2j, 3],
    ],
)
def test_a_missing_value_is_refused_by_its_place(data):
    with pytest.raises(gumcheck.InputError, match=r"problem\.data\[1\]"):
        gumcheck.evaluate(series(data), trials=0)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gumcheck.validate([]), "holds no case"),
        (lambda: gumcheck.validate("gum-h5-anovo"), "gum-h5-anova"),
        (lambda: gumcheck.validate("gum-h5-anova", trials=10), "trials"),
        (lambda: gumcheck.validate("gum-h5-anova", formats="csv"), "name a folder"),
        (lambda: gumcheck.validate([series(READINGS, id="a")] * 2), "id of its own"),
        (lambda: gumcheck.evaluate("gum-*"), "name one"),
        (lambda: gumcheck.qualify(), "name one tool"),
        (lambda: gumcheck.qualify(object(), "basics-series"), "lacks: name"),
        (lambda: gumcheck.qualify("gtk", "basics-series"), "no adapter"),
        (lambda: gumcheck.compare([gumcheck.evaluate(series(READINGS), trials=0)]), "no tool"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(gumcheck.InputError, match=words):
        call()


def test_an_object_is_graded_and_diagnosed():
    right = gumcheck.qualify(Statistics, "basics-series")
    wrong = gumcheck.qualify(["basics-series"], adapter=Population())
    frame = wrong.to_frame().set_index("quantity")
    assert (right.verdict, wrong.verdict) == ("pass", "fail")
    assert frame.loc["sd", ["status", "diagnosis"]].tolist() == ["fail", "population-sd"]
    table = gumcheck.compare([right, wrong]).groupby("tool")[["passed", "failed"]].sum()
    assert table.loc[["statistics", "=1+1"]].to_numpy().tolist() == [[2, 0], [1, 1]]


def test_an_object_that_crashes_is_no_pass():
    class Crashing(Statistics):
        deviation = None

    assert gumcheck.qualify(Crashing(), "basics-series").verdict == "incomplete"


def test_a_budget_as_a_table():
    normal = {"distribution": "normal", "value": 1}
    inputs = {"a": normal | {"u": 0.3}, "b": normal | {"u": 0.2, "dof": 4}}
    problem = {"outputs": {"y": "a - 2 * b"}, "inputs": inputs}
    record = gumcheck.evaluate({"kind": "model", "problem": problem, "units": {"y": "V"}}, trials=0)
    frame = record.to_frame("budget")
    numbers = frame[["dof", "sensitivity", "contribution", "share"]].to_numpy()
    assert numbers[:2] == pytest.approx(np.array([[math.inf, 1, 0.3, 36], [4, -2, 0.4, 64]]))
    assert (numbers[2, 2], set(frame["contribution_unit"])) == (pytest.approx(0.5), {"V"})
    assert record.cases[0].tables[0].to_frame()["Contribution / V"][1] == pytest.approx(0.4)
    assert record.to_frame().empty


def test_every_check_is_in_the_tables_to_the_last_bit(tmp_path):
    cases = ["gum-h5-anova", "didenko-material-measure", series([0.1, 0.2 + 0.1, 0.7])]
    record = gumcheck.validate(cases, out=tmp_path, formats=["csv", "xlsx"], **QUICK)
    stored = json.loads((tmp_path / "record.json").read_bytes())
    checks = [
        (c["id"], k["quantity"], k["status"], k["reference"])
        for c in stored["cases"]
        for k in c["checks"]
    ]
    for frame in (
        record.to_frame(),
        pd.read_csv(tmp_path / "checks.csv", float_precision="round_trip"),
        pd.read_excel(tmp_path / "checks.xlsx"),
    ):
        assert list(frame[["case", "quantity", "status", "reference"]].itertuples(False)) == checks
        assert frame.loc[frame["quantity"] == "limit", "monte_carlo"].isna().all()


def test_the_commands_write_tables_and_keep_text_as_text(cli, tmp_path):
    for name, tool in (("a", Statistics), ("b", Population)):
        gumcheck.qualify(tool, "basics-series", out=tmp_path / name, formats="json")
    assert cli("report", "[ab]", "--out", "both", "--format", "csv,xlsx").returncode == 0
    with (tmp_path / "both/comparison.csv").open(encoding="utf-8-sig") as file:
        assert {row["tool"] for row in csv.DictReader(file)} == {"statistics", "'=1+1"}
    book = openpyxl.load_workbook(tmp_path / "both/comparison.xlsx")
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert cli("report", "b", "--format", "csv,xlsx").returncode == 1
    assert cli("verify", "b", "--rerun").returncode == 0
    assert "population-sd" in (tmp_path / "b/checks.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("name", ["checks.csv", "checks.xlsx"])
def test_a_users_own_table_is_not_overwritten(name, tmp_path):
    (tmp_path / name).write_text("mine")
    with pytest.raises(gumcheck.InputError, match="would be overwritten"):
        gumcheck.validate("basics-series", out=tmp_path, formats="csv,xlsx")


def test_a_case_from_python_is_filed_and_can_be_rerun(cli, tmp_path):
    gumcheck.evaluate(
        series(np.array(READINGS)), trials=10_000, out=tmp_path / "run", formats="csv"
    )
    assert cli("verify", "run", "--rerun").returncode == 0


@pytest.mark.parametrize("words", ["--help", "list"])
def test_help_and_list_load_no_large_library(words, root):
    command = [sys.executable, "-X", "importtime", "-m", "gumcheck", words]
    done = subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8", check=True)
    assert not {"pandas", "numpy", "scipy", "pydantic"}.intersection(done.stderr.split())
