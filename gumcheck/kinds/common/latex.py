"""A parsed formula as LaTeX. It is built from the steps, so no text of the user's is markup."""

import re

from gumcheck.record.schema import Equation
from refimpl.formula import Formula
from refimpl.formula.parser import Step

_MOST_STEPS_TYPESET = 90  # a longer formula would not fit the page, and is shown as text
_BRANCHES, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_RELATIONS = {"<": r"\lt", "<=": r"\leq", ">": r"\gt", ">=": r"\geq"}
_CASES, _OTHERWISE = r"\begin{cases} ", r"\text{otherwise} \end{cases}"
_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau "
    "phi chi psi omega Gamma Delta Theta Lambda Xi Sigma Phi Psi Omega"
)
_GREEK = frozenset(_GREEK_NAMES.split())

_Piece = tuple[str, int]  # LaTeX, and how tightly it binds


def equation(name: str, formula: Formula, reference: str = "") -> Equation:
    """Typeset ``name = formula``."""
    latex = ""
    if len(formula.steps) <= _MOST_STEPS_TYPESET:
        pieces: list[_Piece] = []
        for step in formula.steps:
            pieces.append(_piece(step, [pieces[i] for i in step.arguments]))
        latex = f"{symbol(name)} = {pieces[-1][0]}"
    return Equation(latex=latex, text=f"{name} = {formula.text}", reference=reference)


def symbol(name: str) -> str:
    """Typeset a name: ``rho_a`` as ρ with the index a, and ``V2`` as V with the index 2."""
    base, _, index = name.partition("_")
    if not index and (match := re.fullmatch(r"(\D+)(\d+)", name)):
        base, index = match[1], match[2]
    if not (base and index):
        return _word(name, "mathit")
    return f"{_word(base, 'mathit')}_{{{_word(index, 'mathrm')}}}"


def _word(word: str, style: str) -> str:
    if word in _GREEK:
        return f"{{\\{word}}}"
    escaped = word.replace("_", r"\_")
    return f"\\{style}{{{escaped}}}"


def _piece(step: Step, arguments: list[_Piece]) -> _Piece:
    match step.operation, arguments:
        case "number", _:
            digits, _, exponent = step.text.partition("e")
            if exponent:
                return rf"{digits} \times 10^{{{int(exponent)}}}", _PRODUCT
            return digits, _ATOM
        case "name", _:
            return symbol(step.text), _ATOM
        case "pi", _:
            return r"\pi", _ATOM
        case ((("+" | "-") as sign), [a, b]):
            loose = sign == "+" and not b[0].startswith("-")
            second = _bracketed(b, _SUM if loose else _PRODUCT)
            return f"{_bracketed(a, _SUM)} {sign} {second}", _SUM
        case "*", [a, b]:
            return rf"{_bracketed(a, _PRODUCT)} \cdot {_bracketed(b, _PRODUCT)}", _PRODUCT
        case "/", [a, b]:
            return rf"\frac{{{a[0]}}}{{{b[0]}}}", _POWER
        case "^", [a, b]:
            return f"{{{_bracketed(a, _ATOM)}}}^{{{b[0]}}}", _POWER
        case "negate", [a]:
            return f"-{_bracketed(a, _PRODUCT)}", _SUM
        case sign, [a, b] if sign in _RELATIONS:
            return f"{_bracketed(a, _SUM)} {_RELATIONS[sign]} {_bracketed(b, _SUM)}", _SUM
        case "if", [condition, a, b]:
            rest = b[0].removeprefix(_CASES) if b[1] == _BRANCHES else rf"{b[0]} & {_OTHERWISE}"
            return rf"{_CASES}{a[0]} & \text{{if}}\ {condition[0]} \\ {rest}", _BRANCHES
        case "sqrt", [a]:
            return rf"\sqrt{{{a[0]}}}", _POWER
        case "abs", [a]:
            return rf"\left|{a[0]}\right|", _ATOM
    listed = ", ".join(text for text, _ in arguments)
    return rf"\mathrm{{{step.operation}}}\left({listed}\right)", _POWER


def _bracketed(piece: _Piece, needed: int) -> str:
    return piece[0] if piece[1] >= needed else rf"\left({piece[0]}\right)"
