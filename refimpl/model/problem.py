"""A measurement model: formulas over inputs, and the choices that the guides leave open."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Literal

from refimpl.errors import ProblemError, require, require_probability
from refimpl.formula import Formula, parse
from refimpl.formula.operations import Real
from refimpl.formula.parser import is_name
from refimpl.formula.precise import angles, evaluate
from refimpl.model.correlation import Correlations, correlate
from refimpl.model.distributions import Distribution

DofRounding = Literal["truncated", "fractional"]
Sampling = Literal["as-stated", "student-t", "normal"]
JointDof = Literal["n-N", "n-1"]
Copula = Literal["matched", "plain"]


@dataclass(frozen=True)
class Model:
    """A measurement model: formulas over the inputs and each other, with no unit converted.

    ``joint`` lists sets of inputs that were observed together. The coverage factor is ``k`` if
    given; that of the ``dominant`` inputs' own sum if those are named; and otherwise Student's.

    In Monte Carlo, ``sampling`` can turn normal inputs with finite degrees of freedom into t
    distributions, or observations into normal ones. n joint observations of N inputs give a
    multivariate t with ``joint_dof`` degrees of freedom. Correlated inputs are joined by a Gaussian
    copula: ``matched`` so that they have the stated r, or ``plain``, with r as its parameter.
    """

    outputs: Mapping[str, str]
    inputs: Mapping[str, Distribution]
    correlations: Mapping[tuple[str, str], float | Real] = field(default_factory=dict)
    _: KW_ONLY
    intermediates: Mapping[str, str] = field(default_factory=dict)
    joint: Sequence[Sequence[str]] = ()
    coverage: float = 0.95
    k: float | None = None
    dominant: Sequence[str] = ()
    dof_rounding: DofRounding = "truncated"
    sampling: Sampling = "as-stated"
    joint_dof: JointDof = "n-N"
    copula: Copula = "matched"

    def __post_init__(self) -> None:
        require_probability(self.coverage)
        require(self.outputs, "outputs", "there is none", "give a formula for at least one")
        require(self.k is None or self.k > 0, "k", "it is not positive", "give a coverage factor")
        self._check_names()
        _ = self.formulas, self.correlated  # an impossible model is refused when it is made

    @cached_property
    def formulas(self) -> dict[str, Formula]:
        """Intermediates and outputs, each after those that it uses."""
        declared = {*self.inputs, *self.intermediates, *self.outputs}
        parsed = {
            name: parse(text, declared, f"{table}.{name}")
            for table, texts in (("intermediates", self.intermediates), ("outputs", self.outputs))
            for name, text in texts.items()
        }
        graph = {name: [n for n in f.names if n in parsed] for name, f in parsed.items()}
        try:
            return {name: parsed[name] for name in TopologicalSorter(graph).static_order()}
        except CycleError as error:
            cycle = error.args[1]
            cause = f"the formulas form a cycle: {' → '.join(cycle)}"
            raise ProblemError(parsed[cycle[0]].place, cause, "solve for one of them") from None

    @cached_property
    def correlated(self) -> Correlations:
        """The stated correlations with those of the joint observations, checked."""
        return correlate(self.inputs, self.correlations, self.joint)

    @cached_property
    def estimates(self) -> dict[str, Real]:
        return {name: distribution.estimate for name, distribution in self.inputs.items()}

    @cached_property
    def float_estimates(self) -> dict[str, float]:
        return {name: float(value) for name, value in self.estimates.items()}

    @cached_property
    def angles(self) -> dict[str, dict[int, float]]:
        """The values at the estimates of each formula's atan2 steps."""
        steps = (step for formula in self.formulas.values() for step in formula.steps)
        if not any(step.operation == "atan2" for step in steps):
            return {}
        values, by_formula = dict(self.estimates), {}
        for name, formula in self.formulas.items():
            values[name], by_formula[name] = evaluate(formula, values), angles(formula, values)
        return by_formula

    @cached_property
    def uncertain(self) -> tuple[str, ...]:
        """The inputs whose uncertainty is not zero."""
        return tuple(name for name, distribution in self.inputs.items() if distribution.variance)

    @cached_property
    def depends_on(self) -> dict[str, frozenset[str]]:
        """The inputs that each name's formula reaches."""
        reached = {name: frozenset([name]) for name in self.inputs}
        for name, formula in self.formulas.items():
            reached[name] = frozenset().union(*(reached[used] for used in formula.names))
        return reached

    def _check_names(self) -> None:
        seen: set[str] = set()
        for table in ("inputs", "intermediates", "outputs"):
            for name in getattr(self, table):
                remedy = "use letters, digits and '_', starting with a letter"
                require(is_name(name), table, f"'{name}' cannot be a name", remedy)
                cause = f"'{name}' is declared twice"
                require(name not in seen, f"{table}.{name}", cause, "rename one of them")
                seen.add(name)
        for name in self.dominant:
            require(name in self.inputs, "dominant", f"'{name}' is no input", "name an input")
