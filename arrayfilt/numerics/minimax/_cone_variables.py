"""Changes of variables for a matrix A that is known only through its products.

Each is a symmetric map T that differs from the identity in a few directions. Its rows are those of ``A @ T``, whose
normal matrix is then a cheap update of A's.
"""

from typing import Protocol

import numpy as np
import scipy

from .._types import Array
from ._cone_presolve import RANK_TOLERANCE
from ._cone_rows import ConeRows

# A direction is weak if its eigenvalue in the Gram matrix is below this share of the largest.
WEAK_EIGENVALUE = 1e-6
# With a larger share of weak directions than this, the dense solver is about as quick.
MOST_WEAK = 0.25


class ColumnRows(ConeRows, Protocol):
    """Rows that can also be applied to many vectors at once. These are told apart by their last index."""

    def forward_each(self, x: Array) -> Array: ...

    def adjoint_each(self, y: Array) -> Array: ...


class ProjectedRows:
    """``A @ P``, where ``P = I - E @ E.T`` removes the orthonormal directions E that the equalities fix."""

    def __init__(self, rows: ConeRows, fixed: Array) -> None:
        self._rows = rows
        self._fixed = fixed

    def forward(self, x: Array) -> Array:
        return self._rows.forward(without(self._fixed, x))

    def adjoint(self, y: Array) -> Array:
        return without(self._fixed, self._rows.adjoint(y))

    def normal_matrix(self, scalings: Array) -> Array:
        """``P @ N @ P + level * E @ E.T``. The last term makes it regular, and changes no step in the range of P."""
        normal = self._rows.normal_matrix(scalings)
        level = np.median(normal.diagonal())
        return _replaced(normal, self._fixed, level / 2 * self._fixed)


class StretchedRows:
    """``A @ T``, where T stretches the orthonormal weak directions V until they move the cones as much as any.

    They are the weights that hardly radiate where a bound applies. Rounding drowns their part of A's normal matrix, so
    their columns ``D = A @ T @ V`` are written out. With ``P = I - V @ V.T``, the rows are ``A @ P + D @ V.T``.
    """

    def __init__(self, rows: ColumnRows, weak: Array, stretches: Array, columns: Array) -> None:
        self._rows = rows
        self._weak = weak
        self._stretches = stretches
        self._columns = columns

    def stretch(self, x: Array) -> Array:
        """``T @ x``."""
        return np.asarray(without(self._weak, x) + self._weak @ (self._stretches * (x @ self._weak)))

    def forward(self, x: Array) -> Array:
        return np.asarray(self._rows.forward(without(self._weak, x)) + np.tensordot(self._columns, x @ self._weak, 1))

    def adjoint(self, y: Array) -> Array:
        return np.asarray(without(self._weak, self._rows.adjoint(y)) + self._weak @ np.tensordot(y, self._columns))

    def normal_matrix(self, scalings: Array) -> Array:
        """With Q for the squares of the scalings, ``C = P @ A.T @ Q @ D + V @ D.T @ Q @ D / 2`` in `_replaced`."""
        weighted = scalings.transpose(0, 2, 1) @ (scalings @ self._columns)
        across = without(self._weak, self._rows.adjoint_each(weighted))
        within = np.tensordot(self._columns, weighted, ((0, 1), (0, 1)))
        # A direction that is left out has no column. This keeps the matrix regular, and changes no step.
        within += np.diag(within.diagonal().mean() * (self._stretches == 0))
        return _replaced(self._rows.normal_matrix(scalings), self._weak, across + self._weak @ within / 2)


def stretched(rows: ColumnRows, gram: Array, fixed: Array) -> StretchedRows | None:
    """The rows with their weak directions stretched, or None if those are too many.

    As in the dense solver, a direction that moves the cones by no more than rounding is left at zero.
    ``gram`` is the Gram matrix of the `ProjectedRows`, so the weak directions keep the equalities.
    """
    eigenvalues, vectors = scipy.linalg.eigh(gram, driver="evd", check_finite=False)
    weak = without(fixed, vectors[:, eigenvalues < WEAK_EIGENVALUE * eigenvalues[-1]])
    count = weak.shape[1]
    if not 0 < count <= MOST_WEAK * len(gram):
        return None

    # The Gram matrix gives their span, but its rounding mixes in a little of the strong directions. Only the columns
    # themselves have the digits to take that out, and to tell the weak directions apart.
    strong = vectors[:, count:]
    mixed_in = (strong.T @ without(fixed, rows.adjoint_each(rows.forward_each(weak)))) / eigenvalues[count:, None]
    weak -= without(fixed, strong @ mixed_in)
    columns = rows.forward_each(weak)
    if columns[..., 0].size < count:
        return None
    left, singular_values, right = np.linalg.svd(columns.reshape(-1, count), full_matrices=False)
    largest = np.sqrt(eigenvalues[-1])
    kept = singular_values > RANK_TOLERANCE * largest
    stretches = np.where(kept, largest / singular_values, 0)
    return StretchedRows(rows, weak @ right.T, stretches, largest * (left * kept).reshape(columns.shape))


def without(directions: Array, x: Array) -> Array:
    """A vector, or each column of a matrix, less its part along some orthonormal directions."""
    return np.asarray(x - directions @ (directions.T @ x))


def _replaced(normal: Array, directions: Array, c: Array) -> Array:
    """``P @ N @ P + V @ C.T + C @ V.T`` for the directions V and ``P = I - V @ V.T``, written over N.

    That is ``N + V @ U.T + U @ V.T``, with ``U = C - N @ V + V @ V.T @ N @ V / 2``.
    """
    pushed = scipy.linalg.blas.dgemm(1.0, normal, directions)  # the BLAS that factors it next
    u = c - pushed + directions @ (directions.T @ pushed) / 2
    left = np.hstack([directions, u])
    right = np.hstack([u, directions])
    return np.asarray(scipy.linalg.blas.dgemm(1.0, left, right, 1.0, normal, trans_b=True, overwrite_c=True))
