"""MetroloPy as a tool under test: see docs/libraries/metrolopy.md."""

import metrolopy

from gumcheck.adapters.libraries import Answer, Table
from gumcheck.adapters.libraries.answering import refusals
from gumcheck.adapters.libraries.metrolopy import model, type_a

_SOLVERS = {
    "model": model.solve,
    "series": type_a.series,
    "calibration": type_a.calibration,
    "regression": type_a.regression,
}
# Not a choice that the reference follows. It is declared so that every report names it.
_ROUTE = "gummy.create with a matrix, and not with a MultiNormalDist"


class Tool:
    name = "metrolopy"
    version = str(metrolopy.__version__)
    kinds = tuple(_SOLVERS)
    methods = ("analytic", "monte-carlo")
    conventions = {
        "dof_rounding": "fractional",
        "sampling": "student-t",
        "joint_dof": "n-1",
        "correlated_inputs": _ROUTE,
    }

    def solve(self, request: Table) -> dict[str, Answer]:
        with refusals("metrolopy"):
            return _SOLVERS[request["kind"]](request)
