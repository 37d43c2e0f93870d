"""A solver for cone programs whose matrix is known only through its products, and so cannot be whitened.

The interior-point method takes the same steps in any coordinates. Only its first point and its measures of a residual
need whitened ones, and the Cholesky factor of the Gram matrix ``A.T @ A`` supplies those. The normal matrix, though,
keeps the square of A's condition. `_cone_variables` cures that where a few directions are to blame, and any other
program that is not well conditioned is left to `_cones.solve_cones`.
"""

from collections.abc import Sequence

import numpy as np
import scipy

from .._types import Array, Function
from ._cone_blocks import Block, Blocks
from ._cone_iteration import Accuracy, ConeProgram, Solution, iterate
from ._cone_presolve import EQUALITY_MISS, EQUALITY_RANK
from ._cone_rows import WideRows
from ._cone_variables import ColumnRows, ProjectedRows, stretched, without

# The least reciprocal condition of the Gram matrix. Transforms give that matrix to about 1e-13, so the factor then
# measures any vector to 1e-4. The bound uses it only in a small term that it charges at its worst.
GRAM_CONDITION = 1e-9
# A solution must be within this many tolerances of its bound, which is a little below the dual's value.
ACCEPTED_GAP = 2
# Rounding can end the iteration near this gap, so a finer one is not for this solver. It is 0.0004 dB.
FINEST_GAP = 5e-5
# A penalty holds the weak directions, so they need only be measured roughly: as if they had this share of the mean.
WEAK_FLOOR = 1e-5


def solve_unformed(
    rows: ColumnRows,
    offset: Array,
    cost: Array,
    equalities: tuple[Array, Array] | None,
    accuracy: Accuracy,
    wide: tuple[Array, Array] | None = None,
    ridges: Array | None = None,
) -> Solution | None:
    """As `solve_cones`, for the cost ``cost @ z + ridges @ z**2 / 2``. None means that this method cannot be trusted.

    It takes no start, since on large programs the solution of the round before costs more steps than it saves.
    """
    origin = np.zeros(len(cost))
    fixed = np.empty((len(cost), 0))
    if equalities is not None:
        matrix, values = equalities
        origin = np.linalg.lstsq(matrix, values, rcond=EQUALITY_RANK)[0]
        if np.abs(matrix @ origin - values).max() > EQUALITY_MISS:
            return None
        fixed = scipy.linalg.orth(matrix.T, EQUALITY_RANK)

    given = [Block(rows, offset)]
    if wide is not None:
        given.append(Block(WideRows(wide[0]), wide[1]))
    free = [Block(ProjectedRows(block.rows, fixed), block.offset + block.rows.forward(origin)) for block in given]
    gram = _gram(free)
    if ridges is not None:
        gram += np.diag(WEAK_FLOOR * gram.diagonal().mean() * (ridges > 0))
    factor = _factor(gram)
    stretch: Function = np.asarray
    if factor is None and wide is None and ridges is None and (cured := stretched(rows, gram, fixed)) is not None:
        stretch = cured.stretch
        free = [Block(ProjectedRows(cured, fixed), free[0].offset)]
        factor = _factor(_gram(free))
    if factor is None:
        return None

    # From here on, z = origin + P @ T @ x. The origin is the least solution of the equalities, so it is orthogonal to
    # all that P leaves, and adds only a constant to the penalty.
    at_origin = _value(cost, ridges, origin)
    found = _solve_free(free, factor, stretch(without(fixed, cost)), ridges, at_origin, accuracy)
    z = origin + without(fixed, stretch(found.z))

    # Rounding ends this iteration sooner than a whitened one, so the bound must vouch for the solution.
    value = _value(cost, ridges, z)
    if not found.feasible or not value - found.bound <= ACCEPTED_GAP * accuracy.gap * abs(value):
        return None
    return Solution(z, found.bound, feasible=True)


def _value(cost: Array, ridges: Array | None, z: Array) -> float:
    if ridges is None:
        return float(cost @ z)
    return float(cost @ z + ridges @ z**2 / 2)


def _solve_free(
    blocks: Sequence[Block], factor: Array, cost: Array, ridges: Array | None, constant: float, accuracy: Accuracy
) -> Solution:
    """Minimise ``constant + cost @ x + ridges @ x**2 / 2``, given the ``factor`` of the Gram matrix.

    As in the dense solver, the origin moves to the least-squares solution, where the residual is given unit size, and
    the cost is scaled so that the dual point is about 1.
    """
    cones = Blocks(blocks)
    origin = -scipy.linalg.lapack.dpotrs(factor, cones.adjoint(cones.offset))[0]
    residual = cones.offset + cones.forward(origin)
    scale = float(np.abs(residual).max())
    white_cost = scipy.linalg.solve_triangular(factor, cost, trans="T", check_finite=False)
    unit = float(np.linalg.norm(white_cost)) / np.sqrt(cones.cone_count)

    constant += _value(cost, ridges, origin)
    hessian = None
    if ridges is not None:
        cost = cost + ridges * origin
        hessian = ridges * scale / unit
    small, *wide = [Block(block.rows, part) for block, part in zip(blocks, cones.split(residual / scale), strict=True)]
    program = ConeProgram(
        rows=small.rows,
        offset=small.offset,
        cost=cost / unit,
        hessian=hessian,
        constant=constant / (unit * scale),
        wide=tuple(wide),
        gram_factor=factor,
    )
    found = iterate(program, accuracy)
    return Solution(origin + scale * found.z, found.bound * unit * scale, found.feasible)


def _gram(blocks: Sequence[Block]) -> Array:
    """``A.T @ A``, which is the normal matrix of cones that are not scaled."""
    shapes = [block.offset.shape for block in blocks]
    return Blocks(blocks).normal_matrix([np.tile(np.eye(size), (count, 1, 1)) for count, size in shapes])


def _factor(gram: Array) -> Array | None:
    """The upper triangular R with ``R.T @ R = gram``, or None if that is not well conditioned."""
    norms = np.sqrt(np.abs(gram.diagonal()))
    if not norms.all():
        return None
    balanced = gram / norms
    balanced /= norms[:, None]
    one_norm = np.linalg.norm(balanced, 1)
    factor, failed = scipy.linalg.lapack.dpotrf(balanced, overwrite_a=True)
    if failed or not scipy.linalg.lapack.dpocon(factor, one_norm)[0] >= GRAM_CONDITION:
        return None
    factor *= norms
    return np.asarray(factor)
