"""The array factor of a line at fixed directions, for positions that change at every step.

FINUFFT would plan anew for each set of positions, which costs more than the sum. Here all that depends on the
directions is prepared once. With a Gaussian g of transform G, and a lattice of waves k*h that is fine enough,

    exp(2j*pi*x*u) = sum over k of g(u/h - k) * exp(2j*pi*x*k*h) / G(x*h),

so the sum is taken on the lattice and a fixed sparse matrix interpolates it. See Dutt and Rokhlin, "Fast Fourier
Transforms for Nonequispaced Data". With k = a*B + b, each exponential is a product of two from short tables, and the
sum on the lattice is one small matrix product.
"""

import math

import numpy as np
import scipy

from ...geometry._array import Operator
from ...numerics._types import Array

# Lattice points in a lobe, the variance of g and its reach in lattice steps. Together they leave an error near 1e-13.
OVERSAMPLING = 3
VARIANCE = 2.4
REACH = 12


class MovingSum:
    """Sums at the ``waves``, over positions that lie within ``length / 2`` of the origin."""

    def __init__(self, waves: Array, length: float) -> None:
        self._step = 1 / (OVERSAMPLING * length)
        places = waves / self._step
        neighbours = np.floor(places).astype(int)[:, None] + np.arange(1 - REACH, REACH + 1)
        kernel = np.exp(-((places[:, None] - neighbours) ** 2) / (2 * VARIANCE))
        self._first = neighbours.min()
        self._side = math.isqrt(neighbours.max() - self._first) + 1
        row_starts = np.arange(len(waves) + 1) * 2 * REACH
        entries = (kernel.ravel().astype(complex), neighbours.ravel() - self._first, row_starts)
        self._interpolation = scipy.sparse.csr_array(entries, shape=(len(waves), self._side**2))
        self._spreading = self._interpolation.T

    def __call__(self, positions: Array) -> Operator:
        side = self._side
        turns = positions * self._step
        transform = np.sqrt(2 * np.pi * VARIANCE) * np.exp(-2 * np.pi**2 * VARIANCE * turns**2)
        fine = _progression(np.exp(2j * np.pi * turns * self._first) / transform, np.exp(2j * np.pi * turns), side)
        coarse = _progression(np.ones(len(turns)), np.exp(2j * np.pi * turns * side), side)

        def forward(weights: Array) -> Array:
            on_lattice = (coarse * weights) @ fine.T
            return np.asarray(self._interpolation @ on_lattice.ravel())

        def adjoint(values: Array) -> Array:
            on_lattice = (self._spreading @ values.conj()).reshape(side, side)
            return np.asarray(((on_lattice @ fine) * coarse).sum(axis=0).conj())

        return Operator(forward, adjoint)


def _progression(first: Array, ratio: Array, count: int) -> Array:
    """``first * ratio**k``, with a row for each k below ``count``."""
    factors = np.empty((count, len(ratio)), complex)
    factors[0] = first
    factors[1:] = ratio
    return np.cumprod(factors, axis=0)
