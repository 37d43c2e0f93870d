"""An element pattern that the user gives as a function of theta and phi."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arguments._checks import as_array
from ...numerics._quadrature import smooth_breaks
from ...numerics._types import Array
from .._curve import FIRST_PIECE, can_be_pickled
from .._vectors import spherical_angles, unit_vectors
from ._base import SpherePattern
from ._sphere_table import SphereTable

# A function that cannot be pickled or saved is kept as samples at these degrees.
THETA = np.arange(181.0)
PHI = np.arange(-180.0, 180.0)
# Many elements end abruptly on the horizon. Samples this close on each side of it keep the jump.
HORIZON = np.array([90 - 1e-9, 90 + 1e-9])


@dataclass(frozen=True, eq=False)
class Custom(SpherePattern):
    """``function(theta, phi)``, in degrees."""

    function: Callable[[Any, Any], Any]

    @cached_property
    def length(self) -> float:
        return self._sampled(THETA, spline=True).length

    def toward(self, vectors: Array) -> Array:
        return self.at_angles(*spherical_angles(vectors))

    def at_angles(self, theta: Array, phi: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                values = self.function(theta, phi)
            except (TypeError, ValueError):  # written for one direction at a time
                values = [self.function(*pair) for pair in zip(theta.tolist(), phi.tolist(), strict=True)]
        values = as_array(values, "the result of element", real=False)
        if values.size == theta.size:
            return values.ravel()
        if values.size == 1:
            return np.full(theta.shape, values.item())
        raise ValueError(f"element gave {values.size} values for {theta.size} directions; return one for each")

    def kinks(self) -> Array:
        return self._kinks

    @cached_property
    def _kinks(self) -> Array:
        # An even number of pieces puts a break at +z, where phi jumps.
        pieces = np.linspace(-np.pi / 2, np.pi / 2, 2 * int(np.pi / 2 / FIRST_PIECE) + 1)
        return smooth_breaks(lambda angle: self.toward(unit_vectors(np.degrees(angle), 0)), pieces)

    def _sampled(self, theta: Array, spline: bool) -> SphereTable:
        grid = np.meshgrid(theta, PHI, indexing="ij")
        values = self.at_angles(grid[0].ravel(), grid[1].ravel())
        return SphereTable(theta, PHI, values.reshape(len(theta), len(PHI)), spline)

    def tabulated(self) -> SphereTable:
        """Samples that stand for the function, interpolated in whichever way fits it best between them."""
        candidates = [
            self._sampled(THETA, spline=True),
            self._sampled(THETA[THETA <= 90], spline=True),
            self._sampled(np.union1d(THETA, HORIZON), spline=False),
        ]
        between = unit_vectors(THETA[:-1, None] + 0.5, PHI[::3] + 0.5).reshape(-1, 3)
        truth = self.toward(between)
        return min(candidates, key=lambda table: float(np.abs(table.toward(between) - truth).max()))

    def __reduce__(self) -> tuple[Any, ...]:
        if can_be_pickled(self.function):
            return Custom, (self.function,)
        table = self.tabulated()
        return SphereTable, (table.theta, table.phi, table.values, table.spline)

    def __repr__(self) -> str:
        return f"<{getattr(self.function, '__name__', 'function')} of theta and phi>"
