"""The distributions, and what certificates and data sheets call them."""

import re
from typing import Literal, get_args

Name = Literal[
    "normal",
    "rectangular",
    "triangular",
    "trapezoidal",
    "curvilinear_trapezoid",
    "arcsine",
    "student_t",
    "exponential",
    "gamma",
    "lognormal",
    "constant",
    "observations",
]
NAMES: tuple[Name, ...] = get_args(Name)

ALIASES: dict[Name, tuple[str, ...]] = {
    "normal": ("Gaussian", "Gauss", "norm"),
    "rectangular": ("uniform", "rectangle", "rect"),
    "triangular": ("triangle", "triang", "Simpson"),
    "trapezoidal": ("trapezoid", "trapezium"),
    "curvilinear_trapezoid": ("curvilinear trapezoidal", "CTrap"),
    "arcsine": ("U-shaped", "U-shape", "U", "arcsin"),
    "student_t": ("t", "Student", "Student's", "Student's t", "t-Student"),
    "constant": ("exact", "fixed"),
    "observations": ("readings",),
}


def _letters(word: str) -> str:
    return re.sub(r"[\s_'’‐‑–—-]", "", word.casefold()).removesuffix("distribution")


_BY_LETTERS = {_letters(word): name for name in NAMES for word in (name, *ALIASES.get(name, ()))}


def canonical(word: str) -> Name | None:
    """In any letter case, with or without spaces, hyphens and the word "distribution"."""
    return _BY_LETTERS.get(_letters(word))
