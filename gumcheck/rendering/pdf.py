"""The HTML report as a PDF: through WeasyPrint or, without Pango, through an installed browser."""

import base64
import contextlib
import io
import re
import warnings
import zlib
from collections.abc import Callable
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import Any

from gumcheck.files import resources
from gumcheck.rendering import fonts, long_pdf
from gumcheck.rendering.pdf_layout import Attached as Attached
from gumcheck.rendering.pdf_layout import LostImageError as LostImageError
from gumcheck.rendering.wording import file_text, say

BROWSER_TIMEOUT = 300.0
_COUNTED_TITLE = re.compile(r"lost images: (\d+); ?(.*)")  # by templates/browser.html


class PdfUnavailableError(Exception):
    """WeasyPrint or its Pango cannot be loaded, and no browser made the PDF either."""


def render_pdf(
    html: str, attached: Attached | None = None, remark: Callable[[str], object] = warnings.warn
) -> bytes:
    """Render a PDF/A-3b; or a plain PDF from a browser, of which ``remark`` is told.

    Only data: URIs are resolved, so the page can have no file read and no connection opened.
    """
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*Expect ugly output")  # of no system fonts
            import_module("weasyprint")
    except (OSError, ImportError):
        return _by_browser(html, attached, remark)
    return long_pdf.pdf_of(html, attached)


def _by_browser(html: str, attached: Attached | None, remark: Callable[[str], object]) -> bytes:
    from gumcheck.rendering import browser

    preamble = (resources.TEMPLATES / "browser.html").read_text("utf-8")
    page = f"{preamble}<style>{fonts.stylesheet(_font_data)}</style>{html}"
    failures = []
    for program in browser.installed():
        try:
            printed = browser.print_page(program, page, BROWSER_TIMEOUT)
            pdf = _checked(printed, program.stem, attached)
        except browser.BrowserError as error:
            failures.append((program, error))
        else:
            remark(say("runs.printed-by-browser", browser=program.stem))
            return pdf
    raise PdfUnavailableError(file_text("no-pango.txt", failures=failures, variable=browser.CHOICE))


def _font_data(file: Path) -> str:
    return f"data:font/ttf;base64,{base64.b64encode(file.read_bytes()).decode()}"


def _checked(printed: bytes, renderer: str, attached: Attached | None) -> bytes:
    """Attach the record to a browser's PDF, if that is of our page and has every image."""
    from pypdf import PdfWriter
    from pypdf.errors import PyPdfError
    from pypdf.generic import NameObject

    from gumcheck.rendering.browser import BrowserError

    try:
        writer: Any = PdfWriter(clone_from=io.BytesIO(printed))
    except PyPdfError as error:
        raise BrowserError(f"its PDF cannot be read ({error})") from error
    if not (counted := _COUNTED_TITLE.match(str((writer.metadata or {}).get("/Title")))):
        raise BrowserError("it printed another page, or a policy forbids it to run scripts")
    if lost := int(counted[1]):
        raise LostImageError(lost, renderer)
    writer.pdf_header = "%PDF-1.7"
    writer.add_metadata({"/Title": counted[2]})
    if attached:
        time = f"D:{datetime.fromisoformat(attached.created).astimezone(UTC):%Y%m%d%H%M%S}Z"
        writer.add_metadata({"/CreationDate": time, "/ModDate": time})
        # pypdf compresses no attachment, and a text in the record must not pass for a signature.
        writer.add_attachment(attached.name, zlib.compress(attached.content))
        entry = writer.root_object["/Names"]["/EmbeddedFiles"]["/Names"][1].get_object()
        entry["/EF"]["/F"][NameObject("/Filter")] = NameObject("/FlateDecode")
    writer.write(pdf := io.BytesIO())
    return pdf.getvalue()
