import io
import re
from html.parser import HTMLParser

import pypdf
import pytest
from pikepdf.pdfa import validate_written
from typesetting import embedded_fonts, typeset_pdf

from gumcheck.grading.verdicts import decided
from gumcheck.kinds.common.latex import equation
from gumcheck.rendering import numbers, overview
from gumcheck.rendering.html import render_html
from gumcheck.rendering.images import typeset
from gumcheck.rendering.pdf import Attached, render_pdf
from refimpl.formula import parse


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.tags if attribute in attrs]


@pytest.fixture(scope="module")
def html(bundled_record, pictures):
    return render_html(bundled_record, pictures=pictures)


@pytest.fixture(scope="module")
def printed(bundled_record, pictures, pango):
    """Of the papers, JCGM 100 and the suite's own cases: long enough to be laid out in pieces."""
    cases = [
        case
        for case in bundled_record.cases
        if case.source.part != "guides" or case.id.startswith("gum-h")
    ]
    record = bundled_record.model_copy(update={"cases": cases})
    attached = Attached("record.json", b"{}", record.created)
    return record, render_pdf(render_html(record, paged=True, pictures=pictures), attached)


@pytest.fixture(scope="module")
def pdf(printed):
    return pypdf.PdfReader(io.BytesIO(printed[1]))


@pytest.fixture(scope="module")
def pages(pdf):
    return [page.extract_text() for page in pdf.pages]


def squeezed(text):
    return "".join(text.split())


def test_the_html_is_one_file_whose_links_all_lead_somewhere(html):
    page = Page(html)
    assert all(source.startswith("data:") for source in page.values("src"))
    targets = {f"#{name}" for name in page.values("id")} | {"data:,"}
    assert set(page.values("href")) <= targets
    assert "url(" not in html
    assert all(attrs["alt"] for tag, attrs in page.tags if tag == "img")
    assert "<sub>" not in page.text


def test_every_equation_of_the_bundled_cases_is_typeset(bundled_record):
    assert all(typeset(e.latex) for case in bundled_record.cases for e in case.equations)


def test_the_pdf_has_page_one_bookmarks_page_numbers_and_repeated_headers(pdf, pages, printed):
    assert "Verdict: pass" in pages[0]
    for status, count in printed[0].counts.items():
        assert re.search(rf"{status}\s*{count}\b", pages[0])
    assert all(f"page {n} of {len(pages)}" in text for n, text in enumerate(pages, 1))
    chapters = [item.title for item in pdf.outline if not isinstance(item, list)]
    assert {"Contents", "Errata and open discrepancies", "Method", "Bibliography"} <= set(chapters)
    with_corrections = [text for text in pages if "Correction at" in text]
    assert with_corrections
    assert all("Published" in text for text in pages[1:] if re.search(r"\d\s*[SD]+\s*pass", text))
    assert "9 of the 27 corrections exceed" in "".join(pages)


def test_the_pieces_join_into_one_pdf_a(printed, pdf, pages):
    report = validate_written(io.BytesIO(printed[1]), "3b")
    assert report.passed, report.findings
    assert pdf.attachments["record.json"] == [b"{}"]
    assert all(name.startswith("gumcheck-") for name in embedded_fonts(pdf))
    assert all(text.count("DRAFT") == text.count("Draft · run") == 1 for text in pages)
    assert min(map(len, pages)) > 120  # no page is blank
    links = [entry.get_object() for page in pdf.pages for entry in page.get("/Annots", ())]
    assert {link["/Dest"] for link in links} <= pdf.named_destinations.keys()
    sizes = [(abs(r[2] - r[0]), abs(r[3] - r[1])) for r in (link["/Rect"] for link in links)]
    assert all(0 < width < 500 and 0 < height < 40 for width, height in sizes)


def test_the_contents_and_links_lead_to_each_case_and_its_figure(printed, pdf, pages):
    contents = squeezed("".join(text for text in pages if "....." in text))
    for case in (case for case in printed[0].cases if case.source.part != "suite"):
        number = pdf.get_destination_page_number(pdf.named_destinations[f"case-{case.id}"])
        assert f"·{case.id}·" in squeezed(pages[number])
        assert re.search(
            rf"{re.escape(squeezed(case.title))}(\(warning\))?\.+{number + 1}", contents
        )
        for figure in case.figures[:1]:
            assert squeezed(figure.caption)[:12] in squeezed(pages[number]), case.id


def test_the_papers_come_first_and_the_traps_are_a_table(pdf, pages):
    parts = [
        entry.title
        for entry in pdf.outline
        if not isinstance(entry, list) and "Part" in entry.title
    ]
    assert [title[8:] for title in parts] == [
        "The five papers",
        "The guides, and other published examples",
        "The suite's own cases",
    ]
    text = squeezed("".join(pages))
    assert "Example7—Thebudget'stotalagainstthesimulation...." in text
    assert "trap-model-x-plus-x" in text and "Whatthemistakecosts" not in text
    assert re.search(
        r"Example7Totalerror,standarddeviationmV0\.15546\d*0\.15\d+0\.156erratum", text
    )


def test_a_code_letter_has_its_key_on_its_page(pages):
    meanings = {"D": "D,halfthelast", "S": "S,oursampling", "N": "N,thesource's"}
    count = 0
    for text in pages:
        for letter in set("".join(re.findall(r"\d ([DNS]+) (?:pass|reproduced|open)", text))):
            assert meanings[letter] in squeezed(text)
            count += 1
    assert count > 30


def test_a_trap_is_shown_in_full_on_a_screen_and_on_paper_if_it_fails(bundled_record, html):
    [trap] = (case for case in bundled_record.cases if case.id == "trap-model-x-plus-x")
    article = f'<article id="case-{trap.id}"'
    assert article in html
    for status in ("pass", "fail"):
        checks = [check.model_copy(update={"status": status}) for check in trap.checks]
        cases = [trap.model_copy(update={"checks": checks})]
        paper = render_html(decided(bundled_record.model_copy(update={"cases": cases})), paged=True)
        assert (article in paper) == (status == "fail")


def test_a_traps_warning_asks_for_no_attention_unless_the_case_is_the_users(
    validate, root, tmp_path
):
    bundled = root / "cases/traps/trap-model-stationary-square.toml"
    (own := tmp_path / "own.toml").write_bytes(bundled.read_bytes())
    assert "carries a warning" not in render_html(validate(bundled))
    assert "1 case carries a warning" in render_html(validate(own))


def test_the_overview_has_right_of_its_line_only_what_differs(bundled_record):
    for case in bundled_record.cases:
        for check in case.checks:
            if (ratio := overview.ratio(check)) is None:
                assert case.invalid
            else:
                assert (ratio <= 1) == (overview.mark(check) == "agrees"), (case.id, check.quantity)


def test_no_text_leaves_its_page_or_cell_and_no_heading_breaks_a_word(
    bundled_record, pictures, pango
):
    assert typeset_pdf(render_html(bundled_record, paged=True, pictures=pictures))[1] == []


def test_text_from_a_case_stays_text(case_file, validate, pango):
    attack = r"""<script>alert(1)</script><img src=file:///x> {{ 7*7 }} $\frac{ " &"""
    head = f"title = '{attack}'\ndescription = '{attack}'\nsource.citation = '{attack}'"
    problem = f"""coefficients = [1]\nsamples = [1]\nconverter = {{ noise = 1 }}
        [[checks]]\nquantity = "u"\nlabel = '{attack}'\nwhere = '{attack}'\nnote = '{attack}'"""
    html = render_html(validate(case_file("window", problem, f"{head}\nunits.signal = '{attack}'")))
    page = Page(html)
    assert "script" not in {tag for tag, _ in page.tags}
    assert all(source.startswith("data:") for source in page.values("src"))
    assert page.text.count(attack) >= 7
    text = "".join(p.extract_text() for p in pypdf.PdfReader(io.BytesIO(render_pdf(html))).pages)
    assert "<script>alert(1)</script>" in text


def test_the_pdf_renderer_reads_no_file(tmp_path, pango):
    (tmp_path / "leak.css").write_text("p::after { content: 'leaked' }")
    pdf = render_pdf(f"<link rel=stylesheet href='{(tmp_path / 'leak.css').as_uri()}'><p>kept</p>")
    assert pypdf.PdfReader(io.BytesIO(pdf)).pages[0].extract_text().strip() == "kept"


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("1 - (2 - 3)", r"1 - \left(2 - 3\right)"),
        ("(1 + 2) * -3", r"\left(1 + 2\right) \cdot \left(-3\right)"),
        ("(-1)^2", r"{\left(-1\right)}^{2}"),
        ("(1/2)^3", r"{\left(\frac{1}{2}\right)}^{3}"),
        ("2e-3^2", r"{\left(2 \times 10^{-3}\right)}^{2}"),
    ],
)
def test_typeset_formulas_keep_their_brackets(text, latex):
    assert equation("y", parse(text, [])).latex.endswith(f"= {latex}")


def test_numbers():
    assert numbers.to_place(-0.15546, -3) == "−0.155"
    assert numbers.to_place(-0.0001, -2) == "0.00"
    assert numbers.significant(9.9999999e-7) == "1×10⁻⁶"
    assert numbers.significant(1234.5, 2) == "1200"
    assert [cell.indent for cell in numbers.align(["1.5", "−20.25", "300", ""])] == [2, 0, 0, 0]
