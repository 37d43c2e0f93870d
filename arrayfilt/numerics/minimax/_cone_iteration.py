"""The primal-dual interior-point iteration for a well-scaled cone program.

It minimises ``constant + c @ x + x @ H @ x / 2`` subject to ``s = A @ x + b`` lying in the cones. At the optimum, s
and the dual point y both lie in the cones, and

    A @ x + b - s = 0          (the primal residual)
    H @ x + c - A.T @ y = 0    (the dual residual)
    s o y = 0                  (the gap, in the Jordan product of `_cone_algebra`).

Each iteration is a Newton step on these equations, with the last relaxed to ``s o y = sigma * mu * e``, where mu is
the mean gap of a cone. That keeps s and y away from the boundary while the gap closes.

Long vectors are summed without BLAS. NumPy and SciPy each bring their own, and threads that NumPy's had woken would
spin through SciPy's factorisation.

References: Mehrotra, "On the implementation of a primal-dual interior point method"; Vandenberghe, "The CVXOPT
linear and quadratic cone program solvers".
"""

from typing import NamedTuple

import numpy as np
import scipy

from .._types import Array
from ..parallel._progress import refresh
from ._cone_algebra import (
    identity_like,
    inverse_scaling,
    is_inside,
    overshoot,
    product,
    quotient,
    shifted_inside,
)
from ._cone_blocks import Block, Blocks
from ._cone_rows import ConeRows

# A solvable program needs a few dozen iterations at most.
MAX_ITERATIONS = 80
# A step goes this share of the way to the boundary of the cones, where the scaling would be singular.
TO_BOUNDARY = 0.99
# A shorter step than this means that rounding has ended the progress.
SHORTEST_STEP = 1e-8
# A point with a primal residual this small is feasible, however tight the tolerance.
FEASIBLE_RESIDUAL = 1e-7
# The gap is measured against the cost, or against this if the cost is near zero.
SMALLEST_COST = 1e-9
# A dual point with ``|A.T @ y|`` below this share of ``-b @ y`` proves that no x is feasible (Farkas' lemma).
INFEASIBLE_SHARE = 1e-9
# The residuals shrink in step with ``s . y``. Once that is this far below the accuracy, only their rounding is left.
SPENT_SHARE = 1e-4
# The diagonal of the normal matrix is raised by this share, so that rounding leaves it positive definite.
DIAGONAL_LIFT = 1e-14


class Accuracy(NamedTuple):
    """The relative ``gap`` at which the iteration stops, and the ``violation`` of the cones that it may leave."""

    gap: float
    violation: float = np.inf

    @property
    def most_violation(self) -> float:
        return max(min(self.gap, self.violation), FEASIBLE_RESIDUAL)


class ConeProgram(NamedTuple):
    """A, b, c, H and the constant.

    The bound on the cost needs an A with orthonormal columns, or else ``gram_factor``: the upper triangular R with
    ``R.T @ R = A.T @ A``. Then ``A @ inverse(R)`` has such columns, and ``R @ x`` are the *whitened* unknowns.

    A ``hessian`` of one dimension is the diagonal of H. ``wide`` continues A and b with cones of other sizes.
    """

    rows: ConeRows
    offset: Array
    cost: Array
    hessian: Array | None
    constant: float
    wide: tuple[Block, ...] = ()
    gram_factor: Array | None = None

    def curvature(self, x: Array) -> Array:
        """``H @ x``."""
        if self.hessian is None:
            return np.zeros(len(x))
        if self.hessian.ndim == 1:
            return np.asarray(self.hessian * x)
        return np.asarray(self.hessian @ x)

    def add_hessian(self, matrix: Array) -> None:
        if self.hessian is None:
            return
        if self.hessian.ndim == 1:
            matrix[np.diag_indices_from(matrix)] += self.hessian
        else:
            matrix += self.hessian

    def whitened(self, slope: Array) -> Array:
        """A gradient with respect to x, as one with respect to the whitened unknowns."""
        if self.gram_factor is None:
            return slope
        return np.asarray(scipy.linalg.blas.dtrsv(self.gram_factor, slope, trans=1))

    def steepest(self, slope: Array) -> Array:
        """``inverse(A.T @ A) @ slope``: the x along a gradient, in the metric of the whitened unknowns."""
        if self.gram_factor is None:
            return slope
        return np.asarray(scipy.linalg.lapack.dpotrs(self.gram_factor, slope)[0])


class Solution(NamedTuple):
    """``bound`` is a lower bound on the cost, from the dual. It is only an estimate if the cost is not linear."""

    z: Array
    bound: float
    feasible: bool


class _Point(NamedTuple):
    """An iterate. Its primal residual shrinks by a known factor in each step, so it is carried along."""

    x: Array
    s: Array
    y: Array
    primal_residual: Array


class _Progress(NamedTuple):
    """How near a point is to the optimum. ``error`` is the largest of the relative gap and the two residuals."""

    dual_residual: Array
    violation: float
    complementarity: float
    error: float
    bound: float
    proves_infeasible: bool


class _Direction(NamedTuple):
    """A Newton direction. ``scaled_ds`` is ``inverse(W) @ ds``, and ``scaled_dy`` is ``W @ dy``."""

    dx: Array
    ds: Array
    scaled_ds: Array
    scaled_dy: Array
    primal_overshoot: float
    dual_overshoot: float


def iterate(program: ConeProgram, accuracy: Accuracy, start: Array | None = None) -> Solution:
    """The best feasible point on the way to the optimum. Rounding may end the way before ``accuracy`` is reached."""
    cones = Blocks([Block(program.rows, program.offset), *program.wide])
    # A point that rounding has put on the boundary gives infinities, and the checks below stop at them.
    with np.errstate(all="ignore"):
        point = _first_point(program, cones, start)
        best_x = point.x
        best_error = np.inf
        bound = -np.inf
        for _ in range(MAX_ITERATIONS):
            progress = _measure(program, cones, point)
            bound = max(bound, progress.bound)
            is_feasible = progress.violation <= accuracy.most_violation
            if is_feasible and progress.error < best_error:
                best_x = point.x
                best_error = progress.error

            is_spent = progress.complementarity <= SPENT_SHARE * accuracy.gap
            if is_feasible and (progress.error <= accuracy.gap or is_spent):
                break
            if progress.proves_infeasible or not np.isfinite(progress.error):
                break
            following = _step(program, cones, point, progress.dual_residual)
            if following is None:
                break
            point = following
            refresh()
    return Solution(best_x, bound, feasible=bool(best_error < np.inf))


def _first_point(program: ConeProgram, cones: Blocks, start: Array | None) -> _Point:
    """Begin at ``start`` if it lies inside the cones, and otherwise at x = 0 with s and y shifted into them."""
    cost = program.cost
    steepest = program.steepest(cost)
    if start is not None:
        s = cones.forward(start) + cones.offset
        if all(map(is_inside, cones.split(s))):
            # The dual point that is perfectly centred with s, scaled to the cost.
            y = cones.each(quotient, cones.each(identity_like, s), s)
            y *= (cost @ steepest) / abs(cones.adjoint(y) @ steepest)
            return _Point(start, s, y, np.zeros(s.shape))
    s = cones.each(shifted_inside, cones.offset)
    # This y, before its shift, solves A.T @ y = c.
    y = cones.each(shifted_inside, cones.forward(steepest))
    return _Point(np.zeros(len(cost)), s, y, cones.offset - s)


def _measure(program: ConeProgram, cones: Blocks, point: _Point) -> _Progress:
    x, s, y = point.x, point.s, point.y
    curvature = program.curvature(x)
    reaction = cones.adjoint(y)
    dual_residual = curvature + program.cost - reaction

    value = program.constant + float((program.cost + curvature / 2) @ x)
    unit = max(abs(value), SMALLEST_COST)
    complementarity = float(np.sum(s * y)) / unit
    relative_gap = complementarity + abs(float(dual_residual @ x)) / unit
    violation = float(np.abs(point.primal_residual).max())
    white_residual = program.whitened(dual_residual)
    white_cost = program.whitened(program.cost)
    dual_violation = np.abs(white_residual).max() / (1 + np.abs(white_cost).max())

    # At any feasible point p the cost is at least -b @ y - x @ H @ x / 2 + dual_residual @ p. The last term is
    # charged at its worst, in the whitened unknowns. For a linear cost, their norm is |A @ p| <= |s| + |b|.
    dual_value = -float(np.sum(cones.offset * y))
    largest_head = s.max()  # inside a cone, no entry exceeds the head
    largest_x = np.sqrt(2 * cones.cone_count) * largest_head + np.sqrt(np.sum(cones.offset**2))
    bound = program.constant + dual_value - float(curvature @ x / 2 + np.linalg.norm(white_residual) * largest_x)

    return _Progress(
        dual_residual,
        violation,
        complementarity,
        error=max(relative_gap, violation, dual_violation),
        bound=bound,
        proves_infeasible=bool(np.linalg.norm(program.whitened(reaction)) < INFEASIBLE_SHARE * dual_value),
    )


def _step(program: ConeProgram, cones: Blocks, point: _Point, dual_residual: Array) -> _Point | None:
    """The point after one predictor-corrector step, or None once rounding allows no more.

    The scaling W takes s and y to the same point ``v = inverse(W) @ s = W @ y``. With ``B = inverse(W) @ A``, the
    Newton equations for scaled steps in s and y that add up to ``aim`` reduce to

        (H + B.T @ B) @ dx = B.T @ (aim - inverse(W) @ primal_residual) - dual_residual
        ds = A @ dx + primal_residual.
    """
    inverse = list(map(inverse_scaling, cones.split(point.s), cones.split(point.y)))
    factor = _normal_factor(program, cones, inverse)
    if factor is None:
        return None
    v = cones.scaled(inverse, point.s)
    scaled_residual = cones.scaled(inverse, point.primal_residual)

    def direction(aim: Array) -> _Direction:
        right_side = cones.adjoint(cones.scaled(inverse, aim - scaled_residual)) - dual_residual
        dx = scipy.linalg.lapack.dpotrs(factor, right_side)[0]
        ds = cones.forward(dx) + point.primal_residual
        scaled_ds = cones.scaled(inverse, ds)
        scaled_dy = aim - scaled_ds
        overshoots = [max(map(overshoot, cones.split(v), cones.split(step))) for step in (scaled_ds, scaled_dy)]
        return _Direction(dx, ds, scaled_ds, scaled_dy, *overshoots)

    # The predictor aims at no gap at all. The sooner it meets the boundary, the more the step must centre.
    predictor = direction(-v)
    sigma = (1 - 1 / max(predictor.primal_overshoot, predictor.dual_overshoot, 1)) ** 3

    # The corrector takes in the predictor's second-order term: v o aim = sigma * mu * e - v o v - ds o dy.
    correction = -cones.each(product, predictor.scaled_ds, predictor.scaled_dy)
    for part in cones.split(correction):
        part[:, 0] += sigma * np.sum(point.s * point.y) / cones.cone_count
    corrector = direction(cones.each(quotient, correction, v) - v)

    primal, dual = _step_lengths(program, corrector)
    if np.isnan(primal + dual) or max(primal, dual) <= SHORTEST_STEP:
        return None
    return _Point(
        point.x + primal * corrector.dx,
        point.s + primal * corrector.ds,
        point.y + dual * cones.scaled(inverse, corrector.scaled_dy),
        (1 - primal) * point.primal_residual,
    )


def _step_lengths(program: ConeProgram, direction: _Direction) -> tuple[float, float]:
    """How far x and s, and how far y, go along a direction.

    Each goes as far as its own cones allow, which saves about a third of the steps. That adds
    ``(primal - dual) * H @ dx`` to the dual residual, so where H is a full matrix, both go the shorter way.
    A diagonal H comes from `_cones_unformed`, which checks its solution and hands on a program that has not converged.
    """
    primal = 1 / max(direction.primal_overshoot / TO_BOUNDARY, 1)
    dual = 1 / max(direction.dual_overshoot / TO_BOUNDARY, 1)
    if program.hessian is not None and program.hessian.ndim > 1:
        return min(primal, dual), min(primal, dual)
    return primal, dual


def _normal_factor(program: ConeProgram, cones: Blocks, inverse: list[Array]) -> Array | None:
    """The Cholesky factor of ``H + B.T @ B``, or None if rounding has left it without one."""
    if not all(np.isfinite(part).all() for part in inverse):
        return None
    normal = cones.normal_matrix(inverse)
    program.add_hessian(normal)
    normal.flat[:: len(normal) + 1] *= 1 + DIAGONAL_LIFT
    factor, failed = scipy.linalg.lapack.dpotrf(normal, overwrite_a=True, clean=False)
    if failed:
        return None
    return np.asarray(factor)
