"""A model's first-order results, found in another way than refimpl finds them.

Python's own parser reads the formulas. Derivatives are difference quotients at 150 digits, so no
table of derivatives is shared.
"""

import ast
import operator
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

from mpmath import mp

from systematic.writing import Data

mp.dps = 150
_STEP, _NOISE = mp.mpf("1e-60"), mp.mpf("1e-40")
_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS = {
    "abs": abs,
    "min": min,
    "max": max,
    "when": lambda condition, a, b: a if condition else b,
    "round": lambda x, step: mp.nint(x / step) * step,
}


class UndefinedError(Exception):
    """The formula has no real value here, or no derivative."""


def number(value: Any) -> Any:
    """Return the decimal that is written in the file."""
    return mp.mpf(repr(value)) if isinstance(value, int | float) else value


@cache
def _tree(text: str) -> ast.expr:
    return ast.parse(text.replace("^", "**").replace("if(", "when("), mode="eval").body


def names_in(text: str) -> list[str]:
    names = (node for node in ast.walk(_tree(text)) if isinstance(node, ast.Name))
    return [node.id for node in sorted(names, key=lambda node: node.col_offset)]


def _evaluated(node: Any, formulas: Mapping[str, str], point: Mapping[str, Any]) -> Any:
    def evaluated(*nodes: Any) -> list[Any]:
        return [_evaluated(child, formulas, point) for child in nodes]

    match node:
        case ast.Constant(value):
            return number(value)
        case ast.Name(name):
            return point[name] if name in point else evaluated(_tree(formulas[name]))[0]
        case ast.UnaryOp(ast.USub(), operand):
            return -evaluated(operand)[0]
        case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
            function, arguments = _OPERATORS[type(sign)], evaluated(left, right)
        case ast.Call(ast.Name(name), nodes):
            function, arguments = _FUNCTIONS.get(name) or getattr(mp, name), evaluated(*nodes)
    if function in (operator.pow, mp.atan2) and not any(arguments):
        raise UndefinedError
    try:
        value = function(*arguments)
    except ZeroDivisionError:
        raise UndefinedError from None
    if isinstance(value, mp.mpc) or not mp.isfinite(value):
        raise UndefinedError
    return value


def scaled(values: Iterable[float], power: int) -> list[float]:
    """Multiply by a power of ten, keeping the decimal digits."""
    return [float(f"{value}e{power}") for value in values]


def mean(values: Iterable[Any]) -> Any:
    values = [number(value) for value in values]
    return mp.fsum(values) / len(values)


def sample_covariance(a: list[Any], b: list[Any]) -> Any:
    m, n = mean(a), mean(b)
    products = ((number(p) - m) * (number(q) - n) for p, q in zip(a, b, strict=True))
    return mp.fsum(products) / (len(a) - 1)


def moments(stated: Data) -> tuple[Any, Any]:
    """Return an input's estimate and variance, by JCGM 100 4.2 and 4.3 and JCGM 101 6.4."""
    if "components" in stated:
        parts = [moments({"value": 0} | part) for part in stated["components"]]
        return number(stated["value"]) + sum(x for x, _ in parts), sum(v for _, v in parts)
    p, shape = {key: number(value) for key, value in stated.items()}, stated["distribution"]
    if "low" in p:
        p |= {"value": (p["low"] + p["high"]) / 2, "half_width": (p["high"] - p["low"]) / 2}
    if "resolution" in p:
        p["half_width"] = p["resolution"] / 2
    if "half_width" in p:
        share = {"triangular": 1, "rectangular": 2, "curvilinear_trapezoid": 2, "arcsine": 3}
        sixths = share.get(shape) or 1 + p["beta"] ** 2
        doubt = p.get("limit_half_width", 0) ** 2 / mp.mpf(9)
        return p["value"], p["half_width"] ** 2 * sixths / 6 + doubt
    if "sd" in p:
        return p["value"], p["sd"] ** 2 / p["count"]
    if "U" in p:
        k = p.get("k") or student(p.get("dof", mp.inf), p["coverage"])
        return p["value"], (p["U"] / k) ** 2
    if "mu" in p:
        x = mp.exp(p["mu"] + p["sigma"] ** 2 / 2)
        return x, x**2 * mp.expm1(p["sigma"] ** 2)
    if shape == "observations":
        return mean(p["data"]), sample_covariance(p["data"], p["data"]) / len(p["data"])
    if shape == "gamma":
        return p["shape"] * p["scale"], p["shape"] * p["scale"] ** 2
    spread = p["value"] if shape == "exponential" else p.get("u", p.get("scale", mp.zero))
    return p["value"], spread**2


def freedom(stated: Data) -> Any:
    if "data" in stated:
        return len(stated["data"]) - 1
    if "doubt" in stated:
        return 1 / (2 * number(stated["doubt"]) ** 2)
    return number(stated.get("dof", mp.inf))


@cache
def student(dof: Any, coverage: Any) -> Any:
    """Solve for the coverage factor, as the root of the incomplete beta function."""
    with mp.workdps(40):
        normal = mp.sqrt(2) * mp.erfinv(number(coverage))
        if dof == mp.inf:
            return normal

        def excess(log_t: Any) -> Any:
            x = dof / (dof + mp.exp(2 * log_t))
            tails = mp.betainc(mp.mpf(dof) / 2, 0.5, 0, x, regularized=True)
            return mp.log(tails / (1 - number(coverage)))

        return mp.exp(mp.findroot(excess, (mp.log(normal), mp.log(normal) + 0.01)))


class Exact:
    """A model's exact results by name, as ``exact["y.u"]``."""

    def __init__(self, problem: Data) -> None:
        self.problem, self.inputs = problem, problem["inputs"]
        self.formulas = problem["outputs"] | problem.get("intermediates", {})
        by_input = {name: moments(stated) for name, stated in self.inputs.items()}
        self.point = {name: x for name, (x, _) in by_input.items()}
        self.v = {(name, name): variance for name, (_, variance) in by_input.items()}
        for key in ("covariance", "correlation_matrix"):
            names, matrix = (problem.get(key, {}).get(part, []) for part in ("inputs", "matrix"))
            for a, row in zip(names, matrix, strict=True):
                for b, entry in zip(names, row, strict=True):
                    self.v[a, b] = number(entry) * (1 if key == "covariance" else self._scale(a, b))
        for pair in problem.get("correlations", []):
            a, b = pair["between"]
            self.v[a, b] = self.v[b, a] = number(pair["r"]) * self._scale(a, b)
        for names in problem.get("joint", []):
            rows = {n: self.inputs[n]["data"] for n in names if "data" in self.inputs[n]}
            for a, b in ((a, b) for a in rows for b in rows):
                self.v[a, b] = sample_covariance(rows[a], rows[b]) / len(rows[a])
        self._slopes: dict[str, dict[str, Any]] = {}

    def _scale(self, a: str, b: str) -> Any:
        return mp.sqrt(self.v[a, a] * self.v[b, b])

    def value(self, y: str, **moved: Any) -> Any:
        return _evaluated(ast.Name(y), self.formulas, self.point | moved)

    def sources(self, y: str) -> list[str]:
        below = names_in(self.formulas[y]) if y in self.formulas else []
        reached = [y] * (y in self.inputs) + [x for name in below for x in self.sources(name)]
        return list(dict.fromkeys(reached))

    def slopes(self, y: str) -> dict[str, Any]:
        """Differentiate by each uncertain input. Both sides must agree, and all be free to move."""
        if y not in self._slopes:
            centre, derivatives = self.value(y), {}
            for x in (x for x in self.sources(y) if self.v[x, x]):
                step = _STEP * (u := mp.sqrt(self.v[x, x]))
                up, down = (
                    (self.value(y, **{x: self.point[x] + h}) - centre) / h for h in (step, -step)
                )
                noise = _NOISE * (abs(up) + (abs(centre) or u) / u)
                if abs(up - down) > noise:
                    raise UndefinedError
                derivatives[x] = (up + down) / 2 if abs(up) > noise else mp.zero
            self.value(y, **{x: self.point[x] - _STEP * mp.sqrt(self.v[x, x]) for x in derivatives})
            self._slopes[y] = derivatives
        return self._slopes[y]

    def covariance(self, y: str, z: str, among: Iterable[str] | None = None) -> Any:
        pairs = ((a, p, b, q) for a, p in self.slopes(y).items() for b, q in self.slopes(z).items())
        terms = [
            p * q * self.v.get((a, b), 0)
            for a, p, b, q in pairs
            if not among or {a, b} <= set(among)
        ]
        total = mp.fsum(terms)
        return total if abs(total) > _NOISE * mp.fsum(terms, absolute=True) else mp.zero

    def dof(self, y: str) -> Any:
        """Apply Welch-Satterthwaite. Inputs that were observed together make one term."""
        joint = self.problem.get("joint", [])
        terms = [(self.covariance(y, y, names), freedom(self.inputs[names[0]])) for names in joint]
        for x, c in self.slopes(y).items():
            if not any(x in names for names in joint):
                parts = self.inputs[x].get("components", [self.inputs[x]])
                terms += [(c**2 * moments({"value": 0} | p)[1], freedom(p)) for p in parts]
        inverse = mp.fsum(variance**2 / dof for variance, dof in terms)
        return self.covariance(y, y) ** 2 / inverse if inverse else mp.inf

    def k(self, y: str) -> Any:
        dof = mp.floor(self.dof(y) * (1 + _NOISE))
        return number(self.problem.get("k")) or student(dof, self.problem.get("coverage", 0.95))

    def __getitem__(self, name: str) -> Any:
        match name.split("."):
            case ["cov", y, z]:
                return self.covariance(y, z)
            case ["r", y, z]:
                return self.covariance(y, z) / (self[f"{y}.u"] * self[f"{z}.u"])
            case [y, "c", x]:
                return self.slopes(y).get(x, mp.zero)
            case [y, "contribution", x]:
                return abs(self.slopes(y)[x]) * mp.sqrt(self.v[x, x])
            case [y, "estimate"]:
                return self.value(y)
            case [y, "u"]:
                return mp.sqrt(self.covariance(y, y))
            case [y, "dof" | "k" as part]:
                return getattr(self, part)(y)
            case [y, "U"]:
                return self.k(y) * self[f"{y}.u"]
        raise KeyError(name)

    def of(self, *patterns: str) -> dict[str, Any]:
        """Return the results with these names, in which {y} is each output in turn."""
        names = (pattern.format(y=y) for y in self.problem["outputs"] for pattern in patterns)
        return {name: self[name] for name in names}
