import json

import pytest

from gumcheck.loading.selection import bundled_files

QUICK = "didenko-pci-6250-ranges"


def strict(text):
    return json.loads(text, parse_constant=lambda token: pytest.fail(f"{token} in JSON"))


def test_validate_writes_a_new_folder_for_each_run(cli_process, tmp_path):
    for _ in range(2):
        done = cli_process("validate", QUICK, "--format", "json")
        assert done.returncode == 0
    assert done.stdout.splitlines()[-1] == "PASS: 5 checks in 1 case; none failed."
    assert f"[1/1] {QUICK}" in done.stderr
    files = sorted(tmp_path.glob("reports/*/*"))
    assert [file.name for file in files] == ["record.json"] * 2
    record = strict(files[0].read_text("utf-8"))
    assert (record["format"], record["verdict"]) == (1, "pass")
    check = record["cases"][0]["checks"][0]
    assert (check["quantity"], check["unit"], check["status"]) == ("limit", "V", "reproduced")
    numbers = [check[key] for key in ("analytic", "monte_carlo", "published", "tolerance")]
    assert numbers == pytest.approx([1.5e-3, 1.5e-3, 1.5e-3, 0.05e-3])


def test_a_changed_digit_in_a_case_file_fails_the_run(cli, tmp_path):
    text = cli("show", QUICK, "--toml").stdout
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/a.toml").write_text(text.replace('"1.5 mV"', '"1.6 mV"'), "utf-8")
    done = cli("validate", "mine", "--out", "run", "--format", "html")
    assert done.returncode == 1
    assert "The published 1.6 mV differs from our 1.5 mV by more than 0.05 mV." in done.stdout
    assert "Verdict: fail" in (tmp_path / "run/report.html").read_text("utf-8")
    assert cli("report", "run", "--format", "html").returncode == 1


def test_the_record_depends_on_the_seed_and_on_nothing_else(cli_process, tmp_path):
    def record(*options):
        cli_process(
            "validate", QUICK, "--out", "run", "--format", "json", *options, SOURCE_DATE_EPOCH="0"
        )
        return (tmp_path / "run/record.json").read_bytes()

    assert record("--workers", 1) == record("--workers", 3) != record("--seed", 2)


def test_evaluate_prints_results_and_budget(cli_process):
    done = cli_process(
        "evaluate", "jakubiec-example-4", "--all", "--trials", 10_000, PYTHONIOENCODING="cp1252"
    )
    assert done.returncode == 0
    assert "Error budget at the output" in done.stdout
    assert "−0.000475" in done.stdout


def test_evaluate_json_stays_json_with_a_report(cli_process, tmp_path):
    done = cli_process(
        "evaluate",
        "sampling-eq-39-noise",
        "--json",
        "--trials",
        1000,
        "--out",
        "run",
        "--format",
        "html",
    )
    results = strict(done.stdout)
    ends = {f"R.{end}" for end in ("low", "high", "shortest_low", "shortest_high")}
    assert ends <= results["monte_carlo"].keys() - results["analytic"].keys()
    assert results["analytic"].keys() <= results["monte_carlo"].keys()
    assert "Evaluation of uncertainty" in (tmp_path / "run/report.html").read_text("utf-8")


def test_list_and_show(cli):
    assert [row["id"] for row in strict(cli("list", "--json").stdout)] == list(bundled_files())
    assert len(cli("list", "tokarska-*").stdout.splitlines()) == 3
    shown = cli("show", QUICK).stdout
    assert "Acta IMEKO" in shown
    assert "erratum: should be 2.15 mV" in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["validate", "didenko-pci-6250-range"], f"did you mean '{QUICK}'"),
        (["validate", "nothing-*"], "no case, file or folder"),
        (["validate", "."], "holds no .toml"),
        (["validate", "--format", "pfd"], "did you mean 'pdf'"),
        (["validate", "--seed", "-1"], "--seed"),
        (["evaluate", "didenko-*"], "names 4 cases"),
        (["evaluate", QUICK, "--trials", "5"], "at least 100"),
        (["report", "missing.json"], "cannot be read"),
    ],
)
def test_bad_usage_exits_2(arguments, message, cli, tmp_path):
    done = cli(*arguments)
    assert done.returncode == 2
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_case_cannot_send_control_codes_to_the_terminal(cli, case_file):
    path = case_file(
        "window", "coefficients = [1]\nsamples = [1]\nconverter = {}", r'title = "\u001b]0;x"'
    )
    assert r"\x1b]0;x" in cli("show", path).stdout


def test_report_needs_the_record_alone_and_refuses_an_edited_verdict(cli_process, tmp_path):
    (tmp_path / "c.toml").write_text(cli_process("show", QUICK, "--toml").stdout, "utf-8")
    cli_process("validate", "c.toml", "--out", "first", "--format", "html")
    (tmp_path / "c.toml").unlink()
    assert (
        cli_process("report", "first/record.json", "--out", "again", "--format", "html").returncode
        == 0
    )
    first, again = (tmp_path / name / "report.html" for name in ("first", "again"))
    assert first.read_bytes() == again.read_bytes()
    record = tmp_path / "again/record.json"
    record.write_text(record.read_text("utf-8").replace('"reproduced"', '"fail"'), "utf-8")
    done = cli_process("report", "again")
    assert done.returncode == 2
    assert "its checks give 'fail'" in done.stderr


def test_without_pango_or_a_browser_the_record_and_html_are_written(
    cli_process, tmp_path, monkeypatch
):
    monkeypatch.setenv("GUMCHECK_BROWSER", str(tmp_path / "absent"))
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    done = cli_process("validate", QUICK, "--out", "run", first_on_path=tmp_path)
    assert done.returncode == 0
    assert "apt install libpango" in done.stderr
    written = {"record.json", "report.html", "as-run", "SHA256SUMS"}
    assert {file.name for file in (tmp_path / "run").iterdir()} == written
    assert cli_process("report", "run", "--format", "pdf", first_on_path=tmp_path).returncode == 1


def test_every_kind_gives_the_same_record_on_any_number_of_workers(cli_process, tmp_path):
    cases = ("jcgm102-9.3-polar-x010-r09", "trap-model-regions-three", "jakubiec-experiment-2")
    cases += ("dorozhovets-stage-1", "trap-impedance-leakage", "tokarska-omron*", "basics-*")
    cases += (QUICK, "gum-h5-anova", "--trials", 300_000, "--format", "json")
    for workers in (1, 3):
        cli_process(
            "validate", *cases, "--workers", workers, "--out", workers, SOURCE_DATE_EPOCH="0"
        )
    assert (tmp_path / "1/record.json").read_bytes() == (tmp_path / "3/record.json").read_bytes()


@pytest.mark.parametrize("word", ["--help", "list"])
def test_browsing_loads_no_numerical_library(word, cli_process):
    imported = cli_process(word, PYTHONPROFILEIMPORTTIME="1").stderr
    assert "click" in imported
    assert "numpy" not in imported and "pydantic" not in imported
