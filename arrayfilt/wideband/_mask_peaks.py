"""The true peaks of a wideband response, over a band of frequencies times a region of directions."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from ..geometry._space import Surface
from ..model._limits import UPPER, Limit
from ..numerics._regions import NEAR_TOP, Interval
from ..numerics._types import Array, Function, from_db
from ._mask_problem import MaskProblem

# Search points for each lobe, on a curve and on a surface of directions. Frequency has as many as a curve.
POINTS_PER_LOBE = {1: 16, 2: 8}
# Small superdirective arrays have narrower lobes than their size suggests, so a grid is never coarser than this.
COARSEST_STEP = {1: 1 / 48, 2: 1 / 16}
# Even a narrow band is searched at this many frequencies, because taps can turn fast within it.
FEWEST_FREQUENCIES = 33
# The neighbours of a point on a curve and on a surface.
NEIGHBOURS = {1: 2, 2: 6}
# Peaks within this many grid steps of a higher one lie on its slope.
SAME_PEAK_STEPS = 1.5
# The moves of a climb to a peak, as shares of the grid's step. After the first ones, the climbs that lead to the same
# peak are dropped. An edge or a slanting ridge can keep a summit more than a step from the top, so it climbs afresh.
FIRST_SHARES = (1 / 2, 1 / 4, 1 / 8)
FRESH_SHARES = (1, *FIRST_SHARES)
# Along such a ridge one move of each size falls short, so there are three. They leave under 1e-6 dB of the height.
FINE_SHARES = np.repeat(0.5 ** np.arange(4, 11), 3)


class Pairs(NamedTuple):
    """Frequencies, each with its own direction."""

    f: Array
    points: Array

    def chosen(self, which: Array) -> "Pairs":
        return Pairs(self.f[which], self.points[which])

    def joined(self, other: "Pairs") -> "Pairs":
        return Pairs(np.concatenate([self.f, other.f]), np.concatenate([self.points, other.points]))


def frequency_grid(problem: MaskProblem, span: tuple[float, float], per_lobe: float, fewest: int) -> Array:
    count = math.ceil((span[1] - span[0]) * problem.span * per_lobe) + 1
    return np.linspace(*span, max(count, fewest))


def frequency_peaks(problem: MaskProblem, function: Function, span: tuple[float, float]) -> tuple[Array, Array]:
    """The places and the values of the local maxima of a function of frequency alone."""
    grid = frequency_grid(problem, span, 2 * POINTS_PER_LOBE[1], FEWEST_FREQUENCIES)
    return Interval(*span).peaks(function, float(grid[1] - grid[0]))


def direction_step(problem: MaskProblem) -> float:
    """A step between directions that misses no lobe at the top of the band."""
    dimension = problem.array.space.dimension
    return 1 / max(POINTS_PER_LOBE[dimension] * problem.length, 1 / COARSEST_STEP[dimension])


def excess_at(problem: MaskProblem, limit: Limit, z: Array, pairs: Pairs) -> Array:
    """``|H| / (level * |B|)`` at each pair."""
    # A climb visits few distinct frequencies, and the weights are the costly part.
    distinct, index = np.unique(pairs.f, return_inverse=True)
    weights = _normalised_weights(problem, z, distinct)[index]
    response = np.sum(weights * problem.steering(pairs.f, pairs.points), axis=1)
    return np.asarray(np.abs(response) / from_db(limit.level_db(UPPER, pairs.points)))


def _normalised_weights(problem: MaskProblem, z: Array, f: Array) -> Array:
    weights = problem.weights(z, f)
    return np.asarray(weights / problem.beam(weights, f)[:, None])


class RowSearch:
    """The search of one row of the mask. Its grids are made once, and serve every round.

    The sidelobes of an optimum are ridges that are almost level along frequency, and a grid cannot tell where on a
    ridge the top lies. So a climb starts from every frequency of the grid, at each peak along direction.
    """

    def __init__(self, problem: MaskProblem, limit: Limit) -> None:
        self._problem = problem
        self._limit = limit
        self._space = problem.array.space
        self._f = frequency_grid(problem, problem.band, POINTS_PER_LOBE[1], FEWEST_FREQUENCIES)
        self._f_step = float(self._f[1] - self._f[0])
        self._step = direction_step(problem)
        self._points = limit.region.grid(self._step)
        self._levels = from_db(limit.level_db(UPPER, self._points))

        places = self._points.reshape(len(self._points), -1)
        count = min(NEIGHBOURS[self._space.dimension] + 1, len(places))
        self._neighbours = scipy.spatial.KDTree(places).query(places, range(1, count + 1))[1]

    def peaks(self, z: Array, least: float) -> tuple[Pairs, Array]:
        """The local maxima of the excess that may pass ``least``, and in any case the highest one."""
        pairs, values = self._grid_peaks(z)
        pairs = pairs.chosen(values >= NEAR_TOP * min(least, values.max()))
        for share in FIRST_SHARES:
            pairs, values = self._climbed(z, pairs, share)
        pairs = pairs.chosen(self._is_summit(pairs, values))
        for share in (*FRESH_SHARES, *FINE_SHARES):
            pairs, values = self._climbed(z, pairs, share)
        return pairs, values

    def _grid_peaks(self, z: Array) -> tuple[Pairs, Array]:
        """At each frequency of the grid, the directions that are no lower than their neighbours."""
        problem = self._problem
        steering = problem.steering(self._f[:1], self._points)
        # The frequencies are equally spaced, so a product takes the steering from each one to the next.
        advance = problem.steering(np.array([self._f_step]), self._points)
        frequencies, indices, heights = [], [], []
        for f, weights in zip(self._f, _normalised_weights(problem, z, self._f), strict=True):
            values = np.abs(steering @ weights) / self._levels
            found = np.flatnonzero(values >= values[self._neighbours].max(axis=1))
            frequencies.append(np.full(len(found), f))
            indices.append(found)
            heights.append(values[found])
            steering *= advance
        return Pairs(np.concatenate(frequencies), self._points[np.concatenate(indices)]), np.concatenate(heights)

    def _climbed(self, z: Array, pairs: Pairs, share: float) -> tuple[Pairs, Array]:
        """Each pair moved to the best of those round it, at ``share`` of the grid's steps."""
        count = len(pairs.f)
        f = np.clip(pairs.f[:, None] + share * self._f_step * np.array([0, -1, 1]), *self._problem.band)
        points = self._around(pairs.points, share * self._step)
        around = points.shape[1]
        trials = Pairs(np.repeat(f, around), np.repeat(points, 3, axis=0).reshape(-1, *points.shape[2:]))
        values = excess_at(self._problem, self._limit, z, trials)
        best = values.reshape(count, -1).argmax(axis=1) + 3 * around * np.arange(count)
        return trials.chosen(best), values[best]

    def _around(self, points: Array, step: float) -> Array:
        """Each point and its neighbours in the region: one row a point."""
        offsets = step * np.array([0, -1, 1])
        if isinstance(self._space, Surface):
            moved = self._space.nearby(points, np.stack(np.meshgrid(offsets, offsets), axis=-1).reshape(-1, 2))
        else:
            moved = points[:, None] + offsets
        return self._limit.region.project(moved.reshape(-1, *points.shape[1:])).reshape(moved.shape)

    def _is_summit(self, pairs: Pairs, values: Array) -> Array:
        """Which pairs have no higher one beside them."""
        places = np.column_stack([pairs.f / self._f_step, pairs.points / self._step])
        first, second = scipy.spatial.KDTree(places).query_pairs(SAME_PEAK_STEPS, output_type="ndarray").T
        is_summit = np.ones(len(places), bool)
        is_summit[np.where(values[first] < values[second], first, second)] = False
        return is_summit
