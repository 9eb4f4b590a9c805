"""Numbers as people type them, in either convention of decimal mark."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Self

from gumcheck.files.notation import SUPERSCRIPTS

Mark = Literal[".", ","]

MINUS_SIGNS = "−–‒‐‑﹣－"
_PLAIN = str.maketrans(MINUS_SIGNS + "’\u00a0\u2009\u202f", "-" * len(MINUS_SIGNS) + "'   ")
_PLAIN |= str.maketrans("０１２３４５６７８９．＋", "0123456789.+")
_LEVELLED = str.maketrans(SUPERSCRIPTS, "-0123456789")
_POWER = (
    rf"(?: ?[eE]| ?[×x·*] ?10(?:\^|(?=[{SUPERSCRIPTS}])))([-+⁻]?[0-9{SUPERSCRIPTS[1:]}]{{1,3}})"
)
_LONGEST = 100


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+"
    fraction = r"[0-9]*|(?:[0-9]{3} )+[0-9]{1,4}"
    return re.compile(
        rf"([-+]?) ?(?=[{mark}]?[0-9])({whole})(?:[{mark}]({fraction}))?(?:{_POWER})?"
    )


_PATTERNS: dict[Mark, re.Pattern[str]] = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class NotANumberError(ValueError):
    """The text is a number in neither convention."""


class AmbiguousError(ValueError):
    """The text is a different number in each convention, and nothing says which holds."""


def readings(text: str) -> dict[Mark, Decimal]:
    """Read the text as a number with each decimal mark with which it means anything."""
    plain, by_mark = text.translate(_PLAIN).strip(), {}
    for mark, pattern in _PATTERNS.items():
        if len(plain) <= _LONGEST and (match := pattern.fullmatch(plain)):
            sign, whole, fraction, power = match.groups("")
            digits = re.sub(r"\D", "", whole), fraction.replace(" ", "")
            exponent = power.translate(_LEVELLED) or 0
            by_mark[mark] = Decimal(f"{sign}{digits[0]}.{digits[1]}e{exponent}")
    return by_mark


@dataclass(frozen=True)
class Convention:
    """The decimal marks that are known to be in use. A ``stated`` one excludes the other."""

    marks: frozenset[Mark] = frozenset()
    stated: bool = False

    @classmethod
    def shown_by(cls, *scopes: Iterable[str], semicolons: bool = False) -> Self:
        """Take the marks from the first of ``scopes`` with an unambiguous number, such as 0,5.

        Failing that, a file has semicolons between its cells because commas are its decimal marks.
        """
        has_comma = False
        for texts in scopes:
            marks: set[Mark] = set()
            for text in texts:
                by_mark = readings(text)
                marks.update(by_mark if len(by_mark) == 1 else ())
                has_comma |= bool(by_mark) and "," in text
            if marks:
                return cls(frozenset(marks))
            if semicolons and has_comma:
                return cls(frozenset(","))  # type: ignore[arg-type]
        return cls()

    def read(self, text: str) -> Decimal:
        """Read a number with every digit that was typed, trailing zeros too."""
        by_mark = {m: v for m, v in readings(text).items() if m in self.marks or not self.stated}
        if not by_mark:
            raise NotANumberError(f"'{text.strip()[:40]}' is not a number")
        if len(set(by_mark.values())) == 1:
            return next(iter(by_mark.values()))
        own: Mark = "," if "," in text else "."
        if self.marks == {own} or (own == "." and not self.marks):
            return by_mark[own]
        small, large = sorted(by_mark.values(), key=abs)
        raise AmbiguousError(f"'{text.strip()}' could be {small} or {large}")
