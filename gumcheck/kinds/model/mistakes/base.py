"""Plain, correct evaluations of a model in double precision. A mistake overrides one step."""

import math
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from gumcheck.files.tables import Data
from gumcheck.kinds.common.fault import (
    Compute,
    Faults,
    Values,
    Written,
    correct_results,
    misreading,
)
from gumcheck.kinds.model import ModelProblem
from gumcheck.kinds.model.equivalents import restated
from gumcheck.record.schema import METHODS
from refimpl.arrays import Array
from refimpl.model import Model, propagate
from refimpl.model.evaluation import outputs_on
from refimpl.model.sources import Source, inputs_from, sources_of
from refimpl.montecarlo import Settings
from refimpl.quantiles import student_factor

Terms = Mapping[str, float]  # each input's signed contribution c·u


def model_of(data: Data) -> Model:
    return ModelProblem.model_validate(data).model()


class FirstOrder:
    """The law of propagation of uncertainty, for the outputs."""

    def __init__(self, data: Data) -> None:
        self.data, self.model = data, self.build(data)
        self.budget = propagate(self.model)
        self.u = {name: stated.standard_uncertainty for name, stated in self.model.inputs.items()}

    def build(self, data: Data) -> Model:
        return model_of(data)

    def estimate(self, output: str) -> float:
        return self.budget[output].estimate

    def sensitivities(self, output: str) -> Mapping[str, float]:
        return self.budget[output].sensitivities

    def r(self, a: str, b: str) -> float:
        return float(self.model.correlated.of[a].get(b, 0))

    def covariance(self, first: Terms, second: Terms) -> float:
        products = ((p * q, a, b) for a, p in first.items() for b, q in second.items())
        return math.fsum(product * (a == b or self.r(a, b)) for product, a, b in products)

    def independent_variances(self, terms: Terms) -> Iterator[tuple[float, float]]:
        """Yield the variance and degrees of freedom of each joint set and each other component."""
        for names in self.model.joint:
            own = {name: terms.get(name, 0.0) for name in names}
            yield self.covariance(own, own), self.model.inputs[names[0]].dof
        for name, term in terms.items():
            if term and not any(name in names for names in self.model.joint):
                for part in self.model.inputs[name].parts:
                    yield (term * part.standard_uncertainty / self.u[name]) ** 2, part.dof

    def dof(self, terms: Terms, variance: float) -> float:
        parts = self.independent_variances(terms)
        inverse = sum((part / variance) ** 2 / dof for part, dof in parts)
        return 1 / inverse if inverse else math.inf

    def rounded_dof(self, dof: float) -> float:
        truncated = self.model.dof_rounding == "truncated" and 1 <= dof < math.inf
        return math.floor(dof + 1e-9) if truncated else dof

    def k(self, dof: float) -> float:
        return self.model.k or student_factor(self.rounded_dof(dof), self.model.coverage)

    def results(self) -> Values:
        results: dict[str, float] = {}
        terms = {}
        for y in self.model.outputs:
            c = self.sensitivities(y)
            terms[y] = {name: c[name] * self.u[name] for name in c}
            variance = max(self.covariance(terms[y], terms[y]), 0.0)
            dof = self.dof(terms[y], variance) if variance else math.inf
            k = self.budget[y].k or 0.0 if self.model.dominant else self.k(dof)
            figures = {"estimate": self.estimate(y), "u": variance**0.5, "dof": dof, "k": k}
            figures |= {"U": k * variance**0.5} | {f"c.{name}": c[name] for name in c}
            results |= {f"{y}.{key}": value for key, value in figures.items()}
        for a, b in combinations(terms, 2):
            if scale := results[f"{a}.u"] * results[f"{b}.u"]:
                results[f"r.{a}.{b}"] = self.covariance(terms[a], terms[b]) / scale
        return results


class MonteCarlo:
    """The propagation of distributions."""

    def __init__(self, data: Data, settings: Settings) -> None:
        self.model, self.seed, self.trials = model_of(data), settings.seed, settings.trials
        self.rng = np.random.default_rng(settings.seed)

    def draw(self, source: Source) -> Any:
        return source.draw(self.rng, self.trials)

    def outputs(self, inputs: Mapping[str, Array | float]) -> Mapping[str, Array]:
        return outputs_on(self.model, inputs)

    def mean(self, name: str, values: Array) -> float:
        return float(values.mean())

    def sd(self, values: Array) -> float:
        return float(values.std(ddof=1))

    def symmetric(self, ordered: Array) -> tuple[float, float]:
        tail = round(ordered.size * (1 - self.model.coverage) / 2)
        return ordered[tail], ordered[-1 - tail]

    def shortest(self, ordered: Array) -> tuple[float, float]:
        inside = min(round(ordered.size * self.model.coverage), ordered.size - 1)
        start = int(np.argmin(ordered[inside:] - ordered[:-inside]))
        return ordered[start], ordered[start + inside]

    def results(self) -> Values:
        sources = sources_of(self.model)
        inputs = inputs_from(self.model, sources, [self.draw(source) for source in sources])
        outputs = {y: np.broadcast_to(v, self.trials) for y, v in self.outputs(inputs).items()}
        results: dict[str, float] = {}
        for y, values in outputs.items():
            ordered = np.sort(values)
            figures = {"estimate": self.mean(y, values), "u": self.sd(values)}
            figures["low"], figures["high"] = self.symmetric(ordered)
            figures["shortest_low"], figures["shortest_high"] = self.shortest(ordered)
            results |= {f"{y}.{key}": float(value) for key, value in figures.items()}
        for a, b in combinations(outputs, 2):
            results[f"r.{a}.{b}"] = float(np.corrcoef(outputs[a], outputs[b])[0, 1])
        return results


def by_either_method(data: Data, settings: Settings | None) -> Values:
    return MonteCarlo(data, settings).results() if settings else correct_results("model", data)


class ModelFaults(Faults):
    """Decorators for the mistakes of the ``model`` kind."""

    def reading(self, clause: str, witness: str) -> Callable[[Written], Written]:
        """Register a function that changes the problem in place. It spoils both methods."""
        return self.add(
            "model", clause, witness, lambda f: misreading(f, by_either_method), METHODS
        )

    def of_each_input(self, clause: str, witness: str) -> Callable[[Written], Written]:
        """Register a function that changes one input or component in place, for both methods."""

        def build(change: Callable[[Data], None]) -> Compute:
            def change_all(data: Data) -> None:
                for stated in data["inputs"].values():
                    for part in stated.get("components", [stated]):
                        change(part)

            def compute(data: Data, settings: Settings | None) -> Values | None:
                plain, _ = restated(data, ("sd", "mode", "off_centre"), simulated=True)
                return misreading(change_all, by_either_method)(plain, settings)

            return compute

        return self.add("model", clause, witness, build, METHODS)

    def first_order(
        self, clause: str, witness: str, erratic: bool = False
    ) -> Callable[[Written], Written]:
        """Register a subclass of ``FirstOrder``."""
        return self.add(
            "model", clause, witness, lambda c: lambda data, _: c(data).results(), erratic=erratic
        )

    def monte_carlo(
        self, clause: str, witness: str, erratic: bool = False
    ) -> Callable[[Written], Written]:
        """Register a subclass of ``MonteCarlo``."""

        def build(tool: type[MonteCarlo]) -> Compute:
            return lambda data, settings: tool(data, settings or Settings()).results()

        return self.add("model", clause, witness, build, ("monte-carlo",), erratic)
