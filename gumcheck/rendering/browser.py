"""Print a page with an installed Edge, Chrome or Chromium: offline, and in a profile of its own."""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

CHOICE = "GUMCHECK_BROWSER"
_ON_PATH = (
    "microsoft-edge",
    "msedge",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "chromium",
    "chromium-browser",
)
_WINDOWS = (
    "Microsoft/Edge/Application/msedge.exe",
    "Google/Chrome/Application/chrome.exe",
    "Chromium/Application/chrome.exe",
)
_MACOS = ("Microsoft Edge", "Google Chrome", "Chromium")
_OPTIONS = (
    "--headless",
    "--no-pdf-header-footer",
    "--generate-pdf-document-outline",
    "--disable-gpu",
    # No name or address resolves, and no proxy resolves one for it.
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-proxy-server",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-extensions",
    "--no-first-run",
    # A new profile would otherwise ask for the user's key ring.
    "--password-store=basic",
    "--use-mock-keychain",
)
_GRACE = 3.0  # seconds in which a browser may end by itself


class BrowserError(Exception):
    """The browser made no PDF; the message says why."""


def installed() -> list[Path]:
    """List the browsers in order of preference. GUMCHECK_BROWSER names the only one to try."""
    chosen = os.environ.get(CHOICE)
    places = [chosen] if chosen else [*map(str, _usual_places()), *_ON_PATH]
    return list(dict.fromkeys(Path(path) for place in places if (path := shutil.which(place))))


def _usual_places() -> Iterator[Path]:
    system = sys.platform
    if system == "win32":
        roots = filter(None, map(os.getenv, ("PROGRAMFILES(X86)", "PROGRAMFILES", "LOCALAPPDATA")))
        yield from (Path(root, program) for root in roots for program in _WINDOWS)
    elif system == "darwin":
        for folder in (Path("/Applications"), Path.home() / "Applications"):
            yield from (folder / f"{name}.app/Contents/MacOS/{name}" for name in _MACOS)


def print_page(browser: Path, html: str, timeout: float) -> bytes:
    """Print the page as a PDF. No process or file is left behind, whether or not it succeeds."""
    with tempfile.TemporaryDirectory(prefix="gumcheck-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        page, pdf = folder / "page.html", folder / "page.pdf"
        page.write_bytes(html.encode("utf-8-sig"))
        # Chromium refuses to start as root with its sandbox.
        as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
        files = [f"--user-data-dir={folder / 'profile'}", f"--print-to-pdf={pdf}", page.as_uri()]
        with _started([str(browser), *_OPTIONS, *as_root, *files], folder) as process:
            deadline = time.monotonic() + timeout
            # The file tells when it is done: a launcher may end early, and a browser may linger.
            while True:
                running = process.poll() is None or _working_in(folder)
                if content := _finished(pdf):
                    with contextlib.suppress(subprocess.TimeoutExpired):
                        process.wait(_GRACE)
                    return content
                if not running:
                    said = (folder / "log").read_text("utf-8", "replace").strip().splitlines()
                    last = f": {said[-1][:200]}" if said else ""
                    raise BrowserError(f"it ended with code {process.returncode} and no PDF{last}")
                if time.monotonic() > deadline:
                    raise BrowserError(f"it made no PDF within {timeout:g} s")
                time.sleep(0.1)


def _finished(pdf: Path) -> bytes:
    try:
        content = pdf.read_bytes()
    except OSError:
        return b""
    return content if content[-16:].rstrip().endswith(b"%%EOF") else b""


@contextlib.contextmanager
def _started(command: list[str], folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    environment = os.environ | {"BREAKPAD_DUMP_LOCATION": str(folder / "crashes")}
    with (folder / "log").open("wb") as log:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=environment
            )
        except OSError as error:
            raise BrowserError(f"it could not be started: {error.strerror}") from error
    try:
        yield process
    finally:
        _end(_working_in(folder))
        process.kill()
        process.wait()


def _working_in(folder: Path) -> list[psutil.Process]:
    """List the processes that name this temporary folder: ours, and never the user's browser."""
    running = psutil.process_iter(["cmdline"])
    return [
        process for process in running if folder.name in " ".join(process.info["cmdline"] or ())
    ]


def _end(processes: list[psutil.Process]) -> None:
    family = set(processes)
    for process in processes:
        with contextlib.suppress(psutil.Error):
            family.update(process.children(recursive=True))
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(family, timeout=_GRACE)  # Windows deletes no file that is still open
