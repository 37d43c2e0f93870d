"""What a least-squares fit integrates: weighted samples, or straight bands with closed-form moments."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._fourier import FourierMap
from .._quadrature import gauss
from .._types import Array, real_if_exact

# Mirrored samples that agree to this share of the largest differ by rounding alone.
MIRROR_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Samples:
    """The error ``sum(weight * |F(u) - desired|**2)``.

    ``u`` holds one point along its first axis for each weight. A point may have any shape: a number on a line, a
    pair in a plane, or whatever the function that gives the response rows takes.

    With ``parity`` +1 or -1 each sample stands for itself and, with half its weight, for its mirror image ``-u``,
    where the target is ``parity * desired``.
    """

    u: Array
    weight: Array
    desired: Array
    parity: int = 0

    @property
    def samples(self) -> "Samples":
        """Itself, so that `Samples` and `Ramps` can be used alike."""
        return self

    def unfolded(self) -> "Samples":
        """The same error with the mirror images written out."""
        if not self.parity:
            return self
        return Samples(
            np.concatenate([-self.u[::-1], self.u]),
            np.append(self.weight[::-1], self.weight) / 2,
            np.append(self.parity * self.desired[::-1], self.desired),
        )

    def is_hermitian(self) -> bool:
        """Whether mirroring conjugates the error, so that the best weights are real."""
        order = _sorting_order(self.u)
        # Mirroring negates the points, which conjugates 1j times them.
        for values in (1j * self.u[order], self.weight[order], self.desired[order]):
            mirrored = values[::-1].conj()
            if not np.abs(values - mirrored).max() <= MIRROR_TOLERANCE * np.abs(values).max():
                return False
        return True

    def through(self, gain: Array) -> "Samples":
        """The error of ``gain * F``, restated as an error of ``F``.

        It uses ``|gain * F - desired|**2 = |gain|**2 * |F - desired / gain|**2``. A sample with no gain gets no weight.
        """
        desired = self.desired / np.where(gain == 0, 1, gain)
        weight = self.weight * np.abs(gain) ** 2
        return Samples(self.u, weight, real_if_exact(desired), self.parity)

    def moments(self, x: Array) -> tuple[Array, Array]:
        """The normal equations ``G @ w = b`` of equally spaced elements: the first column of the Toeplitz G, and b.

        G[n, 0] = sum(weight * exp(-2j*pi * (x[n] - x[0]) * u))
        b[n]    = sum(weight * desired * exp(-2j*pi * x[n] * u))
        """
        gram = FourierMap(x - x[0], self.u).adjoint(self.weight)
        return gram, FourierMap(x, self.u).adjoint(self.weight * self.desired)


@dataclass(frozen=True)
class Ramps:
    """The integrated error over bands ``(start, stop, weight, desired at start, desired at stop)``."""

    bands: list[tuple[float, float, float, float, float]]
    length: float
    parity: int = 0

    @cached_property
    def samples(self) -> Samples:
        """A quadrature rule that is exact for an aperture of ``length``."""
        u, weights, desired = [], [], []
        for start, stop, weight, first, last in self.bands:
            nodes, measure = gauss(start, stop, 2 * np.pi * self.length)
            u.append(nodes)
            weights.append(weight * measure)
            if first == last:
                desired.append(np.full(len(nodes), first))
            else:
                desired.append(np.interp(nodes, (start, stop), (first, last)))
        return Samples(np.concatenate(u), np.concatenate(weights), np.concatenate(desired), self.parity)

    def moments(self, x: Array) -> tuple[Array, Array]:
        """As `Samples.moments`, in closed form.

        Over a band of width W about c, the integral of ``exp(-2j*pi*x*u)`` is ``W * sinc(W*x) * exp(-2j*pi*c*x)``.
        """
        lags = x - x[0]
        gram: Array = np.zeros(len(x), float if self.parity else complex)
        target = np.zeros(len(x), complex)
        for start, stop, weight, first, last in self.bands:
            width = stop - start
            centre = (start + stop) / 2
            phase = (2 * np.pi * centre) * lags
            if self.parity:
                # The band's mirror image cancels the imaginary part.
                gram += weight * width * np.sinc(width * lags) * np.cos(phase)
            else:
                gram += weight * width * np.sinc(width * lags) * np.exp(-1j * phase)
            if first or last:
                shape = _ramp_transform(first, last, width, x)
                target += weight * width * shape * np.exp((-2j * np.pi * centre) * x)
        return gram, target


def _sorting_order(points: Array) -> Array:
    if points.ndim == 1:
        return np.argsort(points)
    return np.asarray(np.lexsort(points.reshape(len(points), -1).T))


def _ramp_transform(first: float, last: float, width: float, x: Array) -> Array:
    """The mean of ``ramp(u) * exp(-2j*pi*x*u)`` over ``|u| <= width/2``, for a ramp from ``first`` to ``last``."""
    level_part = (first + last) / 2 * np.sinc(width * x)
    if first == last:
        return np.asarray(level_part)
    from scipy.special import spherical_jn

    # j1(t) = (sin(t) - t*cos(t)) / t**2, without the cancellation of that formula near 0.
    slope_part = np.sign(x) * spherical_jn(1, np.pi * width * np.abs(x))
    return np.asarray(level_part - 0.5j * (last - first) * slope_part)
