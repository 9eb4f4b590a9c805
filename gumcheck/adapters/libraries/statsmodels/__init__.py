"""statsmodels as a tool under test: see docs/libraries/statsmodels.md."""

import statsmodels

from gumcheck.adapters.libraries import Answer, Table
from gumcheck.adapters.libraries.answering import refusals
from gumcheck.adapters.libraries.statsmodels import comparison, line

_SOLVERS = {"line": line.solve, "comparison": comparison.solve}


class Tool:
    name = "statsmodels"
    version = str(statsmodels.__version__)
    kinds = tuple(_SOLVERS)
    methods = ("analytic",)
    conventions = {"rescale": "always", "robust_factors": "exact"}

    def solve(self, request: Table) -> dict[str, Answer]:
        with refusals("statsmodels"):
            return _SOLVERS[request["kind"]](request)
