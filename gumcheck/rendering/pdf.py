"""The HTML report as a PDF, through WeasyPrint."""

import contextlib
import gc
import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

PANGO_HELP = """\
The PDF needs the Pango library, which could not be loaded. To install it:
  Debian, Ubuntu:  sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:          sudo dnf install pango
  macOS:           brew install pango
  Windows:         install MSYS2, run 'pacman -S mingw-w64-x86_64-pango' in it, and set
                   WEASYPRINT_DLL_DIRECTORIES to its mingw64\\bin folder
Then make the PDF from the stored record with 'gumcheck report'."""


class PdfUnavailableError(Exception):
    """WeasyPrint, or a system library that it needs, cannot be loaded."""


@dataclass(frozen=True)
class Attached:
    """The file that the report was made from. ``created`` is in ISO 8601."""

    name: str
    content: bytes
    created: str


def render_pdf(html: str, attached: Attached | None = None) -> bytes:
    """PDF/A-3b. Only data: URIs are resolved, so no file is read and no connection opened."""
    weasyprint = _load()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    page = weasyprint.HTML(string=html, url_fetcher=fetcher)
    attachments = [_attachment(weasyprint, attached)] if attached else []
    with _without_collector():
        return bytes(page.write_pdf(pdf_variant="pdf/a-3b", attachments=attachments))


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


def _load() -> Any:
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError) as error:
        raise PdfUnavailableError(PANGO_HELP) from error
    return weasyprint
