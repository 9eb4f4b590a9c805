"""Each way of stating correlation, at each scale; and outputs that are inputs, or each other."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import combinations

from systematic.exact import Exact
from systematic.operations import constant, normal
from systematic.writing import Case, Data

_CLAUSE = "JCGM 100 5.2.2"
_WAYS = {"pairs": "in pairs", "matrix": "as a matrix", "covariance": "as covariances"}
# For each input its u, and its correlation with a common cause. The product of two is their r.
_SETS = {
    "tiny": ("near 10⁻³⁵", "2.1e-35 3.4e-35 8e-36", "0.9 -0.8 0.5"),
    "small": ("near 10⁻⁹", "3e-9 1.2e-9 7e-10", "0.7 0.6 -0.9"),
    "whole": ("in whole numbers", "1 2 3", "1 0.5 -0.5"),
    "huge": ("near 10¹⁰", "2.5e10 6e9 1.1e10", "-0.6 0.95 0.3"),
    "mixed": (
        "from 10⁻³⁵ to 10¹⁰",
        "2.1e-35 3e-35 4e-12 0.3 7e4 1.5e10",
        "0.999 0.99 -0.5 0.4 -0.02 0.7",
    ),
    "exact": ("beside exact inputs", "0 0.1 0 0.2 0.3", "0 0.5 0 -0.7 0.8"),
    "perfect": ("of ±1", "0.1 0.3 0.7 1.1", "1 1 -1 1"),
    "perfect-pair": ("of −1, among others", "0.07 1.3e-6 0.29 3.3", "1 -1 0.6 0"),
}


def _written(value: Decimal, whole: bool) -> float:
    return int(value) if whole and value % 1 == 0 else float(value)


def _stated(way: str, u: Sequence[Decimal], causes: Sequence[Decimal], whole: bool) -> Data:
    names, places = [f"x{i}" for i in range(1, len(u) + 1)], range(len(u))
    r = [[Decimal(1) if i == j else causes[i] * causes[j] + 0 for j in places] for i in places]
    inputs = {
        name: normal(_written((u_i or 1) * (7 - 3 * i), whole), _written(u_i, whole))
        for i, (name, u_i) in enumerate(zip(names, u, strict=True))
    }
    if way == "pairs":
        pairs = ((i, j) for i, j in combinations(places, 2) if r[i][j])
        turned = (((i, j) if (i + j) % 2 else (j, i)) for i, j in pairs)
        listed = [
            {"between": [names[i], names[j]], "r": _written(r[i][j], whole)} for i, j in turned
        ]
        return {"correlations": listed, "inputs": inputs}
    order = [*places[1:], 0]  # not that of the inputs
    scale = u if way == "covariance" else [1] * len(u)
    matrix = [[_written(r[i][j] * scale[i] * scale[j] + 0, whole) for j in order] for i in order]
    key = "covariance" if way == "covariance" else "correlation_matrix"
    return {key: {"inputs": [names[i] for i in order], "matrix": matrix}, "inputs": inputs}


def _of_set(way: str, name: str, title: str, sizes: str, causes: str) -> Case:
    """Make a case in which each input is weighted by its u, to count however small it is."""
    u = [Decimal(size) for size in sizes.split()]
    problem = _stated(way, u, [Decimal(cause) for cause in causes.split()], name == "whole")
    terms = [
        f"x{i} / {size}" if float(size) else f"x{i}" for i, size in enumerate(sizes.split(), 1)
    ]
    outputs = {f"y{i}": f"x{i}" for i in range(1, len(u) + 1)}
    for i, (a, b) in enumerate(zip(terms, [*terms[1:], terms[0]], strict=True), 1):
        outputs |= {f"sum{i}": f"{a} + {b}", f"difference{i}": f"{a} - {b}"}
    outputs |= {"raw": "x2 - x1", "product": "x1 * x2", "total": " + ".join(terms)}
    exact = Exact(problem := {"outputs": outputs} | problem)
    checks = exact.of("{y}.estimate", "{y}.u")
    uncertain = [f"y{i}" for i, u_i in enumerate(u, 1) if u_i]
    for a, b in [*combinations(uncertain, 2), (uncertain[0], "product")]:
        checks |= {f"r.{a}.{b}": exact[f"r.{a}.{b}"]} if checks[f"{b}.u"] else {}
        checks |= {key: exact[key]} if exact[key := f"cov.{a}.{b}"] else {}
    return Case(
        f"correlation-{way}-{name}", f"Correlations {title}, {_WAYS[way]}", _CLAUSE, problem, checks
    )


def _of_chain() -> Case:
    """Make a case in which each input is correlated with its neighbours alone."""
    inputs = {x: normal(1.5 - i, 0.02 * (i + 1)) for i, x in enumerate("abcd")}
    pairs = [
        {"between": list(pair), "r": r} for pair, r in (("ab", 0.5), ("cb", -0.4), ("cd", 0.6))
    ]
    outputs = {f"y_{x}": x for x in inputs} | {"ends": "a + d", "odd": "a - c", "even": "b * d"}
    exact = Exact(problem := {"correlations": pairs, "outputs": outputs, "inputs": inputs})
    checks = exact.of("{y}.u", *(f"r.{a}.{b}" for a, b in combinations(outputs, 2)))
    return Case(
        "correlation-chain", "Correlations of which some are zero", _CLAUSE, problem, checks
    )


def _of_outputs() -> Case:
    outputs = {
        "itself": "a",
        "again": "a",
        "opposite": "-a",
        "copy": "itself",
        "other": "b",
        "both": "a * b",
        "twin": "a * b",
        "on_outputs": "both - 2 * other",
        "on_shared": "s * s + s",
        "shared": "s",
        "nothing": "a - a",
        "zeroed": "0 * b",
        "exact": "k",
        "certain": "2 * z",
        "number": "1.5",
    }
    inputs = {"a": normal(1.7, 0.02, dof=4), "b": normal(-0.6, 0.03, dof=9), "k": constant(2.5)}
    inputs |= {"z": normal(3.5, 0.0), "idle": normal(8.0, 5.0, dof=1)}
    exact = Exact(
        problem := {"outputs": outputs, "intermediates": {"s": "a + b"}, "inputs": inputs}
    )
    checks = exact.of("{y}.estimate", "{y}.u")
    uncertain = [y for y in outputs if checks[f"{y}.u"]]
    names = [f"{y}.dof" for y in uncertain] + [f"r.itself.{y}" for y in uncertain[1:]]
    names += ["r.both.twin", "cov.itself.again", "cov.opposite.both", "itself.c.a", "itself.c.idle"]
    names += ["cov.itself.exact", "cov.other.certain", "cov.itself.other", "both.c.z"]
    names += [f"{y}.contribution.{x}" for y in ("both", "on_outputs") for x in "ab"]
    title = "Outputs that are inputs, constants, or each other"
    return Case(
        "outputs", title, "JCGM 100 F.1.2.3", problem, checks | {n: exact[n] for n in names}
    )


def _of_remainders() -> Case:
    """Make a case in which the large input cancels, and leaves only the small one."""
    inputs = {"a": normal(1.5, 0.5)} | {f"b{n}": normal(0.3, 0.5 / 10**n) for n in (2, 3, 4)}
    outputs = {f"left{n}": f"(a + b{n}) - a" for n in (2, 3, 4)}
    outputs |= {f"ratio{n}": f"(a * b{n}) / a" for n in (2, 3, 4)}
    checks = Exact(problem := {"outputs": outputs, "inputs": inputs}).of("{y}.estimate", "{y}.u")
    return Case("remainders", "What is left when an input cancels", _CLAUSE, problem, checks)


def _of_constants() -> Iterator[Case]:
    inputs = {"a": normal(1.7, 0.02), "k": constant(3)}
    outputs = {"numbers": "2 * 3", "function": "100 * ln(2)", "factor": "100 * a * ln(2)"}
    checks = Exact(problem := {"outputs": outputs, "inputs": inputs}).of("{y}.estimate", "{y}.u")
    yield Case(
        "constants", "Formulas and factors of numbers alone", "JCGM 100 4.1", problem, checks
    )
    problem = {"outputs": {"varying": "2 * a", "exact": "2 * k"}, "inputs": inputs}
    title = "An output with no uncertainty, simulated"
    checks = Exact(problem).of("{y}.estimate", "{y}.u")
    yield Case("simulated-constant", title, "JCGM 101 7.6", problem, {}, checks)


def _of_simulation(way: str) -> Case:
    """Make a simulated case that is linear in normal inputs, so that first order is exact."""
    u, causes = ([Decimal(n) for n in text.split()] for text in ("2e-9 0.3 4e6", "0.9 -0.8 0.5"))
    outputs = {"y1": "x1", "y2": "x2", "total": "x1 / 2e-9 + x2 / 0.3 - x3 / 4e6"}
    exact = Exact(problem := {"outputs": outputs} | _stated(way, u, causes, False))
    simulated = exact.of("{y}.estimate", "{y}.u", "r.y1.y2", "r.y2.total")
    title = f"Correlations over many scales, {_WAYS[way]}, simulated"
    return Case(f"correlation-{way}-simulated", title, "JCGM 101 6.4.8", problem, {}, simulated)


def cases() -> Iterator[Case]:
    for way in _WAYS:
        yield from (_of_set(way, name, *parts) for name, parts in _SETS.items())
        yield _of_simulation(way)
    yield _of_chain()
    yield _of_outputs()
    yield _of_remainders()
    yield from _of_constants()
