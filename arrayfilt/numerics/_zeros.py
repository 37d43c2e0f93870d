"""The excitation whose pattern is a uniform aperture's with its inner zeros moved (Taylor's construction)."""

import numpy as np
import scipy

from ._types import Array


class ZeroSeries:
    """Moves ``count`` zeros a side on a line, a ``disc``, or a line of ``elements``.

    Zeros are in ``v = width * u``. The pattern still vanishes at the home of every other zero, so its samples
    at the homes of the moved ones, and at 0, are the terms of a finite series for the excitation.
    """

    def __init__(self, width: float, count: int, disc: bool = False, elements: int | None = None) -> None:
        self.width, self.disc, self.elements = width, disc, elements
        self.homes = np.arange(-count, count + 1.0)
        if disc:
            self.homes = np.append(0, scipy.special.jn_zeros(1, count + 1)[:-1] / np.pi)
            gaps = np.subtract.outer(self.homes**2, self.homes**2)
            signs = scipy.special.j0(np.pi * self.homes)
        else:
            gaps = self._factor(np.subtract.outer(self.homes, self.homes))
            signs = (-1.0) ** self.homes
        np.fill_diagonal(gaps, 1)
        self._divisor = signs * gaps.prod(axis=1)

    def _factor(self, gap: Array) -> Array:
        return gap if self.elements is None else np.asarray(np.sin(np.pi * gap / self.elements) * self.elements)

    def terms(self, zeros: Array) -> Array:
        """Series terms, with 1 at the centre of the pattern, for each row of ``2 * count`` zeros."""
        gaps = self.homes[:, None] - zeros[..., None, :]
        terms = (gaps if self.disc else self._factor(gaps)).prod(axis=-1) / self._divisor
        return np.asarray(terms / terms[..., self.homes == 0])

    def waves(self, x: Array) -> Array:
        """The excitation at ``x`` of each term."""
        phase = 2 * np.pi * x[..., None] * self.homes / self.width
        return np.asarray(scipy.special.j0(phase) if self.disc else np.exp(-1j * phase))
