"""Sobol nets without scipy.stats, which takes most of a second to import."""

from functools import cache

import numpy as np

from hullwise.arrays import Array

# For each dimension after the first: its primitive polynomial and its first direction numbers,
# as SciPy has them from Joe and Kuo (2008).
_DIRECTIONS = (
    (3, (1,)),
    (7, (1, 3)),
    (11, (1, 3, 1)),
    (13, (1, 1, 1)),
    (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)),
    (37, (1, 1, 5, 5, 17)),
    (41, (1, 1, 5, 5, 5)),
    (47, (1, 1, 7, 11, 19)),
)


@cache
def sobol_net(dimensions: int, power: int) -> Array:
    """[point, dimension]: 2^power points in the unit cube, each in the middle of its cell."""
    if dimensions > 1 + len(_DIRECTIONS):
        from scipy.stats import qmc

        cells = qmc.Sobol(dimensions, scramble=False).random_base2(power) * 2**power
    else:
        numbers = [[1] * power, *(_continued(p, first, power) for p, first in _DIRECTIONS)]
        cells = np.zeros((1, dimensions), dtype=np.int64)
        for bit in range(power):  # in the order of the Gray code
            step = np.array([row[bit] for row in numbers[:dimensions]], dtype=np.int64)
            cells = np.vstack([cells, cells[::-1] ^ (step << (power - 1 - bit))])
    net: Array = (cells + 0.5) / 2**power
    net.setflags(write=False)
    return net


def _continued(polynomial: int, first: tuple[int, ...], count: int) -> list[int]:
    numbers, degree = list(first), len(first)
    while len(numbers) < count:
        following = numbers[-degree]
        for back in range(1, degree + 1):
            if (polynomial >> (degree - back)) & 1:
                following ^= numbers[-back] << back
        numbers.append(following)
    return numbers
