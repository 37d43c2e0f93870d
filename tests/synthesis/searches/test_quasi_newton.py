"""BFGS, against minima that are known in closed form."""

import numpy as np
import pytest
from scipy import optimize

from arrayfilt.synthesis.searches._quasi_newton import MOST_DENSE_UNKNOWNS, bfgs


def test_bfgs_follows_rosenbrocks_valley_to_its_end():
    found = bfgs(lambda x: (optimize.rosen(x), optimize.rosen_der(x)), np.array([-1.2, 1.0]), 60)
    np.testing.assert_allclose(found, 1, atol=1e-4)


@pytest.mark.parametrize("size", [1, 30, MOST_DENSE_UNKNOWNS + 1])
@pytest.mark.parametrize("distance", [1e-2, 1e4])
def test_bfgs_finds_the_bottom_of_a_narrow_bowl_from_near_and_far(size, distance):
    curvatures = np.geomspace(1, 1000, size)
    bottom = np.random.default_rng(0).normal(0, distance, size)
    found = bfgs(lambda x: (curvatures @ (x - bottom) ** 2, 2 * curvatures * (x - bottom)), np.zeros(size), 400)
    np.testing.assert_allclose(found, bottom, atol=1e-3)


def test_bfgs_stays_where_there_is_no_slope():
    np.testing.assert_array_equal(bfgs(lambda x: (1.0, 0 * x), np.ones(3), 10), 1)


@pytest.mark.parametrize("beyond", [np.inf, np.nan])
def test_bfgs_backs_away_from_a_cost_that_is_not_finite(beyond):
    def fenced(x):
        return (x[0] - 0.1) ** 2 if x[0] < 0.5 else beyond, 2 * (x - 0.1)

    assert bfgs(fenced, np.zeros(1), 20) == pytest.approx(0.1, abs=1e-5)
