"""The HTML report as a PDF, through WeasyPrint."""

import contextlib
import io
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


def render_pdf(html: str) -> bytes:
    """Only data: URIs are resolved, so rendering reads no file and opens no connection."""
    weasyprint = _load()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    return bytes(weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf())


def _load() -> Any:
    try:
        # Without Pango, WeasyPrint prints a banner of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError) as error:
        raise PdfUnavailableError(PANGO_HELP) from error
    return weasyprint
