"""Validation and reference tests for measurement-uncertainty software: see docs/python.md.

The functions are loaded on first use, so that the command line starts quickly, and an adapter runs
in a Python that lacks our libraries.
"""

from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Record",
    "audit",
    "compare",
    "evaluate",
    "qualify",
    "read_record",
    "validate",
]

if TYPE_CHECKING:
    from gumcheck.api import (
        InputError,
        Record,
        audit,
        compare,
        evaluate,
        qualify,
        read_record,
        validate,
    )
else:

    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'gumcheck' has no attribute {name!r}")
        from gumcheck import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
