"""The unknowns in which a mask problem is solved, and the way from them back to the weights."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from ...geometry._array import SensorArray
from ...numerics._basis import Basis, mirror_order
from ...numerics._fourier import extent
from ...numerics._regions import Interval
from ...numerics._spectral import spectral_factor
from ...numerics._types import Array
from ...numerics.minimax._patterns import DensePattern, FourierPattern, LinearPattern


class Formulation(ABC):
    """Real unknowns z with ``|field| = gain * |pattern(z)| ** (1/exponent)``."""

    # 1 if the pattern is a field, and 2 if it is a power.
    exponent: ClassVar[int] = 1
    # The search for margin stops when the lowest row gets here. Beyond it lies the rounding of this formulation.
    floor_db: ClassVar[float] = -200.0

    array: SensorArray
    pattern: LinearPattern

    def gain(self, points: Array) -> Array:
        """The magnitude of the common element, which a Fourier pattern leaves out."""
        return np.abs(self.array.gain(points))

    def rows(self, points: Array, ratio: float) -> Array:
        """The matrix of the pattern, with the gain."""
        return np.asarray(self.pattern.matrix(points, ratio) * self.gain(points)[:, None] ** self.exponent)

    @abstractmethod
    def whole_rows(self, points: Array, ratio: float) -> Array:
        """As `rows`, at points of the space over which the array's radiated power is found."""

    @abstractmethod
    def weights(self, z: Array) -> Array:
        """The weights, in the order of the array's positions, for the pattern's coordinates ``z``."""


class DenseField(Formulation):
    """Any complex weights on any array."""

    pattern: DensePattern

    def __init__(self, array: SensorArray) -> None:
        self.array = array
        self.pattern = DensePattern(array)

    def gain(self, points: Array) -> Array:
        """The pattern already has the elements in it."""
        return np.ones(len(points))

    def whole_rows(self, points: Array, ratio: float) -> Array:
        return DensePattern(self.array.whole).matrix(points, ratio)

    def weights(self, z: Array) -> Array:
        return self.pattern.weights(z)

    def coordinates(self, weights: Array) -> Array:
        """The inverse of `weights`."""
        return np.concatenate([weights.real, weights.imag])


class FourierField(Formulation):
    """The array factor of like elements. Real weights halve the unknowns, and so does a real pattern."""

    def __init__(self, array: SensorArray, real_weights: bool, may_be_real: bool) -> None:
        self.array = array
        # Elements are paired by all their coordinates. Azimuth does not see z, but the radiated power does.
        pairing = mirror_order(array.positions) if may_be_real else None
        self._order = np.arange(len(array)) if pairing is None else pairing
        self._basis = Basis(array.sites[self._order], _parity(real_weights), paired=pairing is not None)
        self.pattern = FourierPattern(self._basis, array.space.waves, _element_length(array))

    def whole_rows(self, points: Array, ratio: float) -> Array:
        whole = self.array.whole
        basis = replace(self._basis, x=whole.sites[self._order])
        return np.asarray(basis.matrix(ratio * whole.space.waves(points)) * np.abs(whole.gain(points))[:, None])

    def weights(self, z: Array) -> Array:
        return self._basis.expand(z)[np.argsort(self._order)]

    def coordinates(self, weights: Array) -> Array:
        """The inverse of `weights`."""
        return self._basis.fold(weights[self._order])


class Autocorrelation(Formulation):
    """The power pattern of a uniform line, which is linear in the autocorrelation of the weights.

        |factor(u)|**2 = sum over k of r[k] * exp(2j*pi * k*d * u),    r[k] = sum over n of w[n + k] * conj(w[n])

    The weights are a spectral factor of r.
    """

    exponent = 2
    # A power has half the digits of a field.
    floor_db = -102.0

    def __init__(self, array: SensorArray, real_weights: bool) -> None:
        self.array = array
        count = len(array)
        lags = np.arange(1 - count, count) * extent(array.sites) / (count - 1)
        self._basis = Basis(lags, _parity(real_weights), paired=True)
        self.pattern = FourierPattern(self._basis, array.space.waves, self.exponent * _element_length(array))

        # One period of the pattern, visible or not. Real weights have an even pattern, so half of it will do.
        half_period = 0.5 / (lags[1] - lags[0])
        self.period = Interval(0.0 if real_weights else -half_period, half_period)

    def whole_rows(self, points: Array, ratio: float) -> Array:
        whole = self.array.whole
        u = whole.space.vectors(points)[:, 0]
        return np.asarray(self._basis.matrix(ratio * u) * np.abs(whole.gain(points))[:, None] ** 2)

    def weights(self, z: Array) -> Array:
        from_lag_zero = self._basis.expand(z)[len(self.array) - 1 :]
        along_the_line = np.argsort(self.array.sites)
        return spectral_factor(from_lag_zero)[np.argsort(along_the_line)]


def _element_length(array: SensorArray) -> float:
    """The part of the array's `length` that is due to the element pattern."""
    return array.length - array.isotropic().length


def _parity(real_weights: bool) -> int:
    """The parity of a `Basis`."""
    return 1 if real_weights else 0
