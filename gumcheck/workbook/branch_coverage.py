"""The branches and lookup rows behind a workbook's results, and which of them were reached."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from gumcheck.record.workbook import Untested
from gumcheck.workbook.cells import (
    Address,
    Values,
    area_between,
    area_text,
    as_text,
    cells_of,
    is_number,
    quoted,
    rectangles,
    shortened,
)
from gumcheck.workbook.dependency_graph import INDIRECT, DependencyGraph
from gumcheck.workbook.formula_tree import Node, reference_to

_BOTH = 0  # an array's IF took both branches
_LOOKUPS = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "MATCH", "XMATCH")


@dataclass(frozen=True)
class _Decision:
    """A call that picks one of its ``branches`` or ``keys``. Its probe numbers that from 1."""

    cell: Address
    probe: Address
    conditions: Sequence[Node]
    branches: Sequence[Node | None] = ()
    names: Sequence[str] = ()
    keys: tuple[Address, ...] = ()


class BranchCoverage:
    """The decisions in some cells. Make it before calculating: it adds its probes to the book."""

    def __init__(self, graph: DependencyGraph, cells: Collection[Address]) -> None:
        self._graph, self._book = graph, graph.book
        self._decisions: dict[Node, _Decision] = {}
        self._taken: dict[object, set[float]] = defaultdict(set)
        self._indirect = [cell for cell in sorted(cells) if graph.functions(cell) & {*INDIRECT}]
        for cell in sorted(cells):
            for node in graph.nodes(cell):
                if decision := self._branching(node, cell) or self._lookup(node, cell):
                    self._decisions.setdefault(node, decision)

    def thresholds(self) -> set[float]:
        """Collect the numbers at which a formula may change its branch."""
        decisions = self._decisions.values()
        nodes = [n for d in decisions if d.branches for test in d.conditions for n in test.walk()]
        cells = [c for d in decisions for c in d.keys] + [n.corners[0] for n in nodes if n.corners]
        values = [*(node.number for node in nodes), *map(self._book.stored.get, cells)]
        return {value for value in values if is_number(value)}

    def follow(self, results: Collection[Address], values: Values) -> None:
        """Note the branches of one calculation. One that no result uses is not reached."""
        seen, trees = set(results), self._graph.trees
        waiting = [trees[cell] for cell in seen if cell in trees]
        while waiting:
            node = waiting.pop()
            new = [cell for cell in self._graph.referenced(node) if cell not in seen]
            seen.update(new)
            waiting += [trees[cell] for cell in new if cell in trees]
            waiting += self._take(node, values) if node in self._decisions else node.arguments

    def _take(self, node: Node, values: Values) -> list[Node]:
        """Note what the decision picked, and return the arguments that it calculated."""
        decision, taken = self._decisions[node], list[float]()
        if is_number(picked := values.get(decision.probe)):
            taken = [1, 2] if picked == _BOTH and decision.branches else [picked]
        self._taken[decision.keys or node].update(taken)
        numbered = enumerate(decision.branches, 1)
        return [*decision.conditions, *(branch for n, branch in numbered if branch and n in taken)]

    def unreached(self) -> Iterator[Untested]:
        for node, decision in self._decisions.items():
            for n, (branch, name) in enumerate(zip(decision.branches, decision.names, strict=True)):
                is_nested = branch in self._decisions and self._decisions[branch].branches
                if n + 1 not in self._taken[node] and not is_nested:
                    yield Untested(what="branch", where=str(decision.cell), text=name)
        for keys in dict.fromkeys(decision.keys for decision in self._decisions.values()):
            missed = (key for n, key in enumerate(keys, 1) if n not in self._taken[keys])
            for area in rectangles(key for key in missed if not self._book.is_empty(key)):
                values = [as_text(self._book.stored.get(key), 6) for key in cells_of(area)]
                text = ", ".join(values if len(values) <= 8 else [*values[:3], "…", values[-1]])
                yield Untested(what="row", where=area_text(area), text=text)
        for cell in self._indirect:
            yield Untested(what="indirect", where=str(cell), text=self._book.formulas[cell])

    def _branching(self, node: Node, cell: Address) -> _Decision | None:
        arguments, function, probe = node.arguments, node.function, self._book.probe
        if function == "IF" and len(arguments) in (2, 3):
            test = arguments[0]
            both = f"IF(AND({test}),1,IF(OR({test}),{_BOTH},2))"
            formula = both if cell in self._book.arrays else f"IF({test},1,2)"
            names = [f"where {_as_typed(test, cell)} is {truth}" for truth in ("true", "false")]
            return _Decision(cell, probe(formula), [test], [*arguments[1:], None][:2], names)
        if function == "CHOOSE" and len(arguments) > 1:
            index, *choices = arguments
            names = [f"choice {n} of CHOOSE" for n in range(1, len(arguments))]
            return _Decision(cell, probe(f"INT({index})"), [index], choices, names)
        if function not in ("IFS", "SWITCH") or len(arguments) < 2:
            return None
        pairs = arguments[function == "SWITCH" :]
        tests, branches = list(pairs[:-1:2]), list(pairs[1::2])
        if function == "SWITCH":
            tests = [Node("operator", "=", (arguments[0], test)) for test in tests]
        nested = "".join(f"IF({test},{n}," for n, test in enumerate(tests, 1))
        names = [f"where {_as_typed(test, cell)} is true" for test in tests]
        if len(pairs) % 2:
            branches, names = [*branches, pairs[-1]], [*names, "the default of SWITCH"]
        formula = f"{nested}{len(tests) + 1}{')' * len(tests)}"
        return _Decision(cell, probe(formula), tests, branches, names)

    def _lookup(self, node: Node, cell: Address) -> _Decision | None:
        if len(node.arguments) < 2:
            return None
        first, second, *others = node.arguments
        if node.function == "INDEX" and first.corners and second.number is None and not others:
            if any("MATCH" in part.function for part in second.walk()):
                return None
            start, keys, position = first.corners[0], first, f"INT({second})"
        elif node.function in _LOOKUPS and second.corners:
            start, (keys, position) = second.corners[0], _keys_and_match(node, *second.corners)
        else:
            return None
        cells = cells_of(area_between(start, max(self._graph.referenced(keys), default=start)))
        return _Decision(cell, self._book.probe(position), node.arguments, keys=tuple(cells))


def _keys_and_match(lookup: Node, first: Address, last: Address) -> tuple[Node, str]:
    """Return the row or column that is searched, and a formula for the position found in it."""
    function, arguments = lookup.function, [str(node) or "0" for node in lookup.arguments]
    is_wide = last.column - first.column > last.row - first.row
    across = function == "HLOOKUP" or (function != "VLOOKUP" and is_wide)
    end = Address(first.sheet, *((first.row, last.column) if across else (last.row, first.column)))
    keys, sought = reference_to(first, end), lookup.arguments[0]
    if function in ("XLOOKUP", "XMATCH"):
        modes = arguments[4 if function == "XLOOKUP" else 2 :]
        if modes and modes != ["0"]:
            return keys, f"_xlfn.XMATCH({sought},{keys},{','.join(modes)})"
        mode = "0"
    elif function == "MATCH":
        mode = [*arguments, "1"][2]
    else:
        mode = f"IF({arguments[3]},1,0)" if function != "LOOKUP" and arguments[3:] else "1"
    return keys, f"MATCH({sought},{keys},{mode})"


def _as_typed(test: Node, cell: Address) -> str:
    """Write a condition about as a person would type it in that cell."""
    text = str(test).replace(f"{quoted(cell.sheet)}!", "").replace("$", "").replace("_xlfn.", "")
    return shortened(text[1:-1] if test.kind == "operator" else text, 80)
