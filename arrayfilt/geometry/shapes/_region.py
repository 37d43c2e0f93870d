"""A shape as a region of a surface of directions: its grids, and the true maxima of a function over it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from ...numerics._regions import ROUGH_ZOOM_ROUNDS, SURFACE_ZOOM_OFFSETS, SURFACE_ZOOM_ROUNDS, ZOOM_OFFSETS, Region
from ...numerics._types import Array, Function
from .._space import Surface
from .._vectors import unit_vectors
from ._edges import Arcs, edges_of
from ._rule import solid_angle_rule
from ._shapes import Shape, holds

# Each round along an edge shrinks the step fourfold.
EDGE_ZOOM_ROUNDS = 6
# The most times that a window of one size follows a ridge.
MOST_MOVES = 4
# Newton's method takes differences over this share of a grid step, and tries these shares of its own step. It stops
# when a step gains less than the settled share of the height.
NEWTON_STEPS = 30
DIFFERENCE_SHARE = 0.01
NEWTON_SHARES = 0.5 ** np.arange(6)
SETTLED = 1e-9
# Heights on the stencil, times the matrix, give the terms of c + g . (a, b) + (a, b) . H . (a, b) / 2.
STENCIL = np.array([(a, b) for a in (-1.0, 0.0, 1.0) for b in (-1.0, 0.0, 1.0)])
QUADRATIC_FIT = np.linalg.pinv([(1, a, b, a * a / 2, a * b, b * b / 2) for a, b in STENCIL]).T
# A direction this many radians from the edge is on it. At the horizon, rounding in u and v is magnified to this.
ON_EDGE = 1e-7
# Lobes crowd against the edge of a region, so a grid is this many times finer along it.
EDGE_DENSITY = 1.5
# The circles that cover a region are centred on a grid, which is refined until it has enough points.
COVER_STEP = 0.05
FINEST_COVER_STEP = 0.01
FEWEST_COVER_POINTS = 200
MOST_COVER_CIRCLES = 64


@dataclass(frozen=True)
class ShapeRegion(Region):
    """The points of ``space`` that lie in ``shape``, which holds no direction that the space lacks.

    A maximum lies inside, along an edge or in a corner. The inside is searched on the space's mesh. Each arc of
    the edge is searched as a curve, and its ends are the corners.
    """

    dimension = 2
    shape: Shape
    space: Surface
    # For the ring of a mask row: its least and greatest angle from the beam in radians, and the beam.
    start: float = np.nan
    stop: float = np.nan
    centre: tuple[float, ...] = ()

    @cached_property
    def edges(self) -> Arcs:
        return edges_of(self.shape)

    @property
    def is_empty(self) -> bool:
        # With no edge, a shape holds all directions or none. Broadside may lie where two of its parts just touch.
        return not len(self.edges) and not holds(self.shape, unit_vectors(37.1, 53.9))

    def rule(self, length: float) -> tuple[Array, Array]:
        """Points and weights that integrate a power pattern in the space's own measure."""
        vectors, solid_angles = solid_angle_rule(self.shape, length)
        return self.space.points_of(vectors), solid_angles * self.space.density(vectors)

    def inscribed_circles(self) -> tuple[Array, Array]:
        """Centres and radii, among the space's points, of circles inside the region that cover nearly all of it.

        The largest comes first. They stand for the region among a design's beams.
        """
        step = COVER_STEP
        while len(self.grid(step)) < FEWEST_COVER_POINTS and step > FINEST_COVER_STEP:
            step /= 2
        centres = self.grid(step)
        edge = self._edge_points(*self.edges.samples(step / 4))
        radii = np.minimum(scipy.spatial.KDTree(edge).query(centres)[0], 2)  # no two directions are further apart
        chosen: list[int] = []
        uncovered = np.ones(len(centres), bool)
        while uncovered.any() and len(chosen) < MOST_COVER_CIRCLES:
            largest = int(np.where(uncovered, radii, -1).argmax())
            chosen.append(largest)
            uncovered &= np.linalg.norm(centres - centres[largest], axis=1) > max(radii[largest] - step, 0)
        return centres[chosen], radii[chosen]

    def grid(self, step: float) -> Array:
        inner = self.space.lattice(step)
        return np.concatenate([inner[self._inside(inner)], self._edge_points(*self.edges.samples(step / EDGE_DENSITY))])

    def contains(self, points: Array) -> Array:
        inside = self._inside(points)
        inside[~inside] = self.edges.nearest(self.space.vectors(points[~inside]))[1] <= ON_EDGE
        return inside

    def project(self, points: Array) -> Array:
        outside = ~self._inside(points)
        moved = points.copy()
        moved[outside] = self.space.points_of(self.edges.nearest(self.space.vectors(points[outside]))[0])
        return moved

    def grid_peaks(self, function: Function, step: float) -> tuple[Array, Array]:
        inner, inner_values = self._mesh_peaks(function, step)
        arc, t, edge_values = self._edge_peaks(function, step)
        return np.concatenate([inner, self._edge_points(arc, t)]), np.append(inner_values, edge_values)

    def peaks(
        self, function: Function, step: float, keep: Function | None = None, rough_above: float = np.inf
    ) -> tuple[Array, Array]:
        inner, inner_values = self._mesh_peaks(function, step)
        arc, t, edge_values = self._edge_peaks(function, step)
        if keep is not None:
            keep_inner, keep_edge = np.split(keep(np.append(inner_values, edge_values)), [len(inner)])
            inner, arc, t = inner[keep_inner], arc[keep_edge], t[keep_edge]
        on_edge = self._edge_points(arc, self._refine_along_edge(function, arc, t, step))
        # The climb from an edge finds a peak in a strip that is too thin for the mesh.
        starts = np.concatenate([inner, on_edge])
        if (np.append(inner_values, edge_values) > rough_above).any():
            places, values = self.refine_roughly(function, starts, step)
        else:
            places, values = self.refine(function, starts, step)
        return _distinct(places, values, step / 4)

    def refine(self, function: Function, points: Array, step: float, /) -> tuple[Array, Array]:
        if not len(points):
            return points, np.empty(0)
        return self._along_ridges(function, *self._zoomed(function, points, step, SURFACE_ZOOM_ROUNDS), reach=step)

    def refine_roughly(self, function: Function, points: Array, step: float) -> tuple[Array, Array]:
        return self._zoomed(function, points, step, ROUGH_ZOOM_ROUNDS)

    def _zoomed(self, function: Function, points: Array, step: float, rounds: int) -> tuple[Array, Array]:
        """The best places and values in ever smaller windows round the points."""
        points, values = points.copy(), np.array(function(points), float)
        for _ in range(rounds):
            # Along a ridge the top may lie beyond the window, so a point that reaches its side moves again.
            moving = np.arange(len(points))
            for _ in range(MOST_MOVES):
                trial = self.space.nearby(points[moving], step * SURFACE_ZOOM_OFFSETS)
                heights = self._values(function, trial)
                best = heights.argmax(axis=1)
                higher = heights.max(axis=1) > values[moving]
                moving, best = moving[higher], best[higher]
                points[moving], values[moving] = trial[higher, best], heights[higher, best]
                moving = moving[np.abs(SURFACE_ZOOM_OFFSETS[best]).max(axis=1) == 1]
                if not len(moving):
                    break
            step = step / 2
        return points, values

    def _along_ridges(self, function: Function, points: Array, values: Array, reach: float) -> tuple[Array, Array]:
        """The windows stall on a narrow ridge that runs askew to them. Newton's method follows it to its top."""
        moving = np.arange(len(points))
        for _ in range(NEWTON_STEPS):
            trial = self.space.nearby(points[moving], self._newton_offsets(function, points[moving], reach))
            heights = self._values(function, trial)
            higher = heights.max(axis=1) > values[moving] + SETTLED * np.abs(values[moving])
            moving, best = moving[higher], heights.argmax(axis=1)[higher]
            points[moving], values[moving] = trial[higher, best], heights[higher, best]
            if not len(moving):
                break
        return points, values

    def _newton_offsets(self, function: Function, points: Array, reach: float) -> Array:
        """For each point, shares of the step ``inv(|H|) @ g``, with the gradient g and the Hessian H by differences.

        No part of the step is longer than ``reach``. A point on the edge has no differences, and stays.
        """
        gap = reach * DIFFERENCE_SHARE
        heights = self._values(function, self.space.nearby(points, gap * STENCIL))
        heights[~np.isfinite(heights).all(axis=1)] = 0
        terms = heights @ QUADRATIC_FIT
        curvatures, axes = np.linalg.eigh(terms[:, [[3, 4], [4, 5]]])
        slopes = np.einsum("mi,mij->mj", terms[:, 1:3], axes)
        along_axes = np.clip(gap * slopes / np.maximum(np.abs(curvatures), 1e-300), -reach, reach)
        return np.asarray(NEWTON_SHARES[:, None] * np.einsum("mij,mj->mi", axes, along_axes)[:, None])

    def _inside(self, points: Array) -> Array:
        return np.asarray(self.space.is_visible(points) & holds(self.shape, self.space.vectors(points)))

    def _values(self, function: Function, points: Array) -> Array:
        """The function on a table of points, and minus infinity outside the region."""
        inside = self._inside(points)
        values = np.full(inside.shape, -np.inf)
        if inside.any():
            values[inside] = function(points[inside])
        return values

    def _edge_points(self, arc: Array, t: Array) -> Array:
        return self.space.points_of(self.edges.vectors(arc, t))

    def _mesh_peaks(self, function: Function, step: float) -> tuple[Array, Array]:
        mesh = self.space.mesh(step)
        values = self._values(function, mesh)
        is_peak = (values > -np.inf) & (values == scipy.ndimage.maximum_filter(values, 3, mode=self.space.mesh_modes))
        return mesh[is_peak], values[is_peak]

    def _edge_peaks(self, function: Function, step: float) -> tuple[Array, Array, Array]:
        """The arc, the t and the value of each local maximum among samples of the edge."""
        arc, t = self.edges.samples(step / 2)
        if not len(arc):
            return arc, t, np.empty(0)
        values = function(self._edge_points(arc, t))
        same_arc = arc[1:] == arc[:-1]
        rises = np.append(True, ~same_arc | (values[1:] > values[:-1]))
        falls = np.append(~same_arc | (values[:-1] >= values[1:]), True)
        return arc[rises & falls], t[rises & falls], values[rises & falls]

    def _refine_along_edge(self, function: Function, arc: Array, t: Array, step: float) -> Array:
        if not len(arc):
            return t
        start, stop = self.edges.start[arc, None], self.edges.stop[arc, None]
        reach = np.minimum(step / 2 / self.edges.size[arc, None], stop - start)
        for _ in range(EDGE_ZOOM_ROUNDS):
            trial = np.clip(t[:, None] + reach * ZOOM_OFFSETS, start, stop)
            points = self._edge_points(arc[:, None], trial)
            values = function(points.reshape(trial.size, -1)).reshape(trial.shape)
            t = trial[np.arange(len(t)), values.argmax(axis=1)]
            reach = reach / 4
        return t


def _distinct(places: Array, values: Array, gap: float) -> tuple[Array, Array]:
    """Of peaks that are closer than ``gap``, which are one peak reached from several starts, the highest."""
    if len(places) < 2:
        return places, values
    first, second = scipy.spatial.KDTree(places).query_pairs(gap, output_type="ndarray").T
    kept = np.ones(len(places), bool)
    kept[np.where(values[first] < values[second], first, second)] = False
    return places[kept], values[kept]
