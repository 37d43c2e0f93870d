"""The two minimisers that a stage of the descent can use: SciPy's L-BFGS, and BFGS with its whole matrix.

On a line, a step of SciPy's L-BFGS costs about half as much as the pattern does, and its BFGS takes O(n**3) a step.
The one here takes two symmetric products and one update in place. With the gradient g, it steps along -H g, where H
estimates the inverse Hessian. After a step s that changes the gradient by y,

    H' = H + (s v^T + v s^T) / (s.y),   v = (1 + y.Hy / s.y) * s / 2 - H y.

See Nocedal and Wright, "Numerical Optimization", chapter 6. For the scaling of H, see Oren and Luenberger,
"Self-Scaling Variable Metric (SSVM) Algorithms", and for L-BFGS, see Byrd, Lu, Nocedal and Zhu, "A Limited Memory
Algorithm for Bound Constrained Optimization".
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy

from ...numerics._types import Array

# From the unknowns to a cost and its gradient.
Objective = Callable[[Array], tuple[float, Array]]
# From an objective, a start and the most iterations, to the unknowns found.
Minimiser = Callable[[Objective, Array, int], Array]

# L-BFGS keeps twice SciPy's default of past steps.
REMEMBERED_STEPS = 20
EVALUATIONS_PER_ITERATION = 3
# Both stop only when the cost has all but ceased to fall.
COST_TOLERANCE = 1e-10
# Beyond this many unknowns, the whole matrix costs more than L-BFGS does.
MOST_DENSE_UNKNOWNS = 500
# Wolfe's conditions, with the usual constants: the cost falls by this share of what its slope promised, and the slope
# eases to this share of what it was.
LEAST_FALL = 1e-4
MOST_SLOPE = 0.9
# The trials of one line search, and the most by which one of them lengthens or shortens the step.
TRIALS = 20
MOST_GROWTH = 4
MOST_SHRINKAGE = 10


class _Point(NamedTuple):
    unknowns: Array
    cost: float
    gradient: Array


def l_bfgs(objective: Objective, start: Array, iterations: int) -> Array:
    options = {
        "maxiter": iterations,
        "maxfun": EVALUATIONS_PER_ITERATION * iterations,
        "maxcor": REMEMBERED_STEPS,
        "ftol": COST_TOLERANCE,
    }
    return np.asarray(scipy.optimize.minimize(objective, start, jac=True, method="L-BFGS-B", options=options).x)


def bfgs(objective: Objective, start: Array, iterations: int) -> Array:
    if len(start) > MOST_DENSE_UNKNOWNS:
        return l_bfgs(objective, start, iterations)
    blas = scipy.linalg.blas
    here = _Point(start, *objective(start))
    steepness = np.linalg.norm(here.gradient)
    if not steepness > 0:
        return start
    # The first trial has a length of 1. BLAS reads and writes only the upper triangle of H.
    inverse = np.eye(len(start), order="F") / steepness
    for iteration in range(iterations):
        there = _wolfe_point(objective, here, blas.dsymv(-1.0, inverse, here.gradient))
        if there is None:
            break
        if here.cost - there.cost < COST_TOLERANCE:
            return there.unknowns
        step, change = there.unknowns - here.unknowns, there.gradient - here.gradient
        expected_step = blas.dsymv(1.0, inverse, change)
        curvature = step @ change
        scale = curvature / (change @ expected_step)
        # The first step shows the size of H. The update is slow to mend an H that is too small, so that is scaled too.
        if iteration == 0 or scale > 1:
            inverse *= scale
            expected_step *= scale
            scale = 1.0
        v = (1 + 1 / scale) / 2 * step - expected_step
        inverse = blas.dsyr2(1 / curvature, step, v, a=inverse, overwrite_a=True)
        here = there
    return here.unknowns


def _wolfe_point(objective: Objective, here: _Point, direction: Array) -> _Point | None:
    """A point along ``direction`` that meets Wolfe's conditions, which keep H positive definite, if one is found."""
    slope = direction @ here.gradient
    if not slope < 0:
        return None
    too_short, length, too_long = 0.0, 1.0, np.inf
    for _ in range(TRIALS):
        unknowns = here.unknowns + length * direction
        there = _Point(unknowns, *objective(unknowns))
        rise = there.cost - here.cost
        if rise <= LEAST_FALL * length * slope:
            if direction @ there.gradient >= MOST_SLOPE * slope:
                return there
            too_short = length
        else:
            too_long = length

        if too_short > 0:
            length = min(MOST_GROWTH * too_short, (too_short + too_long) / 2)
        else:
            lowest_of_parabola = -slope * length**2 / (2 * (rise - slope * length))
            length = max(length / MOST_SHRINKAGE, lowest_of_parabola)
    return None
