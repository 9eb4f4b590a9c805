"""A file of NIST's Statistical Reference Datasets as a case: linear, univariate or anova."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from gumcheck.files.encoding import decode, read_bytes
from gumcheck.files.errors import InputError, bad_input
from gumcheck.files.hashes import sha256
from gumcheck.files.text import TomlText

SUFFIX = ".dat"
_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_CERTIFIED_DIGITS = 15
_CERTIFIED = {"where": "NIST's value", "certified": True}
_UNIVARIATE = {"mean": r"ybar:", "sd": r"\ss:", "autocorrelation": r"r\(1\):"}
_ANOVA_ROWS = {
    "Between": ("dof_between", "ss_between", "ms_between", "F"),
    "Within": ("dof_within", "ss_within", "ms_within"),
}

_Dataset = tuple[str, dict[str, Any], dict[str, str]]  # the kind, problem and certified values


def read_strd(path: Path) -> TomlText:
    """Read the case, with each certified value as a published one."""
    content = read_bytes(path)
    lines = decode(content, path).splitlines()
    is_anova = any(re.match(r"\s*Procedure:\s*Analysis of Variance", line) for line in lines)
    heading = r"\s*Data:\s+[a-z]+\s+[a-z]+\s*$" if is_anova else r"\s*Data:\s+y\b"
    starts = [i for i, line in enumerate(lines) if re.match(heading, line, re.IGNORECASE)]
    if not starts:
        raise _not_strd(path, f"a line 'Data: {'…' if is_anova else 'y …'}' above the data")
    header = "\n".join(lines[: starts[-1]])
    columns = _columns(path, lines, starts[-1], header)
    name = _find(path, header, r"Dataset Name:\s*([\w-]+)", "its 'Dataset Name'")
    read = _anova if is_anova else _series if len(columns) == 1 else _regression
    kind, problem, certified = read(path, header, columns)
    data = {
        "format": 1,
        "id": f"nist-{name.lower()}",
        "title": f"NIST StRD {name}",
        "kind": kind,
        "source": {"reference": "nist-strd", "clause": name},
        "figures": False,
        "problem": problem,
        "checks": [
            {"quantity": name, "published": _in_full(text), **_CERTIFIED}
            for name, text in certified.items()
        ],
    }
    return TomlText(path, "", data, sha256(content), content)


def _columns(path: Path, lines: list[str], start: int, header: str) -> list[list[float]]:
    width, rows = len(lines[start].split()) - 1, []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = line.split()
        if not line.strip(" \t-\x1a"):
            continue
        if len(cells) != width or not all(re.fullmatch(_NUMBER, cell) for cell in cells):
            cause = f"'{line.strip()[:60]}' is not {width} number(s)"
            raise bad_input(path, f"line {number}", cause, "use the file as NIST publishes it")
        rows.append([float(cell) for cell in cells])
    count = r"(\d{1,9})\s+Observations" if width > 1 else r"Number of Observations:\s*(\d{1,9})"
    stated = int(_find(path, header, count, "its number of observations"))
    if len(rows) != stated or not rows:
        cause = f"it has {len(rows)} rows of data, and its header says {stated}"
        raise bad_input(path, "", cause, "get the whole file again")
    return [list(column) for column in zip(*rows, strict=True)]


def _series(path: Path, header: str, columns: list[list[float]]) -> _Dataset:
    certified = {
        name: _find(path, header, rf"{mark}\s*({_NUMBER})", f"a certified {name}")
        for name, mark in _UNIVARIATE.items()
    }
    return "series", {"data": columns[0]}, certified


def _anova(path: Path, header: str, columns: list[list[float]]) -> _Dataset:
    groups: dict[float, list[float]] = {}
    for treatment, response in zip(*columns, strict=True):
        groups.setdefault(treatment, []).append(response)
    patterns = {
        "r_squared": rf"R-Squared\s+({_NUMBER})",
        "sd_within": rf"Standard Deviation\s+({_NUMBER})",
    }
    for row, names in _ANOVA_ROWS.items():
        for skipped, name in enumerate(names):
            patterns[name] = rf"\n\s*{row} +\w+(?: +{_NUMBER}){{{skipped}}} +({_NUMBER})"
    certified = {n: _find(path, header, regex, f"a certified {n}") for n, regex in patterns.items()}
    return "anova", {"groups": list(groups.values())}, certified


def _regression(path: Path, header: str, columns: list[list[float]]) -> _Dataset:
    _find(path, header, r"Procedure:\s*(Linear) Least Squares", "a linear least-squares procedure")
    rows = re.findall(rf"^\s*B(\d\d?)\s+({_NUMBER})\s+({_NUMBER})\s*$", header, re.MULTILINE)
    indices, (y, *x) = [int(row[0]) for row in rows], columns
    whole = indices and indices[0] <= 1 and indices == list(range(indices[0], indices[-1] + 1))
    stated = int(_find(path, header, r"(\d{1,3})\s+Parameter", "its number of parameters"))
    if not whole or len(indices) != stated:
        raise _not_strd(path, "a certified value for each parameter")
    certified: dict[str, str] = {}
    for index, estimate, sd in rows:
        certified |= {f"b{index}.estimate": estimate, f"b{index}.u_classical": sd}
    pattern = rf"Residual\s+Standard Deviation\s+({_NUMBER})"
    certified["residual_sd"] = _find(path, header, pattern, "a residual standard deviation")
    problem = {"y": y, "intercept": indices[0] == 0}
    if len(x) == 1:
        return "calibration", problem | {"x": x[0], "degree": indices[-1]}, certified
    return "regression", problem | {"x": x}, certified


def _in_full(text: str) -> str:
    """Pad a value to the 15 digits that NIST certifies: it writes exact ones without zeros."""
    value = Decimal(text)
    if value == 0:
        return f"0.{'0' * _CERTIFIED_DIGITS}"
    if len(value.as_tuple().digits) >= _CERTIFIED_DIGITS:
        return text
    return f"{value:.{_CERTIFIED_DIGITS - 1}e}"


def _find(path: Path, header: str, pattern: str, what: str) -> str:
    if match := re.search(pattern, header):
        return match[1]
    raise _not_strd(path, what)


def _not_strd(path: Path, lacking: str) -> InputError:
    remedy = "give one of NIST's linear regression, univariate or anova files, unedited"
    return bad_input(path, "", f"this is no StRD file that can be read: it lacks {lacking}", remedy)
