"""One round of a minimax problem: its cones, its objective and its equalities, and the solver that suits them."""

import numpy as np

from .._types import Array
from ._cone_iteration import Accuracy, Solution
from ._cones import solve_cones
from ._cones_unformed import FINEST_GAP, solve_unformed
from ._constraints import (
    Cones,
    Estimate,
    PatternCones,
    bound_cones,
    cap_cones,
    floors,
    joined,
    spectrum_cones,
    stacked,
    widened,
)
from ._fourier_rows import FourierRows
from ._patterns import FourierPattern
from ._points import PointSet
from ._problem import Cost, Problem, unit_row

# From this many unknowns, transforms give the normal matrix sooner than a product of the rows does.
TRANSFORMED_UNKNOWNS = 200
# A full lattice in a plane has about 4 distinct lags for each element. This admits a thinned one too.
LATTICE_LAGS = 16


def solve_program(
    problem: Problem,
    points: PointSet,
    estimate: Estimate,
    accuracy: Accuracy,
    cost: Cost | None = None,
    interior: Array | None = None,
) -> Solution:
    """The best (z, s) on the points. ``interior`` is a strictly feasible (z, s) to start from, if one is known."""
    bounds = []
    for index, bound in enumerate(problem.bounds):
        own_points = points.of_bound(index)
        if len(own_points):
            bounds.append(bound_cones(problem, bound, own_points, estimate))
    equalities = _equalities(problem)
    wide = cap_cones(problem, estimate)

    if cost is None and accuracy.gap >= FINEST_GAP and suits_transforms(problem):
        rows, offset = _transformed(problem, bounds, estimate)
        cost_of_s = unit_row(problem.size + 1, -1)
        solution = solve_unformed(rows, offset, cost_of_s, equalities, accuracy, wide, _ridges(problem, estimate))
        if solution is not None:
            return solution

    parts = [_formed(problem, cones) for cones in bounds]
    parts += floors(problem, estimate)
    if problem.spectrum is not None:
        parts += spectrum_cones(problem, problem.spectrum, points, estimate)
    cones = stacked(parts)
    objective = _objective(problem, estimate, cost)
    return solve_cones(
        cones.rows, cones.offset, objective.linear, equalities, objective.square, accuracy, interior, wide
    )


def suits_transforms(problem: Problem) -> bool:
    """Whether the problem is large, and its cones hold nothing but a Fourier pattern and s."""
    pattern = problem.pattern
    if not isinstance(pattern, FourierPattern) or pattern.size < TRANSFORMED_UNKNOWNS:
        return False
    if problem.moving_references or problem.spectrum is not None or pattern.basis.parity < 0:
        return False
    x = pattern.basis.x
    if x.ndim == 1:
        return True
    # A transform costs far more in a plane, where it pays only on a lattice, and more again in three dimensions.
    return x.shape[1] == 2 and len(pattern.lags.sums) <= LATTICE_LAGS * len(x)


def _transformed(problem: Problem, bounds: list[PatternCones], estimate: Estimate) -> tuple[FourierRows, Array]:
    """The rows and the offset of the bounds' cones, without their matrix."""
    pattern = problem.pattern
    assert isinstance(pattern, FourierPattern)
    # The floor on s is one more cone, at any point and with no gain.
    (floor,) = floors(problem, estimate)
    parts = [*bounds, PatternCones(bounds[0].points[:1], 1.0, np.zeros((1, 1)), floor.rows[0, 0], floor.offset)]

    waves = np.concatenate([part.ratio * pattern.waves(part.points) for part in parts])
    slopes = np.concatenate([np.full(len(part.points), part.head[-1]) for part in parts])
    gains = joined([part.gains for part in parts])
    offset = joined([part.offset for part in parts])
    return FourierRows(pattern.basis, pattern.lags, waves, gains, slopes), offset


def _formed(problem: Problem, cones: PatternCones) -> Cones:
    matrix = problem.pattern.matrix(cones.points, cones.ratio)
    rows = np.zeros((*cones.offset.shape, problem.size + 1))
    rows[:, 0] = cones.head
    for entry, gains in enumerate(cones.gains.T):
        if gains.any():
            rows[:, entry, : problem.pattern.size] += (gains[:, None] * matrix).real
    return Cones(rows, cones.offset)


def _objective(problem: Problem, estimate: Estimate, cost: Cost | None) -> Cost:
    """s plus the cost if there is one, and otherwise s plus the penalty."""
    linear = unit_row(problem.size + 1, -1)
    square = None
    penalty = _penalty(problem, estimate)
    if cost is not None:
        linear[:-1] = cost.linear
        square = cost.square
    elif penalty and problem.spectrum is not None:
        linear[0] = penalty  # lag 0 of the autocorrelation is sum(|w|**2)
    elif penalty:
        square = np.sqrt(2 * penalty) * np.eye(problem.pattern.size)
    if square is None:
        return Cost(linear)
    return Cost(linear, widened(square, problem))


def _penalty(problem: Problem, estimate: Estimate) -> float:
    """The multiple of ``sum(|w|**2)`` that is added to s."""
    return problem.ridge / estimate.excess + problem.tie_break


def _ridges(problem: Problem, estimate: Estimate) -> Array | None:
    """The diagonal of the penalty's Hessian, if there is a penalty."""
    penalty = _penalty(problem, estimate)
    if not penalty:
        return None
    return np.append(np.full(problem.pattern.size, 2 * penalty), 0)


def _equalities(problem: Problem) -> tuple[Array, Array] | None:
    """Real rows, and their values, that hold the first reference at 1 and the zeros at 0."""
    rows = []
    if problem.references:
        rows.append(next(iter(problem.references.values())))
    if problem.zeros is not None:
        rows.append(problem.zeros)
    if not rows:
        return None
    matrix = widened(np.vstack(rows), problem)
    values = np.zeros(2 * len(matrix))
    if problem.references:
        values[0] = 1
    return np.vstack([matrix.real, matrix.imag]), values
