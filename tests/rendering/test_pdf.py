"""Both ways to a PDF: every image or an error; and, without Pango, an installed browser."""

import base64
import http.server
import io
import logging
import os
import shutil
import sys
import tempfile
import threading
from pathlib import Path

import matplotlib
import psutil
import pypdf
import pytest
from click.testing import CliRunner
from typesetting import embedded_fonts, typeset_pdf

from gumcheck.cli import commands
from gumcheck.rendering import browser, pdf
from gumcheck.rendering.pdf import Attached, LostImageError, PdfUnavailableError, render_pdf

RED = b"""<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">
<rect width="9" height="9" fill="#f00"/></svg>"""


def image(content, kind="svg+xml"):
    return f'<img alt="lost" src="data:image/{kind};base64,{base64.b64encode(content).decode()}">'


def read(content):
    return pypdf.PdfReader(io.BytesIO(content))


def letters(content):
    """Page one's text without spaces, which pypdf 5 puts between a browser's letters."""
    return "".join(read(content).pages[0].extract_text().split())


@pytest.fixture
def no_pango(monkeypatch, tmp_path):
    """Gives the folder in which temporary files are made."""
    monkeypatch.setitem(sys.modules, "weasyprint", None)
    (tmp_path / "temporary é #1").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary é #1"))
    return Path(tempfile.tempdir)


@pytest.fixture
def chromium(program, monkeypatch):
    monkeypatch.setenv(browser.CHOICE, program("chromium", "chromium-browser", "google-chrome"))


@pytest.fixture(params=[["pango"], ["chromium", "no_pango"]], ids=["weasyprint", "browser"])
def render(request):
    for name in request.param:
        request.getfixturevalue(name)
    return lambda html: render_pdf(html, remark=print)


@pytest.fixture
def script(tmp_path):
    """A stand-in for a browser."""
    if os.name == "nt":
        pytest.skip("the stand-in is a shell script")

    def write(text, name="stand-in"):
        (path := tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        path.chmod(0o755)
        return path

    return write


def test_an_image_is_drawn(render):
    page = read(render(image(RED))).pages[0]
    assert b"1 0 0 rg" in page.get_contents().get_data()
    assert "lost" not in page.extract_text()


SYMBOLS = "u ± 2 µΩ °C ‰ νθχΣΔ − × ≤ ≥ ≈ ∓ √ ∞ ∫ ∂ → † ′ ᵀ Łódź Москва"
EVERY_FACE = "<style>html { font-family: serif } @page { @top-left { content: 'head' } }</style>"
EVERY_FACE += "".join(
    f"<p>{family}{face}{SYMBOLS}</i></b></code></p>"
    for family in ("", "<code>")
    for face in ("", "<b>", "<i>", "<b><i>")
)


def test_only_our_fonts_are_embedded_and_they_have_every_symbol(render):
    printed = read(render(EVERY_FACE))
    names = embedded_fonts(printed)
    assert len(names) == 8 and all(name.startswith(("gumcheck-", "DejaVuSans")) for name in names)
    text = printed.pages[0].extract_text()
    assert all(text.count(symbol) == 8 for symbol in SYMBOLS if not symbol.isascii())


def test_a_machine_with_other_fonts_prints_the_same_page(render, tmp_path, monkeypatch):
    usual = read(render(EVERY_FACE))
    shutil.copy(Path(matplotlib.get_data_path(), "fonts/ttf/STIXGeneral.ttf"), tmp_path)
    hinted = "<match target='font'><edit name='hintstyle'><const>hintfull</const></edit></match>"
    folders = f"<dir>{tmp_path}</dir><cachedir>{tmp_path}</cachedir>"
    (tmp_path / "fonts.conf").write_text(f"<fontconfig>{folders}{hinted}</fontconfig>")
    monkeypatch.setenv("FONTCONFIG_FILE", str(tmp_path / "fonts.conf"))
    other = read(render(EVERY_FACE))
    assert embedded_fonts(other) == embedded_fonts(usual)
    assert other.pages[0].get_contents().get_data() == usual.pages[0].get_contents().get_data()


def test_no_copy_of_a_font_is_left_behind(pango, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    render_pdf("<p>text")
    assert not list(tmp_path.iterdir())


def test_the_check_of_the_layout_sees_a_broken_word_and_a_full_cell(pango):
    table = "<table style='table-layout: fixed; width: 3em; overflow-wrap: break-word'>"
    flaws = typeset_pdf(f"{table}<tr><th>Quantity<tr><td style='white-space: pre'>1234567")[1]
    assert "".join(flaws) == "Quantity1234567"


def test_a_lost_image_is_an_error(render, tmp_path):
    (tmp_path / "red.svg").write_bytes(RED)
    outside = f'<img src="{(tmp_path / "red.svg").as_uri()}">'
    with pytest.raises(LostImageError, match="could not draw 3 of the report's images"):
        render(image(RED) + image(RED[:60]) + image(b"\x89PNG", "png") + outside)


def test_a_silenced_log_hides_no_lost_image(pango):
    logging.disable()
    try:
        with pytest.raises(LostImageError):
            render_pdf(image(RED[:60]))
        assert not logging.getLogger("weasyprint").isEnabledFor(logging.ERROR)
    finally:
        logging.disable(logging.NOTSET)


@pytest.fixture
def server():
    """The address of a server on this machine, and the paths that were asked of it."""
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}", asked
        running.shutdown()


def test_no_file_is_read_no_address_asked_and_no_script_run(render, server, tmp_path):
    (tmp_path / "leak.css").write_text("p::after { content: 'leaked' }")
    sheets = ((tmp_path / "leak.css").as_uri(), f"{server[0]}/a.css")
    html = "".join(f"<link rel=stylesheet href='{sheet}'>" for sheet in sheets)
    html += "<p>kept</p><script>document.write('ran')</script>"
    assert letters(render(html)) == "kept"
    assert server[1] == []


def test_the_browser_is_offline_whatever_the_page_allows(chromium, server):
    browser.print_page(browser.installed()[0], f"<img src='{server[0]}/a.png'>", 120)
    assert server[1] == []


def test_a_browser_s_pdf_says_what_it_is_and_leaves_nothing(chromium, no_pango):
    remarks, attached = [], Attached("record.json", b'"/ByteRange"' * 9, "2024-05-06T07:08:09Z")
    content = render_pdf("<title>A title</title><p>µΩ", attached, remarks.append)
    assert len(remarks) == 1 and "This PDF is not PDF/A" in remarks[0]
    reader = read(content)
    assert "/Metadata" not in reader.root_object and "/OutputIntents" not in reader.root_object
    assert reader.attachments["record.json"] == [attached.content]
    assert b"/ByteRange" not in content  # which would pass for a signature
    assert (reader.metadata.title, reader.metadata.creation_date.year) == ("A title", 2024)
    assert not list(no_pango.iterdir())
    commands = (" ".join(p.info["cmdline"] or ()) for p in psutil.process_iter(["cmdline"]))
    assert not any(str(no_pango) in command for command in commands)


def test_a_run_without_pango_has_a_pdf_that_verifies(chromium, cli_process, tmp_path):
    (tmp_path / "weasyprint.py").write_text("raise OSError('cannot load library libpango')")
    options = ("--trials", 100_000, "--out", "run")
    done = cli_process("validate", "gum-h1-end-gauge", *options, first_on_path=tmp_path)
    assert done.returncode == 0 and "not PDF/A" in done.stderr
    assert cli_process("verify", "run").returncode == 0
    pages = read((tmp_path / "run/report.pdf").read_bytes()).pages
    for number, page in enumerate(pages, 1):
        text = "".join(page.extract_text().split())
        assert "Draft·run" in text and f"page{number}of{len(pages)}" in text


@pytest.mark.slow
def test_a_browser_that_hangs_is_ended_with_its_children(script, no_pango, monkeypatch, tmp_path):
    hanging = script(f"sleep 600 & echo $! > '{tmp_path}/child'; wait")
    monkeypatch.setenv(browser.CHOICE, str(hanging))
    monkeypatch.setattr(pdf, "BROWSER_TIMEOUT", 2)
    with pytest.raises(PdfUnavailableError, match="no PDF within 2 s"):
        render_pdf("<p>text")
    child = int((tmp_path / "child").read_text())
    assert not psutil.pid_exists(child) or psutil.Process(child).status() == psutil.STATUS_ZOMBIE
    assert not list(no_pango.iterdir())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("echo forbidden by policy >&2; exit 21", "code 21 and no PDF: forbidden by policy"),
        ('for a; do case $a in --print*) echo %%EOF > "${a#*=}";; esac; done', "cannot be read"),
    ],
)
def test_a_browser_that_fails_is_quoted(text, cause, script, no_pango, monkeypatch):
    monkeypatch.setenv(browser.CHOICE, str(script(text)))
    with pytest.raises(PdfUnavailableError, match=f"(?s){cause}.*apt install libpango"):
        render_pdf("<p>text")


def test_the_next_browser_is_tried_and_its_launcher_may_end_early(
    chromium, script, no_pango, monkeypatch
):
    launcher = script(f'"{browser.installed()[0]}" "$@" &', "launcher")
    monkeypatch.setattr(browser, "installed", lambda: [script("exit 1"), launcher])
    assert letters(render_pdf("<p>text", remark=print)) == "text"


@pytest.mark.parametrize(
    ("system", "place"),
    [
        ("win32", "Microsoft/Edge/Application/msedge.exe"),
        ("darwin", "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"),
    ],
)
def test_the_usual_places(system, place, tmp_path, monkeypatch):
    for name in ("PROGRAMFILES(X86)", "HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(sys, "platform", system)
    assert tmp_path / place in list(browser._usual_places())


def test_a_lost_image_is_an_error_that_keeps_the_record(tmp_path, monkeypatch):
    def losing(*_):
        raise LostImageError(1, "WeasyPrint")

    monkeypatch.setattr("gumcheck.runs.output.render_pdf", losing)
    words = ["validate", "basics-series", "--trials", "100000", "--out", str(tmp_path)]
    done = CliRunner().invoke(commands, words)
    assert (done.exit_code, "Error: report.pdf: WeasyPrint could not" in done.stderr) == (1, True)
    assert {path.name for path in tmp_path.glob("re*")} == {"record.json", "report.html"}
