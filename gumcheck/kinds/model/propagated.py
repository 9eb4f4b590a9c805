"""An output's distribution with all its degrees of freedom counted, which a statement rests on.

The case's own simulation follows its sampling conventions, and may leave some of them out.
"""

from dataclasses import dataclass

from gumcheck.kinds.common import Expectation
from gumcheck.kinds.model.schema import ModelTable
from refimpl.model import Model, Simulation
from refimpl.model.freedom import counting_dof
from refimpl.model.reference import Reference
from refimpl.model.simulation import Key
from refimpl.montecarlo import Statistic

_ORIGINS = {
    "closed form": "exact, in closed form",
    "convolution": "exact, by convolution",
    "quadrature": "exact, by quadrature",
    "large run": "from a large quasi-random run",
}


@dataclass(frozen=True)
class Figure:
    """A figure as simulated, and what a simulation should give if that is known."""

    simulated: Statistic
    expected: Expectation | None

    @property
    def best(self) -> Statistic:
        """The reference if there is one, since it has less noise than the simulation."""
        expected = self.expected
        return Statistic(expected.value, expected.error) if expected else self.simulated


@dataclass(frozen=True)
class Propagated:
    """An output's distribution. Its mean and sd mean something only if it ``settles``."""

    low: Figure
    high: Figure
    mean: float
    sd: float
    settles: bool

    @classmethod
    def of(
        cls, name: str, simulation: Simulation, reference: Reference, shortest: bool
    ) -> "Propagated":
        figures, prefix = simulation.figures(), "shortest_" * shortest
        low, high, mean, sd = (
            Figure(figures[name, key], expectation(reference, (name, key)))
            for key in (f"{prefix}low", f"{prefix}high", "mean", "sd")
        )
        return cls(low, high, mean.best.value, sd.best.value, simulation[name].tail_index > 2)


def counted_model(problem: ModelTable, model: Model) -> Model:
    """Return the model with every degree of freedom counted.

    One output of n joint observations has n - 1 of them, unless the case differs.
    """
    return counting_dof(
        model, model.joint_dof if "joint_dof" in problem.model_fields_set else "n-1"
    )


def expectation(reference: Reference, key: Key, factor: float = 1.0) -> Expectation | None:
    if (figure := reference.figures.get(key)) is None:
        return None
    exact = figure.basis != "large run"
    return Expectation(figure.value * factor, _ORIGINS[figure.basis], figure.error * factor, exact)
