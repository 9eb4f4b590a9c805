"""Page one of a qualification: the sentences that an assessor signs."""

import io
import json
import subprocess
import sys

import pypdf
import pytest

import gumcheck
from gumcheck.adapters import Unsupported
from gumcheck.adapters.reference import Reference
from gumcheck.rendering.causes import largest_error
from gumcheck.rendering.findings import findings
from gumcheck.rendering.html import render_html
from gumcheck.rendering.pdf import render_pdf

CASES = ["trap-model-rectangular", "trap-model-x-plus-x", "basics-series", "refusal-cycle"]
PLANTED = "gumcheck.faults.planted:half-width-as-u"


class Changed(Reference):
    methods = ("analytic",)

    def __init__(self, change):
        self.change = change

    def solve(self, request):
        return self.change(request, super().solve(request))


def findings_on(adapter, cases=CASES):
    record = gumcheck.qualify(cases, adapter=adapter, trials=100_000)
    return findings(record, record.qualification)


def test_a_right_tool_is_vouched_for_on_what_it_was_asked_alone():
    said = findings_on(Changed(lambda _, results: results))
    assert said.reliable.startswith("Measurement models, analytically (2 cases: ")
    assert "series of readings, analytically (1 case: " in said.reliable
    assert (said.causes, said.refusals) == ([], "pass")
    assert said.untested == (
        "Monte Carlo was not tested: the tool does not declare it. "
        "No problem of the 10 other kinds was put to it."
    )


def test_one_wrong_number_costs_its_kind_every_feature():
    def change(request, results):
        wrong = "x-plus-x" in request["id"]
        return {n: v * 1.25 if wrong and n.endswith(".u") else v for n, v in results.items()}

    said = findings_on(Changed(change))
    assert "models" not in said.reliable.lower()
    assert said.where_wrong == "Checks failed in measurement models (analytically)."
    assert said.causes[0].cases == ["trap-model-x-plus-x"]
    size = largest_error(said.causes[0])
    assert "An uncertainty is too large by " in size and "25 %" in size
    outcomes = said.grid["measurement models"]["analytic"].outcomes
    assert (outcomes["estimate"], outcomes["standard uncertainty"]) == ("pass", "fail")


@pytest.mark.parametrize("error", [Unsupported, ZeroDivisionError])
def test_what_goes_unanswered_is_not_vouched_for(error):
    def change(request, results):
        if "x-plus-x" in request["id"] or request["kind"] == "series":
            raise error("no")
        return results

    said = findings_on(Changed(change))
    assert said.reliable.startswith("Measurement models, analytically (where it answers, 1 case")
    assert "series" not in said.reliable
    assert bool(said.causes) == (error is ZeroDivisionError)
    assert ("could not be judged" in said.reliable) == (error is ZeroDivisionError)


def test_refusals_alone_vouch_for_nothing():
    assert findings_on(Reference(), CASES[-1:]).reliable == (
        "This run vouches for no kind of problem."
    )


def test_an_edited_record_vouches_for_nothing(graded):
    html = render_html(graded("none", CASES[0]), edited=True)
    assert "Nothing: the record was edited" in html and "No result there was wrong" not in html


def test_page_one_names_a_cause_once_with_its_size(pango):
    """Taking a rectangle's half-width for u makes u √3 times as large."""
    record = gumcheck.qualify(["trap-model-rectangular*"], adapter=PLANTED, trials=100_000)
    pdf = pypdf.PdfReader(io.BytesIO(render_pdf(render_html(record, paged=True))))
    first = " ".join(pdf.pages[0].extract_text().split())
    assert first.count(record.qualification.mistakes["half-width-as-u"].title) == 1
    assert "too large by up to 7" in first
    assert all(words in first for words in ("What it gets wrong", "× standard uncertainty"))


def test_a_failure_is_shown_as_formula_and_inputs_and_its_file_repeats_it(cli, tmp_path):
    options = ("--adapter", PLANTED, "--trials", 100_000, "--format", "html", "--out", "run")
    assert cli("qualify", CASES[0], *options).returncode == 1
    html = (tmp_path / "run/report.html").read_text("utf-8")
    failures = html[html.index('id="failures"') : html.index('id="traceability"')]
    assert 'class="equation"' in failures and "half_width = " in failures
    assert "quantities" not in failures
    failure = gumcheck.read_record(tmp_path / "run").cases[0].reproducers[0]
    assert failure.file in failures
    command = [sys.executable, "-m", "gumcheck", "adapter", PLANTED]
    request = (tmp_path / "run" / failure.file).read_bytes()
    answer = subprocess.run(command, input=request, capture_output=True).stdout.splitlines()[1]
    assert json.loads(answer)["results"] == {failure.check.quantity: failure.check.reported}
    assert cli("verify", "run").returncode == 0


def test_a_workbook_is_vouched_for_on_its_own_budget_alone(root):
    folder = root / "examples/workbook"
    record = gumcheck.qualify([folder / "shunt.toml"], workbook=folder / "budget.xlsx", fresh=2)
    said = findings(record, record.qualification).reliable
    assert said.startswith("The mapped results of its own budget (estimate, standard uncertainty")
    assert "models" not in said
