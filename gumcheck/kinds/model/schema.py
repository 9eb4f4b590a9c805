"""The [problem] table of a model case."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any, Literal, Self

from pydantic import TypeAdapter, field_validator, model_validator

from gumcheck.files.errors import nearest
from gumcheck.files.tables import Table, entry, invalid
from gumcheck.kinds.base import CMC, Cmc, Expanded, Number
from gumcheck.kinds.common import Certificate
from gumcheck.kinds.model.inputs import Input
from refimpl.errors import located, require
from refimpl.formula.operations import Real, mp
from refimpl.formula.precise import precise
from refimpl.model import Model
from refimpl.model.distributions import Distribution
from refimpl.model.problem import Copula, DofRounding, JointDof, Sampling

MAX_INPUTS = 2000
_SAME_U = 1e-6  # how nearly an input's own u must match the covariance matrix's diagonal

Pair = tuple[str, str]


class Correlation(Table):
    between: list[str] = entry("Two inputs", min_length=2, max_length=2)
    r: float = entry("Correlation coefficient")


class Matrix(Table):
    inputs: list[str] = entry("inputs", min_length=1, max_length=MAX_INPUTS)
    matrix: list[list[Number]] = entry("matrix")

    @model_validator(mode="after")
    def _is_square_and_symmetric(self) -> Self:
        size, rows = len(self.inputs), self.matrix
        if len(set(self.inputs)) < size:
            raise invalid("inputs", "an input is listed twice", "list each once")
        if len(rows) != size or any(len(row) != size for row in rows):
            raise invalid("matrix", f"it is not {size} by {size}", "give a row for each input")
        for (i, a), (j, b) in combinations(enumerate(self.inputs), 2):
            if rows[i][j] != rows[j][i]:
                cause = f"it is not symmetric: the two entries for {a} and {b} differ"
                raise invalid("matrix", cause, "make them equal")
        return self

    @property
    def diagonal(self) -> dict[str, float]:
        return {name: self.matrix[i][i] for i, name in enumerate(self.inputs)}

    def correlations(self) -> Iterator[tuple[Pair, Real]]:
        """Yield each entry that is not zero, over the roots of its two diagonal entries."""
        for (i, a), (j, b) in combinations(enumerate(self.inputs), 2):
            if covariance := self.matrix[i][j]:
                square = precise(self.matrix[i][i]) * precise(self.matrix[j][j])
                cause = f"{a} and {b} have a covariance, but one has no variance"
                require(square > 0, "matrix", cause, "no quantities can have that; check it")
                r = precise(covariance) / mp.sqrt(square)
                yield (a, b), mp.sign(r) if abs(abs(r) - 1) < 1e-15 else r


class ModelTable(Expanded):
    outputs: dict[str, str] = entry("Outputs", min_length=1, max_length=50)
    intermediates: dict[str, str] = entry("Intermediate quantities", default={}, max_length=1000)
    inputs: dict[str, Input] = entry("Inputs", min_length=1, max_length=MAX_INPUTS)
    correlations: list[Correlation] = entry("Correlations", default=[])
    correlation_matrix: Matrix | None = entry("Correlation matrix", default=None)
    covariance: Matrix | None = entry("Covariance matrix", default=None)
    joint: list[list[str]] = entry("Observed together", default=[])
    k: Number | None = entry("Fixed coverage factor", default=None)
    dominant: list[str] = entry("Coverage factor from the shape of", default=[])
    dof_rounding: DofRounding = entry("Degrees of freedom", default="truncated")
    sampling: Sampling = entry("Sampling with finite degrees of freedom", default="as-stated")
    joint_dof: JointDof = entry("Degrees of freedom of a multivariate t", default="n-N")
    copula: Copula = entry("Gaussian copula", default="matched")
    digits: int = entry("Meaningful digits of u", default=2, ge=1, le=6)
    interval: Literal["symmetric", "shortest"] = entry("Interval validated", default="symmetric")
    adaptive: bool = entry("Adaptive Monte Carlo", default=False)
    regions: bool = entry("Coverage regions", default=False)
    second_order: bool | None = entry("Second-order terms", default=None)
    differences: bool = entry("Also by finite differences", default=False)
    by_rows: bool = entry("Also row by row", default=False)
    cmc: Cmc | dict[str, Cmc] | None = entry(CMC, default=None)

    @field_validator("cmc", mode="before")
    @classmethod
    def _is_a_number_or_a_table(cls, cmc: Any) -> Any:
        """Check it as the one that it looks like, or a fault would be reported once for each."""
        wanted: Any = dict[str, Cmc] if isinstance(cmc, dict) else Cmc | None
        return TypeAdapter(wanted, config=cls.model_config).validate_python(cmc)

    @model_validator(mode="after")
    def _options_fit(self) -> Self:
        if self.k is not None:
            self.forbid_keys("dominant", because="'k' is fixed")
        for name in self.cmc if isinstance(self.cmc, dict) else ():
            if name not in self.outputs:
                remedy = nearest(name, list(self.outputs))
                raise invalid(f"cmc.{name}", f"there is no output '{name}'", remedy)
        if self.regions and len(self.outputs) < 2:
            raise invalid("regions", "a region needs two outputs", "remove 'regions'")
        for key in ("correlation_matrix", "covariance"):
            for name in table.inputs if (table := getattr(self, key)) else ():
                if name not in self.inputs:
                    remedy = nearest(name, list(self.inputs), "declare it under 'inputs'")
                    raise invalid(f"{key}.inputs", f"undeclared input '{name}'", remedy)
        for index, names in enumerate(self.joint):
            for name in (name for name in names if name in self.inputs):
                if self.inputs[name].data and self.inputs[name].sd is not None:
                    cause = f"{name} has a pooled 'sd', so its rows give no correlation"
                    remedy = "remove 'sd'; or give 'value', 'count' and the 'correlations'"
                    raise invalid(f"joint.{index}", cause, remedy)
        if self.correlation_matrix and set(self.correlation_matrix.diagonal.values()) != {1}:
            remedy = "give a covariance matrix as 'covariance'"
            raise invalid("correlation_matrix.matrix", "its diagonal is not all 1", remedy)
        return self

    def certificate_of(self, output: str) -> Certificate:
        cmc = self.cmc.get(output) if isinstance(self.cmc, dict) else self.cmc
        return self.certificate(cmc, self.digits)

    def model(self) -> Model:
        return Model(
            self.outputs,
            {name: self._distribution(name) for name in self.inputs},
            self._correlations(),
            intermediates=self.intermediates,
            joint=self.joint,
            coverage=self.coverage,
            k=self.k,
            dominant=self.dominant,
            dof_rounding=self.dof_rounding,
            sampling=self.sampling,
            joint_dof=self.joint_dof,
            copula=self.copula,
        )

    def _distribution(self, name: str) -> Distribution:
        """Build an input. One in the covariance matrix may take its u from the diagonal."""
        place, table = f"inputs.{name}", self.covariance
        if table is None or name not in table.inputs:
            with located(place):
                return self.inputs[name].build()
        variance = table.matrix[(index := table.inputs.index(name))][index]
        cause = f"the variance of {name} is negative"
        require(variance >= 0, "covariance.matrix", cause, "check the diagonal")
        with located(place):
            built = self.inputs[name].build(u=mp.sqrt(precise(variance)))
        cause = f"its variance is {float(built.variance):g} here and {variance:g} in 'covariance'"
        agrees = abs(built.variance - variance) <= 2 * _SAME_U * variance
        require(agrees, place, cause, "make them agree, or give a 'correlation_matrix'")
        return built

    def _correlations(self) -> dict[Pair, Real]:
        stated: list[tuple[Pair, Real]] = [
            ((c.between[0], c.between[1]), c.r) for c in self.correlations
        ]
        for key in ("correlation_matrix", "covariance"):
            if table := getattr(self, key):
                with located(key):
                    stated += table.correlations()
        by_pair: dict[Pair, Real] = {}
        for (a, b), r in stated:
            cause = f"r({a}, {b}) is given twice"
            require((a, b) not in by_pair, "correlations", cause, "remove one")
            by_pair[a, b] = r
        return by_pair
