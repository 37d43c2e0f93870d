"""Nulls, and rows of a mask so deep that they act as nulls, as equations for the descent.

The logarithm of the power has a narrow pit at a null, in which a descent sticks. The field itself is smooth there.
So both are stated as linear equations in the field F at some points,

    z = B F / (the size of F in the beam) = 0.

For nulls, B is the identity. Over a deep row, an array of a given length can form only a few independent shapes, the
eigenvectors of sinc(length * distance), and B measures those that would reach above the row.

The descent adds the augmented Lagrangian Re(m* z) + k |z|**2 / 2 to its cost, with m' = m + k z after each stage.
Gauss-Newton steps of least norm then take z down to rounding.
"""

import numpy as np
import scipy

from ...geometry._space import Surface
from ...model._limits import UPPER
from ...numerics._types import Array, Function, from_db
from ._goal import TINY, Bound, Goal
from ._lagrangian import stiffness_at
from ._model import Directions, Model

# A shape is left free if, at the size of a sidelobe, it stays within this share of a deep row's field.
FREE_SHARE = 0.3
# Eigenvalues below this share of the largest are lost in rounding.
LEAST_EIGENVALUE = 1e-14
# A row is sampled at no fewer steps than this, so that a narrow one shows its shapes too.
ROW_STEPS = 8
# Newton's method needs about three steps from the end of a descent. It stops at the rounding of the field.
NEWTON_STEPS = 12
ROUNDING = 1e-15
# Equations that repeat others, as the mirror image of a null does, have singular values below this share.
REPEATED = 1e-9


class Zeroing:
    """The equations of a goal, with their multipliers. Calling it gives a `Penalty` on the unknowns."""

    def __init__(self, model: Model, goal: Goal) -> None:
        batches, blocks = [], []
        if goal.nulls is not None:
            batches += [Directions(goal.nulls, ratio) for ratio in goal.ratios]
            blocks += [np.eye(len(goal.nulls))] * len(goal.ratios)
        for bound in goal.deep_bounds:
            points, shapes = deep_shapes(goal, bound)
            batches.append(Directions(points, bound.ratio))
            blocks.append(shapes)
        self._equations = scipy.linalg.block_diag(*blocks)
        self._evaluate = model.bind([*batches, Directions(goal.beam_points(), goal.ratios[-1])])
        self._multipliers = np.zeros(len(self._equations), complex)

    def _residual(self, unknowns: Array) -> tuple[Array, Function]:
        """z, and the chain rule from a gradient in z to that in the unknowns."""
        field, chain_rule = self._evaluate(unknowns)
        count = self._equations.shape[1]
        beam = field[count:]
        beam_power = np.vdot(beam, beam).real + TINY
        size = np.sqrt(beam_power / len(beam))
        residual = self._equations @ field[:count] / size

        def through_residual(by_residual: Array) -> Array:
            by_beam = -np.vdot(by_residual, residual).real * beam / beam_power
            return chain_rule(np.concatenate([by_residual @ self._equations / size, by_beam]))

        return residual, through_residual

    def __call__(self, unknowns: Array, exponent: float) -> tuple[float, Array]:
        residual, chain_rule = self._residual(unknowns)
        pull = _stiffness(unknowns, exponent) * residual
        cost = np.vdot(self._multipliers + pull / 2, residual).real
        return float(cost), chain_rule(self._multipliers + pull)

    def end_stage(self, unknowns: Array, exponent: float) -> None:
        self._multipliers = self._multipliers + _stiffness(unknowns, exponent) * self._residual(unknowns)[0]

    def solved(self, unknowns: Array) -> Array:
        """The nearest unknowns at which z is zero or, if the steps find none, those at which it was least."""
        best, least = unknowns, np.inf
        for _ in range(NEWTON_STEPS):
            residual, chain_rule = self._residual(unknowns)
            size = np.abs(residual).max()
            if size < least:
                best, least = unknowns, size
            if not size > ROUNDING:
                break
            units = np.eye(len(residual), dtype=complex)
            jacobian = np.array([chain_rule(unit) for unit in np.vstack([units, 1j * units])])
            step = np.linalg.lstsq(jacobian, np.append(residual.real, residual.imag), rcond=REPEATED)[0]
            unknowns = unknowns - step
        return best


def _stiffness(unknowns: Array, exponent: float) -> float:
    """k. The power of a sidelobe, against which z counts, is about one over the number of unknowns."""
    return stiffness_at(exponent) * len(unknowns)


def _row_points(goal: Goal, bound: Bound) -> Array:
    """Points that cover a row, however small it is."""
    region, space = bound.limit.region, goal.space
    step = goal.grid_step() / bound.ratio
    points = region.grid(step)
    first = points[:1]
    width = space.distance(points, first).max()
    if width >= ROW_STEPS * step:
        return points
    if not isinstance(space, Surface):
        return region.grid(width / ROW_STEPS) if width > 0 else points
    # A fine grid on a surface is cut from one of all directions, which would fill the memory. A window is used instead.
    axis = np.linspace(-1, 1, 2 * ROW_STEPS + 1)
    window = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    outline = region.project(space.nearby(first, (width + step) * window)[0])
    width = space.distance(outline, first).max()
    return region.project(space.nearby(first, width * window)[0])


def deep_shapes(goal: Goal, bound: Bound) -> tuple[Array, Array]:
    """Points of a deep row, and the rows of B for the field there."""
    points = _row_points(goal, bound)
    waves = goal.space.waves(points).reshape(len(points), -1)
    likeness = np.sinc(goal.length * bound.ratio * scipy.spatial.distance.cdist(waves, waves))
    powers, shapes = np.linalg.eigh(likeness)
    depth = from_db(bound.limit.level_db(UPPER, points).min() - goal.usual_level_db)
    least_power = max(len(points) * (FREE_SHARE * depth) ** 2, LEAST_EIGENVALUE * powers[-1])
    is_held = powers >= min(least_power, powers[-1])
    return points, (shapes[:, is_held] / np.sqrt(powers[is_held])).T
