"""One catalogued mistake, and the two ways to write one: misread the problem, or miscompute it."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from gumcheck.files.tables import Data
from gumcheck.kinds import KINDS
from gumcheck.kinds.common.units import Units
from gumcheck.record.schema import Method
from refimpl.montecarlo import Settings

Values = Mapping[str, float | None]
# Gives the results that the mistake can touch, or None where it does not arise.
Compute = Callable[[Data, Settings | None], Values | None]
Written = TypeVar("Written")


class MistakenRefusalError(Exception):
    """The mistake is to refuse this problem."""


@dataclass(frozen=True)
class Fault:
    """A mistake, with a bundled case that catches it as its ``witness``.

    An ``erratic`` mistake gives errors of a recognisable size, but not the same digits twice.
    """

    id: str
    title: str
    fix: str
    clause: str
    witness: str
    kind: str
    methods: tuple[Method, ...]
    compute: Compute
    erratic: bool = False


@dataclass
class Faults:
    """A module's mistakes. The first line of a docstring is the title; the rest is the fix."""

    entries: list[Fault] = field(default_factory=list)

    def add(
        self,
        kind: str,
        clause: str,
        witness: str,
        build: Callable[[Any], Compute],
        methods: tuple[Method, ...] = ("analytic",),
        erratic: bool = False,
    ) -> Callable[[Written], Written]:
        """Return a decorator that registers a mistake. ``build`` makes its computation."""

        def register(written: Any) -> Any:
            title, _, fix = str(written.__doc__).partition("\n")
            words = "".join(f"-{c.lower()}" if c.isupper() else c for c in written.__name__)
            name, fix = words.replace("_", "-").strip("-"), " ".join(fix.split())
            fault = Fault(name, title, fix, clause, witness, kind, methods, build(written), erratic)
            self.entries.append(fault)
            return written

        return register

    def misread(self, kind: str, clause: str, witness: str) -> Callable[[Written], Written]:
        """Register a function that changes the problem in place, before it is solved correctly."""

        def solve(data: Data, _: Settings | None) -> Values:
            return correct_results(kind, data)

        return self.add(kind, clause, witness, lambda change: misreading(change, solve))

    def miscomputed(
        self, kind: str, clause: str, witness: str, erratic: bool = False
    ) -> Callable[[Written], Written]:
        """Register a function from the problem to its wrong analytic results."""
        return self.add(kind, clause, witness, lambda f: lambda data, _: f(data), erratic=erratic)


def misreading(change: Callable[[Data], None], solve: Compute) -> Compute:
    def compute(data: Data, settings: Settings | None) -> Values | None:
        change(misread := copy.deepcopy(data))
        return None if misread == data else solve(misread, settings)

    return compute


def correct_results(kind: str, data: Data) -> dict[str, Any]:
    """Return the correct analytic results, for the steps that a mistake leaves alone."""
    return KINDS[kind].model_validate(data).solve(Units({}), None).analytic
