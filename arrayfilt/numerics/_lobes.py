"""Set the height of each inner sidelobe by moving the zeros of a uniform array's polynomial (Elliott's idea)."""

import numpy as np

from ._fourier import fourier_sum
from ._types import Array

NEPERS = float(np.log(10)) / 20
NEWTON_STEPS = 100
BISECTIONS = 30


class LobePolynomial:
    """A real sum or difference pattern in ``psi = 2*pi*d*u``, held as its zeros between 0 and pi."""

    def __init__(self, n: int, difference: bool) -> None:
        self.n, self.difference = n, difference
        self.lobes = (n - 2) // 2 if difference else (n - 1) // 2
        self._home = 2 * np.pi * (np.arange(self.lobes + 1) + 0.5 * difference) / n
        self.zeros = self._home[1:].copy()
        self._zero_at_pi = bool(n % 2) == difference

    @property
    def first_zero(self) -> float:
        return float(self.zeros[0]) if self.lobes else np.pi

    def _factors(self, psi: Array) -> Array:
        """``cos(psi) - cos(zero)`` up to a constant, in a form that does not cancel."""
        return np.asarray(np.sin((self.zeros + psi[:, None]) / 2) * np.sin((self.zeros - psi[:, None]) / 2))

    def _log_level(self, psi: Array) -> Array:
        ends = (np.sin(psi / 2) if self.difference else 1) * (np.cos(psi / 2) if self._zero_at_pi else 1)
        return np.asarray(np.log(np.abs(self._factors(psi)) + 1e-300).sum(axis=1) + np.log(ends))

    def _peaks(self, count: int) -> Array:
        """The main peak and the first ``count`` sidelobes. Between two zeros the log of the level is concave."""
        edges = np.concatenate([[0], self.zeros, [np.pi]])
        low, high = edges[: count + 1], edges[1 : count + 2]
        for _ in range(BISECTIONS):
            psi = (low + high) / 2
            slope = self.difference / np.tan(psi / 2) - self._zero_at_pi * np.tan(psi / 2)
            rising = slope > np.sin(psi) * (1 / self._factors(psi)).sum(axis=1)
            low, high = np.where(rising, psi, low), np.where(rising, high, psi)
        return np.asarray(psi)

    def place(self, levels_db: Array) -> None:
        """Move as many zeros as there are levels, by Newton's method, until each lobe has its level."""
        count = len(levels_db)
        for _ in range(NEWTON_STEPS if count else 0):
            psi = self._peaks(count)
            level = self._log_level(psi)
            miss = NEPERS * levels_db - (level[1:] - level[0])
            if np.abs(miss).max() < 1e-9:
                return
            slopes = np.sin(self.zeros[:count]) / 2 / self._factors(psi)[:, :count]
            step = np.linalg.solve(slopes[1:] - slopes[0], miss)
            # No gap between zeros may close by more than half in one step.
            gaps = np.diff(np.concatenate([[0], self.zeros, [np.pi]]))[: count + 1]
            closing = -np.diff(np.concatenate([[0], step, [0]])) / gaps
            self.zeros[:count] += step / max(1, 2 * closing.max())

    def outer_level_db(self, count: int) -> float:
        """The highest lobe beyond the first ``count``. They have begun to fall within as many again."""
        level = self._log_level(self._peaks(min(self.lobes, 3 * count + 3)))
        return float(level[count + 1 :].max(initial=-np.inf) - level[0]) / NEPERS

    def weights(self, count: int) -> Array:
        """The pattern is zero at the home of every unmoved zero, so ``count + 1`` samples define it."""
        psi = self._home[: count + 1]
        level = self._log_level(psi)
        samples = np.exp(level - level.max()) * np.prod(np.sign(self._factors(psi)), axis=1)
        samples[0] /= 1 if self.difference else 2
        total = fourier_sum(psi / (2 * np.pi), samples, np.arange(self.n) - (self.n - 1) / 2)
        half = total.imag if self.difference else total.real
        return np.asarray(half - half[::-1] if self.difference else half + half[::-1])
