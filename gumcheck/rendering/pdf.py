"""The HTML report as a PDF: through WeasyPrint or, without Pango, through an installed browser."""

import contextlib
import gc
import io
import logging
import re
import warnings
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from gumcheck.files import resources
from gumcheck.files.errors import Complaint, InputError

PANGO_HELP = """\
To install Pango:
  Debian, Ubuntu:  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango
  Windows:         install MSYS2, run 'pacman -S mingw-w64-x86_64-pango' in it, and set
                   WEASYPRINT_DLL_DIRECTORIES to its mingw64\\bin folder
Then make the PDF from the stored record with 'gumcheck report'."""
BROWSER_TIMEOUT = 300.0
_LOST_IMAGE = re.compile("Failed to (load|render) .*(image|SVG)")  # in WeasyPrint's log
_COUNTED_TITLE = re.compile(r"lost images: (\d+); ?(.*)")  # by templates/browser.html


class PdfUnavailableError(Exception):
    """WeasyPrint or its Pango cannot be loaded, and no browser made the PDF either."""


class LostImageError(InputError):
    """The PDF would lack a figure, an equation or a logo, so none is made."""

    def __init__(self, count: int, renderer: str) -> None:
        cause = f"{renderer} could not draw {count} of the report's images, so no PDF was made"
        remedy = f"update {renderer}, or write the report with --format html"
        super().__init__(Complaint("report.pdf", "", cause, remedy))


@dataclass(frozen=True)
class Attached:
    """The file that the report was made from. ``created`` is in ISO 8601."""

    name: str
    content: bytes
    created: str


def render_pdf(
    html: str, attached: Attached | None = None, remark: Callable[[str], object] = warnings.warn
) -> bytes:
    """PDF/A-3b; or a plain PDF from a browser, of which ``remark`` is told.

    Only data: URIs are resolved, so no file is read and no connection opened.
    """
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError):
        return _by_browser(html, attached, remark)
    return _by_weasyprint(weasyprint, html, attached)


def _by_weasyprint(weasyprint: Any, html: str, attached: Attached | None) -> bytes:
    class DataOnly(weasyprint.URLFetcher):  # type: ignore[misc]
        """WeasyPrint 68.0 refuses every data: URI when told to allow that protocol alone."""

        def fetch(self, url: str, headers: Any = None) -> Any:
            if not url.startswith("data:"):
                raise ValueError("only data: URIs are resolved")
            return super().fetch(url, headers)

    page = weasyprint.HTML(string=html, url_fetcher=DataOnly())
    attachments = [_attachment(weasyprint, attached)] if attached else []
    with _without_collector(), _refusing_lost_images():
        pdf = page.write_pdf(
            pdf_variant="pdf/a-3b", attachments=attachments, finisher=_drop_empty_resources
        )
    return bytes(pdf)


@contextlib.contextmanager
def _refusing_lost_images() -> Iterator[None]:
    """WeasyPrint only logs an image that it cannot draw, with the whole of its data."""
    logger, lost = logging.getLogger("weasyprint"), []

    def is_shown(entry: logging.LogRecord) -> bool:
        if is_lost := _LOST_IMAGE.match(str(entry.msg)):
            lost.append(entry)
        return not is_lost

    # The program that calls us may have silenced the log.
    level, disabled, muted = logger.level, logger.disabled, logging.root.manager.disable
    logger.setLevel(min(logger.getEffectiveLevel(), logging.ERROR))
    logger.disabled = False
    logging.disable(min(muted, logging.WARNING))
    logger.addFilter(is_shown)
    try:
        yield
    finally:
        logger.removeFilter(is_shown)
        logger.setLevel(level)
        logger.disabled = disabled
        logging.disable(muted)
    if lost:
        raise LostImageError(len(lost), "WeasyPrint")


@contextlib.contextmanager
def _without_collector() -> Iterator[None]:
    """Layout makes millions of objects that live to its end. Searching them for cycles takes a
    fifth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _attachment(weasyprint: Any, attached: Attached) -> Any:
    time = datetime.fromisoformat(attached.created)
    return weasyprint.Attachment(
        file_obj=io.BytesIO(attached.content),
        name=attached.name,
        description="The record that this report was made from",
        created=time,
        modified=time,
        relationship="Source",
    )


def _drop_empty_resources(_: Any, pdf: Any) -> None:
    """pikepdf's validator passes no file that names patterns or shadings, even none at all."""
    for resources_of_stream in (one for one in pdf.objects if isinstance(one, dict)):
        for key in ("Pattern", "Shading"):
            if resources_of_stream.get(key) == {}:
                del resources_of_stream[key]


def _by_browser(html: str, attached: Attached | None, remark: Callable[[str], object]) -> bytes:
    from gumcheck.rendering import browser

    page = (resources.TEMPLATES / "browser.html").read_text("utf-8") + html
    failures = []
    for program in browser.installed():
        try:
            pdf = _checked(
                browser.print_page(program, page, BROWSER_TIMEOUT), program.stem, attached
            )
        except browser.BrowserError as error:
            failures.append(f"{program} could not print it instead: {error}.")
        else:
            remark(
                f"The Pango library could not be loaded, so {program.stem} printed the PDF. "
                "This PDF is not PDF/A; if you archive in that format, install Pango."
            )
            return pdf
    none = f"No Edge, Chrome or Chromium was found to print it instead; {browser.CHOICE} names one."
    first = "The PDF needs the Pango library, which could not be loaded."
    raise PdfUnavailableError("\n".join([first, *(failures or [none]), PANGO_HELP]))


def _checked(printed: bytes, renderer: str, attached: Attached | None) -> bytes:
    """A browser's PDF, if it is of our page and has every image; with the record attached."""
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
