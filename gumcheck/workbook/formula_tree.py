"""A formula as a tree, with its names written out and its references made absolute."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from typing import Any, Literal

import formualizer

from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, Corners, absolute_text
from gumcheck.workbook.references import Reference, operands

_DEEPEST_NAME = 20
_DEEPEST = 280  # levels of a tree, which is read and written by recursion
_PREFIXES = re.compile(r"^(_xl(fn|ws|udf)\.)+", re.IGNORECASE)


class UnreadableError(Exception):
    """The formula has something that cannot be followed."""


@dataclass(eq=False, slots=True)
class Node:
    """A part of a formula. A ``call`` or an ``operator`` has its name as ``text``."""

    kind: Literal["call", "operator", "cells", "literal"]
    text: str
    arguments: tuple["Node", ...] = ()
    corners: Corners | None = None
    number: float | None = None

    @property
    def function(self) -> str:
        """A call's name, as a person types it."""
        return _as_typed(self.text) if self.kind == "call" else ""

    def walk(self) -> Iterator["Node"]:
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += reversed(node.arguments)

    def __str__(self) -> str:
        """Write a formula that means the same on any sheet."""
        texts = [str(argument) for argument in self.arguments]
        if self.kind == "call":
            return f"{self.text}({','.join(texts)})"
        if len(texts) == 1:
            return f"({texts[0]}{self.text})" if self.text in "%#" else f"({self.text}{texts[0]})"
        return f"({self.text.join(texts)})" if texts else self.text


def reference_to(first: Address, last: Address) -> Node:
    return Node("cells", absolute_text(first, last), (), (first, last))


class Template:
    """A formula that is parsed once for all its copies on a sheet.

    If it cannot be read, it has a ``fault``, and those ``references`` that can still be seen.
    """

    def __init__(self, book: Book, origin: Address) -> None:
        self.origin, self.fault, self.functions = origin, "", set[str]()
        formula, self._reader = book.as_calculated(origin), _Reader(origin.sheet, book)
        try:
            self._parsed = _parsed(formula)
            nodes = self._reader.node(self._parsed, {}).walk()
            self.functions = {node.function for node in nodes} - {""}
        except UnreadableError as error:
            self.fault = str(error)
            for operand in operands(formula):
                with suppress(UnreadableError):
                    self._reader.cells(operand, 0)
        self.references = list(dict.fromkeys(self._reader.references.values()))
        self._reader.references.clear()

    def tree(self, cell: Address) -> Node:
        reader = self._reader
        offset = cell.row - self.origin.row, cell.column - self.origin.column
        return _Reader(reader.sheet, reader.book, offset, reader.resolved).node(self._parsed, {})

    def ranges(self, cell: Address) -> list[Corners]:
        down, right = cell.row - self.origin.row, cell.column - self.origin.column
        return [reference.corners(down, right) for reference in self.references]


@lru_cache(maxsize=1024)  # for the names, which are read again wherever they are used
def _parsed(formula: str) -> Any:
    try:
        return formualizer.parse("=" + formula.removeprefix("=")).to_dict()
    except (formualizer.ParserError, formualizer.TokenizerError, RecursionError):
        raise UnreadableError("a formula that cannot be read") from None


@cache
def _as_typed(function: str) -> str:
    return _PREFIXES.sub("", function).upper()


@dataclass
class _Reader:
    """What turns a parsed formula into nodes, as if it had been copied by ``offset``."""

    sheet: str
    book: Book
    offset: tuple[int, int] = (0, 0)
    resolved: dict[str, Reference | None] = field(default_factory=dict)
    references: dict[Node, Reference] = field(default_factory=dict)  # of the nodes made so far
    open_names: int = 0

    def node(self, parsed: Any, local: Mapping[str, Node], depth: int = 0) -> Node:
        """Convert a parsed node. ``local`` has the variables of the LET that it stands in."""
        if (depth := depth + 1) > _DEEPEST:
            raise UnreadableError("a formula that cannot be read")
        match parsed["node_type"]:
            case "Reference":
                text = parsed["reference"]
                return local.get(text.casefold()) or self.cells(text, depth)
            case "Function":
                return self._call(parsed["name"], parsed["args"], dict(local), depth)
            case "BinaryOp" | "UnaryOp":
                sides = [parsed[key] for key in ("left", "right", "operand") if key in parsed]
                arguments = [self.node(side, local, depth) for side in sides]
                node = Node("operator", parsed["operator"], tuple(arguments))
                return self._range(node) if node.text == ":" else node
            case "Array":
                rows = ([self.node(part, local) for part in row] for row in parsed["rows"])
                text = ";".join(",".join(map(str, row)) for row in rows)
                return Node("literal", f"{{{text}}}".replace("(-", "-").replace(")", ""))
            case "Omitted":
                return Node("literal", "")
        return _literal(parsed.get("value"))

    def cells(self, text: str, depth: int) -> Node:
        """Convert a reference or a name."""
        if text not in self.resolved:
            named = self.book.named(text, self.sheet)
            if named is not None and self.open_names < _DEEPEST_NAME:
                reader = replace(self, open_names=self.open_names + 1)
                return reader.node(_parsed(named), {}, depth)
            self.resolved[text] = self.book.reference(text, self.sheet)
        if reference := self.resolved[text]:
            return self._pointing_to(reference)
        if text.startswith("_xlpm.") or "#REF!" in text:
            return Node("literal", text)
        raise UnreadableError(f"the reference {text[:60]}")

    def _pointing_to(self, reference: Reference) -> Node:
        reference = reference.fixed() if self.open_names else reference
        self.references[node := reference_to(*reference.corners(*self.offset))] = reference
        return node

    def _range(self, node: Node) -> Node:
        """Note all that a range such as A1:INDEX(A1:A9,n) can cover."""
        ends = [end.arguments[:1] if end.function == "INDEX" else [end] for end in node.arguments]
        first, last = (self.references.get(end[0]) if end else None for end in ends)
        if first and last and first.sheet == last.sheet:
            whole = Reference(first.sheet, first.rows + last.rows, first.columns + last.columns)
            if all(end.corners for end in node.arguments):
                return self._pointing_to(whole)
            self.references[node] = whole
        return node

    def _call(self, name: str, parsed: list[Any], local: dict[str, Node], depth: int) -> Node:
        if _as_typed(name) == "LET" and len(parsed) % 2:
            for variable, value in zip(parsed[:-1:2], parsed[1::2], strict=True):
                local[str(variable.get("reference")).casefold()] = self.node(value, local, depth)
            # It stays a call, so that an engine which lacks LET is still found out.
            unused = Node("literal", "_xlpm.x"), Node("literal", "0")
            return Node("call", name, (*unused, self.node(parsed[-1], local, depth)))
        return Node("call", name, tuple([self.node(part, local, depth) for part in parsed]))


def _literal(value: Any) -> Node:
    if isinstance(value, bool):
        return Node("literal", str(value).upper())
    if isinstance(value, int | float):
        return Node("literal", repr(value).removesuffix(".0"), number=value)
    if isinstance(value, str):
        return Node("literal", '"' + value.replace('"', '""') + '"')
    return Node("literal", "#N/A")
