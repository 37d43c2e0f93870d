"""The least-squares engine: orthogonal factorisation, or Krylov methods for a long uniform array.

With the response row ``c(p)`` at a point p, the fit minimises

    |A @ z - b|**2 + ridge * |z|**2,    A[i] = sqrt(weight[i]) * c(p[i]),    b[i] = sqrt(weight[i]) * desired[i].

The normal equations would lose half the digits. So ``[A b]`` is reduced to the triangle ``[R t]`` of its QR
factorisation, and z solves ``R @ z = t``. Nulls are kept by projecting their rows out of A and out of z.

`fit_columns` solves this for any response. `least_squares` is for isotropic elements, whose points are direction
cosines. It exploits a symmetric layout and, on a line, equal spacing.

Reference: Golub and Van Loan, "Matrix Computations", the chapter on orthogonalisation and least squares.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import scipy

from .._basis import Basis, mirror_order, real_rows
from .._fourier import steering, uniform_step
from .._types import Array, Function
from ..parallel._threads import one_thread
from ._integrand import Ramps, Samples
from ._krylov import krylov_fit

# The most unknowns that a dense factorisation takes: a complex triangle of this size fills 1 GB.
DENSE_LIMIT = 8192
# Above this many equally spaced elements the Krylov methods are faster than a factorisation.
KRYLOV_ELEMENTS = 400
# Rows are factored in blocks of about this many entries, so memory does not grow with the samples.
BLOCK_ENTRIES = 1 << 22
# A block never has fewer rows than this, or updating the triangle would cost more than the rows do.
FEWEST_BLOCK_ROWS = 256
# Positions that stray from equal steps by this share of their size are equally spaced, to rounding.
SPACING_TOLERANCE = 1e-14
# Singular values below this share of the largest are the rounding of the matrix itself.
RANK_TOLERANCE = 1e-14
# A triangle whose estimated reciprocal condition is above this has no such singular value.
FULL_RANK = 1e-11


class Fit(NamedTuple):
    """The weights. They have not ``converged`` if an iteration stalled on an array too long to factor."""

    weights: Array
    converged: bool = True


def least_squares(x: Array, error: Samples | Ramps, nulls: Array | None = None, ridge: float = 0.0) -> Fit:
    """Weights of least ``error + ridge*|w|**2`` with ``F(nulls) = 0``; of equals, those of least norm."""
    if isinstance(error, Samples) and np.iscomplexobj(error.desired):
        # The fit is linear in the target, and each part alone has a real pattern on a symmetric array.
        real = least_squares(x, replace(error, desired=error.desired.real), nulls, ridge)
        imag = least_squares(x, replace(error, desired=error.desired.imag), nulls, ridge)
        return Fit(real.weights + 1j * imag.weights, real.converged and imag.converged)

    step = uniform_step(x, SPACING_TOLERANCE)
    if step and x[0] == -x[-1]:
        # The usual array is in mirror order already, and sorting it would slow a short design.
        return fit_paired(Basis(x, error.parity, paired=True, step=step), error, nulls, ridge)

    order = mirror_order(x)
    if order is None:
        with one_thread(len(x)):
            return Fit(_fit_unpaired(x, error.samples, nulls, ridge))
    step = step or uniform_step(x[order], SPACING_TOLERANCE)
    fit = fit_paired(Basis(x[order], error.parity, paired=True, step=step), error, nulls, ridge)
    return Fit(fit.weights[np.argsort(order)], fit.converged)


def fit_paired(basis: Basis, error: Samples | Ramps, nulls: Array | None = None, ridge: float = 0.0) -> Fit:
    """Fit a real target on positions that are symmetric about 0, in real arithmetic."""
    elements = len(basis.x)
    z = np.zeros(basis.size)
    blocked = _blocked_rows(basis.matrix, nulls)
    freedom = basis.size
    if blocked is not None:
        freedom -= len(blocked)
    if freedom == 0:
        return Fit(basis.expand(z))

    converged = False
    if basis.step and elements > KRYLOV_ELEMENTS:
        with one_thread():
            z, converged = krylov_fit(basis, error, blocked, ridge)
    if not converged and elements <= DENSE_LIMIT:
        with one_thread(basis.size, len(error.samples.u)):
            z = fit_columns(basis.matrix, basis.size, error.samples, blocked, ridge)
        converged = True
    return Fit(basis.expand(z), converged)


def _fit_unpaired(x: Array, samples: Samples, nulls: Array | None, ridge: float) -> Array:
    """Fit a real target on any positions. A parity makes the weights real or imaginary."""
    if not samples.parity:
        columns = partial(steering, x)
        return fit_columns(columns, len(x), samples, _blocked_rows(columns, nulls), ridge)
    basis = Basis(x, samples.parity)
    blocked = _blocked_rows(lambda u: real_rows(basis.matrix(u)), nulls)
    return basis.expand(fit_columns(basis.matrix, len(x), samples, blocked, ridge, real=True))


def _blocked_rows(columns: Function, nulls: Array | None) -> Array | None:
    if nulls is None:
        return None
    return row_space(columns(nulls))


def fit_columns(
    columns: Function,
    size: int,
    samples: Samples,
    blocked: Array | None = None,
    ridge: float = 0.0,
    real: bool = False,
) -> Array:
    """Fit any response ``columns(points) @ z`` to the samples; of equal fits, return the z of least norm.

    ``columns`` gives one row of ``size`` entries for each point, and the points may have any shape. The result has
    ``blocked @ z = 0``. Those rows must be orthonormal: for nulls, pass ``row_space(columns(nulls))``. With ``real``,
    z is real although the response is complex, and the rows are ``row_space(real_rows(columns(nulls)))``.

    The samples are taken as they stand, so unfold those that have a parity unless the columns have it too. The
    caller chooses the number of BLAS threads.
    """
    if blocked is not None and len(blocked) == size:
        return np.zeros(size)

    def augmented_rows(block: slice) -> Array:
        """Some rows of ``[A b]``, in the order that LAPACK can overwrite."""
        matrix = columns(samples.u[block])
        if blocked is not None:
            matrix = matrix - (matrix @ blocked.conj().T) @ blocked
        root_weight = np.sqrt(samples.weight[block])
        desired = samples.desired[block]
        rows = np.empty((len(root_weight), size + 1), np.result_type(matrix, desired), order="F")
        np.multiply(matrix, root_weight[:, None], out=rows[:, :-1])
        rows[:, -1] = root_weight * desired
        if real:
            return real_rows(rows)
        return rows

    factor = triangle(map(augmented_rows, row_blocks(len(samples.u), size)), size + 1, ridge)
    # The rounding of a factorisation grows with its size.
    tolerance = RANK_TOLERANCE * max(1, size / 100)
    z = _least_norm(factor[:-1, :-1], factor[:-1, -1], tolerance)
    if blocked is not None:
        z = z - blocked.conj().T @ (blocked @ z)
    return z


def row_blocks(rows: int, columns: int) -> list[slice]:
    """Slices that cut a tall matrix into blocks of bounded memory."""
    step = max(FEWEST_BLOCK_ROWS, BLOCK_ENTRIES // (columns + 1))
    return [slice(start, start + step) for start in range(0, rows, step)]


def triangle(blocks: Iterable[Array], size: int, ridge: float = 0.0) -> Array:
    """The R of the QR factorisation of ``sqrt(ridge) * I`` stacked on the blocks, which may be overwritten."""
    lapack = scipy.linalg.lapack
    # The columns that LAPACK reflects at once. Wide panels pay only on large matrices.
    panel = min(size, 8 if size < 128 else 32)
    factor: Array | None = None
    for block in blocks:
        if factor is None:
            factor = np.zeros((size, size), block.dtype, order="F")
            if ridge:
                np.fill_diagonal(factor, ridge**0.5)
        is_complex = block.dtype.kind == "c" or factor.dtype.kind == "c"
        update = lapack.ztpqrt if is_complex else lapack.dtpqrt
        factor = update(0, panel, factor, block, overwrite_a=True, overwrite_b=True)[0]
    assert factor is not None
    return factor


def _least_norm(factor: Array, target: Array, tolerance: float) -> Array:
    """Solve ``factor @ z = target``: by back substitution if the triangle has full rank, and else by the SVD."""
    factor = np.asfortranarray(factor)
    diagonal = np.abs(factor.diagonal())
    diagonal.sort()
    floor = FULL_RANK * float(diagonal[-1])
    if diagonal[0] > floor:
        lapack = scipy.linalg.lapack
        solve = lapack.ztrtrs if factor.dtype.kind == "c" else lapack.dtrtrs
        # A large diagonal does not prove full rank. One step of inverse iteration from a rough vector
        # estimates the smallest singular value as |once| / |twice|.
        once = solve(factor, _chirp(len(factor)), trans=2)[0]
        twice = solve(factor, once)[0]
        if np.vdot(once, once).real > floor**2 * np.vdot(twice, twice).real:
            return np.asarray(solve(factor, target)[0])
    return np.asarray(scipy.linalg.lstsq(factor, target, cond=tolerance, check_finite=False)[0])


@lru_cache(maxsize=64)
def _chirp(size: int) -> Array:
    """A vector that is unlikely to be orthogonal to any singular vector."""
    return np.asarray(np.cos(np.arange(size) ** 2.0))


def row_space(matrix: Array) -> Array:
    """Orthonormal rows with the span of response rows, whose entries are of order 1.

    A row that is rounding alone, such as a null that the symmetry gives already, constrains nothing and is left out.
    """
    _, singular_values, rows = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray(rows[singular_values > RANK_TOLERANCE * matrix.shape[1]])
