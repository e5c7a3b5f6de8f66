"""When the wastage of members reaches the limit at which they are renewed."""

import numpy as np

from hullwise.arrays import Array
from hullwise.lifecycle.forecast import QUANTILES, quantiles
from hullwise.lifecycle.life import Life


def renewal_times(life: Life, weights: Array, times: Array, limit: float) -> tuple[Array, Array]:
    """By row: the QUANTILES of the time at which the size reaches `limit`, and its chance by now.

    Nothing is inspected or repaired meanwhile. A time after the last of `times` is infinite.
    What a row lacks of 1 lies failed, and is due today.
    """
    sizes, failed = life.table.sizes[0], np.maximum(1 - weights.sum(axis=1), 0)
    due = np.minimum(failed + weights @ (sizes[0] >= limit), 1.0)
    if life.table.transitions is not None:
        return _on_bins(life, weights, times, sizes < limit), due
    over, paths = sizes >= limit, np.arange(life.states)
    # A path that is still short of the limit at the end goes on as in its last step.
    step = np.where(over[-1], np.argmax(over, axis=0), len(times) - 1)
    before = np.maximum(step - 1, 0)
    start, end = sizes[before, paths], sizes[step, paths]
    share = np.maximum(limit - start, 0) / np.maximum(end - start, 1e-9)
    reached = times[before] + share * (times[step] - times[before])
    found = quantiles(
        np.append(times[0], reached),
        np.column_stack([failed, weights]),
        smooth=not life.table.exact,
    )
    found = np.where(due[:, None] >= QUANTILES, times[0], found)
    return np.where(found > times[-1], np.inf, found), due


def _on_bins(life: Life, weights: Array, times: Array, under: Array) -> Array:
    """A chain knows only the step in which it happens, so the time is that step's end."""
    left = []
    for step in range(len(times)):
        if step:
            weights = life.grow(weights, step - 1)[0]
        weights = weights * under[step]
        left.append(weights.sum(axis=1))
    early = 1 - np.array(left)[:, :, None] < QUANTILES
    return np.asarray(np.append(times, np.inf)[early.sum(axis=0)])
