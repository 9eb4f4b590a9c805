"""GTC, the GUM Tree Calculator, as a tool under test: see docs/libraries/gtc.md."""

import GTC

from gumcheck.adapters.libraries import Answer, Table
from gumcheck.adapters.libraries.gtc import fits, line, model, samples

_SOLVERS = {
    "model": model.solve,
    "series": samples.series,
    "anova": samples.anova,
    "calibration": fits.calibration,
    "regression": fits.regression,
    "line": line.solve,
}


class Tool:
    name = "GTC"
    version = str(GTC.version)
    kinds = tuple(_SOLVERS)
    methods = ("analytic",)
    conventions = {"dof_rounding": "fractional", "fit_covariance": "propagated"}

    def solve(self, request: Table) -> dict[str, Answer]:
        return _SOLVERS[request["kind"]](request)
