"""The report as an assessor reads it."""

import io
import json
import re

import pypdf
import pytest
from PIL import Image

from gumcheck.evidence.laboratory import read_lab
from gumcheck.evidence.run_folder import issued
from gumcheck.evidence.store import to_json
from gumcheck.grading import changes
from gumcheck.record.schema import short_id
from gumcheck.rendering.html import render_html
from gumcheck.rendering.pdf import Attached, render_pdf
from gumcheck.rendering.worded import as_baseline

CLAUSES = ("6.4.13", "7.2.2.4", "7.11.2", "7.11.6", "7.8.2.1", "7.8.6")
MARKUP = '<b>&"</style>'


def filled(key, length):
    return f"{key}{MARKUP} {'wide words ' * 50}"[:length].strip()


STATED = {
    "report_number": filled("number", 40),
    **{key: filled(key, 120) for key in ("replaces", "prepared_by", "approved_by")},
    "laboratory.name": filled("name", 120),
    "laboratory.address": filled("address", 250),
    **{f"software.{key}": filled(key, 120) for key in ("name", "version", "maker", "installed_at")},
    "software.intended_use": filled("use", 500),
}


@pytest.fixture
def longest_lab(tmp_path):
    """Every text at its greatest length, on the shorter paper."""
    Image.new("RGB", (500, 500)).save(tmp_path / "logo.png")
    more = {"format": 1, "paper": "Letter", "scope": ["*"], "laboratory.logo": "logo.png"}
    lines = (f"{key} = {json.dumps(value)}" for key, value in (STATED | more).items())
    (tmp_path / "lab.toml").write_text("\n".join(lines))
    return read_lab(tmp_path / "lab.toml")


@pytest.fixture
def worsened(graded):
    """A tool that has gone wrong since its baseline."""
    old, new = (graded(fault, "jcgm101-9.2.2-*") for fault in ("none", "scale-u=1.1"))
    old = changes.outcomes_of(issued(old, None, {}))
    baseline = as_baseline(old, changes.compare_runs(old, changes.outcomes_of(new)))
    return new.model_copy(update={"baseline": baseline})


def as_pdf(record, brief):
    attached = Attached("record.json", to_json(record), record.created)
    return pypdf.PdfReader(io.BytesIO(render_pdf(render_html(record, brief, paged=True), attached)))


def texts(pdf):
    return ["".join(page.extract_text().split()) for page in pdf.pages]


@pytest.mark.parametrize("of_tool", [False, True])
def test_the_summary_fits_three_pages_at_its_longest(
    of_tool, bundled_record, worsened, longest_lab, pango
):
    record = issued(worsened if of_tool else bundled_record, longest_lab, {})
    pdf = as_pdf(record, brief=True)
    pages = texts(pdf)
    assert len(pages) <= 3
    assert list(map(round, pdf.pages[0].mediabox[2:])) == [612, 792]
    assert f"Verdict:{record.verdict}" in pages[0]
    assert all(clause in "".join(pages) for clause in CLAUSES)
    assert all("".join(text.split())[:20] in "".join(pages) for text in STATED.values())
    assert all(short_id(record.id) in page and "DRAFT" not in page for page in pages)
    assert "Endofthesummaryreport" in pages[-1]
    assert any(logo.image.width == logo.image.height for logo in pdf.pages[0].images)  # the logo


def test_a_draft_is_whole_and_marked_on_every_page(worsened, pango):
    record = issued(worsened, None, {})
    pages = texts(pdf := as_pdf(record, brief=False))
    assert all("DRAFT" in page and short_id(record.id) in page for page in pages)
    summary = "".join(pages[: next(i for i, p in enumerate(pages) if "Contentsofthedetail" in p)])
    for text in (*CLAUSES, "Preparedby", "Approvedby", "Falseacceptance", record.bundled_sha256):
        assert text in summary
    assert "Thisinstallationreproducedthereferencesthatitused" in summary
    assert f"{len(record.baseline.worse)}worse" in summary
    assert "Y.u(analytic)passfail" in "".join(pages)
    assert "Endofreport" in pages[-1]

    root = pdf.root_object
    metadata = root["/Metadata"].get_data().decode()
    assert re.search(r"pdfaid:part\W+3", metadata) and re.search(
        r"pdfaid:conformance\W+B", metadata
    )
    assert root["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    assert {entry.get_object()["/AFRelationship"] for entry in root["/AF"]} == {"/Source"}
    assert pdf.attachments["record.json"] == [to_json(record)]


def test_no_report_claims_what_only_the_laboratory_can(bundled_record, worsened, pictures):
    for record in (bundled_record, worsened):
        html = render_html(record, pictures=pictures)
        assert not re.search("certified|compliant", html, re.IGNORECASE)


def test_a_validation_does_not_pose_as_a_test_of_the_laboratorys_software(
    bundled_record, longest_lab
):
    html = render_html(issued(bundled_record, longest_lab, {}), brief=True)
    assert "This run did not test it" in html
    assert MARKUP not in html


def test_a_version_that_the_tool_does_not_give_is_pointed_out(worsened, longest_lab):
    assert "but the tool gives" in render_html(issued(worsened, longest_lab, {}), brief=True)
