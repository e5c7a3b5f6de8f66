"""How much milder or harsher a sea area is than the North Atlantic of the rules."""

import numpy as np
from numpy.typing import ArrayLike

from hullwise.hull import defaults

RULE_SEA_AREA = "north_atlantic"
SEA_AREAS: dict[str, float] = {
    name: table["value"] for name, table in defaults.entry("sea_areas").items()
}
"""The factor on the rule wave moment, by name."""


def extreme_wave_height(
    significant_height: ArrayLike, occurrences: ArrayLike, *, exceedance: float = 1e-8
) -> float:
    """The height [m] that one wave in 1/`exceedance` passes, over a scatter diagram's cells.

    Heights are Rayleigh within a sea state, and sea states count by their share of time.
    """
    heights = np.asarray(significant_height, dtype=float)
    shares = np.asarray(occurrences, dtype=float)
    shares = shares / shares.sum()
    low, high = 0.0, 20 * float(heights.max())
    for _ in range(50):
        middle = (low + high) / 2
        passed = shares @ np.exp(-2 * (middle / heights) ** 2)
        low, high = (middle, high) if passed > exceedance else (low, middle)
    return high


def sea_area_factor(
    area: tuple[ArrayLike, ArrayLike], reference: tuple[ArrayLike, ArrayLike]
) -> float:
    """The ratio of extreme wave moments, taken as that of extreme wave heights.

    Each diagram is (significant heights, occurrences). The ship's response to period is ignored.
    """
    return extreme_wave_height(*area) / extreme_wave_height(*reference)
