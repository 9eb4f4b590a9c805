"""Text to a list of steps, by recursive descent. No part of the text is ever executed."""

import difflib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

from refimpl.errors import ProblemError, require
from refimpl.formula.operations import COMPARISONS, FUNCTIONS, SWITCHES

MAX_LENGTH = 50_000
MAX_NESTING = 100
_MAX_NUMBER_LENGTH = 100
_MAX_EXPONENT_DIGITS = 3

NAME = r"[^\W\d]\w*"
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)"
    rf"|(?P<name>{NAME}(?:\.\w+)*)"
    r"|(?P<symbol>\*\*|[<>]=|\S)"
)
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">="}
_CONDITION = "write if(a < b, x, y), with one of < <= > >=; for two conditions, nest two of them"


@dataclass(frozen=True)
class Step:
    """A ``number``, a ``name``, ``pi``, or an operation on the results of earlier steps."""

    operation: str
    text: str = ""
    arguments: tuple[int, ...] = ()


@dataclass(frozen=True)
class Formula:
    """A parsed formula, with no units. Its steps are in evaluation order; the last is its value."""

    text: str
    steps: tuple[Step, ...]
    place: str = "formula"  # what an error calls it

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The variables that it uses, in order of first appearance."""
        return tuple(dict.fromkeys(s.text for s in self.steps if s.operation == "name"))

    @cached_property
    def switches(self) -> tuple[int, ...]:
        """The steps that are a ``min``, a ``max`` or an ``if``."""
        return tuple(i for i, step in enumerate(self.steps) if step.operation in SWITCHES)


def parse(text: str, declared: Collection[str] | None, place: str = "formula") -> Formula:
    """Parse the formula ``text`` without executing it; docs/cases.md has the grammar.

    Every ``declared`` name is a variable, ``pi`` too if declared; with None, any name but ``pi``
    is. A refusal calls the formula ``place``. Numbers have no units, and angles are radians.
    """
    cause = f"the formula has {len(text)} characters, and the limit is {MAX_LENGTH}"
    require(len(text) <= MAX_LENGTH, place, cause, "split it into smaller formulas")
    if declared is None:
        declared = set(re.findall(NAME, text)) - {"pi", "π"}
    return Formula(text, _Parser(text, declared, place).steps_of_whole(), place)


def is_name(text: str) -> bool:
    """Return whether a formula could refer to a variable called ``text``."""
    return bool(re.fullmatch(NAME, text)) and not set(text) & set(_SUPERSCRIPTS)


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    position: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        yield _Token(str(match.lastgroup), _SPELLINGS.get(match[0], match[0]), match.start() + 1)
    yield _Token("end", "", len(text) + 1)


class _Parser:
    """A parser of sums of products of signed powers; -x^2 is -(x^2), and a^b^c is a^(b^c)."""

    def __init__(self, text: str, declared: Collection[str], place: str) -> None:
        self._tokens = _tokens(text)
        self._next = next(self._tokens)
        self._declared = declared
        self._place = place
        self._steps: list[Step] = []
        self._depth = 0

    def steps_of_whole(self) -> tuple[Step, ...]:
        self._sum()
        if self._next.kind != "end":
            self._unexpected("put an operator (+ - * / ^) between terms, and match the brackets")
        return tuple(self._steps)

    def _sum(self) -> int:
        left = self._product()
        while self._next.text in ("+", "-"):
            left = self._emit(self._take().text, left, self._product())
        return left

    def _product(self) -> int:
        left = self._signed()
        while self._next.text in ("*", "/"):
            left = self._emit(self._take().text, left, self._signed())
        return left

    def _signed(self) -> int:
        self._depth += 1
        if self._depth > MAX_NESTING:
            self._fail(self._next, f"nesting deeper than {MAX_NESTING}", "split the formula")
        if self._accept("-"):
            result = self._emit("negate", self._signed())
        else:
            result = self._signed() if self._accept("+") else self._power()
        self._depth -= 1
        return result

    def _power(self) -> int:
        base = self._operand()
        return self._emit("^", base, self._signed()) if self._accept("^") else base

    def _operand(self) -> int:
        if self._next.kind == "number":
            return self._number(self._take())
        if self._next.kind == "name":
            token = self._take()
            return self._call(token) if self._accept("(") else self._variable(token)
        if not self._accept("("):
            self._unexpected("a number, a name or an opening bracket belongs here")
        inner = self._sum()
        self._close()
        return inner

    def _number(self, token: _Token) -> int:
        text = token.text.replace("−", "-").lower()
        exponent = text.partition("e")[2].lstrip("+-0")
        if len(text) > _MAX_NUMBER_LENGTH or len(exponent) > _MAX_EXPONENT_DIGITS:
            self._fail(token, "a number too long or too large", "rescale the formula")
        return self._emit("number", text=text)

    def _variable(self, token: _Token) -> int:
        if token.text in self._declared:
            return self._emit("name", text=token.text)
        if token.text in ("pi", "π"):
            return self._emit("pi")
        near = difflib.get_close_matches(token.text, list(self._declared), n=1)
        remedy = f"did you mean '{near[0]}'?" if near else "declare it, or correct the spelling"
        if set(token.text) & set(_SUPERSCRIPTS):
            remedy = "write a power with ^, as in x^2"
        return self._fail(token, f"undeclared name '{token.text}'", remedy)

    def _call(self, token: _Token) -> int:
        if token.text not in FUNCTIONS | SWITCHES:
            remedy = f"write * for a product; the functions are {', '.join(FUNCTIONS | SWITCHES)}"
            self._fail(token, f"unknown function '{token.text}'", remedy)
        arguments = [self._condition() if token.text == "if" else self._sum()]
        while self._accept(","):
            arguments.append(self._sum())
        self._close()
        if token.text in ("min", "max"):
            wanted, fits = "2 or more", len(arguments) > 1
        else:
            count = 3 if token.text == "if" else len(FUNCTIONS[token.text].partials)
            wanted, fits = str(count), len(arguments) == count
        if not fits:
            cause = f"{token.text} with {len(arguments)} argument(s)"
            self._fail(token, cause, f"give it {wanted}; the decimal sign is a point")
        return self._emit(token.text, *arguments)

    def _condition(self) -> int:
        left = self._sum()
        if self._next.text not in COMPARISONS:
            self._unexpected(_CONDITION)
        return self._emit(self._take().text, left, self._sum())

    def _emit(self, operation: str, *arguments: int, text: str = "") -> int:
        self._steps.append(Step(operation, text, arguments))
        return len(self._steps) - 1

    def _take(self) -> _Token:
        token, self._next = self._next, next(self._tokens)
        return token

    def _accept(self, symbol: str) -> bool:
        return self._next.text == symbol and bool(self._take())

    def _close(self) -> None:
        if not self._accept(")"):
            self._unexpected("an operator or a closing bracket belongs here")

    def _unexpected(self, remedy: str) -> NoReturn:
        token = "end" if self._next.kind == "end" else repr(self._next.text)
        compares = self._next.text in (*COMPARISONS, "=")
        self._fail(self._next, f"unexpected {token}", _CONDITION if compares else remedy)

    def _fail(self, token: _Token, cause: str, remedy: str) -> NoReturn:
        raise ProblemError(self._place, f"{cause} at character {token.position}", remedy)
