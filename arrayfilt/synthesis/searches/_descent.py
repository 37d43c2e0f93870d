"""Gradient descent on a mask, for designs that are not linear in their unknowns: phases, or positions.

The worst excess over a mask has a corner wherever two lobes are level, so the descent approaches it in stages:

1. Minimise the smooth cost L of _lagrangian.py at the stage's exponent p, by a method of _quasi_newton.py.
2. Update the multipliers of what must hold, and raise p. As p grows, L tends to the worst excess.
3. Once p is large, add the true peaks of the pattern to the grids before each stage.
4. After a sharp last stage, make the nulls exact, as _zeroing.py describes.

Raising p is Polya's algorithm; see Rice, "The Approximation of Functions".
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...numerics._types import Array
from ._goal import TINY, Bound, Goal, SampledGoal
from ._lagrangian import SHARP_EXPONENT, Lagrangian, Penalty
from ._model import Model
from ._quasi_newton import Minimiser, l_bfgs
from ._zeroing import Zeroing


class Stage(NamedTuple):
    exponent: int
    iterations: int


# A cheap first look from every start, and the polish of the best ones.
EXPLORE = (Stage(2, 40), Stage(8, 60), Stage(32, 80))
POLISH = (Stage(32, 150), Stage(100, 200), Stage(300, 200), Stage(1000, 200), Stage(3000, 150), Stage(3000, 100))
# Peaks more than this far below the highest, which is 1.3 dB, have no share in a sharp soft maximum.
PEAK_DEPTH = 0.3
# Only the highest peaks are wanted, so their grid is coarser than that of a full search. It has this many points
# a lobe on a curve of directions, and half as many each way on a surface.
PEAK_POINTS_PER_LOBE = 8
PEAK_COARSENING = 4

# Sorts results from the best, as `mask_rank` does. Its first entry is 0 if the two-sided rows hold.
Rank = tuple[float, ...]
# The number of a start, and its own random stream.
Start = tuple[int, np.random.Generator]


def descend(
    model: Model,
    goal: Goal,
    unknowns: Array,
    stages: Sequence[Stage],
    free: Array | None = None,
    penalty: Penalty | None = None,
    minimiser: Minimiser = l_bfgs,
) -> tuple[float, Array]:
    """Run the stages, moving only the unknowns that ``free`` marks. Return the last cost and the unknowns."""
    grids = goal.grids()
    samples = SampledGoal(goal, grids)
    evaluate = model.bind(samples.batches)

    count = len(unknowns)
    state = np.append(unknowns, _first_scales(samples, evaluate(unknowns)[0]))
    moving = np.ones(len(state), bool)
    if free is not None:
        moving[:count] = free

    zeroing = Zeroing(model, goal) if goal.has_zeros else None
    penalties = [term for term in (penalty, zeroing) if term is not None]
    multipliers = np.zeros(2)
    cost = np.inf
    for stage in stages:
        if stage.exponent >= SHARP_EXPONENT:
            grids = [
                np.concatenate([grid, _highest_peaks(model, goal, bound, state[:count])])
                for bound, grid in zip(goal.bounds, grids, strict=True)
            ]
            samples = SampledGoal(goal, grids)
            evaluate = model.bind(samples.batches)
        lagrangian = Lagrangian(samples, evaluate, stage.exponent, multipliers, penalties)
        state = _minimised(lagrangian, state, moving, stage.iterations, minimiser)
        cost, _, multipliers = lagrangian.at(state)
        if zeroing is not None:
            zeroing.end_stage(state[:count], stage.exponent)
    if zeroing is not None and stages[-1].exponent >= SHARP_EXPONENT:
        return cost, zeroing.solved(state[:count])
    return cost, state[:count]


def polish(
    model: Model,
    goal: Goal,
    unknowns: Array,
    finish: Callable[[Array], tuple[Rank, Array]],
    penalty: Penalty | None = None,
    stages: Sequence[Stage] = POLISH,
    minimiser: Minimiser = l_bfgs,
) -> tuple[Rank, Array]:
    """Polish a start. If its two-sided rows will not hold, share the miss among all rows instead.

    ``finish`` makes the last changes to the unknowns that a descent gives, and ranks the result.
    """
    _, strict = descend(model, goal, unknowns, stages, penalty=penalty, minimiser=minimiser)
    strict_rank, finished = finish(strict)
    two_sided_rows_hold = strict_rank[0] == 0
    if two_sided_rows_hold:
        return strict_rank, finished
    _, shared = descend(model, replace(goal, all_soft=True), strict, stages, penalty=penalty, minimiser=minimiser)
    return min((strict_rank, finished), finish(shared), key=itemgetter(0))


def _levels(field: Array) -> Array:
    return np.asarray(np.log(np.abs(field) ** 2 + TINY))


def _first_scales(samples: SampledGoal, field: Array) -> Array:
    """For a mask without a beam, the scales that put half of the pattern above its lower bounds."""
    if samples.has_beam:
        return np.zeros(samples.frequency_count)
    above_bound = _levels(field) - samples.level
    return np.array([np.median(above_bound[lower]) for lower in samples.lower_bounds])


def _minimised(lagrangian: Lagrangian, start: Array, moving: Array, iterations: int, minimiser: Minimiser) -> Array:
    """The state after the minimiser has run on its ``moving`` entries."""
    state = start.copy()

    def cost_and_gradient(values: Array) -> tuple[float, Array]:
        state[moving] = values
        evaluation = lagrangian.at(state)
        return evaluation.cost, evaluation.gradient[moving]

    state[moving] = minimiser(cost_and_gradient, start[moving], iterations)
    return state


def _highest_peaks(model: Model, goal: Goal, bound: Bound, unknowns: Array) -> Array:
    """The points at which the excess over a bound has its highest true peaks."""

    def excess(points: Array) -> Array:
        levels = _levels(model.field(unknowns, points, bound.ratio))
        return np.asarray(bound.side * (levels - bound.level(points)))

    def is_high(heights: Array) -> Array:
        return np.asarray(heights > heights.max() - PEAK_DEPTH)

    points_per_lobe = PEAK_POINTS_PER_LOBE / goal.space.dimension
    step = min(PEAK_COARSENING * goal.space.search_step(goal.length), 1 / (points_per_lobe * goal.length))
    points, _ = bound.limit.region.peaks(excess, step / bound.ratio, is_high)
    return points
