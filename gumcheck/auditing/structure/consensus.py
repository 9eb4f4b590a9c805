"""The formula that a cell would have, were it as most of its copies are."""

from collections import Counter
from collections.abc import Iterator, Sequence

from gumcheck.auditing.structure.copies import translated
from gumcheck.workbook import algebra
from gumcheck.workbook.cells import Address
from gumcheck.workbook.formula_tree import Node
from gumcheck.workbook.labels import LabelledBook


def form(sheets: LabelledBook, cell: Address) -> tuple[str, ...]:
    """Return the parts of a formula, without its references."""
    return tuple("" if node.corners else node.text.upper() for node in sheets.graph.nodes(cell))


def consensus(
    sheets: LabelledBook, twins: Sequence[Address]
) -> dict[Address, tuple[Address, Node]]:
    """Give each twin that departs from the majority a model, and the formula that it should have.

    A reference is anchored, or moves with the copy, or goes its own way, as most of them have it.
    """
    if len(set(map(sheets.graph.shape, twins))) == 1:
        return {}
    forms = {twin: form(sheets, twin) for twin in twins}
    [(usual, count)] = Counter(forms.values()).most_common(1)
    if not usual or count < 2 or 2 * count <= len(twins):
        return {}
    corners = {twin: _corners(sheets, twin) for twin in twins}
    alike = [twin for twin in twins if forms[twin] == usual]
    votes = [
        _Votes({twin: corners[twin][i] for twin in alike}) for i in range(len(corners[alike[0]]))
    ]
    rights: dict[Address, list[Address]] = {}
    for twin in twins:
        own = corners[twin] if len(corners[twin]) == len(votes) else [None] * len(votes)
        right = [vote.expected(twin, corner) for vote, corner in zip(votes, own, strict=True)]
        if forms[twin] != usual or right != own:
            rights[twin] = right
    if 2 * len(rights) >= len(twins):
        return {}
    model = next(twin for twin in alike if twin not in rights)
    return {twin: (model, _with_corners(sheets.tree(model), rights[twin])) for twin in rights}


def changes(ours: Node, right: Node) -> Iterator[tuple[Node, Node]]:
    """Yield the parts of two formulas that differ."""
    is_same = (
        ours.corners == right.corners if ours.corners else ours.text.upper() == right.text.upper()
    )
    if not is_same or len(ours.arguments) != len(right.arguments):
        yield ours, right
    if len(ours.arguments) == len(right.arguments):
        for a, b in zip(ours.arguments, right.arguments, strict=True):
            yield from changes(a, b)


class _Votes:
    """What the copies read in one place of their formula."""

    def __init__(self, read: dict[Address, Address]) -> None:
        self.read = read
        self.model, self.model_reads = next(iter(read.items()))
        rules = Counter(rule for twin, used in read.items() for rule in _rules(twin, used))
        self.is_local = sum(used.sheet == twin.sheet for twin, used in read.items()) > len(read) / 2
        self.common = rules.most_common(4)

    def expected(self, twin: Address, own: Address | None) -> Address:
        """Return what a twin should read there: its ``own``, unless most of the others disagree."""
        foreign = own if own and own.sheet != twin.sheet else self.model_reads
        sheet = twin.sheet if self.is_local else foreign.sheet
        voted = _rules(twin, self.read[twin]) if twin in self.read else []
        others = len(self.read) - bool(voted)
        agreed = [
            Address(sheet, max(1, row + down * twin.row), max(1, column + across * twin.column))
            for (down, across, row, column), count in self.common
            if 2 * (count - ((down, across, row, column) in voted)) > max(others, 2)
        ]
        if own and (own in agreed or not agreed):
            return own
        return agreed[0] if agreed else translated(self.model_reads, self.model, twin)


def _rules(twin: Address, used: Address) -> list[tuple[int, int, int, int]]:
    """List the ways to read a reference: moving or not with the row and the column, and whereto."""
    return [
        (down, across, used.row - down * twin.row, used.column - across * twin.column)
        for down, across in ((1, 1), (1, 0), (0, 1), (0, 0))
    ]


def _corners(sheets: LabelledBook, cell: Address) -> list[Address]:
    return [corner for node in sheets.graph.nodes(cell) for corner in node.corners or ()]


def _with_corners(node: Node, corners: list[Address]) -> Node:
    remaining = iter(corners)
    return algebra.with_references(node, lambda *_: (next(remaining), next(remaining)))
