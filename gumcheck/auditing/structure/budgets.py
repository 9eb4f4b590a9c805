"""A budget: a root sum, and the cells that follow it as its degrees of freedom, k and U."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from gumcheck.auditing.structure.root_sums import RootSum
from gumcheck.auditing.structure.tables import Row, Table
from gumcheck.loading import vocabulary
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook, reach

STUDENT = frozenset({"TINV", "T.INV", "T.INV.2T"})
QUANTILES = STUDENT | {"NORMSINV", "NORM.S.INV", "NORMINV", "NORM.INV"}
USUAL_K = (2, 3, 1.96, 2.58, 2.576, 1.645, 1.65, 1.64)


@dataclass(frozen=True)
class Part:
    """A quantity that a ``cell`` holds or, with a ``node``, that is a part of its formula."""

    cell: Address
    node: Node | None = None

    @property
    def probe(self) -> Address | Node:
        return self.node or self.cell


@dataclass(frozen=True)
class Expansion:
    """U, worked out from ``u`` (the root sum, or that in another unit) and from ``k``."""

    U: Address
    u: Address
    k: Part


@dataclass(eq=False)
class Budget:
    """``followers`` are worked out from u or from the terms, and are no other root sums."""

    total: RootSum
    tables: list[Table]
    followers: dict[Address, None] = field(default_factory=dict)
    carriers: list[Address] = field(default_factory=list)  # u, and its multiples that are not U
    dof: Part | None = None
    expansions: list[Expansion] = field(default_factory=list)
    unused_k: list[Address] = field(default_factory=list)
    is_result: bool = True

    @property
    def u(self) -> Address:
        return self.total.cell

    @cached_property
    def rows(self) -> list[tuple[Table, Row]]:
        return [(table, row) for table in self.tables for row in table.rows]

    @cached_property
    def inner(self) -> list[Address]:
        """The cells from the terms' own inputs to u."""
        return [*(cell for _, row in self.rows for cell in row.inner), *self.total.links, self.u]

    @property
    def steps(self) -> list[Address]:
        """The cells of its steps, up to U."""
        expanding = (cell for e in self.expansions for cell in (e.k.cell, e.U))
        return list(
            dict.fromkeys([*self.inner, *([self.dof.cell] if self.dof else []), *expanding])
        )

    @property
    def claimed(self) -> list[Address]:
        """The cells that a root sum further up cannot have among its own steps."""
        if not (self.dof or self.expansions):
            return []
        rows = (row for table, row in self.rows if table.has_columns)
        cells = [cell for cell in self.steps if cell not in self.inner]
        return [*cells, *filter(self.in_table, self.followers), *(c for r in rows for c in r.inner)]

    def owns(self, cell: Address) -> bool:
        return cell in self.followers or cell in self.inner

    def in_table(self, cell: Address) -> bool:
        """Tell whether it belongs to a term's row, as a share or a fourth power does."""
        return any(table.holds(cell) for table in self.tables if table.is_down or table.has_columns)


def names(sheets: LabelledBook, cell: Address) -> list[str]:
    """List the words that may name a cell: those before it in its row, and its heading."""
    near = [*sheets.words_before(cell)[:3], *sheets.words_before(cell, in_row=False)[:1]]
    return list(map(sheets.text, near))


def role(sheets: LabelledBook, cell: Address) -> str | None:
    """Return what the nearest of those words call it: "u", "dof", "k", "U" and so on."""
    return next(filter(None, map(vocabulary.total, names(sheets, cell))), None)


def is_called(sheets: LabelledBook, cell: Address, name: str) -> bool:
    """Tell whether any words before it in its row call it so: "k =" may stand between."""
    words = map(sheets.text, sheets.words_before(cell)[:3])
    return role(sheets, cell) == name or name in map(vocabulary.total, words)


def is_effective(sheets: LabelledBook, cell: Address) -> bool:
    return any(map(vocabulary.is_effective, names(sheets, cell)))


def upstream(sheets: LabelledBook, cell: Address, within: Collection[Address]) -> list[Address]:
    """List a cell, and those of ``within`` that it is worked out from."""
    return reach([cell], lambda c: (used for used in sheets.operands(c) if used in within))


def calls_of(sheets: LabelledBook, part: Part, functions: Collection[str]) -> list[Part]:
    """List the calls of some functions in a formula, and in the few cells behind it."""
    cells = algebra.single_cells(part.node) if part.node else [part.cell]
    behind = [used for cell in cells for used in sheets.named(cell)]
    behind += [used for cell in behind for used in sheets.named(cell)]
    trees = [(c, sheets.tree(c)) for c in [*cells, *behind] if sheets.calls(functions, c)]
    trees += [(part.cell, part.node)] if part.node else []
    return [
        Part(c, node) for c, tree in trees for node in tree.walk() if node.function in functions
    ]
