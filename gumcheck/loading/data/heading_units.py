"""The unit in a column's heading."""

import re

from gumcheck.files.sheets.reading import Cell
from gumcheck.files.sheets.suffixes import is_known, symbol
from gumcheck.kinds.common.quantities.unit import UnknownUnitError, unit_of
from gumcheck.loading.data.coverage import FACTOR

_STATED = (
    r"(?<=.)(?:/|, | in )(?=\s*[(\[](.+)[)\]]$)",
    r"(?<=.)(?:/|, | in )(?=(.+))",
    r"(?<=.)\[(.+?)\]",
    r"(?<=.)(?<!^[uUsσ])\((?=(.+)\)$)",
    r"(?<=.)(?<!^[uUsσ])\((.+?)\)",
    r"^[uUsσ]\((\w\w+)\)$",
    r"(?<=.)/([^/(\[]+)[(\[,]",  # U / mV (k = 2)
    r"^\D*(%)[^\w%]*$|^(%) ?\w",  # but not the 95 % of a coverage probability
)
_SUGGESTED = (r"_(?!in$)([^_]+)$", r" (?!in$)(\S\S+)$", r"^[uUsσ]\((.+)\)$")
_K_OR_P = rf"(?:{FACTOR.pattern}|(?<![\w.])9\d(?:\.\d+)? ?%)"
_COVERAGE = re.compile(rf"(?<=[(\[])(?:{_K_OR_P}[,; ]*)+|[,; ]*{_K_OR_P}")


def unit_in_heading(heading: Cell) -> tuple[str, bool]:
    """Return the unit of ``t / °C``, ``t (°C)`` or ``t [°C]``, or "", and whether it is sure.

    Only a known unit counts. ``t_min`` and ``u(V)`` may be the names of quantities.
    """
    text = heading[:200] if isinstance(heading, str) else ""
    text = re.sub(r" ?(\(\)|\[\])", "", _COVERAGE.sub("", text))
    for pattern in (*_STATED, *_SUGGESTED):
        for match in re.finditer(pattern, text):
            if is_unit(unit := match[match.lastindex or 0].strip()):
                return unit, pattern in _STATED
    return "", False


def in_place_of_unit(heading: Cell) -> str:
    """Return what stands where a unit would, as in ``u / milliV`` or ``u [milliV]``."""
    match = re.search(r"(?<=.) / (\S+)$|(?<=.)\[([^\d\]]+)\]$", str(heading)[:200])
    return match[1] or match[2] if match else ""


def is_unit(text: str) -> bool:
    """Tell whether a text is a unit, as an instrument or a case writes it."""
    try:
        return is_known(text) or bool(unit_of(text, physical=True).label)
    except UnknownUnitError as error:
        return bool(error.remedy)  # a unit with several meanings


def label_of(unit: str) -> str:
    """Spell a file's unit as a case does. %RH stays, since a plain % could be a fraction."""
    return symbol(unit) if is_known(unit) and unit != "%RH" else unit
