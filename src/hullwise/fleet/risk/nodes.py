"""The points at which a ship's unknowns are integrated. Nothing is sampled.

The 5, 50 and 95 % points of every unknown are among them, so they also give the range.
"""

import numpy as np
from scipy.special import ndtri

from hullwise.arrays import Array

Z95 = float(ndtri(0.95))
SPAN = 2
"""Steps from the median score to its 95 % point."""
MEDIAN = 4
SCORES = (np.arange(10) - MEDIAN) * Z95 / SPAN
"""They reach further upwards, where the risk is."""
SCORE_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()


def weights_of(count: int) -> Array:
    """Of one known value, or of the 5, 50 and 95 % points, which then keep a normal's variance."""
    tail = 0.5 / Z95**2
    return np.array([1.0] if count == 1 else [tail, 1 - 2 * tail, tail])
