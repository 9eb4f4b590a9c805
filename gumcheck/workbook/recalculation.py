"""Copies of a workbook put through one engine, and the results that the engine cannot give."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from gumcheck.record.protocol import Mishap
from gumcheck.workbook.cells import Address, ErrorValue, Value, Values
from gumcheck.workbook.dependency_graph import DependencyGraph
from gumcheck.workbook.engines import Engine
from gumcheck.workbook.libreoffice import Progress, no_progress

_RANDOM = {"RAND", "RANDBETWEEN", "RANDARRAY"}


@dataclass(frozen=True)
class Copy:
    """A copy's cells: what was ``written`` or ``calculated``, and else what the file stores."""

    graph: DependencyGraph
    written: Values
    calculated: Values

    def __getitem__(self, cell: Address) -> Value:
        for values in (self.written, self.calculated):
            if cell in values:
                return values[cell]
        return self.graph.book.stored.get(cell)

    def error_origin(self, cell: Address) -> Address:
        """Follow an error back through the formulas to the first cell that has it."""
        seen = {cell}
        while True:
            unseen = (used for used in self.graph.precedents(cell) if used not in seen)
            if not (errors := [used for used in unseen if isinstance(self[used], ErrorValue)]):
                return cell
            seen.add(cell := errors[0])


class Recalculation:
    """An engine's values of the ``untouched`` workbook, and of ``copies`` with other inputs.

    ``gaps`` say why the engine cannot give a result. That is never the workbook's fault.
    """

    def __init__(
        self,
        graph: DependencyGraph,
        engine: Engine,
        results: Collection[Address],
        inputs: Sequence[Values] = (),
        progress: Progress = no_progress,
    ) -> None:
        called = {n.function: n.text for n in graph.nodes(*graph.feeding(results)) if n.function}
        # Such a call gives #NAME? only if the engine lacks the function.
        probes = {name: graph.book.probe(f"{text}(1)") for name, text in called.items()}
        untouched, *self.copies = engine.calculate(graph.book, [{}, *inputs], progress)
        if isinstance(untouched, Mishap):
            untouched, self.copies = {}, [untouched] * len(inputs)
        self.graph, self.engine, self.results = graph, engine.name, results
        self.untouched, unknown = untouched, ErrorValue("#NAME?")
        self._lacking = {name for name, cell in probes.items() if untouched.get(cell) == unknown}
        remedy = "; try the other --engine" * bool(self._lacking)
        gaps = {result: next(self._gaps_behind(result), "") for result in results}
        self.gaps = {result: gap + remedy for result, gap in gaps.items() if gap}

    def _gaps_behind(self, result: Address) -> Iterator[str]:
        """Yield what the result needs and the engine lacks, even inside IFERROR."""
        graph = self.graph
        for cell in sorted(graph.feeding([result])):
            for name in sorted(self._lacking & graph.functions(cell)):
                yield f"{cell} uses {name}, which {self.engine} lacks"
            if cell in graph.unreadable:
                yield f"{cell} has {graph.unreadable[cell]}, which {self.engine} cannot follow"
            if graph.links_outside(cell):
                yield f"{cell} has a link to the outside, which is switched off"
            for name in sorted(_RANDOM & graph.functions(cell)):
                yield f"{cell} uses {name}, so its value cannot be repeated"
