"""Regions of directions, and the true maxima of a function over them."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ._types import Array, Function

# Grid points for each lobe of a uniform aperture. Lobes beside a -100 dB beam are four times narrower.
POINTS_PER_LOBE = 16
# Small arrays with low sidelobes crowd their lobes together, so the grid is never coarser than this.
COARSEST_STEP = {1: 2 / 4096, 2: 2 / 128}
# Each round looks at 9 points round the best one and shrinks the step fourfold.
ZOOM_ROUNDS = 5
ZOOM_OFFSETS = np.arange(-4, 5) / 4
# On a surface each round looks at 5 x 5 points and halves the step.
SURFACE_ZOOM_ROUNDS = 9
SURFACE_ZOOM_OFFSETS = np.stack(np.meshgrid(np.linspace(-1, 1, 5), np.linspace(-1, 1, 5)), axis=-1).reshape(-1, 2)
# This many rounds come within an eighth of a search step, which reads a lobe about 0.1% low.
ROUGH_ZOOM_ROUNDS = 2
# The slope of the golden ratio is the one that keeps a mesh farthest from lining up with the axes.
ASKEW = math.atan((math.sqrt(5) - 1) / 2)
# The vertex of a parabola through three points is trusted up to this many steps from the middle one.
FARTHEST_VERTEX = 2
# A search grid reads the top of a lobe as more than this share of its true height.
NEAR_TOP = 0.8
# A peak this close to the end of an interval is on it: at endfire, arcsin magnifies any rounding.
SNAP = 1e-9
# A point this close to a region is on its edge.
ON_EDGE = 1e-12


def search_step(length: float, dimension: int = 1) -> float:
    """A grid step that misses no lobe of an aperture of ``length``."""
    return min(COARSEST_STEP[dimension], dimension / (POINTS_PER_LOBE * max(length, 1e-9)))


def local_maxima(values: Array) -> Array:
    """Indices of the local maxima, ends included; a plateau counts once."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    return np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))


class Region(ABC):
    """A closed set of directions. An array of points has one of them along its first axis.

    A new shape gives `grid`, `project`, `grid_peaks` and `refine`, and inherits the rest.
    """

    # 1 for a curve of directions, and 2 for a surface.
    dimension: ClassVar[int]
    # The least and the greatest value of the coordinate along which a mask row runs: u, or a distance from a centre.
    start: float
    stop: float

    @abstractmethod
    def grid(self, step: float) -> Array:
        """Points about ``step`` apart that cover the region and its edge."""

    @abstractmethod
    def grid_peaks(self, function: Function, step: float) -> tuple[Array, Array]:
        """Places and values of the local maxima on a grid."""

    @abstractmethod
    def refine(self, function: Function, points: Array, step: float, /) -> tuple[Array, Array]:
        """Move each point to the maximum within ``step`` of it. It needs no derivative, so kinks are safe."""

    @abstractmethod
    def project(self, points: Array, /) -> Array:
        """Nearby points of the region. A point that is inside stays where it is."""

    def askew_grid(self, step: float) -> Array:
        """As `grid`, but with no rows along u or v, since a panel's straight sidelobes could lie between those."""
        return self.grid(step)

    def refine_roughly(self, function: Function, points: Array, step: float) -> tuple[Array, Array]:
        """As `refine`, where heights to about 0.1% will do."""
        return self.refine(function, points, step)

    def contains(self, points: Array) -> Array:
        """Which points lie in the region, to rounding."""
        moved = np.abs(self.project(points) - points)
        return np.asarray(moved.max(axis=tuple(range(1, moved.ndim))) <= ON_EDGE)

    def peaks(
        self, function: Function, step: float, keep: Function | None = None, rough_above: float = np.inf
    ) -> tuple[Array, Array]:
        """The true local maxima. ``keep`` picks, by grid value, those worth refining.

        If the function passes ``rough_above``, they are found only roughly.
        """
        points, values = self.grid_peaks(function, step)
        if keep is not None:
            points = points[keep(values)]
        if (values > rough_above).any():
            return self.refine_roughly(function, points, step)
        return self.refine(function, points, step)


@dataclass(frozen=True)
class Interval(Region):
    """The directions ``start <= u <= stop`` of a line array."""

    dimension = 1
    start: float
    stop: float

    def grid(self, step: float) -> Array:
        return np.linspace(self.start, self.stop, math.ceil((self.stop - self.start) / step) + 1)

    def project(self, u: Array) -> Array:
        return np.asarray(np.clip(u, self.start, self.stop))

    def grid_peaks(self, function: Function, step: float) -> tuple[Array, Array]:
        grid = self.grid(step)
        values = function(grid)
        found = local_maxima(values)
        return grid[found], values[found]

    def refine(self, function: Function, u: Array, step: float) -> tuple[Array, Array]:
        if not len(u):
            return u, u
        if self.start == self.stop:
            return u, function(u)

        rows = np.arange(len(u))
        step = min(step, (self.stop - self.start) / 2)
        for _ in range(ZOOM_ROUNDS):
            # A window near an end slides inward, so that its points stay equally spaced.
            centres = np.clip(u, self.start + step, self.stop - step)
            trial = self.project(centres[:, None] + step * ZOOM_OFFSETS)
            values = function(trial.ravel()).reshape(trial.shape)
            best = values.argmax(axis=1)
            u = trial[rows, best]
            step = step / 4

        # Finish at the vertex of the parabola through the best point and its neighbours.
        middle = np.clip(best, 1, len(ZOOM_OFFSETS) - 2)
        before, centre, after = (values[rows, middle + k] for k in (-1, 0, 1))
        with np.errstate(all="ignore"):
            shift = (after - before) / (2 * (2 * centre - before - after))
            is_maximum = 2 * centre > before + after
            usable = is_maximum & (np.abs(shift) <= FARTHEST_VERTEX)
        u = self.project(np.where(usable, trial[rows, middle] + step * shift, u))
        u = self._snapped(u)
        # At a kink the vertex can be lower than the best point.
        return u, np.maximum(function(u), values[rows, best])

    def _snapped(self, u: Array) -> Array:
        at_start = u - self.start < SNAP
        at_stop = self.stop - u < SNAP
        return np.where(at_start, self.start, np.where(at_stop, self.stop, u))


@dataclass(frozen=True)
class Ring(Region):
    """The visible directions of a planar array from ``start`` to ``stop`` away from ``centre``."""

    dimension = 2
    start: float = 0.0
    stop: float = 1.0
    centre: tuple[float, float] = (0.0, 0.0)

    def radius(self, points: Array) -> Array:
        """The distance of each point from the centre."""
        return np.asarray(np.hypot(points[..., 0] - self.centre[0], points[..., 1] - self.centre[1]))

    def project(self, points: Array) -> Array:
        """Move each point along its radius into the ring, and then toward broadside into the unit disc."""
        # Points are complex numbers u + jv here.
        centre = complex(*self.centre)
        moved = np.array(points[..., 0] + 1j * points[..., 1])
        radius = np.abs(moved - centre)
        astray = (radius < self.start) | (radius > self.stop) | (np.abs(moved) > 1)
        moved[astray] = self._pulled_in(moved[astray])
        return np.stack([moved.real, moved.imag], axis=-1)

    def _pulled_in(self, points: Array) -> Array:
        centre = complex(*self.centre)
        offset = points - centre
        moved = centre + np.clip(np.abs(offset), self.start, self.stop) * _direction(offset)
        moved /= np.maximum(np.abs(moved), 1)
        if centre:
            # Where the rim cuts the ring, a point pulled in past the inner edge goes to the corner on its side.
            # The law of cosines gives the corner's angle from the centre, as seen from broadside.
            cosine = (1 + abs(centre) ** 2 - self.start**2) / (2 * abs(centre))
            too_near = np.abs(moved - centre) < self.start - ON_EDGE
            side = np.where((moved[too_near] / centre).imag < 0, -1, 1)
            moved[too_near] = np.exp(1j * (np.angle(centre) + side * np.arccos(np.clip(cosine, -1, 1))))
        return np.asarray(moved)

    def mesh(self, step: float, turn: float = 0.0) -> tuple[Array, Array]:
        """A square mesh, turned and then pulled into the region, and which points were pulled less than a step."""
        count = math.ceil(1 / step)
        axis = np.arange(-count, count + 1) / count
        mesh = np.stack(np.meshgrid(axis, axis, indexing="ij"), axis=-1)
        if turn:
            mesh = mesh @ np.array([[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]])
        points = self.project(mesh)
        return points, np.abs(points - mesh).max(axis=-1) < step

    def grid(self, step: float) -> Array:
        points, near = self.mesh(step)
        return np.asarray(points[near])

    def askew_grid(self, step: float) -> Array:
        points, near = self.mesh(step, ASKEW)
        return np.asarray(points[near])

    def grid_peaks(self, function: Function, step: float) -> tuple[Array, Array]:
        from scipy.ndimage import maximum_filter

        points, near = self.mesh(step)
        values = np.full(near.shape, -np.inf)
        values[near] = function(points[near])
        top = near & (values == maximum_filter(values, 3, mode="nearest"))
        return points[top], values[top]

    def refine(
        self, function: Function, points: Array, step: float, rounds: int = SURFACE_ZOOM_ROUNDS
    ) -> tuple[Array, Array]:
        if not len(points):
            return points, np.empty(0)
        rows = np.arange(len(points))
        for _ in range(rounds):
            trial = self.project(points[:, None] + step * SURFACE_ZOOM_OFFSETS)
            values = function(trial.reshape(-1, 2)).reshape(len(points), -1)
            points = trial[rows, values.argmax(axis=1)]
            step = step / 2
        return points, values.max(axis=1)

    def refine_roughly(self, function: Function, points: Array, step: float) -> tuple[Array, Array]:
        return self.refine(function, points, step, ROUGH_ZOOM_ROUNDS)


def _direction(offset: Array) -> Array:
    """Each complex number scaled to a magnitude of 1. Zero becomes 1."""
    return np.asarray(np.divide(offset, np.abs(offset), out=np.ones_like(offset), where=offset != 0))


def near_top(values: Array) -> Array:
    """Of peaks of a magnitude on a search grid, those that could turn out highest."""
    return np.asarray(values >= NEAR_TOP * values.max())
