"""The library adapters tell what is asked for, whatever the case calls its quantities."""

import pytest

from gumcheck.adapters.libraries.read import model_result


@pytest.mark.parametrize(
    ("outputs", "inputs", "name", "meaning"),
    [
        ("r y", "x", "r.u", ("u", "r")),
        ("r y", "x", "r.c.x", ("c", "r", "x")),
        ("r y", "x", "r.r.y", ("r", "r", "y")),
        ("r c y", "x", "r.c.y", ("r", "c", "y")),
        ("y", "r c x", "r.c.x", ("r", "c", "x")),
        ("cov", "u", "cov.contribution.u", ("contribution", "cov", "u")),
        ("cov contribution y", "x", "cov.contribution.y", ("cov", "contribution", "y")),
        ("low", "mean", "low.low", ("low", "low")),
    ],
)
def test_the_declared_names_decide(outputs, inputs, name, meaning):
    problem = {"outputs": outputs.split(), "inputs": inputs.split()}
    assert model_result(problem, name) == meaning
