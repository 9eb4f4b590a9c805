"""The inputs' joint distribution, as independent sources of randomness."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import scipy

from refimpl.arrays import Array
from refimpl.model import shapes
from refimpl.model.copula import correlation_of, marginal, score_correlation
from refimpl.model.correlation import Block
from refimpl.model.distributions import Distribution, Normal, Observations
from refimpl.model.problem import Model
from refimpl.model.shapes import Gaussian, Shape


@dataclass(frozen=True, eq=False)
class Source:
    """One input, or several whose normal scores are ``factor`` times independent ones.

    With finite ``dof`` the inputs are normal and share one uncertain scale: a multivariate t.
    """

    names: tuple[str, ...]
    shapes: tuple[Shape, ...]
    factor: Array
    dof: float = math.inf

    @property
    def dimension(self) -> int:
        """How many independent normal scores ``of_scores`` takes."""
        if len(self.names) == 1:
            return len(self._terms)
        return int(self.factor.shape[1]) + (self.dof < math.inf)

    @property
    def tail_index(self) -> float:
        return min(self.dof, *(shape.tail_index for shape in self.shapes))

    @property
    def is_elliptical(self) -> bool:
        """Whether any linear combination of the inputs is normal, or t."""
        return all(isinstance(shape, Gaussian) for shape in self.shapes)

    @cached_property
    def correlation(self) -> Array:
        """What the inputs' correlation matrix comes out as."""
        return _pairwise(correlation_of, self.factor @ self.factor.T, self.shapes)

    def draw(self, rng: np.random.Generator, count: int) -> Sequence[Array]:
        """Draw each input's deviations in ``count`` trials."""
        if len(self.names) == 1:
            return [self.shapes[0].draw(rng, count)]
        scores = self.factor @ rng.standard_normal((self.factor.shape[1], count))
        if self.dof < math.inf:
            scores *= np.sqrt(self.dof / rng.chisquare(self.dof, count))  # JCGM 102 5.3.2.4
        return self._deviations(scores)

    def of_scores(self, scores: Array) -> Sequence[Array]:
        """Turn given normal scores into each input's deviations, by quantile functions alone."""
        if len(self.names) == 1:
            terms = zip(self._terms, scores, strict=True)
            return [np.asarray(sum(marginal(term)(row) for term, row in terms))]
        mixed = self.factor @ scores[: self.factor.shape[1]]
        if self.dof < math.inf:
            mixed *= np.exp(np.interp(scores[-1], *self._log_scale))
        return self._deviations(mixed)

    @property
    def _terms(self) -> Sequence[Shape]:
        return self.shapes[0].terms if isinstance(self.shapes[0], shapes.Sum) else self.shapes

    @cached_property
    def _log_scale(self) -> tuple[Array, Array]:
        z = np.linspace(-7, 7, 2001)
        return z, np.log(self.dof / scipy.special.chdtri(self.dof, scipy.special.ndtr(z))) / 2

    def _deviations(self, scores: Array) -> Sequence[Array]:
        return [marginal(shape)(row) for shape, row in zip(self.shapes, scores, strict=True)]


def sources_of(model: Model) -> list[Source]:
    """Return the sources that reach an output."""
    used = set(model.uncertain) & set().union(*(model.depends_on[y] for y in model.outputs))
    blocks = model.correlated.blocks
    grouped = {name for block in blocks for name in block.names}
    alone = (name for name in model.uncertain if name in used and name not in grouped)
    return [
        *(Source((name,), (_shape(model, model.inputs[name]),), np.ones((1, 1))) for name in alone),
        *(_of_block(model, block) for block in blocks if not used.isdisjoint(block.names)),
    ]


def inputs_from(
    model: Model, sources: Sequence[Source], deviations: Sequence[Sequence[Array]]
) -> dict[str, Array | float]:
    """Return every input's values, from each source's deviations."""
    values: dict[str, Array | float] = dict(model.float_estimates)
    for source, rows in zip(sources, deviations, strict=True):
        for name, row in zip(source.names, rows, strict=True):
            values[name] = row + model.float_estimates[name]
    return values


def unmet_correlations(model: Model, sources: Sequence[Source]) -> Mapping[tuple[str, str], float]:
    """Find the pairs whose simulated correlation is not the stated one, and what it is."""
    return {
        (a, b): float(source.correlation[i, j])
        for source in sources
        for (i, a), (j, b) in combinations(enumerate(source.names), 2)
        if abs(source.correlation[i, j] - float(model.correlated.of[a].get(b, 0))) > 1e-4
    }


def _shape(model: Model, distribution: Distribution) -> Shape:
    """Return an input's shape under the model's convention for finite degrees of freedom."""

    def shape_of(part: Distribution) -> Shape:
        if model.sampling == "student-t" and isinstance(part, Normal):
            return shapes.student(part.standard_uncertainty, part.dof)
        if model.sampling == "normal" and isinstance(part, Observations):
            return Gaussian(part.standard_uncertainty)
        return part.shape()

    return shapes.add([shape_of(part) for part in distribution.parts if part.variance])


def _of_block(model: Model, block: Block) -> Source:
    members = [model.inputs[name] for name in block.names]
    matrix = model.correlated.matrix(block.names)
    if block.joint:
        dof, widening = _joint_dof(model, members)
        normal = tuple(Gaussian(widening * member.standard_uncertainty) for member in members)
        return Source(block.names, normal, _factor(matrix), dof)
    marginals = tuple(_shape(model, member) for member in members)
    if model.copula == "matched":
        matrix = _pairwise(score_correlation, matrix, marginals)
    return Source(block.names, marginals, _factor(matrix))


def _joint_dof(model: Model, members: Sequence[Distribution]) -> tuple[float, float]:
    """Return dof and widening of the t for n rows of N quantities: n - N (JCGM 102 5.3.2).

    Its scale is the means' covariance times (n - 1)/(n - N). With no more rows than quantities
    that is undefined, and the means' own covariance and n - 1 are used. A column that never varies
    is a constant, and is not among the N.
    """
    dof, observed = members[0].dof, isinstance(members[0], Observations)
    if model.sampling == "normal" or not (observed or model.sampling == "student-t"):
        return math.inf, 1.0
    varying = max(1, sum(bool(member.variance) for member in members))
    left = dof + 1 - varying if model.joint_dof == "n-N" else dof
    return (left, math.sqrt(dof / left)) if observed and left > 0 else (dof, 1.0)


def _pairwise(
    function: Callable[[float, Shape, Shape], float], matrix: Array, marginals: Sequence[Shape]
) -> Array:
    result = np.eye(len(marginals))
    for (i, first), (j, second) in combinations(enumerate(marginals), 2):
        result[i, j] = result[j, i] = function(float(matrix[i, j]), first, second)
    return result


def _factor(matrix: Array) -> Array:
    """Return F with F·Fᵀ = matrix, by eigenvectors, so that a singular matrix is no obstacle.

    Matching each pair can leave the scores' matrix with a negative eigenvalue. It is dropped, and
    ``unmet_correlations`` then shows the effect.
    """
    eigenvalues, vectors = np.linalg.eigh(matrix)
    kept = eigenvalues > 8 * len(matrix) * np.spacing(eigenvalues[-1])
    factor = vectors[:, kept] * np.sqrt(eigenvalues[kept])
    return np.asarray(factor / np.linalg.norm(factor, axis=1, keepdims=True))
