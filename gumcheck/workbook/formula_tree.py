"""A formula as a tree, with its names written out and its references made absolute."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import formualizer

from gumcheck.workbook.book import Book
from gumcheck.workbook.cells import Address, absolute_text

_DEEPEST_NAME = 20
_PREFIXES = re.compile(r"^(_xl(fn|ws|udf)\.)+", re.IGNORECASE)


class UnreadableError(Exception):
    """The formula has something that cannot be followed."""


@dataclass(frozen=True, eq=False)
class Node:
    """A part of a formula. A ``call`` or an ``operator`` has its name as ``text``."""

    kind: Literal["call", "operator", "cells", "literal"]
    text: str
    arguments: tuple["Node", ...] = ()
    corners: tuple[Address, Address] | None = None
    number: float | None = None

    @property
    def function(self) -> str:
        """A call's name, as a person types it."""
        return _PREFIXES.sub("", self.text).upper() if self.kind == "call" else ""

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


def tree_of(formula: str, sheet: str, book: Book, depth: int = 0) -> Node:
    try:
        parsed = formualizer.parse("=" + formula.removeprefix("=")).to_dict()
        return _Reader(sheet, book, depth).node(parsed, {})
    except (formualizer.ParserError, formualizer.TokenizerError, RecursionError):
        raise UnreadableError("a formula that cannot be read") from None


@dataclass(frozen=True)
class _Reader:
    sheet: str
    book: Book
    depth: int

    def node(self, parsed: Any, local: Mapping[str, Node]) -> Node:
        """Convert a parsed node. ``local`` has the variables of the LET that it stands in."""
        match parsed["node_type"]:
            case "Function":
                return self._call(Node("call", parsed["name"]), parsed["args"], dict(local))
            case "BinaryOp" | "UnaryOp":
                sides = (parsed[key] for key in ("left", "right", "operand") if key in parsed)
                return Node("operator", parsed["operator"], self._nodes(sides, local))
            case "Reference":
                return local.get(parsed["reference"].casefold()) or self._cells(parsed["reference"])
            case "Array":
                rows = (",".join(map(str, self._nodes(row, local))) for row in parsed["rows"])
                return Node("literal", f"{{{';'.join(rows)}}}".replace("(-", "-").replace(")", ""))
            case "Omitted":
                return Node("literal", "")
        return _literal(parsed.get("value"))

    def _call(self, call: Node, arguments: list[Any], local: dict[str, Node]) -> Node:
        if call.function == "LET" and len(arguments) % 2:
            for name, value in zip(arguments[:-1:2], arguments[1::2], strict=True):
                local[str(name.get("reference")).casefold()] = self.node(value, local)
            # It stays a call, so that an engine which lacks LET is still found out.
            unused = Node("literal", "_xlpm.x"), Node("literal", "0")
            return Node("call", call.text, (*unused, self.node(arguments[-1], local)))
        return Node("call", call.text, self._nodes(arguments, local))

    def _nodes(self, parsed: Iterable[Any], local: Mapping[str, Node]) -> tuple[Node, ...]:
        return tuple(self.node(part, local) for part in parsed)

    def _cells(self, text: str) -> Node:
        if (named := self.book.named(text, self.sheet)) is not None and self.depth < _DEEPEST_NAME:
            return tree_of(named, self.sheet, self.book, self.depth + 1)
        if corners := self.book.corners(text, self.sheet):
            return reference_to(*corners)
        if text.startswith("_xlpm.") or "#REF!" in text:
            return Node("literal", text)
        raise UnreadableError(f"the reference {text[:60]}")


def _literal(value: Any) -> Node:
    if isinstance(value, bool):
        return Node("literal", str(value).upper())
    if isinstance(value, int | float):
        return Node("literal", repr(value).removesuffix(".0"), number=value)
    if isinstance(value, str):
        return Node("literal", '"' + value.replace('"', '""') + '"')
    return Node("literal", "#N/A")
