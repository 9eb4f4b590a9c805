"""Page one and the terminal say what the signer needs, once; --strict needs a sound result."""

import pytest

import gumcheck
from gumcheck.rendering import terminal, wording
from gumcheck.rendering.html import render_html

CONVERTED = """format = 1
id = "a"
kind = "model"
units = { y = "µm" }
problem.outputs.y = "L"
problem.inputs.L = { distribution = "normal", value = "1 m", u = "1 mm" }
"""


def parts(record):
    page_one, _, rest = render_html(record).partition("<body>")[2].partition("</header>")
    return page_one, rest


@pytest.fixture
def converted(tmp_path):
    (path := tmp_path / "a.toml").write_text(CONVERTED, "utf-8")
    return path


def test_a_conversion_stands_with_the_model(converted):
    page_one, rest = parts(gumcheck.evaluate(converted, trials=0))
    assert (page_one.count("becomes"), rest.count("becomes")) == (0, 1)


def test_the_terminal_has_a_note_once_and_all_results_on_request(cli, converted):
    done = cli("evaluate", converted, "--trials", 0)
    assert (done.stdout + done.stderr).count("becomes") == 1
    assert done.stdout.index("Budget") < done.stdout.index("becomes")
    assert "y.estimate" not in done.stdout
    assert "y.estimate" in cli("evaluate", converted, "--trials", 0, "--all").stdout


def test_every_later_note_has_its_entry_and_its_section():
    later = wording.entries("pages.later-notes")
    assert set(later) == {"model", "inputs", "check"}
    codes = [code.partition(".") for section in later.values() for code in section]
    assert [code for code in codes if code[2] not in wording.entries(code[0])] == []


@pytest.mark.parametrize(("value", "boxes"), [(0.0, 0), (5.0, 1)])
def test_a_rejection_comes_before_the_green_box(value, boxes):
    case = {"kind": "conformity", "problem": {"value": value, "u": 0.1, "upper": 1.0}}
    record = gumcheck.evaluate(case, trials=20_000)
    assert record.cases[0].sound
    assert parts(record)[0].partition("banner pass")[0].count("banner fail") == boxes


def test_a_warning_keeps_its_lines(converted):
    record = gumcheck.evaluate(converted, trials=0)
    case = record.cases[0].model_copy(update={"warnings": ["Either:\n<one>\nother"]})
    page_one, _ = parts(record.model_copy(update={"cases": [case]}))
    assert "Either:<br>\n&lt;one&gt;<br>\nother" in page_one
    assert "Warning: Either:\n  <one>\n  other" in terminal.evaluation(case, 1)


@pytest.mark.parametrize(("trials", "code"), [(20_000, 0), (1000, 1), (0, 1)])
def test_strict_needs_a_sound_result(cli, converted, trials, code):
    assert cli("evaluate", converted, "--trials", trials).returncode == 0
    assert cli("evaluate", converted, "--trials", trials, "--strict").returncode == code
