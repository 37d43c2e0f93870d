"""The directions of an array with three-dimensional positions: the whole sphere."""

import math
from dataclasses import dataclass

import numpy as np

from ..arguments._checks import as_number
from ..numerics._quadrature import gauss
from ..numerics._regions import Region
from ..numerics._types import Array
from ._angles import from_u, to_u
from ._beams import Beams
from ._disc import DISC
from ._space import Direction, Surface
from ._vectors import Z_AXIS, angle_from, spherical_angles, tangents, unit_vectors
from .shapes._region import ShapeRegion
from .shapes._shapes import EVERYWHERE, Cone, Shape

# Successive points of a Fibonacci lattice turn by this many radians, which spreads them evenly.
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# The rule over the sphere takes this degree for the element patterns, beside the array's own waves.
ELEMENT_DEGREE = 48

# The decimals of a degree that a message can show.
PRINTED_DECIMALS = 4


@dataclass(frozen=True)
class Sphere(Surface):
    """Points are unit vectors, with the shape (M, 3). A beam is a cone: its axis, and its half angle in radians."""

    adjective = "three-dimensional"
    numbers_in_a_beam = 4
    # A search of the sphere needs (36 * diameter)**2 points.
    longest_search = 80
    # The rows of the mesh run from pole to pole, and its columns go round.
    mesh_modes = ("nearest", "wrap")

    def sites(self, positions: Array) -> Array:
        columns = positions.reshape(len(positions), -1)
        return np.pad(columns, ((0, 0), (0, 3 - columns.shape[1])))

    def vectors(self, points: Array) -> Array:
        return points

    def points_of(self, vectors: Array) -> Array:
        return vectors

    def is_visible(self, points: Array) -> Array:
        return np.ones(points.shape[:-1], bool)

    @property
    def visible(self) -> ShapeRegion:
        return ShapeRegion(EVERYWHERE, self)

    @property
    def broadside(self) -> Array:
        return Z_AXIS[None]

    def mesh(self, step: float) -> Array:
        rows = math.ceil(np.pi / step)
        return unit_vectors((np.arange(rows)[:, None] + 0.5) * 180 / rows, np.arange(-rows, rows) * 180 / rows)

    def lattice(self, step: float) -> Array:
        count = math.ceil(4 * np.pi / step**2)
        z = 1 - (2 * np.arange(count) + 1) / count
        across = np.sqrt(1 - z**2) * np.exp(1j * GOLDEN_ANGLE * np.arange(count))
        return np.column_stack([across.real, across.imag, z])

    def nearby(self, points: Array, offsets: Array) -> Array:
        moved = points[:, None] + offsets @ np.stack(tangents(points), axis=1)
        return np.asarray(moved / np.linalg.norm(moved, axis=-1, keepdims=True))

    def density(self, vectors: Array) -> Array:
        return np.ones(len(vectors))

    def sphere_rule(self, length: float, kinks: Array | None = None) -> tuple[Array, Array]:
        # Many element patterns have a kink on the horizon, so each hemisphere has a rule of its own.
        phase = 2 * np.pi * (length + 1)
        degree = 2 if kinks is None else ELEMENT_DEGREE
        front, weight = gauss(0, np.pi / 2, phase, degree)
        theta, weight = np.append(front, np.pi - front), np.tile(weight * np.sin(front), 2)
        # Round a circle the pattern is a Fourier series, for which equal steps are exact.
        count = int(phase + 10 * phase ** (1 / 3)) + 2 * degree
        points = unit_vectors(np.degrees(theta)[:, None], np.arange(count) * 360 / count)
        return points.reshape(-1, 3), np.repeat(weight / (2 * count), count)

    def as_point(self, direction: Direction, coords: str, name: str) -> Array:
        if coords != "broadside":
            return DISC.vectors(DISC.as_point(direction, coords, name))
        theta, phi = direction if isinstance(direction, tuple) else (direction, 0.0)
        if abs(as_number(theta, name)) > 180:
            raise ValueError(f"{name} has theta = {theta:g}; pass theta in 0..180 degrees from +z, and then phi")
        return unit_vectors(theta, phi)[None]

    def as_steering(self, angle: float, phi: float | None, coords: str) -> Array:
        if coords != "broadside":
            return DISC.vectors(DISC.as_steering(angle, phi, coords))
        return self.as_point((angle, 0.0 if phi is None else as_number(phi, "phi")), coords, "angle")

    def describe(self, point: Array, coords: str, digits: int = 4) -> str:
        # A peak on a meridian is found only to rounding. Adding zero turns -0.0 into 0.0.
        theta, phi = np.round(spherical_angles(point[0]), PRINTED_DECIMALS) + 0.0
        return f"theta = {theta:.{digits}g}, phi = {phi:.{digits}g}"

    def row_region(self, start: float, stop: float, coords: str, aim: Array | None, name: str) -> ShapeRegion:
        """The directions between two angles from the beam. A row that ends at endfire runs on round the back."""
        inner, outer = sorted(np.degrees(np.arcsin(to_u(np.array([start, stop]), coords))).tolist())
        if inner < 0:
            raise ValueError(f"{name} has a negative angle from the beam; give one side only, or use regions")
        if outer == 90:
            outer = 180.0
        centre = (self.broadside if aim is None else aim)[0]
        theta, phi = map(float, spherical_angles(centre))
        # The band between two cones has a little width even if their angles are equal.
        ring: Shape = Cone((theta, phi), max(outer, inner + 1e-5))
        if inner > 0:
            ring = ring - Cone((theta, phi), inner)
        return ShapeRegion(ring, self, np.radians(inner), np.radians(outer), tuple(centre.tolist()))

    def row_angles(self, region: Region, points: Array, coords: str) -> Array:
        assert isinstance(region, ShapeRegion)
        return from_u(np.sin(np.minimum(angle_from(np.array(region.centre), points), np.pi / 2)), coords)

    def shape_region(self, shape: Shape, name: str) -> ShapeRegion:
        region = ShapeRegion(shape, self)
        if region.is_empty:
            raise ValueError(f"{name} = {shape!r} holds no direction; check how its parts are combined")
        return region

    def beams_of(self, aim: Array | None, passbands: list[Region]) -> Beams:
        cones = [] if aim is None else [(*aim[0].tolist(), 0.0)]
        for region in passbands:
            assert isinstance(region, ShapeRegion)
            centres, radii = region.inscribed_circles()
            cones += map(tuple, np.column_stack([centres, 2 * np.arcsin(radii / 2)]).tolist())
        return tuple(cones)

    def steered_beams(self, beams: Beams, point: Array) -> Beams:
        return self.beams_of(point, [])

    def moved_beams(self, beams: Beams, origin: Array, target: Array) -> Beams:
        from scipy.spatial.transform import Rotation

        shortest_turn, _ = Rotation.align_vectors(target, origin)
        return tuple((*shortest_turn.apply(axis).tolist(), half_angle) for *axis, half_angle in beams)

    def in_beams(self, beams: Beams, points: Array) -> Array:
        inside = np.zeros(len(points), bool)
        for *axis, half_angle in beams:
            inside |= angle_from(np.array(axis), points) <= half_angle
        return inside


SPHERE = Sphere()
