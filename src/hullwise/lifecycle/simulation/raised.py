"""The lives of members whose reliability index a repair has raised."""

import numpy as np
from scipy.special import ndtr, ndtri

from hullwise.arrays import Array
from hullwise.deterioration.model import Deterioration, Values
from hullwise.deterioration.paths import PathModel
from hullwise.lifecycle.simulation.draws import Draws

_UNINSPECTED = 200_000


class RaisedLives:
    """A rise scales each path's chance to have failed by Φ(−β − rise) / Φ(−β).

    β is the index of an uninspected member of that age, counted here in a sample.
    """

    def __init__(self, draws: Draws, horizon: float) -> None:
        self._draws, self._horizon = draws, horizon
        self._lives: dict[str, Array] = {}

    def redrawn(
        self, model: Deterioration, values: Values, rise: Array | float, ages: Array
    ) -> Array:
        """For members sound at the first of `ages` [age, member]: the one by which each fails."""
        already = self._failed_by(model, values, rise, ages[0])
        fatal = already + (1 - already) * self._draws.rng.random(len(already))
        life = np.full(len(already), np.inf)
        for age in ages[:0:-1]:
            life = np.where(self._failed_by(model, values, rise, age) > fatal, age, life)
        return life

    def _failed_by(
        self, model: Deterioration, values: Values, rise: Array | float, age: Array
    ) -> Array:
        key = repr(model)
        if key not in self._lives:
            self._lives[key] = np.sort(model.draw(self._draws, _UNINSPECTED, self._horizon)["life"])
        failed = np.searchsorted(self._lives[key], age + 1e-9)
        share = np.clip(failed, 0.5, _UNINSPECTED - 0.5) / _UNINSPECTED
        own = (values["life"] <= age + 1e-9).astype(float)
        if isinstance(model, PathModel):
            sizes = np.stack(np.broadcast_arrays(*model.sizes(values, age)))
            if (log_survival := model.log_survival(values, age, sizes)) is not None:
                own = -np.expm1(log_survival)
        return np.asarray(own * ndtr(ndtri(share) - rise) / share)
