"""The array factor of a line at fixed directions, for positions that change at every step.

FINUFFT would plan anew for each set of positions, which costs more than the sum. Here all that depends on the
directions is prepared once. With a Kaiser-Bessel kernel g of transform G, and a fine enough lattice of waves k*h,

    exp(2j*pi*x*u) = sum over k of g(u/h - k) * exp(2j*pi*x*k*h) / G(x*h),

so the sum is taken on the lattice and a fixed sparse matrix interpolates it. With the reach m and the shape c,

    g(t) = sinh(c * r) / (pi * r),   r = sqrt(m**2 - t**2),        G(f) = I0(m * sqrt(c**2 - (2*pi*f)**2)).

See Potts, Steidl and Tasche, "Fast Fourier Transforms for Nonequispaced Data: A Tutorial". With k = a*B + b, each
exponential is a product of two from short tables, and the sum on the lattice is one small matrix product.
"""

import math

import numpy as np
import scipy

from ...geometry._array import Operator
from ...numerics._types import Array

# Lattice points in a lobe, the reach of g in lattice steps, and its shape. Together they leave an error near 1e-13.
OVERSAMPLING = 3
REACH = 6
SHAPE = np.pi * (2 - 1 / OVERSAMPLING)
# At the end of its reach g is 0 / 0, and takes its limit from this value of r**2.
LEAST_SQUARE = 1e-30


class MovingSum:
    """Sums at the ``waves``, over positions that lie within ``length / 2`` of the origin."""

    def __init__(self, waves: Array, length: float) -> None:
        self._step = 1 / (OVERSAMPLING * length)
        places = waves / self._step
        neighbours = np.floor(places).astype(int)[:, None] + np.arange(1 - REACH, REACH + 1)
        r = np.sqrt(np.maximum(REACH**2 - (places[:, None] - neighbours) ** 2, LEAST_SQUARE))
        kernel = np.sinh(SHAPE * r) / (np.pi * r)
        first = neighbours.min()
        self._side = math.isqrt(neighbours.max() - first) + 1
        self._exponents = 1j * np.array([[first], [1], [self._side]])
        row_starts = np.arange(len(waves) + 1) * 2 * REACH
        entries = (kernel.ravel().astype(complex), neighbours.ravel() - first, row_starts)
        self._interpolation = scipy.sparse.csr_array(entries, shape=(len(waves), self._side**2))
        self._spreading = self._interpolation.T

    def __call__(self, positions: Array) -> Operator:
        side = self._side
        angles = 2 * np.pi * self._step * positions
        first, fine_ratio, coarse_ratio = np.exp(self._exponents * angles)
        transform = scipy.special.i0(REACH * np.sqrt(SHAPE**2 - angles**2))
        fine = _progression(first / transform, fine_ratio, side)
        coarse = _progression(1, coarse_ratio, side)

        def forward(weights: Array) -> Array:
            on_lattice = (coarse * weights) @ fine.T
            return np.asarray(self._interpolation @ on_lattice.ravel())

        def adjoint(values: Array) -> Array:
            on_lattice = (self._spreading @ values.conj()).reshape(side, side)
            return np.asarray(((on_lattice @ fine) * coarse).sum(axis=0).conj())

        return Operator(forward, adjoint)


def _progression(first: Array | float, ratio: Array, count: int) -> Array:
    """``first * ratio**k``, with a row for each k below ``count``."""
    factors = np.empty((count, len(ratio)), complex)
    factors[0] = first
    factors[1:] = ratio
    return np.multiply.accumulate(factors, out=factors)
