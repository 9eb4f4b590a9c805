"""A result that is exactly zero allows the rounding of double precision, and nothing more."""

import pytest

import gumcheck
from gumcheck.adapters.reference import Reference


def normal(value):
    return {"distribution": "normal", "value": value, "u": 0.7}


ROTATED = {
    "outputs": {"s": "0.6*a + 0.8*b", "t": "0.8*a - 0.6*b"},
    "inputs": {"a": normal(3), "b": normal(2)},
}
EQUAL_MEANS = {"groups": [[10.1, 10.2, 10.3], [10.0, 10.2, 10.4], [10.15, 10.2, 10.25]]}
DIFFERENCE = {
    "coefficients": [0.1, 0.2, -0.3],
    "samples": [1, 1, 1],
    "converter": {"quantum": 0.001, "noise": 0.001},
}
QUOTIENT = {
    "formula": "a / b",
    "devices": {"d": {"gain": 0.01}},
    "readings": {"a": {"value": 5, "device": "d"}, "b": {"value": 3, "device": "d"}},
}
EXACT_GAUGE = {
    "span": 1,
    "standards": [0.1, 0.2, 0.3],
    "up": [[0.1, 0.2, 0.3], [0.1, 0.2, 0.3]],
    "repeats": [0.1, 0.1, 0.1],
    "type_b_half_widths": [0.001],
}


@pytest.mark.parametrize(
    ("kind", "problem", "name", "rounded"),
    [
        ("model", ROTATED, "cov.s.t", 5.6e-17),
        ("anova", EQUAL_MEANS, "sd_means", 1.8e-15),  # one unit in the last place of 10.2
        ("anova", EQUAL_MEANS, "F", 3 * (1.8e-15 / 0.13) ** 2),
        ("window", DIFFERENCE, "k_b", 0.1 + 0.2 - 0.3),
        ("worst-case", QUOTIENT, "limit", 0.01 * 2.3e-16),
        ("worst-case", QUOTIENT, "relative_limit", 0.01 * 2.3e-16),
        ("accuracy-class", EXACT_GAUGE, "u_a_repeats", 1.4e-17),  # the same of 0.1
    ],
)
def test_rounding_passes_and_an_error_fails(kind, problem, name, rounded):
    def status(value):
        class Tool(Reference):
            methods = ("analytic",)

            def solve(self, request):
                return super().solve(request) | {name: value}

        case = {
            "kind": kind,
            "problem": problem,
            "checks": [{"quantity": name, "closed_form": "0"}],
        }
        [graded] = gumcheck.qualify(Tool(), case).cases
        [check] = (check for check in graded.checks if check.quantity == name)
        assert check.reference == 0
        return check.status

    assert (status(rounded), status(1e-7)) == ("pass", "fail")
