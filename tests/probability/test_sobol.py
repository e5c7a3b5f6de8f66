import numpy as np
import pytest
from scipy.stats import qmc

from hullwise.probability.sobol import sobol_net


@pytest.mark.parametrize("dimensions", [0, 1, 3, 10, 11])
@pytest.mark.parametrize("power", [0, 2, 14])
def test_it_is_scipys_net_to_the_last_digit(dimensions, power):
    expected = qmc.Sobol(dimensions, scramble=False).random_base2(power) + 0.5 / 2**power
    assert np.array_equal(sobol_net(dimensions, power), expected)
