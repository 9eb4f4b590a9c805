"""A case given as Python data, in which a series may be a numpy array or a pandas Series."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from os import PathLike, fspath
from typing import Any

import numpy as np

from gumcheck.files.errors import bad_input
from gumcheck.loading.cases import Case, case_from, case_of_data, normalised, text_of


def case_of_python(case: Mapping[str, Any], default_id: str) -> Case:
    """Load a case as if from a file. The data that result, with any file read in, are the case."""
    text = normalised(text_of({"format": 1, "id": default_id} | _plain(case, "")))
    read = case_from(text, bundled=False)
    if not text.data_files:
        return read
    inline = case_of_data(read.text.data)
    noted = replace(inline.text, notes=text.notes, doubts=text.doubts, rows_taken=text.rows_taken)
    return replace(inline, text=noted, converted=read.converted, otherwise=read.otherwise)


def _plain(value: Any, place: str) -> Any:
    """Convert to plain data, a DataFrame by columns. A missing value is refused, never dropped."""
    if isinstance(value, str | bool | int):
        return value
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Mapping):
        given = ((str(key), item) for key, item in value.items() if item is not None)
        return {key: _plain(item, f"{place}.{key}".lstrip(".")) for key, item in given}
    if hasattr(value, "to_numpy") and value.ndim:
        value = [column for _, column in value.items()] if value.ndim == 2 else value.to_numpy()
    if isinstance(value, np.ndarray) and not value.ndim and value is not np.ma.masked:
        value = value[()]
    is_masked = value is np.ma.masked
    if isinstance(value, np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        return value.item()
    if isinstance(value, float | np.floating | Decimal | Fraction):
        # By its digits, so that 0.1 in single precision is not 0.10000000149.
        if np.isfinite(number := float(str(value) if isinstance(value, np.floating) else value)):
            return number
    elif isinstance(value, Iterable) and not (is_masked or isinstance(value, set | bytes)):
        return [_plain(item, f"{place}[{index}]") for index, item in enumerate(value)]
    remedy = "give a finite number; leave out missing values yourself, as with dropna()"
    raise bad_input("", place, f"{value!s:.40} is no number", remedy)
