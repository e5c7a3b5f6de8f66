"""Models in which a member fails under an extreme load, at a rate that its damage sets.

They have too many variables for a grid, but survival is smooth in them. So the states are the
points of a Sobol net, stretched towards failure.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator

import numpy as np
from scipy.special import exprel, ndtri

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration, Sampler, Values
from hullwise.deterioration.table import Request, Table
from hullwise.probability.distributions import Distribution

_FEWEST_POINTS = 11  # as a power of 2, at level 0
_LONGEST_LIFE = 1e4  # years


def _stretched(points: Array, widths: Array) -> tuple[Array, Array]:
    """Scores from a normal density that is `widths` times wider above 0, and their weights."""
    above = points * (1 + widths) > 1
    width = np.where(above, widths, 1)
    depth = ndtri(np.where(above, 1 - points, points) * (1 + widths) / (2 * width))
    scores = np.where(above, -widths, 1) * depth
    return scores, np.exp((depth**2 - scores**2).sum(axis=1) / 2)


class HazardModel(Deterioration):
    @abstractmethod
    def variables(self) -> dict[str, Distribution]:
        """What a member draws. They are independent."""

    @abstractmethod
    def log_hazard(self, values: Values, age: Array) -> Array:
        """The logarithm of the rate of failure, per year."""

    @abstractmethod
    def _time_step(self) -> float:
        """years, over which `log_hazard` is nearly straight"""

    @abstractmethod
    def _stretch(self, names: list[str]) -> tuple[Array, Array]:
        """Orthonormal axes (rows) over these scores, towards failure, and the net's widths."""

    @property
    def has_paths(self) -> bool:
        return True

    def nominal_life(self, values: Values) -> Array:
        """The age at which a damage first reaches its critical size."""
        count = max(len(value) for value in values.values())
        low, high = np.zeros(count), np.full(count, math.log1p(_LONGEST_LIFE))
        for _ in range(20):
            middle = (low + high) / 2
            sizes = zip(self.sizes(values, np.expm1(middle)), self.damages, strict=True)
            over = np.any([size >= damage.critical_size for size, damage in sizes], axis=0)
            low, high = np.where(over, low, middle), np.where(over, middle, high)
        return np.asarray(np.expm1(high))

    def _net(self, level: int) -> tuple[Values, Array]:
        variables = self.variables()
        names = [name for name, variable in variables.items() if not variable.is_constant]
        scores, weights = np.zeros((1, 0)), np.ones(1)
        if names:
            from scipy.stats import qmc

            axes, widths = self._stretch(names)
            points = qmc.Sobol(len(names), seed=0).random_base2(_FEWEST_POINTS + level)
            along, weights = _stretched(points.clip(1e-12, 1 - 1e-12), widths)
            scores = along @ axes
            kept = weights > 1e-14 * weights.sum()
            scores, weights = scores[kept], weights[kept]
        at = dict(zip(names, scores.T, strict=True))
        values = {n: v.from_normal(at.get(n, 0 * weights)) for n, v in variables.items()}
        return values, weights / weights.sum()

    def _pieces(self, values: Values, ages: Array) -> Iterator[tuple[Array, Array]]:
        """For each interval, the integral of the hazard and the rise of its logarithm."""
        before = self.log_hazard(values, ages[:1])
        for index, span in enumerate(np.diff(ages), start=1):
            after = self.log_hazard(values, ages[index : index + 1])
            rise = np.clip(after - before, -300, 300)
            yield span * np.exp(after) * exprel(-rise), rise
            before = after

    def table(self, request: Request) -> Table:
        values, weights = self._net(request.level)
        ages, exact = request.ages, len(weights) == 1
        step = self._time_step() / (32 if exact else 1)
        parts = np.maximum(np.ceil(np.diff(ages) / step - 1e-9), 1).astype(int)
        ends = np.append(0, np.cumsum(parts))
        fine = np.interp(np.arange(ends[-1] + 1), ends, ages)
        hazard = np.zeros((len(parts), len(weights)))
        within = np.repeat(np.arange(len(parts)), parts)
        for index, (integral, _) in zip(within, self._pieces(values, fine), strict=True):
            hazard[index] += integral
        return Table(
            ages=ages,
            weights=weights,
            sizes=np.stack(self.sizes(values, ages[:, None])),
            failing=-np.expm1(-hazard),
            surviving=np.exp(-hazard),
            lives=self.nominal_life(values),
            exact=exact,
            scattered=True,
        )

    def draw(self, sample: Sampler, count: int, horizon: float) -> Values:
        values = {name: sample(variable, count) for name, variable in self.variables().items()}
        step = self._time_step()
        ages = np.arange(math.ceil(horizon / step) + 1, dtype=np.float64) * step
        left, life = sample.rng.standard_exponential(count), np.full(count, np.inf)
        for age, (integral, rise) in zip(ages, self._pieces(values, ages), strict=False):
            now = np.flatnonzero((left > 0) & (left <= integral))
            slope = np.maximum(rise[now], 1e-9)
            life[now] = age + step * np.log1p(left[now] / integral[now] * np.expm1(slope)) / slope
            left = left - integral
        return values | {"life": life, "nominal_life": self.nominal_life(values)}
