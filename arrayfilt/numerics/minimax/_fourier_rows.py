"""The constraint matrix of bounds on a Fourier pattern, applied by transforms.

The unknowns are the pattern's coordinates z and, last, the factor s. Each point u has a cone, whose entries are
``Re(g * F(u))`` for a vector g of complex gains, with a multiple of s added to the head. With the cone's scaling S and
``p = S @ g``, the coordinates add

    sum(Re(p * F)**2)  =  a * |F|**2 + Re(b * F**2),    a = sum(|p|**2) / 2,    b = sum(p**2) / 2

to the quadratic form of the normal matrix. With ``F(u) = sum(w * exp(2j*pi*x.u))``, the sum over all the cones is

    sum over m and n of  conj(w[m]) * w[n] * T(x[n] - x[m])  +  Re(w[m] * w[n] * H(x[n] + x[m])),

where T and H are the Fourier sums of a and of b over the points. So two transforms give every entry. On an equally
spaced line, T is a Toeplitz matrix and H a Hankel matrix.
"""

from functools import cached_property

import numpy as np

from .._basis import ROOT_HALF, Basis
from .._fourier import FourierMap
from .._lags import Lags
from .._nufft import Transform
from .._types import Array
from ._cone_algebra import apply_each


class FourierRows:
    """A `ColumnRows` with one cone for each of the ``waves`` u.

    ``gains`` has each cone's g as a row, and ``slopes`` has the multiple of s in its head.
    """

    def __init__(self, basis: Basis, lags: Lags, waves: Array, gains: Array, slopes: Array) -> None:
        if basis.paired:
            gains = gains.real  # F is real
        self._basis = basis
        self._lags = lags
        self._waves = waves
        self._gains = np.asfortranarray(gains)
        self._slopes = slopes
        self._field = FourierMap(basis.x, waves)
        # A real pattern has a = b, so one transform serves both kinds of lag.
        lag_sets = [lags.differences, lags.sums]
        if basis.paired:
            lag_sets = [np.concatenate(lag_sets)]
        self._to_lags = [Transform(places, waves, None, backward=True) for places in lag_sets]

    def forward(self, x: Array) -> Array:
        field = self._field.forward(self._basis.expand(x[:-1]))
        entries = (self._gains * field[:, None]).real
        entries[:, 0] += x[-1] * self._slopes
        return np.asarray(entries)

    def adjoint(self, y: Array) -> Array:
        strengths = np.einsum("ij,ij->i", self._gains, y).conj()
        return np.append(self._basis.fold(self._field.adjoint(strengths)), np.sum(self._slopes * y[:, 0]))

    def forward_each(self, x: Array) -> Array:
        fields = self._formed @ x[:-1]
        entries = np.ascontiguousarray((self._gains[:, :, None] * fields[:, None]).real)
        entries[:, 0] += np.outer(self._slopes, x[-1])
        return entries

    def adjoint_each(self, y: Array) -> Array:
        strengths = np.einsum("ij,ijk->ik", self._gains, y)
        return np.vstack([(self._formed.T @ strengths).real, self._slopes @ y[:, 0]])

    @cached_property
    def _formed(self) -> Array:
        """For many vectors, one product with the pattern's matrix is quicker than a transform of each."""
        return self._basis.matrix(self._waves)

    def normal_matrix(self, scalings: Array) -> Array:
        normal = np.empty((self._basis.size + 1, self._basis.size + 1))
        self._fill_coordinates(normal[:-1, :-1], apply_each(scalings, self._gains))
        scaled_column_of_s = scalings[:, :, 0] * self._slopes[:, None]
        normal[-1] = normal[:, -1] = self.adjoint(apply_each(scalings.transpose(0, 2, 1), scaled_column_of_s))
        # The matrix is symmetric, and its transpose is in the order that LAPACK factors without a copy.
        return normal.T

    def _fill_coordinates(self, normal: Array, scaled_gains: Array) -> None:
        """Write the part of the normal matrix that is between the coordinates. For ``w = p + 1j*q`` it is

        [[Re(T + H), -Im(T + H)], [-Im(T + H).T, Re(T - H)]].
        """
        basis = self._basis
        at_differences, at_sums = self._sums_at_lags(scaled_gains)
        t_real, t_imag = self._lags.by_difference(at_differences)
        h_real, h_imag = self._lags.by_sum(at_sums)

        # An element at the centre has no partner, so it has no q and no factor sqrt(2).
        centre_count = len(basis.x) % 2 if basis.paired else 0
        p = slice(len(t_real))
        q = slice(len(t_real), None)
        np.add(t_real, h_real, out=normal[p, p])
        if basis.parity == 0:
            normal[q, q] = (t_real - h_real)[centre_count:, centre_count:]
            normal[p, q] = -(t_imag + h_imag)[:, centre_count:]
            normal[q, p] = normal[p, q].T
        normal[:centre_count] *= ROOT_HALF
        normal[:, :centre_count] *= ROOT_HALF

    def _sums_at_lags(self, p: Array) -> list[Array]:
        """T at the differences, and H at the sums."""
        squares = np.einsum("ij,ij->i", p, p)
        if self._basis.paired:
            # F is sqrt(2) times the real part of a sum over half of the elements, which doubles a and b.
            return np.split(self._to_lags[0](squares), [len(self._lags.differences)])
        to_differences, to_sums = self._to_lags
        return [to_differences(np.sum(np.abs(p) ** 2, axis=1) / 2), to_sums(squares / 2)]
