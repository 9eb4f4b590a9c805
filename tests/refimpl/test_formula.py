import math
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from refimpl import ProblemError
from refimpl.formula import parse
from refimpl.formula.operations import FUNCTIONS
from refimpl.formula.precise import evaluate, gradient
from refimpl.formula.vectorised import evaluate_arrays


def value(text, **values):
    return float(evaluate(parse(text, values), values))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2", 1),
        ("8 - 4 - 2", 2),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("(-2)^3", -8),
        ("10^-3", 0.001),
        ("2 × 3 − 1e−1", 5.9),
        ("cos(pi)", -1),
        ("round(0.1555, 0.001)", 0.156),
        ("(0.1 + 0.2) * 10", 3),
    ],
)
def test_precedence_and_spelling(text, expected):
    assert value(text) == expected


@pytest.mark.parametrize("name", ["E", "e", "I", "S", "N", "lambda", "gamma", "θ", "pi", "exp"])
def test_any_declared_name_is_a_variable(name):
    assert value(f"2 * {name}", **{name: 21.0}) == 42


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"round"}))
def test_each_function_agrees_with_numpy_and_with_its_difference_quotient(name):
    point = dict(zip("ab", (0.4, 0.7)[: len(FUNCTIONS[name].partials)], strict=False))
    formula = parse(f"{name}({', '.join(point)})", point)
    assert float(evaluate(formula, point)) == pytest.approx(evaluate_arrays(formula, point), 1e-14)
    for key, derivative in gradient(formula, point).items():
        up, down = (evaluate_arrays(formula, point | {key: point[key] + h}) for h in (1e-6, -1e-6))
        assert float(derivative) == pytest.approx((up - down) / 2e-6, rel=1e-8)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x +", "unexpected end at character 4"),
        ("2 x", "unexpected 'x' at character 3"),
        ("(x", "unexpected end"),
        ("x + yy", "undeclared name 'yy' at character 5"),
        ("x²", "x^2"),
        ("foo(x)", "unknown function 'foo'"),
        ("sqrt(1,5)", "2 argument"),
        ("__import__('os').system('true')", "unknown function"),
        ("x.real", "undeclared name"),
        ("1e9999", "too large"),
        ("(" * 200 + "x" + ")" * 200, "nesting"),
        ("-" * 200 + "x", "nesting"),
        ("x+" * 30_000 + "x", "limit is 50000"),
        ("9^9^9^9", "exceeds"),
        ("exp(exp(exp(99)))", "exceeds"),
        ("sinh(1e999)", "exceeds"),
        ("sqrt(-x)", "sqrt(-1.0) is not a finite real"),
        ("1/(x - 1)", "not a finite real"),
        ("ln(x - 1)", "not a finite real"),
        ("(-x)^0.5", "not a finite real"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_are_quick_and_name_the_cause(text, cause):
    start = time.perf_counter()
    with pytest.raises(ProblemError) as refusal:
        value(text, x=1.0)
    assert cause in str(refusal.value)
    assert time.perf_counter() - start < 5


def test_an_intermediate_beyond_double_precision_is_no_overflow():
    assert value("1/(exp(1e5/T) - 1)", T=67.12) == 0


@pytest.mark.parametrize("text", ["abs(x)", "sqrt(x)", "round(x, 1)", "hypot(x, x)"])
def test_a_missing_derivative_is_refused(text):
    with pytest.raises(ProblemError, match="has no derivative"):
        gradient(parse(text, ["x"]), {"x": 0.0})


def test_a_constant_exponent_needs_no_logarithm_of_the_base():
    assert gradient(parse("x^2", ["x"]), {"x": -3.0}) == {"x": -6}


def test_a_long_sum_needs_no_recursion():
    assert gradient(parse("+".join(["x"] * 5000), ["x"]), {"x": 1.0}) == {"x": 5000}


def _joined(children):
    def join(a, sign, b):
        result = {"+": a[1] + b[1], "-": a[1] - b[1], "*": a[1] * b[1]}[sign]
        return f"({a[0]} {sign} {b[0]})", result

    negated = children.map(lambda child: (f"-{child[0]}", -child[1]))
    return st.builds(join, children, st.sampled_from("+-*"), children) | negated


_LEAVES = st.integers(0, 9).map(lambda n: (str(n), n)) | st.just(("x", 3))


@given(st.recursive(_LEAVES, _joined, max_leaves=12))
def test_both_evaluators_agree_with_integer_arithmetic(expression):
    text, expected = expression
    assert value(text, x=3.0) == expected
    assert np.all(evaluate_arrays(parse(text, ["x"]), {"x": np.full(2, 3.0)}) == expected)


@given(st.text("x19.e+-*/^(), sqrtln²θ'_", max_size=25))
def test_any_text_gives_a_number_or_a_refusal(text):
    try:
        assert not math.isnan(value(text, x=2.0))
    except ProblemError as refusal:
        assert refusal.cause
        assert refusal.remedy
