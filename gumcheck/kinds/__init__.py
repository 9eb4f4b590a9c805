"""The kinds of problem. Each is a folder, which gives refimpl's results their names and tables.

A folder's ``PROBLEM`` is its [problem] table. Beside that lie ``mistakes`` with its ``FAULTS``,
``fresh`` with its ``generate``, ``VARIED`` and ``RESTATED``, and ``starter.toml``.
"""

from collections.abc import Iterator, Mapping
from importlib import import_module
from types import ModuleType

from gumcheck.kinds.base import Problem
from gumcheck.kinds.model.equivalents import INPUT_FORMS
from refimpl.formula.operations import SWITCHES

_NAMES = (
    "model",
    "series",
    "anova",
    "regression",
    "window",
    "worst-case",
    "accuracy-class",
    "calibration",
    "impedance",
    "conformity",
    "line",
    "comparison",
)


def module_of(kind: str, part: str = "") -> ModuleType:
    """Import a kind's folder, or one module in it."""
    return import_module(f"{__name__}.{kind.replace('-', '_')}.{part}".removesuffix("."))


class _Kinds(Mapping[str, type[Problem]]):
    """The kinds by name. Each is imported on first use, so one problem does not wait for all."""

    def __getitem__(self, name: str) -> type[Problem]:
        if name not in _NAMES:
            raise KeyError(name)
        problem: type[Problem] = module_of(name).PROBLEM
        return problem

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


KINDS = _Kinds()

# What a tool is sent only if it declares that it takes it. The last is a result's ``needs``.
TAKES = (*INPUT_FORMS, *SWITCHES, "cmc", "weights", "intercept", "rescaled", "tied", "bound")


def all_conventions() -> dict[str, tuple[str, ...]]:
    """Return what a tool may declare: each convention's choices, the default first."""
    return {key: choices for kind in KINDS.values() for key, choices in kind.conventions().items()}
