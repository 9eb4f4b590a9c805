"""What surrounds an audit's findings: verdict, command, answers, evidence and report."""

import json
import shutil
import tomllib
import xml.etree.ElementTree as ET

import pytest
from openpyxl import Workbook, load_workbook
from pypdf import PdfReader

import gumcheck
from gumcheck.grading.records import audit_record
from gumcheck.record.audit import (
    Answer,
    Audit,
    AuditedBudget,
    AuditedTerm,
    Finding,
    Gap,
    Proof,
    SheetScope,
)
from gumcheck.record.messages import message
from gumcheck.rendering.audit import details, folded

MARKUP = "<b>{{ 7 * 7 }}</b>"
SAID = message("common.budget-of", name=MARKUP)
KEY = 'divisor of "Drift", 1.5 \\ °C'
BUDGET = AuditedBudget(
    u="My sheet!C4",
    U="My sheet!C5",
    values={"u": 0.5, "U": 1.0},
    terms=[AuditedTerm(cell=f"My sheet!C{row}", contribution=row / 10) for row in (2, 3)],
    steps=["combination", "U"],
    claimed_coverage=0.95,
    simulated_coverage=0.9731,
)
WRONG = Finding(
    cell="My sheet!C3",
    severity="wrong",
    message=SAID,
    step="term",
    label=MARKUP,
    formula="=B2/2",
    proof=Proof(typed={"My sheet!B3": 0.123456789}, cell="My sheet!C3", gives=0.2, should=0.25),
    effect=-0.125,
)
QUESTION = Finding(cell="My sheet!C2", severity="question", message=SAID, step="divisor", key=KEY)
GAP = Gap(cell="My sheet!C5", step="U", message=SAID, essential=True)


def changed(part, **update):
    return part.model_copy(update=update)


def audit_of(**parts):
    scope = [SheetScope(sheet="My sheet", checked=4, copies=0, not_checked=0, unrelated=0)]
    return Audit(
        **{"file": "", "sha256": "", "engine": "none", "budgets": [BUDGET]} | parts, scope=scope
    )


@pytest.fixture
def book(tmp_path, monkeypatch):
    """Write lab/book.xlsx, whose audit has these parts."""

    def write(**parts):
        def audit_book(book, answers, seed, advance):
            advance("Testing", 0.5)
            audit = audit_of(**parts)
            return changed(
                audit, findings=[answered(f, answers.get(f.key)) for f in audit.findings]
            )

        monkeypatch.setattr("gumcheck.runs.audit.audit_book", audit_book)
        return path

    def answered(finding, answer):
        is_mistake = answer and answer.answer == "mistake"
        return changed(
            finding, answered=answer, severity="wrong" if is_mistake else finding.severity
        )

    sheets, path = Workbook(), tmp_path / "lab/book.xlsx"
    sheets.active.title = "My sheet"
    for row in (["Source", "a", "u"], ["Drift", 0.4, 0.2], [MARKUP, 0.6, 0.3], ["u", None, 0.5]):
        sheets.active.append(row)
    path.parent.mkdir()
    sheets.save(path)
    return write


@pytest.mark.parametrize(
    ("parts", "verdict"),
    [
        ({}, "pass"),
        ({"budgets": []}, "incomplete"),
        ({"findings": [WRONG], "gaps": [GAP]}, "fail"),
        ({"findings": [changed(WRONG, severity="latent"), QUESTION]}, "fail"),
        ({"findings": [QUESTION]}, "incomplete"),
        ({"findings": [changed(QUESTION, changes_result=False)]}, "pass"),
        ({"findings": [changed(QUESTION, answered=Answer(answer="intended"))]}, "pass"),
        ({"gaps": [GAP]}, "incomplete"),
        ({"gaps": [changed(GAP, essential=False)]}, "pass"),
    ],
)
def test_the_verdict(parts, verdict):
    record = audit_record(audit_of(**parts), 1)
    assert (record.verdict, record.partial) == (verdict, False)


def test_a_mistake_is_told_once_by_its_gravest_copy_and_no_other_is_lost():
    latent, other = changed(WRONG, severity="latent"), changed(WRONG, text="Another row")
    copy = changed(WRONG, cell="Hot!C3", same_as=WRONG.cell)
    asked = changed(QUESTION, cell="Hot!C2", same_as=QUESTION.cell, key="another")
    told = folded(audit_of(findings=[QUESTION, asked, copy, latent, other]))
    assert [(finding.cell, finding.copies) for finding in told] == [
        ("Hot!C3", ["My sheet!C3"]),
        ("My sheet!C3", []),
        ("My sheet!C2", []),
        ("Hot!C2", []),
    ]


def test_a_proof_has_every_digit_to_type_and_digits_that_tell_the_outcomes_apart():
    close = changed(WRONG, proof=changed(WRONG.proof, gives=1.0000001, should=1.0), effect=0.25)
    assert list(details(close)) == [
        "At the saved values, the result is 25 % too large.",
        "Type B3 = 0.123456789, and C3 gives 1.0000001; it should give 1.",
    ]


def test_json_is_all_that_is_printed_and_nothing_is_written(book, cli, tmp_path):
    done = cli("audit", book(findings=[WRONG]), "--json")
    printed = json.loads(done.stdout)
    assert (done.returncode, printed["verdict"]) == (1, "fail")
    assert [(b["u"], b["U"]) for b in printed["budgets"]] == [("My sheet!C4", "My sheet!C5")]
    assert [(f["cell"], f["text"]) for f in printed["findings"]] == [
        (WRONG.cell, f"Budget of {MARKUP}")
    ]
    assert [path.name for path in tmp_path.rglob("*")] == ["lab", "book.xlsx"]
    assert cli("audit", book(), "--json", "--format", "csv").returncode == 2


def test_a_question_is_answered_in_the_ready_made_file(book, cli, tmp_path):
    path, options = book(findings=[QUESTION]), ("--out", "run", "--format", "junit")
    done = cli("audit", path, *options)
    assert (done.returncode, done.stdout[:10]) == (1, "INCOMPLETE")
    assert list(path.parent.iterdir()) == [path]
    ready = (tmp_path / "run/as-run/questions/book.answers.toml").read_text("utf-8")
    assert tomllib.loads(ready) == {"format": 1}
    filled = ready.replace("\n# ", "\n").replace('reason = ""', 'reason = "By the maker"')
    answers = path.with_name("book.answers.toml")
    answers.write_text(filled + '[gone]\nanswer = "mistake"\n', "utf-8")

    done = cli("audit", path, "--json", *options)
    printed = json.loads(done.stdout)
    assert (done.returncode, printed["findings"]) == (0, [])
    assert printed["intended"][0]["answered"] == {"answer": "intended", "reason": "By the maker"}
    assert [note["parameters"]["key"] for note in printed["note_codes"]] == ["gone"]
    assert gumcheck.read_record(tmp_path / "run").files == {
        "as-run/workbook/book.xlsx": printed["sha256"],
        "as-run/workbook/book.answers.toml": printed["answers_sha256"],
    }
    assert cli("verify", "run", "--rerun").returncode == 0

    book(findings=[QUESTION, changed(QUESTION, key="new")])
    assert cli("verify", "run", "--rerun").returncode == 1
    cli("audit", path, *options)
    ready = (tmp_path / "run/as-run/questions/book.answers.toml").read_text("utf-8")
    assert tomllib.loads(ready)[KEY] == {"answer": "intended", "reason": "By the maker"}
    assert '# ["new"]' in ready


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ('[a]\nanswer = "mistake"', "format"),
        ("format = 2", "line 1, format"),
        ('format = 1\nanswer = "mistake"', "line 2, answer"),
        ('format = 1\n[a]\nanswer = "yes"', "line 3, a.answer"),
        ('format = 1\n[a]\nreason = "So"', "line 2, a.answer"),
        ('format = 1\n[a]\nanswer = "intended"\nreason = " "', "line 4, a.reason"),
        ('format = 1\n[a]\nanswer = "mistake"\nreasn = "So"', "line 4, a.reasn"),
    ],
)
def test_a_bad_answer_is_refused_at_its_place(book, text, place):
    book().with_name("book.answers.toml").write_text(text)
    with pytest.raises(gumcheck.InputError) as refusal:
        gumcheck.audit(book())
    assert [complaint.place for complaint in refusal.value.complaints] == [place]


def test_a_broken_workbook_stops_no_other(book, cli, tmp_path):
    (tmp_path / "broken.xlsx").write_text("no workbook")
    shutil.copy(book(), tmp_path / "Book.xlsx")
    done = cli("audit", book(), "broken.xlsx", "Book.xlsx", "--out", "run", "--format", "json")
    assert (done.returncode, done.stdout.count("PASS: ")) == (2, 2)
    assert "Error: broken.xlsx" in done.stderr
    assert sorted(path.parent.name for path in tmp_path.glob("run/*/record.json")) == [
        "Book-2",
        "book",
    ]


@pytest.mark.slow
def test_every_format_and_the_commands_on_a_record(book, cli, tmp_path):
    path, run = book(findings=[WRONG, QUESTION], gaps=[GAP]), tmp_path / "run"
    record = gumcheck.audit(path, out=run, formats="html,junit,xlsx,csv")
    assert (record.command, record.cases) == ("audit", [])
    assert record == gumcheck.read_record(run)
    assert record.to_frame()[["cell", "should"]].iloc[0].tolist() == [WRONG.cell, 0.25]
    assert record.to_frame("budget")["contribution"].tolist() == [0.2, 0.3]
    assert load_workbook(run / "checks.xlsx").active["G2"].data_type == "s"  # the formula
    suite = ET.parse(run / "junit.xml").find("testsuite")
    assert (suite.get("failures"), suite.get("errors")) == ("1", "2")
    html = (run / "report.html").read_text("utf-8")
    assert MARKUP not in html
    assert all(
        text in html for text in (record.audit.sha256, "97.3", '"mistake"><b>!</b>&nbsp;0.3')
    )
    assert cli("report", run, "--format", "html,csv").returncode == 1
    assert (run / "report.html").read_text("utf-8") == html
    assert cli("verify", run).returncode == 0
    assert cli("diff", run, run).returncode == cli("report", run, run).returncode == 2


def test_the_pdf_of_thousands_of_budgets_is_short(book, pango, root, tmp_path):
    copies = [changed(BUDGET, u=f"Copies!C{row}", copy_of=BUDGET.u) for row in range(1, 2000)]
    same = [changed(WRONG, cell=budget.u, same_as=WRONG.cell) for budget in copies]
    path = book(budgets=[BUDGET, *copies], findings=[WRONG, QUESTION, *same])
    gumcheck.audit(path, out=tmp_path / "run", lab=root / "tests/formats/1/lab.toml")
    pages = [page.extract_text() for page in PdfReader(tmp_path / "run/report.pdf").pages]
    assert len(pages) <= 3
    assert all(text in pages[0] for text in ("has 1 mistake", "=B2/2", "0.123456789", "can know"))
