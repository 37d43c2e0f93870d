"""Coordinates for weights with a known symmetry. Each symmetry halves the unknowns and is kept exactly."""

import math
from dataclasses import dataclass

import numpy as np

from ._fourier import steering
from ._types import Array

ROOT_HALF = math.sqrt(0.5)
# Up to here, powers of one exponential are as exact as an exponential for each element, and far quicker.
RECURRENCE_ELEMENTS = 128


def mirror_order(x: Array) -> Array | None:
    """An order of the elements in which reversing them negates the positions, if there is one."""
    order = np.argsort(x, kind="stable") if x.ndim == 1 else np.lexsort(np.round(x, 9).T)
    ordered = x[order]
    return order if np.abs(ordered + ordered[::-1]).max() <= 1e-14 * np.abs(x).max() else None


@dataclass(frozen=True)
class Basis:
    """Orthonormal coordinates ``z`` for the weights on positions ``x``.

    With real ``z``, parity +1 gives real weights, parity -1 imaginary ones and parity 0 both. When the
    positions are ``paired`` (``x[::-1] == -x``), mirrored weights are conjugate, so the pattern is real:
    a sum of cosines (+1), of sines (-1) or of both (0). ``step`` is their gap, if known to be equal.
    """

    x: Array
    parity: int = 0
    paired: bool = False
    step: float | None = None

    @property
    def size(self) -> int:
        n = len(self.x)
        if self.paired:
            return (n + (self.parity > 0)) // 2 if self.parity else n
        return n if self.parity else 2 * n

    def matrix(self, u: Array) -> Array:
        """The pattern of each coordinate at ``u``."""
        if not self.paired:
            waves = steering(self.x, u)
            return {1: waves, -1: 1j * waves}[self.parity] if self.parity else np.hstack([waves, 1j * waves])
        odd = len(self.x) % 2
        if self.step and len(self.x) <= RECURRENCE_ELEMENTS:
            waves = np.empty((len(self.x) // 2 + odd, len(u)), complex)
            turn, done = np.exp((1j * np.pi * self.step) * u), 1
            waves[0] = (1 if odd else turn) / ROOT_HALF
            while done < len(waves):
                turn *= turn
                np.multiply(waves[: min(done, len(waves) - done)], turn, out=waves[done : 2 * done])
                done *= 2
        else:
            waves = steering(u, self.x[len(self.x) // 2 :]) / ROOT_HALF
        waves[:odd] = 1
        if self.parity:
            return np.asarray(waves.real.T if self.parity > 0 else -waves[odd:].imag.T)
        return np.vstack([waves.real, -waves[odd:].imag]).T

    def expand(self, z: Array) -> Array:
        """The weights with coordinates ``z``."""
        n = len(self.x)
        if not self.paired:
            return (z if self.parity > 0 else 1j * z) if self.parity else z[:n] + 1j * z[n:]
        evens = (n + 1) // 2 if self.parity >= 0 else 0
        w: Array = np.zeros(n)
        if self.parity >= 0:
            side: Array = ROOT_HALF * z[n % 2 : evens]
            w = np.concatenate([side[::-1], z[: n % 2], side])
        if self.parity <= 0:
            side = 1j * ROOT_HALF * z[evens:]
            w = w + np.concatenate([-side[::-1], np.zeros(n % 2), side])
        return w

    def fold(self, w: Array) -> Array:
        """Real coordinates of the nearest weights in the basis: the adjoint of `expand`."""
        n = len(self.x)
        even, odd = w.real, w.imag
        if self.paired:
            upper, lower = w[(n + 1) // 2 :], w[: n // 2][::-1]
            even = np.concatenate([w[n // 2 : (n + 1) // 2].real, ROOT_HALF * (upper.real + lower.real)])
            odd = ROOT_HALF * (upper.imag - lower.imag)
        return (even if self.parity > 0 else odd) if self.parity else np.concatenate([even, odd])


def real_rows(matrix: Array) -> Array:
    """Rows that act on real coordinates as the complex ``matrix`` does: real parts, then imaginary."""
    return np.concatenate([matrix.real, matrix.imag]) if np.iscomplexobj(matrix) else matrix
