"""The laboratory's file, format 1."""

import base64
import io
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from gumcheck.files import resources
from gumcheck.files.encoding import read_bytes
from gumcheck.files.errors import bad_input, nearest
from gumcheck.files.messages import validated
from gumcheck.files.tables import Table, invalid
from gumcheck.files.text import TomlText, read_toml
from gumcheck.grading.requirements import requirements
from gumcheck.kinds.base import Expanded
from gumcheck.loading.cases import Case
from gumcheck.loading.normalisation import Normaliser
from gumcheck.record.evidence import Laboratory, Paper, Software
from gumcheck.record.messages import Message, message
from refimpl.rounding import Rule

_LOGO_PIXELS, _MOST_ADDRESS_LINES = (900, 300), 5


def _stated(text: str) -> str:
    if not text.strip():
        raise invalid("", "it is empty", "fill it in, or leave out --lab to get a draft")
    return text


def _few_lines(text: str) -> str:
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    if len(lines) > _MOST_ADDRESS_LINES:
        raise invalid("", f"it has {len(lines)} lines", f"use {_MOST_ADDRESS_LINES} at most")
    return "\n".join(lines)


# The lengths keep the summary within its three pages.
Line = Annotated[str, Field(max_length=120), AfterValidator(str.strip)]
Sentences = Annotated[str, Field(max_length=500), AfterValidator(str.strip)]


class _Laboratory(Table):
    name: Annotated[Line, AfterValidator(_stated)]
    address: Annotated[str, Field(max_length=250), AfterValidator(_few_lines)] = ""
    logo: str = ""


class _Software(Table):
    name: Line = ""
    version: Line = ""
    maker: Line = ""
    installed_at: Line = ""
    intended_use: Sentences = ""


class _LabFile(Table):
    format: Literal[1]
    report_number: Annotated[str, Field(max_length=40), AfterValidator(_stated)]
    replaces: Line = ""
    prepared_by: Line = ""
    approved_by: Line = ""
    paper: Paper = "A4"
    round_u: Rule | None = None
    scope: list[str] = []
    laboratory: _Laboratory
    software: _Software = _Software()


@dataclass(frozen=True)
class Lab:
    """``needed`` are ids of requirements. ``files`` are the user's, as they were read."""

    described: Laboratory
    needed: frozenset[str]
    files: dict[str, bytes]
    notes: list[Message]


def read_lab(path: Path) -> Lab:
    text = read_toml(path)
    text.require_format()
    data = Normaliser(text).normalise(_LabFile, text.data)
    stated, files = validated(_LabFile, data, text), {path.name: text.content}
    logo = ""
    if name := stated.laboratory.logo.strip():
        image = path.parent / name.replace("\\", "/")
        files[image.name] = read_bytes(image)
        logo = _as_png(image, files[image.name])
    unfilled = list(_unchanged(data, read_toml(resources.TEMPLATES / "new" / "lab.toml").data))
    described = Laboratory(
        **stated.model_dump(exclude={"format", "scope", "laboratory", "software"}),
        name=stated.laboratory.name,
        address=stated.laboratory.address,
        logo=logo,
        software=Software(**stated.software.model_dump()),
        unfilled=unfilled,
    )
    notes = [message("data.starter-text", file=path.name, keys=unfilled)]
    return Lab(described, _needed(stated.scope, text), files, text.notes + notes * bool(unfilled))


def with_lab_rounding(laboratory: Laboratory | None, case: Case) -> Case:
    """Return the case with the laboratory's rule of rounding, unless it has one of its own."""
    problem, rule = case.problem, laboratory and laboratory.round_u
    if not (rule and isinstance(problem, Expanded)) or problem.declares_rounding():
        return case
    return replace(case, problem=problem.model_copy(update={"round_u": rule}))


def _needed(scope: list[str], text: TomlText) -> frozenset[str]:
    """Return the scope's requirements. A pattern that matches none would pass, so is refused."""
    known, needed = list(requirements()), set()
    for index, pattern in enumerate(scope):
        if not (matching := [key for key in known if fnmatchcase(key, pattern.strip().lower())]):
            remedy = nearest(pattern, known, "see their ids with 'gumcheck list --requirements'")
            raise text.error(["scope", index], f"there is no requirement '{pattern}'", remedy)
        needed.update(matching)
    return frozenset(needed)


def _unchanged(data: dict[str, Any], starter: dict[str, Any], prefix: str = "") -> Iterator[str]:
    for key, example in starter.items():
        if isinstance(example, dict):
            yield from _unchanged(data.get(key, {}), example, f"{key}.")
        elif isinstance(example, str) and example.startswith("[") and data.get(key) == example:
            yield prefix + key


def _as_png(path: Path, content: bytes) -> str:
    """Redraw the logo in RGB, as the report's PDF/A colour profile needs, and shrink it."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
            opened = Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "GIF", "BMP"))
            image = ImageOps.exif_transpose(opened).convert("RGBA")
    except Exception:  # Pillow's decoders have no common error type
        cause = "it cannot be read as a logo"
        raise bad_input(path, "", cause, "save it as PNG or JPEG, of a moderate size") from None
    image.thumbnail(_LOGO_PIXELS)
    flat, png = Image.new("RGB", image.size, "white"), io.BytesIO()
    flat.paste(image, mask=image)
    flat.save(png, "PNG")
    return base64.b64encode(png.getvalue()).decode()
