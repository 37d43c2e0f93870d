"""The finite sets of points that stand for the continuous regions of a minimax problem.

Each set is a first grid, which stays, and some peaks of earlier solutions, which come and go. The dips of a spectrum
all stay, because a solution at once dips again wherever one is dropped.
"""

from functools import partial

import numpy as np

from .._regions import Region, search_step
from .._types import Array
from ._problem import TINY, Bound, Problem, Result, Side, unit_row

# Points of the first grid for each lobe, by the dimension of the region.
POINTS_PER_LOBE = {1: 3.0, 2: 1.7}
# Small problems are cheap, and a finer first grid saves them rounds. These are its coarsest steps.
COARSEST_STEP = {1: 2 / 160, 2: 0.1}
# The least number of steps along a curve, however short it is.
LEAST_STEPS = 4
# Lobes crowd against the ends of a curve, so it gets more points at these shares of a step from each end.
END_OFFSETS = np.array([0.1, 0.5])

# Shares of its limit. A peak of the search grid is refined from the first, joins the set from the second, and
# stays in the set down to the third. On a surface a lobe has more room to move, so peaks join and stay more readily.
WORTH_REFINING = 0.7
JOINING = {1: 0.97, 2: 0.85}
NEARLY_ACTIVE = {1: 0.9, 2: 0.8}
# A solution that passes its limit by this factor will not be the last, so its peaks need not be found exactly.
FAR_PAST = 1.02
# A held bound holds if it is passed by no more than this, which is rounding.
HOLDING = 1 + 1e-8

# Points for each lobe, in the first grid on which a spectrum is kept non-negative.
SPECTRUM_POINTS_PER_LOBE = 4
# A dip of the spectrum belongs to the set while it is below this share of the lowest upper bound.
DEEP_DIP = 0.1
# A gap in which it is negative is divided into this many, which makes the next dip about 36 times shallower.
DIP_PARTS = 6
# A spectrum is lifted clear of zero by this share of the lowest upper bound. That keeps its zeros off the unit
# circle, where the spectral factor converges slowly.
CLEARANCE = 1e-5


class PointSet:
    """The points of each bound and, for a power pattern, those at which it is kept non-negative."""

    def __init__(self, problem: Problem, grids: list[Array] | None = None) -> None:
        self._problem = problem
        if grids is None:
            grids = [self._distinct(_first_grid(bound, problem.length)) for bound in problem.bounds]
        self._grids = grids
        self._peaks = [grid[:0] for grid in grids]
        # While a reference moves, a point that is dropped may be needed again, and the rounds would cycle.
        self._drops_points = not problem.moving_references

        # For a power pattern: the lowest level that an upper bound allows it, which sets the scale of its dips.
        self.lowest_level = 1.0
        self._spectrum_grid = np.empty(0)
        if problem.spectrum is not None:
            self._spectrum_grid = problem.spectrum.period.grid(1 / (SPECTRUM_POINTS_PER_LOBE * problem.length))
        self._dips = self._spectrum_grid[:0]

    def keep_all_peaks(self) -> None:
        """Drop no more points, since the rounds may be cycling among them."""
        self._drops_points = False

    def of_bound(self, index: int) -> Array:
        return np.concatenate([self._grids[index], self._peaks[index]])

    def of_spectrum(self) -> Array:
        return np.concatenate([self._spectrum_grid, self._dips])

    def exchange(self, z: Array, excess_on_points: float) -> Result:
        """Judge a round's solution over the whole regions, and take the places where it does worst into the set."""
        problem = self._problem
        if problem.spectrum is not None:
            self.lowest_level = self._lowest_upper_bound(excess_on_points)
            deepest = self._exchange_dips(z, problem.spectrum.period)
            # Lag 0 adds a constant to the spectrum, so this makes z a true autocorrelation.
            z = z + unit_row(len(z), 0) * (max(deepest, 0) + self._clearance(z))

        excess = 0.0
        holds = True
        for index, bound in enumerate(problem.bounds):
            worst = self._exchange_peaks(index, z, _limit(bound, excess_on_points))
            if bound.soft:
                excess = max(excess, worst)
            else:
                holds = holds and worst <= HOLDING
        for cap in problem.caps:
            if cap.soft:
                excess = max(excess, problem.cap_excess(z, cap))
            else:
                holds = holds and problem.cap_excess(z, cap) <= HOLDING
        return Result(z, excess, holds)

    def _clearance(self, z: Array) -> float:
        level = self.lowest_level
        if self._problem.caps:
            # The lift raises lag 0, and must stay within the slack of a cap on it.
            level = min(level, abs(float(z[0])))
        return CLEARANCE * level

    def _exchange_peaks(self, index: int, z: Array, limit: float) -> float:
        """Renew the peaks of one bound, and return the highest."""
        problem = self._problem
        bound = problem.bounds[index]
        reference = max(abs(problem.reference(z, bound.ratio)), TINY)
        excess_at = partial(_excess_at, problem, bound, z, reference)

        def worth_refining(heights: Array) -> Array:
            return np.asarray(heights >= min(WORTH_REFINING * limit, heights.max()))

        step = search_step(problem.length * bound.ratio, bound.region.dimension)
        places, heights = bound.region.peaks(excess_at, step, worth_refining, rough_above=FAR_PAST * limit)
        joining = self._distinct(places[heights >= JOINING[bound.region.dimension] * limit])
        staying = self._peaks[index]
        if len(staying) and self._drops_points:
            staying = staying[excess_at(staying) >= NEARLY_ACTIVE[bound.region.dimension] * limit]
        self._peaks[index] = np.concatenate([staying, joining])
        return float(heights.max())

    def _exchange_dips(self, z: Array, period: Region) -> float:
        """Renew the dips of the spectrum, and return how far below zero the deepest goes."""
        problem = self._problem
        deep = DEEP_DIP * self.lowest_level
        step = search_step(problem.length, period.dimension)
        places, depths = period.peaks(lambda points: -problem.values(z, points), step)
        below_zero = places[depths > CLEARANCE * self.lowest_level]
        joining = [places[depths > -deep], _subdivided(np.sort(self.of_spectrum()), below_zero)]
        self._dips = np.concatenate([self._dips, *joining])
        return float(depths.max())

    def _lowest_upper_bound(self, excess: float) -> float:
        lowest = 1.0
        for bound, grid in zip(self._problem.bounds, self._grids, strict=True):
            if bound.side is Side.UPPER and len(grid):
                largest_gain = max(float(bound.gain(grid).max()), TINY)
                lowest = min(lowest, _limit(bound, excess) / largest_gain)
        return lowest

    def _distinct(self, points: Array) -> Array:
        if self._problem.distinct is None:
            return points
        return self._problem.distinct(points)


def _subdivided(points: Array, places: Array) -> Array:
    """New points that divide the gaps of the sorted ``points`` in which the ``places`` lie."""
    after = np.unique(np.clip(np.searchsorted(points, places), 1, len(points) - 1))
    return np.linspace(points[after - 1], points[after], DIP_PARTS + 1)[1:-1].ravel()


def _limit(bound: Bound, excess: float) -> float:
    return excess if bound.soft else 1.0


def _excess_at(problem: Problem, bound: Bound, z: Array, reference: float, points: Array) -> Array:
    """The least limit with which the bound would hold at each point."""
    error = bound.gain(points) * problem.values(z, points, bound.ratio) / reference
    if bound.target is not None:
        error = error - bound.target(points)
    if bound.side is Side.UPPER:
        return np.asarray(np.abs(error))
    return np.asarray(1 / np.maximum(np.abs(error), TINY))


def _first_grid(bound: Bound, length: float) -> Array:
    region = bound.region
    step = 1 / (POINTS_PER_LOBE[region.dimension] * length * bound.ratio)
    step = min(step, COARSEST_STEP[region.dimension])
    if region.dimension == 1:
        return _curve_grid(region, step)
    return region.askew_grid(step)


def _curve_grid(region: Region, step: float) -> Array:
    """A grid of a region whose points are numbers, with more of them near its two ends."""
    start, stop = region.grid(step)[[0, -1]]
    if stop > start:
        step = min(step, (stop - start) / LEAST_STEPS)
    offsets = step * END_OFFSETS
    near_ends = region.project(np.append(start + offsets, stop - offsets))
    return np.union1d(region.grid(step), near_ends)
