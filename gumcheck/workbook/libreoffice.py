"""Recalculate workbooks in headless LibreOffice."""

import contextlib
import io
import os
import re
import shutil
import subprocess
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import psutil

from gumcheck.files.errors import InputError, bad_input
from gumcheck.files.sheets.reading import opening
from gumcheck.record.protocol import Mishap
from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Values
from gumcheck.workbook.contents import Contents

# LibreOffice 7.4 converts the first 247 files of a command line, and drops the rest in silence.
FILES_PER_START = 240
_USUAL_PLACES = (
    r"C:\Program Files\LibreOffice\program\soffice.com",
    r"C:\Program Files (x86)\LibreOffice\program\soffice.com",
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
)
_SETTINGS = (
    ("Calc/Formula/Load", "OOXMLRecalcMode", "0"),  # always recalculate
    ("Calc/Content/Update", "Link", "1"),  # never update links
    ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Common/Security/Scripting", "MacroSecurityLevel", "3"),
)
_POLL_SECONDS = 0.1
_PROPERTIES = "docProps/app.xml"
_LAZY = Mishap("error", "LibreOffice did not recalculate the copy.")

Progress = Callable[[int], None]  # it is told how many copies are done


def no_progress(done: int) -> None:
    pass


@dataclass
class LibreOffice:
    """The office suite as an engine. Its ``name`` has the version once it has calculated."""

    program: str
    timeout: float
    name: str = "LibreOffice"

    def calculate(
        self, book: Book, inputs: Sequence[Values], progress: Progress = no_progress
    ) -> list[Values | Mishap]:
        """Calculate the copies. Each has a sum of its own, to show that it was recalculated."""
        serial = book.probe("0")
        proof = book.probe(f"{serial.local}+0.5")
        copies = (book.copy_with({**values, serial: n}) for n, values in enumerate(inputs))
        calculated: list[Values | Mishap] = []
        for n, content in enumerate(self.as_xlsx(copies, ".xlsx", progress)):
            if not isinstance(values := self._read(content), Mishap):
                is_proved = values.get(proof) == n + 0.5
                values = {c: values.get(c) for c in book.calculated_cells} if is_proved else _LAZY
            calculated.append(values)
        return calculated

    def as_xlsx(
        self, contents: Iterable[bytes], suffix: str, progress: Progress = no_progress
    ) -> Iterator[bytes | Mishap]:
        """Yield each file recalculated, as .xlsx. Their folder gets a profile of its own.

        So the user's settings play no part, and a LibreOffice that they have open is left alone.
        """
        with tempfile.TemporaryDirectory(prefix="gumcheck-", ignore_cleanup_errors=True) as folder:
            _write_profile(Path(folder, "profile"))
            files: list[Path] = []
            for number, content in enumerate(contents):
                files.append(Path(folder, f"{number}{suffix}"))
                files[-1].write_bytes(content)
            for start in range(0, len(files), FILES_PER_START):
                batch = files[start : start + FILES_PER_START]
                mishap = _convert(self.program, batch, self.timeout, progress)
                for saved in (Path(folder, "out", f"{file.stem}.xlsx") for file in batch):
                    yield saved.read_bytes() if saved.is_file() else mishap

    def _read(self, content: bytes | Mishap) -> Values | Mishap:
        if isinstance(content, Mishap):
            return content
        try:
            with opening(path := Path("copy.xlsx"), content):
                self.name = _application_of(content) or self.name
                return Contents(path, content).stored
        except InputError:
            return Mishap("error", "LibreOffice wrote a file that cannot be read.")


def find_program() -> str:
    stated = os.environ.get("GUMCHECK_LIBREOFFICE")
    for name in [stated] if stated else ["soffice", "libreoffice", *_USUAL_PLACES]:
        if program := shutil.which(name):
            return str(Path(program).absolute())
    cause = f"LibreOffice was not found{f' at {stated}' * bool(stated)}"
    remedy = (
        "install it (Debian: libreoffice-calc), or set GUMCHECK_LIBREOFFICE to the path of soffice"
    )
    raise bad_input("--workbook", "", cause, remedy)


def _application_of(content: bytes) -> str:
    """Name the program and version that wrote a workbook."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        about = archive.read(_PROPERTIES) if _PROPERTIES in archive.namelist() else b""
    named = re.search(rb"<Application>([^<$]+)", about)
    return named[1].decode(errors="replace").replace("/", " ") if named else ""


def _write_profile(profile: Path) -> None:
    items = "".join(
        f'<item oor:path="/org.openoffice.Office.{path}">'
        f'<prop oor:name="{name}" oor:op="fuse"><value>{value}</value></prop></item>'
        for path, name, value in _SETTINGS
    )
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(
        f'<oor:items xmlns:oor="http://openoffice.org/2001/registry">{items}</oor:items>', "utf-8"
    )


def _convert(program: str, files: Sequence[Path], timeout: float, progress: Progress) -> Mishap:
    """Run it once. The mishap is that of any file that it leaves unconverted."""
    folder = files[0].parent
    command = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--norestore", "--convert-to", "xlsx", "--outdir", "out", *(f.name for f in files)]
    with (folder / "log").open("w+b") as log:
        try:
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=log
            )
        except OSError as error:
            return Mishap("error", f"LibreOffice could not be started: {error}.")
        try:
            finished = _wait(process, folder / "out", timeout, progress)
        finally:
            _end(process)
        log.seek(0)
        messages = " ".join(log.read().decode(errors="replace").split())[-300:]
    if not finished:
        return Mishap("timeout", f"LibreOffice finished no workbook within {timeout:g} s.")
    code = process.returncode
    return Mishap("error", f"LibreOffice ended with code {code} and no result. {messages}")


def _wait(process: subprocess.Popen[bytes], out: Path, timeout: float, progress: Progress) -> bool:
    """Wait for its end. Return False once it has written no file for ``timeout`` seconds."""
    done, since = 0, time.monotonic()
    while process.poll() is None:
        time.sleep(_POLL_SECONDS)
        if (now := len(list(out.glob("*.xlsx")))) > done:
            done, since = now, time.monotonic()
            progress(done)
        elif time.monotonic() - since > timeout:
            return False
    return True


def _end(process: subprocess.Popen[bytes]) -> None:
    """End the process and its children: soffice only launches the program itself."""
    if process.poll() is None:
        with contextlib.suppress(psutil.Error):
            children = psutil.Process(process.pid).children(recursive=True)
            process.kill()
            for child in children:
                with contextlib.suppress(psutil.Error):
                    child.kill()
            psutil.wait_procs(children, timeout=2)
    process.kill()
    process.wait()
