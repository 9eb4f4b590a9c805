"""A file's bytes, and the text that they stand for."""

import codecs
from pathlib import Path

from gumcheck.files.errors import bad_input

MAX_FILE_BYTES = 20_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Windows, then what Excel calls Macintosh and MS-DOS CSV, then East Asia.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp850"),
    *("cp932", "cp936", "cp949", "cp950"),
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    """Read a file's content, if it is no larger than ``limit``."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = f"cannot be read ({getattr(error, 'strerror', error)})"
        raise bad_input(path, "", cause, "check the path") from None
    if len(content) > limit:
        raise bad_input(path, "", f"it is larger than {limit // 10**6} MB", "check the path")
    return content


def unicode_encoding(content: bytes) -> str | None:
    """Name the bytes' form of Unicode, if they have one. Zero bytes betray unmarked UTF-16."""
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    even, odd = (content[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > min(len(content), 400) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if _decodes(content, "utf-8") else None


def code_pages(content: bytes) -> list[str]:
    """List the bytes' possible encodings, the likeliest first. Digits are alike in all."""
    if encoding := unicode_encoding(content):
        return [encoding]
    return [name for name in _CODE_PAGES if _decodes(content, name)]


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """Decode a file, by default as Unicode, or else in the likeliest code page."""
    encoding = encoding or code_pages(content)[0]
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        name = encoding.removesuffix("-sig").upper()
        cause = f"byte 0x{error.object[error.start]:02X} is not {name}"
        raise bad_input(path, f"line {line}", cause, "save the file as UTF-8") from None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def create(path: Path, content: bytes) -> None:
    """Write a new file. Nothing that is there, or appears meanwhile, is overwritten."""
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True)
        with path.open("xb") as file:
            file.write(content)
    except FileExistsError:
        raise bad_input(path, "", "it exists already", "choose another name with --out") from None
    except OSError as error:
        cause = f"cannot write here ({error.strerror or error})"
        raise bad_input(path, "", cause, "choose another file with --out") from None
