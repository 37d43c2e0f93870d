"""A dense solver for programs with many small second-order cones, and perhaps a few wide ones.

It minimises ``cost @ z + |square @ z|**2 / 2`` subject to ``s = rows @ z + offset`` lying in the cones
``s[i, 0] >= |s[i, 1:]|``. Cones of size 1 make a linear program.

`_cone_presolve` changes the variables so that the program is well scaled, and `_cone_iteration` solves it by an
interior-point method. That method meets the rows only through `_cone_rows.ConeRows`.
"""

import numpy as np

from .._types import Array
from ._cone_blocks import Block
from ._cone_iteration import Accuracy, ConeProgram, Solution, iterate
from ._cone_presolve import Whitened, solve_equalities, whiten
from ._cone_rows import DenseRows

__all__ = ["Accuracy", "Solution", "solve_cones"]

FULL_ACCURACY = Accuracy(1e-8)
# A residual below this is zero: its square would underflow.
NO_RESIDUAL = 1e-150

# The number of cones in a block, and their size.
_Shape = tuple[int, ...]


def solve_cones(
    rows: Array,
    offset: Array,
    cost: Array,
    equalities: tuple[Array, Array] | None = None,
    square: Array | None = None,
    accuracy: Accuracy = FULL_ACCURACY,
    start: Array | None = None,
    wide: tuple[Array, Array] | None = None,
) -> Solution:
    """Solve for ``rows`` of shape (cones, size, unknowns), with ``equalities[0] @ z = equalities[1]``.

    ``start`` is a point well inside the cones and near the optimum, if one is known. ``wide`` holds the rows and the
    offset of more cones, which have a size of their own.
    """
    origin = np.zeros(len(cost))
    free: Array | None = np.eye(len(cost))
    if equalities is not None:
        origin, free = solve_equalities(*equalities)
    if free is None:
        return Solution(origin, np.inf, feasible=False)

    shapes = [offset.shape]
    cone_rows = rows.reshape(offset.size, len(cost))
    offset = offset.ravel()
    if wide is not None:
        wide_rows, wide_offset = wide
        shapes.append(wide_offset.shape)
        cone_rows = np.vstack([cone_rows, wide_rows.reshape(wide_offset.size, len(cost))])
        offset = np.append(offset, wide_offset)

    # The rows of the quadratic cost are whitened together with those of the cones, and follow them.
    if square is None:
        white = whiten(cone_rows, offset, origin, free)
    else:
        white = whiten(np.vstack([cone_rows, square]), np.append(offset, np.zeros(len(square))), origin, free)

    # From here on, z = white.origin + scale * white.basis @ x.
    scale = float(np.abs(white.offset).max())
    if scale < NO_RESIDUAL:
        # Every cone is at its apex, and no step from there can gain without gaining for ever.
        return Solution(white.origin, float(cost @ white.origin), feasible=True)
    if square is None:
        program, cost_unit = _linear_program(white, shapes, cost, scale)
    else:
        program = _quadratic_program(white, shapes, cost, scale)
        cost_unit = scale

    first_x = None
    if start is not None:
        first_x = (cone_rows @ (start - white.origin)) @ white.matrix[: offset.size] / scale
    found = iterate(program, accuracy, first_x)
    z = white.origin + scale * (white.basis @ found.z)
    return Solution(z, found.bound * cost_unit * scale, found.feasible)


def _blocks(white: Whitened, shapes: list[_Shape], scale: float) -> list[Block]:
    """The whitened rows of the cones, in a block for each shape."""
    blocks = []
    start = 0
    for count, size in shapes:
        own = slice(start, start + count * size)
        rows = DenseRows(white.matrix[own].reshape(count, size, -1))
        blocks.append(Block(rows, white.offset[own].reshape(count, size) / scale))
        start = own.stop
    return blocks


def _linear_program(white: Whitened, shapes: list[_Shape], cost: Array, scale: float) -> tuple[ConeProgram, float]:
    """The program in x, with the cost divided by ``unit * scale``, and that unit. It makes the dual point about 1."""
    slope = cost @ white.basis
    unit = float(np.linalg.norm(slope)) / np.sqrt(shapes[0][0])
    if unit == 0:  # the equalities leave the cost no freedom
        unit = 1.0
    small, *wide = _blocks(white, shapes, scale)
    program = ConeProgram(
        rows=small.rows,
        offset=small.offset,
        cost=slope / unit,
        hessian=None,
        constant=float(cost @ white.origin) / (unit * scale),
        wide=tuple(wide),
    )
    return program, unit


def _quadratic_program(white: Whitened, shapes: list[_Shape], cost: Array, scale: float) -> ConeProgram:
    """The program in x, with the cost divided by ``scale**2``.

    Its quadratic term is ``|Q @ x + q|**2 / 2 = x @ Q.T @ Q @ x / 2 + q @ Q @ x + |q|**2 / 2``.
    """
    small, *wide = _blocks(white, shapes, scale)
    count = sum(cones * size for cones, size in shapes)
    square = white.matrix[count:]
    square_offset = white.offset[count:] / scale
    return ConeProgram(
        rows=small.rows,
        offset=small.offset,
        cost=cost @ white.basis / scale + square_offset @ square,
        hessian=square.T @ square,
        constant=float(cost @ white.origin) / scale**2 + float(np.sum(square_offset**2)) / 2,
        wide=tuple(wide),
    )
