"""The worksheet functions that formualizer lacks or gets wrong, as Excel documents them."""

import math
import re
from collections.abc import Callable
from datetime import date, time, timedelta
from decimal import ROUND_HALF_UP, Context
from functools import lru_cache, partial
from operator import mul
from typing import Any

import formualizer
from openpyxl.utils.datetime import to_excel

_Function = Callable[..., Any]  # a block of cells is a list of rows, and an error is a dict
_NUMERAL = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(%?)\s*")
_SCIENTIFIC = re.compile(r"0(?:\.(0+))?([eE])([-+])(0+)")


def _error(kind: str) -> dict[str, str]:
    return {"type": "Error", "kind": kind}


def _number(value: Any) -> float | None:
    """Convert a value as arithmetic does; None for a text that is no number."""
    if isinstance(value, str):
        match = _NUMERAL.fullmatch(value)
        return float(match[1]) / (100 if match[2] else 1) if match else None
    if isinstance(value, date | time | timedelta):
        return float(to_excel(value))  # type: ignore[no-untyped-call]
    return float(value or 0)


def _elementwise(function: _Function) -> _Function:
    """Make a function of single values take blocks, repeating one that is one row or column."""

    def lifted(*arguments: Any) -> Any:
        if list not in map(type, arguments):
            return function(*arguments)
        blocks = [value if isinstance(value, list) else [[value]] for value in arguments]
        rows, columns = range(max(map(len, blocks))), range(max(len(block[0]) for block in blocks))
        return [[function(*(_at(b, row, c) for b in blocks)) for c in columns] for row in rows]

    return lifted


def _at(block: list[list[Any]], row: int, column: int) -> Any:
    try:
        return block[row if len(block) > 1 else 0][column if len(block[0]) > 1 else 0]
    except IndexError:
        return _error("Na")


def _numeric(function: _Function) -> _Function:
    """Make a function of numbers take any values. Outside its domain it gives #NUM!."""

    def guarded(*arguments: Any) -> Any:
        numbers = []
        for argument in arguments:
            if isinstance(argument, dict):
                return argument
            if (number := _number(argument)) is None:
                return _error("Value")
            numbers.append(number)
        try:
            return result if math.isfinite(result := function(*numbers)) else _error("Num")
        except ZeroDivisionError:
            return _error("Div")
        except (ValueError, OverflowError):
            return _error("Num")

    return _elementwise(guarded)


def _t_quantile(p: float, dof: float) -> float:
    """Return a quantile of t at truncated degrees of freedom.

    formualizer's T.INV does not truncate, and all its quantiles lose digits from 10^8 degrees up.
    """
    from scipy.special import stdtrit

    whole = _multiple(math.floor, min(dof, 1e18), 1)  # Welch–Satterthwaite can give 15.999… for 16
    return float(stdtrit(whole, p)) if 0 < p < 1 and whole >= 1 else math.nan


def _two_tailed_t(p: float, dof: float) -> float:
    return abs(_t_quantile(p / 2, dof)) if p <= 1 else math.nan


def _multiple(rounding: Callable[[float], int], x: float, step: float) -> float:
    """Round to a multiple of ``step`` at 15 digits, where 0.07 is seven times 0.01."""
    return x and float(f"{rounding(float(f'{x / step:.15g}')) * step:.15g}")


def _ceiling(x: float, step: float) -> float:
    return math.nan if step < 0 < x else step and _multiple(math.ceil, x, step)


def _floor(x: float, step: float) -> float:
    return math.nan if step < 0 < x else _multiple(math.floor, x, step)


def _directed(
    rounding: Callable[[float], int], x: float, step: float = 1, mode: float = 0
) -> float:
    """Round up or down whatever the sign of ``step``. A ``mode`` reverses that below zero."""
    if mode and x < 0:
        return -_directed(rounding, -x, step or 1)  # an omitted step arrives as 0
    return step and _multiple(rounding, x, abs(step))


def _log(x: float, base: float = 10) -> float:
    return math.log10(x) / math.log10(base)


def _power(x: float, y: float) -> float:
    if x == 0 and y <= 0:
        return 1 / x if y else math.nan
    return math.pow(x, y)


def _text(value: Any, pattern: Any) -> Any:
    """Format as TEXT does. formualizer's ignores an exponent, and is right in the rest."""
    if errors := [argument for argument in (value, pattern) if isinstance(argument, dict)]:
        return errors[0]
    if (number := _number(value)) is None or not re.search("[0#.][eE][-+][0#]", str(pattern)):
        return _built_in_text(value, pattern)
    if not (match := _SCIENTIFIC.fullmatch(pattern)):
        return _error("NImpl")
    decimals, letter, sign, digits = match.groups("")
    rounded = Context(len(decimals) + 1, ROUND_HALF_UP).create_decimal(f"{number:.15g}")
    mantissa, exponent = f"{float(rounded):.{len(decimals)}e}".split("e")
    sign = "-" if int(exponent) < 0 else sign.strip("-")
    return f"{mantissa}{letter}{sign}{abs(int(exponent)):0{len(digits)}}"


@lru_cache(maxsize=4096, typed=True)
def _built_in_text(value: Any, pattern: Any) -> Any:
    sheets = formualizer.Workbook()
    sheets.add_sheet("S")
    sheets.set_value("S", 1, 1, value)
    sheets.set_value("S", 1, 2, pattern)
    sheets.set_formula("S", 1, 3, "=TEXT(A1,B1)")
    return sheets.evaluate_cell("S", 1, 3)


def _is_number(value: Any) -> bool:
    return not (value is None or isinstance(value, bool | str | dict))


def _matrix_product(*factors: Any) -> Any:
    left, right = (factor if isinstance(factor, list) else [[factor]] for factor in factors)
    if others := [value for row in left + right for value in row if not _is_number(value)]:
        return next((value for value in others if isinstance(value, dict)), _error("Value"))
    if len(left[0]) != len(right):
        return _error("Value")
    columns = list(zip(*right, strict=True))
    return [[math.fsum(map(mul, row, column)) for column in columns] for row in left]


# Each has the least and the most arguments that it takes.
FUNCTIONS: dict[str, tuple[_Function, int, int]] = {
    "TINV": (_numeric(_two_tailed_t), 2, 2),
    "T.INV.2T": (_numeric(_two_tailed_t), 2, 2),
    "T.INV": (_numeric(_t_quantile), 2, 2),
    "CEILING": (_numeric(_ceiling), 2, 2),
    "CEILING.MATH": (_numeric(partial(_directed, math.ceil)), 1, 3),
    "CEILING.PRECISE": (_numeric(partial(_directed, math.ceil)), 1, 2),
    "ISO.CEILING": (_numeric(partial(_directed, math.ceil)), 1, 2),
    "FLOOR": (_numeric(_floor), 2, 2),
    "FLOOR.MATH": (_numeric(partial(_directed, math.floor)), 1, 3),
    "FLOOR.PRECISE": (_numeric(partial(_directed, math.floor)), 1, 2),
    "LOG": (_numeric(_log), 1, 2),
    "TEXT": (_elementwise(_text), 2, 2),
    "MMULT": (_matrix_product, 2, 2),
    # formualizer's own take no block, as in an array formula or in SUMPRODUCT.
    "ABS": (_numeric(abs), 1, 1),
    "SQRT": (_numeric(math.sqrt), 1, 1),
    "POWER": (_numeric(_power), 2, 2),
    "ISNUMBER": (_elementwise(_is_number), 1, 1),
    "ISTEXT": (_elementwise(lambda value: isinstance(value, str)), 1, 1),
    "ISBLANK": (_elementwise(lambda value: value is None), 1, 1),
    "ISNA": (_elementwise(lambda value: isinstance(value, dict) and value["kind"] == "Na"), 1, 1),
    "ISERR": (_elementwise(lambda value: isinstance(value, dict) and value["kind"] != "Na"), 1, 1),
    "ISERROR": (_elementwise(lambda value: isinstance(value, dict)), 1, 1),
}
