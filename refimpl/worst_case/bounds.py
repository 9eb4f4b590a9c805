"""The true extremes of the error, wherever in the error box they lie: branch and bound.

Along an axis on which the formula's slope keeps its sign, the extreme is at one end. A part of the
box that this does not reduce to a point is bounded by the mean-value theorem, and halved until
the bound meets an error that is really reached.
"""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from refimpl.errors import ProblemError
from refimpl.formula.operations import CANCELLED, SWITCHES, Real, mp
from refimpl.formula.precise import angles, evaluate, precise
from refimpl.formula.ranges import Range, derivative_ranges, ranges
from refimpl.worst_case.problem import IndirectMeasurement

_TIGHT = 1e-4  # of the largest error
_AFFORDABLE_STEPS = 20_000  # parts of the box, times the formula's steps

Box = list[Range]  # each axis runs from -1 to 1


@dataclass(frozen=True)
class Bounds:
    """Bounds on the error in the result's unit, and the size of one that is really ``reached``.

    The ends are infinite where the formula has a pole or is undefined within the box.
    """

    low: float
    high: float
    reached: float

    @property
    def size(self) -> float:
        return max(-self.low, self.high)


def bounds(measurement: IndirectMeasurement) -> Bounds:
    """Bound the error of ``measurement``, in its result's unit, with every device within limits.

    The errors are those of Didenko's eq. 4 and 5, but the formula is not linearised as in his eq.
    11: its extremes are searched by branch and bound.
    """
    search = _Search(measurement)
    try:
        if search.cancels():
            return Bounds(0.0, 0.0, 0.0)
        high, low = search.extreme(1), -search.extreme(-1)
    except ProblemError:
        return Bounds(-math.inf, math.inf, math.inf)
    return Bounds(low + 0.0, high, search.reached)


class _Search:
    def __init__(self, measurement: IndirectMeasurement) -> None:
        self._function, self._axes = measurement.function, list(_axes(measurement))
        self._values = {name: precise(value) for name, value in measurement.values.items()}
        self._angles = angles(self._function, self._values)
        self._estimate = evaluate(self._function, self._values)
        self.reached = 0.0

    def cancels(self) -> bool:
        """Return whether the errors cancel exactly, which no halving could show.

        A smooth formula that keeps 50 digits at points in general position is constant.
        """
        rough = ("abs", "round", "hypot", *SWITCHES)
        if any(step.operation in rough for step in self._function.steps):
            return False
        size = abs(self._estimate) or 1
        points = ([math.sin(n * (i + 1.7)) for i in range(len(self._axes))] for n in (1, 2, 3, 4))
        return all(abs(self._error(point)) <= CANCELLED * size for point in points)

    def extreme(self, sign: int) -> float:
        """Bound ``sign`` times the error. The bound holds also if the search is cut short."""
        best, order = 0.0, count()
        parts: list[tuple[float, int, Box, int]] = []
        boxes = [[Range(-1.0, 1.0)] * len(self._axes)]
        for _ in range(max(20, _AFFORDABLE_STEPS // len(self._function.steps)) // 2):
            for box in boxes:
                error, bound, widest = self._examine(box, sign)
                best = max(best, error)
                heapq.heappush(parts, (-bound, -next(order), box, widest))
            negated, _, box, axis = heapq.heappop(parts)
            if -negated <= best + _TIGHT * self.reached or not any(a < b for a, b in box):
                break
            low, high = box[axis]
            halves = Range(low, (low + high) / 2), Range((low + high) / 2, high)
            boxes = [[*box[:axis], half, *box[axis + 1 :]] for half in halves]
        return max(best, -negated)

    def _examine(self, box: Box, sign: int) -> tuple[float, float, int]:
        """Narrow the box in place. Return its centre's error, a bound, and the axis to halve."""
        while True:
            steps = ranges(self._function, self._readings(box), self._angles)
            slopes = self._slopes(derivative_ranges(self._function, steps), sign)
            open_axes = [i for i, (low, high) in enumerate(box) if low < high]
            if not (decided := [i for i in open_axes if slopes[i].low >= 0 or slopes[i].high <= 0]):
                break
            for i in decided:
                box[i] = Range.of(box[i].high if slopes[i].low >= 0 else box[i].low)
        error = sign * float(self._error([(low + high) / 2 for low, high in box]))
        self.reached = max(self.reached, abs(error))
        widths = {i: (box[i].high - box[i].low) / 2 for i in open_axes}
        reach = {i: slopes[i].size * width for i, width in widths.items()}
        bound = error + sum(reach.values())
        if reach:
            direct = max(sign * (end - float(self._estimate)) for end in steps[-1])
            bound = min(bound, direct + len(steps) * math.ulp(steps[-1].size))
        return error, max(error, bound), max(reach, key=lambda i: (reach[i], widths[i]), default=0)

    def _readings(self, box: Box) -> dict[str, Range]:
        shifts = dict.fromkeys(self._values, Range(0.0, 0.0))
        for axis, part in zip(self._axes, box, strict=True):
            for name, edge in axis.items():
                shifts[name] = shifts[name].plus(part.times(Range.of(float(edge))))
        return {name: shifts[name].plus(Range.of(float(x))) for name, x in self._values.items()}

    def _slopes(self, by_reading: dict[str, Range], sign: int) -> list[Range]:
        slopes = [Range(0.0, 0.0)] * len(self._axes)
        for i, axis in enumerate(self._axes):
            for name, edge in axis.items():
                slopes[i] = slopes[i].plus(by_reading[name].times(Range.of(sign * float(edge))))
        return slopes

    def _error(self, point: list[float]) -> Real:
        readings = dict(self._values)
        for axis, place in zip(self._axes, point, strict=True):
            for name, edge in axis.items():
                readings[name] += place * edge
        return evaluate(self._function, readings, self._angles) - self._estimate


def _axes(measurement: IndirectMeasurement) -> Iterator[dict[str, Real]]:
    """Yield what each independent error adds to the readings at its limit.

    The errors that touch one reading alone are taken together.
    """
    own = dict.fromkeys(measurement.function.names, mp.zero)
    for device in measurement.devices:
        errors, readings = measurement.errors_of(device), measurement.readings
        values = {n: precise(readings[n].value) for n in own if readings[n].device == device}
        gains = {name: precise(errors.gain) * value for name, value in values.items()}
        offsets = {name: precise(errors.offset) for name in values}
        for shared in (offsets, gains):
            if len(shared) == 1:
                own |= {name: own[name] + abs(edge) for name, edge in shared.items()}
            elif any(shared.values()):
                yield shared
        for name, value in values.items():
            of_reading = precise(errors.linearity_of_reading) * abs(value)
            own[name] += precise(errors.linearity) + of_reading
    yield from ({name: edge} for name, edge in own.items() if edge)
