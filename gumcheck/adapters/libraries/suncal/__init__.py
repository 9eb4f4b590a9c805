"""suncal as a tool under test: see docs/libraries/suncal.md."""

import numpy as np
import suncal

from gumcheck.adapters.libraries import Answer, Table, read
from gumcheck.adapters.libraries.answering import refusals
from gumcheck.adapters.libraries.suncal import datasets, fits, model, risk

_MATRIX_CHECK = "scipy.stats._multivariate"  # suncal's sampler leaves that check to scipy
_SOLVERS = {
    "model": model.solve,
    "series": datasets.series,
    "anova": datasets.anova,
    "calibration": fits.calibration,
    "regression": fits.regression,
    "conformity": risk.solve,
    "line": fits.line,
}


class Tool:
    name = "suncal"
    version = str(suncal.__version__)
    kinds = tuple(_SOLVERS)
    methods = ("analytic", "monte-carlo")
    conventions = {"dof_rounding": "fractional", "sampling": "normal", "copula": "plain"}

    def solve(self, request: Table) -> dict[str, Answer]:
        if read.is_simulated(request):
            np.random.seed(request["seed"])  # noqa: NPY002 (suncal draws from the global state)
        with refusals("suncal", _MATRIX_CHECK):
            return _SOLVERS[request["kind"]](request)
