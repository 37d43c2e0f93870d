"""The constraint matrix A of a cone program, as the interior-point method uses it."""

from typing import Protocol

import numpy as np
import scipy

from .._types import Array

# With more unknowns than this, a row saved in each cone repays the rotation that saves it.
ROTATED_UNKNOWNS = 64
# Rows that agree to this share of their size differ by rounding alone.
SAME_ROW = 1e-14


class ConeRows(Protocol):
    """All that the iteration asks of A. A matrix with structure can answer without ever being formed."""

    def forward(self, x: Array) -> Array:
        """``A @ x``, with one row for each cone."""

    def adjoint(self, y: Array) -> Array:
        """``A.T @ y``, for a y with one row for each cone."""

    def normal_matrix(self, scalings: Array) -> Array:
        """The sum over the cones of ``B.T @ B``, with ``B = scalings[i] @ A[i]``. The caller may overwrite it."""


class DenseRows:
    """A held in memory, with the shape (cones, size of a cone, unknowns)."""

    def __init__(self, rows: Array, may_merge_heads: bool = True) -> None:
        cones, size, unknowns = rows.shape
        self._rows = rows
        self._flat = rows.reshape(cones * size, unknowns)
        self._merges_heads = may_merge_heads and size > 1 and unknowns > ROTATED_UNKNOWNS and _have_same_head(rows)

    def forward(self, x: Array) -> Array:
        return np.asarray(self._flat @ x).reshape(self._rows.shape[:2])

    def adjoint(self, y: Array) -> Array:
        return np.asarray(y.ravel() @ self._flat)

    def normal_matrix(self, scalings: Array) -> Array:
        scalings = np.ascontiguousarray(scalings)  # matmul hands only contiguous matrices to BLAS
        if self._merges_heads:
            scaled = self._scaled_with_merged_heads(scalings)
        else:
            scaled = np.matmul(scalings, self._rows).reshape(self._flat.shape)
        # The product is symmetric, and its transpose is in the order that LAPACK factors without a copy.
        return np.asarray(scaled.T @ scaled).T

    def _scaled_with_merged_heads(self, scalings: Array) -> Array:
        """Fewer rows with the same Gram matrix, for cones that all have the same head row.

        A rotation of a cone's scaled rows leaves their Gram matrix alone. The one that makes the scaling triangular,
        with the head's column last, leaves a last row that is a multiple of the head row. Those of all the cones
        merge into one.
        """
        cones, size, unknowns = self._rows.shape
        head_last = np.roll(scalings, -1, axis=2)
        rotated = np.roll(np.linalg.qr(head_last, "r"), 1, axis=2)
        scaled = np.empty((1 + cones * (size - 1), unknowns))
        scaled[0] = np.linalg.norm(rotated[:, -1, 0]) * self._rows[0, 0]
        np.matmul(rotated[:, :-1], self._rows, out=scaled[1:].reshape(cones, size - 1, unknowns))
        return scaled


class WideRows(DenseRows):
    """A few cones that are about as wide as there are unknowns, for which scaling the rows would be the main cost.

    A scaling of Nesterov and Todd with the first column q has the square ``2 * q @ q.T - eta**2 * J``, where
    ``J = diag(1, -1, -1, ...)``. So a cone's part of the normal matrix is of rank one, less a multiple of the fixed
    matrix ``A.T @ J @ A``. The trace of the scaling is ``2 * q[0] + (size - 2) * eta``.
    """

    def __init__(self, rows: Array) -> None:
        super().__init__(rows, may_merge_heads=False)
        self._fixed_parts = np.array([np.outer(cone[0], cone[0]) - cone[1:].T @ cone[1:] for cone in rows])

    def normal_matrix(self, scalings: Array) -> Array:
        first_columns = scalings[:, :, 0]
        eta = (np.trace(scalings, axis1=1, axis2=2) - 2 * first_columns[:, 0]) / (scalings.shape[1] - 2)
        rank_ones = np.einsum("ij,ijk->ik", first_columns, self._rows)
        normal = np.tensordot(-(eta**2), self._fixed_parts, 1).T
        return np.asarray(scipy.linalg.blas.dgemm(2.0, rank_ones, rank_ones, 1.0, normal, trans_a=1, overwrite_c=True))


def _have_same_head(rows: Array) -> bool:
    """Whether every cone has the same first row, as when one variable bounds the level at every point."""
    heads = rows[:, 0]
    return bool(np.ptp(heads, axis=0).max() <= SAME_ROW * np.abs(heads[0]).max())
