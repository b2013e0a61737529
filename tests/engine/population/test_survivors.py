import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from evoframe.core import SurvivalPool
from evoframe.engine.population.survivors import in_order, population_of


@given(st.lists(st.integers(0, 9), min_size=7, max_size=7))
def test_moving_survivors_in_place_is_the_same_as_copying_them(chosen):
    everyone, survivors = np.arange(30.0).reshape(10, 3), in_order(np.array(chosen))
    pool = SurvivalPool(everyone[:7].copy(), everyone[7:].copy(), np.arange(3), -everyone[:, 0], everyone)
    expected = everyone[sorted(chosen)]
    np.testing.assert_equal(tuple(population_of(survivors, pool)), (expected, expected, -expected[:, 0]))
