"""The interface for attaching a Python tool: see docs/qualifying.md.

This package uses the standard library alone, so that it runs in the tool's own environment.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from gumcheck.adapters.trees import evaluate_tree

__all__ = ["Adapter", "Refused", "Unsupported", "evaluate_tree"]


class Unsupported(Exception):
    """The tool lacks what this problem needs. Raise it, or give it as one quantity's value."""


class Refused(Exception):
    """The tool has found the problem invalid."""


class Adapter(Protocol):
    """A tool. It may also have ``conventions`` and ``takes``, as in the protocol's greeting."""

    @property
    def name(self) -> str: ...

    @property
    def version(self) -> str: ...

    @property
    def kinds(self) -> Sequence[str]: ...

    @property
    def methods(self) -> Sequence[str]: ...

    def solve(self, request: Mapping[str, Any]) -> Mapping[str, float | Exception]:
        """Return a value for each of ``request["quantities"]``; others are passed over.

        An exception in place of a value is that quantity's error, unless it is ``Unsupported``.
        """
